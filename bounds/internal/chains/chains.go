// Package chains is the method of the two bounding chains. It solves them on ever
// larger sets of shapes, and grows each set where the lower chain would leave it most often.
package chains

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

const (
	lower, upper = outward.Lower, outward.Upper
	// MinLoad is the load below which the closed forms are exact to 12 digits and the
	// solver is not, and MaxLoad that above which rounding hides a chain's drift.
	MinLoad, MaxLoad = 1e-12, 1 - 1e-10
)

// Shared is what the chains of one call, or of several, have in common.
type Shared struct {
	// Shapes is the size of the largest set that was solved.
	Shapes int
	// Warm, if not nil, is where the chains of the pool Whole may start, and is kept up to date.
	Warm  *Warm
	Whole *proof.Ledger
}

// Warm is a set that was not quite enough, so that a call at a nearby load needs
// one more round and does not inherit more shapes than it can use.
type Warm struct {
	layout      []int // of the pool that the set fits
	set         *chain.Set
	bytes, work float64
}

// method is the chains of one pool.
type method struct {
	ledger *proof.Ledger
	pool   model.Pool
	memory float64
	shared *Shared
	warm   *Warm
	names  [2]string // formats for the number of shapes

	set     *chain.Set
	down    chain.Redirect
	horizon int
	sides   [2]solver
	rounds  []round
	// Where the lower chain spends its time on the present set, and what lies outside that.
	seen occupancy
	rim  *shapes.Rim

	unpaid   float64 // work that a forecast has caused
	idle     int     // rounds that gained nothing
	failed   bool
	released float64 // the bytes that Release has freed, until the chains are made again
	goals    goalChains
}

// round is what one set of shapes gave, and what it cost.
type round struct {
	set    *chain.Set
	size   float64 // with the workers in any state
	gap    float64 // between the chains as solved; +Inf while the upper is unstable
	leak   float64 // the flux out of the set, over the spare capacity
	below  float64 // the lower chain's value of the first main quantity
	work   float64
	moves  float64
	levels int
}

// Maker returns the method.
func Maker(shared *Shared) schedule.Maker {
	return func(l *proof.Ledger, memory float64) schedule.Method {
		m := newMethod(l, memory, shared)
		if l == shared.Whole {
			m.warm = shared.Warm
		}
		p, phases := &m.pool, float64(m.pool.Arrivals.Phases())
		if p.Servers() > 1 && float64(p.Servers())*phases > shapes.MaxLumps || !p.Keeps(model.ByServer) && !p.Keeps(model.Majorization) ||
			p.Load.Upper < MinLoad || p.Buffer() == 0 && p.Load.Lower > MaxLoad {
			return nil
		}
		// The first set must fit, and take no more than a trial's work unless it is the only one.
		levels, each := max(4, p.Workers()+4, m.horizon+1), 2+3*phases
		limit := min(memory/2/TableBytes(1, each, levels), schedule.DefaultWork/(3000*each*float64(levels+4))) / phases
		if p.Servers() > 1 && p.States()*len(p.Classes) > 1 {
			limit /= 20
		}
		if m.set = shapes.Smallest(p, max(limit, min(float64(p.Servers()), memory/2/TableBytes(phases, phases*each, levels)))); m.set == nil {
			return nil
		}
		return m
	}
}

func newMethod(l *proof.Ledger, memory float64, shared *Shared) *method {
	m := &method{ledger: l, pool: l.Pool(), memory: memory, shared: shared, down: chain.Drop}
	m.names = [2]string{"refined lower chain, %d shapes", "refined upper chain, %d shapes"}
	if m.pool.Keeps(model.Majorization) {
		m.down = chain.Jockey
	}
	// A buffer matters only on the levels that the pool would reach without it.
	m.horizon = m.pool.Buffer()
	if load := m.strain(); load < 1 && m.pool.Service().Slows() {
		slowdown := float64(m.pool.Arrivals.Phases()*m.pool.Phases()) * m.pool.Arrivals.Peak()
		m.horizon = min(m.horizon, m.pool.Workers()+6+int(min(1e6, slowdown*math.Log(1e-9)/math.Log(load)/float64(m.pool.Servers()))))
	}
	for side := range m.sides {
		m.sides[side].memory = memory / 2
	}
	return m
}

// strain returns the largest load on any set of servers.
func (m *method) strain() float64 {
	strain, _ := m.pool.Strain()
	return strain.Mid() * m.pool.Load.Mid()
}

func (m *method) last() *round { return &m.rounds[len(m.rounds)-1] }

// elapsed returns the work of the slower side, which is what the user waits for.
func elapsed(sides *[2]solver) float64 { return max(sides[lower].work(), sides[upper].work()) }

// align has both sides wait for the slower, and then for that much work.
func align(sides *[2]solver, work float64) {
	slowest := elapsed(sides)
	for side := range sides {
		sides[side].retired += slowest + work - sides[side].work()
	}
}

