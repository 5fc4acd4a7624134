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

// X counts the servers in the states Of, and S is the total.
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
	x := c.holding(func(i int) bool { return slices.Contains(f.Of, i) })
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

// Tails returns polynomials for an arrival phase, of an open chart. Over all
// phases and ranges, none has a negative mean.
func (c *Chart) Tails(v Potential, phase int) (tails [3]Polynomial) {
	d, ok := c.drain(v)
	if !ok {
		return tails
	}
	rate, z := c.Rate(phase), c.beyond(c.Top-1).polynomial()
	var first, second Sum
	first.AddScaled(rate.Scale(d.lift), c.routing(c.Top-1))
	first.AddScaled(Exact(-d.net), z)
	second.AddScaled(rate.Scale(d.step), c.routing(c.Top-1))
	second.AddScaled(Exact(-d.gross), z)
	second.AddProduct(rate, z, c.slope(c.level(c.Top), new(integerForm)))
	if tails[0], tails[1] = first.Terms, second.Terms; c.Cohesive() {
		tails[2] = Polynomial{{Coef: Exact(meanSpread)}, {Monomial{Spread}, Exact(-1)}}
	}
	return tails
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
		sum.AddScaled(Exact(cost), c.holding(func(j int) bool { return j == i }).polynomial())
	}
	if c.Open() {
		sum.AddScaled(Exact(slope), c.beyond(c.Top).polynomial())
	}
	return sum.Terms
}
