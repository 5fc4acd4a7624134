package model

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Arrivals is a Markovian arrival process with one arrival per unit of time on
// average; a pool runs it at Pool.Rate times that speed. The zero value is Poisson.
type Arrivals struct {
	// d0 and d1 are the rates of phase changes without and with an arrival. err
	// bounds their relative error. The diagonal of d0 plays no part in a bound.
	d0, d1 [][]float64
	err    float64
}

// ScaledArrivals takes a process whose mean rate is 1 already, and the relative error of its rates.
func ScaledArrivals(d0, d1 [][]float64, err float64) Arrivals {
	a := Arrivals{err: err}
	for i := range d0 {
		a.d0, a.d1 = append(a.d0, slices.Clone(d0[i])), append(a.d1, slices.Clone(d1[i]))
	}
	return a
}

// Matrices returns copies of D0 and D1.
func (a Arrivals) Matrices() (d0, d1 [][]float64) {
	if a.d0 == nil {
		return [][]float64{{-1}}, [][]float64{{1}}
	}
	a = ScaledArrivals(a.d0, a.d1, 0)
	return a.d0, a.d1
}

// IsPoisson reports whether a is the Poisson process.
func (a Arrivals) IsPoisson() bool { return a.d0 == nil }

// Phases returns the number of phases.
func (a Arrivals) Phases() int { return max(1, len(a.d0)) }

// Rates returns the rates from phase i to phase j, without and with an arrival.
// The first is 0 if i is j.
func (a Arrivals) Rates(i, j int) (silent, arrival Interval) {
	if a.d0 == nil {
		return Interval{}, outward.Exact(1)
	}
	if i != j {
		silent = outward.Within(a.d0[i][j], 1.01*a.err)
	}
	return silent, outward.Within(a.d1[i][j], 1.01*a.err)
}

// Intensity returns the rate of arrivals in a phase.
func (a Arrivals) Intensity(phase int) (sum Interval) {
	for j := range a.Phases() {
		_, rate := a.Rates(phase, j)
		sum = sum.Add(rate)
	}
	return sum
}

// Peak bounds the rate of arrivals in every phase from above.
func (a Arrivals) Peak() (peak float64) {
	for i := range a.Phases() {
		peak = max(peak, a.Intensity(i).Upper)
	}
	return peak
}

// thin keeps each arrival with probability n/total, and speeds time up so that
// there is again one arrival per unit.
func (a Arrivals) thin(n, total int) Arrivals {
	t := ScaledArrivals(a.d0, a.d1, a.err+4*outward.Unit)
	for i, row := range t.d0 {
		for j := range row {
			if j != i {
				row[j] = (row[j]*float64(total) + a.d1[i][j]*float64(total-n)) / float64(n)
			}
		}
	}
	return t
}
