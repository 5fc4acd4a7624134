package tagged

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A basis writes a certificate in the unknowns:
//
//	φ(s, m) = H(s) + Σ spline_n(s)·test_n(m),   μ(s, m) = Σ hat_n(s)·tie_n(m).
//
// The steps of H are the hats plus a parabola on each range, so every drift is
// quadratic in the total there. H and μ are in units of 1/N.
type basis struct {
	*moment.Tagged
	shape
	// Each knot has the unknowns of a test, but for the last, then those of a tie, a
	// step of H and a parabola. These are the first of each.
	tests, ties, steps []int
	level, price, fine int // the last three unknowns
}

func newBasis(p *moment.Tagged, sh shape) basis {
	ba, at := basis{Tagged: p, shape: sh}, 0
	for n, knot := range sh.knots {
		if n+1 < len(sh.knots) {
			w := sh.test(p, n)
			ba.tests, at = append(ba.tests, at), at+w.high-w.low
		}
		w := sh.window(p, knot)
		ba.ties, at = append(ba.ties, at), at+w.high-max(w.low, 1)+2
		ba.steps, at = append(ba.steps, at), at+2
	}
	ba.level, ba.price, ba.fine = at-1, at, at+1
	return ba
}

// hat is 1 at knot n, and 0 at the others.
func (sh shape) hat(n, total int) float64 {
	k, other := sh.knots[n], n+1
	if total < k {
		other = n - 1
	}
	if other < 0 || other == len(sh.knots) {
		return 1
	}
	return max(0, float64(total-sh.knots[other])/float64(k-sh.knots[other]))
}

// risen is the part of a hat's sum that lies below a total.
func (sh shape) risen(n, total int) float64 {
	switch last := len(sh.knots) - 1; {
	case n < 0 || total >= sh.knots[min(n+1, last)]:
		return 1
	case total <= sh.knots[max(n-1, 0)]:
		return 0
	}
	from, k, to := float64(sh.knots[max(n-1, 0)]), float64(sh.knots[n]), float64(sh.knots[n+1])
	s, whole := float64(total), (max(k-from, 1)+to-k)/2
	if s <= k {
		return (s - from) * (s - from - 1) / (k - from) / 2 / whole
	}
	return 1 - (to-s)*(to-s+1)/(to-k)/2/whole
}

// spline is a quadratic B-spline, whose pieces agree at both totals of each joint.
func (sh shape) spline(n, total int) float64 { return sh.risen(n-1, total) - sh.risen(n, total) }

// step returns the weights, in H(total+1) − H(total), of the three unknowns from steps[b] on.
func (sh shape) step(b, total int) [3]float64 {
	left, right := sh.hat(b, total), sh.hat(b+1, total)
	return [3]float64{left, 4 * left * right, right}
}

// stepAt returns those unknowns.
func (ba *basis) stepAt(b int) [3]int { return [3]int{ba.steps[b], ba.steps[b] + 1, ba.steps[b+1]} }

// addTest visits the unknowns of by·test_n(jobs). A test goes on in a line on both sides
// of its window, and is 0 at the mean, since H has the constant.
func (ba *basis) addTest(n, jobs int, by float64, add func(unknown int, by float64)) {
	w := ba.test(ba.Tagged, n)
	from := min(max(jobs, w.low), w.high-1)
	for i, weight := range [2]int{from + 1 - jobs, jobs - from} {
		if level, mean := from+i, w.high-ba.above; weight != 0 && level < mean {
			add(ba.tests[n]+level-w.low, by*float64(weight))
		} else if weight != 0 && level > mean {
			add(ba.tests[n]+level-w.low-1, by*float64(weight))
		}
	}
}

// tieAt returns the unknown of tie_n(jobs). It is constant beyond its window, but for an idle server.
func (ba *basis) tieAt(n, jobs int) int {
	w := ba.window(ba.Tagged, ba.knots[n])
	return ba.ties[n] + min(jobs, 1) + max(0, min(jobs, w.high)-max(w.low, 1))
}

// certificate reads one off the unknowns.
func (ba *basis) certificate(y []float64) *moment.TaggedCertificate {
	last, n, top := len(ba.knots)-1, float64(ba.N), ba.top(ba.Tagged)
	end := ba.knots[last]
	c := &moment.TaggedCertificate{
		Tests: make([][]float64, end+1), Ties: make([][]float64, end+1), Slope: y[ba.steps[last]] / n,
		Price: max(0, y[ba.price]), Fine: max(0, y[ba.fine]), Leeway: ba.leeway,
	}
	tests, ties := make([][]float64, last+1), make([][]float64, last+1)
	for k := range tests {
		tests[k] = make([]float64, top+1)
		for jobs := 0; jobs <= top; jobs++ {
			if ties[k] = append(ties[k], y[ba.tieAt(k, jobs)]/n); k < last {
				ba.addTest(k, jobs, 1, func(at int, by float64) { tests[k][jobs] += by * y[at] })
			}
		}
	}
	height := 0.0 // of H
	for b := last - 1; b >= 0; b-- {
		for total := ba.knots[b+1]; total > ba.knots[b]; total-- {
			for i, by := range ba.step(b, total) {
				if total < end {
					height -= by * y[ba.stepAt(b)[i]] / n
				}
			}
			c.Tests[total], c.Ties[total] = slices.Repeat([]float64{height}, top+1), make([]float64, top+1)
			for k := b; k < min(b+3, last); k++ {
				floats.AddScaled(c.Tests[total], ba.spline(k, total), tests[k])
			}
			floats.AddScaled(c.Ties[total], ba.hat(b, total), ties[b])
			floats.AddScaled(c.Ties[total], ba.hat(b+1, total), ties[b+1])
		}
	}
	c.Tests = c.Tests[:end]
	return c
}
