package fluid

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

const (
	// smallest is the least tail entry that is reported.
	smallest = 1e-300
	// maxLevels is the longest tail that is listed.
	maxLevels = 20_000
)

// Equilibrium is the fixed point of a model. Times are in mean service times.
type Equilibrium struct {
	// Tail[k] is the fraction of servers that hold at least k jobs, so Tail[0]
	// is 1. Small entries keep their relative accuracy. It ends before the first
	// entry below 1e-300, or for a Cluster 1e-20, or after 20,000 levels; the means
	// cover all levels.
	Tail []float64
	// Delay is the mean time in the system of an accepted job, and Waiting is
	// the part before its service starts.
	Delay, Waiting float64
	// WaitProbability is the share of accepted jobs that find their server busy.
	WaitProbability float64
	// Jobs is the mean number of jobs for each server.
	Jobs float64
	// Loss is the share of arrivals that is turned away.
	Loss float64
	// Groups[g] is the tail within group g of a DLeft model, and otherwise nil.
	Groups [][]float64
	// Classes has a result for each of the Speeds of a Cluster, and is otherwise nil.
	Classes []ClassResult
	// Banks has a result for each bank of a Network, and is otherwise nil.
	Banks []Bank
	// Uncertainty estimates the relative error of Delay where the phases of a
	// Cluster's workers are too many to follow exactly. Otherwise it is 0.
	Uncertainty float64

	// state is the fixed point in the coordinates of the model's equations.
	state []float64
	// The delay is a sum of exponential phases of rate phaseRate, and there are
	// more than k of them with probability phases[k]. Past its end that sequence
	// falls by the factor decay, or in an unknown way if decay is NaN.
	phases           []float64
	phaseRate, decay float64
	// findPhases, if not nil, works out those three when they are first needed.
	findPhases func() (*Equilibrium, error)
}

// queueEquilibrium completes the tail of exponential first-come, first-served
// servers, which sums to rest past its end. A job finds at least k others with
// probability tail[k+1]/tail[1], since each level is crossed equally often in
// both directions.
func queueEquilibrium(tail []float64, rest float64) *Equilibrium {
	e := &Equilibrium{Tail: tail, state: tail[1:], phases: make([]float64, len(tail)-1), phaseRate: 1}
	busy, queued := tail[1], rest
	for k := len(tail) - 1; k >= 1; k-- {
		e.phases[k-1] = tail[k] / busy
		if k > 1 {
			queued += tail[k]
		}
	}
	e.Jobs, e.Waiting = busy+queued, queued/busy
	e.Delay = 1 + e.Waiting
	if len(tail) > 2 {
		e.WaitProbability = e.phases[1]
	}
	return e
}

// geometricEquilibrium is queueEquilibrium for a tail that goes on by the factor
// 1 − gap. Passing both keeps the accuracy of whichever is small.
func geometricEquilibrium(tail []float64, ratio, gap float64) *Equilibrium {
	next := tail[len(tail)-1] * ratio
	for ; next >= smallest && len(tail) <= maxLevels; next *= ratio {
		tail = append(tail, next)
	}
	e := queueEquilibrium(tail, next/gap)
	e.decay = ratio
	return e
}

// Percentile returns the time within which p per cent of the accepted jobs
// leave, for 0 < p < 100.
func (e *Equilibrium) Percentile(p float64) (float64, error) {
	if err := checkReal("Percentile", p, p > 0 && p < 100, "above 0 and below 100"); err != nil {
		return 0, err
	}
	if e.findPhases != nil {
		var err error
		if e, err = e.findPhases(); err != nil {
			return 0, err
		}
	}
	if len(e.phases) == 0 {
		return 0, &InputError{"Percentile", fmt.Sprint(p), "left out for this model, which has no law of the delay"}
	}
	t := numeric.Bisect(0, 1e300, func(t float64) bool { return e.survival(t) > (100-p)/100 })
	if math.IsNaN(e.survival(2 * t)) {
		return 0, fmt.Errorf("%w: percentile %v depends on queues of more than %d jobs", ErrNoConvergence, p, maxLevels)
	}
	return t / e.phaseRate, nil
}

// survival returns Σ phases[k]·e⁻ᵗ·tᵏ/k!, the probability that the phases of a
// job outlast t.
func (e *Equilibrium) survival(t float64) float64 {
	last := len(e.phases) - 1
	reach := 12*math.Sqrt(t) + 40
	if t-reach > float64(last) {
		if e.decay == 0 {
			return 0
		}
		// Only the geometric part has weight, and E[decayᴷ] = exp(−t(1 − decay)).
		return e.phases[last] * math.Exp(-float64(last)*math.Log(e.decay)-t*(1-e.decay))
	}
	first := int(max(0, t-reach))
	logFactorial, _ := math.Lgamma(float64(first + 1))
	weight := math.Exp(-t)
	if first > 0 {
		weight = math.Exp(float64(first)*math.Log(t) - t - logFactorial)
	}
	sum := 0.0
	for k := first; float64(k) <= t+reach; k++ {
		if k <= last {
			sum += weight * e.phases[k]
		} else {
			sum += weight * e.phases[last] * math.Pow(e.decay, float64(k-last))
		}
		weight *= t / float64(k+1)
	}
	return sum
}
