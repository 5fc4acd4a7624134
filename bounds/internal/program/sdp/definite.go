package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Invert sets inverse to that of a, and reports whether a is positive definite.
func Invert(inverse, a dense.Matrix) bool {
	root, half := a.Clone(), dense.New(a.Rows, a.Rows)
	if dense.One.Cholesky(root, 0) > 0 {
		return false
	}
	for i := range a.Rows {
		half.Set(i, i, 1)
	}
	dense.One.SolveLeft(root, dense.Lower, half)
	dense.One.Mul(inverse, 1, half, half, dense.AtB, 0)
	return true
}

// Roots returns vectors whose outer products add up to a. There are as many as it has
// rows if it is positive definite.
func Roots(a dense.Matrix) (roots [][]float64) {
	l := a.Clone()
	dense.One.Cholesky(l, 0)
	for j := range l.Rows {
		root := make([]float64, l.Rows)
		for i := j; i < l.Rows; i++ {
			root[i] = l.At(i, j)
		}
		if !math.IsInf(root[j], 0) {
			roots = append(roots, root)
		}
	}
	return roots
}

// Reach returns nearly the largest t ≤ limit for which a + t·d is positive definite.
// The rows of each matrix follow each other, and scratch grows as needed.
func Reach(a, d dense.Matrix, limit float64, scratch *[]float64) float64 {
	*scratch = slices.Grow((*scratch)[:0], len(a.Data))[:len(a.Data)]
	t := limit
	for shrink := 0.97; t > 1e-6; t, shrink = t*shrink, max(0.7, shrink-0.02) {
		floats.AddScaledTo(*scratch, a.Data, t, d.Data)
		if dense.One.Cholesky(square(*scratch, a.Rows), 0) == 0 {
			return t
		}
	}
	return 0
}