// Step makes one round: it grows the set, and solves both chains on it.
func (m *method) Step(ctx context.Context, aim, left float64) float64 {
	start, expected := elapsed(&m.sides), math.Inf(1)
	m.goals = goalChains{}
	if len(m.rounds) == 0 {
		if m.pool.Servers() == 1 {
			expected = 0
		}
		if w := m.warm; w != nil && slices.Equal(w.layout, m.layout()) && w.bytes <= m.memory && w.work <= left/25 {
			m.set = w.set
		}
		m.failed = !m.build()
	} else {
		size := m.nextSize(aim, left)
		expected = m.gapAt(size)
		m.keepWarm(left)
		m.failed = !m.ready() || !m.grow(ctx, size)
	}
	if !m.failed {
		before := schedule.Gap(m.ledger)
		// The allowance is generous, since an unfinished round is wasted.
		m.solve(ctx, min(5e-4, max(aim, expected, 1e-12)/25), 1.15*left+1e8)
		m.last().work = elapsed(&m.sides) - start
		// Once the leak is far below the gap, rounding is all that is left.
		if n, gap := len(m.rounds), schedule.Gap(m.ledger); n > 1 && gap > 0.8*before {
			if r := m.rounds[n-2]; r.size == m.last().size || r.leak < gap/1000 && m.last().gap < 0.05 {
				m.idle++
			}
		}
	}
	used := elapsed(&m.sides) - start + m.unpaid
	m.unpaid = 0
	return used
}

func (m *method) layout() []int {
	layout := []int{m.pool.States(), m.pool.Arrivals.Phases()}
	for _, class := range m.pool.Classes {
		layout = append(layout, class.Count)
	}
	return layout
}

func (m *method) keepWarm(left float64) {
	if r := m.last(); m.warm != nil && r.work <= min(left, schedule.DefaultWork)/40 {
		*m.warm = Warm{m.layout(), m.set, m.memory * r.size / m.fits(m.memory), r.work}
	}
}

// build makes both chains on the present set.
func (m *method) build() bool {
	var errs [2]error
	schedule.BothSides(func(side outward.Side) {
		errs[side] = m.sides[side].build(m.ledger, m.set, [2]chain.Redirect{m.down, chain.Add}[side], m.horizon)
	})
	return errs == [2]error{}
}

// Release keeps the sets, and what forecasts need.
func (m *method) Release() {
	if len(m.rounds) > 0 && !m.failed && m.released == 0 {
		m.survey()
		m.released = m.bytes()
	}
	m.goals = goalChains{}
	for side := range m.sides {
		s := &m.sides[side]
		s.last.Function = nil
		*s = solver{memory: s.memory, levels: s.levels, decay: s.decay, retired: s.work(), last: s.last}
	}
}

// ready makes the chains again after Release, and reports whether they have been solved.
func (m *method) ready() bool {
	if m.released > 0 {
		m.released, m.failed = 0, !m.build()
	}
	return len(m.rounds) > 0 && !m.failed
}

// FirstLevels guesses how many levels above the workers bring the truncation
// below the relative error. Each level multiplies it by the level's decay, and by
// about a third as the chain forgets the boundary.
func FirstLevels(servers int, load, relative float64) int {
	perLevel := float64(servers)*math.Log(min(load, 1)) + math.Log(0.33)
	return 4 * int(math.Ceil(min(32, max(4, 2+math.Log(relative/30)/perLevel))/4))
}

// solve bounds the main quantities on the present set. Each side's solver aims at
// the given error relative to the delay.
func (m *method) solve(ctx context.Context, relative, work float64) {
	main := schedule.Main(&m.pool)
	// A chain's cost is for the whole pool, except that of the loss.
	scales, tolerances, estimates := make([]float64, len(main)), make([]float64, len(main)), make([][2]float64, len(main))
	for i, q := range main {
		if scales[i] = m.pool.Rate().Upper; q.Kind == proof.Lost {
			scales[i] = 1
		}
		tolerances[i] = relative * scales[i] / schedule.Weight(m.ledger, q)
	}
	schedule.BothSides(func(side outward.Side) {
		s := &m.sides[side]
		first := (s.moves.FirstHigh() + 1) / 4 * 4
		if s.levels = max(s.levels, first+4); s.moves.Finite() {
			s.levels = first + 4
		}
		for levels := first + FirstLevels(m.pool.Servers(), m.pool.Load.Mid(), relative); s.levels < levels && !s.moves.Finite() && s.bytes(s.levels+4) <= s.memory; {
			s.levels += 4
		}
		name, end := m.names[side], s.work()+work
		if slices.Contains([]byte(name), '%') {
			name = fmt.Sprintf(name, s.chain.Shapes())
		}
		for i, q := range main {
			m.ledger.Prove(q, side, s.witness(ctx, name, tolerances[i], end-s.work()), nil)
			estimates[i][side] = s.last.Estimate / scales[i]
		}
	})
	gap := 0.0
	for i, q := range main {
		gap = max(gap, (estimates[i][upper]-estimates[i][lower])*schedule.Weight(m.ledger, q))
	}
	if math.IsNaN(gap) {
		gap = math.Inf(1)
	}
	low := &m.sides[lower]
	m.rounds = append(m.rounds, round{
		set: m.set, size: float64(low.chain.Shapes()), gap: max(gap, relative/4), below: estimates[0][lower],
		moves: float64(len(low.moves.Moves)), levels: max(low.levels, m.sides[upper].levels),
	})
	m.shared.Shapes, m.rim, m.seen = max(m.shared.Shapes, low.chain.Shapes()), nil, occupancy{}
}
