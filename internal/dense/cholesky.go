package dense

import "math"

// Cholesky overwrites the lower triangle of the symmetric a with L, where a = L·Lᵀ.
// It does not touch the entries above the diagonal.
//
// A pivot is lost if it is not above tiny times the entry that it started as. L then
// gets +Inf on the diagonal and zeros below, so that solves hold that unknown at
// zero, as an interior-point method wants. Cholesky returns the number of lost
// pivots: with tiny = 0, none means that a is positive definite.
func (c Cores) Cholesky(a Matrix, tiny float64) (lost int) {
	mustMatch(a.Rows == a.Cols)
	var small [128]float64
	least := small[:0]
	for i := range a.Rows {
		least = append(least, max(0, tiny*a.At(i, i)))
	}
	return c.cholesky(a, least)
}

func (c Cores) cholesky(a Matrix, least []float64) (lost int) {
	n := a.Rows
	if n <= 2*leafRows {
		return choleskyRows(a, least)
	}
	h := half(n)
	first, below, second := a.View(0, h, 0, h), a.View(h, n, 0, h), a.View(h, n, h, n)
	lost = c.cholesky(first, least[:h])
	c.SolveRight(first, Lower|Transposed, below)
	c.MulLower(second, -1, below, below, ABt, 1)
	return lost + c.cholesky(second, least[h:])
}

func choleskyRows(a Matrix, least []float64) (lost int) {
	for j := range a.Rows {
		done := a.Row(j)[:j]
		pivot := a.At(j, j) - Dot(done, done)
		if !(pivot > least[j]) {
			pivot = math.Inf(1)
			lost++
		}
		a.Set(j, j, math.Sqrt(pivot))
		inverse := 1 / a.At(j, j)
		for i := j + 1; i < a.Rows; i++ {
			row := a.Row(i)
			sum := row[j]
			for k, v := range done {
				sum -= row[k] * v
			}
			row[j] = sum * inverse
		}
	}
	return lost
}
