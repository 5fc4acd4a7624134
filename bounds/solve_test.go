package bounds

import (
	"context"
	"errors"
	"math"
	"reflect"
	"sync"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
)

var sixServers = System{Servers: 6, Choices: 2, Load: 0.9}

// sixServersDelay is known to ±1e-6: see validate/testdata/true_delay.csv.
const sixServersDelay = 3.295388

func TestBadInputNamesItsField(t *testing.T) {
	bursty, _ := HyperexponentialArrivals(2)
	for _, c := range []struct {
		field    string
		sys      System
		settings Settings
	}{
		{"Servers", System{Choices: 2, Load: 0.5}, Settings{}},
		{"Servers", System{Servers: MaxServers + 1, Choices: 2, Load: 0.5}, Settings{}},
		{"Servers", System{Servers: 3000, Choices: 2, Load: 0.5}, Settings{Threshold: 1}},
		{"Load", System{Servers: 2, Choices: 2, Load: 1}, Settings{}},
		{"Load", System{Servers: 2, Choices: 2, Load: math.NaN()}, Settings{}},
		{"Load", System{Servers: 2, Choices: 2, Load: 1 - 1e-15}, Settings{Threshold: 2}},
		{"Load", System{Servers: 1, Choices: 1, Load: 0.9999999999999999}, Settings{}},
		{"Choices", System{Servers: 2, Choices: 3, Load: 0.5}, Settings{}},
		{"RandomShare", System{Servers: 2, Choices: 2, Load: 0.5, RandomShare: 2}, Settings{}},
		{"Routing", System{Servers: 2, Load: 0.5, Routing: []float64{0, 1}}, Settings{}},
		{"Routing", System{Servers: 2, Load: 0.5, Routing: []float64{0, math.NaN(), 1}}, Settings{}},
		{"Routing", System{Servers: 2, Load: 0.6, Routing: []float64{0, 0.9, 1}}, Settings{}},
		{"Routing", System{Servers: 2, Load: 0.1, Routing: []float64{0, 0.6, 1}, Arrivals: bursty}, Settings{}},
		{"Concurrency", System{Servers: 2, Choices: 2, Load: 0.5, Concurrency: maxConcurrency + 1}, Settings{}},
		{"Buffer", System{Servers: 2, Choices: 2, Load: 0.5, Concurrency: 3, Buffer: 2}, Settings{}},
		{"Speeds", System{Servers: 2, Choices: 2, Load: 0.5, Speeds: []Class{{1, 1}, {1, 0}}}, Settings{}},
		{"Speeds", System{Servers: 3, Choices: 2, Load: 0.5, Speeds: []Class{{1, 1}, {1, 2}}}, Settings{}},
		{"Speeds", System{Servers: 5, Choices: 2, Load: 0.5, Speeds: []Class{{1, 1}, {1, 2}, {1, 3}, {1, 4}, {1, 5}}}, Settings{}},
		{"Routing", System{Servers: 2, Load: 0.5, Routing: []float64{0, 0.2, 1}, Buffer: 3}, Settings{}},
		{"Threshold", System{Servers: 2, Choices: 2, Load: 0.5, Concurrency: 2}, Settings{Threshold: 2}},
		{"Deadlines", sixServers, Settings{Deadlines: []float64{-1}}},
		{"Threshold", sixServers, Settings{Threshold: -1}},
		{"Threshold", System{Servers: 2, Choices: 2, Load: 0.5}, Settings{Threshold: 100_000}},
		{"Tolerance", sixServers, Settings{Tolerance: math.NaN()}},
		{"Percentiles", sixServers, Settings{Percentiles: []float64{100}}},
	} {
		_, err := Solve(context.Background(), c.sys, &c.settings)
		if bad, ok := errors.AsType[*InputError](err); !ok || bad.Field != c.field {
			t.Errorf("%+v, %+v: got %v, want an error in %s", c.sys, c.settings, err, c.field)
		}
	}
}

