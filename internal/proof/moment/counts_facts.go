package moment

import "slices"

// A Fact names a polynomial that is never negative on a chart's range.
type Fact struct {
	Kind Kind
	Of   []int
	N    int
}

// Kind is the form of a fact.
type Kind int

// X adds Of[i], up to 255, for each server in the state i, and S is the total.
const (
	Holding     Kind = iota // X
	Integer                 // (X − N)·(X − N − 1)
	Started                 // S − From
	Unended                 // To − S
	Deep                    // the jobs that are left when each queue is cut down to a level in Of, or to 0
	Crowded                 // (Q_N − 1)·Σ_{k>N} Q_k
	Refused                 // Lost
	Admitted                // F(Q_Top) − Lost
	Outnumbered             // Q_Top/N − Lost
	Scattered               // Spread
	Torn                    // Spread, less a part of it that is exact if the longest queues have Top + N jobs
)

// largest keeps sums of a certificate's integers exact, also on 32-bit targets.
const largest = 1 << 29

// Fact returns the polynomial, or 0 if the fact does not hold on the chart.
func (c *Chart) Fact(f Fact) Polynomial {
	x := c.sum(0, func(i int) int {
		if i >= len(f.Of) || f.Of[i] < 0 || f.Of[i] > 255 {
			return 0
		}
		return f.Of[i]
	})
	switch {
	case f.Kind == Holding:
		return x.polynomial()
	case f.Kind == Integer && 0 <= f.N && f.N < largest:
		return x.less(f.N).Times(x.less(f.N + 1))
	case f.Kind == Started:
		return c.beyond(0).less(c.From)
	case f.Kind == Unended && c.To >= 0:
		return c.beyond(0).less(c.To).Times(constant(Exact(-1)))
	case f.Kind == Deep:
		return c.left(func(k int) bool { return slices.Contains(f.Of, k) }).polynomial()
	case f.Kind == Crowded && f.N <= c.Top:
		return c.beyond(f.N).polynomial().Times(c.level(f.N).less(1))
	case f.Kind == Refused:
		return Polynomial{{Monomial{Lost}, Exact(1)}}
	case f.Kind == Admitted:
		return c.deepening()
	case f.Kind == Outnumbered:
		return append(c.level(c.Top).polynomial().Times(constant(Exact(1).Over(float64(c.Servers)))), Term{Monomial{Lost}, Exact(-1)})
	case f.Kind == Scattered && c.Cohesive():
		return Polynomial{{Monomial{Spread}, Exact(1)}}
	case f.Kind == Torn && c.Cohesive() && 0 <= f.N && f.N < 100:
		return append(c.spread(f.N, f.Of).Times(constant(Exact(-1))), Term{Monomial{Spread}, Exact(1)})
	}
	return nil
}

// Tails is the number of polynomials that Chart.Tails returns.
const Tails = 5

// Tails returns polynomials for an arrival phase, of an open chart. Over all phases and
// ranges, none has a negative mean. Two are the drain's, and two more have the work
// that crosses into the tail in place of its largest value. The last is for Spread.
func (c *Chart) Tails(v Potential, phase int) (tails [Tails]Polynomial) {
	d, ok := c.drain(v)
	if !ok {
		return tails
	}
	rate, z := c.Rate(phase), c.beyond(c.Top-1).polynomial()
	for i := range 4 {
		if i > 1 && (len(c.Finish) == 1 || c.Choices == 1) {
			break
		}
		var sum Sum
		each := Exact(d.step)
		if i > 1 {
			each = Exact(1)
			sum.AddScaled(Exact(1), c.crossing(v, rate))
		}
		if i%2 == 0 {
			each = each.Add(Exact(d.surplus))
			sum.AddScaled(Exact(-d.net), z)
		} else {
			sum.AddScaled(Exact(-d.gross), z)
			sum.AddProduct(rate, z, c.slope(c.level(c.Top), linear{}))
		}
		sum.AddScaled(rate.Mul(each), c.routing(c.Top-1))
		tails[i] = sum.Terms
	}
	if c.Cohesive() {
		tails[4] = Polynomial{{Coef: Exact(meanSpread)}, {Monomial{Spread}, Exact(-1)}}
	}
	return tails
}

// crossing is at least the rate at which arrivals find work at the servers with Top − 1
// jobs or more, less that at which departures from Top or more leave it there.
func (c *Chart) crossing(v Potential, rate Ball) Polynomial {
	work := func(state int) (sum Ball) {
		for phase, n := range c.States[state].Busy {
			sum = sum.Add(Exact(v.Work[phase]).Sub(Exact(slices.Min(v.Work))).Scale(float64(n)))
		}
		return sum
	}
	// To be joined, a server in the tail must be sampled, and another sample be there too.
	n := float64(c.Servers)
	var sum, deep Sum
	deep.Add(Monomial{}, c.Random.Over(n))
	deep.AddScaled(Exact(float64(c.Choices)).Over(n).Over(max(n-1, 1)), c.level(c.Top).polynomial())
	for i, s := range c.States {
		if s.Jobs == c.Top-1 {
			sum.AddProduct(rate.Mul(work(i)), c.holding(i), c.slope(c.level(s.Jobs), c.level(c.Top)))
		} else if s.Jobs == c.Top {
			sum.AddProduct(rate.Mul(work(i)), c.holding(i), deep.Terms)
			for _, step := range s.Service {
				if c.States[step.To].Jobs < c.Top {
					sum.AddScaled(step.Rate.Mul(work(step.To)).Scale(-1), c.holding(i))
				}
			}
		}
	}
	return sum.Terms
}

// Ceiling is at least the cost. Beyond an open top level, it adds slope for each
// job, which must be at least the cost's own Slope.
func (c *Chart) Ceiling(slope float64) Polynomial {
	var sum Sum
	for i, s := range c.States {
		cost := c.Costs(s)(s.Jobs).Upper()
		if s.Jobs == c.Top && c.Open() {
			cost = c.ceiling(c.Costs(s), s.Jobs, slope)
		}
		sum.AddScaled(Exact(cost), c.holding(i))
	}
	if c.Open() {
		sum.AddScaled(Exact(slope), c.beyond(c.Top).polynomial())
	}
	return sum.Terms
}
