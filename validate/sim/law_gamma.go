package sim

import (
	"math"
	"math/rand/v2"
)

// Erlang is the sum of Stages equal exponential stages.
type Erlang struct{ Stages int }

func (e Erlang) variate() (variate, error) {
	if e.Stages < 1 || e.Stages > 10_000 {
		return variate{}, badInput("Erlang.Stages", e.Stages, "from 1 to 10000")
	}
	k := float64(e.Stages)
	if e.Stages > 4 {
		return variate{draw: gamma(k)}, nil
	}
	return variate{draw: func(rng *rand.Rand) float64 {
		total := 0.0
		for range e.Stages {
			total += rng.ExpFloat64()
		}
		return total / k
	}}, nil
}

// Gamma is the gamma law with the squared coefficient of variation SCV, whose
// shape is 1/SCV.
type Gamma struct{ SCV float64 }

func (g Gamma) variate() (variate, error) {
	if !(g.SCV >= 1e-6 && g.SCV <= 1e3) {
		return variate{}, badInput("Gamma.SCV", g.SCV, "from 1e-6 to 1000")
	}
	if g.SCV <= 1 {
		return variate{draw: gamma(1 / g.SCV)}, nil
	}
	// A variate of shape k is one of shape k+1 times a uniform one to the power 1/k.
	larger := gamma(1/g.SCV + 1)
	return variate{memory: 2 * g.SCV, draw: func(rng *rand.Rand) float64 {
		return larger(rng) * (1 + g.SCV) * math.Exp(-g.SCV*rng.ExpFloat64())
	}}, nil
}

// gamma draws with mean 1 and a shape k of at least 1. Marsaglia and Tsang's
// rejection method takes the same time for any k.
func gamma(k float64) func(*rand.Rand) float64 {
	d := k - 1.0/3
	c := 1 / math.Sqrt(9*d)
	return func(rng *rand.Rand) float64 {
		for {
			x := rng.NormFloat64()
			v := 1 + c*x
			v *= v * v
			u := rng.Float64()
			if v > 0 && (u < 1-0.0331*x*x*x*x || math.Log(u) < x*x/2+d*(1-v+math.Log(v))) {
				return d * v / k
			}
		}
	}
}
