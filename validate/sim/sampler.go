package sim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/combin"
)

// sampler draws queues uniformly, with or without replacement.
type sampler struct {
	rng   *rand.Rand
	n     int
	order []int32 // nil with replacement
}

func newSampler(b *bank, replace bool) sampler {
	s := sampler{rng: b.rng, n: len(b.length)}
	if !replace {
		s.order = identity(s.n)
	}
	return s
}

// draw returns a job's choice number k. Without replacement it is one step of a
// Fisher–Yates shuffle, so a job must ask for k = 0, 1, … in turn.
func (s *sampler) draw(k int) int {
	if s.order == nil {
		return s.rng.IntN(s.n)
	}
	j := k + s.rng.IntN(s.n-k)
	s.order[k], s.order[j] = s.order[j], s.order[k]
	return int(s.order[k])
}

// least returns the one of d choices with the least value. The choices come in
// random order, so keeping the first breaks ties uniformly, and nothing beats 0.
func (s *sampler) least(d int, value []int32) int {
	best := s.draw(0)
	for k := 1; k < d && value[best] > 0; k++ {
		if i := s.draw(k); value[i] < value[best] {
			best = i
		}
	}
	return best
}

// sampled returns traits.confined for a policy that joins one of d samples, or
// with the probability single takes only one.
func sampled(d int, replace bool, single float64) func(subset, *model) float64 {
	return func(set subset, m *model) float64 {
		var all float64 // the probability that all d fall in the set, or less
		switch {
		case m.weights != nil && m.Fleet.SplitByWeight && d > 1:
			return 0 // the sets that matter are the groups: see loadLimit
		case replace || d == 1:
			all = math.Pow(set.share, float64(d))
		case d == 2:
			all = set.pair
		case m.weights == nil && set.count >= d:
			all = math.Exp(combin.LogGeneralizedBinomial(float64(set.count), float64(d)) - combin.LogGeneralizedBinomial(float64(m.Servers), float64(d)))
		}
		return single*set.share + (1-single)*all
	}
}

func identity(n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	return order
}
