package fit

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// process is a MAP. The diagonal of d0 is never read.
type process struct{ d0, d1 matrix }

func processOf(a bounds.Arrivals) process {
	d0, d1 := a.Rates()
	return process{matrixOf(d0), matrixOf(d1)}
}

func (p process) arrivals() (bounds.Arrivals, error) {
	d0 := p.d0.scaled(1)
	for i, rate := range p.d1.rowSums() {
		row := d0.row(i)
		row[i] = 0
		row[i] = -floats.Sum(row) - rate
	}
	return bounds.MarkovianArrivals(d0.rows(), p.d1.rows())
}

// thinned keeps each arrival with the given probability.
func (p process) thinned(keep float64) process {
	return process{p.d0.plus(1-keep, p.d1), p.d1.scaled(keep)}
}

// scv is that of the gaps of a process with one arrival per unit of time.
func (p process) scv() float64 {
	return 2*floats.Dot(p.d0.plus(1, p.d1).stationary(), p.d0.sojourn(p.d1.rowSums()).rowSums()) - 1
}

func burstinessOf(a bounds.Arrivals, window int) Burstiness {
	p, b := processOf(a), Burstiness{a.SCV(), a.Correlation(), a.SCV()}
	times := p.d0.sojourn(p.d1.rowSums())
	gap, next := times.rowSums(), times.times(p.d1)
	// weight is the share of time in each phase, carried on from arrival to arrival.
	weight := p.d0.plus(1, p.d1).stationary()
	for lag := 1; lag < window; lag++ {
		weight = next.after(weight)
		b.Dispersion += 2 * (1 - float64(lag)/float64(window)) * (floats.Dot(weight, gap) - 1)
	}
	return b
}
