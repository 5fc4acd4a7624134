package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
)

// Trace replays recorded arrivals. Gaps holds the times between them, in any
// unit; a gap of 0 is a pair of simultaneous arrivals. Each replication starts
// at a random place and goes round the trace, with new service times on each pass.
type Trace struct{ Gaps []float64 }

type traceSource struct {
	gaps []float64
	mean float64
}

func (t Trace) prepare() (source, error) {
	var span compensated
	for i, gap := range t.Gaps {
		if !(gap >= 0) {
			return nil, badInput("Trace.Gaps", fmt.Sprintf("%g in place %d", gap, i+1), "0 or more")
		}
		span.add(gap)
	}
	total := span.sum
	mean := total / float64(len(t.Gaps))
	if !(mean > 0 && mean <= math.MaxFloat64) {
		return nil, badInput("Trace.Gaps", fmt.Sprintf("%d gaps that sum to %g", len(t.Gaps), total), "gaps with a positive, finite sum")
	}
	return traceSource{t.Gaps, mean}, nil
}

func (t traceSource) stream(rng *rand.Rand) func() float64 {
	i := rng.IntN(len(t.gaps))
	return func() float64 {
		if i++; i == len(t.gaps) {
			i = 0
		}
		return t.gaps[i] / t.mean
	}
}

// A run of the least trusted length then covers the trace several times.
func (t traceSource) memory() float64 { return float64(len(t.gaps)) / 50 }
