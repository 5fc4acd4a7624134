package chains

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// eachPhase visits the chain's phases with the index of their lengths in the set.
func (s *solver) eachPhase(visit func(phase, lengths int)) {
	var shape chain.Shape
	phases := s.moves.Phases() / s.chain.Shapes()
	for i := range s.chain.Shapes() {
		var lengths int
		shape, lengths = s.chain.Shape(shape[:0], i)
		for p := range phases {
			visit(i*phases+p, lengths)
		}
	}
}

// survey finds the shapes just outside the set, once. It weighs them by the lower
// chain, which is always stable.
func (m *method) survey() {
	if m.rim != nil {
		return
	}
	low, high, r := &m.sides[lower], &m.sides[upper], m.last()
	start := low.work()
	tables := low.open(low.levels, math.Inf(1))
	weights, _ := tables.Weigh(context.Background(), math.Inf(1))
	mass, levels := make([]shapes.Mass, m.set.Len()), tables.Levels()
	low.eachPhase(func(p, lengths int) {
		mass[lengths].Boundary += weights[p*levels]
		for l, w := range weights[p*levels+1 : (p+1)*levels] {
			mass[lengths].Add(shapes.Mass{Above: w, Levels: w * float64(l+1)})
		}
	})
	m.rim = shapes.NewRim(&m.pool, m.set, mass)
	spare := 1 - m.strain()
	if m.pool.Buffer() > 0 {
		spare = max(spare, 1/float64(m.pool.Buffer()))
	}
	r.leak = m.rim.Leak / (m.pool.Rate().Upper * spare)
	each := surveyWork * r.moves * float64(m.set.Len()) / float64(low.moves.Phases())
	work := low.work() - start + each

	// The upper chain must also be stable on high levels, however rare they are. If
	// that is all it lacks, the shapes that it visits there get an equal say.
	enough := spare * m.pool.TotalCapacity().Mid() / float64(m.pool.Servers()) / 2
	if r.leak < 0.05 && high.last.Drift > -enough && high.tables != nil && high.tables.PhaseWeights() != nil {
		high.eachPhase(func(p, lengths int) {
			w := max(r.leak, 1e-20) * high.tables.PhaseWeights()[p]
			mass[lengths].Add(shapes.Mass{Above: w, Levels: w * float64(m.pool.Workers())})
		})
		m.rim, work = shapes.NewRim(&m.pool, m.set, mass), work+each
	}
	r.work, m.unpaid = r.work+work, m.unpaid+work
}

// grow moves on to a set of the given size, and has each solver start from its last solution.
func (m *method) grow(ctx context.Context, size float64) bool {
	m.survey()
	old, oldSet := m.sides[lower].chain, m.set
	phases := m.sides[lower].moves.Phases() / old.Shapes()
	movesEach := m.last().moves / float64(old.Shapes()*phases)
	for side := range m.sides {
		m.sides[side].retire()
	}
	growth := m.rim.Grow(ctx, size-m.last().size)
	if m.rim = nil; ctx.Err() != nil {
		return false
	}
	m.set = growth.Set
	align(&m.sides, movesEach*(growWork*float64(m.set.Len())-(growWork-surveyWork)*float64(oldSet.Len())))
	if !m.build() {
		return false
	}

	// A new shape resembles one of those that have its origin's lengths.
	first := make([]int32, oldSet.Len()+1)
	var shape chain.Shape
	var lengths int
	for i := range old.Shapes() {
		shape, lengths = old.Shape(shape[:0], i)
		first[lengths+1] = int32(i + 1)
	}
	now := m.sides[lower].chain
	like, from := make([]int32, now.Shapes()), make([]int32, now.Shapes())
	for i, rank := 0, 0; i < len(like); i, rank = i+1, rank+1 {
		if shape, lengths = now.Shape(shape[:0], i); i > 0 && from[i-1] != int32(lengths) {
			rank = 0
		}
		origin := growth.Origin[lengths]
		count := float64(first[origin+1] - first[origin])
		like[i], from[i] = first[origin]+int32(float64(rank)*count/shapes.Size(&m.pool, m.set.At(lengths))), int32(lengths)
	}
	growth.Set = nil
	for side := range m.sides {
		if seed := m.sides[side].seed; seed != nil {
			seed.Trace = func(p int) (int, int, float64) {
				i := p / phases
				return int(like[i])*phases + p%phases, int(growth.Shift[from[i]]), growth.Scale[from[i]]
			}
		}
	}
	return true
}
