package comparecmd

import (
	"math"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func byFormula(t *testing.T, p policy, servers int, load, percentile float64) figures {
	t.Helper()
	sc, err := p.on(param.Spec{Servers: servers, Load: rational.Decimal(load)})
	if err != nil {
		t.Fatal(err)
	}
	f, _ := closedForm(sc, percentile)
	return f
}

func TestClosedFormsByHand(t *testing.T) {
	for want, got := range map[float64]quantity{
		2 * math.Ln2:           byFormula(t, "random", 5, 0.5, 50).Percentile.quantity,
		9999:                   byFormula(t, "round-robin", 1, 0.9999, 50).WaitingTime,
		(3 - math.Sqrt(5)) / 2: byFormula(t, "round-robin", 2, 0.5, 50).WaitProbability, // σ(2−σ)² = 1
		4e-24:                  byFormula(t, "round-robin", 2, 1e-12, 50).WaitProbability,
		0.81 / 0.19:            byFormula(t, "jsw", 2, 0.9, 50).WaitingTime,
		math.Log(100):          byFormula(t, "jsw", 1e6, 0.5, 99).Percentile.quantity,
	} {
		if !(math.Abs(*got.Value/want-1) < 1e-9) {
			t.Errorf("got %v, want %v", *got.Value, want)
		}
	}
}

func TestClosedFormsAgainstSimulation(t *testing.T) {
	const servers, load = 5, 0.7
	for name, p := range map[policy]sim.Policy{"random": sim.Random{}, "round-robin": sim.RoundRobin{}, "jsw": sim.JSW{}} {
		r, err := sim.Run(t.Context(), sim.System{Servers: servers, Load: load, Policy: p},
			&sim.Settings{Jobs: 500_000, Seed: 1, Confidence: 0.9999, Percentiles: []float64{90}})
		if err != nil {
			t.Fatal(err)
		}
		f := byFormula(t, name, servers, load, 90)
		for want, got := range map[float64]sim.Estimate{
			*f.WaitingTime.Value: r.Wait, *f.WaitProbability.Value: r.WaitProbability, *f.Percentile.Value: r.Percentiles[0].Delay,
		} {
			if math.Abs(got.Mean-want) > got.HalfWidth {
				t.Errorf("%s: simulated %v, closed form %v", name, got, want)
			}
		}
	}
}
