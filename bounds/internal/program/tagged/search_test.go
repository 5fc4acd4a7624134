package tagged

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// three returns the law of one server's jobs among three, and E(|m − m′| − 4)⁺/2 for two of
// them, from the chain of sorted queues. joins is the chance of each rank, from the shortest.
func three(load float64, joins [3]float64) (law []float64, apart float64) {
	const limit = 64
	type edge struct {
		from int
		rate float64
	}
	states, index, into, out := [][3]int{{}}, map[[3]int]int{{}: 0}, [][]edge{nil}, []float64{0}
	for i := 0; i < len(states); i++ {
		for move := range 6 {
			to, rate := states[i], [6]float64{3 * load * joins[0], 3 * load * joins[1], 3 * load * joins[2], 1, 1, 1}[move]
			to[move%3] += 1 - 2*(move/3)
			if slices.Sort(to[:]); to[0] < 0 || to[2] > limit || to[2]-to[0] > 24 || rate == 0 {
				continue
			}
			if _, ok := index[to]; !ok {
				index[to], states, into, out = len(states), append(states, to), append(into, nil), append(out, 0)
			}
			into[index[to]], out[i] = append(into[index[to]], edge{i, rate}), out[i]+rate
		}
	}
	weights, total := make([]float64, len(states)), 0.0
	weights[0], weights[1] = 1, 1
	for change := 1.0; change > 1e-11; {
		change, total = 0, 0
		for i, edges := range into {
			flow := 0.0
			for _, e := range edges {
				flow += weights[e.from] * e.rate / out[i]
			}
			change, weights[i], total = max(change, math.Abs(flow-weights[i])), flow, total+flow
		}
	}
	law = make([]float64, limit+1)
	for i, s := range states {
		for k, jobs := range s {
			law[jobs] += weights[i] / total / 3
			apart += weights[i] / total / 6 * max(0, math.Abs(float64(jobs-s[(k+1)%3]))-4)
		}
	}
	return law, apart
}

// late is, for each number of jobs, the chance that so many services outlast t.
func late(t, sign float64) []float64 {
	cost := []float64{0}
	for k, term := 0, math.Exp(-t); k < 70; k++ {
		cost, term = append(cost, cost[k]+sign*term), term*t/float64(k+1)
	}
	return cost
}

func run(ctx context.Context, s *Search, p moment.Tagged, work float64) (bound, used float64) {
	bound = math.Inf(1)
	used = s.Run(ctx, &p, Settings{Work: work, Memory: 1e9, Tolerance: 1e-3}, func(c *moment.TaggedCertificate) float64 {
		bound = p.Check(c)
		return bound
	})
	return bound, used
}

func TestBoundsHoldAnExactChain(t *testing.T) {
	for _, c := range []struct {
		choices int
		replace bool
		joins   [3]float64
		factor  float64 // by which a bound may be off
	}{{2, false, [3]float64{2.0 / 3, 1.0 / 3, 0}, 1.3}, {2, true, [3]float64{5.0 / 9, 3.0 / 9, 1.0 / 9}, 1.3}, {3, false, [3]float64{1, 0, 0}, 2}} {
		p := moment.Tagged{N: 3, Choices: c.choices, Replace: c.replace, Load: moment.Exact(0.9)}
		law, apart := three(0.9, c.joins)
		if got := p.Apart(4).Lower(); got < apart {
			t.Errorf("%+v: two queues are %g apart, not %g at most", c, apart, got)
		}
		for jobs, share := range law {
			p.Jobs += 1.001 * share * float64(jobs)
		}
		for _, sign := range []float64{-1, 1} {
			var search Search
			var took []float64
			for _, time := range []float64{15, 16} {
				p.Cost = late(time, sign)
				want := 0.0
				for jobs, share := range law {
					want += share * p.Cost[jobs]
				}
				got, used := run(t.Context(), &search, p, 4e8)
				if took = append(took, used); !(got >= want && math.Abs(math.Log(got/want)) < math.Log(c.factor)) {
					t.Errorf("%+v, t = %g: got %g, want a little above %g", c, time, got, want)
				}
			}
			if took[1] > 0.7*took[0] {
				t.Errorf("%+v: a nearby cost takes %g after %g", c, took[1], took[0])
			}
		}
	}
}

func TestNothingIsOfferedWithoutWorkOrTime(t *testing.T) {
	p := moment.Tagged{N: 30, Choices: 2, Load: moment.Exact(0.99), Cost: late(25, 1), Jobs: 8}
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for ctx, work := range map[context.Context]float64{t.Context(): 1e7, ended: 1e10} {
		if got, used := run(ctx, new(Search), p, work); !math.IsInf(got, 1) || used != 0 {
			t.Errorf("the work %g gave %g, and took %g", work, got, used)
		}
	}
}
