package qbd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Level holds the rows of one level: its moves down, within the level, and up.
type Level struct{ Down, Local, Up *sparse.CSR }

// BlockName returns the name of the boundary's block from one level to another, as a
// BlockError gives it: "R01", or "R9_10" from two digits on.
func BlockName(from, to int) string {
	if max(from, to) > 9 {
		return fmt.Sprintf("R%d_%d", from, to)
	}
	return fmt.Sprintf("R%d%d", from, to)
}

// ChainOf returns the levels as a Chain, if they are level 0 and at most the block down
// from level 1.
func ChainOf(boundary []Level, repeating Level) (c Chain, ok bool) {
	if len(boundary) == 0 || len(boundary) > 2 || boundary[0].Down != nil {
		return c, false
	}
	first := append(slices.Clone(boundary), Level{})[1]
	c = Chain{boundary[0].Local, boundary[0].Up, first.Down, repeating.Up, repeating.Local, repeating.Down}
	return c, first.Local == nil && first.Up == nil
}

// SolveLevels is Solve for a chain whose lowest levels have blocks, and sizes, of
// their own. All levels above those of boundary have the blocks of repeating, which
// errors call A2, A1 and A0. So the last level of boundary has the size of A1.
//
// In boundary, a nil Down stands for A2 and a nil Up for A0. A nil Local stands for
// A1 with the diagonal that makes the rows add up. Level 0 has no Down.
func SolveLevels(ctx context.Context, boundary []Level, repeating Level, settings *Settings) (*Result, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	high, check, err := validateRepeating(repeating, s)
	if err != nil {
		return nil, err
	}
	s.Time = check.time
	low, err := check.boundary(boundary, high)
	if err != nil {
		return nil, err
	}
	f := newFolding(low)
	res, err := solveJumps(ctx, f.fold(low, high), s)
	if e, ok := errors.AsType[*ReducibleError](err); ok {
		return nil, &ReducibleError{f.state(e.A), f.state(e.B)}
	} else if err != nil {
		return nil, err
	}
	f.unfold(res)
	return res, nil
}

// validateRepeating is validate for A0, A1 and A2.
func validateRepeating(l Level, s Settings) (jumps Level, check rowCheck, err error) {
	names := []string{"A1", "A0", "A2"}
	blocks := []**sparse.CSR{&l.Local, &l.Up, &l.Down}
	for k, b := range blocks {
		if *b, err = merged(names[k], *b); err != nil {
			return l, check, err
		}
	}
	check = newRowCheck(Chain{A0: l.Up, A1: l.Local, A2: l.Down}, s)
	m, _ := l.Local.Dims()
	for k, b := range blocks {
		if fault := check.block(names[k], *b, m, m, k == 0); fault != nil {
			return l, check, fault
		}
	}
	if fault := check.sums(names, l.Local, l.Up, l.Down); fault != nil {
		return l, check, fault
	}
	l.Local = offDiagonal(l.Local)
	return l, check, nil
}

// block tests the size and the signs of a merged block.
func (r rowCheck) block(name string, b *sparse.CSR, rows, cols int, local bool) *BlockError {
	if i, j := b.Dims(); i != rows || j != cols {
		return blockError(BadShape, -1, -1, fmt.Sprintf("the block is %d×%d; it must be %d×%d, to match the blocks within its levels", i, j, rows, cols), name)
	}
	return r.signs(name, b, local)
}

