package sim

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"
)

// The two engines share no code that moves a job.
func TestFastLoopAgreesWithEventEngine(t *testing.T) {
	for _, policy := range []Policy{
		Random{}, JSQ{}, SQ{Choices: 2}, SQ{Choices: 2, Replace: true}, SQ{Choices: 3}, SQ{Choices: 9, Replace: true},
		SQ{Choices: 2, RandomShare: 0.4}, SQ{Choices: 4, Replace: true, RandomShare: 0.5}, SQ{Choices: 2, RandomShare: 1},
	} {
		sys, settings := System{Servers: 8, Load: 0.6, Policy: policy}, Settings{Jobs: 200_000, Confidence: 0.9999, Percentiles: []float64{90}, DelayOver: []float64{2}, WaitOver: []float64{0, 1}}
		fast := mustRun(t, sys, settings)
		sys.Service = Erlang{Stages: 1}
		slow := mustRun(t, sys, settings)
		measures := func(r *Result) []Estimate {
			return []Estimate{r.Delay, r.Wait, r.WaitProbability, r.Percentiles[0].Delay, r.Messages, r.QueueLength, r.Tail[1], r.Tail[2], r.LongestQueue,
				r.Percentiles[0].Wait, r.DelayOver[0], r.WaitOver[0], r.WaitOver[1], r.Throughput}
		}
		for i, a := range measures(fast) {
			if b := measures(slow)[i]; math.Abs(a.Mean-b.Mean) > math.Hypot(a.HalfWidth, b.HalfWidth)+1e-12 {
				t.Errorf("%+v, measure %d: %v against %v", policy, i, a, b)
			}
		}
	}
}

func TestFastLoopDoesNotAllocate(t *testing.T) {
	for _, policy := range []Policy{Random{}, SQ{Choices: 2}, SQ{Choices: 3, Replace: true}, JSQ{}} {
		m, err := newModel(System{Servers: 50, Load: 0.9, Policy: policy})
		if err != nil {
			t.Fatal(err)
		}
		e := m.newEngine(newRand(1, 0)).(*markovEngine)
		if n := testing.AllocsPerRun(3, func() { e.step(50_000) }); n != 0 {
			t.Errorf("%+v: %v allocations", policy, n)
		}
	}
}

// No job may be lost or made up when the lengths outgrow a byte.
func TestFastLoopWithLongQueues(t *testing.T) {
	for _, policy := range []Policy{Random{}, SQ{Choices: 2}, SQ{Choices: 3, Replace: true}, SQ{Choices: 3}} {
		m, err := newModel(System{Servers: 3, Load: 0.5, Policy: policy})
		if err != nil {
			t.Fatal(err)
		}
		e := newMarkovEngine(m, 1)
		e.arrival = math.MaxUint64 // every step is an arrival
		arrived := e.step(5000)
		if held := e.long[0] + e.long[1] + e.long[2]; arrived != 5000 || held != 5000 {
			t.Errorf("%+v: %d arrived and the queues hold %v", policy, arrived, e.long)
		}
	}
}

// With constant gaps and service, round robin below load 1 never makes a job wait.
func TestDeterministicSystem(t *testing.T) {
	for _, load := range []float64{0.75, minLoad} {
		sys := System{Servers: 4, Load: load, Policy: RoundRobin{}, Service: Constant{}, Arrivals: Renewal{Constant{}}}
		res := mustRun(t, sys, Settings{Jobs: 100_000, Percentiles: []float64{50}})
		if res.Delay != (Estimate{1, 0}) || res.WaitProbability.Mean != 0 || res.PeakQueue != 1 ||
			math.Abs(res.Tail[1].Mean/load-1) > 1e-4 || !res.Percentiles[0].Delay.covers(1) {
			t.Errorf("%+v", res)
		}
	}
}

// Four simultaneous jobs wait 0, 1, 2 and 3 services, and are gone before the next four.
func TestTraceOfBatches(t *testing.T) {
	sys := System{Servers: 1, Load: 0.5, Policy: Random{}, Service: Constant{}, Arrivals: Trace{[]float64{0, 0, 0, 7}}}
	res := mustRun(t, sys, Settings{Jobs: 12_800})
	if math.Abs(res.Delay.Mean-2.5) > 1e-3 || math.Abs(res.WaitProbability.Mean-0.75) > 1e-3 || res.PeakQueue != 4 {
		t.Errorf("%+v", res)
	}
}

func TestCalendarSorts(t *testing.T) {
	rng := newRand(1, 0)
	var c calendar
	var plain []float64
	for range 5000 {
		if len(plain) == 0 || rng.IntN(2) == 0 {
			time := float64(rng.IntN(50))
			c.push(event{time: time})
			plain = append(plain, time)
			continue
		}
		slices.Sort(plain)
		if got := c.pop().time; got != plain[0] {
			t.Fatalf("popped %v before %v", got, plain[0])
		}
		plain = plain[1:]
	}
}

