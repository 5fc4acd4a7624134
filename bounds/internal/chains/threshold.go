package chains

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/relax"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// BoxAccuracy is the sparse solver's aim at a fixed threshold.
const BoxAccuracy = 1e-10

// Box is the two chains of Godtschalk and Ciucu, for the textbook server. As a
// method it makes no steps, and can bound other figures.
type Box struct {
	*method
	threshold int
}

// Values are the chains' delays as solved, which are not bounds.
type Values struct {
	// Upper is +Inf if its chain is unstable, and Shortcut is 0 if it was not computed.
	Lower, Upper, Shortcut, Residual float64
}

// SolveBox gives the ledger the bounds of the two chains.
func SolveBox(ctx context.Context, l *proof.Ledger, threshold int, memory float64, shared *Shared) (*Box, error) {
	m := newMethod(l, memory, shared)
	m.set, m.idle = shapes.Box(m.pool.Servers(), threshold), 2
	m.names = [2]string{fmt.Sprint("lower chain at T=", threshold), fmt.Sprint("upper chain at T=", threshold)}
	if !m.build() {
		return nil, errors.New("bounds: this system has no chains at a fixed threshold")
	}
	m.solve(ctx, BoxAccuracy, schedule.DefaultWork/2+3e4*float64(len(m.sides[upper].moves.Moves)))
	m.last().work = elapsed(&m.sides) / 4 // other figures need fewer digits
	return &Box{m, threshold}, nil
}

// BlockSize returns the number of states on a level.
func (b *Box) BlockSize() int { return b.sides[lower].moves.Phases() }

// Sparse reads the two delays off the solutions behind the certificates.
func (b *Box) Sparse() (out Values, err error) {
	rate := b.pool.Rate().Mid()
	var delays [2]float64
	for side, s := range b.sides {
		if delays[side] = 1 + max(0, s.last.Estimate)/rate; !math.IsInf(delays[side], 1) {
			out.Residual = max(out.Residual, s.last.Residual/(rate*delays[side]))
		} else if !s.last.Unstable {
			out.Residual = math.Inf(1)
		}
	}
	out.Lower, out.Upper = delays[lower], max(delays[lower], delays[upper])
	if math.IsInf(out.Lower, 1) || !(out.Residual < 1e-2) {
		err = &qbd.ConvergenceError{Method: qbd.Sparse, Reason: fmt.Sprintf("the chains at threshold %d did not converge; a smaller threshold, more memory or logarithmic reduction may do better", b.threshold)}
	}
	return out, err
}

// Dense finds the two delays with dense matrices, and the scalar shortcut for the given σ.
func (b *Box) Dense(ctx context.Context, sigma float64) (out Values, err error) {
	var delays, residuals [2]float64
	var errs [2]error
	schedule.BothSides(func(side outward.Side) {
		blocks := shapes.Blocks(b.sides[side].moves)
		res, err := qbd.Solve(ctx, blocks, &qbd.Settings{Method: qbd.LogReduction, MaxMemory: int64(b.memory)})
		if _, unstable := errors.AsType[*qbd.UnstableError](err); unstable && side == upper {
			delays[side] = math.Inf(1)
			return
		}
		if errs[side] = err; err != nil {
			return
		}
		delays[side], residuals[side] = b.delayOf(res), res.Residual
		if side == lower {
			// The paper's boundary holds all states with up to (N−1)·T jobs.
			shortcut := qbd.Settings{
				Method: qbd.ScalarShortcut, MaxMemory: int64(b.memory),
				Decay: math.Pow(sigma, float64(b.pool.Servers())), ShortcutLevels: min(b.threshold, 8) + 2,
			}
			if res, err := qbd.Solve(ctx, blocks, &shortcut); err == nil {
				out.Shortcut = b.delayOf(res)
			}
		}
	})
	out.Lower, out.Upper, out.Residual = delays[lower], max(delays[lower], delays[upper]), max(residuals[lower], residuals[upper])
	return out, errors.Join(errs[:]...)
}

// delayOf returns 1 + E Z₁/(ρN). It is ρN for the upper chain too, as Little's
// law is applied to the real system.
func (b *Box) delayOf(res *qbd.Result) float64 {
	waiting := 0.0
	b.sides[lower].eachPhase(func(p, lengths int) {
		for _, r := range b.set.At(lengths) {
			waiting += float64(r.Count) * (res.Boundary[p]*float64(max(0, r.Length-1)) + res.PhaseSum[p]*float64(r.Length))
		}
		waiting += max(0, res.PhaseLevelSum[p]-res.PhaseSum[p]) * float64(b.pool.Servers())
	})
	return 1 + waiting/b.pool.Rate().Mid()
}

// LoadLimit finds the load at which the upper chain's drift is 0, by the
// Illinois form of false position.
func (b *Box) LoadLimit(ctx context.Context) (float64, error) {
	if b.pool.Servers() == 1 {
		return 1, nil
	}
	var seed *relax.Seed
	drift := func(load float64) (float64, error) {
		pool := b.pool
		pool.Load = outward.Exact(load)
		c, err := chain.New(pool, b.set, chain.Add, 0)
		if err != nil {
			return 0, err
		}
		solver := relax.New(shapes.Lattice(&pool, c), 0, seed)
		lo, hi := solver.Drift(ctx, 1e-4, 1e-12)
		seed = solver.Seed()
		return (lo + hi) / 2, nil
	}
	// The upper chain only adds jobs, so its drift is at least load − 1.
	high := 1.0
	atHigh, err := drift(high)
	if err != nil || atHigh <= 1e-11 {
		return 1 - max(0, atHigh), err
	}
	low, atLow := high, atHigh
	for shrink := max(0.25, 1-3*atLow); !(atLow < 0) && low > 1e-30 && err == nil && ctx.Err() == nil; shrink *= shrink {
		high, atHigh, low = low, atLow, low*max(0.25, shrink)
		atLow, err = drift(low)
	}
	for range 60 {
		next := high - atHigh*(high-low)/(atHigh-atLow)
		if err != nil || ctx.Err() != nil || math.Abs(next-high) <= 1e-11*high || math.Abs(atHigh) <= 1e-12 {
			return next, err
		}
		var f float64
		if f, err = drift(next); f*atHigh < 0 {
			low, atLow = high, atHigh
		} else {
			atLow /= 2
		}
		high, atHigh = next, f
	}
	return high, nil
}
