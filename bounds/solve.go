package bounds

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/chains"
	"github.com/sqdbounds/sqdbounds/bounds/internal/groups"
	"github.com/sqdbounds/sqdbounds/bounds/internal/program"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/tilt"
)

// ErrNoBound means that no finite upper bound could be proven. It takes an
// arrival process so extreme that even one textbook server's queue defeats the solver.
var ErrNoBound = errors.New("bounds: no finite upper bound could be proven for this arrival process and load")

// Solve brackets the delay of sys. A nil settings gives the defaults. If ctx
// ends first, it returns the best bracket so far with the status Stopped, and no
// error. It is safe for concurrent use.
//
// The error is an *InputError, *UnstableError or *SizeError for what the caller asked, and
// otherwise ErrNoBound, or an error of package qbd from the chains at a fixed
// threshold.
func Solve(ctx context.Context, sys System, settings *Settings) (*Result, error) {
	c, err := newCall(sys, settings)
	if err != nil {
		return nil, err
	}
	return c.run(ctx, makers(&c.shared))
}

// makers lists the methods. The last can bound one server alone.
func makers(shared *chains.Shared) []schedule.Maker {
	onChains := chains.Maker(shared)
	return []schedule.Maker{onChains, program.New, groups.Largest("linear program", program.New), groups.Growing("upper chain", onChains)}
}

// call is one call of Solve.
type call struct {
	schedule.Schedule
	sys       System
	settings  Settings
	shared    chains.Shared
	box       *ThresholdResult
	loadLimit float64
	warnings  []string
}

// newCall checks the input, and returns a call that knows the closed forms.
func newCall(sys System, settings *Settings) (*call, error) {
	if err := sys.Validate(); err != nil {
		return nil, err
	}
	s, err := settings.withDefaults()
	if err == nil && s.Threshold > 0 {
		err = checkThreshold(sys, s)
	}
	if err != nil {
		return nil, err
	}
	c := &call{sys: sys, settings: s}
	pool := sys.pool()
	strain, slow := pool.Strain()
	if c.Ledger, err = proof.New(pool, sys.Arrivals.lead()); err != nil {
		return nil, &UnstableError{1 / strain.Mid(), slow}
	}
	for _, t := range tilt.Propose(&pool) {
		c.Ledger.Tilt(t)
	}
	if slow < sys.Servers && sys.Buffer == 0 && sys.Routing == nil {
		c.loadLimit = 1 / strain.Mid()
	}
	if c.Tolerance = s.Tolerance; s.Tolerance == 0 {
		c.Tolerance = DefaultTolerance
	}
	c.Budget, c.Memory, c.Wants = s.Budget*schedule.DefaultWork, float64(s.MaxMemory), s.wants()
	if s.WarmStart != nil {
		s.WarmStart.set = cmp.Or(s.WarmStart.set, new(chains.Warm))
		c.shared.Warm, c.shared.Whole = s.WarmStart.set, c.Ledger
	}
	return c, nil
}

func (c *call) run(ctx context.Context, makers []schedule.Maker) (*Result, error) {
	// Under bursts, one server's chain is sharper than the closed forms, and reaches
	// loads nearer to 1. So it runs whatever the caller's budget and memory.
	if single := makers[len(makers)-1](c.Ledger, DefaultMaxMemory); single != nil && !c.sys.Arrivals.IsPoisson() && ctx.Err() == nil {
		single.Step(ctx, c.Tolerance, schedule.DefaultWork/10)
		c.Methods = []schedule.Method{schedule.Spent{Method: single}}
		if math.IsInf(c.Ledger.Delay().Upper, 1) && c.sys.textbook() && ctx.Err() == nil {
			return nil, ErrNoBound
		}
	}
	c.Start(ctx)

	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	var reported *Result
	c.Report = func() {
		if c.settings.Progress == nil || ctx.Err() != nil {
			return
		}
		now := c.result(Stopped)
		if reported != nil && slices.Equal(now.figures(), reported.figures()) && len(now.Warnings) == len(reported.Warnings) {
			return
		}
		if reported = c.result(Stopped); !c.settings.Progress(now) {
			cancel()
		}
	}
	c.Report()
	if c.settings.Threshold > 0 && ctx.Err() == nil {
		if err := c.threshold(ctx); err != nil {
			return nil, err
		}
		c.Report()
	}
	if !c.settings.NoRefine {
		for _, maker := range makers {
			if m := maker(c.Ledger, c.Memory); m != nil {
				c.Methods = append(c.Methods, m)
			}
		}
		c.Narrow(ctx)
	}
	c.Finish(ctx)

	gap := c.Ledger.Delay().Gap()
	if math.IsInf(gap, 1) {
		c.warnings = append(c.warnings, "No method gave a finite upper bound for this pool. The lower bounds hold.")
	}
	switch {
	case ctx.Err() != nil:
		return c.result(Stopped), nil
	case c.settings.NoRefine && gap > c.Tolerance:
		return c.result(NotRefined), nil
	}
	for _, p := range c.Percentiles {
		if c.Ledger.Percentile(p).Gap() > max(0.25, 10*gap) && !c.settings.NoRefine {
			c.warnings = append(c.warnings, fmt.Sprintf("Percentile %v is bracketed only loosely; a larger budget and more memory may narrow it.", p))
		}
	}
	if gap <= c.Tolerance {
		return c.result(Converged), nil
	}
	return c.result([...]Status{schedule.TooLittleWork: BudgetSpent, schedule.TooLittleMemory: MemoryLimit, schedule.NoMethod: OutOfReach}[c.Obstacle()]), nil
}
