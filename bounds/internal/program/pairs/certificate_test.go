package pairs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// searched returns a source of copies of a certificate that is near its optimum.
func searched(p *problem, sh shape) func() *moment.PairCertificate {
	sh.low, sh.high = 1, sh.levels-1
	pr := p.newProgram(sh)
	pr.fill()
	s := pr.newSearch(100)
	for i := 0; i < 60 && s.Gap() > 1e-8 && s.Step(0); i++ {
		pr.cut(s)
	}
	return func() *moment.PairCertificate { return pr.certificate(s.Point) }
}

// numbers returns a pointer to each number of a certificate, by its part.
func numbersOf(c *moment.PairCertificate) map[string][]*float64 {
	all := map[string][]*float64{}
	for name, lists := range map[string][][]float64{"steps": c.Steps, "growth": {c.Growth}, "coefs": {c.Coefs}, "roots": c.Roots} {
		for _, list := range lists {
			for i := range list {
				all[name] = append(all[name], &list[i])
			}
		}
	}
	c.Frames = slices.Clone(c.Frames)
	for i := range c.Frames {
		fr := &c.Frames[i]
		all["frames"] = append(all["frames"], &fr.Centre, &fr.Unit, &fr.Rest, &fr.Fit[0], &fr.Fit[1], &fr.Fit[2])
	}
	return all
}

func TestCorruptedCertificatesStayValid(t *testing.T) {
	sys := choices(4, 3, true, 0, 0.5)
	truth := jobs.of(bruteForce(sys, 18))
	random := rand.New(rand.NewPCG(1, 2))
	for _, side := range signs {
		p := newProblem(sys.pairs(jobs, side))
		current := searched(p, shape{levels: 5, core: 3, nodes: 5})
		clean := p.Check(current())
		if slack := clean - side*truth; slack < 0 || slack > 0.01 {
			t.Fatalf("side %g: the clean certificate gives %g, and the truth is %g", side, clean, truth)
		}
		for _, part := range []string{"steps", "growth", "coefs", "roots", "frames"} {
			for _, size := range []float64{1e-9, 1e-4, 0.1, 10, 1e200, math.Inf(1), math.NaN()} {
				for _, count := range []int{1, 1, 1, 100} {
					c := current()
					numbers := numbersOf(c)[part]
					for range count {
						*numbers[random.IntN(len(numbers))] += size * random.NormFloat64()
					}
					got := p.Check(c)
					if !(got >= side*truth) || count > 1 && size >= 0.1 && got <= clean {
						t.Errorf("side %g, %s off by %g: got %g; clean %g, truth %g", side, part, size, got, clean, truth)
					}
				}
			}
		}
	}
}

// The checker must be at least f + Gh + squares in every state. This test takes
// that from the definition, with a random h, and leaves out only the states that
// reach the tail, where the checker bounds a mean.
func TestCheckerAgainstTheDefinition(t *testing.T) {
	const n, levels = 4, 4
	random := rand.New(rand.NewPCG(3, 4))
	sys := choices(n, 3, true, 0.2, 0.7)
	p := newProblem(sys.pairs(Cost{Weights: []float64{1, 2, 3}}, 1))
	current := searched(p, shape{levels: levels, core: 3, nodes: n + 1})
	for trial := range 20 {
		c := current()
		for _, list := range c.Steps {
			for x := range list {
				list[x] += float64(trial) * 0.01 * random.NormFloat64()
			}
		}
		value := func(m moment.Monomial, q [levels + 2]int) float64 {
			v := 1.0
			for _, f := range m.Factors() {
				fr, x := c.Frames[f.Level()-1], q[f.Level()]
				z := (float64(x) - fr.Centre) / fr.Unit
				if f == moment.R(f.Level()) {
					z = (sys.Routing[x] - fr.Fit[0] - fr.Fit[1]*z - fr.Fit[2]*z*z) / fr.Rest
				}
				v *= z
			}
			return v
		}
		h := func(q [levels + 2]int) (sum float64) {
			for k, steps := range c.Steps {
				for _, step := range steps[:q[k+1]] {
					sum += step
				}
			}
			for i, m := range c.Terms {
				sum += c.Coefs[i] * value(m, q)
			}
			return sum
		}
		worst := math.Inf(-1)
		for code := range (n + 1) * (n + 1) * (n + 1) {
			q := [levels + 2]int{n, code / 25, code / 5 % 5, code % 5}
			if q[1] < q[2] || q[2] < q[3] {
				continue
			}
			var sum float64
			for k := 1; k <= levels; k++ {
				sum += p.Weight(k) * float64(q[k]) / n
				for by, rate := range map[int]float64{1: sys.Load * n * (sys.Routing[q[k-1]] - sys.Routing[q[k]]), -1: float64(q[k] - q[k+1])} {
					if next := q; rate > 0 {
						next[k] += by
						sum += rate * (h(next) - h(q))
					}
				}
			}
			for _, root := range c.Roots {
				var v float64
				for i, m := range c.Basis {
					v += root[i] * value(m, q)
				}
				sum += v * v
			}
			worst = max(worst, sum)
		}
		if got := p.Check(c); got < worst-1e-9 || trial == 0 && got > worst+1e-6 {
			t.Errorf("trial %d: the checker gives %.9g, the definition %.9g", trial, got, worst)
		}
	}
}

// With few levels and a heavy load, nearly all of the cost is in the tail.
func TestRandomTailsStayValid(t *testing.T) {
	sys := choices(2, 2, false, 0, 0.8)
	truth := jobs.of(bruteForce(sys, 70))
	random := rand.New(rand.NewPCG(5, 6))
	for _, side := range signs {
		p := newProblem(sys.pairs(jobs, side))
		// A random descent on the checker's result would find a hole in its argument.
		c := searched(p, shape{levels: 2, nodes: 3})()
		parts := numbersOf(c)
		numbers, best := slices.Concat(parts["steps"], parts["growth"]), p.Check(c)
		for range 3000 {
			at := numbers[random.IntN(len(numbers))]
			old := *at
			*at += random.NormFloat64() * math.Pow(10, -3*random.Float64())
			if got := p.Check(c); got <= best {
				best = got
			} else {
				*at = old
			}
		}
		if !(best >= side*truth && best < side*truth+0.5*truth) {
			t.Errorf("side %g: got %g, and the truth is %g", side, side*best, truth)
		}
	}
}

// A table that is off by its stated error must still bound the true system.
func TestRoutingErrorIsCounted(t *testing.T) {
	sys := choices(3, 2, true, 0, 0.5)
	truth := jobs.of(bruteForce(sys, 25))
	for side, by := range map[float64]float64{-1: 1.05, 1: 0.95} {
		off := System{Load: sys.Load, Routing: []float64{0, by * sys.Routing[1], by * sys.Routing[2], 1}}
		c := searched(newProblem(off.pairs(jobs, side)), shape{levels: 8, core: 4, nodes: 4})()
		for stated, valid := range map[float64]bool{0: false, 0.05: true} {
			off.RoutingError = stated
			if p := newProblem(off.pairs(jobs, side)); p.Check(c) >= side*truth != valid {
				t.Errorf("side %g, stated error %g: got %g, and the truth is %g", side, stated, p.Check(c), truth)
			}
		}
	}
}
