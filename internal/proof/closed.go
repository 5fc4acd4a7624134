package proof

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

var one = outward.Exact(1)

// closedForms are the bounds that need no search. They speak of Q_k, the number
// of servers with at least k jobs, and of Z_k = Q_{k+1} + Q_{k+2} + …. Every mean
// is divided by the rate of arrivals.
type closedForms struct {
	pool *model.Pool
	// perWorker is the mean time between two departures from a busy server, for any class.
	perWorker Interval
	// strained is at least the load on any set of servers.
	strained float64
	// From k = C on, each further job multiplies the capacity of the servers that
	// have so many by at most theta. It may be 1, which says nothing.
	theta float64
	// random is the M/M/C queue of random routing, and pooled the M/M/NC queue:
	// the probability of waiting over 1 − ρ, at most and at least.
	random, pooled float64

	// found[i] ≤ E Q_{C+i}/perWorker, by flow balance if balanced. Each later term is at least
	// ratio times the one before, and excess[i] ≤ the sum from i on.
	balanced      bool
	found, excess []float64
	ratio         float64
}

func newClosedForms(p *model.Pool, lead []float64) *closedForms {
	c := &closedForms{pool: p, theta: 1, random: math.Inf(1), found: []float64{0}, excess: []float64{0}}
	c.perWorker = one.Div(p.Speeds().Mul(outward.Count(p.Workers())))
	strain, _ := p.Strain()
	if c.strained = strain.Mul(p.Load).Upper; p.Phases() > 1 {
		return c
	}
	c.theta = min(1, outward.Upper.Mul(c.strained, p.Arrivals.Peak()))
	if idle := one.Sub(p.Load); len(p.Classes) == 1 && idle.Lower > 0 && p.Arrivals.IsPoisson() {
		if p.Routing.Fair() {
			c.random = erlangC(p.Workers(), p.Load.Upper).Div(idle).Upper
		}
		if p.Buffer() == 0 {
			c.pooled = erlangC(p.Workers()*p.Servers(), p.Load.Lower).Div(idle).Lower
		}
	}
	if c.balanced = p.Keeps(model.Majorization); c.balanced {
		c.balance(lead)
	}
	return c
}

// erlangC returns the probability of waiting in the M/M/n queue, which rises with
// the load. The inverse of Erlang's loss formula is Σ_j Π_{i<j} (n − i)/(load·n).
func erlangC(n int, load float64) Interval {
	rho, term, sum := outward.Exact(load), one, one
	offered := rho.Mul(outward.Count(n))
	for k := n; k > 0 && sum.Lower < 1e300; k-- {
		factor := outward.Count(k).Div(offered)
		if term = term.Mul(factor); factor.Upper < 1 && term.Upper < 1e-20 { // the rest fall faster
			sum = sum.Add(Interval{Upper: term.Div(one.Sub(factor)).Upper})
			break
		}
		if sum = sum.Add(term); sum.Lower >= 1e300 {
			sum.Upper = math.Inf(1)
		}
	}
	return one.Div(rho.Add(one.Sub(rho).Mul(sum)))
}

// atLeast brackets E Q_k, for k ≥ 1.
func (c *closedForms) atLeast(k int) Interval {
	p := c.pool
	if p.Buffer() > 0 && k > p.Buffer() {
		return Interval{}
	}
	// Each has min(k, C) busy workers, and they serve no more than arrives.
	over := max(0, k-p.Workers())
	most := one.Div(p.Speeds().Mul(outward.Count(k - over))).Mul(outward.Exact(c.theta).Pow(over)).Upper
	least := outward.Exact(c.continued(c.found, over)).Mul(c.perWorker).Lower
	if over > 0 { // with over N·(k−1) jobs in all, some queue has k
		least = max(least, outward.Exact(c.shared(k-1)).Mul(one.Sub(p.Load)).Lower)
	}
	if k >= p.Workers() {
		most = min(most, c.alone(k-1))
	}
	return Interval{Lower: least, Upper: most}
}

// beyond brackets E Z_k, for k ≥ C.
func (c *closedForms) beyond(k int) Interval {
	terms := one.Div(one.Sub(outward.Exact(c.theta))).Upper
	if c.pool.Buffer() > 0 {
		terms = min(terms, float64(max(0, c.pool.Buffer()-k)))
	}
	return Interval{Lower: max(c.jensen(k), c.shared(k)), Upper: min(c.alone(k), outward.Upper.Mul(c.atLeast(k+1).Upper, terms))}
}

// jensen bounds E Z_k from below by flow balance, for k ≥ C.
func (c *closedForms) jensen(k int) float64 {
	return outward.Exact(c.continued(c.excess, k+1-c.pool.Workers())).Mul(c.perWorker).Lower
}

// shared bounds E Z_k from below by the M/M/NC queue, for k ≥ C.
func (c *closedForms) shared(k int) float64 {
	p := c.pool
	decay := p.Load.Pow(p.Servers()).Pow(k - p.Workers())
	return outward.Exact(c.pooled).Mul(decay).Mul(c.perWorker).Div(outward.Count(p.Servers())).Lower
}

// alone bounds E Z_k from above by the M/M/C queue, for k ≥ C − 1.
func (c *closedForms) alone(k int) float64 {
	p := c.pool
	z := outward.Exact(c.random).Mul(c.perWorker)
	if k < p.Workers() {
		return z.Div(p.Load).Upper
	}
	return z.Mul(p.Load.Pow(k - p.Workers())).Upper
}

// lost bounds the share of jobs that are lost from above.
func (c *closedForms) lost() float64 {
	p := c.pool
	if c.theta == 1 {
		return 1
	}
	fastest := outward.Exact(c.theta).Mul(p.Speeds()).Mul(outward.Count(p.Workers()))
	return min(1, fastest.Mul(c.atLeast(p.Buffer())).Upper)
}

// form is a named bound on Queued.
type form struct {
	side  outward.Side
	value float64
	name  string
}

func (c *closedForms) queued() []form {
	p, k := c.pool, c.pool.Workers()
	below, above, pooled := "Jensen's inequality", "random routing (M/M/1)", "one shared queue (M/M/N)"
	switch {
	case !p.Arrivals.IsPoisson():
		below, above = "flow balance", "peak arrival rate"
	case math.IsInf(c.random, 1):
		above = "load on the longest queues"
	case k > 1:
		above, pooled = "random routing (M/M/C)", "one shared queue (M/M/NC)"
	}
	return []form{{outward.Lower, c.jensen(k), below}, {outward.Lower, c.shared(k), pooled}, {outward.Upper, c.beyond(k).Upper, above}}
}

// mean bounds an exact cost term by term, as a sum of the Q_k. Where servers
// differ, it takes the worst value for each number of jobs.
func (c *closedForms) mean(f model.Cost, side outward.Side) float64 {
	p, sum, before := c.pool, Interval{}, 0.0
	for jobs := 1; jobs <= f.Last(); jobs++ {
		value := side.Other().Nothing()
		for kind, row := range f.Values {
			if p.Real(jobs, kind%p.States()) {
				value = side.Other().Tighter(value, row[jobs])
			}
		}
		if value != before {
			sum, before = sum.Add(outward.Exact(value).Sub(outward.Exact(before)).Mul(c.atLeast(jobs))), value
		}
	}
	slope := side.Other().Nothing()
	for _, s := range f.Slope {
		slope = side.Other().Tighter(slope, s)
	}
	return sum.Add(outward.Exact(slope).Mul(c.beyond(f.Last()))).End(side)
}
