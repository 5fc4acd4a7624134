package fit

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/sqdbounds/sqdbounds/bounds"
)

const (
	// maxLevels is the most rates that a searched process has.
	maxLevels = 4
	// closeEnough is a misfit that is not worth a further phase.
	closeEnough = 0.04
	// doublingCost is the misfit that a fit must save to have twice the phases,
	// since a proof takes longer with each.
	doublingCost = 0.03
	// minSearched is the fewest gaps whose backlog says more than their moments.
	minSearched = 200
	// poissonSamples lets all but one in twenty Poisson traces pass for such.
	poissonSamples = 19
)

// Arrivals fits a process to the gaps between arrivals, which may be in any
// unit, for a pool. Only its Servers, Concurrency, Buffer and Load count.
//
// It replays the gaps through one queue of the pool's capacity and room, and takes the
// candidate whose backlog in that queue is nearest, with a preference for few
// phases. The candidates are the Poisson process, the fit of [Moments], and
// Poisson processes whose rate moves among two to four levels, each on a time
// scale of its own. Under 200 gaps get the fit of [Moments]. The same input gives the same fit. The error is a
// *bounds.InputError.
func Arrivals(gaps []float64, pool bounds.System) (*Result, error) {
	switch {
	case pool.Servers < 1:
		return nil, &bounds.InputError{Field: "Servers", Value: fmt.Sprint(pool.Servers), Allowed: "at least 1"}
	case pool.Buffer != 0 && pool.Buffer < max(1, pool.Concurrency):
		return nil, &bounds.InputError{Field: "Buffer", Value: fmt.Sprint(pool.Buffer), Allowed: "0, or at least the concurrency"}
	case !(pool.Load > 0 && (pool.Load < 1 || pool.Buffer > 0)):
		return nil, &bounds.InputError{Field: "Load", Value: fmt.Sprint(pool.Load), Allowed: "above 0, and below 1 without a buffer"}
	}
	r, err := Moments(gaps)
	if err != nil {
		return nil, err
	}
	if len(gaps) < minSearched {
		return r, nil
	}
	q := newQueue(pool)
	s := search{queue: q, target: q.replay(gaps), scv: r.Trace.SCV, gaps: len(gaps)}
	r.Arrivals = s.choose(r.Arrivals)
	r.Fitted = burstinessOf(r.Arrivals, r.Window)
	return r, nil
}

// choose returns the best candidate, given the fit to the moments.
func (s search) choose(moments bounds.Arrivals) bounds.Arrivals {
	if s.passesForPoisson() {
		return bounds.Arrivals{}
	}
	cost := func(misfit float64, phases int) float64 { return misfit + doublingCost*math.Log2(float64(phases)) }
	best, misfit := moments, s.misfit(processOf(moments))
	var levels modulated
	for n := 2; n <= maxLevels && misfit > closeEnough && cost(misfit, best.Phases()) > cost(0, n); n++ {
		levels = s.best(n, levels)
		p := levels.process()
		if m := s.misfit(p); cost(m, n) < cost(misfit, best.Phases()) {
			if a, err := p.arrivals(); err == nil {
				best, misfit = a, m
			}
		}
	}
	return best
}

// passesForPoisson reports whether the trace is as near to the Poisson process
// as a sample of that process would be. A closer fit would only follow the noise.
func (s search) passesForPoisson() bool {
	if math.Abs(s.scv-1) > max(closeEnough, 6/math.Sqrt(float64(s.gaps))) { // three standard errors
		return false
	}
	poisson := processOf(bounds.Arrivals{})
	misfit := s.misfit(poisson)
	if misfit <= closeEnough || s.gaps > replayedJobs {
		return misfit <= closeEnough
	}
	rng, gaps := rand.New(rand.NewPCG(2, 2)), make([]float64, s.gaps)
	for range poissonSamples {
		for i := range gaps {
			gaps[i] = rng.ExpFloat64()
		}
		if s.target = s.replay(gaps); s.misfit(poisson) >= misfit {
			return true
		}
	}
	return false
}