func TestSizeErrorSaysWhatFits(t *testing.T) {
	sys := System{Servers: 8, Choices: 2, Load: 0.5}
	for _, solver := range []Solver{Sparse, LogReduction} {
		settings := Settings{Threshold: math.MaxInt, Solver: solver, MaxMemory: 4 << 20, NoRefine: true}
		_, err := Solve(context.Background(), sys, &settings)
		size, ok := errors.AsType[*SizeError](err)
		if !ok || !(size.Need > float64(size.Limit)) {
			t.Fatalf("got %v", err)
		}
		settings.Threshold = size.LargestThreshold
		mustSolve(t, sys, &settings)
		settings.Threshold++
		if _, err := Solve(context.Background(), sys, &settings); err == nil {
			t.Errorf("threshold %d fits too", settings.Threshold)
		}
	}
}

func TestEveryWayToStopLeavesAProvenBracket(t *testing.T) {
	t.Parallel()
	calls := 0
	for want, settings := range map[Status]Settings{
		NotRefined:  {NoRefine: true},
		BudgetSpent: {Tolerance: 1e-6, Budget: 1e-3},
		MemoryLimit: {Tolerance: 1e-4, MaxMemory: 8 << 20},
		Stopped:     {Tolerance: 1e-9, Progress: func(*Result) bool { calls++; return calls < 4 }},
	} {
		res := mustSolve(t, sixServers, &settings)
		if holds(t, want.String(), res.Delay, sixServersDelay, 1e-6); res.Status != want {
			t.Errorf("got %v, want %v", res.Status, want)
		}
	}

	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	res, err := Solve(ctx, sixServers, &Settings{Threshold: 3, Percentiles: []float64{99}})
	if err != nil || res.Status != Stopped || res.Threshold != nil || math.IsInf(res.Percentiles[0].Delay.Upper, 1) {
		t.Fatalf("got %+v, %v", res, err)
	}
	holds(t, "cancelled", res.Delay, sixServersDelay, 1e-6)
}

func TestToleranceBelowRoundingIsOutOfReach(t *testing.T) {
	t.Parallel()
	res := mustSolve(t, System{Servers: 2, Choices: 2, Load: 0.5}, &Settings{Tolerance: 1e-20})
	if res.Status != OutOfReach || len(res.Warnings) != 1 || res.Delay.Gap() > 1e-9 {
		t.Errorf("got %+v", res)
	}
}

func TestProgressOnlyNarrows(t *testing.T) {
	t.Parallel()
	last, calls := Interval{0, math.Inf(1)}, 0
	res := mustSolve(t, sixServers, &Settings{Progress: func(r *Result) bool {
		if r.Delay == last || r.Delay.intersect(last) != r.Delay {
			t.Errorf("%v after %v", r.Delay, last)
		}
		last, calls = r.Delay, calls+1
		return true
	}})
	if last != res.Delay || calls < 3 {
		t.Errorf("%d calls ended at %v, and the result is %v", calls, last, res.Delay)
	}
}

// The digits once depended on the addresses of small slices.
func TestConcurrentCallsGiveTheSameDigits(t *testing.T) {
	t.Parallel()
	sys := System{Servers: 3, Choices: 2, Load: 0.6}
	sys.Arrivals, _ = ErlangArrivals(3)
	results := make([]*Result, 12)
	var wg sync.WaitGroup
	for i := range results {
		wg.Go(func() {
			results[i], _ = Solve(context.Background(), sys, &Settings{Threshold: 2, Solver: Sparse, Percentiles: []float64{90}})
		})
	}
	wg.Wait()
	for _, res := range results {
		if res == nil || !reflect.DeepEqual(res, results[0]) {
			t.Fatalf("%+v differs from %+v", res, results[0])
		}
	}
}

func TestWarmStartKeepsTheBracketProven(t *testing.T) {
	t.Parallel()
	settings := &Settings{WarmStart: new(WarmStart)}
	for _, sys := range []System{{Servers: 3, Choices: 1, Load: 0.2}, {Servers: 6, Choices: 6, Load: 0.95}, sixServers, sixServers} {
		warm, cold := mustSolve(t, sys, settings), mustSolve(t, sys, nil)
		if both := warm.Delay.intersect(cold.Delay); both.Lower > both.Upper || warm.Status != Converged {
			t.Errorf("%+v: warm %+v, cold %+v", sys, warm, cold)
		}
	}
}

