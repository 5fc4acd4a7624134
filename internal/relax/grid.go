package relax

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
)

// splitAbove is the size, in moves times lanes, from which a sweep repays two
// goroutines.
const splitAbove = 3 << 20

// sweeps is the number of symmetric sweeps between two coarse corrections.
const sweeps = 3

// grid is a chain cut off at some level. What leaves the top level comes back
// to it, as the caller decides. A flat grid is the phase process of the high
// levels instead, with one lane.
type grid struct {
	chain         *lattice.Chain
	phases, lanes int
	flat          bool
	middle        int      // where the second half starts; phases if there is one half
	work          *float64 // operations so far
	iterations    int

	up, down []crossing  // the moves that change a high level
	diag     []int32     // each phase's place in the tables of scales
	outflow  [][]float64 // the total rate on each level up to the first high one
	coarse   *coarse
	blocks   *blocks // nil unless some phases change very fast

	weights vector // the stationary distribution, as far as it is known
	inflow  *operator
	forward *operator
}

type crossing struct {
	from, to int32
	rate     float64
}

// newGrid stores the given number of levels, a multiple of 4; with 0 it is flat.
func (s *Solver) newGrid(levels int) *grid {
	c, work := s.chain, &s.work
	g := &grid{chain: c, phases: c.Phases(), lanes: max(1, levels), flat: levels == 0, work: work}
	if g.middle = g.phases; !s.OneCore && len(c.Moves)*(g.lanes+4) > splitAbove && g.phases > 1 {
		g.middle = g.phases / 2
	}
	g.diag = make([]int32, g.phases)
	known, out := map[uint64]int32{}, make([]float64, c.FirstHigh()+1)
	if g.flat {
		out = out[:1]
	}
	for p := range int32(g.phases) {
		clear(out)
		for _, m := range c.From(int(p)) {
			if g.flat && m.To == p {
				continue
			}
			rule := &c.Rules[m.Rule]
			for l := range out {
				out[l] += g.rate(rule, l)
			}
			if shift := g.shift(m); shift > 0 && rule.High() > 0 {
				g.up = append(g.up, crossing{p, m.To, rule.High()})
			} else if shift < 0 && rule.High() > 0 {
				g.down = append(g.down, crossing{p, m.To, rule.High()})
			}
		}
		var hash uint64
		for _, rate := range out {
			hash = (hash ^ hash>>29 ^ math.Float64bits(rate)) * 0x9e3779b97f4a7c15
		}
		at, ok := known[hash]
		if !ok || !slices.Equal(g.outflow[int(at)/(2*g.lanes)], out) {
			at = int32(2 * g.lanes * len(g.outflow))
			known[hash], g.outflow = at, append(g.outflow, slices.Clone(out))
		}
		g.diag[p] = at
	}
	g.inflow = g.newOperator(true)
	g.weights = g.newVector(g.inflow)
	g.coarse, g.blocks = newCoarse(g), newBlocks(g)
	*work += 200 * float64(len(c.Moves))
	return g
}

// scales returns the kernel's table of gains and keeps, as a function of a
// state's total rate.
func (g *grid) scales(of func(rate float64) (gain, keep float64)) []float64 {
	table := make([]float64, 2*g.lanes*len(g.outflow))
	for i, out := range g.outflow {
		for l := range g.lanes {
			table[2*i*g.lanes+l], table[(2*i+1)*g.lanes+l] = of(out[min(l, len(out)-1)])
		}
	}
	return table
}

// rate returns a rule's rate on a lane.
func (g *grid) rate(rule *lattice.Rule, lane int) float64 {
	if g.flat {
		return rule.High()
	}
	return rule.At(lane)
}

func (g *grid) residualScales() []float64 {
	return g.scales(func(rate float64) (gain, keep float64) { return 1, -rate })
}

// sweepScales returns the table for a Gauss-Seidel sweep. Over-relaxation would
// diverge on these chains from a factor of about 1.3, and gains little below it.
func (g *grid) sweepScales() []float64 {
	return g.scales(func(rate float64) (gain, keep float64) {
		if rate == 0 {
			return 0, 1
		}
		return 1 / rate, 0
	})
}

// top returns the index of a phase's highest stored state.
func (g *grid) top(phase int32) int { return (int(phase)+1)*g.lanes - 1 }

// flux returns the rate of the given moves out of the top level.
func (g *grid) flux(moves []crossing) float64 {
	sum := 0.0
	for _, m := range moves {
		sum += g.weights.rows[g.top(m.from)] * m.rate
	}
	return sum
}