// boundary returns the jumps of the given levels, with the nil blocks filled in.
func (r rowCheck) boundary(given []Level, high Level) ([]Level, error) {
	if len(given) == 0 || given[0].Down != nil {
		return nil, blockError(BadShape, -1, -1, "the boundary must start with level 0, which has no block down", "R00")
	}
	m, _ := high.Local.Dims()
	size := func(l int) int {
		if l < len(given) && given[l].Local != nil {
			return given[l].Local.RawMatrix().I
		}
		return m
	}
	last := len(given) - 1
	if size(last) != m {
		return nil, blockError(BadShape, -1, -1, fmt.Sprintf("the block is missing, and A2 cannot stand in for it: level %d has %d states, not %d", last, size(last), m), BlockName(last+1, last))
	}
	levels := slices.Clone(given)
	for l := range levels {
		level := &levels[l]
		var names []string
		var blocks []*sparse.CSR
		for k, b := range []**sparse.CSR{&level.Local, &level.Up, &level.Down}[:min(3, 2+l)] {
			to := l + [3]int{0, 1, -1}[k]
			name, standIn := BlockName(l, to), [3]*sparse.CSR{high.Local, high.Up, high.Down}[k]
			if *b == nil && size(l) == m && size(to) == m {
				name, *b = [3]string{"A1", "A0", "A2"}[k], standIn
			}
			var err error
			if *b, err = merged(name, *b); err != nil {
				return nil, err
			}
			if fault := r.block(name, *b, size(l), size(to), k == 0); fault != nil {
				return nil, fault
			}
			names, blocks = append(names, name), append(blocks, *b)
		}
		if given[l].Local == nil {
			blocks[0] = r.withDiagonal(blocks)
		}
		if fault := r.sums(names, blocks[0], blocks[1:]...); fault != nil {
			return nil, fault
		}
		level.Local = offDiagonal(level.Local)
	}
	return levels, nil
}

// withDiagonal returns blocks[0] with the diagonal that makes the rows add up, as far
// as a probability can.
func (r rowCheck) withDiagonal(blocks []*sparse.CSR) *sparse.CSR {
	diagonal := rowSums(blocks...)
	for i, sum := range diagonal {
		if diagonal[i] = -sum; r.time == Discrete {
			diagonal[i] = max(0, 1-sum)
		}
	}
	n := len(diagonal)
	whole := assemble(n, n, placed{CSR: blocks[0]}, placed{CSR: sparse.NewCSR(n, n, upTo(n+1), upTo(n), diagonal)})
	out, _ := merged("", whole) // an overflow leaves it nil
	return cmp.Or(out, blocks[0])
}

// A folding makes one level 0 of several levels. It holds the first state of each,
// and then their number.
type folding []int

func newFolding(levels []Level) folding {
	f := folding{0}
	for l, level := range levels {
		f = append(f, f[l]+level.Local.RawMatrix().I)
	}
	return f
}

func (f folding) fold(low []Level, high Level) Chain {
	last := len(low) - 1
	var parts []placed
	for l, level := range low {
		if l > 0 {
			parts = append(parts, placed{level.Down, f[l], f[l-1]})
		}
		parts = append(parts, placed{level.Local, f[l], f[l]})
		if l < last {
			parts = append(parts, placed{level.Up, f[l], f[l+1]})
		}
	}
	m0, m := f[last+1], high.Local.RawMatrix().I
	return Chain{
		R00: assemble(m0, m0, parts...),
		R01: assemble(m0, m, placed{low[last].Up, f[last], 0}),
		R10: assemble(m, m0, placed{high.Down, 0, f[last]}),
		A0:  high.Up, A1: high.Local, A2: high.Down,
	}
}

func (f folding) state(s State) State {
	if s.Level > 0 {
		return State{s.Level + len(f) - 2, s.Phase}
	}
	above, _ := slices.BinarySearch(f, s.Phase+1)
	return State{above - 1, s.Phase - f[above-1]}
}

func (f folding) unfold(r *Result) {
	var low [][]float64
	for l := 1; l < len(f)-1; l++ {
		low = append(low, r.Boundary[f[l]:f[l+1]])
	}
	r.Boundary, r.levels, r.boundaryLevels = slices.Clone(r.Boundary[:f[1]]), slices.Concat(low, r.levels), len(low)
	floats.AddScaled(r.PhaseLevelSum, float64(len(low)), r.PhaseSum)
	r.MeanLevel = dense.Sum(r.PhaseLevelSum)
	sameSize := true
	for i, p := range slices.Backward(low) {
		r.MeanLevel += float64(i+1) * dense.Sum(p)
		if sameSize = sameSize && len(p) == len(r.PhaseSum); sameSize {
			floats.Add(r.PhaseSum, p)
			floats.AddScaled(r.PhaseLevelSum, float64(i+1), p)
		}
	}
}
