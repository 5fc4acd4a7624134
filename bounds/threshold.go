package bounds

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sort"

	"github.com/sqdbounds/sqdbounds/bounds/internal/chains"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// MaxThreshold is the largest Settings.Threshold. Beyond it, or beyond 2,000
// servers, the rarest states have such large values that their rounding drowns the rest.
const MaxThreshold = 1000

const (
	maxThresholdServers = 2000
	// denseUpTo is the largest block for which AutoSolver takes LogReduction.
	denseUpTo = 64
	// denseFallback is the largest for which it does so if Sparse is not accurate.
	denseFallback = 600
	// denseBytes is LogReduction's memory for each entry of a block.
	denseBytes = 400
)

// Chain is one of the two chains at a fixed threshold.
type Chain struct {
	// Blocks is the generator. The level is the length of the shortest queue.
	Blocks qbd.Chain
	// Shapes[i] is the queue lengths less the shortest, longest first. State
	// i·Phases + j of a level has that shape and the arrival phase j.
	Shapes [][]int
	Phases int
}

// ThresholdChains returns the lower and the upper chain of Godtschalk and Ciucu,
// unsolved. A maxMemory of 0 means DefaultMaxMemory. The error is an *InputError
// or a *SizeError.
func ThresholdChains(sys System, threshold int, maxMemory int64) (lowerChain, upperChain *Chain, err error) {
	if threshold < 1 {
		return nil, nil, &InputError{"Threshold", fmt.Sprint(threshold), "at least 1"}
	}
	settings, err := (&Settings{MaxMemory: maxMemory}).withDefaults()
	if err = errors.Join(sys.Validate(), err); err != nil {
		return nil, nil, err
	}
	if err := checkSize(sys, threshold, settings.MaxMemory, func(states, moves float64) float64 {
		return 100*moves + 8*states*float64(sys.Servers+20)
	}); err != nil {
		return nil, nil, err
	}
	pool, set := sys.pool(), shapes.Box(sys.Servers, threshold)
	lengths := make([][]int, set.Len())
	for i := range lengths {
		lengths[i] = shapes.Lengths(set.At(i))
	}
	var both [2]*Chain
	for i, redirect := range []chain.Redirect{chain.Jockey, chain.Add} {
		c, err := chain.New(pool, set, redirect, 0)
		if err != nil {
			return nil, nil, err
		}
		both[i] = &Chain{shapes.Blocks(shapes.Lattice(&pool, c)), lengths, sys.Arrivals.Phases()}
	}
	return both[0], both[1], nil
}

// checkSize returns a *SizeError if the box needs more than limit bytes, which
// are a function of its states on a level and their moves.
func checkSize(sys System, threshold int, limit int64, bytes func(states, moves float64) float64) error {
	if !sys.textbook() {
		return &InputError{"Threshold", fmt.Sprint(threshold), "left out with several workers, a buffer, speeds or service in phases"}
	}
	n, phases := float64(sys.Servers), float64(sys.Arrivals.Phases())
	arrivals := float64(sys.Arrivals.moves()) / phases
	need := func(t int) (states, total float64) {
		states = shapes.BoxSize(sys.Servers, t) * phases
		runs := 1 + float64(t)*(n-1)/(n-1+float64(t)) // their mean number in a shape
		return states, bytes(states, states*runs*(1+arrivals))
	}
	tooLarge := func(t int) bool {
		states, total := need(t)
		return total > float64(limit) || states > chains.MaxStates
	}
	if !tooLarge(threshold) {
		return nil
	}
	e := &SizeError{Servers: sys.Servers, Threshold: threshold, Limit: limit}
	e.BlockSize, e.Need = need(threshold)
	e.LargestThreshold = sort.Search(threshold, func(t int) bool { return tooLarge(t + 1) })
	return e
}

