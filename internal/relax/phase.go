package relax

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Drift encloses the mean rate at which the level rises on the high levels. The
// chain is stable if hi < 0, and unstable if lo > 0. It works until the width is
// below relative times the drift or below absolute, or until it makes no progress.
func (s *Solver) Drift(ctx context.Context, relative, absolute float64) (lo, hi float64) {
	c := s.chain
	cost := make([]float64, c.Phases())
	for p := range cost {
		for _, m := range c.From(p) {
			cost[p] += c.Rules[m.Rule].High() * float64(c.Rules[m.Rule].Shift)
		}
	}
	s.solvePhases(ctx, cost, s.position, func(lo, hi float64) bool {
		return hi-lo <= max(absolute, relative*max(lo, -hi))
	})

	// Leave room for rounding, here and in the certificate.
	lo, hi = math.Inf(1), math.Inf(-1)
	for p, here := range s.position {
		sum, size, moves := 0.0, 0.0, c.From(p)
		for _, m := range moves {
			rate, shift, there := c.Rules[m.Rule].High(), float64(c.Rules[m.Rule].Shift), s.position[m.To]
			sum += rate * (shift + there - here)
			size += rate * (math.Abs(shift) + math.Abs(there-here) + (math.Abs(here)+math.Abs(there))/16)
		}
		room := 3 * (float64(7*len(moves)+8)*outward.Unit + c.RateError) * size
		lo, hi = min(lo, sum-room), max(hi, sum+room)
	}
	return lo, hi
}

// solvePhases improves h as a solution of the phase process's Poisson equation,
// until done accepts the range of cost + Qh. It returns that range.
func (s *Solver) solvePhases(ctx context.Context, cost, h []float64, done func(lo, hi float64) bool) (lo, hi float64) {
	// A chain that keeps its jobs, under Poisson arrivals, needs no iteration.
	lo, hi = math.Inf(1), math.Inf(-1)
	for p, sum := range cost {
		for _, m := range s.chain.From(p) {
			sum += s.chain.Rules[m.Rule].High() * (h[m.To] - h[p])
		}
		lo, hi = min(lo, sum), max(hi, sum)
	}
	s.work += 30 * float64(len(s.chain.Moves))
	if done(lo, hi) || hi-lo <= 1e-14*math.Abs(hi) {
		return lo, hi
	}

	s.weighPhases(ctx)
	if s.phase.forward == nil {
		s.phase.forward = s.phase.newOperator(false)
	}
	e := &equation{source: cost, h: s.phase.newVector(s.phase.forward), refresh: func() {}}
	copy(e.h.rows, h)
	e.done = func(below, above float64) (bool, bool) {
		lo, hi = e.mean+below, e.mean+above
		return done(lo, hi), false
	}
	s.phase.solve(e, s.phaseMixer, s.stopper(ctx))
	copy(h, e.h.rows)
	return lo, hi
}

// PhaseWeights returns the distribution of the phase on the high levels, or nil if
// nothing has needed it.
func (s *Solver) PhaseWeights() []float64 {
	if s.phase == nil {
		return nil
	}
	return s.phase.weights.rows
}

// weighPhases solves roughly for the distribution of the phase on the high
// levels, once. It starts from the top stored level, if that is known.
func (s *Solver) weighPhases(ctx context.Context) {
	if s.phase != nil {
		return
	}
	s.phase = s.newGrid(0)
	s.phaseMixer = newAnderson(s.phase)
	weights := s.phase.weights.rows
	for p := range weights {
		if weights[p] = 1; s.main != nil {
			weights[p] = s.main.weights.rows[s.main.top(int32(p))]
		}
	}
	s.phase.stationary(s.phaseMixer, make([]float64, len(weights)), weightTolerance, s.stopper(ctx))
}
