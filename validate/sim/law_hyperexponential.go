package sim

import (
	"math"
	"math/rand/v2"
)

// Hyperexponential mixes two exponential laws that contribute equally to the
// mean. SCV, at least 1, is its squared coefficient of variation.
type Hyperexponential struct{ SCV float64 }

func (h Hyperexponential) variate() (variate, error) {
	if !(h.SCV >= 1 && h.SCV <= 1e6) {
		return variate{}, badInput("Hyperexponential.SCV", h.SCV, "from 1 to 1e6")
	}
	rare := (1 - math.Sqrt((h.SCV-1)/(h.SCV+1))) / 2 // the probability of the slow branch
	return variate{memory: 1 / (2 * rare), draw: func(rng *rand.Rand) float64 {
		p := rare
		if rng.Float64() >= p {
			p = 1 - p
		}
		return rng.ExpFloat64() / (2 * p)
	}}, nil
}

// ExponentialMixture is the general hyperexponential law: an exponential time
// whose mean is one of Means, in any unit, drawn with Weights. Nil weights are equal.
type ExponentialMixture struct{ Means, Weights []float64 }

func (m ExponentialMixture) variate() (variate, error) {
	means, err := discrete("ExponentialMixture", "Means", m.Means, m.Weights)
	return variate{memory: means.memory, draw: func(rng *rand.Rand) float64 { return means.draw(rng) * rng.ExpFloat64() }}, err
}
