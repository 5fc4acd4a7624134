package chains

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// occupancy is the lower chain's mean number of servers by kind and jobs. From the
// end of a row on, it falls by decay with each job.
type occupancy struct {
	servers [][]float64
	decay   float64
}

// occupancy reads the stored levels, and repeats the top one geometrically.
func (m *method) occupancy() occupancy {
	low := &m.sides[lower]
	tables := low.open(low.levels, math.Inf(1))
	weights, _ := tables.Weigh(context.Background(), math.Inf(1))
	levels, phases, kinds := tables.Levels(), m.pool.Arrivals.Phases(), len(m.pool.Classes)*m.pool.States()
	o, top := occupancy{servers: make([][]float64, kinds)}, make([][]float64, kinds)
	if !low.moves.Finite() {
		o.decay = min(tables.Decay(), 1-1e-12)
	}
	var shape chain.Shape
	total := 0.0
	for p := range low.moves.Phases() {
		shape, _ = low.chain.Shape(shape[:0], p/phases)
		row := weights[p*levels:][:levels]
		for _, r := range shape {
			for len(top[r.Kind]) < levels+int(r.Length) {
				o.servers[r.Kind], top[r.Kind] = append(o.servers[r.Kind], 0), append(top[r.Kind], 0)
			}
			for l, w := range row {
				o.servers[r.Kind][int(r.Length)+l] += float64(r.Count) * w
			}
			top[r.Kind][int(r.Length)+levels-1] += float64(r.Count) * row[levels-1]
		}
		total += row[levels-1] * o.decay / (1 - o.decay)
	}
	for kind, row := range o.servers {
		above := 0.0
		for jobs := range row {
			row[jobs], above = (row[jobs]+above)/(1+total), o.decay*(above+top[kind][jobs])
		}
		o.servers[kind] = append(row, above/(1+total))
	}
	return o
}

// mean returns the mean of a cost that is constant from the end of its rows on.
func (o occupancy) mean(values [][]float64) (sum float64) {
	for kind, row := range o.servers {
		last, weight := len(values[kind])-1, 0.0
		for jobs := range max(len(row), last+1) {
			if weight *= o.decay; jobs < len(row) {
				weight = row[jobs]
			}
			sum += weight * values[kind][min(jobs, last)]
		}
		sum += weight * o.decay / (1 - o.decay) * values[kind][last]
	}
	return sum
}

// Percentile reads a percentile off the lower chain's distribution, by bisection.
func (m *method) Percentile(p, work float64) (time, hazard, gap float64) {
	if !m.ready() || m.last().gap > 0.3 {
		return 0, 0, 0
	}
	if m.seen.servers == nil {
		m.seen = m.occupancy()
	}
	share, bracket := 1-p/100, m.ledger.Percentile(p)
	late := func(t float64) float64 {
		constant, cost, ok := m.pool.Late(outward.Exact(t), false, upper)
		if !ok {
			return 0
		}
		return constant + m.seen.mean(cost.Values)/m.ledger.Throughput().Mid()
	}
	lo, hi := bracket.Lower/2, min(2*bracket.Upper, 1e4*bracket.Lower)
	for hi > lo*(1+min(1e-2, m.last().gap/4)) && hi > lo*(1+1e-9) {
		if t := min(2*lo, (lo+hi)/2); late(t) > share {
			lo = t
		} else {
			hi = t
		}
	}
	hazard = math.Log(late(lo)/late(1.02*lo)) / (0.02 * lo)
	q := proof.Quantity{Kind: proof.Late, Time: hi}
	r := m.roundFor(schedule.Goal{Sides: [2]proof.Quantity{q, q}, Tolerance: share * m.last().gap}, work)
	if r == nil || !(hazard > 0 && hazard < math.Inf(1)) {
		return 0, 0, 0
	}
	return hi * (1 + m.last().gap/3), hazard, r.gap
}
