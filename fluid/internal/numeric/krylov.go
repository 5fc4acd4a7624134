package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// GMRES returns an x with |apply(x) − b| ≤ tolerance·|b|, or the best one that most
// products reach. apply is linear, and gets vectors of length 1.
func GMRES(apply func([]float64) []float64, b []float64, tolerance float64, most int) []float64 {
	size := floats.Norm(b, 2)
	basis := [][]float64{floats.ScaleTo(make([]float64, len(b)), 1/size, b)}
	// Givens rotations keep the Hessenberg columns triangular, and right in step with them.
	var columns [][]float64
	var cos, sin []float64
	right := []float64{size}
	for j := 0; j < min(most, len(b)) && math.Abs(right[j]) > tolerance*size; j++ {
		next, column := apply(basis[j]), make([]float64, j+1)
		for i, v := range basis {
			column[i] = floats.Dot(next, v)
			floats.AddScaled(next, -column[i], v)
		}
		rest := floats.Norm(next, 2)
		floats.Scale(1/rest, next)
		for i := range j {
			column[i], column[i+1] = cos[i]*column[i]+sin[i]*column[i+1], cos[i]*column[i+1]-sin[i]*column[i]
		}
		length := math.Hypot(column[j], rest)
		cos, sin, column[j] = append(cos, column[j]/length), append(sin, rest/length), length
		right = append(right[:j], cos[j]*right[j], -sin[j]*right[j])
		basis, columns = append(basis, next), append(columns, column)
	}
	x := make([]float64, len(b))
	for j := len(columns) - 1; j >= 0; j-- {
		weight := right[j] / columns[j][j]
		floats.AddScaled(right[:j], -weight, columns[j][:j])
		floats.AddScaled(x, weight, basis[j])
	}
	return x
}

// Approach takes a problem from 0, where it is solved, to 1 in steps. solve tries a
// point from the last one solved, and reports whether it succeeded, as Approach does.
func Approach(solve func(at float64) bool) bool {
	for done, step := 0.0, 1.0; done < 1; {
		if at := min(done+step, 1); solve(at) {
			done, step = at, 2*step
		} else if step = (at - done) / 4; step < 1e-5 {
			return false
		}
	}
	return true
}
