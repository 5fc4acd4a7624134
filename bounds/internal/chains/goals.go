package chains

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// levelPower is the power of the stored levels by which the work of a solution grows.
const levelPower = 1.2

// goalChains are the chains for the figures beside the mean, on the set of one of
// the rounds. They are kept, so that each cost starts from the solution for the last.
type goalChains struct {
	round    *round
	redirect [2]chain.Redirect
	sides    [2]solver
}

// Prove uses the largest set that the work affords.
func (m *method) Prove(ctx context.Context, goal schedule.Goal, work float64) float64 {
	if !m.ready() {
		return 0
	}
	g := &m.goals
	r := m.roundFor(goal, work)
	if r == nil {
		return 0
	}
	if g.round != r {
		m.survey()
		*g = goalChains{round: r}
		for side := range m.sides {
			m.sides[side].retire()
		}
	}

	// A cost that is not convex has the lower chain drop jobs, where that gives an
	// order in which it rises. Any other needs the opposite chain as well.
	redirect, alone, needed := [2]chain.Redirect{m.down, chain.Add}, true, [2]bool{}
	for k, q := range goal.Sides {
		side := outward.Side(k)
		if needed[side] = q.Kind != 0; !needed[side] || m.ledger.Rises(q, side, model.Majorization) || q.Convex {
			continue
		}
		if !m.ledger.Rises(q, side, model.ByServer) {
			alone = false
		} else if side == lower {
			redirect[lower] = chain.Drop
		}
	}
	align(&g.sides, 0)
	start, ok := elapsed(&g.sides), [2]bool{}
	schedule.BothSides(func(side outward.Side) {
		ok[side] = (needed[side] || !alone) && m.prepare(side, redirect[side])
	})
	witness := func(side outward.Side, share float64) *proof.Witness {
		if s := &g.sides[side]; ok[side] {
			return s.witness(ctx, "chain", goal.Tolerance*m.pool.Rate().Upper, share*(1.5*work+1e7))
		}
		return nil
	}
	if alone {
		schedule.BothSides(func(side outward.Side) {
			if needed[side] {
				m.ledger.Prove(goal.Sides[side], side, witness(side, 1), nil)
			}
		})
	}
	for k, q := range goal.Sides {
		if side := outward.Side(k); !alone && needed[side] {
			m.ledger.Prove(q, side, witness(side, 0.6), witness(side.Other(), 0.6))
		}
	}
	return max(1, elapsed(&g.sides)-start)
}

// roundFor returns the round whose set suits the goal and the work, or nil. It
// prefers the one whose chains are built.
func (m *method) roundFor(goal schedule.Goal, work float64) *round {
	linear := 0.0
	for _, q := range goal.Sides {
		events := q.Time * m.pool.Hazard() * float64(m.pool.Workers())
		linear = max(linear, float64(q.Count), float64(m.pool.Workers())+events+4*math.Sqrt(events))
	}
	high := &m.sides[upper]
	levels := high.levels
	if !high.moves.Finite() {
		levels = max(levels, high.levelsFor(int(min(linear, maxLevels)), goal.Tolerance))
	}
	usable := max(0.3, m.last().gap)
	for i := len(m.rounds) - 1; i >= 0 && !(m.rounds[i].gap > usable); i-- {
		r := &m.rounds[i]
		need := lastRound * r.work * math.Pow(float64(levels+4)/float64(r.levels+4), levelPower)
		if r == m.goals.round {
			need /= 3
		}
		if i == 0 || m.rounds[i-1].gap > usable { // there is no smaller set to turn to
			need /= 2
		}
		if bytes := high.bytes(levels) * r.size / m.last().size; need <= work && 2.4*bytes <= m.memory {
			return r
		}
	}
	return nil
}

// prepare builds one side's chain for the goals, unless it is there already.
func (m *method) prepare(side outward.Side, redirect chain.Redirect) bool {
	g, main := &m.goals, &m.sides[side]
	s := &g.sides[side]
	if s.chain != nil && g.redirect[side] == redirect {
		return true
	}
	*s = solver{memory: main.memory, levels: main.levels, decay: m.sides[upper].decay, retired: s.work()}
	if g.redirect[side] = redirect; g.round == m.last() {
		s.seed = main.seed
		if redirect != chain.Drop || m.down == chain.Drop {
			s.side, s.checker, s.chain, s.moves = side, main.checker, main.chain, main.moves
			return true
		}
	}
	return s.build(m.ledger, g.round.set, redirect, m.horizon) == nil
}
