package schedule

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// percentileWeight is how many goals' work a percentile gets, and maxTries how
	// many times it may try on each side.
	percentileWeight = 3
	maxTries         = 9
	// firstTry is the part of the work, as a divisor, that the first try gets.
	firstTry = 1.8
	// firstSpread is about how far a side's bound on a percentile is from it, over the mean's gap.
	firstSpread = 1.8
)

// probe is an estimate of a percentile, and of the rate at which the logarithm of
// P(delay > t) falls there. It only says where to look.
type probe struct {
	time, hazard float64
	// spread is how far each side's bound was from time, for each unit of the mean's gap.
	spread float64
}

// Estimator is a Method that can say where a percentile is.
type Estimator interface {
	// Percentile returns the time and the hazard rate there, or zeros, and the gap
	// of the mean by the means that Prove would use with that much work.
	Percentile(p, work float64) (time, hazard, gap float64)
}

// secant follows one side's bound on P(delay > t) to where it meets the share.
type secant struct {
	side outward.Side
	// next is the time to try, root where the bound is thought to meet the share.
	next, root, hazard float64
	time, excess       float64 // the last try, and the logarithm of its bound over the share
	failed             float64 // the nearest time that was not proven
	failures           float64
	done               bool
}

// update takes the bound at s.next, and chooses the time after it.
func (s *secant) update(bound, share, accuracy float64, bracket proof.Interval) {
	t, sign, proven := s.next, s.side.Sign(), bracket.End(s.side)
	excess := math.Log(min(1, max(bound, share/1e3)) / share)
	if s.time == 0 && math.Abs(excess) > 0.5 && bound < 1 { // far from the guess, take the tail to be exponential
		s.hazard = -(excess + math.Log(share)) / t
	}
	if slope := (s.excess - excess) / (t - s.time); s.time > 0 && slope > s.hazard/30 && slope < 30*s.hazard && min(excess, s.excess) > -6 {
		s.hazard = slope
	}
	s.time, s.excess, s.root = t, excess, max(t/3, min(3*t, t+excess/s.hazard))
	if sign*excess > 0 {
		s.failed, s.failures = t, s.failures+1
	}
	// Aim a little past the root: the further for a long step, and after each failure.
	step := math.Abs(s.root - t)
	s.next = s.root + sign*(accuracy*t/2+step*min(0.1, 0.01+3*step/t)*max(1, s.failures*s.failures/2))
	if excess > 0 && s.side == outward.Upper && s.failures > 1 && step > t/4 { // a weak bound falls about as 1/t
		s.next = max(s.next, 1.1*t*bound/share)
	}
	s.done = math.Abs(proven-s.root) <= 2*accuracy*t && step <= 10*accuracy*t
	if sign*s.next >= sign*proven && sign*s.root < sign*proven {
		s.next = (3*s.root + proven) / 4
	}
	s.confine(bracket, accuracy)
}

// confine keeps the next time between one that is proven and one that cannot be.
func (s *secant) confine(bracket proof.Interval, accuracy float64) {
	sign, proven := s.side.Sign(), bracket.End(s.side)
	s.failed = s.side.Other().Tighter(bracket.End(s.side.Other()), s.failed)
	if !(sign*s.next < sign*proven && sign*s.next > sign*s.failed) {
		s.next = math.Sqrt(min(proven, 10*s.failed)) * math.Sqrt(min(s.failed, 10*proven))
	}
	s.done = s.done || !(s.next > 0 && s.next < math.Inf(1)) || math.Abs(proven-s.failed) <= 2*accuracy*s.next
}

