package comparecmd

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/erlang"
	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// wide is the relative width from which a bracket gets a simulation beside it.
const wide = 0.05

// meter holds the settings that all the rows share.
type meter struct {
	percentile float64
	budget     float64
	jobs       int64
}

// measure fills in the figures of r, by the firmest method that applies.
func (m meter) measure(ctx context.Context, r *row) error {
	sc, none := r.scenario, quantity{Basis: unknown}
	// A limit that cannot be had leaves its column empty.
	r.Asymptotic, _ = m.limit(r)
	var ok bool
	if r.figures, ok = closedForm(sc, m.percentile); ok {
		return nil
	}
	r.figures = figures{Delay: none, WaitingTime: none, Percentile: percentile{m.percentile, none}, WaitProbability: none}
	enough, err := m.prove(ctx, r)
	var result *sim.Result
	if err == nil && !enough {
		result, err = m.simulate(ctx, r)
	}
	switch proved := r.Delay.Basis == proven; {
	case errors.Is(err, param.ErrUnstable):
		_, reason, _ := strings.Cut(err.Error(), param.ErrUnstable.Error())
		r.Delay.Basis, r.Asymptotic, r.Warnings = unstable, nil, append(r.Warnings, r.Name+" is unstable"+reason+".")
		return nil
	case result != nil && proved:
		r.Simulated = new(m.simulatedFigures(result, sc.Spec))
	case result != nil:
		r.figures = m.simulatedFigures(result, sc.Spec)
		if r.Messages.Basis != exact {
			r.Messages = estimate(result.Messages, 1, math.Inf(1))
		}
	case !proved && r.Asymptotic != nil && sc.Spec.Within("concurrency") && pooled(sc).Waits.Upper.CmpFloat(0.01) < 0:
		r.figures = *r.Asymptotic // the servers are so many that a job rarely finds them all busy
	}
	return err
}

// pooled returns the queue that all the workers of sc would share. Its load must be below 1.
func pooled(sc *param.Scenario) erlang.Queue {
	workers := min(sc.Capacity().Float(), bounds.MaxServers)
	return erlang.New(int(workers), sc.Load.Mul(rational.Binary(workers)))
}

func (m meter) limit(r *row) (*figures, error) {
	sc := *r.scenario
	sc.Spec.Clear("arrivals")
	if growing[r.Policy] != nil {
		sc.Policy = "jsq"
	}
	model, err := sc.Limit()
	if err != nil {
		return nil, err
	}
	eq, err := model.FixedPoint()
	if err != nil {
		return nil, err
	}
	t, err := eq.Percentile(m.percentile)
	if err != nil {
		return nil, err
	}
	scale := sc.Spec.Scale()
	return &figures{
		Delay:           point(asymptotic, eq.Delay*scale),
		WaitingTime:     point(asymptotic, eq.Waiting*scale),
		Percentile:      percentile{m.percentile, point(asymptotic, t*scale)},
		WaitProbability: point(asymptotic, eq.WaitProbability),
		Loss:            ifLossy(sc.Spec, point(asymptotic, eq.Loss)),
	}, nil
}

func ifLossy(spec param.Spec, loss quantity) *quantity {
	if !spec.Lossy() {
		return nil
	}
	return &loss
}

// prove fills r with brackets where it can, and reports whether they need no simulation.
func (m meter) prove(ctx context.Context, r *row) (enough bool, err error) {
	sys, settings, err := r.scenario.Engine()
	var result *bounds.Result
	if err == nil {
		settings.Budget, settings.TailLength = m.budget, 1
		result, err = bounds.Solve(ctx, sys, settings)
		err = r.scenario.Explain(err)
	}
	if errors.Is(err, param.ErrUnprovable) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	spec := r.scenario.Spec
	r.Warnings = slices.Concat(r.Warnings, r.scenario.FitWarnings())
	r.figures = figures{
		Delay:           bracket(result.Delay, spec.ExactScale()),
		WaitingTime:     bracket(result.Wait, spec.ExactScale()),
		Percentile:      percentile{m.percentile, bracket(result.Percentiles[0].Delay, spec.ExactScale())},
		WaitProbability: bracket(result.WaitProbability, rational.Int(1)),
		Loss:            ifLossy(spec, bracket(result.Loss, rational.Int(1))),
	}
	// The bounds for a trace are those of its fit, so they always get a replay.
	enough = !spec.Recorded()
	for _, i := range []bounds.Interval{result.Wait, result.Loss, result.Percentiles[0].Delay, result.WaitProbability} {
		// A simulation cannot see what befalls fewer than one job in a run.
		enough = enough && i.Upper-i.Lower <= wide*i.Lower+1/float64(m.jobs)
	}
	return enough, ctx.Err()
}

// simulate returns nil, and warns, if the run cannot be trusted.
func (m meter) simulate(ctx context.Context, r *row) (result *sim.Result, err error) {
	const short = "Some figures were not simulated: this load and size need more --jobs."
	sc := r.scenario
	hopeless := func(delay float64) bool { return sc.TooFewJobs(float64(m.jobs), delay) }
	// One central queue is about the best, so that judges a run before it starts.
	if sc.Load.Sign() > 0 && !sc.Spec.Lossy() && hopeless(pooled(sc).Delay().Lower.Float()) {
		r.Warnings = append(r.Warnings, short)
		return nil, nil
	}
	run, err := sc.Simulation()
	if err == nil && sc.Spec.Recorded() {
		result, err = run.Replay(ctx, float64(m.jobs))
	} else if err == nil {
		run.Settings.Jobs = m.jobs
		result, err = run.Run(ctx)
	}
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, param.ErrUnstable):
		return nil, err
	case errors.Is(err, sim.ErrBacklog) || err == nil && hopeless(result.Delay.Mean):
		r.Warnings = append(r.Warnings, short)
		return nil, nil
	case err != nil:
		r.Warnings = append(r.Warnings, r.Name+" was not simulated: "+err.Error()+".")
		return nil, nil
	case result.TooShort:
		r.Warnings = append(r.Warnings, "Some simulations were too short for their load, so their intervals may be too narrow: give more --jobs.")
	default:
		r.Warnings = slices.Concat(r.Warnings, run.Warnings, result.Warnings)
	}
	return result, nil
}

func (m meter) simulatedFigures(result *sim.Result, spec param.Spec) figures {
	scale := spec.Scale()
	return figures{
		Delay:           estimate(result.Delay, scale, math.Inf(1)),
		WaitingTime:     estimate(result.Wait, scale, math.Inf(1)),
		Percentile:      percentile{m.percentile, estimate(result.Percentiles[0].Delay, scale, math.Inf(1))},
		WaitProbability: estimate(result.WaitProbability, 1, 1),
		Loss:            ifLossy(spec, estimate(result.Loss, 1, 1)),
	}
}
