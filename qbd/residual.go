package qbd

import (
	"math"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
)

// balanceResidual returns Residuals.Balance.
func balanceResidual(jumps Chain, r *Result) float64 {
	leaving := [3][]float64{
		rowSums(jumps.R00, jumps.R01),
		rowSums(jumps.R10, jumps.A1, jumps.A0),
		rowSums(jumps.A2, jumps.A1, jumps.A0),
	}
	// Rates near the top of the range would overflow the sums over states.
	unit := rateUnit(jumps)
	var off, total float64
	var below []float64
	here := r.Level(0)
	for l := 0; l <= len(r.levels)+1; l++ {
		above := r.Level(l + 1)
		in := make([]float64, len(here))
		flow := func(p []float64, b *sparse.CSR) {
			for i, mass := range p {
				if cols, values := entries(b, i); mass > 0 {
					for k, j := range cols {
						in[j] += mass * (values[k] / unit)
					}
				}
			}
		}
		switch l {
		case 0:
			flow(here, jumps.R00)
			flow(above, jumps.R10)
		case 1:
			flow(below, jumps.R01)
		default:
			flow(below, jumps.A0)
		}
		if l > 0 {
			flow(here, jumps.A1)
			flow(above, jumps.A2)
		}
		for i, p := range here {
			out := p * (leaving[min(l, 2)][i] / unit)
			off += math.Abs(in[i] - out)
			total += out
		}
		below, here = here, above
	}
	if off == 0 {
		return 0
	}
	return off / max(total, off)
}

// matrixResiduals returns Residuals.G and Residuals.R, given u = local + up·g. Each
// equation is split into its positive terms and the one term with the diagonal of A1.
func (d *denseSolver) matrixResiduals(g, r, u matrix) (forG, forR float64) {
	leaving := sums(d.up, d.local, d.down)
	negative := make([]float64, len(leaving))
	relative := func(positive matrix, setNegative func(i int)) float64 {
		defer d.release(positive)
		var off, size float64
		for i := range leaving {
			setNegative(i)
			var rowOff, rowSize float64
			for j, v := range positive.Row(i) {
				rowOff += math.Abs(v - negative[j])
				rowSize += v + negative[j]
			}
			off, size = max(off, rowOff), max(size, rowSize)
		}
		if off == 0 {
			return 0
		}
		return off / size
	}
	forG = relative(d.mulAdd(d.down, u, g), func(i int) { floats.ScaleTo(negative, leaving[i], g.Row(i)) })
	forR = relative(d.mulAdd(d.up, r, d.mulAdd(d.local, r, d.down)), func(i int) { floats.MulTo(negative, leaving, r.Row(i)) })
	return forG, forR
}
