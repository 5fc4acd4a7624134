// Package interior solves linear programs with many sparse rows, few unknowns, and at
// most one small semidefinite block.
package interior

import "slices"

// A Problem is to minimise Costᵀy, where no row is negative and the Gram matrix
// Σ y[SquaresAt+i]·Matrices[i] is semidefinite. Rows may be added between steps.
type Problem struct {
	Cost      []float64
	First     []int // for each unknown, the first one that shares a constraint
	Rows      []Row
	Matrices  [][]Entry
	SquaresAt int
}

// A Row is Constant + Σ Values[i]·y[Columns[i]]. Its columns ascend.
type Row struct {
	Columns  []int32
	Values   []float64
	Constant float64
}

// Add adds value·y[column].
func (r *Row) Add(column int, value float64) {
	i, found := slices.BinarySearch(r.Columns, int32(column))
	if !found {
		r.Columns, r.Values = slices.Insert(r.Columns, i, int32(column)), slices.Insert(r.Values, i, 0)
	}
	r.Values[i] += value
}

func (r *Row) dot(y []float64) (sum float64) {
	values := r.Values[:len(r.Columns)]
	for i, c := range r.Columns {
		sum += values[i] * y[c]
	}
	return sum
}

// addTo adds a multiple of the values to y.
func (r *Row) addTo(y []float64, by float64) {
	values := r.Values[:len(r.Columns)]
	for i, c := range r.Columns {
		y[c] += by * values[i]
	}
}

// An Entry is Value/2 at (I, J) and at (J, I), with J ≤ I.
type Entry struct {
	I, J  int
	Value float64
}
