package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Newton moves x to a zero of f, which reads x, by Newton steps that are shortened
// until they help. Where none does, it may a few times solve for one unknown
// after another, for which the ith result of f must rise with x[i]. Its last call of
// f is at the result. It aims at 1e-12, and reports whether f came within 1e-8 of 0.
func Newton(x []float64, f func() []float64) bool {
	const steps, enough = 50, 1e-8
	if len(x) == 1 {
		return math.Abs(sweep(x, f, 0)[0]) < enough
	}
	y, sweeps := f(), 5
	for range steps {
		size := floats.Norm(y, 2)
		if !(size > 1e-12) {
			break
		}
		if y = newtonStep(x, y, f); y != nil {
			continue
		}
		if sweeps--; sweeps < 0 || size < enough {
			return floats.Norm(f(), 2) < enough
		}
		y = sweep(x, f, min(size, 1)/100)
	}
	return floats.Norm(y, 2) < enough
}

// sweep solves for one unknown after another to a tolerance, and returns f there.
func sweep(x []float64, f func() []float64, tolerance float64) (y []float64) {
	for i := range x {
		Root(x[i], 1e7, func(xi float64) float64 {
			x[i] = xi
			if y = f(); math.Abs(y[i]) < tolerance {
				return 0
			}
			return -y[i]
		})
	}
	return y
}

// newtonStep returns f after a step from x, where it is y. If no step helps, it
// leaves x as it was and returns nil. A step helps if the next one, with the same
// Jacobian, would be shorter; that test does not depend on how f is scaled.
func newtonStep(x, y []float64, f func() []float64) []float64 {
	const h = 1e-6
	n, from := len(x), slices.Clone(x)
	changes := mat.NewDense(n, n, nil)
	for j := range x {
		x[j] += h
		changes.SetCol(j, floats.SubTo(make([]float64, n), f(), y))
		x[j] = from[j]
	}
	var step, next mat.VecDense
	if step.SolveVec(changes, mat.NewVecDense(n, y)) != nil {
		return nil
	}
	size := step.Norm(2)
	length := min(1, (10+2*floats.Norm(x, 2))/(h*size))
	for range 4 {
		floats.AddScaledTo(x, from, -h*length, step.RawVector().Data)
		if y = f(); next.SolveVec(changes, mat.NewVecDense(n, y)) == nil && next.Norm(2) < size*(1-length/4) {
			return y
		}
		length /= 3
	}
	copy(x, from)
	return nil
}
