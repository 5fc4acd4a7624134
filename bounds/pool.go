package bounds

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/outward"
	"github.com/sqdbounds/sqdbounds/statespace"
)

// pool is a valid System in the form that the methods need: the whole system,
// or one of the groups that it is split into.
type pool struct {
	servers  int
	model    statespace.Model
	arrivals Arrivals
	// load holds every number that rounds to System.Load, such as the decimal
	// that the user typed.
	load Interval
	// floor is a convex policy that is no worse than the real one, and ceiling
	// one that is no better. The ceiling is nil if there is none, which happens
	// only for a policy that favours long queues.
	floor, ceiling func(k int) float64
}

func newPool(sys System) (*pool, error) {
	routing, err := statespace.ByRank(sys.Routing)
	if sys.Routing == nil {
		routing, err = statespace.PowerOfD(sys.Servers, sys.Choices, sys.Replace, sys.RandomShare)
	}
	if err != nil {
		return nil, err
	}
	a := sys.Arrivals
	p := &pool{
		servers: sys.Servers, arrivals: a,
		model:   statespace.Model{Routing: routing, Load: sys.Load, D0: a.d0, D1: a.d1, RateError: a.rateError},
		load:    Interval{outward.DownToZero(sys.Load), outward.Up(sys.Load)},
		floor:   func(k int) float64 { below, _ := routing.At(k); return below },
		ceiling: func(k int) float64 { _, above := routing.At(k); return above },
	}
	if sys.Routing != nil {
		p.floor, p.ceiling = convexEnvelope(sys.Routing)
	}
	return p, nil
}

// rate returns bounds on the total arrival rate, ρN.
func (p *pool) rate() Interval {
	n := float64(p.servers)
	return Interval{outward.DownToZero(p.load.Lower * n), outward.Up(p.load.Upper * n)}
}

// perJob divides bounds on a mean number of jobs by the arrival rate.
func (p *pool) perJob(jobs Interval) Interval {
	rate := p.rate()
	return Interval{outward.DownToZero(max(0, jobs.Lower) / rate.Upper), outward.Up(jobs.Upper / rate.Lower)}
}

// group returns a pool of n servers with their share of the arrivals. Its policy
// is the ceiling, read off at the ranks j·N/n, so that any mix of such groups is
// no better than the whole.
func (p *pool) group(n int) (*pool, error) {
	table := make([]float64, n+1)
	for j := 1; j < n; j++ {
		k, rest := int(int64(j)*int64(p.servers)/int64(n)), int64(j)*int64(p.servers)%int64(n)
		if table[j] = p.ceiling(k); rest > 0 && p.ceiling(k+1) > 0 {
			left, right := outward.Up(float64(int64(n)-rest)*p.ceiling(k)), outward.Up(float64(rest)*p.ceiling(k+1))
			table[j] = outward.Up(outward.Up(left+right) / float64(n))
		}
		table[j] = min(1, max(table[j], table[j-1]))
	}
	table[n] = 1
	routing, err := statespace.ByRank(table)
	if err != nil {
		return nil, err
	}
	g := &pool{servers: n, model: p.model, load: p.load}
	g.model.Routing = routing
	if !p.arrivals.IsPoisson() {
		g.model.D0, g.model.D1 = thin(p.model.D0, p.model.D1, n, p.servers)
		g.model.RateError += 4 * outward.Unit
	}
	return g, nil
}

// thin keeps each arrival with probability n/total, and speeds time up so that
// there is again one arrival per unit.
func thin(d0, d1 [][]float64, n, total int) (t0, t1 [][]float64) {
	for i := range d0 {
		row := make([]float64, len(d0))
		for j := range row {
			if j != i {
				row[j] = (d0[i][j]*float64(total) + d1[i][j]*float64(total-n)) / float64(n)
			}
		}
		t0 = append(t0, row)
	}
	return t0, d1
}

// nothing is the bracket of a method that has proven nothing about a number of jobs.
func nothing() Interval { return Interval{0, math.Inf(1)} }
