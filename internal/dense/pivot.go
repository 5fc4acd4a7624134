package dense

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Solve overwrites b with a⁻¹·b, by elimination with partial pivoting, and destroys a.
// It reports false if a pivot is zero or not finite.
func (c Cores) Solve(a, b Matrix) bool {
	mustMatch(a.Rows == a.Cols && a.Rows == b.Rows)
	if !c.pivot(a, b, 0, a.Cols) {
		return false
	}
	c.SolveLeft(a, Lower|Unit, b)
	c.SolveLeft(a, Upper, b)
	return true
}

// pivot factors the columns [from, to) of a. It exchanges whole rows, in b too.
func (c Cores) pivot(a, b Matrix, from, to int) bool {
	n := a.Rows
	if to-from > leafRows {
		mid := from + half(to-from)
		if !c.pivot(a, b, from, mid) {
			return false
		}
		right := a.View(from, mid, mid, to)
		c.SolveLeft(a.View(from, mid, from, mid), Lower|Unit, right)
		c.Mul(a.View(mid, n, mid, to), -1, a.View(mid, n, from, mid), right, AB, 1)
		return c.pivot(a, b, mid, to)
	}
	for k := from; k < to; k++ {
		best := k
		for i := k + 1; i < n; i++ {
			if math.Abs(a.At(i, k)) > math.Abs(a.At(best, k)) {
				best = i
			}
		}
		pivot := a.At(best, k)
		if pivot == 0 || math.IsNaN(pivot) || math.IsInf(pivot, 0) {
			return false
		}
		a.exchange(k, best)
		b.exchange(k, best)
		for i := k + 1; i < n; i++ {
			row := a.Row(i)
			row[k] /= pivot
			floats.AddScaled(row[k+1:to], -row[k], a.Row(k)[k+1:to])
		}
	}
	return true
}

func (m Matrix) exchange(i, k int) {
	x, y := m.Row(i), m.Row(k)
	for j := range x {
		x[j], y[j] = y[j], x[j]
	}
}
