package qbd

import (
	"math"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
)

// latticeBuilder makes a lattice.Chain one phase at a time.
type latticeBuilder struct {
	chain lattice.Chain
	rules map[levelRates]int32
	// unit is the power of two by which all rates are divided.
	unit float64
	row  []pendingMove
}

type pendingMove struct {
	to   int
	rule levelRates
}

// levelRates is a rule that can be compared: its rates from level 0, level 1 and above.
type levelRates struct {
	Shift int
	Rate  [3]float64
}

func newLatticeBuilder(unit float64) *latticeBuilder {
	return &latticeBuilder{chain: lattice.Chain{Chain: certificate.Chain{Start: []int32{0}}, Step: 1}, rules: map[levelRates]int32{}, unit: unit}
}

// add gives the present phase a move from the levels first to last, where 2
// stands for all above 1.
func (b *latticeBuilder) add(to, shift int, rate float64, first, last int) {
	move := pendingMove{to, levelRates{Shift: shift}}
	for l := first; l <= last; l++ {
		move.rule.Rate[l] = rate / b.unit
	}
	b.row = append(b.row, move)
}

// endPhase joins the moves that differ only in their levels.
func (b *latticeBuilder) endPhase() {
	key := func(m pendingMove) int { return 3*m.to + m.rule.Shift }
	slices.SortFunc(b.row, func(x, y pendingMove) int { return key(x) - key(y) })
	c := &b.chain
	for k := 0; k < len(b.row); {
		m := b.row[k]
		for k++; k < len(b.row) && key(b.row[k]) == key(m); k++ {
			for l, rate := range b.row[k].rule.Rate {
				m.rule.Rate[l] += rate
			}
		}
		id, ok := b.rules[m.rule]
		if !ok {
			id = int32(len(c.Rules))
			b.rules[m.rule], c.Rules = id, append(c.Rules, lattice.Rule{Shift: m.rule.Shift, Rate: slices.Clone(m.rule.Rate[:])})
		}
		c.Moves = append(c.Moves, lattice.Move{To: int32(m.to), Rule: id})
	}
	c.Start, c.Height, c.Class = append(c.Start, int32(len(c.Moves))), append(c.Height, 0), append(c.Class, 0)
	b.row = b.row[:0]
}

// wholeLattice returns the chain with as many phases on every level as the
// larger of its two sizes. The states that this adds, and those that do not
// occur, get one move each towards the states that do.
func wholeLattice(jumps Chain, unit float64, occurs occurrence) *lattice.Chain {
	b := newLatticeBuilder(unit)
	add := func(block *sparse.CSR, p, shift, first, last int) {
		block.DoRowNonZero(p, func(_, to int, rate float64) { b.add(to, shift, rate, first, last) })
	}
	home, away := slices.Index(occurs.boundary, true), slices.Index(occurs.phases, true)
	for p := range max(jumps.sizes()) {
		if p < len(occurs.boundary) && occurs.boundary[p] {
			add(jumps.R00, p, 0, 0, 0)
			add(jumps.R01, p, +1, 0, 0)
		} else {
			b.add(home, 0, unit, 0, 0)
		}
		switch {
		case p < len(occurs.phases) && occurs.phases[p]:
			add(jumps.A0, p, +1, 1, 2)
			add(jumps.A1, p, 0, 1, 2)
			add(jumps.R10, p, -1, 1, 1)
			add(jumps.A2, p, -1, 2, 2)
		case away >= 0:
			b.add(away, 0, unit, 1, 2)
		default:
			b.add(home, -1, unit, 1, 2)
		}
		b.endPhase()
	}
	return &b.chain
}

// partLattice returns the high levels of the chain in the given phases, which
// are in rising order, and each one's rate of leaving them.
func partLattice(jumps Chain, unit float64, phases []int) (c *lattice.Chain, exit []float64) {
	b := newLatticeBuilder(unit)
	exit = make([]float64, len(phases))
	for i, p := range phases {
		for k, block := range []*sparse.CSR{jumps.A2, jumps.A1, jumps.A0} {
			block.DoRowNonZero(p, func(_, to int, rate float64) {
				if j, inside := slices.BinarySearch(phases, to); inside {
					b.add(j, k-1, rate, 1, 2)
				} else {
					exit[i] += rate / unit
				}
			})
		}
		b.endPhase()
	}
	return &b.chain, exit
}

// setHeights makes level + position the slow coordinate of c, in steps the size
// of a typical move. On a load balancer's chain that is the number of jobs.
func setHeights(c *lattice.Chain, position []float64) {
	const maxStep, maxSpread = 64, 4096
	var moved, total float64
	for p, here := range position {
		for _, m := range c.From(p) {
			rule := c.Rules[m.Rule]
			moved += rule.High() * math.Abs(float64(rule.Shift)+position[m.To]-here)
			total += rule.High()
		}
	}
	low := slices.Min(position)
	spread := slices.Max(position) - low
	if !(moved > 0 && spread <= maxSpread) {
		return
	}
	step := max(1, math.Round(min(total/moved, maxStep, maxSpread/spread)))
	c.Step = int(step)
	for p, here := range position {
		c.Height[p] = int32(math.Round(step * (here - low)))
	}
}