func TestLargePoolsAreWithinOnePerCent(t *testing.T) {
	t.Parallel()
	// As N grows the delay falls to Σ ρ^(2^k − 2) (Mitzenmacher), by about c/N.
	limit := 0.0
	for k := 1; k < 20; k++ {
		limit += math.Pow(0.9, math.Exp2(float64(k))-2)
	}
	for _, c := range []struct {
		servers     int
		want, slack float64
	}{{100, 2.6465, 0.0014}, {1000, limit + 0.003, 0.001}, {MaxServers, limit, 1e-5}} {
		res := mustSolve(t, System{Servers: c.servers, Choices: 2, Load: 0.9}, &Settings{Budget: 0.1})
		if holds(t, "delay", res.Delay, c.want, c.slack); res.Delay.Gap() > 0.01 {
			t.Errorf("N=%d: %v", c.servers, res.Delay)
		}
	}
	if got := mustSolve(t, System{Servers: 100, Choices: 2, Load: 0.9}, &Settings{NoRefine: true}).Delay.Lower; math.Abs(got-2.60068) > 5e-6 {
		t.Errorf("Jensen's bound is %v", got)
	}
}

func TestExtremeInputGivesFiniteBrackets(t *testing.T) {
	t.Parallel()
	bursty, _ := HyperexponentialArrivals(4)
	for _, sys := range []System{
		{Servers: 6, Choices: 2}, {Servers: 3, Choices: 2, Arrivals: bursty}, {Servers: 40, Choices: 1e9, Replace: true}, {Servers: 30_000, Choices: 30_000},
	} {
		for _, sys.Load = range []float64{5e-324, 1e-30, 1e-9, 0.9999, 1 - 1e-9} {
			res := mustSolve(t, sys, &Settings{Budget: 1e-3, Percentiles: []float64{1e-9, 99.9999}, TailLength: 3})
			for _, i := range append(res.Tail, res.WaitProbability, res.Percentiles[0].Delay, res.Percentiles[1].Delay) {
				if !(0 <= i.Lower && i.Lower <= i.Upper) || math.IsInf(i.Upper, 1) {
					t.Errorf("%+v: %+v", sys, res)
				}
			}
			if sys.Load <= 1e-9 && res.Delay.Upper > 1+3e-9 {
				t.Errorf("%+v: %v", sys, res.Delay)
			}
		}
	}
}

// watcher is a method that cancels the call during its step.
type watcher struct {
	schedule.Spent
	cancel         context.CancelFunc
	steps, stopped int
}

func (w *watcher) Release() {}

func (w *watcher) Step(ctx context.Context, _, _ float64) float64 {
	if w.cancel(); ctx.Err() != nil {
		w.stopped++
	}
	w.steps++
	return 0
}

func TestRefiningKeepsWhatOneServerProvesOfAPercentile(t *testing.T) {
	bursts, _ := ModulatedArrivals(100, 500, 1, 9)
	sys, set := System{Servers: 20, Choices: 2, Load: 0.9, Arrivals: bursts}, Settings{Budget: 0.05, Percentiles: []float64{99.99}}
	refined := mustSolve(t, sys, &set).Percentiles[0].Delay
	set.NoRefine = true
	if rough := mustSolve(t, sys, &set).Percentiles[0].Delay; refined.Upper > 1.02*rough.Upper {
		t.Errorf("refining turns %v into %v", rough, refined)
	}
}

func TestTheFirstStepUnderBurstsObeysTheContext(t *testing.T) {
	sys := sixServers
	sys.Arrivals, _ = HyperexponentialArrivals(4)
	ctx, cancel := context.WithCancel(context.Background())
	w := &watcher{cancel: cancel}
	// The first call is cancelled in that step, and the others before it. At the last load only the step gives an upper end.
	for _, sys.Load = range []float64{0.9, 0.9, 1 - 1e-12} {
		c, _ := newCall(sys, &Settings{Percentiles: []float64{99}})
		res, err := c.run(ctx, []schedule.Maker{func(*proof.Ledger, float64) schedule.Method { return w }})
		if err != nil || res.Status != Stopped || w.steps != 1 || w.stopped != 1 || sys.Load == 0.9 && math.IsInf(res.Percentiles[0].Delay.Upper, 1) {
			t.Fatalf("after %+v got %+v, %v", w, res, err)
		}
	}
}
