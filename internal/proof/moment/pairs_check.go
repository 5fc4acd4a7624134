package moment

import (
	"math"
	"slices"
)

// A PairCertificate is a test function h = Σ_k g_k(Q_k) + Σ_i Coefs[i]·Terms[i] and a
// sum of squares.
type PairCertificate struct {
	// Steps[k-1][x] is Δg_k(x) = g_k(x+1) − g_k(x), for the levels 1…K and x below N.
	// K is one more than the buffer, or without one at least the number of workers.
	Steps [][]float64
	// Growth gives all later levels: Δg_{k+1} = Δg_k + Growth for k ≥ K.
	Growth []float64
	// Frames define the symbols of the first levels, K at most.
	Frames []Frame
	// Terms are products of up to three z symbols, from levels below the last frame.
	Terms []Monomial
	Coefs []float64
	Squares
}

// wellFormed reports whether c has the form that its fields describe.
func (c *PairCertificate) wellFormed(p *Pairs) bool {
	k := len(c.Steps)
	framed := func(s Symbol) bool { return s.Level() >= 1 && s.Level() <= len(c.Frames) }
	count := func(s Symbol) bool { return s == Z(s.Level()) && s.Level() < len(c.Frames) }
	return (p.Buffer == 0 && k >= p.Workers || p.Buffer > 0 && k == p.Buffer+1) &&
		len(c.Frames) <= min(k, MaxLevels) && len(c.Growth) == p.N && len(c.Coefs) == len(c.Terms) &&
		!slices.ContainsFunc(c.Steps, func(steps []float64) bool { return len(steps) != p.N }) &&
		!slices.ContainsFunc(c.Terms, func(m Monomial) bool { return !m.wellFormed(3, count) }) &&
		c.Squares.wellFormed(4, framed)
}

// Check returns a number that is at least the cost's mean, or +Inf.
func (p *Pairs) Check(c *PairCertificate) float64 {
	if c == nil || p.Validate() != nil || !c.wellFormed(p) {
		return math.Inf(1)
	}
	var symbols [256][]Ball
	var reach [256]float64
	for i, fr := range c.Frames {
		z, r := Z(i+1), R(i+1)
		symbols[z], symbols[r] = make([]Ball, p.N+1), make([]Ball, p.N+1)
		for x, f := range p.Routing {
			symbols[z][x], symbols[r][x] = fr.Symbols(x, f)
			if x == 0 || p.Open(i+1) {
				reach[z], reach[r] = max(reach[z], symbols[z][x].Size()), max(reach[r], symbols[r][x].Size())
			}
		}
	}
	var sum Sum
	for i, m := range c.Terms {
		Algebra{p, c.Frames}.AddDrift(&sum, c.Coefs[i], m)
	}
	c.Squares.addTo(&sum)

	// A monomial in two neighbouring counts joins their link. The others should
	// have cancelled; what is left of them is taken at its worst.
	links := make([]Polynomial, len(c.Steps))
	var stray Ball
	for _, t := range sum.Terms {
		if k, ok := t.Of.Link(); ok {
			links[k] = append(links[k], t)
		} else {
			stray = stray.Add(t.worst(&reach))
		}
	}

	// best[x] bounds the sum of the links from k on, given Q_k = x.
	best := make([]float64, p.N+1)
	if p.Buffer == 0 {
		best = p.tail(c)
	}
	for k := len(c.Steps) - 1; k >= 0; k-- {
		var from, to []float64
		if k > 0 {
			from = c.Steps[k-1]
		}
		if p.Open(k + 1) {
			to = c.Steps[k]
		}
		l := p.newLinkSum(k, from, p.table(to), p.Weight(k+1))
		l.addTerms(k, links[k], &symbols)
		for x := range best {
			if x == 0 || p.Open(k+1) {
				l.admit(best[x])
			}
			best[x] = l.max(x)
		}
	}
	return finite(stray.Add(Exact(best[p.N])).Upper())
}

// finite turns the traces of an overflow into no bound.
func finite(bound float64) float64 {
	if math.IsNaN(bound) || math.IsInf(bound, 0) {
		return math.Inf(1)
	}
	return bound
}

// tail bounds the mean of the links from K on by that of a function of Q_K. Link
// K+j is base + j·slope, so it is at most U_j(x) − U_{j+1}(y) if y < x, where
// U_j = value + j·rise comes from the longest paths down to 0. If y = x it may
// exceed that by β·(C·x − λF(x)), and those excesses add up to β·λ·E F(Q_K).
func (p *Pairs) tail(c *PairCertificate) []float64 {
	k := len(c.Steps)
	last, weight := c.Steps[k-1], p.WeightBeyond(k)
	next := p.table(c.Growth)
	slope := p.newLinkSum(k, c.Growth, next, 0)
	for x, step := range last {
		next[x] = next[x].Add(Exact(step))
	}
	base := p.newLinkSum(k, last, next, weight)

	value, rise, beta := make([]float64, p.N+1), 0.0, 0.0
	for x := 1; x <= p.N; x++ {
		base.admit(Exact(value[x-1]).Add(Exact(rise)).Upper())
		slope.admit(rise)
		value[x], rise = base.max(x), slope.max(x)
		excess := Exact(weight).Scale(float64(x)).Over(float64(p.N)).Add(Exact(rise))
		beta = max(beta, excess.Div(p.spare(x)).Upper())
	}
	for x, f := range p.Routing {
		value[x] = p.Arrivals.Mul(f).Scale(beta).Add(Exact(value[x])).Upper()
	}
	return value
}
