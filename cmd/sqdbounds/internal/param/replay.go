package param

import (
	"cmp"
	"context"
	"math"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const (
	// A replay is some independent runs, fewer for a long trace. Each goes round
	// the trace a whole number of times, so that only the random draws set them apart.
	replayRuns, longReplayRuns = 6, 3
	longTrace                  = 2_000_000
	// A run lasts for at least so many service times, within reason.
	leastServiceTimes = 100
)

// Replay simulates the files of m for at least that many jobs. Of the result it
// fills in the delay, the wait, its probability, the loss, the
// percentiles, the messages and the counts.
func (m *Simulation) Replay(ctx context.Context, jobs float64) (*sim.Result, error) {
	pass, runs := 1.0, make([]*sim.Result, replayRuns)
	if trace, ok := m.System.Arrivals.(sim.Trace); ok {
		if pass = float64(len(trace.Gaps)); pass > longTrace {
			runs = runs[:longReplayRuns]
		}
	}
	jobs = max(jobs/replayRuns, min(leastServiceTimes*m.scenario.Capacity().Float(), longTrace))
	group, ctx := errgroup.WithContext(ctx)
	for i := range runs {
		group.Go(func() (err error) {
			runs[i], err = sim.Run(ctx, m.System, &sim.Settings{
				Jobs: int64(pass * math.Ceil(jobs/pass)), Warmup: int64(min(max(pass, jobs/2), longTrace)), Replications: 1,
				Seed: m.Settings.Seed + uint64(i), Percentiles: m.Settings.Percentiles,
			})
			if err == nil && runs[i].Stopped {
				err = ctx.Err()
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, m.Explain(err)
	}
	r := &sim.Result{Jobs: runs[0].Jobs * int64(len(runs)), Replications: len(runs), Confidence: cmp.Or(m.Settings.Confidence, 0.95)}
	across := func(of func(*sim.Result) sim.Estimate) sim.Estimate {
		var values []float64
		for _, run := range runs {
			values = append(values, of(run).Mean)
		}
		n := float64(len(runs))
		mean, deviation := stat.MeanStdDev(values, nil)
		return sim.Estimate{Mean: mean, HalfWidth: distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile((1+r.Confidence)/2) * deviation / math.Sqrt(n)}
	}
	r.Delay = across(func(r *sim.Result) sim.Estimate { return r.Delay })
	r.Wait = across(func(r *sim.Result) sim.Estimate { return r.Wait })
	r.WaitProbability = across(func(r *sim.Result) sim.Estimate { return r.WaitProbability })
	r.Messages = across(func(r *sim.Result) sim.Estimate { return r.Messages })
	r.Loss = across(func(r *sim.Result) sim.Estimate { return r.Loss })
	for i, p := range runs[0].Percentiles {
		p.Delay = across(func(r *sim.Result) sim.Estimate { return r.Percentiles[i].Delay })
		p.Wait = across(func(r *sim.Result) sim.Estimate { return r.Percentiles[i].Wait })
		r.Percentiles = append(r.Percentiles, p)
	}
	r.TooShort = m.scenario.TooFewJobs(float64(runs[0].Jobs), r.Delay.Mean)
	return r, nil
}

// TooFewJobs reports whether a run of that many jobs cannot show a mean delay of
// that many service times: unlimited queues forget their start in about
// ρN·delay/(1−ρ) arrivals.
func (sc *Scenario) TooFewJobs(jobs, delay float64) bool {
	load := sc.Load.Float()
	return !sc.Spec.Lossy() && jobs < 20*load*sc.Capacity().Float()*delay/(1-load)
}
