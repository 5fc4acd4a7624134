package sim

import "fmt"

// Neighbors balances load on a graph. A job appears at a random queue and joins
// the shortest among that queue and its neighbours, with ties broken at random.
// It costs two messages for each neighbour.
type Neighbors struct{ Graph *Graph }

func (p Neighbors) check(sys *System) (traits, error) {
	if p.Graph == nil || len(p.Graph.start) == 0 {
		return traits{}, badInput("Neighbors.Graph", "empty", "a graph")
	}
	if n := p.Graph.Vertices(); n != sys.Servers {
		return traits{}, badInput("Servers", sys.Servers, fmt.Sprintf("%d, the number of vertices in the graph", n))
	}
	if sys.BalancerQueue != 0 {
		return traits{}, &ConflictError{"a graph", "a balancer queue", "jobs arrive at the servers, not at a balancer"}
	}
	return traits{}, nil
}

func (p Neighbors) start(b *bank) router { return neighborRouter{b, p.Graph} }

type neighborRouter struct {
	*bank
	graph *Graph
}

func (r neighborRouter) route() int {
	best, ties := r.rng.IntN(len(r.length)), 1
	around := r.graph.neighbors(best)
	*r.messages += 2 * float64(len(around))
	for _, i := range around {
		switch {
		case r.length[i] < r.length[best]:
			best, ties = int(i), 1
		case r.length[i] == r.length[best]:
			if ties++; r.rng.IntN(ties) == 0 {
				best = int(i)
			}
		}
	}
	return best
}