// moves counts the transitions of the arrival process.
func (a Arrivals) moves() int {
	count := 0
	d0, d1 := a.Rates()
	for i := range d0 {
		for j := range d0 {
			if d1[i][j] > 0 || i != j && d0[i][j] > 0 {
				count++
			}
		}
	}
	return max(1, count)
}

// checkThreshold refuses a threshold whose solvers would not fit.
func checkThreshold(sys System, s Settings) error {
	if sys.Load > chains.MaxLoad && sys.textbook() {
		return &InputError{"Load", fmt.Sprint(sys.Load), fmt.Sprintf("at most %v with a threshold", chains.MaxLoad)}
	}
	levels := chains.FirstLevels(sys.Servers, sys.Load, chains.BoxAccuracy)
	err := checkSize(sys, s.Threshold, s.MaxMemory, func(states, moves float64) float64 {
		if s.Solver == LogReduction {
			return 2 * (chains.TableBytes(states, moves, levels) + denseBytes*states*states)
		}
		return 2 * chains.TableBytes(states, moves, levels)
	})
	switch size, tooLarge := errors.AsType[*SizeError](err); {
	case !sys.textbook():
	case tooLarge && sys.Servers > maxThresholdServers:
		size.LargestThreshold = 0
	case tooLarge:
		size.LargestThreshold = min(size.LargestThreshold, MaxThreshold)
	case sys.Servers > maxThresholdServers:
		return &InputError{"Servers", fmt.Sprint(sys.Servers), fmt.Sprintf("at most %d with a threshold", maxThresholdServers)}
	case s.Threshold > MaxThreshold && sys.Servers > 1:
		return &InputError{"Threshold", fmt.Sprint(s.Threshold), fmt.Sprintf("from 1 to %d", MaxThreshold)}
	}
	return err
}

// threshold solves the paper's two chains. The sparse solver always runs, since
// its solution is the certificate.
func (c *call) threshold(ctx context.Context) error {
	sys, ledger, memory := c.sys, c.Ledger, float64(c.settings.MaxMemory)
	if sys.Load < chains.MinLoad { // the values are those at a load that can be solved, and prove nothing
		sys.Load = chains.MinLoad
		ledger, _ = proof.New(sys.pool(), nil)
	}
	box, err := chains.SolveBox(ctx, ledger, c.settings.Threshold, memory, &c.shared)
	if err != nil {
		return err
	}
	out := &ThresholdResult{T: c.settings.Threshold, BlockSize: box.BlockSize(), Solver: c.settings.Solver}
	if out.Sigma, err = sys.Arrivals.Sigma(sys.Load); err != nil {
		return err
	}
	if sys.Arrivals.IsPoisson() {
		out.Sigma = c.sys.Load
	}
	values, err := box.Sparse()
	if m := float64(out.BlockSize); out.Solver == AutoSolver {
		if out.Solver = Sparse; m <= denseUpTo || !(values.Residual < 1e-8) && m <= denseFallback && 2*denseBytes*m*m < memory {
			out.Solver = LogReduction
		}
	}
	if out.Solver == LogReduction {
		values, err = box.Dense(ctx, out.Sigma)
	} else if values.Residual > 1e-8 && ctx.Err() == nil {
		c.warnings = append(c.warnings, fmt.Sprintf("The delays of the chains at T=%d are accurate only to about %.0e. The proven bracket allows for that.", out.T, values.Residual))
	}
	out.Lower, out.Upper, out.LowerShortcut, out.Residual = values.Lower, values.Upper, values.Shortcut, values.Residual
	if err == nil && (math.IsInf(out.Upper, 1) || !c.settings.NoRefine) {
		out.UpperLoadLimit, err = box.LoadLimit(ctx)
	}
	if ctx.Err() != nil {
		return nil
	}
	if c.box = out; c.settings.NoRefine && ledger == c.Ledger {
		c.Methods = append([]schedule.Method{box}, c.Methods...)
	}
	return err
}
