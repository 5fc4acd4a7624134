package planner

import (
	"cmp"
	"context"
	"errors"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/erlang"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// candidate is what is known about one point of the axis.
type candidate struct {
	scenario *param.Scenario
	// proof and simulation are of the model, which for a trace is its fit.
	// replay is of the trace itself.
	proof              *Proof
	simulation, replay *Simulation
	// unstable is what it rests on that the queues grow without end, or "".
	unstable string
	// unprovable means that only the simulator models it.
	unprovable bool
}

// Proof is a candidate's proven brackets.
type Proof struct {
	Input record.Input `json:"input"`
	// Interval is that of the first target.
	record.Interval
	Certified bool                       `json:"certified"`
	Targets   map[string]record.Interval `json:"targets"`

	verdict    plan.Verdict
	effort     float64
	closedForm bool
	excess     bounds.Interval
}

// verdict returns what the evidence says, and the basis of that.
func (c *candidate) verdict() (v plan.Verdict, basis string) {
	switch {
	case c.unstable != "":
		return plan.Misses, c.unstable
	case c.proof != nil && c.proof.verdict != plan.Undecided:
		v, basis = c.proof.verdict, Proven
	case c.simulation != nil:
		v, basis = c.simulation.verdict, Simulated
	case c.unprovable && c.replay != nil:
		v, basis = plan.Meets, Simulated // there is no fit to hold it back
	}
	if c.replay != nil && v != plan.Misses && c.replay.verdict != plan.Meets {
		return c.replay.verdict, Simulated
	}
	return v, basis
}

const (
	// maxFailures is how many proofs may settle nothing, while none has given an
	// answer, before simulation takes over.
	maxFailures = 4
	// briefEffort is the most that a proof gets where simulation can stand in for it.
	briefEffort = 1.0 / 8
	// roughGap is narrow enough for a bracket that is only shown.
	roughGap = 0.1
	// In pools of these sizes, a narrower mean than quickGap does nothing for a percentile
	// whose share of late jobs was bracketed that well.
	quickFrom, quickTo, quickGap = 50, 200, 0.01
)

// find is the judge of the search. It adds the figures that guide it.
func (p *planner) find(ctx context.Context, point int, effort float64) (f plan.Finding, err error) {
	f.Verdict, err = p.judge(ctx, point, effort)
	if c := p.candidates[point]; c != nil && c.simulation.finished() != nil {
		f.Excess = c.simulation.excess
	} else if c != nil && c.proof != nil && c.proof.verdict == f.Verdict {
		f.Excess = c.proof.excess
	}
	return f, err
}

func (p *planner) judge(ctx context.Context, point int, effort float64) (plan.Verdict, error) {
	c := p.candidates[point]
	if c == nil {
		sc, err := p.axis.at(point)
		if errors.Is(err, param.ErrOverloaded) && !p.axis.open {
			p.candidates[point] = &candidate{unstable: Proven}
			return plan.Misses, nil
		} else if err != nil {
			return plan.Undecided, nil // as when its load rounds to 1
		}
		c = &candidate{scenario: sc}
	}
	// A trace is fitted anew for each candidate, which is never immediate.
	replays := p.Spec.Recorded()
	if v, _ := c.verdict(); v != plan.Undecided || replays && effort == 0 {
		return v, nil
	}
	p.candidates[point] = c
	p.describe("trying " + p.axis.name(p.axis.value(point)))
	simulating := p.simulating || replays && p.mayFallBack()

	err := p.prove(ctx, c, effort, simulating)
	if errors.Is(err, param.ErrUnstable) {
		c.unstable, err = Proven, nil
	} else if errors.Is(err, param.ErrUnprovable) && p.Basis == Proven {
		p.refusal = cmp.Or(p.refusal, err)
		return plan.Undecided, nil
	} else if errors.Is(err, param.ErrUnprovable) {
		c.unprovable, err = true, nil
	}
	if err == nil && replays && c.unstable == "" {
		err = p.simulate(ctx, c, &c.replay, effort, false)
	}
	if v, _ := c.verdict(); err == nil && v == plan.Undecided && effort > 0 && (c.proof == nil || c.proof.verdict == plan.Undecided) {
		if c.unprovable && !replays || !c.unprovable && simulating {
			err = p.simulate(ctx, c, &c.simulation, effort, p.Spec.IsTrace())
		} else if p.failures++; p.failures >= maxFailures && p.provenAnswer > p.axis.last {
			p.simulating = p.mayFallBack()
		}
	}
	v, basis := c.verdict()
	if v == plan.Meets && basis == Proven {
		p.provenAnswer = min(p.provenAnswer, point)
	}
	return v, err
}

// prove narrows c.proof, unless it is decided or has had that effort.
func (p *planner) prove(ctx context.Context, c *candidate, effort float64, brief bool) error {
	if brief {
		effort = min(effort, briefEffort)
	}
	if c.unprovable || c.proof != nil && (c.proof.verdict != plan.Undecided || c.proof.effort >= effort) {
		return nil
	}
	proof := &Proof{Input: record.NewInput(c.scenario), Certified: true, Targets: map[string]record.Interval{}, effort: effort}
	if q, ok := c.scenario.Erlang(); ok && p.Basis != Simulated {
		c.proof = proof.byErlang(q, p.targets)
		return nil
	}
	sys, settings, err := c.scenario.Engine()
	if err != nil || p.Basis == Simulated {
		return err
	}
	var targets []plan.Target
	for _, t := range p.targets {
		targets = append(targets, t.Target)
	}
	settings.Percentiles = nil // the share of jobs beyond the limit decides, and costs less
	finding, err := plan.Prove(ctx, sys, settings, effort, targets...)
	if err != nil {
		return c.scenario.Explain(err)
	}
	for i, t := range p.targets {
		b := finding.Brackets[i]
		bracket := record.Scale(b, t.scale)
		if t.Percentile > 0 && b.Upper == t.Max { // the limit as typed, not as rounded
			bracket.Upper = output.Number(t.limit.Above())
		} else if t.Percentile > 0 && b.Lower == t.Max {
			bracket.Lower = output.Number(t.limit.Below())
		}
		proof.note(t, bracket)
	}
	proof.verdict, proof.excess, c.proof = finding.Verdict, finding.Excess, proof
	return nil
}

func (f *Proof) note(t target, bracket record.Interval) {
	if f.Targets[quantityNames[t.Quantity]] = bracket; len(f.Targets) == 1 {
		f.Interval = bracket
	}
}

// measure brackets the percentile of c's delay, of which a verdict needs only
// the side. It stops once that bracket is clear of the limit too, unless that is out of a quick solve's reach.
func (p *planner) measure(ctx context.Context, c *candidate) {
	t := p.targets[0]
	if c == nil || c.proof == nil || c.proof.closedForm || t.Percentile == 0 || t.Quantity != plan.Delay {
		return
	}
	sys, settings, _ := c.scenario.Engine()
	quick := quickFrom <= sys.Servers && sys.Servers <= quickTo && c.proof.excess.Gap() < quickGap
	if quick {
		settings.Tolerance = quickGap
	}
	settings.Budget = briefEffort * cmp.Or(settings.Budget, 1)
	settings.Progress = func(r *bounds.Result) bool {
		b := r.Percentiles[0].Delay
		return b.Lower <= t.Max && t.Max <= b.Upper && !(quick && c.proof.effort == 1) || b.Gap() > roughGap
	}
	if r, err := bounds.Solve(ctx, sys, settings); err == nil {
		f, b := c.proof, record.Scale(r.Percentiles[0].Delay, t.scale)
		f.Lower, f.Upper = max(f.Lower, b.Lower), min(f.Upper, b.Upper)
		f.Targets[quantityNames[plan.Delay]] = f.Interval
	}
}

// byErlang compares in rationals, so that a mean equal to its limit meets it.
func (f *Proof) byErlang(q erlang.Queue, targets []target) *Proof {
	f.verdict, f.effort, f.closedForm = plan.Meets, 1, true
	for _, t := range targets {
		var b erlang.Bracket // of the loss
		switch {
		case t.Quantity == plan.Delay && t.Percentile > 0:
			b = q.DelayPercentile(t.Percentile)
		case t.Quantity == plan.Delay:
			b = q.Delay()
		case t.Quantity == plan.Wait && t.Percentile > 0:
			b = q.WaitPercentile(t.Percentile)
		case t.Quantity == plan.Wait:
			b = q.Wait()
		}
		lower, upper := b.Lower.Mul(t.scale), b.Upper.Mul(t.scale)
		f.note(t, record.Interval{Lower: output.Number(lower.Below()), Upper: output.Number(upper.Above())})
		f.verdict = together(f.verdict, upper.Cmp(t.limit) <= 0, lower.Cmp(t.limit) > 0)
	}
	return f
}

// together adds one more target to the verdict on those before it.
func together(v plan.Verdict, meets, misses bool) plan.Verdict {
	switch {
	case misses:
		return plan.Misses
	case !meets && v == plan.Meets:
		return plan.Undecided
	}
	return v
}

// jobs returns the longest run for one candidate, which grows with the pool that is expected.
func (p *planner) jobs() float64 {
	servers := p.axis.safest.Servers
	if p.Find == FindServers {
		servers = p.axis.guess
	}
	size := float64(servers) * float64(max(1, p.Spec.Concurrency)) / largePool
	return cmp.Or(float64(p.Spec.Jobs), defaultJobs*min(max(1, size), 10)*cmp.Or(p.Spec.Budget, 1))
}

// simulate fills in *into, by the fit if fitted is set.
func (p *planner) simulate(ctx context.Context, c *candidate, into **Simulation, effort float64, fitted bool) error {
	jobs := effort * p.jobs()
	if s := *into; s != nil && (s.verdict != plan.Undecided || s.effort >= effort) {
		return nil
	}
	*into = &Simulation{effort: effort}
	if float64(c.scenario.Servers)*float64(max(1, p.Spec.Concurrency))*jobsForEachWorker > jobs {
		return nil
	}
	m, err := c.scenario.Simulation()
	p.simulated = true
	if err == nil && fitted {
		sys, _, _ := c.scenario.Engine()
		if m.System.Arrivals = nil; !sys.Arrivals.IsPoisson() {
			d0, d1 := sys.Arrivals.Rates()
			m.System.Arrivals = sim.MAP{D0: d0, D1: d1}
		}
	}
	if err == nil {
		err = (*into).run(ctx, c.scenario, m, min(jobs, sim.MaxJobs), into == &c.replay, p.targets)
	}
	switch {
	case errors.Is(err, param.ErrUnstable):
		c.unstable = Proven
	case errors.Is(err, sim.ErrBacklog):
		c.unstable = Simulated
	case err != nil && ctx.Err() == nil:
		p.refusal = cmp.Or(p.refusal, err) // a grid, say, takes only some numbers of servers
	}
	return nil
}
