package pairs

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// inner returns the trace of entries·a, for a symmetric a.
func inner(entries []entry, a matrix) (sum float64) {
	for _, e := range entries {
		sum += e.value * a.Data[e.i*a.Stride+e.j]
	}
	return sum
}

// factor forms and factors the normal equations. inverse is that of the Gram matrix.
func (s *search) factor(inverse matrix) {
	s.normal.Zero()
	s.addRows()
	s.addSquares(inverse)
	s.normal.Factor()
}

// addRows adds Σ (mass/slack)·row·rowᵀ.
func (s *search) addRows() {
	for i := range s.rows {
		r := &s.rows[i]
		d := s.at.mass[i] / s.at.slack[i]
		for a, c := range r.columns {
			target, first := s.normal.Row(int(c))
			by, columns := d*r.values[a], r.columns[:a+1]
			for b, v := range r.values[:len(columns)] {
				target[int(columns[b])-first] += by * v
			}
		}
	}
}

// addSquares adds trace(A·moments·B·inverse) for all matrices A and B.
func (s *search) addSquares(inverse matrix) {
	n := inverse.Rows
	u, half, used := diagonal(n, 0), diagonal(n, 0), make([]bool, n)
	// The rows of left and right are the few of moments and of B·inverse that
	// matter, each in both, so that leftᵀ·right is symmetric.
	left, right := dense.New(2*n, n), dense.New(2*n, n)
	for i, entries := range s.matrices {
		for _, e := range entries {
			floats.AddScaled(half.Row(e.i), e.value/4, inverse.Row(e.j))
			floats.AddScaled(half.Row(e.j), e.value/4, inverse.Row(e.i))
			used[e.i], used[e.j] = true, true
		}
		rows := 0
		for k := range used {
			if used[k] {
				copy(left.Row(rows), s.at.moments.Row(k))
				copy(right.Row(rows+1), s.at.moments.Row(k))
				copy(left.Row(rows+1), half.Row(k))
				copy(right.Row(rows), half.Row(k))
				clear(half.Row(k))
				used[k], rows = false, rows+2
			}
		}
		dense.One.MulLower(u.Matrix, 1, left.View(0, rows, 0, n), right.View(0, rows, 0, n), dense.AtB, 0)
		target, first := s.normal.Row(s.squaresAt + i)
		for j, other := range s.matrices[:i+1] {
			target[s.squaresAt-first+j] += inner(other, u)
		}
	}
}
