package qbd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
	"github.com/sqdbounds/sqdbounds/qbd/internal/nested"
)

const (
	firstTop = 15
	// These are estimated errors in the mean level, relative to 1 plus itself. The goal
	// will do; so will the floor once more levels do not help; and the limit once no
	// more fit.
	misfitGoal, misfitFloor, misfitLimit = 1e-11, 1e-8, 1e-6
	// trapWeight scales the estimate of what a trap could hide, which is very cautious.
	trapWeight = 1e-4
	// heapGrowth is how far the collector lets the heap grow beyond what is alive.
	heapGrowth = 1.5
)

// A truncation solves one chain, cut off ever higher.
type truncation struct {
	*direct
	jumps Chain
	chain *nested.Chain
	// Solution is the latest, for the levels 0 to top, and home its likeliest state of level 0.
	nested.Solution
	top, home int
}

func (d *direct) newTruncation(jumps Chain) *truncation {
	return &truncation{direct: d, jumps: jumps, chain: nested.New(d.unit, jumps.R00, jumps.R01, jumps.R10, jumps.A0, jumps.A1, jumps.A2)}
}

func (t *truncation) solve(top int, operations float64) error {
	// If the home at hand fails, a restart finds a better one.
	home, restarted := t.home, false
	for tries := 0; tries < 4; tries++ {
		plan := t.chain.Plan(t.ctx, top, home, nested.Cost{Operations: operations, Bytes: float64(t.settings.MaxMemory) / heapGrowth})
		if plan == nil {
			return errTooMuchFill
		}
		t.whole.Iterations++
		s, ok := plan.Solve()
		if !ok && restarted {
			break
		} else if !ok {
			home, restarted = nested.Restart, true
			continue
		}
		// The time to reach an unlikely home says nothing of traps.
		t.home = floats.MaxIdx(s.Levels[0])
		if home != nested.Restart && (top == 0 || s.Levels[0][home] >= s.Levels[0][t.home]/100) {
			t.Solution, t.top = s, top
			return nil
		}
		home = t.home
	}
	return sparseFailure("the lowest %d levels fall into parts that seem never to reach each other", top+1)
}

// raise lifts the top until the tail can be closed, or until a result is useless for
// another cause. It returns errTooMuchFill if a step would take more operations.
func (t *truncation) raise(operations float64, useless func(*Result) bool) (*Result, error) {
	m0, m := t.jumps.sizes()
	size := max(m, m0/boundaryDiscount)
	for before := math.Inf(1); ; {
		res, misfit := t.closeTail()
		if err := res.normalise(); err != nil || useless != nil && useless(res) {
			return res, err
		}
		if misfit <= misfitGoal || misfit <= misfitFloor && misfit > before/2 {
			return t.confirm(res)
		}
		before = misfit
		// With more levels than phases, dropping every other level is all that is left to do.
		if 2*t.top > size && t.fitsDense() {
			return t.reduce()
		}
		err := t.solve(2*t.top+1, operations)
		if err == errTooMuchFill && operations == patientOperations {
			if t.fitsDense() {
				return t.reduce()
			}
			if err = t.solve(t.top+(t.top+1)/2, operations); err == errTooMuchFill && misfit <= misfitLimit {
				return t.confirm(res)
			}
		}
		if err != nil {
			return nil, err
		}
	}
}

func (t *truncation) fitsDense() bool {
	return denseMemory(t.jumps, Settings{}) <= float64(t.settings.MaxMemory)
}

func (t *truncation) reduce() (*Result, error) {
	if err := checkClasses(t.jumps); err != nil {
		return nil, err
	}
	s := t.settings
	s.Method = CyclicReduction
	return solveDense(t.ctx, t.jumps, s)
}

// confirm makes sure that the cut has not joined two closed classes.
func (t *truncation) confirm(res *Result) (*Result, error) {
	if t.chain.AddsPaths() && !leadsHome(wholeLattice(t.jumps, t.unit, occurringStates(t.jumps)), 2*t.top, t.home) {
		return nil, sparseFailure("the chain seems to be reducible: not every state of level 0 reaches its likeliest")
	}
	return res, nil
}

// trapTime is the time for which the chain may remember a move that was left out.
func (t *truncation) trapTime() float64 { return trapWeight * t.TimeHome / t.unit }

// closeTail keeps the levels up to the one from which they are most nearly geometric.
// The misfit estimates the relative error in the mean level. It takes whatever is not
// geometric there to die away as slowly as anything can, at the decay rate, or else to
// flow into a trap.
func (t *truncation) closeTail() (res *Result, misfit float64) {
	levels, decay := t.Levels, t.whole.DecayRate
	res = &Result{Method: Sparse, Boundary: levels[0]}
	expected := make([]float64, len(levels[1]))
	mass, moment, slow := dense.Sum(levels[0]), 0.0, 1/(1-decay)
	trapped := (t.whole.Up + t.whole.Down) * t.trapTime()
	// The top itself follows other equations.
	for l := 1; l+3 < len(levels); l++ {
		here := dense.Sum(levels[l])
		mass, moment = mass+here, moment+float64(l)*here
		// Beyond rounding, no geometric tail is slower than the decay rate.
		ratio := dense.Sum(levels[l+1]) / here
		if !(ratio <= decay+min(1e-12, (1-decay)/2)) {
			ratio = decay
		}
		off := 0.0
		for _, k := range []int{l, l + 1} {
			off += floats.Distance(levels[k+1], floats.ScaleTo(expected, ratio, levels[k]), 1)
		}
		above := here * ratio / (1 - ratio)
		scale := mass + moment + above*(1+float64(l)+1/(1-ratio))
		if estimate := off * (slow*slow + trapped) * (float64(l) + slow) / scale; estimate < misfit || l == 1 {
			misfit, res.levels, res.tailRatio = estimate, levels[1:l+1], ratio
		}
	}
	// The levels may yet be needed as they are.
	res.Boundary, res.levels = slices.Clone(res.Boundary), slices.Clone(res.levels)
	for l, p := range res.levels {
		res.levels[l] = slices.Clone(p)
	}
	return res, misfit
}
