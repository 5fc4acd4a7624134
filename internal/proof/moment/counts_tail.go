package moment

import (
	"math"
	"slices"
)

// A Potential is what the argument for long queues needs. Any numbers are valid. The
// best Work is the mean service left in each phase, and the best Surplus is what
// the arrivals still to come from each phase exceed their mean by, times Crowding.
type Potential struct{ Work, Surplus []float64 }

// A drain holds the constants of two inequalities. For any K at least the workers, with
// Z = Σ_{k>K} Q_k and λ the rate of the current arrival phase, these have means ≥ 0:
//
//	(step + surplus)·λ·F(Q_K) − net·Z,   step·λ·F(Q_K) − (gross − λ·F(Q_{K+1})/Q_{K+1})·Z.
type drain struct{ surplus, net, step, gross float64 }

// drain reports false unless v proves the pool stable.
func (p *Counts) drain(v Potential) (d drain, ok bool) {
	if len(v.Work) != len(p.Finish) || len(v.Surplus) != len(p.Arriving) {
		return d, false
	}
	served := math.Inf(1) // the least fall of jobs plus work, at a worker of speed 1
	for phase, left := range v.Work {
		fall := p.Finish[phase].Mul(Exact(1).Add(Exact(left)).Sub(Exact(v.Work[0])))
		if phase+1 < len(v.Work) {
			fall = fall.Add(p.Advance[phase].Mul(Exact(left).Sub(Exact(v.Work[phase+1]))))
		}
		served = min(served, fall.Lower())
	}
	brought := math.Inf(-1)
	for j, here := range v.Surplus {
		rise := p.Rate(j).Scale(p.Crowding)
		for k, there := range v.Surplus {
			if k != j {
				rise = rise.Add(p.Switching[j][k].Mul(Exact(there).Sub(Exact(here))))
			}
		}
		brought = max(brought, rise.Upper())
	}
	slowest, fastest := math.Inf(1), 0.0
	for _, class := range p.Classes {
		slowest, fastest = min(slowest, class.Speed.Lower()), max(fastest, class.Speed.Upper())
	}
	width := func(x []float64) Ball { return Exact(slices.Max(x)).Sub(Exact(slices.Min(x))) }
	gross, step := Exact(served).Scale(float64(p.Workers)), width(v.Work).Scale(float64(p.Workers)).Add(Exact(1))
	d = drain{
		surplus: width(v.Surplus).Scale(fastest).Upper(), net: gross.Sub(Exact(brought)).Scale(slowest).Lower(),
		step: step.Upper(), gross: gross.Scale(slowest).Lower(),
	}
	return d, slowest > 0 && d.net > 0 && d.gross > 0
}

// Drains reports whether v proves that the pool would be stable with no buffer.
func (p *Counts) Drains(v Potential) bool {
	_, ok := p.drain(v)
	return ok
}

// beyond is at least the mean of Z, for any K at least the workers.
func (p *Counts) beyond(d drain) (most float64) {
	for j := range p.Arriving {
		most = max(most, p.Rate(j).Mul(Exact(d.step).Add(Exact(d.surplus))).Over(d.net).Upper())
	}
	return most
}

// crude bounds the cost by its largest value up to the workers, and a slope for each job beyond.
func (p *Counts) crude(c *CountCertificate) float64 {
	d, ok := p.drain(c.Potential)
	if !ok {
		return math.Inf(1)
	}
	slope, most := max(c.Slope, 0), 0.0
	for row := range p.cost.Values {
		cost := p.costs(row)
		most = max(most, p.ceiling(cost, p.Workers, slope))
		for jobs := range p.Workers {
			most = max(most, cost(jobs).Upper())
		}
	}
	return finite(Exact(most).Scale(float64(p.Servers)).Add(Exact(p.beyond(d)).Scale(slope)).Upper())
}
