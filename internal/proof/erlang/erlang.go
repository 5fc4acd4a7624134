// Package erlang encloses the delay of the M/M/c queue, by Erlang's C formula.
// Times are in mean service times. The argument is in docs/planning.md.
package erlang

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// maxExact is the most workers for which the formula is evaluated in rationals.
const maxExact = 200

// Bracket holds a quantity. Its ends are equal where it is known exactly.
type Bracket struct{ Lower, Upper exact.Number }

// Queue is workers that share one unlimited queue, with Poisson arrivals and
// exponential service.
type Queue struct {
	// Waits is the probability that a job has to wait.
	Waits Bracket
	spare exact.Number // the mean number of idle workers, and the rate at which a wait ends
}

// New returns the queue whose traffic keeps offered workers busy. That must be
// above 0 and below workers.
func New(workers int, offered exact.Number) Queue {
	one, c := exact.Int(1), exact.Int(workers)
	q := Queue{spare: c.Sub(offered)}
	// The inverse of the loss formula: r(k) = 1 + r(k−1)·k/offered.
	waits := func(r exact.Number) exact.Number { return c.Quo(offered.Add(q.spare.Mul(r))) }
	if workers <= maxExact {
		r := one
		for k := 1; k <= workers; k++ {
			r = one.Add(r.Mul(exact.Int(k)).Quo(offered))
		}
		q.Waits = Bracket{waits(r), waits(r)}
		return q
	}
	const huge = 1e100 // r rises with k, so a part of the recursion bounds it from below
	r, a := 1.0, offered.Float()
	// Starting late, from r = 1, loses less than a·e⁻⁷⁰ of the result, and leaves O(√a) steps.
	for k := max(1, int(a-12*math.Sqrt(a))); k <= workers && r < huge; k++ {
		r = min(huge, 1+r*float64(k)/a)
	}
	allowance := float64(workers) * 0x1p-50 // twice the four roundings of each step, which covers that loss too
	q.Waits.Upper = waits(exact.Binary(r * (1 - allowance)))
	if r < huge {
		q.Waits.Lower = waits(exact.Binary(r * (1 + allowance)))
	}
	return q
}

// Wait returns the mean wait.
func (q Queue) Wait() Bracket {
	return Bracket{q.Waits.Lower.Quo(q.spare), q.Waits.Upper.Quo(q.spare)}
}

// Delay returns the mean delay.
func (q Queue) Delay() Bracket {
	w := q.Wait()
	return Bracket{w.Lower.Add(exact.Int(1)), w.Upper.Add(exact.Int(1))}
}

// WaitPercentile returns the wait that p percent of jobs do not exceed.
func (q Queue) WaitPercentile(p float64) Bracket {
	return q.percentile(p, func(waits, spare, t float64) float64 { return waits * math.Exp(-spare*t) })
}

// DelayPercentile returns the delay that p percent of jobs do not exceed.
func (q Queue) DelayPercentile(p float64) Bracket {
	return q.percentile(p, func(waits, spare, t float64) float64 {
		// (e⁻ᵗ − e⁻ˢᵗ)/(s−1), written so that it holds at and near s = 1.
		spread := t
		if apart := math.Abs(spare - 1); apart*t > 1e-100 {
			spread = -math.Expm1(-apart*t) / apart
		}
		return math.Exp(-t) + waits*math.Exp(-min(spare, 1)*t)*spread
	})
}

// percentile inverts a tail that rises with waits, and falls with spare and t.
// It holds for every real number that rounds to p.
func (q Queue) percentile(p float64, tail func(waits, spare, t float64) float64) Bracket {
	// The tail has no cancellation, and an exponent that matters is below 750.
	const allowance = 1e-11
	halfStep := (math.Nextafter(p, 200) - p) / 2
	least, most := (100-p-halfStep)/100*(1-allowance), (100-p+halfStep)/100*(1+allowance)
	lowWaits, highWaits, lowSpare, highSpare := q.Waits.Lower.Below(), q.Waits.Upper.Above(), q.spare.Below(), q.spare.Above()
	lower, _ := crossing(func(t float64) bool { return tail(lowWaits, highSpare, t) <= most })
	_, upper := crossing(func(t float64) bool { return tail(highWaits, lowSpare, t) <= least })
	return Bracket{exact.Binary(lower), exact.Binary(upper)}
}

// crossing returns two times close together: holds is true at the second, and
// false at the first unless that is 0.
func crossing(holds func(t float64) bool) (before, after float64) {
	if holds(0) {
		return 0, 0
	}
	for after = 1; !holds(after); after *= 2 {
		before = after
	}
	for t := (before + after) / 2; before < t && t < after; t = (before + after) / 2 {
		if holds(t) {
			after = t
		} else {
			before = t
		}
	}
	return before, after
}
