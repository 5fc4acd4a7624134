package sim

import (
	"math"
	"math/rand/v2"
)

// Pareto has the tail (x₀/x)^Shape from x₀ = 1 − 1/Shape on. Shape must be above
// 1; moments of order Shape and higher are infinite.
type Pareto struct{ Shape float64 }

func (p Pareto) variate() (variate, error) {
	if !(p.Shape > 1 && p.Shape <= 1e6) {
		return variate{}, badInput("Pareto.Shape", p.Shape, "above 1, for a finite mean, and at most 1e6")
	}
	v := variate{
		draw:   func(rng *rand.Rand) float64 { return (1 - 1/p.Shape) * math.Exp(rng.ExpFloat64()/p.Shape) },
		memory: min(math.Pow(100, 1/(p.Shape-1)), maxMemory),
	}
	if p.Shape <= 4 {
		v.caveat = "With Pareto service of shape 4 or less, a few huge jobs can dominate any run, and the interval of the mean delay may be far too narrow. At 2 or less the true mean may be infinite. Percentiles are safer."
	}
	return v, nil
}
