package chains

import (
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
)

const (
	// trialWork is spent before a forecast is ventured.
	trialWork = schedule.DefaultWork / 35
	// steepening is how much the gap's slope on a log-log plot grows each time the
	// set doubles, as measured from 6 to 20 servers.
	steepening = 0.13
	// gloom is how many times too wide a forecast over four doublings tends to be.
	gloom = 2.2
	// workPower is the power of the set's size by which a round's work grows.
	workPower = 1.12
	// lastRound is the share of the work that the last of a run of rounds gets.
	lastRound = 0.7
	// A set grows by the factor growth, and by no less than leastGrowth.
	growth, leastGrowth = 3, 1.25
)

// Forecast extrapolates the last two rounds.
func (m *method) Forecast(work, memory float64) float64 {
	if m.failed || m.idle >= 2 {
		return math.Inf(1)
	}
	if len(m.rounds) == 0 {
		return 0
	}
	m.survey()
	size := min(m.fits(memory), m.affords(work))
	if size < leastGrowth*m.last().size || m.pool.Servers() == 1 {
		return math.Inf(1)
	}
	if elapsed(&m.sides)+growth*m.last().work < min(trialWork, work) {
		return 0
	}
	if size > 1.5*growth*m.last().size {
		size = min(size, m.affords(lastRound*work))
	}
	gap := m.gapAt(size) / math.Pow(gloom, min(1, math.Log2(size/m.last().size)/4))
	// Where the upper chain is of no use, the lower may still rise.
	delay, rise := m.ledger.Delay(), 0.0
	if n := len(m.rounds); n > 1 {
		rise = (m.last().below - m.rounds[n-2].below) * (1 - m.last().size/size)
	}
	below := m.last().below + rise
	if len(m.pool.Classes) == 1 {
		below += 1 / m.pool.Speeds().Mid()
	}
	if m.pool.Buffer() > 0 {
		return gap
	}
	return min(gap, delay.Upper/max(below, delay.Lower)-1)
}

// trend returns the present gap, and the power of the set's size by which it
// falls. While the upper chain is unstable or nearly so, the leak stands in for the gap.
func (m *method) trend() (gap, slope float64) {
	now := m.last()
	gap, slope = min(now.gap, 4*now.leak), 1
	if now.gap < 0.3 {
		gap = now.gap
	}
	if len(m.rounds) > 1 {
		if before := m.rounds[len(m.rounds)-2]; before.leak > 0 && now.leak > 0 && now.size > before.size {
			slope = math.Log(before.leak/now.leak) / math.Log(now.size/before.size)
			slope += steepening * math.Log2(now.size/before.size) / 2
		}
	}
	return gap, max(slope, 0.1)
}

// gapAt forecasts the gap on a set of the given size.
func (m *method) gapAt(size float64) float64 {
	gap, slope := m.trend()
	doublings := max(0, math.Log2(size/m.last().size))
	return gap * math.Exp2(-doublings*(slope+steepening*doublings/2))
}

// sizeFor forecasts the size of the set that reaches the gap.
func (m *method) sizeFor(aim float64) float64 {
	gap, slope := m.trend()
	halvings := max(0, math.Log2(gap/aim))
	return m.last().size * math.Exp2((math.Sqrt(slope*slope+2*steepening*halvings)-slope)/steepening)
}

// bytes is the memory of the last round.
func (m *method) bytes() float64 {
	if m.released > 0 {
		return m.released
	}
	return 2 * max(m.sides[lower].bytes(m.last().levels), m.sides[upper].bytes(m.last().levels))
}

// fits returns the largest set that the memory allows. Larger sets have a few
// more moves for each shape.
func (m *method) fits(memory float64) float64 {
	r := m.last()
	states := min(MaxStates, maxValues/float64(r.levels))
	return min(r.size*memory/(1.05*m.bytes()), states/float64(m.pool.Arrivals.Phases()))
}

// affords returns the largest set that one round can solve with that much work.
func (m *method) affords(work float64) float64 {
	return m.last().size * math.Pow(max(0, work)/m.last().work, 1/workPower)
}

// nextSize plans the next round. Sets triple, except that a round is stretched or
// cut to land on the aim, or on the last set that work and memory allow.
func (m *method) nextSize(aim, work float64) float64 {
	size, limit := m.last().size, min(m.fits(m.memory), m.affords(work))
	goal, next := min(max(m.sizeFor(0.7*aim), 1.4*size), limit), growth*size+20
	if goal <= 1.5*next {
		return math.Ceil(goal)
	}
	return math.Floor(min(next, math.Sqrt(goal*size)+20))
}
