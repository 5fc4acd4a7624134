package bounds

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds/internal/chains"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
)

// randomSystem draws a small system of any kind that Solve takes.
func randomSystem(t *testing.T, rng *rand.Rand, servers int, load float64) System {
	sys := System{Servers: servers, Choices: 1 + rng.IntN(servers), Load: load}
	switch rng.IntN(5) {
	case 0:
		sys.Replace, sys.Choices = true, 1+rng.IntN(4)
	case 1:
		sys.RandomShare = rng.Float64()
	case 2: // any table at or below random routing, convex or not
		sys.Routing = make([]float64, servers+1)
		for k := range sys.Routing {
			sys.Routing[k] = rng.Float64() * float64(k) / float64(servers)
		}
		slices.Sort(sys.Routing)
		sys.Routing[servers] = 1
	}
	var err error
	switch rng.IntN(6) {
	case 0:
		sys.Arrivals, err = ErlangArrivals(2)
	case 1:
		sys.Arrivals, err = HyperexponentialArrivals(1 + rng.Float64())
	case 2:
		sys.Arrivals, err = ModulatedArrivals(0.5, 1.5, 0.5+rng.Float64(), 1)
	}
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func TestSolversAgreeWithBruteForceChains(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for range 30 {
		sys, threshold := randomSystem(t, rng, 2+rng.IntN(4), 0.5), 1+rng.IntN(3)
		limit := mustSolve(t, sys, &Settings{Threshold: threshold, Budget: 1e-9}).Threshold.UpperLoadLimit
		sys.Load = limit * (0.1 + 0.55*rng.Float64())
		below, above := bruteForce{sys, threshold, lower, 90}.solve(t).delay(), bruteForce{sys, threshold, upper, 90}.solve(t).delay()
		for _, solver := range []Solver{LogReduction, Sparse} {
			res := mustSolve(t, sys, &Settings{Threshold: threshold, Solver: solver, NoRefine: true})
			name := fmt.Sprintf("%+v, T=%d, solver %d", sys, threshold, solver)
			agrees(t, name+": lower", res.Threshold.Lower, below, 1e-8)
			agrees(t, name+": upper", res.Threshold.Upper, above, 1e-8)
		}
	}
}

func TestEveryBracketHoldsTheRealSystem(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(3, 4))
	for range 24 {
		sys := randomSystem(t, rng, 1+rng.IntN(3), 0.05+0.45*rng.Float64())
		q := bruteForce{sys: sys, longest: 46}.solve(t)
		for i, settings := range []Settings{
			{Tolerance: 1e-7}, {Budget: 1e-5}, {NoRefine: true}, {Threshold: 2, NoRefine: true}, {MaxMemory: 30_000},
		} {
			settings.Percentiles, settings.TailLength = []float64{10, 99}, 6
			name := fmt.Sprintf("%+v, settings %d", sys, i)
			settings.Progress = func(res *Result) bool {
				holdsAll(t, name+" on the way", res, q, sys.Load)
				return true
			}
			res := mustSolve(t, sys, &settings)
			if holdsAll(t, name, res, q, sys.Load); i == 0 && (res.Status != Converged || res.Percentiles[1].Delay.Gap() > 1e-5) {
				t.Errorf("%s: %+v", name, res)
			}
		}
	}
}

// The methods for large pools rarely win on small ones, so each is run alone.
func TestEachMethodAloneHoldsTheRealSystem(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(5, 6))
	ran := map[int]int{}
	for range 12 {
		sys := randomSystem(t, rng, 3, 0.2+0.3*rng.Float64())
		q := bruteForce{sys: sys, longest: 46}.solve(t)
		for i, maker := range makers(new(chains.Shared)) {
			c, err := newCall(sys, &Settings{Budget: 0.02, Percentiles: []float64{95}, TailLength: 4})
			if err != nil {
				t.Fatal(err)
			}
			c.Start(t.Context())
			if m := maker(c.Ledger, c.Memory); m != nil && m.Forecast(c.Budget, c.Memory) < math.Inf(1) {
				c.Methods = []schedule.Method{m}
				c.Used = m.Step(context.Background(), c.Tolerance, c.Budget)
				if m.Release(); ran[i]%2 == 1 && m.Forecast(c.Budget, c.Memory) < math.Inf(1) { // a method goes on without its tables
					m.Step(context.Background(), c.Tolerance, c.Budget)
					m.Release()
				}
				c.Finish(context.Background())
				ran[i]++
			}
			holdsAll(t, fmt.Sprintf("%+v, method %d", sys, i), c.result(Stopped), q, sys.Load)
		}
	}
	if len(ran) < 3 {
		t.Errorf("the methods ran %v times", ran)
	}
}

