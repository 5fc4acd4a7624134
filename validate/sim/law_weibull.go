package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
)

// Weibull has the tail exp(−(x/x₀)^Shape). A Shape of 1 is exponential, and a
// smaller one is more variable.
type Weibull struct{ Shape float64 }

func (w Weibull) variate() (variate, error) {
	if !(w.Shape >= 0.2 && w.Shape <= 1e3) {
		return variate{}, badInput("Weibull.Shape", w.Shape, "from 0.2 to 1000")
	}
	power := 1 / w.Shape
	scale := 1 / math.Gamma(1+power)
	v := variate{
		draw:   func(rng *rand.Rand) float64 { return scale * math.Pow(rng.ExpFloat64(), power) },
		memory: min(scale*math.Pow(mathext.GammaIncRegInv(1+power, 0.99), power), maxMemory),
	}
	if w.Shape < 0.35 {
		v.caveat = "With Weibull service of a shape below 0.35, a few huge jobs can dominate a run, and the interval of the mean delay may be too narrow. Percentiles are safer."
	}
	return v, nil
}
