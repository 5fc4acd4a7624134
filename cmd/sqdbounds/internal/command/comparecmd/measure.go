package comparecmd

import (
	"context"
	"errors"
	"fmt"
	"math"

	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// wide is the relative width from which a bracket gets a simulation beside it.
const wide = 0.05

// meter holds the settings that all the rows share.
type meter struct {
	percentile float64
	budget     float64
	jobs       int64
	seed       uint64
}

// measure returns the row of one policy in one system.
func (m meter) measure(ctx context.Context, e entry, sc *param.Scenario) (*row, error) {
	sys, _, err := sc.Engine()
	if err != nil {
		return nil, err
	}
	p, scale := e.fit(sys), sc.Spec.Scale()
	r := &row{Policy: e.key, Name: p.name, Input: record.NewInput(sc), Messages: p.messages, Warnings: []string{}}
	if p.ranked != nil {
		r.Input.D, r.Input.Replace = p.ranked.Choices, p.ranked.Replace
	}
	// A limit that cannot be had leaves its column empty.
	r.Asymptotic, _ = m.limit(p.limit, scale)

	if p.exact != nil && sys.Arrivals.IsPoisson() {
		r.figures = p.exact(sys.Servers, sys.Load).figures(m.percentile, scale)
		return r, nil
	}
	if p.ranked != nil {
		narrow, err := m.prove(ctx, r, *p.ranked, sc)
		if err != nil || narrow {
			return r, err
		}
	}
	result, err := m.simulate(ctx, r, p, sys)
	switch {
	case err != nil:
		return nil, err
	case result != nil && p.ranked != nil:
		r.Simulated = new(m.simulatedFigures(result, scale))
	case result != nil:
		r.figures = m.simulatedFigures(result, scale)
		if r.Messages.Basis != exact {
			r.Messages = estimate(result.Messages, 1, math.Inf(1))
		}
	case p.ranked == nil && r.Asymptotic != nil && nearLimit(sys):
		r.figures = *r.Asymptotic
	case p.ranked == nil:
		none := quantity{Basis: unknown}
		r.figures = figures{none, none, percentile{m.percentile, none}, none}
	}
	return r, nil
}

// nearLimit reports whether asymptotic figures can stand in for real ones: with
// Poisson arrivals, and so many servers that a job rarely finds them all busy.
func nearLimit(sys bounds.System) bool {
	return sys.Arrivals.IsPoisson() && centralQueueLaw(sys.Servers, sys.Load).waitProbability < 0.01
}

func (m meter) limit(model fluid.Model, scale float64) (*figures, error) {
	eq, err := model.FixedPoint()
	if err != nil {
		return nil, err
	}
	t, err := eq.Percentile(m.percentile)
	if err != nil {
		return nil, err
	}
	return &figures{
		Delay:           point(asymptotic, eq.Delay*scale),
		WaitingTime:     point(asymptotic, eq.Waiting*scale),
		Percentile:      percentile{m.percentile, point(asymptotic, t*scale)},
		WaitProbability: point(asymptotic, eq.WaitProbability),
	}, nil
}

// prove fills r with brackets, and reports whether they need no simulation.
func (m meter) prove(ctx context.Context, r *row, sys bounds.System, sc *param.Scenario) (narrow bool, err error) {
	result, err := bounds.Solve(ctx, sys, &bounds.Settings{
		Budget: m.budget, MaxMemory: sc.Spec.Memory(1), Percentiles: []float64{m.percentile}, TailLength: 1,
	})
	if err != nil {
		return false, param.Explain(err)
	}
	basis, scale := proven, sc.Spec.ExactScale()
	if !result.Certified {
		basis = uncertified
	}
	wait := record.Waiting(result.Delay)
	r.figures = figures{
		Delay:           bracket(basis, result.Delay, scale),
		WaitingTime:     bracket(basis, wait, scale),
		Percentile:      percentile{m.percentile, bracket(basis, result.Percentiles[0].Delay, scale)},
		WaitProbability: bracket(basis, result.WaitProbability, rational.Int(1)),
	}
	narrow = true
	for _, i := range []bounds.Interval{wait, result.Percentiles[0].Delay, result.WaitProbability} {
		// A simulation cannot see what befalls fewer than one job in a run.
		narrow = narrow && i.Upper-i.Lower <= wide*i.Lower+1/float64(m.jobs)
	}
	return narrow, ctx.Err()
}

// simulate returns nil, and warns, if the run cannot be trusted.
func (m meter) simulate(ctx context.Context, r *row, p policy, sys bounds.System) (*sim.Result, error) {
	const short = "Some figures were not simulated: this load and size need more --jobs."
	// The queues forget their start in about ρN·delay/(1−ρ) arrivals.
	hopeless := func(delay float64) bool {
		return float64(m.jobs) < 20*sys.Load*float64(sys.Servers)*delay/(1-sys.Load)
	}
	// No policy beats one central queue, so that judges a run before it starts.
	if hopeless(1 + centralQueueLaw(sys.Servers, sys.Load).wait) {
		r.Warnings = append(r.Warnings, short)
		return nil, nil
	}
	system := sim.System{Servers: sys.Servers, Load: sys.Load, Policy: p.sim}
	if !sys.Arrivals.IsPoisson() {
		d0, d1 := sys.Arrivals.Rates()
		system.Arrivals = sim.MAP{D0: d0, D1: d1}
	}
	result, err := sim.Run(ctx, system, &sim.Settings{Jobs: m.jobs, Seed: m.seed, Percentiles: []float64{m.percentile}})
	var refused *sim.InputError
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.As(err, &refused):
		r.Warnings = append(r.Warnings, fmt.Sprintf("Some figures were not simulated: the simulator needs %s %s.", refused.Field, refused.Allowed))
		return nil, nil
	case errors.Is(err, sim.ErrBacklog) || err == nil && hopeless(result.Delay.Mean):
		r.Warnings = append(r.Warnings, short)
		return nil, nil
	case err != nil:
		return nil, err
	case result.TooShort:
		r.Warnings = append(r.Warnings, "Some simulations were too short for their load, so their intervals may be too narrow: give more --jobs.")
	default:
		r.Warnings = append(r.Warnings, result.Warnings...)
	}
	return result, nil
}

func (m meter) simulatedFigures(result *sim.Result, scale float64) figures {
	return figures{
		Delay:           estimate(result.Delay, scale, math.Inf(1)),
		WaitingTime:     estimate(result.Wait, scale, math.Inf(1)),
		Percentile:      percentile{m.percentile, estimate(result.Percentiles[0].Delay, scale, math.Inf(1))},
		WaitProbability: estimate(result.WaitProbability, 1, 1),
	}
}
