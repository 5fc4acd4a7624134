package counts

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// A system is a pool as the tests write it. Zero values are the textbook's, with d = 2.
type system struct {
	n, slow          int // servers, and how many of them have half the speed
	load             float64
	workers, buffer  int
	choices          int
	replace          bool
	random           float64
	scv              float64 // of hyperexponential service
	stages           int     // of Erlang service
	silent, arrivals [][]float64
}

func (s system) pool() *model.Pool {
	var service model.Service
	if s.scv > 0 {
		service, _ = model.Hyperexponential(model.Balanced(outward.Exact(s.scv)))
	} else if s.stages > 0 {
		service = model.Erlang(s.stages)
	}
	if s.choices == 0 {
		s.choices = 2
	}
	server, _ := model.NewServer(max(s.workers, 1), s.buffer, service)
	pool := model.Identical(server, model.PowerOfD(s.n, s.choices, s.replace, s.random), model.Arrivals{}, outward.Around(s.load))
	if s.arrivals != nil {
		pool.Arrivals = model.ScaledArrivals(s.silent, s.arrivals, 1e-15)
	}
	if s.slow > 0 {
		pool.Classes = []model.Class{{Count: s.n - s.slow, Speed: outward.Exact(1)}, {Count: s.slow, Speed: outward.Exact(0.5)}}
	}
	return &pool
}

// costOf takes a function of the class and the jobs, which is affine from 6 jobs on.
func costOf(pool *model.Pool, f func(class, jobs int) float64) (cost model.Cost) {
	for class := range pool.Classes {
		var row []float64
		for jobs := range 7 {
			row = append(row, f(class, jobs))
		}
		cost.Values, cost.Slope = append(cost.Values, slices.Repeat([][]float64{row}, pool.States())...), append(cost.Slope, f(class, 7)-f(class, 6))
	}
	return cost
}

// bruteForce returns the mean number of servers of each class with each number of jobs,
// from the chain of up to three servers with up to two workers each, cut at limit jobs.
// It knows nothing of counts.
func (s system) bruteForce(limit int) (servers [2][]float64) {
	type server struct{ jobs, first, second int8 } // and the phases of its workers
	type state struct {
		servers [3]server
		phase   int
	}
	type edge struct {
		from int
		rate float64
	}
	pool := s.pool()
	states, index := []state{{}}, map[state]int{{}: 0}
	into, out := [][]edge{nil}, []float64{0}
	class := func(i int) int { return min(1, i/(s.n-s.slow)) }
	for at := 0; at < len(states); at++ {
		here := states[at]
		move := func(i int, to server, phase int, rate float64) {
			next := here
			if next.servers[i], next.phase = to, phase; rate == 0 || next == here {
				return
			}
			if _, ok := index[next]; !ok {
				index[next], states, into, out = len(states), append(states, next), append(into, nil), append(out, 0)
			}
			into[index[next]], out[at] = append(into[index[next]], edge{at, rate}), out[at]+rate
		}
		for i, own := range here.servers[:s.n] {
			var longer, equal int
			for _, other := range here.servers[:s.n] {
				if other.jobs > own.jobs {
					longer++
				} else if other.jobs == own.jobs {
					equal++
				}
			}
			chance := (pool.Routing.At(longer+equal).Mid() - pool.Routing.At(longer).Mid()) / float64(equal)
			for phase := range pool.Arrivals.Phases() {
				silent, arrival := pool.Arrivals.Rates(here.phase, phase)
				move(i, own, phase, silent.Mid()*pool.Rate().Mid()/float64(s.n))
				move(i, server{min(own.jobs+1, int8(limit)), own.first, own.second}, phase, chance*arrival.Mid()*pool.Rate().Mid())
			}
			speed := pool.Classes[class(i)].Speed.Mid()
			for w, phase := range []int8{own.first, own.second}[:min(int(own.jobs), pool.Workers())] {
				finish, advance := pool.Service().Rates(int(phase))
				done, on := server{own.jobs - 1, own.second, 0}, server{own.jobs, phase + 1, own.second}
				if w == 1 {
					done, on = server{own.jobs - 1, own.first, 0}, server{own.jobs, own.first, phase + 1}
				}
				move(i, done, here.phase, speed*finish.Mid())
				move(i, on, here.phase, speed*advance.Mid())
			}
		}
	}
	law := slices.Repeat([]float64{1 / float64(len(states))}, len(states))
	for change := 1.0; change > 1e-13; {
		change = 0
		for i, edges := range into {
			var flow float64
			for _, e := range edges {
				flow += law[e.from] * e.rate
			}
			step := 0.95 * (flow/out[i] - law[i])
			change, law[i] = max(change, math.Abs(step)), law[i]+step
		}
	}
	var total float64
	for _, p := range law {
		total += p
	}
	servers = [2][]float64{make([]float64, limit+1), make([]float64, limit+1)}
	for at, state := range states {
		for i, own := range state.servers[:s.n] {
			servers[class(i)][own.jobs] += law[at] / total
		}
	}
	return servers
}
