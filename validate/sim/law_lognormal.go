package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// Lognormal is the exponential of a normal variate. SCV is its squared
// coefficient of variation.
type Lognormal struct{ SCV float64 }

func (l Lognormal) variate() (variate, error) {
	if !(l.SCV >= 1e-6 && l.SCV <= 1e3) {
		return variate{}, badInput("Lognormal.SCV", l.SCV, "from 1e-6 to 1000")
	}
	variance := math.Log1p(l.SCV)
	sigma := math.Sqrt(variance)
	v := variate{
		draw:   func(rng *rand.Rand) float64 { return math.Exp(sigma*rng.NormFloat64() - variance/2) },
		memory: min(distuv.LogNormal{Mu: variance / 2, Sigma: sigma}.Quantile(0.99), maxMemory),
	}
	if l.SCV > 10 {
		v.caveat = "With lognormal service of an SCV above 10, a few huge jobs can dominate a run, and the interval of the mean delay may be too narrow. Percentiles are safer."
	}
	return v, nil
}
