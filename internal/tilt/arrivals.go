package tilt

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/dense"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// quiet is the σ of a phase with no arrivals, over that of one with the mean rate.
const quiet = 0.05

// arrivals is the arrival process as the classes see it.
type arrivals struct {
	d0, d1 [][]float64
	// pace is λ/(v·C) for each class, and strained is θ.
	pace     []float64
	strained float64
}

func newArrivals(p *model.Pool) (a arrivals) {
	strain, _ := p.Strain()
	a.d0, a.d1 = p.Arrivals.Matrices()
	a.strained = strain.Mul(p.Load).Upper
	for _, class := range p.Classes {
		a.pace = append(a.pace, p.Rate().Mid()/class.Speed.Mid()/float64(p.Workers()))
	}
	return a
}

// choice is where the extremes in σ_j lie for one class: the class that an arrival
// weighs most in, and whether w rises, which counts most in the phase with the largest u.
type choice struct {
	class int
	rises bool
}

// weights returns 1 − w for the w that makes σ_j about proportional to the rate of arrivals, or nil
// if there is none. In every phase u_p^C·r_p = rate, and u_p^C ≥ 1/spread. The equations
// are linear once the choices are fixed, so this is policy iteration.
func (a arrivals) weights(z, rate, spread float64) (less [][]float64) {
	n := len(a.d0)
	choices := make([]choice, n*len(a.pace))
	for range 10 {
		x := a.solve(z, rate, spread, choices)
		if x == nil {
			return nil
		}
		less = slices.Collect(slices.Chunk(x, n))
		before := slices.Clone(choices)
		for j, row := range a.d1 {
			best := 0
			for class := range less {
				if dense.Dot(row, less[class]) < dense.Dot(row, less[best]) {
					best = class
				}
			}
			for class, x := range less {
				drift := 0.0
				for k := range x {
					drift += (a.d0[j][k] + row[k]) * (x[j] - x[k])
				}
				choices[class*n+j] = choice{best, drift > 0 && spread > 1}
			}
		}
		if slices.Equal(before, choices) {
			break
		}
	}
	return less
}

// solve returns 1 − w for all classes in one list, or nil unless w is positive. The unknowns are
// the first w and what the others exceed it by, which under heavy load is very little.
func (a arrivals) solve(z, rate, spread float64, choices []choice) []float64 {
	n := len(a.d0)
	system, w := dense.New(len(choices), len(choices)), dense.New(len(choices), 1)
	for i, c := range choices {
		row, j, pace := system.Row(i), i%n, a.pace[i/n]
		if !c.rises {
			pace /= spread
		}
		row[i], w.Data[i] = rate, quiet+dense.Sum(a.d1[j])
		for k, arrival := range a.d1[j] {
			if row[c.class*n+k] -= a.strained * (z - 1) * arrival; k != j {
				row[i-j+k] -= pace * (a.d0[j][k] + arrival)
				row[i] += pace * (a.d0[j][k] + arrival)
			}
		}
		row[0] = rate - a.strained*(z-1)*dense.Sum(a.d1[j])
	}
	if !dense.Cores(1).Solve(system, w) {
		return nil
	}
	first := w.Data[0]
	if w.Data[0] = 0; !(first+slices.Min(w.Data) > 0) {
		return nil
	}
	most := slices.Max(w.Data)
	for i, x := range w.Data {
		w.Data[i] = (most - x) / (first + most)
	}
	return w.Data
}
