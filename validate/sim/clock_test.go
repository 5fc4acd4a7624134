package sim

import (
	"math"
	"testing"
)

// Each server finishes at the very instant of its next job.
func TestDepartureComesBeforeArrival(t *testing.T) {
	stamps := make([]float64, 200_000) // the gaps of a log with a line every 0.1 s
	for i := range stamps {
		stamps[i] = float64(i+1)/10 - float64(i)/10
	}
	tandem := &Network{Routing: [][]float64{{0, 1}, {0, 0}}}
	for _, n := range []int{1, 3, 7, 10, 49, 1000} {
		for _, sys := range []System{
			{Policy: RoundRobin{}, Arrivals: Renewal{Constant{}}},
			{Policy: JSQ{}, Arrivals: Trace{stamps}},
			{Policy: RoundRobin{}, Arrivals: Trace{[]float64{0.3, 0.3, 0.3}}, Network: tandem},
			{Policy: Stale{Choices: n, Period: 1 / float64(n)}, Arrivals: Renewal{Constant{}}},
		} {
			if _, stale := sys.Policy.(Stale); stale && n > 10 {
				continue
			}
			sys.Servers, sys.Load, sys.Buffer, sys.Service = n, 1, 1, Constant{}
			if res := mustRun(t, sys, Settings{Jobs: 70_000, Warmup: NoWarmup, Replications: 1}); res.Loss.Mean != 0 {
				t.Errorf("N=%d, %T, %T: lost %v", n, sys.Policy, sys.Arrivals, res.Loss)
			}
		}
	}
}

// The server never idles, so only the arrivals keep its clock in step. Of every
// 10 jobs it admits 3, at gaps of 0.3: they wait 1, 0.8 and 0.9.
func TestTiesSurviveALongBusyPeriod(t *testing.T) {
	sys := System{Servers: 1, Load: 10.0 / 3, Buffer: 2, Policy: Random{}, Service: Constant{}, Arrivals: Renewal{Constant{}}}
	if res := mustRun(t, sys, Settings{Jobs: 2_000_000, Replications: 1}); math.Abs(res.Wait.Mean-0.9) > 1e-6 {
		t.Errorf("wait %v", res.Wait)
	}
}

func TestNearTieIsNoTie(t *testing.T) {
	sys := System{Servers: 10, Load: 1 + 1e-7, Buffer: 1, Policy: RoundRobin{}, Service: Constant{}, Arrivals: Renewal{Constant{}}}
	if res := mustRun(t, sys, Settings{Jobs: 100_000}); math.Abs(res.Loss.Mean-0.5) > 1e-3 {
		t.Errorf("lost %v", res.Loss)
	}
}

func TestTiesAmongCopies(t *testing.T) {
	sys := System{Servers: 1, Load: 0.5, Policy: Redundancy{Choices: 1, OnCompletion: true}, Service: Constant{}}
	sys.Arrivals = Trace{[]float64{0.1, 0.1, 0.1, 0.5}} // services take 0.1
	if res := mustRun(t, sys, Settings{Jobs: 100_000}); res.WaitProbability.Mean != 0 || res.PeakQueue != 1 {
		t.Errorf("%v waited, in queues of up to %d", res.WaitProbability, res.PeakQueue)
	}
}

// Servers of speed 0.3 take as long as ten arrivals, and no time is a binary fraction.
func TestTiesAtRealServers(t *testing.T) {
	for _, sharing := range []bool{false, true} {
		sys := System{
			Servers: 5, PoolSize: 2, Buffer: 2, BalancerQueue: 1, Fleet: &Fleet{Speeds: []Class{{5, 0.3}}}, Load: 1, ProcessorSharing: sharing,
			Policy: RoundRobin{}, Service: Constant{}, Arrivals: Renewal{Constant{}},
		}
		res := mustRun(t, sys, Settings{Jobs: 100_000, DelayOver: []float64{1 / 0.3}})
		if res.Loss.Mean != 0 || res.WaitProbability.Mean != 0 || res.DelayOver[0].Mean != 0 {
			t.Errorf("sharing %v: %+v", sharing, res)
		}
	}
}
