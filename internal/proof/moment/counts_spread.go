package moment

import "slices"

// Cohesive reports whether the symbol Spread is defined: the servers are identical and
// exponential with one worker and no buffer, arrivals are Poisson, and F(x) ≤ (x/N)².
// Spread is the sum over j < k of
//
//	r^(k−j)·L_j·Q_k·(1 + ρ·(2 − L_j/N) − r·(1 + ρ·Q_k/N))/N²,   L_j = N − Q_j,
//
// with r = (1 + 2ρ)/(1 + ρ). No term is negative, and the mean is at most 1 + 2ρ.
func (p *Counts) Cohesive() bool {
	return len(p.Classes) == 1 && len(p.Finish) == 1 && len(p.Arriving) == 1 &&
		p.Workers == 1 && p.Buffer == 0 && p.Choices > 1 && p.Random == Ball{}
}

// meanSpread is at least that of Spread, since ρ < 1.
const meanSpread = 3

// spread is at most Spread. It keeps the terms with k ≥ Top and j among the levels, and replaces a
// server's Σ_k r^(k−Top) by its tangent at Top + depth jobs.
func (c *Chart) spread(depth int, levels []int) Polynomial {
	n, one := float64(c.Servers), Exact(1)
	load := c.Rate(0).Div(c.Classes[0].Speed.Mul(c.Finish[0]).Scale(n))
	r := one.Add(load.Div(one.Add(load)))
	slope, value := one, Ball{}
	for range depth {
		value = value.Add(slope)
		slope = slope.Mul(r)
	}
	var long, short Sum
	long.AddScaled(slope, c.beyond(c.Top-1).polynomial())
	long.AddScaled(value.Sub(slope.Scale(float64(depth))), c.level(c.Top).polynomial())
	weight := one.Over(n).Over(n)
	for j := c.Top - 1; j > 0; j-- {
		var pull Sum
		pull.Add(Monomial{}, one.Add(load).Sub(r))
		pull.AddScaled(load.Over(n), c.level(j).polynomial())
		pull.AddScaled(load.Mul(r).Over(-n), c.level(c.Top).polynomial())
		if weight = weight.Mul(r); slices.Contains(levels, j) {
			short.AddProduct(weight.Scale(-1), c.level(j).less(c.Servers), pull.Terms)
		}
	}
	return long.Terms.Times(short.Terms)
}
