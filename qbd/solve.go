package qbd

import (
	"context"
	"errors"
	"slices"
)

// Solve returns the stationary distribution of chain. A nil settings gives the
// defaults. Transient states are allowed, and get probability 0.
//
// The error is a *SettingError, a *BlockError, a *ReducibleError, an
// *UnstableError, a *SizeError, a *ConvergenceError, or the error of ctx.
// Solve does not change chain, and is safe for concurrent use.
func Solve(ctx context.Context, chain Chain, settings *Settings) (*Result, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	jumps, time, err := validate(chain, s)
	if err != nil {
		return nil, err
	}
	s.Time = time
	return solveJumps(ctx, jumps, s)
}

func solveJumps(ctx context.Context, jumps Chain, s Settings) (*Result, error) {
	res, err := solveByMethod(ctx, jumps, s)
	if errors.As(err, new(*UnstableError)) || errors.As(err, new(*ReducibleError)) {
		m0, m := jumps.sizes()
		if entered, ok := enteredStates(jumps); ok && entered.size() < m0+m {
			res, err = solveEntered(ctx, jumps, entered, s)
		}
	}
	if err != nil {
		return nil, err
	}
	res.Time = s.Time
	if err := res.finish(jumps); err != nil {
		return nil, err
	}
	return res, nil
}

// solveEntered leaves out the states that are never entered.
func solveEntered(ctx context.Context, jumps Chain, entered subset, s Settings) (*Result, error) {
	res, err := solveByMethod(ctx, restrict(jumps, entered), s)
	if e, ok := errors.AsType[*UnstableError](err); ok {
		e.Phase = entered.phases[e.Phase]
	} else if e, ok := errors.AsType[*ReducibleError](err); ok {
		for _, state := range []*State{&e.A, &e.B} {
			state.Phase = [2][]int{entered.boundary, entered.phases}[min(state.Level, 1)][state.Phase]
		}
	}
	if err != nil {
		return nil, err
	}
	wanted := res.G != nil && (s.Method != Auto || prefersDense(jumps))
	res.embed(entered, jumps)
	res.Unentered = slices.DeleteFunc(upTo(len(res.PhaseSum)), func(i int) bool {
		_, found := slices.BinarySearch(entered.phases, i)
		return found
	})
	if wanted {
		if m, err := fundamental(ctx, Level{jumps.A2, jumps.A1, jumps.A0}, s); err == nil {
			res.G, res.R, res.U, res.Residuals = m.G, m.R, m.U, m.Residuals
		}
	}
	return res, ctx.Err()
}

func solveByMethod(ctx context.Context, jumps Chain, s Settings) (*Result, error) {
	if err := checkClasses(jumps); err != nil {
		return nil, err
	}
	switch s.Method {
	case Sparse:
		return solveSparse(ctx, jumps, s)
	case Auto:
		s.Method = CyclicReduction
		fits := denseMemory(jumps, s) <= float64(s.MaxMemory)
		if s.Shift || fits && prefersDense(jumps) {
			break
		}
		// The reductions are slower, but solve every chain that fits.
		res, err := solveSparse(ctx, jumps, s)
		if !fits || !errors.As(err, new(*ConvergenceError)) && !errors.As(err, new(*SizeError)) {
			return res, err
		}
	}
	return solveDense(ctx, jumps, s)
}

const (
	// smallBlock is the size up to which a reduction takes milliseconds.
	smallBlock = 200
	// boundaryDiscount is how much larger level 0 may be for the same work, since it
	// is eliminated only once.
	boundaryDiscount = 5
	// denseShare is the share of positive entries from which a reduction is the
	// faster: a sparse sweep costs a hundred times as much for each entry.
	denseShare = 0.02
)

// prefersDense judges by the sizes of the blocks and by their entries.
func prefersDense(jumps Chain) bool {
	m0, m := jumps.sizes()
	size, count := float64(max(m, m0/boundaryDiscount)), 0.0
	for _, b := range jumps.blocks() {
		count += float64((*b).NNZ())
	}
	return size <= smallBlock || count >= denseShare*6*size*size
}