func TestLadderFindsTheLowest(t *testing.T) {
	rng, l, plain := newRand(1, 0), newLadder(7), make([]int32, 7)
	for range 5000 {
		i := rng.IntN(7)
		plain[i] = rng.Int32N(6)
		if l.set(i, plain[i]); plain[l.lowest(rng)] != slices.Min(plain) {
			t.Fatalf("%+v holds %v", l, plain)
		}
	}
}

func anySystem(t *rapid.T) System {
	n := rapid.IntRange(1, 6).Draw(t, "n")
	d, yes := rapid.IntRange(1, n).Draw(t, "d"), rapid.Bool().Draw(t, "yes")
	ring, _ := Ring(n)
	sys := System{
		Servers: n,
		Load:    rapid.Float64Range(0.001, 0.999).Draw(t, "load"),
		Policy: rapid.SampledFrom([]Policy{
			Random{}, RoundRobin{}, SQ{Choices: d, Replace: yes}, AwareSQ{d, yes}, JSQ{}, JSW{}, IdleOneFirst{},
			JIQ{Block: yes}, JIQ{Shares: []float64{1, 0}, TokenShares: []float64{0, 1}, ExchangeRate: 0.1, Block: yes},
			Threshold{d - 1, yes, true}, Left{Groups: []int{n}}, Redundancy{d, yes, false}, Redundancy{d, yes, true},
			Stale{d, yes, 3}, SparseFeedback{0.2, yes, d > 1}, Neighbors{ring},
			PeakEWMA{d, yes, 5}, WeightedLeastRequest{}, CJSQ{d - 1, yes}, ReplicateToShortest{d},
		}).Draw(t, "policy"),
		Service:  rapid.SampledFrom([]Law{nil, Constant{}, Erlang{7}, Hyperexponential{5}, Pareto{1.2}, Gamma{9}, Samples{Times: []float64{0, 1, 1}}}).Draw(t, "service"),
		Arrivals: rapid.SampledFrom([]Arrivals{nil, nil, Renewal{Constant{}}, Trace{[]float64{0, 0, 5}}}).Draw(t, "arrivals"),
		Buffer:   rapid.SampledFrom([]int{0, 0, 2, 5}).Draw(t, "buffer"),
		PoolSize: rapid.SampledFrom([]int{0, 0, 2}).Draw(t, "pool"),
		Network:  rapid.SampledFrom([]*Network{nil, nil, {Routing: [][]float64{{0.1, 0.8}, {0.3, 0}}}}).Draw(t, "network"),
	}
	sys.Fleet = &Fleet{}
	sometimes := func(name string) bool { return rapid.IntRange(0, 3).Draw(t, name) == 3 }
	if sometimes("speeds") && n > 1 {
		sys.Fleet.Speeds = []Class{{1, 0.5}, {n - 1, 3}}
	}
	if sometimes("weights") {
		sys.Fleet.Weights, sys.Fleet.SplitByWeight = []float64{1, 500, 1, 2, 2, 1}[:n], sometimes("split")
	}
	if sometimes("dispatchers") {
		sys.Fleet.Dispatchers = []float64{3, 1}
	}
	if sys.ProcessorSharing = sometimes("sharing"); sys.Buffer > 0 {
		sys.BalancerQueue = rapid.SampledFrom([]int{0, 2, Unlimited}).Draw(t, "queue")
	}
	if rapid.IntRange(0, 4).Draw(t, "closed") == 4 {
		sys.Load, sys.Arrivals, sys.Network, sys.Population = 0, nil, nil, d+1
		sys.ThinkTime = float64(bit(sometimes("think")))
	}
	return sys
}

// Any combination is either refused by name or gives sane numbers.
func TestAnyCombination(t *testing.T) {
	systems := rapid.Custom(anySystem)
	for seed := range 1500 {
		sys := systems.Example(seed)
		if err := sys.Validate(); err != nil {
			if _, ok := errors.AsType[*ConflictError](err); !ok && !errors.Is(err, ErrBacklog) {
				t.Errorf("%+v: %v", sys, err)
			}
			continue
		}
		res := mustRun(t, sys, Settings{Jobs: 600, Warmup: 100, Seed: uint64(seed), Percentiles: []float64{0.001, 99.999}})
		shares := append(res.Tail, res.Loss, res.WaitProbability)
		for _, c := range res.Classes {
			shares = append(shares, c.Share, c.Utilization)
		}
		for i, e := range slices.Concat(shares, []Estimate{res.Delay, res.Wait, res.BalancerWait, res.Throughput, res.Percentiles[1].Wait, res.Messages, res.QueueLength, res.LongestQueue, res.Percentiles[0].Delay, res.Percentiles[1].Delay}) {
			if !(e.Mean >= 0 && e.HalfWidth >= 0) || math.IsInf(e.Mean+e.HalfWidth, 0) || i < len(shares) && e.Mean > 1 {
				t.Fatalf("%+v: estimate %d of %+v", sys, i, res)
			}
		}
		if res.Wait.Mean > res.Delay.Mean || res.LongestQueue.Mean > float64(res.PeakQueue)+1e-6 || sys.Buffer > 0 && res.PeakQueue > sys.Buffer {
			t.Fatalf("%+v: %+v", sys, res)
		}
	}
}
