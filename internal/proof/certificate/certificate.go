// Package certificate turns an approximate solution of a chain's Poisson
// equation into a proven bound on its mean cost.
//
// For a generator Q, a cost f and any function h of quadratic growth,
//
//	inf (f + Qh) ≤ mean of f ≤ sup (f + Qh).
//
// Bound evaluates one side over all states, the infinite tail included, and adds
// a bound on its own rounding. It trusts nothing about h: a poor h gives a wide
// bound, and never a wrong one. The argument is in docs/proofs.md.
package certificate

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Cost is a function of the state.
type Cost struct {
	// Fill writes the cost of phase p on levels 0 to len(row)−1.
	Fill func(p int, row []float64)
	// Slope bounds, from one side, what each level above the given one adds.
	Slope func(level int, side outward.Side) float64
	// Error bounds the relative error of each value from Fill and Slope.
	Error float64
}

// Function is the trial function h. In phase p it is Values[p*Levels+l] on a
// level l below Levels, and A·t² + (B + Tilt[p])·t + Base[p] on level Levels+t.
type Function struct {
	Levels     int
	Values     []float64
	A, B       float64
	Tilt, Base []float64
}

// largest returns the largest magnitude of h's numbers, or NaN if one is.
func (h *Function) largest() float64 {
	most := max(math.Abs(h.A), math.Abs(h.B))
	for _, list := range [][]float64{h.Values, h.Tilt, h.Base} {
		for _, v := range list {
			most = max(most, math.Abs(v))
		}
	}
	return most
}

// Bound returns a proven bound on the long-run mean of f, which is infinite if h
// proves nothing. The lower one assumes that the level's second moment stays
// bounded in time. The upper one assumes nothing.
func Bound(c *Chain, f Cost, h *Function, side outward.Side) float64 {
	sign, top, phases, finite := side.Sign(), h.Levels, c.Phases(), c.Finite()
	if top <= c.FirstHigh() || top > len(h.Values) || int64(len(h.Values)) != int64(phases)*int64(top) || len(h.Tilt) != phases || len(h.Base) != phases {
		return side.Nothing()
	}
	if side == outward.Upper && !finite && !(h.A > 0) { // h must be bounded below
		return side.Nothing()
	}
	// A move changes h, and its slope, by at most 16 times its largest number. The
	// constant covers underflow.
	absolute := 16*c.Omitted*h.largest() + 1e-290

	// The built-in max keeps a NaN, which then fails the last test.
	worst, rise := math.Inf(-1), f.Slope(top, side)
	cost, sums := make([]float64, top+1), make([]sum, top)
	for p := range phases {
		moves, here := c.From(p), h.Values[p*top:][:top]
		f.Fill(p, cost)
		// A sum has at most 7 terms for each move and 2 for the cost, and a term
		// at most 2 roundings of its own. The factor 2 covers the higher orders.
		relative := 2 * (float64(7*len(moves)+8)*outward.Unit + c.RateError)
		limit := func(s sum) float64 { return sign*s.value + (relative*s.size + 2*f.Error*s.cost + absolute) }

		for l := range sums {
			sums[l] = newSum(cost[l])
		}
		for _, m := range moves {
			rule, there := &c.Rules[m.Rule], h.Values[int(m.To)*top:][:top]
			for l := max(0, -rule.Shift); l < top; l++ {
				if l+rule.Shift < top {
					sums[l].add(rule.At(l), there[l+rule.Shift]-here[l])
				} else {
					sums[l].add(rule.At(l), h.Base[m.To]-here[l])
				}
			}
		}
		for _, s := range sums {
			worst = max(worst, limit(s))
		}
		if finite {
			continue
		}

		// On level top+t with t ≥ 1, f + Qh is on the safe side of next + (t−1)·slope.
		first, next, slope := newSum(cost[top]), newSum(cost[top]), newSum(rise)
		next.add(1, rise)
		next.cost += slope.cost
		for _, m := range moves {
			rate, shift := c.Rules[m.Rule].High(), float64(c.Rules[m.Rule].Shift)
			tilt, base := h.Tilt[m.To]-h.Tilt[p], h.Base[m.To]-h.Base[p]
			if shift < 0 {
				first.add(rate, h.Values[int(m.To)*top+top-1]-h.Base[p])
			} else {
				first.add(rate, base)
				first.add(rate*shift, h.A)
				first.add(rate*shift, h.B)
				first.add(rate*shift, h.Tilt[m.To])
			}
			next.add(rate, base)
			next.add(rate, tilt)
			next.add(rate*shift, h.A*(2+shift))
			next.add(rate*shift, h.B)
			next.add(rate*shift, h.Tilt[m.To])
			slope.add(rate, tilt)
			slope.add(rate*shift, 2*h.A)
		}
		if !(limit(slope) <= 0) {
			return side.Nothing()
		}
		worst = max(worst, limit(first), limit(next))
	}
	if math.IsNaN(worst) || math.IsInf(worst, 0) {
		return side.Nothing()
	}
	return sign * outward.Up(worst)
}

// sum is a rounded sum, with the magnitudes of all its terms and of those from the cost.
type sum struct{ value, size, cost float64 }

func newSum(cost float64) sum { return sum{cost, math.Abs(cost), math.Abs(cost)} }

func (s *sum) add(rate, x float64) {
	s.value += rate * x
	s.size += math.Abs(rate * x)
}
