package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Samples draws independently from Times, in any unit: measured times, or a few
// fixed values with their Weights. Nil weights are equal.
type Samples struct{ Times, Weights []float64 }

func (s Samples) variate() (variate, error) { return discrete("Samples", "Times", s.Times, s.Weights) }

// discrete draws from values, scaled to the mean 1. Its errors name law and field.
func discrete(law, field string, values, weights []float64) (variate, error) {
	field = law + "." + field
	if i := slices.IndexFunc(values, func(x float64) bool { return !(x >= 0) }); i >= 0 {
		return variate{}, badInput(field, fmt.Sprintf("%g in place %d", values[i], i+1), "0 or more")
	}
	pick := func(rng *rand.Rand) int { return rng.IntN(len(values)) }
	if weights != nil {
		if err := checkWeights(law+".Weights", weights, len(values)); err != nil {
			return variate{}, err
		}
		pick = newLottery(weights).draw
	}
	var total, first, second compensated
	for i, x := range values {
		w := 1.0
		if weights != nil {
			w = weights[i]
		}
		total.add(w)
		first.add(w * x)
		second.add(w * x * x)
	}
	mean := first.sum / total.sum
	if !(mean > 0 && second.sum <= math.MaxFloat64) {
		return variate{}, badInput(field, fmt.Sprintf("%d times with the mean %g", len(values), mean), "finite times with a positive mean")
	}
	return variate{
		draw:   func(rng *rand.Rand) float64 { return values[pick(rng)] / mean },
		memory: second.sum / first.sum / mean, // the mean length of the job in service
		atoms:  true,
	}, nil
}
