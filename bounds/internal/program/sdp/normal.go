package sdp

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A transpose lists a block's coefficients by unknown.
type transpose struct {
	unknowns []int32 // ascending
	start    []int32 // of each one's coefficients, and then their end
	entry    []int32
	owners   []int32 // the unknown of each coefficient
	values   []float64
}

func (b *Block) transpose(count []int32) (t transpose) {
	for _, v := range b.Entries {
		for _, at := range v.At {
			if count[at]++; count[at] == 1 {
				t.unknowns = append(t.unknowns, at)
			}
		}
	}
	slices.Sort(t.unknowns)
	total := int32(0)
	for _, at := range t.unknowns {
		t.start, t.owners = append(t.start, total), append(t.owners, slices.Repeat([]int32{at}, int(count[at]))...)
		count[at], total = total, total+count[at]
	}
	t.start, t.entry, t.values = append(t.start, total), make([]int32, total), make([]float64, total)
	for e, v := range b.Entries {
		for i, at := range v.At {
			t.entry[count[at]], t.values[count[at]] = int32(e), v.Values[i]
			count[at]++
		}
	}
	for _, at := range t.unknowns {
		count[at] = 0
	}
	return t
}

// addScalar adds by·v·vᵀ to the lower triangle of h.
func addScalar(h *skyline.Matrix, v Vector, by float64) {
	for i, at := range v.At {
		row, first := h.Row(int(at))
		for k, other := range v.At[:i+1] {
			row[int(other)-first] += by * v.Values[i] * v.Values[k]
		}
	}
}

// addKernel adds to u a multiple of trace(E·x·F·inverse) for each entry F, where E is
// the entry (a, b) and an entry is the symmetric matrix with ones in its places.
func addKernel(u []float64, x, inverse dense.Matrix, a, b int, by float64) {
	if a == b {
		by /= 2
	}
	xa, xb, ia, ib := x.Row(a), x.Row(b), inverse.Row(a), inverse.Row(b)
	for c := range xa {
		p, q, r, s := by*xa[c], by*xb[c], by*ia[c], by*ib[c]
		row := u[:c]
		xa, xb, ia, ib := xa[:len(row)], xb[:len(row)], ia[:len(row)], ib[:len(row)]
		for d := range row {
			row[d] += (p*ib[d] + q*ia[d]) + (r*xb[d] + s*xa[d])
		}
		u[c] += p*inverse.At(b, c) + q*inverse.At(a, c)
		u = u[c+1:]
	}
}

// addBlock adds trace(A_i·x·A_j·inverse) to the lower triangle of h.
func (s *Solver) addBlock(h *skyline.Matrix, t *transpose, x, inverse dense.Matrix) {
	entries := x.Rows * (x.Rows + 1) / 2
	kept := len(t.entry) > entries*3/2 // each entry's kernel is needed several times
	size := entries
	if kept {
		size += entries * entries
	}
	s.scratch = slices.Grow(s.scratch[:0], size)[:size]
	u, kernels := s.scratch[:entries], s.scratch[entries:]
	if kept {
		clear(kernels)
		for e, at := range s.places[:entries] {
			addKernel(kernels[e*entries:], x, inverse, at[0], at[1], 1)
		}
	}
	for i, unknown := range t.unknowns {
		clear(u)
		for k := t.start[i]; k < t.start[i+1]; k++ {
			if e := int(t.entry[k]); kept {
				floats.AddScaled(u, t.values[k], kernels[e*entries:][:entries])
			} else {
				addKernel(u, x, inverse, s.places[e][0], s.places[e][1], t.values[k])
			}
		}
		row, first := h.Row(int(unknown))
		end := t.start[i+1]
		owners, values := t.owners[:end], t.values[:end]
		for k, e := range t.entry[:end] {
			row[int(owners[k])-first] += values[k] * u[e]
		}
	}
}

// factor forms and factors the normal equations: one matrix for each cell, and
// their Schur complement for the equations.
func (s *Solver) factor() {
	s.schur.Zero()
	for i := range s.cells {
		c := &s.cells[i]
		c.normal.Zero()
		for k := range c.Blocks {
			if b := &c.Blocks[k]; len(b.Scale) == 1 {
				addScalar(c.normal, b.Entries[0], c.block(s.at.x, k).Data[0]*c.block(s.inverse, k).Data[0])
			} else {
				s.addBlock(c.normal, &c.transposes[k], c.block(s.at.x, k), c.block(s.inverse, k))
			}
		}
		c.normal.Factor()
		c.solved.Zero()
		for r, row := range c.Rows {
			row.AddTo(c.solved.Row(r), 1)
		}
		c.normal.Divide(c.solved)
		n := len(c.Rows)
		s.scratch = slices.Grow(s.scratch[:0], n*n)[:n*n]
		part := dense.Matrix{Rows: n, Cols: n, Stride: n, Data: s.scratch}
		dense.One.MulLower(part, 1, c.solved, c.solved, dense.ABt, 0)
		for a, equation := range c.Equations {
			row, first := s.schur.Row(equation)
			for b, v := range part.Row(a)[:a+1] {
				row[c.Equations[b]-first] += v
			}
		}
	}
	s.schur.Factor()
}

// solve overwrites g with y and sums with ν, where H·y − Bᵀν = g and B·y = sums.
func (s *Solver) solve(g, sums []float64) {
	for i := range s.cells {
		c := &s.cells[i]
		c.normal.Forward(c.own(g))
		for r, equation := range c.Equations {
			sums[equation] -= floats.Dot(c.solved.Row(r), c.own(g))
		}
	}
	s.schur.Solve(sums)
	for i := range s.cells {
		c := &s.cells[i]
		for r, equation := range c.Equations {
			floats.AddScaled(c.own(g), sums[equation], c.solved.Row(r))
		}
		c.normal.Backward(c.own(g))
	}
}
