package pairs

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A System is a pool at a load; zero Workers is one.
type System struct {
	Load            float64
	Routing         []float64
	RoutingError    float64
	Workers, Buffer int
}

// A Cost has the Weights, and then Rest for ever.
type Cost struct {
	Weights []float64
	Rest    float64
}

var signs = []float64{-1, 1} // of the lower and the upper bound

func (sys System) with(workers, buffer int) System {
	sys.Workers, sys.Buffer = workers, buffer
	return sys
}

func (sys System) pairs(cost Cost, sign float64) *moment.Pairs {
	p := &moment.Pairs{N: len(sys.Routing) - 1, Workers: max(sys.Workers, 1), Buffer: sys.Buffer}
	p.Arrivals = moment.Ball{Mid: 1, Rad: 0x1p-52}.Scale(sys.Load).Scale(float64(p.N * p.Workers))
	for _, f := range sys.Routing {
		p.Routing = append(p.Routing, moment.Ball{Mid: f, Rad: 2 * sys.RoutingError * f})
	}
	p.Routing[p.N] = moment.Exact(1)
	for _, w := range append(slices.Clone(cost.Weights), cost.Rest) {
		p.Weights = append(p.Weights, sign*w)
	}
	return p
}

// choices returns SQ(d), in which a share of the jobs gets one choice.
func choices(n, d int, replace bool, random, load float64) System {
	routing := make([]float64, n+1)
	for x := range routing {
		f := 1.0
		for i := range d {
			if replace {
				i = 0
			}
			f *= float64(max(x-i, 0)) / float64(n-i)
		}
		routing[x] = (1-random)*f + random*float64(x)/float64(n)
	}
	routing[n] = 1
	return System{Load: load, Routing: routing, RoutingError: float64(4*d+4) * 0x1p-52}
}

// bruteForce returns E Q_k/N for k = 1…limit, from the chain of sorted queue
// lengths in which a full queue loses its arrivals. It knows nothing of counts.
func bruteForce(sys System, limit int) []float64 {
	const most = 6 // servers
	type state [most]int8
	type edge struct {
		from int
		rate float64
	}
	n := len(sys.Routing) - 1
	states, index := []state{{}}, map[state]int{{}: 0}
	into, out := [][]edge{nil}, []float64{0}
	for i := 0; i < len(states); i++ {
		move := func(rank int, by int8, rate float64) {
			to := states[i]
			if to[rank] += by; to[rank] < 0 || int(to[rank]) > limit || rate == 0 {
				return
			}
			slices.Sort(to[:n])
			slices.Reverse(to[:n])
			if _, ok := index[to]; !ok {
				index[to] = len(states)
				states, into, out = append(states, to), append(into, nil), append(out, 0)
			}
			into[index[to]] = append(into[index[to]], edge{i, rate})
			out[i] += rate
		}
		for rank := range n {
			move(rank, +1, sys.Load*float64(n*max(sys.Workers, 1))*(sys.Routing[rank+1]-sys.Routing[rank]))
			move(rank, -1, float64(min(int(states[i][rank]), max(sys.Workers, 1))))
		}
	}
	law := make([]float64, len(states))
	law[0], law[1] = 1, 1
	for change := 1.0; change > 1e-14; {
		change = 0
		for i, edges := range into {
			var flow float64
			for _, e := range edges {
				flow += law[e.from] * e.rate
			}
			change = max(change, math.Abs(flow/out[i]-law[i]))
			law[i] = flow / out[i]
		}
	}
	tail, total := make([]float64, limit), 0.0
	for i, s := range states {
		total += law[i]
		for _, length := range s[:n] {
			for k := range length {
				tail[k] += law[i] / float64(n)
			}
		}
	}
	for k := range tail {
		tail[k] /= total
	}
	return tail
}

func (c Cost) of(tail []float64) (sum float64) {
	for k, q := range tail {
		sum += append(slices.Clone(c.Weights), c.Rest)[min(k, len(c.Weights))] * q
	}
	return sum
}

// jensen returns the lower bound on the jobs at a server that a convex F gives.
func jensen(sys System) (sum float64) {
	n := float64(len(sys.Routing) - 1)
	for q := sys.Load * n; q > 1e-15; {
		sum += q / n
		i, share := math.Modf(q)
		q = sys.Load * n * ((1-share)*sys.Routing[int(i)] + share*sys.Routing[int(i)+1])
	}
	return sum
}
