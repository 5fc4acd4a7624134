package proof

import (
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// PairSearch offers certificates for a problem. Each offer returns its bound.
type PairSearch func(problem *moment.Pairs, offer func(*moment.PairCertificate) float64)

// Pairs returns the linear program as a witness, or nil unless the servers are
// identical and exponential and arrivals are Poisson.
func (l *Ledger) Pairs(name string, search PairSearch) *Witness {
	if p := &l.pool; len(p.Classes) > 1 || p.Phases() > 1 || !p.Arrivals.IsPoisson() {
		return nil
	}
	mean := func(f model.Cost, side outward.Side) float64 {
		problem, best := l.pairs(f, side), outward.Upper.Nothing()
		if problem.Validate() == nil {
			search(l.pairs(f, side), func(c *moment.PairCertificate) float64 {
				bound := problem.Check(c)
				best = outward.Upper.Tighter(best, bound)
				return bound
			})
		}
		return l.perJob(side.Sign()*outward.Upper.Mul(best, float64(problem.N)), side)
	}
	return &Witness{ledger: l, name: name, takes: func(o model.Order) bool { return o == model.Equality }, mean: mean}
}

// pairs states the problem of bounding the cost, or minus the cost, from above.
// Its unit of time is the servers' own mean service time.
func (l *Ledger) pairs(f model.Cost, side outward.Side) *moment.Pairs {
	ball := func(i Interval) moment.Ball {
		return moment.Ball{Mid: i.Upper, Rad: outward.Upper.Add(i.Upper, -i.Lower)}
	}
	p, row := &l.pool, f.Values[0]
	problem := &moment.Pairs{N: p.Servers(), Workers: p.Workers(), Buffer: p.Buffer(), Arrivals: ball(p.Load.Mul(outward.Count(p.Servers() * p.Workers())))}
	for k := range p.Servers() + 1 {
		problem.Routing = append(problem.Routing, ball(p.Routing.At(k)))
	}
	for k := range f.Last() {
		problem.Weights = append(problem.Weights, side.Sign()*side.Add(row[k+1], -row[k]))
	}
	problem.Weights = append(problem.Weights, side.Sign()*f.Slope[0])
	return problem
}
