package record

import (
	"context"
	"errors"
	"fmt"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Without --jobs, a system is simulated to this share of its mean delay, or for this many jobs.
const (
	simulationError = 0.01
	simulationLimit = 100_000_000
)

// Estimate is a simulated value. Mean ± HalfWidth is its 95 % confidence interval.
type Estimate struct {
	Mean      output.Number `json:"mean"`
	HalfWidth output.Number `json:"half_width"`
}

func (e Estimate) String() string {
	return output.Near(float64(e.Mean), 5) + " ± " + output.Up(float64(e.HalfWidth), 2)
}

// Scaled returns e multiplied by a factor, such as the unit of time.
func Scaled(e sim.Estimate, by float64) Estimate {
	return Estimate{output.Number(e.Mean * by), output.Number(e.HalfWidth * by)}
}

// Simulated holds estimates under the keys that Bounds has for brackets. Its own
// Estimate is that of the mean delay.
type Simulated struct {
	Estimate
	Jobs            int64                 `json:"jobs"`
	WaitingTime     Estimate              `json:"waiting_time"`
	Loss            Estimate              `json:"loss"`
	Throughput      Estimate              `json:"throughput"`
	Classes         []Class[Estimate]     `json:"classes,omitempty"`
	Percentiles     []SimulatedPercentile `json:"percentiles,omitempty"`
	WaitProbability Estimate              `json:"wait_probability"`
	Tail            []Estimate            `json:"tail,omitempty"`
}

// SimulatedPercentile estimates the delay that P percent of jobs do not exceed.
type SimulatedPercentile struct {
	P float64 `json:"p"`
	Estimate
}

// Answer is Solve, but it simulates a system that gets no finite bracket, and
// with always any other system too.
func Answer(ctx context.Context, sc *param.Scenario, adjust func(*bounds.Settings), always bool) (*Record, error) {
	r, err := Solve(ctx, sc, adjust)
	switch {
	case errors.Is(err, param.ErrUnprovable):
		if err := sc.CheckThreshold(); err != nil {
			return nil, err
		}
		r = &Record{Input: NewInput(sc), Warnings: append([]string{}, sc.Warnings...)}
		r.addEstimates(*sc)
		return r, r.simulate(ctx, sc)
	case err == nil && (always || !r.Bounded()):
		if err := r.simulate(ctx, sc); err != nil { // the bracket stands without it
			r.Warnings = append(r.Warnings, fmt.Sprintf("The simulation gave no result (%v).", err))
		}
	}
	return r, err
}

func (r *Record) simulate(ctx context.Context, sc *param.Scenario) error {
	ctx, cancel := sc.Spec.WithTimeout(ctx)
	defer cancel()
	m, err := sc.Simulation()
	if err != nil {
		return err
	}
	goal := simulationError
	if r.Bounds == nil && sc.Spec.Tolerance > 0 {
		goal, m.Settings.RelativeError = sc.Spec.Tolerance, sc.Spec.Tolerance
	}
	if m.Settings.Jobs == 0 {
		m.Settings.Jobs, m.Settings.RelativeError = simulationLimit, goal
	}
	// Beside a bracket stands the process that it is for, which for a trace is the fit.
	if sys, _, _ := sc.Engine(); r.Bounded() && !sys.Arrivals.IsPoisson() {
		d0, d1 := sys.Arrivals.Rates()
		m.System.Arrivals = sim.MAP{D0: d0, D1: d1}
	}
	result, err := m.Run(ctx)
	if errors.Is(err, context.DeadlineExceeded) {
		return errors.New("--timeout ended the simulation before it had an estimate")
	} else if err != nil {
		return err
	}
	r.Simulated = newSimulated(sc, result)
	r.Warnings = append(append(r.Warnings, m.Warnings...), result.Warnings...)
	if sc.Spec.Lossy() && result.Loss.Mean*float64(result.Jobs) < 100 {
		r.Warnings = append(r.Warnings, "Too few simulated jobs were lost to estimate the loss; give more --jobs.")
	}
	if !r.Bounded() {
		r.Basis = BasisSimulated
	}
	switch {
	case r.Bounds != nil:
	case result.Stopped:
		r.Status = bounds.Stopped.String()
	case result.TooShort || result.Delay.HalfWidth > goal*result.Delay.Mean:
		r.Status = bounds.BudgetSpent.String()
	default:
		r.Status = bounds.Converged.String()
	}
	return nil
}

func newSimulated(sc *param.Scenario, result *sim.Result) *Simulated {
	unit := sc.Spec.Scale()
	s := &Simulated{
		Estimate: Scaled(result.Delay, unit), Jobs: result.Jobs, WaitingTime: Scaled(result.Wait, unit),
		Loss: Scaled(result.Loss, 1), Throughput: Scaled(result.Throughput, 1/unit), WaitProbability: Scaled(result.WaitProbability, 1),
	}
	for _, c := range result.Classes {
		s.Classes = append(s.Classes, Class[Estimate]{c.Count, c.Speed, Scaled(c.Share, 1), Scaled(c.Utilization, 1), Scaled(c.Delay, unit)})
	}
	for _, p := range result.Percentiles {
		s.Percentiles = append(s.Percentiles, SimulatedPercentile{p.P, Scaled(p.Delay, unit)})
	}
	if k := sc.Spec.Tail; k > 0 {
		s.Tail = make([]Estimate, k+1)
		for i, share := range result.Tail[:min(k+1, len(result.Tail))] {
			s.Tail[i] = Scaled(share, 1)
		}
	}
	return s
}

// Percentile returns the estimate of percentile p, or nil.
func (s *Simulated) Percentile(p float64) *Estimate {
	for i := range s.Percentiles {
		if s.Percentiles[i].P == p {
			return &s.Percentiles[i].Estimate
		}
	}
	return nil
}
