package qbd

import (
	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Chain is a quasi-birth-death process with the generator, or in discrete time
// the transition matrix,
//
//	R00 R01
//	R10 A1  A0
//	    A2  A1 A0
//	        …  …  …
//
// A0 is up and A2 is down, as in Neuts; SMCSolver numbers them the other way.
// Level 0 is the boundary, and may have another size than the other levels.
// A nil R01 stands for A0, and a nil R10 for A2. The entries of a row may come in
// any order, and repeated ones add up. See [SolveLevels] for a higher boundary.
type Chain struct {
	R00, R01, R10 *sparse.CSR
	A0, A1, A2    *sparse.CSR
}

var blockNames = [6]string{"R00", "R01", "R10", "A0", "A1", "A2"}

// blocks returns the fields in the order of blockNames.
func (c *Chain) blocks() []**sparse.CSR {
	return []**sparse.CSR{&c.R00, &c.R01, &c.R10, &c.A0, &c.A1, &c.A2}
}

// sizes returns the number of states on level 0 and on each other level.
func (c Chain) sizes() (boundary, phases int) {
	boundary, _ = c.R00.Dims()
	phases, _ = c.A1.Dims()
	return boundary, phases
}

// Block returns the matrix with the given rows, for a field of Chain. It
// panics if the rows differ in length.
func Block(rows [][]float64) *sparse.CSR {
	cols := 0
	start := []int{0}
	var index []int
	var data []float64
	for i, row := range rows {
		if i > 0 && len(row) != cols {
			panic("qbd: rows of different lengths")
		}
		cols = len(row)
		for j, v := range row {
			if v != 0 {
				index, data = append(index, j), append(data, v)
			}
		}
		start = append(start, len(index))
	}
	return sparse.NewCSR(len(rows), cols, start, index, data)
}

// entries returns the columns and the values of row i of b.
func entries(b *sparse.CSR, i int) ([]int, []float64) {
	raw := b.RawMatrix()
	from, to := raw.Indptr[i], raw.Indptr[i+1]
	return raw.Ind[from:to], raw.Data[from:to]
}

// rowSums returns the row sums of the given blocks side by side.
func rowSums(blocks ...*sparse.CSR) []float64 {
	n, _ := blocks[0].Dims()
	sums := make([]float64, n)
	for _, b := range blocks {
		for i := range sums {
			_, values := entries(b, i)
			sums[i] += dense.Sum(values)
		}
	}
	return sums
}

// placed is a block as a part of a larger matrix, with its corner at (row, col).
type placed struct {
	*sparse.CSR
	row, col int
}

// assemble returns the sum of the parts. A row may come out unsorted, or with
// repeated entries, unless the parts that share it come from left to right.
func assemble(rows, cols int, parts ...placed) *sparse.CSR {
	start := make([]int, rows+2)
	for _, p := range parts {
		for i := range p.RawMatrix().I {
			start[p.row+i+2] += p.RowNNZ(i)
		}
	}
	for i := range rows {
		start[i+2] += start[i+1]
	}
	index, data := make([]int, start[rows+1]), make([]float64, start[rows+1])
	for _, p := range parts {
		p.DoNonZero(func(i, j int, v float64) {
			next := &start[p.row+i+1]
			index[*next], data[*next] = p.col+j, v
			*next++
		})
	}
	return sparse.NewCSR(rows, cols, start[:rows+1], index, data)
}
