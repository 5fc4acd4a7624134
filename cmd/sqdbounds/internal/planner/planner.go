// Package planner answers a question of capacity about any system that package
// param describes: by a closed form or proven bounds where it can, and
// otherwise by simulation. The search itself is package bounds/plan.
package planner

import (
	"context"
	"errors"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// What to look for.
const (
	FindLoad    = "rho"
	FindServers = "servers"
	FindChoices = "choices"
)

// What an answer rests on.
const (
	Proven    = "proven"
	Simulated = "simulated"
)

// DefaultStep is the spacing of the loads that are tried.
const DefaultStep = 1e-4

// Request is the question. Only Spec and one target are required.
type Request struct {
	Spec param.Spec
	// Find defaults to whichever of the load and the servers Spec leaves out.
	Find string
	// The targets are as typed, such as "200ms" and "0.1%".
	MaxDelay, MaxWait, MaxLoss string
	// Percentile, if not 0, puts the limits on that percentile of the delay and the wait.
	Percentile float64
	Step       float64
	// Basis, if set, is the only method to use.
	Basis string
}

// planner judges the candidates on one axis against the targets.
type planner struct {
	Request
	axis       *axis
	targets    []target
	describe   func(text string)
	candidates map[int]*candidate
	// simulating is set once a candidate that a proof leaves open is to be simulated,
	// and simulated once any has been.
	simulating, simulated bool
	// failures counts the proofs that settled nothing, and provenAnswer is the
	// boldest candidate that is proven to meet the targets.
	failures, provenAnswer int
	// refusal is why a method could not take some candidate.
	refusal error
}

// Run answers r, and tells progress what it is doing. If ctx or the timeout of
// r.Spec ends first, the report holds what is settled so far.
func Run(ctx context.Context, r Request, progress func(text string)) (*Report, error) {
	p, err := newPlanner(r, progress)
	if err != nil {
		return nil, err
	}
	if reason := p.beyondReach(); reason != "" {
		report := p.newReport()
		report.Status, report.Explanation = plan.Impossible, reason
		return report, nil
	}
	ctx, cancel := r.Spec.WithTimeout(ctx)
	defer cancel()
	advice := p.advise(ctx)
	found, err := p.search(ctx, advice)
	if err != nil {
		return nil, err
	}
	if found.Answer > p.axis.last && found.Miss < p.axis.first && p.refusal != nil {
		return nil, p.refusal
	}
	p.measure(ctx, p.candidates[found.Answer])
	p.measure(ctx, p.candidates[found.Miss])
	return p.report(found, advice), nil
}

func newPlanner(r Request, progress func(string)) (p *planner, err error) {
	if r.Percentile > 0 {
		r.Spec.Percentiles = []float64{r.Percentile}
	}
	hasLoad, hasServers := r.Spec.Given("rho") || r.Spec.HasRate() || r.Spec.Given("population"), r.Spec.Size() > 0
	switch {
	case r.Find != "":
	case hasServers && !hasLoad:
		r.Find = FindLoad
	case !hasServers && (hasLoad || r.Spec.IsTrace()):
		r.Find = FindServers
	default:
		return nil, cli.BadInput(errors.New("--find is missing: it must be rho, servers or choices"))
	}
	p = &planner{Request: r, describe: progress, candidates: map[int]*candidate{}, simulating: r.Basis == Simulated, provenAnswer: math.MaxInt}
	if p.targets, err = r.parseTargets(); err != nil {
		return nil, err
	}
	p.axis, err = p.newAxis()
	return p, err
}

const (
	// wideGap is the distance from the miss to a proven answer, as a share of the
	// answer, beyond which simulation looks for a bolder one.
	wideGap = 0.05
	// Up to manyLoads, as with a step of 0.01, the search can settle every one.
	manyLoads = 200
)

// search proves what it can, and then simulates if much is left open.
func (p *planner) search(ctx context.Context, advice *plan.Result) (plan.Result, error) {
	a, monotone := p.axis, p.monotone()
	// Where loads are too many to judge one by one, the order is assumed, and then disowned.
	problem := plan.Problem{First: a.first, Last: a.last, Guess: a.guess, Monotone: monotone || p.Find == FindLoad && a.last > manyLoads, Judge: p.find}
	if advice != nil {
		if problem.Guess = advice.Answer; advice.Answer > a.last {
			problem.Guess = a.first // a small pool without replacement can beat the limit
		} else if !a.safest.Ranked() { // in the limit, many policies never make a job wait
			problem.Guess = max(problem.Guess, a.guess)
		}
	}
	problem.Stride = a.stride(problem.Guess)
	found, err := plan.Find(ctx, problem)

	open := found.Status == plan.Unknown || found.Status == plan.Gap && math.Abs(a.value(found.Miss)/a.value(found.Answer)-1) > wideGap
	if open && found.Answer-found.Miss > 1 && p.mayFallBack() && !p.simulating && p.failures > 0 {
		p.simulating = true
		if found.Status == plan.Gap {
			problem.Last, problem.Guess = found.Answer, (found.Miss+found.Answer)/2
		}
		var bolder plan.Result
		if bolder, err = plan.Find(ctx, problem); bolder.Answer < found.Answer || found.Status == plan.Unknown {
			found = bolder
		}
	}
	if a.open || problem.Monotone && found.Answer > a.first && (!monotone || p.simulated && p.byLatency()) {
		switch found.Status {
		case plan.Tight:
			found.Status = plan.Gap
		case plan.Impossible:
			found.Status = plan.Unknown
		}
	}
	return found, err
}

// byLatency reports whether a simulation ranks by latency, where a proof counts jobs.
func (p *planner) byLatency() bool {
	return p.Spec.Balancer != nil && p.Spec.Balancer.Name == "linkerd"
}

// mayFallBack reports whether a simulation may stand in for a proof that is too wide.
func (p *planner) mayFallBack() bool { return p.Basis == "" && !p.byLatency() }

// sampling names the parameters under which the orders of docs/planning.md hold.
var sampling = []string{"concurrency", "arrivals", "choices", "replace", "balancer", "fraction"}

// monotone reports whether a safer candidate is proven to do no worse. The
// arguments are in docs/planning.md.
func (p *planner) monotone() bool {
	sc := p.axis.safest
	if _, ok := sc.Erlang(); ok && p.Find != FindChoices {
		return true
	}
	switch {
	case !sc.Ranked() || p.Spec.IsTrace():
		return false
	case p.Find == FindLoad && p.targets[0].Quantity == plan.Loss:
		return p.Spec.Within(append(sampling, "buffer")...)
	}
	return p.Spec.Within(sampling...) && (p.Find == FindLoad || p.Percentile == 0 && (p.Find == FindChoices || p.Spec.HasRate()))
}
