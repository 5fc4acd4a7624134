package pairs

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A problem is the checker's, with what the search derives from it.
type problem struct {
	*moment.Pairs
	guesses []guess
	load    float64 // at most 0.99 with a buffer, where it only scales guesses
}

// guessedLevels is the most levels that a program has beyond the workers.
const guessedLevels = 100

func newProblem(pairs *moment.Pairs) *problem {
	p := &problem{Pairs: pairs, load: pairs.Arrivals.Mid / float64(pairs.N) / float64(pairs.Workers)}
	if p.Buffer > 0 {
		p.load = min(p.load, 0.99, 1-1/float64(2*p.Buffer))
	}
	switch {
	case p.Buffer > 0:
		p.guesses = p.simulated(p.Buffer + 1)
	case p.Workers > 1:
		p.guesses = p.simulated(p.Workers + guessedLevels)
	default:
		p.guesses = p.lifted(guessedLevels)
	}
	return p
}

func (p *problem) largestWeight() (largest float64) {
	for _, w := range p.Weights {
		largest = max(largest, math.Abs(w))
	}
	return largest
}
