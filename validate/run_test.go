package validate

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// These groups are the tests of the simulator's policies and systems. The whole
// suite is too long for a unit test; "sqdbounds validate" runs it.
func TestSimulatorGroups(t *testing.T) {
	report, err := Run(t.Context(), &Options{Groups: []string{"closed-forms", "exact-chains", "simulated-pools"}})
	if err != nil || report.Passed == 0 {
		t.Fatalf("%+v, %v", report, err)
	}
	for _, c := range report.Checks {
		if !c.Passed {
			t.Errorf("%+v", c)
		}
	}
}

// runTask runs the one task of the quick suite that has that group and name.
func runTask(t *testing.T, groupName, taskName string, solve solver) *Report {
	t.Helper()
	tasks := groups[slices.Index(Groups(), groupName)].tasks(false)
	i := slices.IndexFunc(tasks, func(k task) bool { return k.name == taskName })
	if i < 0 {
		t.Fatalf("%s has no task %q", groupName, taskName)
	}
	report, err := runProbes([]*probe{{ctx: t.Context(), solver: solve, group: groupName, task: tasks[i]}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// spoiled is the real solver with a fault in its result.
func spoiled(fault func(*bounds.Result)) solver {
	return func(ctx context.Context, sys bounds.System, settings *bounds.Settings) (*bounds.Result, error) {
		res, err := bounds.Solve(ctx, sys, settings)
		if err == nil {
			fault(res)
		}
		return res, err
	}
}

func scale(i *bounds.Interval, by float64) { i.Lower, i.Upper = i.Lower*by, i.Upper*by }

func TestWrongBoundsFail(t *testing.T) {
	const small, light = "N=2 d=2 ρ=0.9", "N=5 d=2 ρ=0.5"
	for _, c := range []struct {
		group, task, check string
		fault              func(*bounds.Result)
	}{
		{"known-delays", small, "delay", func(r *bounds.Result) { scale(&r.Delay, 1+1e-5) }},
		{"known-delays", small, "delay", func(r *bounds.Result) { scale(&r.Delay, 1-1e-5) }},
		{"known-delays", small, "gap", func(r *bounds.Result) { r.Delay = bounds.Interval{Lower: 1, Upper: 10} }},
		{"threshold-chains", "N=3 d=2 ρ=0.5, T=2", "lower chain", func(r *bounds.Result) { r.Threshold.Lower *= 1 + 1e-7 }},
		{"threshold-chains", "N=3 d=2 ρ=0.9, T=2", "upper chain", func(r *bounds.Result) { r.Threshold.Upper = 50 }},
		{"real-pools", "2x1,2x0.5 d=2 ρ=0.7", "class 1, share", func(r *bounds.Result) { scale(&r.Classes[0].Share, 1.02) }},
		{"widths", "10x1 d=2 ρ=0.9, budget 0.05", "gap of the delay", func(r *bounds.Result) { r.Delay.Upper *= 1.1 }},
		{"grid", light, "delay", func(r *bounds.Result) { scale(&r.Delay, 1.01) }},
		{"grid", light, "delay", func(r *bounds.Result) { r.Delay.Lower, r.Delay.Upper = r.Delay.Upper, r.Delay.Lower }},
		{"grid", light, "delay", func(r *bounds.Result) { r.Delay.Upper = math.NaN() }},
		{"grid", light, "percentile 99", func(r *bounds.Result) { r.Percentiles = nil }},
		{"grid", light, "waiting probability", func(r *bounds.Result) { scale(&r.WaitProbability, 0.95) }},
	} {
		var failed []string
		for _, check := range runTask(t, c.group, c.task, spoiled(c.fault)).Checks {
			if !check.Passed {
				failed = append(failed, check.Name)
			}
		}
		if want := c.task + ": " + c.check; !slices.Equal(failed, []string{want}) {
			t.Errorf("%q failed, want only %q", failed, want)
		}
	}
}

func TestBracketForPoissonFailsOnBurstyArrivals(t *testing.T) {
	const name = "N=3 d=2 ρ=0.6, Markov-modulated arrivals"
	if report := runTask(t, "bursty", name, bounds.Solve); report.Failed > 0 {
		t.Errorf("the true bracket fails: %+v", report)
	}
	report := runTask(t, "bursty", name, func(ctx context.Context, sys bounds.System, settings *bounds.Settings) (*bounds.Result, error) {
		sys.Arrivals = bounds.Arrivals{}
		return bounds.Solve(ctx, sys, settings)
	})
	if report.Passed > 0 {
		t.Errorf("the wrong bracket passes: %+v", report)
	}
}

// Each feature of a real server must show in the seeded pools.
func TestBracketForAnotherPoolFails(t *testing.T) {
	for name, forget := range map[string]func(*bounds.System){
		"workers":  func(s *bounds.System) { s.Concurrency = 0 },
		"service":  func(s *bounds.System) { s.Service = bounds.Service{} },
		"arrivals": func(s *bounds.System) { s.Arrivals = bounds.Arrivals{} },
		"sampling": func(s *bounds.System) { s.Replace = true },
	} {
		caught := slices.ContainsFunc(smallPoolTasks(false), func(k task) bool {
			return runTask(t, "small-pools", k.name, func(ctx context.Context, sys bounds.System, settings *bounds.Settings) (*bounds.Result, error) {
				forget(&sys)
				return bounds.Solve(ctx, sys, settings)
			}).Failed > 0
		})
		if !caught {
			t.Errorf("a solver that ignores the %s passes", name)
		}
	}
}

func TestSolverErrorIsAFailedCheck(t *testing.T) {
	broken := errors.New("broken")
	report, err := runSuite(t.Context(), Options{Groups: []string{"grid"}}, func(context.Context, bounds.System, *bounds.Settings) (*bounds.Result, error) {
		return nil, broken
	})
	if err != nil || report.Passed != 0 || report.Failed != len(gridTasks(false)) || report.Checks[0].Err != broken {
		t.Errorf("%+v, %v", report, err)
	}
}

// Seeds come from names, so two tasks of one name would not be independent.
func TestTasksHaveTheirOwnNames(t *testing.T) {
	for _, g := range groups {
		for _, full := range []bool{false, true} {
			seen := map[string]bool{}
			for _, k := range g.tasks(full) {
				if seen[k.name] || k.source == "" {
					t.Errorf("%s: %q is repeated or has no source", g.name, k.name)
				}
				seen[k.name] = true
			}
		}
	}
}

func TestTooManyIntervals(t *testing.T) {
	greedy := task{run: func(p *probe) error {
		for range maxIntervals + 1 {
			p.interval(sim.Estimate{})
		}
		return nil
	}}
	if _, err := runProbes([]*probe{{ctx: t.Context(), task: greedy}}, nil); err == nil {
		t.Error("no error")
	}
}

func TestUnknownGroup(t *testing.T) {
	if _, err := Run(t.Context(), &Options{Groups: []string{"gird"}}); err == nil || !strings.Contains(err.Error(), "grid") {
		t.Errorf("got %v", err)
	}
}

func TestStop(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	report, err := Run(ctx, &Options{Progress: func(int, int) { cancel() }})
	if !errors.Is(err, context.Canceled) || report.Passed == 0 || report.Failed != 0 {
		t.Errorf("%+v, %v", report, err)
	}
}
