package moment

import (
	"errors"
	"math"
)

// Pairs is a problem for identical exponential servers with Poisson arrivals: to
// bound the mean of Σ_k w_k·Q_k/N from above, where Q_k is the number of servers
// with at least k jobs. A lower bound is minus that for the negated weights.
type Pairs struct {
	N, Workers int
	Buffer     int    // the most jobs at a server, or 0 for no limit
	Arrivals   Ball   // their rate λ; a worker serves at the rate 1
	Routing    []Ball // F(0)…F(N): a job joins one of the x longest queues with probability F(x)
	// Weights are w_1, w_2, …, and the last one stands for all later levels.
	Weights []float64
}

// Validate says why the problem is outside the checker's argument, if it is.
func (p *Pairs) Validate() error {
	if p.N < 1 || p.Workers < 1 || p.Buffer < 0 || len(p.Routing) != p.N+1 || len(p.Weights) == 0 {
		return errors.New("the pool or the cost is empty")
	}
	for x := 1; x <= p.N; x++ {
		if !(p.Routing[x].Upper() >= p.Routing[x-1].Lower()) {
			return errors.New("the routing table does not rise")
		}
		if p.Buffer == 0 && !(p.spare(x).Lower() > 0) {
			return errors.New("the longest queues may get work as fast as they serve it")
		}
	}
	return nil
}

// Weight is w_k.
func (p *Pairs) Weight(k int) float64 { return p.Weights[min(k, len(p.Weights))-1] }

// WeightBeyond is the largest weight of the levels after k.
func (p *Pairs) WeightBeyond(k int) float64 {
	w := math.Inf(-1)
	for _, later := range p.Weights[min(k, len(p.Weights)-1):] {
		w = max(w, later)
	}
	return w
}

// Open reports whether a queue can reach k jobs.
func (p *Pairs) Open(k int) bool { return p.Buffer == 0 || k <= p.Buffer }

// Service is the rate at which a server with k jobs finishes one.
func (p *Pairs) Service(k int) float64 { return float64(min(k, p.Workers)) }

// spare is C·x − λF(x), the rate at which the x longest queues drain while
// all their workers are busy.
func (p *Pairs) spare(x int) Ball {
	return Exact(float64(x)).Scale(float64(p.Workers)).Sub(p.Arrivals.Mul(p.Routing[x]))
}