// The burst allowance matters only when N is far above d, and there the lower
// chain is the only other proof at hand.
func TestFlowBalanceStaysBelowTheChains(t *testing.T) {
	t.Parallel()
	erlang, _ := ErlangArrivals(3)
	bursty, _ := HyperexponentialArrivals(3)
	for _, arrivals := range []Arrivals{erlang, bursty} {
		sys := System{Servers: 24, Choices: 2, Load: 0.4, Arrivals: arrivals}
		closed, chains := mustSolve(t, sys, &Settings{NoRefine: true}), mustSolve(t, sys, nil)
		if closed.Delay.Lower < 1.01 || closed.Delay.Lower > chains.Delay.Lower || chains.Delay.Upper > closed.Delay.Upper || chains.Status != Converged {
			t.Errorf("closed forms %v, chains %v (%v)", closed.Delay, chains.Delay, chains.Status)
		}
	}
}

func TestRoutingThatFavoursLongQueues(t *testing.T) {
	t.Parallel()
	sys := System{Servers: 2, Load: 0.4, Routing: []float64{0, 0.75, 1}}
	res := mustSolve(t, sys, &Settings{Tolerance: 1e-6, Percentiles: []float64{99}, TailLength: 5})
	if holdsAll(t, "long queues", res, bruteForce{sys: sys, longest: 70}.solve(t), sys.Load); res.Status != Converged || res.Delay.Lower < 1/(1-sys.Load) {
		t.Errorf("got %+v", res)
	}
}

func TestOneChoiceIsMM1(t *testing.T) {
	t.Parallel()
	for _, sys := range []System{{Servers: 1, Choices: 1}, {Servers: 1, Choices: 7, Replace: true}, {Servers: 7, Choices: 1}, {Servers: 1000, Choices: 2, RandomShare: 1}} {
		for _, c := range []struct{ load, delay float64 }{{1e-9, 1.000000001}, {0.5, 2}, {0.9, 10}, {0.9999, 10000}} {
			sys.Load = c.load
			res := mustSolve(t, sys, &Settings{Percentiles: []float64{99}, TailLength: 3})
			holds(t, "delay", res.Delay, c.delay, 0)
			holds(t, "percentile", res.Percentiles[0].Delay, c.delay*math.Log(100), 0)
			if holds(t, "waiting probability", res.WaitProbability, c.load, 0); res.Delay.Gap() > 1e-9 || res.Percentiles[0].Delay.Gap() > 1e-3 {
				t.Errorf("%+v: %+v", sys, res)
			}
		}
	}
	chains := mustSolve(t, System{Servers: 4, Choices: 1, Load: 0.5}, &Settings{Threshold: 8}).Threshold
	holds(t, "the chains", Interval{chains.Lower, chains.Upper}, 2, 0)
}

func TestLowerChainOfJSQAtThresholdOneIsMMN(t *testing.T) {
	t.Parallel()
	for _, n := range []int{1, 2, 5, 40} {
		for _, load := range []float64{1e-9, 0.3, 0.9, 0.9999} {
			offered, term, sum := load*float64(n), 1.0, 0.0
			for k := 1; k <= n; k++ {
				sum, term = sum+term, term*offered/float64(k)
			}
			want := 1 + term/(term+(1-load)*sum)/(float64(n)*(1-load))
			for _, solver := range []Solver{LogReduction, Sparse} {
				res := mustSolve(t, System{Servers: n, Choices: n, Load: load}, &Settings{Threshold: 1, Solver: solver, NoRefine: true})
				agrees(t, fmt.Sprint("N=", n, " load=", load, " solver=", solver), res.Threshold.Lower, want, 1e-8)
			}
			closed := mustSolve(t, System{Servers: n, Choices: n, Load: load}, &Settings{NoRefine: true})
			agrees(t, "Erlang C", closed.Delay.Lower, want, 1e-11)
		}
	}
}

// A small group of a large pool sees its arrival phases change very fast, which
// once stalled the sweeps. In the limit the arrivals are Poisson.
func TestFastArrivalPhases(t *testing.T) {
	t.Parallel()
	sys := System{Servers: 5, Choices: 2, Load: 0.7}
	poisson := mustSolve(t, sys, &Settings{Threshold: 4, NoRefine: true}).Threshold
	sys.Arrivals, _ = ModulatedArrivals(0.2, 1.8, 1e5, 1e5)
	fast := mustSolve(t, sys, &Settings{Threshold: 4, Solver: Sparse, NoRefine: true})
	agrees(t, "lower", fast.Delay.Lower, poisson.Lower, 1e-4)
	agrees(t, "upper", fast.Delay.Upper, poisson.Upper, 1e-4)

	sys.Servers, sys.Load = MaxServers, 0.9
	sys.Arrivals, _ = HyperexponentialArrivals(4)
	if got := mustSolve(t, sys, &Settings{Budget: 0.1}).Delay; got.Gap() > 0.5 {
		t.Errorf("a million servers: %v", got)
	}
}
