package counts

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

var sides = []outward.Side{outward.Lower, outward.Upper}

func jobs(_, jobs int) float64 { return float64(jobs) }

// run returns the best bound on the signed cost, and its certificate.
func run(ctx context.Context, s *Search, p *moment.Counts, work float64) (best float64, cert *moment.CountCertificate) {
	best = math.Inf(1)
	s.Run(ctx, p, Settings{Work: work, Memory: 1e9, Tolerance: 1e-4}, func(c *moment.CountCertificate) float64 {
		if bound := p.Check(c); bound < best {
			best, cert = bound, c
		}
		return best
	})
	return best, cert
}

// only makes the search take one shape.
func only(p *moment.Counts, sh shape) *Search {
	s := New(p)
	for deep := range 100 {
		s.ladders[deep] = []rung{{shape: sh, stepWork: 1, steps: 30}}
	}
	return s
}

func mean(servers [2][]float64, f func(class, jobs int) float64) (sum float64) {
	for class, counts := range servers {
		for jobs, count := range counts {
			sum += count * f(class, jobs)
		}
	}
	return sum
}

// A bursty process of the mean rate 1, whose phase changes with and without an arrival.
var silent, arrivals = [][]float64{{0, 0.125}, {0.25, 0}}, [][]float64{{0.125, 0.125}, {0, 1.75}}

func TestAgainstBruteForce(t *testing.T) {
	quadratic := shape{top: 5, reach: [4]int{5, 4}, local: 2}
	ranged := shape{top: 4, reach: [4]int{4, 4}, local: 2, cuts: []int{3, 7}}
	for name, c := range map[string]struct {
		system
		shape
		limit int
		gap   float64 // on the jobs
	}{
		"textbook":       {system{n: 3, load: 0.6}, shape{top: 6, reach: [4]int{6, 6, 5}, local: 3}, 22, 0.005},
		"ranges":         {system{n: 2, load: 0.85, replace: true}, ranged, 90, 0.2},
		"speeds":         {system{n: 3, slow: 1, load: 0.5, random: 0.25}, quadratic, 20, 0.3},
		"three choices":  {system{n: 3, slow: 2, load: 0.4, choices: 3, replace: true}, shape{top: 3, reach: [4]int{3, 2}, local: 2}, 16, 0.6},
		"phases":         {system{n: 2, load: 0.4, scv: 2}, quadratic, 26, 0.05},
		"stages":         {system{n: 2, load: 0.5, stages: 2}, quadratic, 18, 0.02},
		"bursts":         {system{n: 2, load: 0.4, silent: silent, arrivals: arrivals}, ranged, 40, 0.1},
		"workers":        {system{n: 3, load: 0.6, workers: 2}, shape{top: 6, reach: [4]int{6, 5}, local: 1, skip: 1, cuts: []int{4}}, 22, 0.1},
		"long buffer":    {system{n: 3, slow: 1, load: 0.5, buffer: 6}, shape{top: 4, reach: [4]int{4, 3}, local: 2}, 6, 0.5},
		"overload":       {system{n: 3, slow: 1, load: 1.3, buffer: 4, workers: 2}, shape{top: 4, reach: [4]int{0, 4}}, 4, 0.05},
		"all of them":    {system{n: 2, slow: 1, load: 0.25, workers: 2, scv: 2, silent: silent, arrivals: arrivals}, shape{top: 3, reach: [4]int{3}, local: 1}, 26, 1},
		"busy phases":    {system{n: 2, load: 0.4, workers: 2, scv: 2}, shape{top: 4, reach: [4]int{4, 3}, local: 2, order: 1}, 22, 0.2},
		"random routing": {system{n: 2, slow: 1, load: 0.4, choices: 1}, quadratic, 60, 0.5},
	} {
		t.Run(name, func(t *testing.T) {
			pool, servers := c.pool(), c.bruteForce(c.limit)
			if cut := servers[0][c.limit] + servers[1][c.limit]; c.limit != c.buffer && cut > 1e-8 {
				t.Fatalf("the chain is cut too low: %g", cut)
			}
			var searches [2]*Search
			for i, f := range []func(class, jobs int) float64{
				jobs,
				func(_, jobs int) float64 { return float64(min(jobs/5, 1)) },
				func(class, jobs int) float64 { return float64(class*jobs - min(jobs, 2)) },
			} {
				var ends [2]float64
				for _, side := range sides {
					p := moment.NewCounts(pool, costOf(pool, f), side)
					searches[side] = cmp.Or(searches[side], only(p, c.shape))
					bound, _ := run(t.Context(), searches[side], p, 100)
					ends[side] = side.Sign() * bound
				}
				if want := mean(servers, f); !(ends[0] <= want+1e-6 && want-1e-6 <= ends[1]) || i == 0 && ends[1] > ends[0]*(1+c.gap) || ends[1]-ends[0] > 3 {
					t.Errorf("cost %d: got %v, want %g inside", i, ends, want)
				}
			}
		})
	}
}

// A random descent on the checker's result would find a hole in its argument.
func TestNoDescentPassesTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, sys := range []system{{n: 2, load: 0.8}, {n: 2, slow: 1, load: 0.4, silent: silent, arrivals: arrivals}} {
		pool, want := sys.pool(), mean(sys.bruteForce(50), jobs)
		for _, side := range sides {
			p := moment.NewCounts(pool, costOf(pool, jobs), side)
			best, c := run(t.Context(), only(p, shape{top: 2, reach: [4]int{2, 2}, local: 2, cuts: []int{3}}), p, 100)
			numbers := []*float64{&c.Curvature, &c.Slope, &c.Tails[0], &c.Tails[1], &c.Tails[4], &c.Potential.Work[0], &c.Potential.Surplus[0]}
			for _, r := range c.Ranges {
				for _, cell := range r.Phases {
					for i := range cell.Coefs {
						numbers = append(numbers, &cell.Coefs[i])
					}
					for _, part := range cell.Parts[:3] {
						numbers = append(numbers, &part.Roots[0][0])
					}
				}
			}
			for range 150 {
				at := numbers[random.IntN(len(numbers))]
				old := *at
				*at += []float64{1e-5, 1e-3, 0.1, 10, 1e300, math.NaN()}[random.IntN(6)] * random.NormFloat64()
				if got := p.Check(c); !(got >= side.Sign()*want) {
					t.Fatalf("%v, side %d: got %g, and the truth is %g", sys, side, got, want)
				} else if got <= best {
					best = got
				} else {
					*at = old
				}
			}
		}
	}
}

// Even with no work, or for a routing that is no polynomial of low degree, there is a bound.
func TestEveryStablePoolHasABound(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	sys := system{n: 2, slow: 1, load: 0.4, scv: 2, choices: 9, replace: true}
	pool := sys.pool()
	p := moment.NewCounts(pool, costOf(pool, jobs), outward.Upper)
	if got, _ := run(ended, New(p), p, 0); got < mean(sys.bruteForce(25), jobs) || got > 20 {
		t.Errorf("got %g", got)
	}
}
