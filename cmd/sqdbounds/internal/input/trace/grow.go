package trace

import "math"

// maxGrown limits the requests of a trace that has been grown.
const maxGrown = 10_000_000

// MaxGrowth returns the largest factor that Grown takes.
func (t *Trace) MaxGrowth() float64 { return max(2, maxGrown/float64(len(t.Times))) }

// Grown returns the gaps, scaled to the mean 1, of factor times the traffic on
// the same time scale: each surge lasts as long and is factor times as high.
//
// The trace is cut into stretches of steady rate. Measured in its stretch's mean
// gap, each gap belongs to a process with a constant rate of 1. That process is
// played round and round under the same stretches, at factor times their rates.
// So a trace with a single stretch is simply sped up.
func (t *Trace) Grown(factor float64) []float64 {
	cuts := steadyStretches(t.Times)
	n, last := len(t.Times)-1, len(cuts)-2
	meanGap := func(stretch int) float64 {
		from, to := cuts[stretch], cuts[stretch+1]
		return (t.Times[to] - t.Times[from]) / float64(to-from)
	}
	// A trace that shrinks is gone through several times, to keep its number of requests.
	factor = max(factor, 1/float64(n))
	gaps := make([]float64, int(math.Round(factor*float64(n)*math.Ceil(1/factor))))
	source, target, room, total := 0, 0, float64(cuts[1]), 0.0
	for j := range gaps {
		i := j % n
		if i == 0 {
			source = 0
		} else if i == int(cuts[source+1]) {
			source++
		}
		// steps is the gap in requests of the trace.
		steps := 1 / factor
		if mean := meanGap(source); mean > 0 {
			steps *= (t.Times[i+1] - t.Times[i]) / mean
		}
		for steps > room {
			gaps[j], steps = gaps[j]+room*meanGap(target), steps-room
			target = (target + 1) % (last + 1)
			room = float64(cuts[target+1] - cuts[target])
		}
		gaps[j], room = gaps[j]+steps*meanGap(target), room-steps
		total += gaps[j]
	}
	for j := range gaps {
		gaps[j] *= float64(len(gaps)) / total
	}
	return gaps
}

// steadyStretches returns the indexes of the times at which the rate changes,
// with the first and the last. It starts from single gaps and joins neighbours,
// the likest first, until two rates explain each pair much better than one.
func steadyStretches(times []float64) []int32 {
	n := len(times) - 1
	cuts := make([]int32, n+1)
	for i := range cuts {
		cuts[i] = int32(i)
	}
	// cost is the negative log-likelihood of exponential gaps, less a constant.
	least := 1e-4 * times[n] / float64(n) // so that equal times have a finite rate
	cost := func(from, to int32) float64 {
		return float64(to-from) * math.Log(least+(times[to]-times[from])/float64(to-from))
	}
	// Chance alone seldom makes a cut worth this much.
	penalty := 5 + math.Log(float64(n))
	for worth := penalty / 64; worth <= penalty; worth *= 2 {
		for before := 0; before != len(cuts); {
			before = len(cuts)
			kept := cuts[:1]
			for i := 1; i < len(cuts); i++ {
				if from := kept[len(kept)-1]; i+1 < len(cuts) && cost(from, cuts[i+1])-cost(from, cuts[i])-cost(cuts[i], cuts[i+1]) < worth {
					i++
				}
				kept = append(kept, cuts[i])
			}
			// A round that joins few is not worth its time.
			if cuts = kept; worth < penalty && 100*len(cuts) > 99*before {
				break
			}
		}
	}
	return cuts
}
