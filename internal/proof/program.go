package proof

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Search offers certificates for a problem. Each offer returns its bound.
type Search[Problem, Certificate any] func(problem Problem, offer func(Certificate) float64)

// best returns the least bound that check gives the certificates of a search, which
// gets a problem of its own.
func (search Search[Problem, Certificate]) best(own Problem, check func(Certificate) float64) float64 {
	best := outward.Upper.Nothing()
	search(own, func(c Certificate) float64 {
		bound := check(c)
		best = outward.Upper.Tighter(best, bound)
		return bound
	})
	return best
}

func anyCost(o model.Order) bool { return o == model.Equality }

// Counts returns the moment program as a witness.
func (l *Ledger) Counts(name string, search Search[*moment.Counts, *moment.CountCertificate]) *Witness {
	return &Witness{ledger: l, name: name, takes: anyCost, mean: func(f model.Cost, side outward.Side) float64 {
		best := search.best(moment.NewCounts(&l.pool, f, side), moment.NewCounts(&l.pool, f, side).Check)
		return l.perJob(side.Sign()*best, side)
	}}
}

// Pairs returns the linear program as a witness, or nil unless the servers are
// identical and exponential and arrivals are Poisson.
func (l *Ledger) Pairs(name string, search Search[*moment.Pairs, *moment.PairCertificate]) *Witness {
	if p := &l.pool; len(p.Classes) > 1 || p.Phases() > 1 || !p.Arrivals.IsPoisson() {
		return nil
	}
	return &Witness{ledger: l, name: name, takes: anyCost, mean: func(f model.Cost, side outward.Side) float64 {
		best := search.best(l.pairs(f, side), l.pairs(f, side).Check)
		return l.perJob(side.Sign()*outward.Upper.Mul(best, float64(l.pool.Servers())), side)
	}}
}

// Tagged returns the program of two tagged servers as a witness, or nil unless the pool is
// one that it takes. It bounds only costs that stop rising.
func (l *Ledger) Tagged(name string, search Search[*moment.Tagged, *moment.TaggedCertificate]) *Witness {
	p := &l.pool
	replace, random := p.Routing.Sampling()
	if l.Pairs(name, nil) == nil || p.Servers() < 2 || p.Workers() > 1 || p.Buffer() > 0 || p.Routing.Choices() < 2 || random.Upper > 0 {
		return nil
	}
	return &Witness{ledger: l, name: name, takes: anyCost, mean: func(f model.Cost, side outward.Side) float64 {
		if f.Slope[0] != 0 {
			return side.Nothing()
		}
		problem := moment.Tagged{N: p.Servers(), Choices: p.Routing.Choices(), Replace: replace, Load: moment.Enclose(p.Load), Jobs: l.Jobs().Upper}
		for _, cost := range f.Values[0] {
			problem.Cost = append(problem.Cost, side.Sign()*cost)
		}
		own := problem
		own.Cost = slices.Clone(own.Cost)
		return l.perJob(side.Sign()*outward.Upper.Mul(search.best(&own, problem.Check), float64(p.Servers())), side)
	}}
}

// pairs states the problem of bounding the cost, or minus the cost, from above.
// Its unit of time is the servers' own mean service time.
func (l *Ledger) pairs(f model.Cost, side outward.Side) *moment.Pairs {
	p, row := &l.pool, f.Values[0]
	problem := &moment.Pairs{N: p.Servers(), Workers: p.Workers(), Buffer: p.Buffer(), Arrivals: moment.Enclose(p.Load.Mul(outward.Count(p.Servers() * p.Workers())))}
	for k := range p.Servers() + 1 {
		problem.Routing = append(problem.Routing, moment.Enclose(p.Routing.At(k)))
	}
	for k := range f.Last() {
		problem.Weights = append(problem.Weights, side.Sign()*side.Add(row[k+1], -row[k]))
	}
	problem.Weights = append(problem.Weights, side.Sign()*f.Slope[0])
	return problem
}
