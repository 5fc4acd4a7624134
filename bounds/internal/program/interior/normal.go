package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// inner returns the trace of entries·a, for a symmetric a.
func inner(entries []Entry, a matrix) (sum float64) {
	for _, e := range entries {
		sum += e.Value * a.Data[e.I*a.Stride+e.J]
	}
	return sum
}

// factor forms and factors the normal equations. inverse is that of the Gram matrix.
func (s *Search) factor(inverse matrix) {
	s.normal.Zero()
	s.addRows()
	s.addSquares(inverse)
	s.normal.Factor()
}

// addRows adds Σ (mass/slack)·row·rowᵀ.
func (s *Search) addRows() {
	for i := range s.Rows {
		r := &s.Rows[i]
		d := s.Mass[i] / s.Slack[i]
		for a, c := range r.Columns {
			target, first := s.normal.Row(int(c))
			by, columns := d*r.Values[a], r.Columns[:a+1]
			for b, v := range r.Values[:len(columns)] {
				target[int(columns[b])-first] += by * v
			}
		}
	}
}

// addSquares adds trace(A·moments·B·inverse) for all matrices A and B.
func (s *Search) addSquares(inverse matrix) {
	n := inverse.Rows
	u, half, used := diagonal(n, 0), diagonal(n, 0), make([]bool, n)
	// The rows of left and right are the few of moments and of B·inverse that
	// matter, each in both, so that leftᵀ·right is symmetric.
	left, right := dense.New(2*n, n), dense.New(2*n, n)
	for i, entries := range s.Matrices {
		for _, e := range entries {
			floats.AddScaled(half.Row(e.I), e.Value/4, inverse.Row(e.J))
			floats.AddScaled(half.Row(e.J), e.Value/4, inverse.Row(e.I))
			used[e.I], used[e.J] = true, true
		}
		rows := 0
		for k := range used {
			if used[k] {
				copy(left.Row(rows), s.moments.Row(k))
				copy(right.Row(rows+1), s.moments.Row(k))
				copy(left.Row(rows+1), half.Row(k))
				copy(right.Row(rows), half.Row(k))
				clear(half.Row(k))
				used[k], rows = false, rows+2
			}
		}
		dense.One.MulLower(u.Matrix, 1, left.View(0, rows, 0, n), right.View(0, rows, 0, n), dense.AtB, 0)
		target, first := s.normal.Row(s.SquaresAt + i)
		for j, other := range s.Matrices[:i+1] {
			target[s.SquaresAt-first+j] += inner(other, u)
		}
	}
}
