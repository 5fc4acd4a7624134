package sim

import (
	"errors"
	"math"
	"testing"
)

func TestLoadLimit(t *testing.T) {
	// Two servers of 0.2 ms and two of 5.2 ms: both samples are slow for one job in six.
	mixed := []Class{{2, 26}, {2, 1}}
	for _, c := range []struct {
		sys     System
		limit   float64
		servers int
	}{
		{System{Fleet: &Fleet{Speeds: mixed}}, 2 * 6.0 / 54, 2},
		{System{Fleet: &Fleet{Speeds: mixed}, Policy: SQ{Choices: 2, Replace: true}}, 2 * 4.0 / 54, 2},
		{System{Fleet: &Fleet{Speeds: mixed}, Policy: SQ{Choices: 3, RandomShare: 0.5}}, 2 * 4.0 / 54, 2},
		{System{Fleet: &Fleet{Speeds: []Class{{1, 97}, {3, 1}}}, Policy: SQ{Choices: 3}, PoolSize: 5}, 3 * 4.0 / 100, 3},
		{System{Fleet: &Fleet{Speeds: []Class{{3, 1}, {1, 0.5}}}, Policy: RoundRobin{}}, 0.5 * 4 / 3.5, 1},
		{System{Fleet: &Fleet{Weights: []float64{1, 5, 1, 1}}, Policy: Random{}}, 8.0 / 5 / 4, 1},
		{System{Fleet: &Fleet{Weights: []float64{1, 9, 1, 9}}}, 0.5 / (2 * 0.45 * 9 / 11), 2},
		{System{Fleet: &Fleet{Weights: []float64{1, 2, 1, 2}, SplitByWeight: true}}, 0.5 / (4.0 / 6), 2},
		{System{Policy: CJSQ{Slack: 1, Worst: true}}, 0.75, 3},
	} {
		c.sys.Servers, c.sys.Load = 4, c.limit
		err := c.sys.Validate()
		if e, ok := errors.AsType[*UnstableError](err); !ok || math.Abs(e.Limit/c.limit-1) > 1e-12 || e.Servers != c.servers || !errors.Is(err, ErrBacklog) {
			t.Errorf("%+v: %v", c.sys, err)
		}
		if c.sys.Load *= 0.999; c.sys.Validate() != nil {
			t.Errorf("%+v: %v", c.sys, c.sys.Validate())
		}
	}
}

// Speeds only change the unit of time, and with it the length that a run needs.
func TestSpeedIsAUnitOfTime(t *testing.T) {
	run := func(speed float64) *Result {
		return mustRun(t, System{Servers: 3, Load: 0.7, Fleet: &Fleet{Speeds: []Class{{3, speed}}}, ProcessorSharing: true}, Settings{Jobs: 20_000, Percentiles: []float64{90}})
	}
	base := run(1)
	for _, speed := range []float64{1.0 / 1024, 1024} {
		r := run(speed)
		if r.Warmup != base.Warmup || r.TooShort || math.Abs(r.Percentiles[0].Delay.Mean*speed/base.Percentiles[0].Delay.Mean-1) > 1e-3 {
			t.Errorf("speed %g: %+v against %+v", speed, r, base)
		}
	}
}

// The second draw is nearly always a repeat, so it comes from the fallback.
func TestLopsidedWeights(t *testing.T) {
	sys := System{Fleet: &Fleet{Weights: []float64{1, 1e5, 3}}}
	weights, _ := newWeighting(sys.Fleet.Weights, 3)
	s := newDrawer(&bank{sys: &sys, weights: weights, rng: newRand(1, 0)}, false)
	var second [3]float64
	for range 10_000 {
		s.draw(0)
		second[s.draw(1)]++
	}
	if math.Abs(second[0]-2500) > 200 || second[1] > 5 {
		t.Errorf("second choices %v", second)
	}
}
