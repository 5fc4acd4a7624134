package bounds

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
)

// One server's mean delay is 1 + ρ·E S²/(2(1−ρ)), by Pollaczek and Khinchine.
func TestOneServerHasTheDelayOfItsLaw(t *testing.T) {
	t.Parallel()
	type law struct {
		Service
		secondMoment float64
	}
	h2, _ := H2Service(4)
	erlang, _ := ErlangService(4)
	laws := []law{{h2, 5}, {erlang, 1.25}}
	for _, unit := range []float64{1e-50, 1, 1e50} {
		var means []float64
		for i := range 10 {
			means = append(means, unit*float64(10-i))
		}
		mixture, err := HyperexponentialService(slices.Repeat([]float64{unit}, 10), means)
		if err != nil {
			t.Fatal(err)
		}
		laws = append(laws, law{mixture, 2 * 38.5 / (5.5 * 5.5)})
	}
	for _, l := range laws {
		res := mustSolve(t, System{Servers: 1, Choices: 1, Load: 0.5, Service: l.Service}, &Settings{TailLength: 2})
		holds(t, "delay", res.Delay, 1+l.secondMoment/2, 1e-15)
		if holds(t, "waiting probability", res.WaitProbability, 0.5, 0); res.Delay.Gap() > 1e-6 || res.WaitProbability.Gap() > 1e-3 {
			t.Errorf("second moment %v: %+v", l.secondMoment, res)
		}
	}
}

// In the M/M/2 queue at load 1/2 a third of the jobs wait, and then for an
// exponential time of mean 1. So P(delay > t) = (1 + t/3)·e⁻ᵗ.
func TestRandomRoutingHasThePercentilesOfOneServer(t *testing.T) {
	t.Parallel()
	got := mustSolve(t, System{Servers: 50, Choices: 1, Load: 0.5, Concurrency: 2}, &Settings{Percentiles: []float64{99}}).Percentiles[0].Delay
	late := func(t float64) float64 { return (1 + t/3) * math.Exp(-t) }
	if holds(t, "share beyond", Interval{late(got.Upper), late(got.Lower)}, 0.01, 0); got.Gap() > 1e-3 {
		t.Errorf("got %v", got)
	}
}

// Two servers of speed 1 among two of speed 26 get a sixth of the jobs, so they
// overflow at the rate 12, a load of 12/54.
func TestSlowServersSetTheLoadLimit(t *testing.T) {
	sys := System{Servers: 4, Choices: 2, Load: 0.2, Speeds: []Class{{2, 26}, {2, 1}}}
	res, err := Solve(context.Background(), sys, &Settings{NoRefine: true})
	if err != nil {
		t.Fatal(err)
	}
	agrees(t, "load limit", res.LoadLimit, 12.0/54, 1e-14)
	sys.Load = 0.2223
	_, err = Solve(context.Background(), sys, nil)
	if unstable, ok := errors.AsType[*UnstableError](err); !ok || unstable.Servers != 2 || unstable.LoadLimit != res.LoadLimit {
		t.Errorf("got %v", err)
	}
}

// The linear program takes this pool whole with all the budget, but only in groups with a part of it.
func TestManyWorkersInALargePool(t *testing.T) {
	t.Parallel()
	if res := mustSolve(t, System{Servers: 1000, Choices: 2, Load: 0.9, Concurrency: 64}, nil); res.Status != Converged {
		t.Errorf("got %+v", res)
	}
}
