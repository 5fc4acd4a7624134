package validate

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// The suite's chance of a false alarm is shared equally among the most simulated
// intervals that it may use. Run fails if it uses more.
const (
	falseAlarm   = 1e-3
	maxIntervals = 1000
	confidence   = 1 - falseAlarm/maxIntervals
)

// fullFactor is how many times longer simulations run in the full suite.
const fullFactor = 10

// task is a computation and the checks on its result. Tasks run in parallel.
type task struct {
	name, source string
	run          func(*probe) error
}

// solver is bounds.Solve, or a faulty stand-in that the suite has to catch.
type solver func(context.Context, bounds.System, *bounds.Settings) (*bounds.Result, error)

// probe is what a running task computes with and reports to.
type probe struct {
	ctx     context.Context
	options Options
	solver  solver
	group   string
	task    task

	checks          []Check
	runs, intervals int
}

// compare records a check. Its name is the task's, followed by what.
func (p *probe) compare(what string, expected, obtained Range) {
	p.checks = append(p.checks, Check{
		Group: p.group, Name: strings.TrimSuffix(p.task.name+": "+what, ": "), Source: p.task.source,
		Expected: expected, Obtained: obtained, Passed: expected.overlaps(obtained),
	})
}

func (p *probe) solve(sys bounds.System, settings bounds.Settings) (*bounds.Result, error) {
	return p.solver(p.ctx, sys, &settings)
}

func bracket(i bounds.Interval) Range { return Range{i.Lower, i.Upper} }

// simulate runs that many jobs, or fullFactor times as many in the full suite.
// The seed comes from the task's name, so that no task's digits depend on another.
// A run that is too short for its load is an error.
func (p *probe) simulate(sys sim.System, jobs int64, percentiles ...float64) (*sim.Result, error) {
	return p.measure(sys, sim.Settings{Jobs: jobs, Percentiles: percentiles})
}

// measure is simulate with other settings. Without Jobs, it runs as long as the
// load needs.
func (p *probe) measure(sys sim.System, settings sim.Settings) (*sim.Result, error) {
	least := cmp.Or(settings.Jobs, 3e5)
	if p.options.Full {
		least *= fullFactor
	}
	if settings.Jobs > 0 {
		settings.Jobs = least
	} else {
		settings.Until = func(r *sim.Result) bool { return r.Jobs >= least }
	}
	p.runs++
	seed := fnv.New64a()
	fmt.Fprintln(seed, p.options.Seed, p.group, p.task.name, p.runs)
	settings.Seed, settings.Confidence = seed.Sum64(), confidence
	res, err := sim.Run(p.ctx, sys, &settings)
	if err == nil && res.TooShort {
		err = fmt.Errorf("%d jobs: %s", settings.Jobs, strings.Join(res.Warnings, " "))
	}
	return res, err
}

// interval returns a simulated estimate's range, and counts it against maxIntervals.
func (p *probe) interval(e sim.Estimate) Range {
	p.intervals++
	return within(e.Mean, e.HalfWidth)
}
