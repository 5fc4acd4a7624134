package relax

import (
	"context"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
)

// tail solves the Poisson equation above the grid, erring on the safe side.
//
// With t levels above the grid's end, x = t + position[phase] falls at the same
// speed in every phase. So a·x² cancels a cost that is linear in the level, up to
// a term in the phase alone; offset turns that term into the constant rate; and
// (rate − mean)·x/speed turns that into the mean.
type tail struct {
	position, offset []float64
	a, rate, speed   float64
	size             float64 // about what one level adds to it
	bias, slack      float64 // about how far it errs, and how well that is known
}

// newTail solves for a cost that is atTop on the first level above the grid. The
// less probable those levels are, the cruder the tail may be.
func (s *Solver) newTail(ctx context.Context, f lattice.Cost, atTop []float64, sign, speed, tolerance float64) *tail {
	c, g := s.chain, s.main
	allowed := tolerance / 16 / min(1, g.flux(g.up)/speed)
	scale := max(math.Abs(f.Slope)*(float64(g.lanes)+1/speed), slices.Min(atTop))
	lo, hi := s.Drift(ctx, min(0.05, allowed/(4*scale)), 0)
	t := &tail{position: s.position, offset: make([]float64, g.phases), speed: -(lo + hi) / 2}
	if t.a = f.Slope * (1 + 6*f.Error + 1e-13) / (-2 * hi); sign*f.Slope < 0 {
		t.a = f.Slope * (1 - 6*f.Error - 1e-13) / (-2 * lo)
	}
	for p, here := range t.position {
		for _, m := range c.From(p) {
			there := t.position[m.To] + float64(c.Rules[m.Rule].Shift)
			atTop[p] += t.a * c.Rules[m.Rule].High() * (there - here) * (there + here)
		}
	}
	least, most := s.solvePhases(ctx, atTop, t.offset, func(least, most float64) bool {
		return most-least <= min(allowed, scale)
	})
	if t.rate = most; sign < 0 {
		t.rate = least
	}
	t.rate += sign * math.Abs(t.rate) * (hi - lo) / t.speed
	t.size = max(math.Abs(t.a)*float64(g.lanes), math.Abs(t.rate)/t.speed/20)
	t.slack = most - least + 2*(math.Abs(t.rate)+math.Abs(f.Slope))*(hi-lo)/t.speed
	t.bias = t.rate - (least+most)/2 + (2*t.a*t.speed/f.Slope-1)*t.rate
	return t
}

// at returns the tail's value on the given level above the grid's end.
func (t *tail) at(phase int32, level, mean float64) float64 {
	x := level + t.position[phase]
	return (t.a*x+(t.rate-mean)/t.speed)*x + t.offset[phase]
}

// function joins the stored values and the tail, raised by a constant.
func (t *tail) function(levels int, values []float64, mean, constant float64) *certificate.Function {
	n := len(t.position)
	h := &certificate.Function{Levels: levels, Values: values, A: t.a, B: (t.rate - mean) / t.speed, Tilt: make([]float64, n), Base: make([]float64, n)}
	for p, x := range t.position {
		h.Tilt[p], h.Base[p] = 2*t.a*x, t.at(int32(p), 0, mean)+constant
	}
	return h
}
