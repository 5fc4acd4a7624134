package sim

import (
	"math"
	"math/rand/v2"
)

const (
	// Events less than resolution service times apart happen at one instant. That
	// is far above the rounding of the clock, and far below any measured effect.
	resolution = 1e-9
	// roundoff is the relative error allowed to a time that is a sum of others.
	roundoff = 1e-14
)

// clock keeps the time and the next arrival from outside. Times that are equal
// on paper, such as ten gaps of 0.1 and one service, differ after rounding, so it
// moves from instant to instant, and the engines order the events within one.
type clock struct {
	now         float64
	nextArrival compensated // infinite in a closed system
	gap         func() float64
	arrivalRate float64
	tie         float64
}

func newClock(m *model, rng *rand.Rand) clock {
	c := clock{nextArrival: compensated{sum: math.Inf(1)}, arrivalRate: m.rate, tie: resolution}
	if m.source == nil {
		return c
	}
	if trace, ok := m.source.(traceSource); ok {
		// Its gaps are differences of times as large as its span.
		c.tie += 0x1p-51 * float64(len(trace.gaps)) / m.rate
	}
	c.gap = m.source.stream(rng)
	c.nextArrival.sum = c.gap() / m.rate
	return c
}

// step moves to the instant of the event that is due, or of the next arrival if
// that is no later. All events up to the time until belong to this instant. An
// arrival gives the instant its time, so services cannot drift against arrivals.
func (c *clock) step(due float64) (until float64, arrival bool) {
	c.now = due
	if arrival = c.nextArrival.sum <= c.instantEnd(); arrival {
		c.now = c.nextArrival.sum
	}
	return c.instantEnd(), arrival
}

func (c *clock) instantEnd() float64 { return c.now + c.tie + roundoff*c.now }

func (c *clock) drawArrival() { c.nextArrival.add(c.gap() / c.arrivalRate) }

// restart moves the origin to now, so that a long run loses no precision.
func (c *clock) restart() {
	c.nextArrival.sum -= c.now
	c.now = 0
}

// compensated is Kahan's sum, whose error does not grow with the number of terms.
type compensated struct{ sum, excess float64 }

func (c *compensated) add(x float64) {
	if x == 0 {
		return // simultaneous arrivals keep one time
	}
	x -= c.excess
	sum := c.sum + x
	c.sum, c.excess = sum, sum-c.sum-x
}
