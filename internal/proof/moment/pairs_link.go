package moment

import (
	"math"
	"slices"
)

// A linkSum is all of f + Gh that depends on x = Q_k and y = Q_{k+1},
//
//	w_{k+1}·y/N + λ·(F(x) − F(y))·Δg_{k+1}(y) − min(k, C)·(x − y)·Δg_k(x−1) + terms,
//
// written as Σ_j left[j][x]·right[j][y]. It serves one step of the checker's
// dynamic program.
type linkSum struct {
	left, right [][]Ball

	// For the values of y admitted so far: what the later links can add, and the
	// midpoints of right. The reaches are the largest |mid| and the largest rad.
	next      []float64
	mids      [][]float64
	nextReach float64
	reach     []Ball
	sums      []float64
}

// table pads steps with zeros up to N, where they meet a rate of zero.
func (p *Pairs) table(steps []float64) []Ball {
	t := make([]Ball, p.N+1)
	for x, step := range steps {
		t[x] = Exact(step)
	}
	return t
}

// newLinkSum takes Δg_k, which is nil for k = 0, Δg_{k+1} and w_{k+1}.
func (p *Pairs) newLinkSum(k int, from []float64, to []Ball, weight float64) *linkSum {
	down := append([]Ball{{}}, p.table(from)[:p.N]...)
	l := &linkSum{left: make([][]Ball, 4), right: make([][]Ball, 4)}
	for x, f := range p.Routing {
		count, up := Exact(float64(x)), p.Arrivals.Mul(to[x])
		for j, factors := range [...][2]Ball{
			{Exact(1), count.Scale(weight).Over(float64(p.N)).Sub(up.Mul(f))},
			{f, up},
			{down[x].Scale(p.Service(k)), count},
			{down[x].Mul(count), Exact(-p.Service(k))},
		} {
			l.left[j], l.right[j] = append(l.left[j], factors[0]), append(l.right[j], factors[1])
		}
	}
	return l
}

// addTerms adds terms in the symbols of the levels k and k+1.
func (l *linkSum) addTerms(k int, terms Polynomial, symbols *[256][]Ball) {
	size := len(l.left[0])
	times := func(v Ball, m Monomial, x int) Ball {
		for _, s := range m.Factors() {
			v = v.Mul(symbols[s][x])
		}
		return v
	}
	index := map[Monomial]int{{}: 0} // of the left factor that is this monomial
	for _, t := range terms {
		ofX, ofY := t.Of.Split(Z(k), R(k))
		j, ok := index[ofX]
		if !ok {
			j, index[ofX] = len(l.left), len(l.left)
			l.left, l.right = append(l.left, make([]Ball, size)), append(l.right, make([]Ball, size))
			for x := range size {
				l.left[j][x] = times(Exact(1), ofX, x)
			}
		}
		for y := range size {
			l.right[j][y] = l.right[j][y].Add(times(t.Coef, ofY, y))
		}
	}
}

// admit lets y take one more value, from 0 upwards, at which the later links add next.
func (l *linkSum) admit(next float64) {
	y := len(l.next)
	if y == 0 {
		l.mids, l.reach = make([][]float64, len(l.right)), make([]Ball, len(l.right))
	}
	l.next, l.nextReach = append(l.next, next), max(l.nextReach, math.Abs(next))
	for j, right := range l.right {
		l.mids[j] = append(l.mids[j], right[y].Mid)
		l.reach[j] = Ball{max(l.reach[j].Mid, math.Abs(right[y].Mid)), max(l.reach[j].Rad, right[y].Rad)}
	}
}

// max returns at least the largest next + link at x, over the admitted y. The
// inner loop runs on midpoints, and its error is bounded once for all y.
func (l *linkSum) max(x int) float64 {
	size, slack := Exact(l.nextReach), Ball{}
	sums := append(l.sums[:0], l.next...)
	l.sums = sums
	for j, left := range l.left {
		worst := left[x].Mul(l.reach[j])
		size, slack = size.Add(Exact(worst.Size())), slack.Add(Exact(worst.Rad))
	}
	j := 0
	for ; j+4 <= len(l.left); j += 4 { // four at a time, for speed
		a, b, c, d := l.left[j][x].Mid, l.left[j+1][x].Mid, l.left[j+2][x].Mid, l.left[j+3][x].Mid
		s, t, u, v := l.mids[j][:len(sums)], l.mids[j+1][:len(sums)], l.mids[j+2][:len(sums)], l.mids[j+3][:len(sums)]
		for y := range sums {
			sums[y] += (a*s[y] + b*t[y]) + (c*u[y] + d*v[y])
		}
	}
	for ; j < len(l.left); j++ {
		a := l.left[j][x].Mid
		for y, s := range l.mids[j][:len(sums)] {
			sums[y] += a * s
		}
	}
	// A sum of r products and one more number errs by at most (r+1)·roundoff times
	// the sum of their absolute values. If it can overflow, so does twice that sum.
	slack = slack.Add(size.Scale(2).Scale(float64(len(l.left)+1) * roundoff / 2))
	return slack.Add(Exact(slices.Max(l.sums))).Upper()
}
