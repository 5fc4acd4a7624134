package comparecmd

import (
	"context"
	"math"
	"testing"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func TestClosedFormsByHand(t *testing.T) {
	for name, c := range map[string]struct{ got, want float64 }{
		"M/M/1 median":           {randomLaw(5, 0.5).percentile(50), 2 * math.Ln2},
		"round robin on one":     {roundRobinLaw(1, 0.9999).wait, 9999},
		"E2/M/1 at load 1/2":     {roundRobinLaw(2, 0.5).waitProbability, (3 - math.Sqrt(5)) / 2}, // σ(2−σ)² = 1
		"round robin, tiny load": {roundRobinLaw(2, 1e-12).waitProbability, 4e-24},
		"M/M/1 as M/M/N":         {centralQueueLaw(1, 0.9).percentile(99), 10 * math.Log(100)},
		"M/M/2 wait":             {centralQueueLaw(2, 0.9).wait, 0.81 / 0.19},
		"M/M/2 tail at a = 1":    {centralQueueLaw(2, 0.5).tail(3), 2 * math.Exp(-3)},
		"M/M/N with no wait":     {centralQueueLaw(1e6, 0.5).percentile(99), math.Log(100)},
	} {
		if !(math.Abs(c.got/c.want-1) < 1e-9) {
			t.Errorf("%s: got %v, want %v", name, c.got, c.want)
		}
	}
}

func TestErlangCUnderflowsToZero(t *testing.T) {
	if c := centralQueueLaw(1e6, 0.9).waitProbability; c != 0 { // about e⁻⁵³⁶⁰
		t.Errorf("got %v", c)
	}
}

func TestClosedFormsAgainstSimulation(t *testing.T) {
	const servers, load = 5, 0.7
	for _, c := range []struct {
		policy sim.Policy
		law    law
	}{
		{sim.Random{}, randomLaw(servers, load)},
		{sim.RoundRobin{}, roundRobinLaw(servers, load)},
		{sim.JSW{}, centralQueueLaw(servers, load)},
	} {
		r, err := sim.Run(context.Background(), sim.System{Servers: servers, Load: load, Policy: c.policy},
			&sim.Settings{Jobs: 500_000, Seed: 1, Confidence: 0.9999, Percentiles: []float64{90}})
		if err != nil {
			t.Fatal(err)
		}
		for want, got := range map[float64]sim.Estimate{
			c.law.wait: r.Wait, c.law.waitProbability: r.WaitProbability, c.law.percentile(90): r.Percentiles[0].Delay,
		} {
			if math.Abs(got.Mean-want) > got.HalfWidth {
				t.Errorf("%T: simulated %v, closed form %v", c.policy, got, want)
			}
		}
	}
}
