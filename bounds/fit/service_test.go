package fit

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestBranchesRecoverAMixture(t *testing.T) {
	// 90% at the mean 0.5 and 10% at 5.5 have the moments 1, 2·3.25 and 6·16.75.
	probabilities, means := branches(figures{scv: 5.5, third: 100.5})
	if !floats.EqualApprox(probabilities, []float64{0.9, 0.1}, 1e-12) || !floats.EqualApprox(means, []float64{0.5, 5.5}, 1e-12) {
		t.Errorf("got %v, %v", probabilities, means)
	}
	// No mixture has so small a third moment, but the first two still match.
	probabilities, means = branches(figures{scv: 9, third: 100})
	second := 2 * (probabilities[0]*means[0]*means[0] + probabilities[1]*means[1]*means[1])
	if math.Abs(floats.Dot(probabilities, means)-1) > 1e-12 || math.Abs(second-10) > 1e-12 || math.Abs(means[0]-shortestBranch) > 1e-12 {
		t.Errorf("got %v, %v", probabilities, means)
	}
}

func TestServiceLaws(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		draw   func(int) float64
		phases int
		scv    float64
	}{
		"exponential": {func(int) float64 { return 20 * rng.ExpFloat64() }, 1, 1},
		"Erlang":      {func(int) float64 { return rng.ExpFloat64() + rng.ExpFloat64() + rng.ExpFloat64() }, 3, 1.0 / 3},
		"constant":    {func(int) float64 { return 7 }, maxServiceStages, 1.0 / maxServiceStages},
		"lognormal":   {func(int) float64 { return math.Exp(rng.NormFloat64()) }, 2, math.E - 1},
		"one outlier": {func(i int) float64 { return float64(1 / (i + 1)) }, 2, 199_999},
	} {
		r, err := Service(traceOf(200_000, c.draw))
		if err != nil || r.Service.Phases() != c.phases || math.Abs(r.FittedSCV/c.scv-1) > 0.05 {
			t.Errorf("%s: got %+v, %v", name, r, err)
		}
	}
}
