package planner

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const (
	// defaultJobs is the longest run for one candidate, and leastJobs the shortest,
	// so that a clear verdict still comes with a useful figure.
	defaultJobs, leastJobs = 1e7, 2e5
	// From largePool workers on, the longest run grows with them, up to tenfold.
	largePool = 500
	// A run with fewer than jobsForEachWorker cannot get past its start.
	jobsForEachWorker = 100
	// risk is the chance of a wrong verdict on one candidate, over all looks and targets.
	risk = 0.01
	// A share counts as small enough only once the limit would have allowed
	// leastEvents jobs: losses and long delays come in bursts.
	leastEvents = 100
	// A run that is too short for its load errs low, and has no interval to trust.
	// It counts only as a miss, and only by this factor.
	clearMiss = 3
)

// Estimate is a simulated figure, with the half-width of its confidence interval.
type Estimate = record.Replayed

// Simulation is what a run showed of a candidate, in the user's unit.
type Simulation struct {
	Input           record.Input `json:"input"`
	Delay           Estimate     `json:"delay"`
	WaitingTime     Estimate     `json:"waiting_time"`
	Loss            Estimate     `json:"loss"`
	Percentiles     []Estimate   `json:"percentiles,omitempty"`
	WaitPercentiles []Estimate   `json:"wait_percentiles,omitempty"`
	Confidence      float64      `json:"confidence"`
	Jobs            int64        `json:"jobs"`

	verdict  plan.Verdict
	effort   float64
	warnings []string
	excess   bounds.Interval
}

// run simulates for about that many jobs, or until the confidence intervals clear the targets.
func (s *Simulation) run(ctx context.Context, sc *param.Scenario, m *param.Simulation, jobs float64, replay bool, targets []target) (err error) {
	// A candidate may get two runs. A replay is looked at once, and any other each time that it has doubled.
	looks := 2.0
	if !replay {
		looks *= 2 + max(0, math.Log2(jobs/leastJobs))
	}
	m.Settings.Jobs, m.Settings.Confidence = int64(max(jobs, 100)), 1-risk/looks/float64(len(targets))
	m.Settings.Until = func(r *sim.Result) bool {
		var look Simulation
		look.read(r, sc.Spec.Scale(), targets)
		return r.Jobs >= leastJobs && look.verdict != plan.Undecided
	}
	var r *sim.Result
	if replay {
		r, err = m.Replay(ctx, jobs)
	} else {
		r, err = runInTime(ctx, m, sc.TooFewJobs(jobs/10, 1)) // the simulator trusts only ten times that
	}
	if err == nil && !r.Stopped {
		s.read(r, sc.Spec.Scale(), targets)
		s.Input, s.warnings = record.NewInput(sc), m.Warnings
	}
	return err
}

// runInTime gives up on a pool that is so near its limit that it takes longer to
// warm up than the run may last. A short run from empty then shows if it is far off.
func runInTime(ctx context.Context, m *param.Simulation, hopeless bool) (r *sim.Result, err error) {
	warm, giveUp := context.WithCancel(ctx)
	defer giveUp()
	jobs := m.Settings.Jobs
	m.Settings.Progress = func(done, _ int64) {
		if done > 2*jobs+leastJobs {
			giveUp()
		}
	}
	if !hopeless {
		r, err = m.Run(warm)
	}
	if hopeless || warm.Err() != nil && ctx.Err() == nil {
		m.Settings.Warmup, m.Settings.Until, m.Settings.Jobs = sim.NoWarmup, nil, max(jobs/4, 100)
		if r, err = m.Run(ctx); err == nil {
			r.TooShort = true
		}
	}
	return r, err
}

func (s *Simulation) read(r *sim.Result, scale float64, targets []target) {
	scaled := func(p float64, e sim.Estimate, scale float64) Estimate {
		return Estimate{P: p, Estimate: record.Scaled(e, scale)}
	}
	s.Delay, s.WaitingTime, s.Loss = scaled(0, r.Delay, scale), scaled(0, r.Wait, scale), scaled(0, r.Loss, 1)
	for _, p := range r.Percentiles {
		s.Percentiles, s.WaitPercentiles = []Estimate{scaled(p.P, p.Delay, scale)}, []Estimate{scaled(p.P, p.Wait, scale)}
	}
	s.Confidence, s.Jobs, s.verdict = r.Confidence, r.Jobs, plan.Meets
	for _, t := range targets {
		e, limit, share := s.of(t), output.Number(t.limit.Float()), 1-t.Percentile/100
		if t.Quantity == plan.Loss {
			share = t.Max
		}
		meets := e.Mean+e.HalfWidth <= limit && !r.TooShort && share*float64(r.Jobs) >= leastEvents
		misses := e.Mean-e.HalfWidth > limit
		s.excess = bounds.Interval{Lower: max(s.excess.Lower, float64((e.Mean-e.HalfWidth)/limit)), Upper: max(s.excess.Upper, float64((e.Mean+e.HalfWidth)/limit))}
		if r.TooShort {
			misses, s.excess = e.Mean > clearMiss*limit, bounds.Interval{}
		}
		s.verdict = together(s.verdict, meets, misses)
	}
}

// of returns the figure that t limits.
func (s *Simulation) of(t target) Estimate {
	if t.Percentile > 0 {
		return [...][]Estimate{plan.Delay: s.Percentiles, plan.Wait: s.WaitPercentiles}[t.Quantity][0]
	}
	return [...]Estimate{plan.Delay: s.Delay, plan.Wait: s.WaitingTime, plan.Loss: s.Loss}[t.Quantity]
}

// finished returns s if it has figures, and otherwise nil.
func (s *Simulation) finished() *Simulation {
	if s == nil || s.Jobs == 0 {
		return nil
	}
	return s
}
