package relax

import "github.com/sqdbounds/sqdbounds/internal/lattice"

// Seed is what is worth keeping of a solver, to start another on a similar chain.
type Seed struct {
	// Trace says which old phase a new one resembles. It is nil if the phases
	// are the same. Level l of the new phase is like level l−shift of the old, and
	// scale times as probable.
	Trace func(phase int) (old, shift int, scale float64)

	levels   int
	height   []int32
	weights  []float64
	decay    float64
	position []float64
	first    solution
}

// Seed returns the solver's present state. The solver must not be used again.
func (s *Solver) Seed() *Seed {
	seed := &Seed{levels: s.levels, height: s.chain.Height, position: s.position, first: s.first}
	if s.main != nil {
		seed.weights, seed.decay = s.main.weights.rows, s.Decay()
	}
	return seed
}

// trace also returns how many levels higher the new phase stands than the old one.
func (s *Solver) trace(p int) (old, shift int, scale, rise float64) {
	if old, scale = p, 1; s.seed.Trace != nil {
		old, shift, scale = s.seed.Trace(p)
	}
	return old, shift, scale, float64(s.chain.Height[p]-s.seed.height[old]) / float64(s.chain.Step)
}

func (s *Solver) seedPosition() {
	s.position = make([]float64, s.chain.Phases())
	for p := range s.position {
		if s.seed == nil {
			s.position[p] = float64(s.chain.Height[p]) / float64(s.chain.Step)
			continue
		}
		old, _, _, rise := s.trace(p)
		s.position[p] = s.seed.position[old] + rise
	}
}

func (s *Solver) seedWeights() {
	weights, n := s.main.weights.rows, s.levels
	if s.seed == nil || s.seed.weights == nil {
		for i := range weights {
			weights[i] = max(floor, s.phase.weights.rows[i/n]/float64(n))
		}
		return
	}
	known, decay := s.seed.levels, min(1, s.seed.decay)
	for p := range s.chain.Phases() {
		old, shift, scale, _ := s.trace(p)
		for l := range n {
			if from := max(0, l-shift); from < known || l == 0 {
				weights[p*n+l] = max(floor, scale*s.seed.weights[old*known+min(from, known-1)])
			} else {
				weights[p*n+l] = max(floor, decay*weights[p*n+l-1])
			}
		}
	}
}

// seedValues starts h from the solution for a similar cost, or else from a parabola.
func (s *Solver) seedValues(e *equation, a float64, f lattice.Cost) {
	n, start, trace := s.levels, s.last, func(p int) (int, int, float64, float64) { return p, 0, 1, 0 }
	if !start.suits(f) && s.seed != nil {
		start, trace = s.seed.first, s.trace
	}
	if !start.suits(f) {
		for p := range s.chain.Phases() {
			for l := range n {
				x := max(0, float64(l+1-f.Linear)+s.position[p])
				e.h.rows[p*n+l] = max(0, a) * x * x
			}
		}
		return
	}
	h := start.h
	at := func(p, level int) float64 {
		if level < h.Levels {
			return h.Values[p*h.Levels+level]
		}
		t := float64(level - h.Levels)
		return (h.A*t+h.B+h.Tilt[p])*t + h.Base[p]
	}
	for p := range s.chain.Phases() {
		old, shift, _, rise := trace(p)
		for l := range n {
			from := max(0, l-shift)
			here := at(old, from)
			e.h.rows[p*n+l] = here + (at(old, from+1)-here)*(rise+float64(l-from))
		}
	}
	e.mean = start.mean
}