// search tries times on both sides of percentile i, for as long as prove returns true.
func (s *Schedule) search(i int, start [2]float64, hazard, accuracy float64, prove func(Goal) bool) (sides [2]secant) {
	p := s.Percentiles[i]
	share, bracket := 1-p/100, s.Ledger.Percentile(p)
	for k := range sides {
		side := outward.Side(k)
		// A start that is already proven gives way to one just inside the bracket.
		next := side.Tighter(start[k], bracket.End(side)*math.Exp(-3*side.Sign()*accuracy))
		sides[k] = secant{side: side, next: next, hazard: hazard, failed: bracket.End(side.Other())}
		sides[k].confine(bracket, accuracy)
	}
	for try := 0; try < maxTries && !(sides[0].done && sides[1].done); try++ {
		goal := Goal{Tolerance: accuracy * share * hazard * start[0] / 2}
		for k, side := range sides {
			if !side.done {
				goal.Sides[k] = proof.Quantity{Kind: proof.Late, Time: side.next}
			}
		}
		more := prove(goal)
		bracket = s.Ledger.Percentile(p)
		for k, q := range goal.Sides {
			if side := outward.Side(k); q.Kind != 0 {
				sides[k].update(s.Ledger.Known(q).End(side), share, accuracy, bracket)
			}
		}
		if !more {
			break
		}
	}
	return sides
}

// closedPercentile brackets percentile i by the closed forms, and starts its probe
// from the lower end.
func (s *Schedule) closedPercentile(i int) {
	p := s.Percentiles[i]
	logShare := -math.Log1p(-p / 100)
	accuracies := []float64{1e-2, 1e-6}
	if pool := s.Ledger.Pool(); pool.Phases() > 1 { // the closed forms say little, and a try is dear
		accuracies = []float64{3e-2}
	}
	for _, accuracy := range accuracies {
		bracket := s.Ledger.Percentile(p)
		start := [2]float64{1.1 * bracket.Lower, min(bracket.Upper/1.1, 3*bracket.Lower)}
		s.search(i, start, logShare/bracket.Lower, accuracy, func(goal Goal) bool { s.closedForms(goal); return true })
	}
	// Times are kept in units of the mean delay, so that they move with its bracket.
	time := s.Ledger.Percentile(p).Lower / s.Ledger.Delay().Lower
	s.probes[i] = probe{time, max(logShare, 1) / time, firstSpread}
}

// percentile narrows percentile i.
func (p *pass) percentile(i int) {
	guess, left := &p.probes[i], p.take(percentileWeight)
	p.eachMethod(func() proof.Interval { return p.Ledger.Percentile(p.Percentiles[i]) }, func(m Method) {
		delay := p.Ledger.Delay()
		gap := min(delay.Gap(), 0.3)
		mean := delay.Lower * (1 + gap/3)
		if e, ok := m.(Estimator); ok {
			if time, hazard, own := e.Percentile(p.Percentiles[i], left/firstTry); time > 0 {
				gap = min(max(gap, own), 0.3)
				*guess = probe{time / mean, hazard * mean, guess.spread}
			}
		}
		var start [2]float64
		for k := range start {
			start[k] = mean * guess.time * math.Exp(outward.Side(k).Sign()*(p.accuracy+gap*guess.spread))
		}
		tries := 0.0
		sides := p.search(i, start, guess.hazard/mean, max(p.accuracy, gap/5), func(goal Goal) bool {
			p.closedForms(goal)
			closed := [2]proof.Interval{p.Ledger.Known(goal.Sides[0]), p.Ledger.Known(goal.Sides[1])}
			used := m.Prove(p.ctx, goal, left/max(1, firstTry-tries))
			p.work, left, tries = p.work-used, left-used, tries+1
			p.report()
			// A last pass does not end on one miss, if that leaves the percentile hardly bounded.
			again := left > used/3 || tries == 1 && p.finished && p.Ledger.Percentile(p.Percentiles[i]).Gap() > 1
			return closed != [2]proof.Interval{p.Ledger.Known(goal.Sides[0]), p.Ledger.Known(goal.Sides[1])} && again && p.ctx.Err() == nil
		})
		if below, above := sides[outward.Lower], sides[outward.Upper]; below.root > 0 && above.root > below.root && above.root < 1.5*below.root {
			spread := min(3, math.Log(above.root/below.root)/2/gap)
			*guess = probe{math.Sqrt(below.root*above.root) / mean, mean * (below.hazard + above.hazard) / 2, spread}
		}
	})
}
