package proof

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// balance runs the recursion C·E Q_{k+1} = λ·E F(Q_k) ≥ λ·F(E Q_k), which is
// Jensen's inequality, less an allowance if arrivals are not Poisson.
func (c *closedForms) balance(lead []float64) {
	p, n := c.pool, c.pool.Servers()
	floor := func(k int) Interval { return outward.Exact(p.Routing.Floor(k)) }
	scale, steepest := p.Load.Mul(outward.Count(n)), one.Sub(floor(n-1))
	allowances := []allowance{allowanceFor(p.Arrivals, make([]float64, p.Arrivals.Phases()))}
	if p.Arrivals.IsPoisson() { // F(x) ≥ x·F(1), as F is convex
		c.ratio = scale.Mul(floor(1)).Lower
	} else if len(lead) == p.Arrivals.Phases() {
		allowances = append(allowances, allowanceFor(p.Arrivals, lead))
	}
	// The other servers have at most C − 1 busy workers each.
	last := max(0, one.Sub(outward.Count(p.Workers()-1).Mul(one.Sub(p.Load)).Div(p.Load)).Lower)
	for c.found[0] = last; last > 1e-30 && len(c.found) < 100_000; c.found = append(c.found, last) {
		busy := scale.Mul(outward.Exact(last)).Lower
		k := min(int(busy), n-1)
		part := outward.Exact(min(1, busy-float64(k)))
		f, next := one.Sub(part).Mul(floor(k)).Add(part.Mul(floor(k+1))), 0.0
		for _, a := range allowances {
			if loss := outward.Exact(outward.Upper.Mul(a.spread, steepest.Upper)); loss.Upper < 1 {
				next = max(next, outward.Exact(a.rate).Mul(f).Sub(loss.Mul(outward.Exact(last))).Div(one.Sub(loss)).Lower)
			}
		}
		if next <= c.ratio*last*(1+1e-14) {
			break
		}
		last = next
	}
	c.excess = slices.Clone(c.found)
	end := len(c.excess) - 1
	c.excess[end] = outward.Exact(c.found[end]).Div(one.Sub(outward.Exact(c.ratio))).Lower
	for i := end - 1; i >= 0; i-- {
		c.excess[i] = outward.Lower.Add(c.excess[i+1], c.found[i])
	}
}

// continued returns an entry of found or excess, continued geometrically.
func (c *closedForms) continued(table []float64, i int) float64 {
	end := min(i, len(table)-1)
	return outward.Exact(table[end]).Mul(outward.Exact(c.ratio).Pow(i - end)).Lower
}

// allowance corrects the balance of flows for arrivals that see other queues
// than a random observer does. It comes from any function β of the arrival phase:
// rate is at most λ(phase) + Dβ in every phase, and spread at least max β − min β.
type allowance struct{ rate, spread float64 }

func allowanceFor(a model.Arrivals, beta []float64) allowance {
	least := math.Inf(1)
	for i := range beta {
		sum := a.Intensity(i)
		for j := range beta {
			silent, arrival := a.Rates(i, j)
			sum = sum.Add(outward.Exact(beta[j]).Sub(outward.Exact(beta[i])).Mul(silent.Add(arrival)))
		}
		least = min(least, sum.Lower)
	}
	return allowance{max(0, least), outward.Upper.Add(slices.Max(beta), -slices.Min(beta))}
}
