// Package skyline factors symmetric matrices whose rows start late.
package skyline

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A panel is some rows, from one column up to the last one's diagonal.
type panel struct{ first, from, to int }

// panels groups the rows. Tall panels suit the kernels, and low ones store fewer zeros.
func panels(first []int) (all []panel) {
	const step, tallest = 24, 192
	for from := 0; from < len(first); from += step {
		to := min(from+step, len(first))
		start := min(from, slices.Min(first[from:to]))
		if n := len(all) - 1; n >= 0 && to-all[n].from <= tallest && max(start-all[n].first, all[n].first-start) <= (to-start)/8 {
			all[n].first, all[n].to = min(start, all[n].first), to
		} else {
			all = append(all, panel{start, from, to})
		}
	}
	return all
}

// Work returns the multiplications of Factor.
func Work(first []int) (factor float64) {
	all := panels(first)
	for i, p := range all {
		for _, q := range all[:i+1] {
			if from := max(q.from, p.first); from < q.to {
				factor += float64(p.to-p.from) * float64(q.to-from) * float64((q.to+from)/2-max(p.first, q.first))
			}
		}
	}
	return factor
}

// A Matrix is the lower triangle of a symmetric matrix.
type Matrix struct {
	panels []panel
	data   []dense.Matrix
	rows   [][]float64
	first  []int
}

// New returns zeros, with room in row i from column first[i] on.
func New(first []int) *Matrix {
	m := &Matrix{panels: panels(first)}
	for _, p := range m.panels {
		data := dense.New(p.to-p.from, p.to-p.first)
		for i := range data.Rows {
			m.rows, m.first = append(m.rows, data.Row(i)), append(m.first, p.first)
		}
		m.data = append(m.data, data)
	}
	return m
}

// Row returns the entries of row i from the column first on.
func (m *Matrix) Row(i int) (entries []float64, first int) { return m.rows[i], m.first[i] }

// Zero clears the matrix.
func (m *Matrix) Zero() {
	for _, data := range m.data {
		clear(data.Data)
	}
}

// Factor overwrites the matrix with L, where L·Lᵀ is the matrix with its diagonal
// raised by a little more than rounding. An unknown whose pivot is lost all the same
// is held at zero.
func (m *Matrix) Factor() {
	for i, row := range m.rows {
		row[i-m.first[i]] *= 1 + 1e-14
	}
	for i, p := range m.panels {
		left, diagonal := m.data[i].View(0, p.to-p.from, 0, p.from-p.first), m.data[i].View(0, p.to-p.from, p.from-p.first, p.to-p.first)
		m.divide(left, p.first)
		dense.One.MulLower(diagonal, -1, left, left, dense.ABt, 1)
		dense.One.Cholesky(diagonal, 1e-16)
	}
}

// Divide overwrites b with b·L⁻ᵀ.
func (m *Matrix) Divide(b dense.Matrix) { m.divide(b, 0) }

// divide does so for the columns of rows that are zero before start.
func (m *Matrix) divide(b dense.Matrix, start int) {
	for i, p := range m.panels {
		from, first := max(p.from, start), max(p.first, start)
		if from >= p.to || p.to > start+b.Cols {
			continue
		}
		rows := m.data[i].View(from-p.from, p.to-p.from, first-p.first, p.to-p.first)
		part := b.View(0, b.Rows, from-start, p.to-start)
		dense.One.Mul(part, -1, b.View(0, b.Rows, first-start, from-start), rows.View(0, rows.Rows, 0, from-first), dense.ABt, 1)
		dense.One.SolveRight(rows.View(0, rows.Rows, from-first, rows.Cols), dense.Lower|dense.Transposed, part)
	}
}

// Forward overwrites x with L⁻¹·x.
func (m *Matrix) Forward(x []float64) {
	for i, row := range m.rows {
		first := m.first[i]
		x[i] = (x[i] - floats.Dot(row[:i-first], x[first:i])) / row[i-first]
	}
}

// Backward overwrites x with L⁻ᵀ·x.
func (m *Matrix) Backward(x []float64) {
	for i, row := range slices.Backward(m.rows) {
		first := m.first[i]
		x[i] /= row[i-first]
		floats.AddScaled(x[first:i], -x[i], row[:i-first])
	}
}

// Solve overwrites x with the solution for the right-hand side x.
func (m *Matrix) Solve(x []float64) {
	m.Forward(x)
	m.Backward(x)
}
