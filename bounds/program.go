package bounds

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/pairs"
	"github.com/sqdbounds/sqdbounds/internal/outward"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

const (
	// programWork is one unit of the linear program's budget, in the sparse
	// solver's operations.
	programWork = 5e9
	// searchWork is the same in the operations of its search.
	searchWork = 1.5e9
	// maxProgramWeights is far beyond the counts that the program keeps apart.
	maxProgramWeights = 400
)

// program is the linear program for a pool with Poisson arrivals. The two sides
// may be used at once.
type program struct {
	system moment.Pairs
	load   Interval
	used   [2]float64
}

func newProgram(p *pool) *program {
	between := func(low, high float64) moment.Ball { return moment.Ball{Mid: high, Rad: outward.Up(high - low)} }
	sys := moment.Pairs{N: p.servers, Workers: 1, Arrivals: between(p.load.Lower, p.load.Upper).Scale(float64(p.servers))}
	for k := range p.servers + 1 {
		sys.Routing = append(sys.Routing, between(p.model.Routing.At(k)))
	}
	return &program{system: sys, load: p.load}
}

func (p *program) work(s side) float64 { return p.used[s] }

// bound proves one side of f. It stops at the relative accuracy, or after about
// that much work.
func (p *program) bound(ctx context.Context, f functional, s side, relative, work float64) float64 {
	if f.end() > maxProgramWeights {
		return nothing().end(s)
	}
	least := math.Pow(float64(len(p.system.Routing))/float64(pairs.MaxServers(searchWork)), 2)
	problem, best := p.system, math.Inf(1)
	problem.Weights = slices.Concat(make([]float64, f.first), f.weights, []float64{f.rest})
	size := 0.0 // of the cost, roughly
	for k, q := 1, p.load.Upper; k <= maxProgramWeights; k++ {
		size += problem.Weight(k) * q
		q = p.load.Upper * p.system.Routing[int(q*float64(problem.N))].Mid
	}
	if s == lower {
		floats.Scale(-1, problem.Weights)
	}
	if problem.Validate() != nil {
		return nothing().end(s)
	}
	set := pairs.Settings{Work: searchWork * max(work/programWork, least, 0.01), Tolerance: relative * size}
	p.used[s] += programWork / searchWork * pairs.Search(ctx, &problem, set, func(c *moment.PairCertificate) float64 {
		bound := problem.Check(c)
		best = min(best, bound)
		return bound
	})
	if s == lower {
		return outward.DownToZero(max(-best, 0) / p.load.Upper)
	}
	return outward.Up(outward.Up(best/p.load.Lower) + f.extra)
}

func (p *program) backlog(ctx context.Context, s side, weights []float64, tolerance, work float64) float64 {
	var f functional
	for _, w := range weights {
		if w > 0 {
			f.rest = addProduct(s, f.rest, w, 1)
		}
		f.weights = append(f.weights, f.rest)
	}
	return p.bound(ctx, f, s, tolerance, work)
}

// wait proves one side of the mean waiting time.
func (p *program) wait(ctx context.Context, s side, relative, work float64) float64 {
	return addProduct(s, p.bound(ctx, functional{rest: 1}, s, relative, work), -1, 1)
}

// programGap forecasts the program's gap, by a fit to its table in the docs.
func (x *search) programGap() float64 {
	if !x.pool.arrivals.IsPoisson() || x.pool.model.Load < minChainLoad {
		return math.Inf(1)
	}
	idle := 1 - x.pool.model.Load
	spare := float64(x.pool.servers) * idle
	return 0.0035 / (idle * spare * spare)
}

// programFits cuts the work to what the memory allows, which may be none. Two
// programs take about 80 MB for one unit, and their tables grow more slowly than
// their work, up to about 400 MB.
func (x *search) programFits(work float64) float64 {
	switch share := float64(x.settings.MaxMemory) / 80e6; {
	case share < 0.1:
		return 0
	case share < 5:
		return min(work, programWork*share*math.Sqrt(share))
	}
	return work
}

// linearProgram bounds the delay by the program: on the whole system if the work
// allows that, and otherwise from above, on groups that are as large as it allows.
func (x *search) linearProgram(work float64) error {
	if work = x.programFits(work); work <= x.programmed {
		return nil
	}
	x.programmed = work
	if x.pool.servers > programReach(work) {
		return x.programOnGroups(work)
	}
	p, ends := newProgram(x.pool), [2]float64{}
	bothSides(func(s side) { ends[s] = p.wait(x.ctx, s, x.target/2, work) })
	x.used += max(p.work(lower), p.work(upper))
	wait := Interval{ends[lower], ends[upper]}
	x.offer(wait, "linear program", "linear program")
	x.adopt(lower, p, wait.Lower)
	x.adopt(upper, p, wait.Upper)
	x.report()
	return nil
}

// programGroups splits the servers into groups that the program can handle with
// that much work. They have two sizes, which differ by one.
func (x *search) programGroups(work float64) (*partition, error) {
	n, largest := x.pool.servers, programReach(work)
	count := (n + largest - 1) / largest
	split := &partition{groups: make([]group, 2), counts: []int{count - n%count, n % count}, servers: n}
	for i := range split.groups {
		g, err := x.pool.group(n/count + i)
		if err != nil {
			return nil, err
		}
		split.groups[i] = group{servers: g.servers, prover: newProgram(g)}
	}
	return split, nil
}

// programReach returns the largest pool that the program takes with that much work.
func programReach(work float64) int {
	return max(2, pairs.MaxServers(searchWork*max(work/programWork, 0.01))-1)
}

func (x *search) programOnGroups(work float64) error {
	if x.pool.ceiling == nil {
		return nil
	}
	split, err := x.programGroups(work)
	if err != nil {
		return err
	}
	bothSides(func(i side) {
		if g := &split.groups[i]; split.counts[i] > 0 {
			g.wait = g.prover.(*program).wait(x.ctx, upper, x.target/8, work)
		}
	})
	x.used += max(split.groups[0].prover.work(upper), split.groups[1].prover.work(upper))
	x.offerPartition(split, fmt.Sprintf("linear program on groups of %d", split.mainSize()))
	return nil
}
