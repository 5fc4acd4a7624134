package sim

import (
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"
)

func mustRun(t testing.TB, sys System, settings Settings) *Result {
	t.Helper()
	res, err := Run(t.Context(), sys, &settings)
	if err != nil {
		t.Fatalf("%+v: %v", sys, err)
	}
	return res
}

func (e Estimate) covers(x float64) bool { return math.Abs(e.Mean-x) <= e.HalfWidth }

func warned(res *Result, text string) bool {
	return strings.Contains(strings.Join(res.Warnings, " "), text)
}

func TestSameDigitsOnAnyNumberOfCores(t *testing.T) {
	for _, sys := range []System{{Servers: 5, Load: 0.6}, {Servers: 5, Load: 0.6, Policy: JIQ{Shares: []float64{2, 1}}}} {
		for _, settings := range []Settings{{Jobs: 200_003}, {RelativeError: 0.01}} {
			settings.Percentiles, settings.Workers = []float64{99}, 1
			one := mustRun(t, sys, settings)
			settings.Workers = 7
			if many := mustRun(t, sys, settings); !reflect.DeepEqual(one, many) || one.Replications < 2 {
				t.Errorf("one worker gives %+v, seven %+v", one, many)
			}
			if settings.Seed++; mustRun(t, sys, settings).Delay == one.Delay {
				t.Error("another seed gives the same digits")
			}
		}
	}
}

func TestRunsExactlyTheJobsAskedFor(t *testing.T) {
	for _, jobs := range []int64{100, 101, 12_345, 300_007} {
		var done, planned int64
		res := mustRun(t, System{Servers: 3, Load: 0.5}, Settings{Jobs: jobs, Progress: func(d, p int64) {
			if d <= done || d > p {
				t.Errorf("progress went from %d to %d of %d", done, d, p)
			}
			done, planned = d, p
		}})
		if all := jobs + res.Warmup*int64(res.Replications); res.Jobs != jobs || done != all || planned != all {
			t.Errorf("asked for %d jobs: measured %d, ran %d of %d", jobs, res.Jobs, done, planned)
		}
	}
}

func TestRelativeError(t *testing.T) {
	sys := System{Servers: 4, Load: 0.8}
	for _, settings := range []Settings{{RelativeError: 0.01}, {RelativeError: 0.01, Warmup: 5000, Replications: 3}} {
		res := mustRun(t, sys, settings)
		if got := res.Delay.HalfWidth / res.Delay.Mean; got > 0.01 || got < 0.004 || res.TooShort {
			t.Errorf("relative error %g after %d jobs: %v", got, res.Jobs, res.Warnings)
		}
	}
	if res := mustRun(t, sys, Settings{RelativeError: 1e-4, Jobs: 100_000}); res.Jobs != 100_000 || !warned(res, "limit of 100000 jobs") {
		t.Errorf("a limit gave %d jobs and %v", res.Jobs, res.Warnings)
	}
}

// A large system starts far from its steady state, and its noise is too small to hide that.
func TestWarmup(t *testing.T) {
	sys, limit := System{Servers: 10_000, Load: 0.9}, 0.0
	for i := 1.0; i < 12; i++ {
		limit += math.Pow(sys.Load, math.Exp2(i)-2)
	}
	if res := mustRun(t, sys, Settings{Jobs: 200_000}); math.Abs(res.Delay.Mean-limit) > 0.1 || warned(res, "warm-up") {
		t.Errorf("automatic: delay %v for the limit %g; %v", res.Delay, limit, res.Warnings)
	}
	if res := mustRun(t, sys, Settings{Jobs: 200_000, Warmup: NoWarmup}); res.Delay.Mean > limit-0.2 || res.Warmup != 0 || !res.TooShort || !warned(res, "warm-up was too short") {
		t.Errorf("none: delay %v; %v", res.Delay, res.Warnings)
	}
}

