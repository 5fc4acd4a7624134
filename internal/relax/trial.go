package relax

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Trial is what Solve found for one cost. None of it is proven.
type Trial struct {
	// Function is for the checker. It is nil if the drift is not known to be negative.
	Function *certificate.Function
	// Estimate is the chain's mean cost as solved, or +Inf without a Function.
	Estimate float64
	// Residual is about the error of Estimate. Unlike a bound, it weighs each state
	// by its probability.
	Residual float64
	// Truncation is the part of the distance from Estimate to the bound that more
	// stored levels would remove.
	Truncation float64
	// Drift is the mean rate at which a high level rises. Unstable says that it is
	// positive, or 0 but for rounding.
	Drift    float64
	Unstable bool
}

// Solve looks for a trial function whose bound on one side of the chain's mean
// cost is within tolerance of it. The stored levels must reach f.Linear. If ctx or
// the work limit ends first, the function is cruder.
func (s *Solver) Solve(ctx context.Context, f lattice.Cost, side outward.Side, tolerance float64) Trial {
	s.Weigh(ctx, weightTolerance)
	finite, speed := s.chain.Finite(), 0.0
	if !finite {
		lo, hi := s.Drift(ctx, 0.2, 0)
		if speed = -hi; !(hi < 0) {
			return Trial{Estimate: math.Inf(1), Unstable: lo > 0 || hi-lo < 1e-11, Drift: (lo + hi) / 2}
		}
	}
	g := s.main
	if g.forward == nil {
		g.forward = g.newOperator(false)
	}
	e := &equation{source: s.source, h: g.newVector(g.forward)}
	row, topCost, nextCost := make([]float64, g.lanes+1), make([]float64, g.phases), make([]float64, g.phases)
	for p := range g.phases {
		f.Fill(p, row)
		copy(e.source[p*g.lanes:], row[:g.lanes])
		topCost[p], nextCost[p] = row[g.lanes-1], row[g.lanes]
	}

	var trial Trial
	if finite {
		s.seedValues(e, 0, f)
		e.refresh = func() {}
		e.done = func(lo, hi float64) (bool, bool) { return settled(lo, hi, side.Sign(), tolerance), false }
		g.solve(e, s.mixer, s.stopper(ctx))
		h := &certificate.Function{Levels: g.lanes, Values: e.h.rows, Tilt: make([]float64, g.phases), Base: nextCost}
		for p := range h.Base {
			h.Base[p] = e.h.rows[g.top(int32(p))]
		}
		trial = Trial{Function: h, Estimate: e.mean, Residual: e.misfit, Drift: math.Inf(-1)}
	} else {
		t := s.newTail(ctx, f, nextCost, side.Sign(), speed, tolerance)
		s.seedValues(e, t.a, f)
		j := newSeam(g, e, t, topCost, side.Sign(), tolerance)
		g.solve(e, s.mixer, s.stopper(ctx))
		j.refresh()
		trial = Trial{
			Function:   t.function(g.lanes, e.h.rows, e.mean, j.constant),
			Estimate:   e.mean - j.sign*j.margin*j.flux - (1-j.stored)*t.bias,
			Drift:      -t.speed,
			Residual:   j.residual(),
			Truncation: j.margin*j.flux + j.shortfall(),
		}
	}
	if s.last = (solution{trial.Function, e.mean, f.Slope, f.Linear}); s.first.h == nil || s.first.suits(f) {
		s.first = s.last
	}
	s.work += 12 * float64(len(s.chain.Moves)*(g.lanes+8)) // with the check to come
	return trial
}

// settled reports whether the range of f + Qh − mean is narrow enough on the side that counts.
func settled(lo, hi, sign, tolerance float64) bool {
	return max(sign*lo, sign*hi) <= tolerance/2 && hi-lo <= 4*tolerance
}
