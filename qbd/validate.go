package qbd

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// validate checks c in time linear in its entries. It returns the chain's
// jumps: blocks whose rows are sorted and merged, with positive entries only
// and no diagonal in R00 or A1. The stationary distribution depends on the
// jumps alone, in the same way in continuous and in discrete time.
func validate(c Chain, s Settings) (jumps Chain, time Time, err error) {
	for k, b := range slices.Backward(c.blocks()) {
		if standIn := map[string]*sparse.CSR{"R01": c.A0, "R10": c.A2}[blockNames[k]]; *b == nil && standIn != nil {
			*b = standIn
		} else if *b, err = merged(blockNames[k], *b); err != nil {
			return Chain{}, 0, err
		}
	}
	check := newRowCheck(c, s)
	if fault := check.chain(c); fault != nil {
		return Chain{}, 0, check.explain(c, fault)
	}
	c.R00, c.A1 = offDiagonal(c.R00), offDiagonal(c.A1)
	return c, check.time, nil
}

func blockError(fault Fault, row, col int, detail string, blocks ...string) *BlockError {
	return &BlockError{Fault: fault, Blocks: blocks, Row: row, Col: col, Detail: detail}
}

// merged returns b, or else a copy, with sorted rows, no repeated entry and no zero.
func merged(name string, b *sparse.CSR) (*sparse.CSR, error) {
	if b == nil {
		return nil, blockError(BadShape, -1, -1, "the block is missing", name)
	}
	raw := b.RawMatrix()
	if raw.I < 1 || raw.J < 1 {
		return nil, blockError(BadShape, -1, -1, fmt.Sprintf("the block is %d×%d; it needs at least one row and one column", raw.I, raw.J), name)
	}
	if len(raw.Indptr) != raw.I+1 || raw.Indptr[0] < 0 || !slices.IsSorted(raw.Indptr) ||
		raw.Indptr[raw.I] > min(len(raw.Ind), len(raw.Data)) {
		return nil, blockError(BadShape, -1, -1, "the row pointers do not match the entries", name)
	}
	if isMerged(b) {
		return b, nil
	}
	type entry struct {
		col   int
		value float64
	}
	var row []entry
	start := make([]int, 1, raw.I+1)
	index := make([]int, 0, len(raw.Ind))
	data := make([]float64, 0, len(raw.Ind))
	for i := range raw.I {
		row = row[:0]
		b.DoRowNonZero(i, func(_, j int, v float64) { row = append(row, entry{j, v}) })
		slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.col, b.col) })
		for k := 0; k < len(row); {
			j, v := row[k].col, 0.0
			for ; k < len(row) && row[k].col == j; k++ {
				v += row[k].value
			}
			switch {
			case j < 0 || j >= raw.J:
				return nil, blockError(BadShape, i, -1, fmt.Sprintf("an entry lies outside the %d columns", raw.J), name)
			case math.IsNaN(v) || math.IsInf(v, 0):
				return nil, blockError(NotFinite, i, j, fmt.Sprintf("the entry is %v; it must be finite", v), name)
			case v != 0:
				index, data = append(index, j), append(data, v)
			}
		}
		start = append(start, len(index))
	}
	return sparse.NewCSR(raw.I, raw.J, start, index, data), nil
}

func isMerged(b *sparse.CSR) bool {
	raw := b.RawMatrix()
	for i := range raw.I {
		cols, values := entries(b, i)
		last := -1
		for k, j := range cols {
			if size := math.Abs(values[k]); j <= last || !(size > 0 && size <= math.MaxFloat64) {
				return false
			}
			last = j
		}
		if last >= raw.J {
			return false
		}
	}
	return raw.Indptr[0] == 0 && raw.Indptr[raw.I] == len(raw.Data) && len(raw.Ind) == len(raw.Data)
}

// aroundDiagonal cuts row i of a merged block at the diagonal: entries [0, before)
// and those from after on are off it.
func aroundDiagonal(b *sparse.CSR, i int) (before, after int) {
	cols, _ := entries(b, i)
	before, found := slices.BinarySearch(cols, i)
	if found {
		return before, before + 1
	}
	return before, before
}

func offDiagonal(b *sparse.CSR) *sparse.CSR {
	n, _ := b.Dims()
	start := make([]int, 1, n+1)
	index := make([]int, 0, b.NNZ())
	data := make([]float64, 0, b.NNZ())
	for i := range n {
		cols, values := entries(b, i)
		before, after := aroundDiagonal(b, i)
		index, data = append(append(index, cols[:before]...), cols[after:]...), append(append(data, values[:before]...), values[after:]...)
		start = append(start, len(index))
	}
	return sparse.NewCSR(n, n, start, index, data)
}