func TestWarnings(t *testing.T) {
	for text, res := range map[string]*Result{
		"run was too short": mustRun(t, System{Servers: 3, Load: 0.99}, Settings{Jobs: 50_000}),
		"percentile 99.99":  mustRun(t, System{Servers: 3, Load: 0.5}, Settings{Jobs: 50_000, Percentiles: []float64{99.99}}),
		"Pareto":            mustRun(t, System{Servers: 3, Load: 0.5, Service: Pareto{Shape: 2.5}}, Settings{Jobs: 50_000}),
		"had not settled":   mustRun(t, System{Servers: 1, Load: 0.99999, Policy: Random{}}, Settings{Jobs: 1000}),
	} {
		if !warned(res, text) {
			t.Errorf("%q is not among %v", text, res.Warnings)
		}
	}
	if res := mustRun(t, System{Servers: 3, Load: 0.5}, Settings{Jobs: 50_000}); res.Warnings != nil || res.TooShort {
		t.Errorf("a long enough run warns %v", res.Warnings)
	}
}

func TestBacklogIsAnError(t *testing.T) {
	for _, sys := range []System{
		// Both copies run to their end, which doubles the load.
		{Servers: 2, Load: 0.9, Service: Constant{}, Policy: Redundancy{Choices: 2, OnCompletion: true}},
		{Servers: 2, Load: 2, Buffer: 1e9},
	} {
		m, err := newModel(sys)
		if err != nil {
			t.Fatal(err)
		}
		m.backlog = 1000
		r := run{model: m, Settings: Settings{Jobs: DefaultJobs}}
		if err := r.measure(t.Context()); !errors.Is(err, ErrBacklog) {
			t.Errorf("%+v: got %v", sys, err)
		}
	}
}

func TestStop(t *testing.T) {
	sys := System{Servers: 6, Load: 0.5}
	ctx, cancel := context.WithCancel(t.Context())
	res, err := Run(ctx, sys, &Settings{Jobs: MaxJobs, Workers: 1, Confidence: 0.9999, Progress: func(done, _ int64) {
		if done > 1e6 {
			cancel()
		}
	}})
	if err != nil || !res.Stopped || res.Jobs > 2e6 || !res.Delay.covers(1.3015105) {
		t.Errorf("stopped midway: %+v, %v", res, err)
	}
	if _, err := Run(ctx, sys, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("stopped at once: %v", err)
	}
}

func TestMemoryDoesNotGrowWithJobs(t *testing.T) {
	for _, policy := range []Policy{SQ{Choices: 2}, JIQ{}, Redundancy{Choices: 2, OnCompletion: true}} {
		allocated := func(jobs int64) uint64 {
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			mustRun(t, System{Servers: 10, Load: 0.7, Policy: policy}, Settings{Jobs: jobs, Replications: 2})
			runtime.ReadMemStats(&after)
			return after.TotalAlloc - before.TotalAlloc
		}
		if short, long := allocated(20_000), allocated(600_000); long > 2*short {
			t.Errorf("%T: %d bytes, but %d for thirty times the jobs", policy, short, long)
		}
	}
}

func TestUntil(t *testing.T) {
	var looks []int64
	res := mustRun(t, System{Servers: 4, Load: 0.8}, Settings{Until: func(r *Result) bool {
		if looks = append(looks, r.Jobs); r.TooShort {
			t.Errorf("shown a run of %d jobs that is too short", r.Jobs)
		}
		return len(looks) == 3
	}})
	if len(looks) != 3 || looks[1] != 2*looks[0] || looks[2] != 4*looks[0] || res.Jobs != looks[2] {
		t.Errorf("looked at %v, and ended at %d", looks, res.Jobs)
	}
	if res = mustRun(t, System{Servers: 4, Load: 0.8}, Settings{Jobs: 100_000, Until: func(*Result) bool { return false }}); res.Jobs != 100_000 {
		t.Errorf("ended at %d, not at the limit", res.Jobs)
	}
}
