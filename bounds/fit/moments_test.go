package fit

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sqdbounds/sqdbounds/bounds"
)

func traceOf(n int, gap func(i int) float64) []float64 {
	gaps := make([]float64, n)
	for i := range gaps {
		gaps[i] = gap(i)
	}
	return gaps
}

func must(a bounds.Arrivals, err error) bounds.Arrivals {
	if err != nil {
		panic(err)
	}
	return a
}

// sampled runs the MAP a.
func sampled(rng *rand.Rand, a bounds.Arrivals, n int) []float64 {
	d0, d1 := a.Rates()
	phase := 0
	return traceOf(n, func(int) (gap float64) {
		for {
			from := phase
			gap -= rng.ExpFloat64() / d0[from][from]
			u := -rng.Float64() * d0[from][from]
			for to := range d0 {
				if u -= d1[from][to]; u < 0 {
					phase = to
					return gap
				}
				if u -= max(0, d0[from][to]); u < 0 {
					phase = to
					break
				}
			}
		}
	})
}

// The fit to a long run of a known process has that process's σ, which sets the
// tail of the queue and which the fit does not aim at.
func TestFitRecoversKnownProcesses(t *testing.T) {
	for text, c := range map[string]struct {
		bounds.Arrivals
		phases int
	}{
		"Poisson":          {bounds.Arrivals{}, 2},
		"Erlang":           {must(bounds.ErlangArrivals(3)), 4},
		"hyperexponential": {must(bounds.HyperexponentialArrivals(4)), 2},
		"rare bursts":      {must(bounds.ModulatedArrivals(1, 5, 0.01, 0.09)), 2},
		"lulls":            {must(bounds.ModulatedArrivals(1, 0.1, 0.02, 0.02)), 2},
		"mild":             {must(bounds.ModulatedArrivals(1, 1.5, 0.01, 0.01)), 2},
	} {
		fit, err := Moments(sampled(rand.New(rand.NewPCG(1, 2)), c.Arrivals, 300_000))
		if err != nil {
			t.Fatal(err)
		}
		a := fit.Arrivals
		got, _ := a.Sigma(0.8)
		want, _ := c.Sigma(0.8)
		t.Logf("%s: %d phases, 1 − σ is %.4f, truly %.4f; %+v %+v", text, a.Phases(), 1-got, 1-want, fit.Trace, fit.Fitted)
		if a.Phases() > c.phases || math.Abs((1-got)/(1-want)-1) > 0.2 || !scalar.EqualWithinRel(fit.Fitted.SCV, fit.Trace.SCV, 1e-9) {
			t.Errorf("%s is fitted badly", text)
		}
	}
}

// Each trace needs another branch of the fit. A run of the fitted MAP checks
// the figures that are reported for it.
func TestFitOfOtherTraces(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	level := 0.0
	wander := func(keep, size float64) float64 {
		level = keep*level + math.Sqrt(1-keep*keep)*rng.NormFloat64()
		return math.Exp(size * level)
	}
	for _, c := range []struct {
		name string
		gap  func(i int) float64
	}{
		{"uniform", func(int) float64 { return rng.Float64() }},
		{"lognormal", func(int) float64 { return wander(0, 1.1) }},
		{"alternating", func(i int) float64 { return float64(1+3*(i%2)) * rng.ExpFloat64() }},
		{"smooth with drift", func(int) float64 { return (rng.ExpFloat64() + rng.ExpFloat64()) * wander(0.95, 0.3) }},
		{"rough with drift", func(int) float64 { return math.Pow(rng.ExpFloat64(), 1.5) * wander(0.95, 0.4) }},
		{"short memory", func(int) float64 { return rng.ExpFloat64() * wander(0.1, 0.5) }},
	} {
		fit, err := Moments(traceOf(200_000, c.gap))
		if err != nil {
			t.Fatal(c.name, err)
		}
		a := fit.Arrivals
		gaps := sampled(rng, a, 1_000_000)
		mean, _ := checkedMean("gaps", gaps)
		run := measure(gaps, mean, fit.Window)
		t.Logf("%s: %d phases; %+v %+v, run %+v", c.name, a.Phases(), fit.Trace, fit.Fitted, run)
		if !scalar.EqualWithinRel(fit.Fitted.SCV, fit.Trace.SCV, 1e-9) || math.Abs(fit.Fitted.Correlation-fit.Trace.Correlation) > 0.01 ||
			!scalar.EqualWithinRel(fit.Fitted.Dispersion, fit.Trace.Dispersion, 0.25) || !scalar.EqualWithinRel(fit.Fitted.Dispersion, run.dispersion, 0.12) {
			t.Errorf("%s is fitted badly", c.name)
		}
	}
}

func TestEveryTraceHasAFit(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 1500 {
		n, period, power, noise, ties := 9+rng.IntN(300), 1+rng.IntN(40), 12*math.Pow(rng.Float64(), 3), 3*rng.Float64(), rng.Float64()*float64(rng.IntN(2))
		trace := traceOf(n, func(i int) float64 {
			if i > 0 && rng.Float64() < ties {
				return 0
			}
			return math.Pow(float64(1+i/period%2), power) * math.Pow(rng.ExpFloat64(), noise)
		})
		fit, err := Moments(trace)
		if err != nil || fit.Arrivals.Phases() > maxStages || !scalar.EqualWithinRel(fit.Fitted.SCV, max(fit.Trace.SCV, 1.0/maxStages), 1e-8) {
			t.Fatalf("%v: %+v, %v", trace, fit, err)
		}
	}
}

func TestBadGapsAreRefused(t *testing.T) {
	for _, last := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		for _, n := range []int{0, 20} {
			if _, err := Moments(append(make([]float64, n), last)); !errors.As(err, new(*bounds.InputError)) {
				t.Errorf("%d zeros and %v: got %v", n, last, err)
			}
		}
	}
}