// largest returns the largest absolute value.
func largest(values []float64) float64 {
	top := 0.0
	for _, v := range values {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	return top
}

// detectTime takes a vote among the rows, so that one wrong sign is reported
// as just that.
func detectTime(c Chain, tolerance float64) Time {
	rows, negative := 0, 0
	for i := range c.A1.RawMatrix().I {
		diagonal, scale := 0.0, 0.0
		for _, b := range []*sparse.CSR{c.A0, c.A1, c.A2} {
			if i < b.RawMatrix().I {
				_, values := entries(b, i)
				scale = max(scale, largest(values))
			}
		}
		if before, after := aroundDiagonal(c.A1, i); before < after {
			_, values := entries(c.A1, i)
			diagonal = values[before]
		}
		// An empty row can only be a generator's, and a probability may round
		// to just below zero.
		if rows++; scale == 0 || diagonal < -tolerance*scale {
			negative++
		}
	}
	if 2*negative >= rows {
		return Continuous
	}
	return Discrete
}

// rowCheck tests the sizes, signs and row sums of merged blocks.
type rowCheck struct {
	time      Time
	detected  bool
	tolerance float64
}

func newRowCheck(c Chain, s Settings) rowCheck {
	if s.Time == DetectTime {
		return rowCheck{detectTime(c, s.RowSumTolerance), true, s.RowSumTolerance}
	}
	return rowCheck{s.Time, false, s.RowSumTolerance}
}

func (r rowCheck) chain(c Chain) *BlockError {
	m0, m := c.sizes()
	shapes := [6][2]int{{m0, m0}, {m0, m}, {m, m0}, {m, m}, {m, m}, {m, m}}
	// R00 and A1 set the sizes, so they come first.
	for _, k := range [6]int{0, 4, 1, 2, 3, 5} {
		if rows, cols := (*c.blocks()[k]).Dims(); [2]int{rows, cols} != shapes[k] {
			return blockError(BadShape, -1, -1, fmt.Sprintf("the block is %d×%d; it must be %d×%d, since R00 has %d rows and A1 has %d",
				rows, cols, shapes[k][0], shapes[k][1], m0, m), blockNames[k])
		}
	}
	for k, b := range c.blocks() {
		if fault := r.signs(blockNames[k], *b, blockNames[k] == "R00" || blockNames[k] == "A1"); fault != nil {
			return fault
		}
	}
	if fault := r.sums([]string{"A1", "A0", "A2"}, c.A1, c.A0, c.A2); fault != nil {
		return fault
	}
	if fault := r.sums([]string{"A1", "A0", "R10"}, c.A1, c.A0, c.R10); fault != nil {
		return fault
	}
	return r.sums([]string{"R00", "R01"}, c.R00, c.R01)
}

// signs tests a block, which holds the diagonal if it is local to a level.
func (r rowCheck) signs(name string, b *sparse.CSR, local bool) *BlockError {
	for i := range b.RawMatrix().I {
		cols, values := entries(b, i)
		for k, v := range values {
			// A probability written as 1 − (the rest) may round to just below zero.
			if v >= 0 || local && cols[k] == i && (r.time == Continuous || v >= -r.tolerance) {
				continue
			}
			what := "rate"
			if r.time == Discrete {
				what = "probability"
			}
			return blockError(Negative, i, cols[k], fmt.Sprintf("the %s %v is negative", what, v), name)
		}
	}
	return nil
}

// sums tests the rows that local, which holds the diagonal, shares with others.
func (r rowCheck) sums(names []string, local *sparse.CSR, others ...*sparse.CSR) *BlockError {
	for i, rate := range rowSums(others...) {
		_, values := entries(local, i)
		before, after := aroundDiagonal(local, i)
		rate += dense.Sum(values[:before]) + dense.Sum(values[after:])
		sum, want, scale := rate+dense.Sum(values[before:after]), 0.0, rate
		if r.time == Discrete {
			want, scale = 1, 1
		}
		if math.IsInf(sum, 0) {
			return blockError(NotFinite, i, -1, "the sum of the row overflows", names...)
		}
		if math.Abs(sum-want) > r.tolerance*scale {
			detail := fmt.Sprintf("the row sums to %.12g, not %v", sum, want)
			if r.time == Discrete && r.detected {
				detail += " (the chain is taken to be in discrete time, since the diagonal of A1 is not negative)"
			}
			fault := blockError(BadRowSum, i, -1, detail, names...)
			fault.Mismatch = math.Abs(sum-want) / scale
			return fault
		}
	}
	return nil
}

// explain returns a Swapped error in place of fault if an exchange of blocks cures it.
func (r rowCheck) explain(c Chain, fault *BlockError) *BlockError {
	const levels, boundary = "A0 must hold the steps up and A2 the steps down", "R01 must lead up from level 0 and R10 down to it"
	for _, swap := range []struct {
		chain  Chain
		rule   string
		blocks []string
	}{
		{Chain{c.R00, c.R01, c.R10, c.A2, c.A1, c.A0}, levels, []string{"A0", "A2"}},
		{Chain{c.R00, c.R10, c.R01, c.A0, c.A1, c.A2}, boundary, []string{"R01", "R10"}},
		{Chain{c.R00, c.R10, c.R01, c.A2, c.A1, c.A0}, levels + "; " + boundary, []string{"A0", "A2", "R01", "R10"}},
	} {
		if r.chain(swap.chain) == nil {
			return blockError(Swapped, fault.Row, -1, "up and down are swapped, since the rows add up only once they change places: "+swap.rule, swap.blocks...)
		}
	}
	return fault
}
