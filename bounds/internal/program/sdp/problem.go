// Package sdp solves semidefinite programs whose unknowns fall into cells that only
// linear equations tie together:
//
//	maximise Σ costᵀy, where Σ B·y = Sums and each block A(y) of each cell is semidefinite.
//
// The dual has a multiplier ν for each equation and a semidefinite X for each block,
// with cost + Bᵀν + A*(X) = 0 in each cell, and its value is −Sumsᵀν.
package sdp

import "slices"

// A Problem is one program. Cells may share their Cone.
type Problem struct {
	Cells []Cell
	Sums  []float64 // the right-hand side of each equation
}

// A Cell is a vector of unknowns, with its part of the objective and of the equations.
type Cell struct {
	*Cone
	Cost      []float64
	Equations []int // ascending
	Rows      []Vector
}

// A Cone is the blocks of a cell. Together they must determine its unknowns. The
// solver is quickest if the unknowns of most blocks lie close together.
type Cone struct {
	Blocks []Block
	// Reach is the most that a unit of dual residual can cost, for each unknown.
	Reach []float64
}

// first returns, for each unknown, the first one that shares a block with it.
func (c *Cone) first() []int {
	first := slices.Repeat([]int{len(c.Reach)}, len(c.Reach))
	for _, b := range c.Blocks {
		least := len(first)
		for _, entry := range b.Entries {
			if len(entry.At) > 0 {
				least = min(least, int(entry.At[0]))
			}
		}
		for _, entry := range b.Entries {
			for _, at := range entry.At {
				first[at] = min(first[at], least)
			}
		}
	}
	return first
}

// A Block is a symmetric matrix that is linear in the unknowns.
type Block struct {
	Entries []Vector  // the lower triangle, by rows
	Scale   []float64 // a generous guess at the diagonal
}

// A Vector is sparse. Its indices ascend.
type Vector struct {
	At     []int32
	Values []float64
}

func (v Vector) dot(y []float64) (sum float64) {
	values := v.Values[:len(v.At)]
	for i, at := range v.At {
		sum += values[i] * y[at]
	}
	return sum
}

// AddTo adds a multiple of v to y.
func (v Vector) AddTo(y []float64, by float64) {
	values := v.Values[:len(v.At)]
	for i, at := range v.At {
		y[at] += by * values[i]
	}
}
