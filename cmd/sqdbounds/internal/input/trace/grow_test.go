package trace

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// drawn returns 1,000 seconds of Poisson arrivals at a rate that changes on the second.
func drawn(rate func(second int) float64) *Trace {
	rng, t := rand.New(rand.NewPCG(1, 2)), &Trace{}
	for second := range 1000 {
		for at := rng.ExpFloat64() / rate(second); at < 1; at += rng.ExpFloat64() / rate(second) {
			t.Times = append(t.Times, float64(second)+at)
		}
	}
	rebase(t.Times)
	return t
}

// meanBacklog is that of a fluid queue at the load 0.8, in mean gaps.
func meanBacklog(gaps []float64) float64 {
	backlog, sum := 0.0, 0.0
	for _, gap := range gaps {
		backlog = max(0, backlog+0.8-gap)
		sum += backlog
	}
	return sum / float64(len(gaps))
}

// A grown trace must queue as a trace does that was drawn at the higher rates.
func TestGrowthKeepsTheLengthOfSurges(t *testing.T) {
	for name, shape := range map[string]func(int) float64{
		"steady": func(int) float64 { return 1 },
		"surges": func(second int) float64 { return 1 + 3*float64(second%50/45) },
	} {
		original := drawn(func(second int) float64 { return 30 * shape(second) })
		if !floats.EqualApprox(original.Grown(1), original.Gaps(), 1e-6) {
			t.Errorf("%s: the factor 1 changes the trace", name)
		}
		for _, factor := range []float64{0.4, 2.5, 10} {
			got, want := original.Grown(factor), drawn(func(second int) float64 { return 30 * factor * shape(second) }).Gaps()
			if a, b := meanBacklog(got), meanBacklog(want); math.Abs(a/b-1) > 0.15 || math.Abs(stat.Variance(got, nil)/stat.Variance(want, nil)-1) > 0.1 {
				t.Errorf("%s times %v: the backlog is %.3g, and should be %.3g", name, factor, a, b)
			}
		}
	}
}
