package qbd

import (
	"context"
	"errors"
	"slices"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Matrices holds what depends on the repeating blocks alone.
type Matrices struct {
	// Method and Time are those that were used, never Auto or DetectTime.
	Method Method
	Time   Time
	// G and R are the least non-negative solutions of
	//
	//	A2 + A1·G + A0·G² = 0
	//	A0 + R·A1 + R²·A2 = 0
	//
	// with G and R on the right in discrete time, and U = A1 + A0·G.
	// G[i][j] is the probability that the first step below the present level,
	// from phase i, lands in phase j. In a transient chain its rows sum to less than 1.
	G, R, U *mat.Dense
	// Stable says that the level drifts downwards from every phase.
	Stable bool
	// Up and Down are as in Result, or else those of phases that are not stable.
	Up, Down float64
	// Iterations counts the steps of the method.
	Iterations int
	// Residuals has no Balance.
	Residuals Residuals
}

// Fundamental returns G, R and U for the blocks A0 (up), A1 and A2 (down), whether
// the chain is stable, null recurrent or transient. The method must be a reduction,
// or Auto. Unless the chain is stable, CyclicReduction without the shift is used.
//
// The error is a *SettingError, a *BlockError, a *SizeError, a *ConvergenceError,
// or the error of ctx.
func Fundamental(ctx context.Context, a0, a1, a2 *sparse.CSR, settings *Settings) (*Matrices, error) {
	s, err := settings.withDefaults()
	if err != nil {
		return nil, err
	}
	if s.Method == Sparse || s.Method == ScalarShortcut {
		return nil, &SettingError{"Method", s.Method.String(), "a reduction, to give G, R and U"}
	}
	jumps, check, err := validateRepeating(Level{Down: a2, Local: a1, Up: a0}, s)
	if err != nil {
		return nil, err
	}
	s.Time = check.time
	return fundamental(ctx, jumps, s)
}

func fundamental(ctx context.Context, blocks Level, s Settings) (*Matrices, error) {
	if s.Method == Auto {
		s.Method = CyclicReduction
	}
	m, _ := blocks.Local.Dims()
	jumps := Chain{assemble(1, 1), assemble(1, m), assemble(m, 1), blocks.Up, blocks.Local, blocks.Down}
	d, err := newDenseSolver(ctx, jumps, s)
	if err != nil {
		return nil, err
	}
	var drift Result
	var p passage
	unstable, isUnstable := errors.AsType[*UnstableError](d.testDrift(&drift))
	if isUnstable {
		drift.Up, drift.Down, d.settings.Method = unstable.Up, unstable.Down, CyclicReduction
		p, err = d.unstablePassage()
	} else if !d.failed() {
		p, err = d.firstPassage()
	}
	if err := d.outcome(err); err != nil {
		return nil, err
	}
	out, _ := d.matrices(p, d.mulAdd(d.local, d.up, p.g))
	if err := d.outcome(nil); err != nil {
		return nil, err
	}
	if !(max(out.Residuals.G, out.Residuals.R) <= 1e-8) {
		return nil, &ConvergenceError{d.settings.Method, "R has no finite solution: a step up leads to phases that never leave their level"}
	}
	out.Stable, out.Up, out.Down = !isUnstable, drift.Up, drift.Down
	return out, nil
}

// unstablePassage lets the phases that never change the level climb for good: that
// gives the same G.
func (d *denseSolver) unstablePassage() (passage, error) {
	stuck := slices.Concat(stuckClasses(d.jumps)...)
	for _, i := range stuck {
		d.up.Set(i, i, 1)
	}
	p, err := d.cyclicReduction(false)
	for _, i := range stuck {
		d.up.Set(i, i, 0)
	}
	if p.stuck = stuck; d.broken {
		return p, &ConvergenceError{d.settings.Method, "some phases keep the level within a fixed range for good, or the rates are too far apart"}
	}
	return p, err
}

// matrices completes a passage, given u = local + up·G, which becomes U. It also
// returns R.
func (d *denseSolver) matrices(p passage, u matrix) (*Matrices, matrix) {
	exit := sums(d.down)
	if p.escape != nil {
		floats.Add(exit, p.escape)
	}
	stay := d.sojournsOf(d.clone(u), slices.Clone(exit))
	r := stay.after(d.up)
	stay.done()
	out := &Matrices{Method: d.settings.Method, Time: d.settings.Time, G: exported(p.g), R: exported(r), U: exported(u), Iterations: p.steps}
	out.Residuals.G, out.Residuals.R = d.matrixResiduals(p.g, r, u)

	for _, i := range p.stuck {
		exit[i] = 0
	}
	for i := range exit {
		row := u.Row(i)
		if d.settings.Time == Discrete {
			// A1's diagonal is 1 less the rest of its row; U's adds that of A0·G.
			rest := dense.Sum(d.up.Row(i)) + dense.Sum(d.local.Row(i)) + dense.Sum(d.down.Row(i))
			row[i] += max(0, 1/d.unit-rest)
		} else {
			row[i] = 0
			row[i] -= dense.Sum(row) + exit[i]
		}
		floats.Scale(d.unit, row)
	}
	return out, r
}
