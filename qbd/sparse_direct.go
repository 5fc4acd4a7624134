package qbd

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/sqdbounds/sqdbounds/qbd/internal/nested"
)

// An elimination is cheap if it takes no more operations than cheapAtAnySize, and
// cheapPerEntry for each rate: iteration takes about as long.
const (
	cheapAtAnySize, cheapPerEntry = 2e9, 2e5
	// patientOperations is a few minutes' work.
	secondOfWork, patientOperations = 3e10, 1e13
)

// errTooMuchFill says that an elimination would pass its limit.
var errTooMuchFill = errors.New("too much fill")

// solveSparse tries elimination and iteration, the cheaper first.
func solveSparse(ctx context.Context, jumps Chain, s Settings) (*Result, error) {
	count := 0.0
	for _, b := range jumps.blocks() {
		count += float64((*b).NNZ())
	}
	failed := func(err error) bool {
		return err == errTooMuchFill || errors.As(err, new(*ConvergenceError)) || errors.As(err, new(*SizeError))
	}
	res, err := solveDirect(ctx, jumps, s, cheapAtAnySize+cheapPerEntry*count)
	if !failed(err) {
		return res, err
	}
	res, iterationErr := solveIteratively(ctx, jumps, s)
	if !failed(iterationErr) {
		return res, iterationErr
	}
	if err == errTooMuchFill {
		if res, err = solveDirect(ctx, jumps, s, patientOperations); !failed(err) {
			return res, err
		}
	}
	e, ok := errors.AsType[*ConvergenceError](iterationErr)
	if !ok {
		return nil, iterationErr
	}
	why := "its fill does not fit"
	if e, ok := errors.AsType[*ConvergenceError](err); ok {
		why = e.Reason
	}
	return nil, sparseFailure("by elimination, %s; by iteration, %s; and a reduction needs %.2g GiB",
		why, e.Reason, denseMemory(jumps, s)/(1<<30))
}

// direct eliminates the chain cut off at a top level, and raises the top until the tail
// can be closed. If that gets dear and most phases are rare, it goes on without them.
type direct struct {
	ctx      context.Context
	settings Settings
	unit     float64
	// firstOperations limits the first elimination.
	firstOperations float64
	// whole holds the drift and the decay rate, which are found on all phases.
	whole Result
}

// solveDirect returns errTooMuchFill if the first levels take more than the given operations.
func solveDirect(ctx context.Context, jumps Chain, s Settings, operations float64) (*Result, error) {
	d := &direct{ctx: ctx, settings: s, unit: rateUnit(jumps), firstOperations: operations}
	res, err := d.solve(jumps)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if err != nil {
		return nil, err
	}
	res.Method, res.Iterations, res.Residuals, res.queue = Sparse, d.whole.Iterations, Residuals{}, nil
	res.Up, res.Down, res.DecayRate = d.whole.Up, d.whole.Down, d.whole.DecayRate
	return res, nil
}

func (d *direct) solve(jumps Chain) (*Result, error) {
	m0, _ := jumps.sizes()
	occurring := subsetOf(mergedClasses(jumps)[0], m0)
	if len(occurring.boundary) == 0 {
		return nil, d.refuse(jumps)
	}
	t := d.newTruncation(restrict(jumps, occurring))
	err := t.solve(firstTop, d.firstOperations)
	if err == errTooMuchFill {
		return nil, err
	}
	// An unstable chain may well have spoilt the elimination.
	if err := cmp.Or(d.testDrift(jumps), err); err != nil {
		return nil, err
	}
	if d.whole.DecayRate, err = d.decayRate(t.jumps, t.home); err != nil {
		return nil, err
	}
	res, err := t.raise(secondOfWork, nil)
	if err == errTooMuchFill {
		res, err = t.onLikelyPhases()
	}
	if err == errTooMuchFill {
		err = sparseFailure("the tail needs more than %d levels, whose fill does not fit", t.top)
	}
	if err != nil {
		return nil, err
	}
	res.embed(occurring, jumps)
	return res, nil
}

// refuse explains a chain that leaves level 0 for good.
func (d *direct) refuse(jumps Chain) error {
	if err := d.testDrift(jumps); err != nil {
		return err
	}
	return sparseFailure("the chain never returns to level 0")
}

func (d *direct) testDrift(jumps Chain) error {
	_, err := testDrift(&d.whole, phaseClasses(jumps), scaled(rowSums(jumps.A0), d.unit), scaled(rowSums(jumps.A2), d.unit), d.unit, func(class []int) ([]float64, error) {
		t := &truncation{direct: d, chain: nested.New(d.unit, phaseRates(jumps, class))}
		if err := t.solve(0, patientOperations); err != nil {
			return nil, err
		}
		return t.Levels[0], nil
	})
	return err
}

// decayRate takes the largest over the sets of phases that lead to each other, since R
// is block triangular in them.
func (d *direct) decayRate(jumps Chain, home int) (float64, error) {
	high := highPhases(wholeLattice(jumps, d.unit, occurringStates(jumps)), firstLevels, home)
	components, _ := phaseGraph(jumps).components()
	decay := 0.0
	for _, phases := range components {
		if !slices.ContainsFunc(phases, func(p int) bool { return high[p] }) {
			continue
		}
		b := newBand(jumps, d.unit, phases)
		ways := []func() (float64, bool){
			func() (float64, bool) { return b.decayRate(d.ctx) },
			func() (float64, bool) { return iterateDecayRate(d.ctx, jumps, d.unit, phases, ones(len(phases))) },
		}
		if b.work > cheapBand {
			slices.Reverse(ways)
		}
		eta, ok := ways[0]()
		if !ok {
			eta, ok = ways[1]()
		}
		if !ok || !(eta < 1) {
			return 0, sparseFailure("the decay rate cannot be found")
		}
		decay = max(decay, eta)
	}
	return decay, nil
}
