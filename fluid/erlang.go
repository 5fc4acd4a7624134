package fluid

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

// MaxStages is the largest number of stages that Erlang accepts.
const MaxStages = 1000

// Erlang is the supermarket model with service in r exponential stages of rate
// r, which tends to constant service as r grows. With s_j the fraction of servers
// that have at least j stages left, and G_j the rate of arrivals to those,
//
//	ds_j/dt = G_{j−r} − G_j − r(s_j − s_{j+1}).
//
// A trajectory starts with all the stages of every job still to do.
type Erlang struct {
	// Choices is d, at least 1.
	Choices int
	// Load is ρ, above 0 and below 1.
	Load float64
	// Stages is r, from 1 to MaxStages.
	Stages int
	// Aware jobs compare the stages left. Others see only the numbers of jobs.
	Aware bool
}

// arrivals returns G as a function of s_j, for stages j of a queue length that a
// fraction upper of the servers reach and a fraction lower exceed. Unaware jobs
// treat those servers alike, so their G is the chord of ρs^d.
func (m Erlang) arrivals(upper, lower float64) func(s float64) float64 {
	if m.Aware {
		return func(s float64) float64 { return m.Load * power(s, m.Choices) }
	}
	slope, low := chord(upper, lower, m.Choices)
	return func(s float64) float64 { return m.Load * (low + slope*(s-lower)) }
}

// FixedPoint follows r·s_j = G_{j−r} + … + G_{j−1} one queue length at a time.
// For unaware jobs G depends on the next queue length's tail, a scalar root.
func (m Erlang) FixedPoint() (*Equilibrium, error) {
	if err := cmp.Or(checkChoices(m.Choices), checkLoad(m.Load), checkCount("Stages", m.Stages, 1, MaxStages), checkHeadroom(m.Load)); err != nil {
		return nil, err
	}
	r := m.Stages
	tail, state := []float64{1}, []float64(nil)
	flows := slices.Repeat([]float64{m.Load}, r) // G_j from j = 1−r on
	earlier, s, g := make([]float64, r+1), make([]float64, r), make([]float64, r)
	// With one choice the tail is geometric long before the last of these levels.
	for upper := m.Load; (upper >= smallest || len(tail) == 1) && len(tail) <= maxCoordinates+1; {
		for i := r - 1; i >= 0; i-- {
			earlier[i] = earlier[i+1] + flows[len(flows)-r+i]
		}
		next := func(lower float64) float64 {
			arrivals, sum := m.arrivals(upper, lower), 0.0
			for i := range r {
				s[i] = (earlier[i] + sum) / float64(r)
				g[i] = max(arrivals(s[i]), 0)
				sum += g[i]
			}
			return sum / float64(r)
		}
		lower := next(0)
		if !m.Aware && m.Choices > 1 {
			lower = next(numeric.Bisect(0, min(lower, upper), func(z float64) bool { return z <= next(z) }))
		}
		tail, state, flows = append(tail, upper), append(state, s...), append(flows, g...)
		upper = lower
	}
	ratio := 0.0
	if last := len(tail) - 1; last > maxCoordinates {
		ratio = tail[last] / tail[last-1]
	}
	e := geometricEquilibrium(tail, ratio, 1-ratio)
	e.WaitProbability = power(m.Load, m.Choices) // all the choices are busy
	for j := range flows {
		flows[j] /= m.Load
	}
	e.state, e.phases, e.phaseRate, e.decay = state, flows, float64(r), math.Pow(ratio, 1/float64(r))
	return e, nil
}

func (m Erlang) equations(replace bool) equations {
	r := m.Stages
	var flows []float64
	// flowsAt returns G_j for the state x, from j = 1−r on.
	flowsAt := func(x []float64) []float64 {
		flows = flows[:0]
		for range r {
			flows = append(flows, m.Load)
		}
		for first := 0; first < len(x); first += r {
			arrivals := m.arrivals(x[first], atLeast(x, first+r+1))
			for _, s := range x[first : first+r] {
				flows = append(flows, arrivals(s))
			}
		}
		return flows
	}
	return equations{
		width: r, degree: m.Choices, draw: nestedDraw(replace),
		drift: func(_ float64, x, dx []float64) {
			g := flowsAt(x)
			for i := range x {
				dx[i] = g[i] - g[i+r] - float64(r)*(x[i]-atLeast(x, i+2))
			}
		},
		// An arrival raises r neighbouring coordinates together.
		noise: func(x []float64) *mat.Dense {
			g, q := flowsAt(x), mat.NewDense(len(x), len(x), nil)
			for i := range x {
				q.Set(i, i, 2*(g[i]-g[i+r]))
				for j := i + 1; j < min(i+r, len(x)); j++ {
					q.Set(i, j, g[j]-g[i+r])
					q.Set(j, i, g[j]-g[i+r])
				}
			}
			return q
		},
		embed: func(tail []float64) (x []float64) {
			for _, s := range tail[1:] {
				x = append(x, slices.Repeat([]float64{s}, r)...)
			}
			return x
		},
		tail: func(x []float64) []float64 {
			tail := []float64{1}
			for i := 0; i < len(x); i += r {
				tail = append(tail, x[i])
			}
			return tail
		},
	}
}
