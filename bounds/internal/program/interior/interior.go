package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/sdp"
	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
)

// A Point is an iterate, or a direction.
type Point struct {
	Y       []float64 // the unknowns
	Slack   []float64 // of each row
	Mass    []float64 // the rows' multipliers
	gram    matrix
	moments matrix // the Gram matrix's multiplier
}

// A Search is an infeasible primal-dual interior-point method, with Mehrotra's
// corrector and the HKM direction for the semidefinite block.
type Search struct {
	*Problem
	Point
	// Rows of little mass barely limit the unknowns, which would grow without bound.
	// So the objective includes restraint·startCost, the first point's mean slack,
	// with a restraint that falls with the gap.
	startCost           []float64
	restraint, startGap float64

	normal  *skyline.Matrix
	scratch []float64
}

// New starts on a central point whose duality gap is gap. It takes a guess at the
// rows' masses, and one at the diagonal of the Gram matrix's multiplier.
func New(p *Problem, mass, moments []float64, gap float64) *Search {
	s := &Search{Problem: p, startCost: make([]float64, len(p.First)), startGap: gap, normal: skyline.New(p.First)}
	s.Point = Point{Y: make([]float64, len(p.First)), Mass: mass, gram: diagonal(len(moments), 0), moments: diagonal(len(moments), 0)}
	mu := gap / float64(len(p.Rows))
	for i, m := range moments {
		s.moments.Row(i)[i], s.gram.Row(i)[i] = m, mu*s.weight()/m
	}
	for i, m := range mass {
		s.Slack = append(s.Slack, mu/m)
		p.Rows[i].addTo(s.startCost, m)
	}
	for i, entries := range p.Matrices {
		s.startCost[p.SquaresAt+i] += inner(entries, s.moments)
	}
	return s
}

// Clone returns a point that later steps leave alone.
func (p Point) Clone() Point {
	return Point{slices.Clone(p.Y), slices.Clone(p.Slack), slices.Clone(p.Mass), p.gram, p.moments}
}

// Gap is the duality gap: about how far the objective is from the optimum.
func (p Point) Gap() float64 {
	return floats.Dot(p.Mass, p.Slack) + floats.Dot(p.moments.Data, p.gram.Data)
}

// Roots returns vectors whose outer products add up to about the Gram matrix of a point.
func (p *Problem) Roots(at Point) [][]float64 {
	if roots := sdp.Roots(p.gramOf(at.Y, at.gram.Rows).Matrix); len(roots) == at.gram.Rows {
		return roots
	}
	return sdp.Roots(at.gram.Matrix) // the point is still infeasible
}

// Violation is how far the lowest row is below 0.
func (s *Search) Violation() (worst float64) {
	for i := range s.Rows {
		worst = max(worst, -s.Rows[i].Constant-s.Rows[i].dot(s.Y))
	}
	return worst
}

// weight is that of the semidefinite block in the barrier. Without it the many
// rows would press the path against the block's boundary.
func (s *Search) weight() float64 {
	return max(1, 0.3*float64(len(s.Rows))/float64(max(1, s.gram.Rows)))
}

// Barrier is the ratio of the gap to mass·slack on the central path.
func (s *Search) Barrier() float64 { return float64(len(s.Rows)) + s.weight()*float64(s.gram.Rows) }

// gramOf returns the combination of the matrices that y describes.
func (p *Problem) gramOf(y []float64, size int) matrix {
	g := diagonal(size, 0)
	for i, entries := range p.Matrices {
		for _, e := range entries {
			g.Data[e.I*g.Stride+e.J] += y[p.SquaresAt+i] * e.Value
		}
	}
	return g.symmetric()
}

// direction returns the Newton step towards mass·slack = target and
// moments·gram = targetGram, which also removes the violations in residual.
func (s *Search) direction(target []float64, targetGram, inverse matrix, residual Point) Point {
	at := &s.Point
	d := Point{Y: make([]float64, len(at.Y)), Slack: make([]float64, len(s.Rows)), Mass: make([]float64, len(s.Rows))}
	floats.AddScaled(d.Y, -s.restraint, s.startCost)
	floats.Sub(d.Y, s.Cost)
	for i := range s.Rows {
		s.Rows[i].addTo(d.Y, (target[i]-at.Mass[i]*residual.Slack[i])/at.Slack[i])
	}
	pull := targetGram.plus(-1, at.moments.times(residual.gram)).times(inverse).symmetric()
	for i, entries := range s.Matrices {
		d.Y[s.SquaresAt+i] += inner(entries, pull)
	}
	s.normal.Solve(d.Y)
	for i := range s.Rows {
		d.Slack[i] = s.Rows[i].dot(d.Y) + residual.Slack[i]
		d.Mass[i] = (target[i]-at.Mass[i]*d.Slack[i])/at.Slack[i] - at.Mass[i]
	}
	d.gram = s.gramOf(d.Y, inverse.Rows).plus(1, residual.gram)
	d.moments = targetGram.plus(-1, at.moments.times(d.gram)).times(inverse).symmetric().plus(-1, at.moments)
	return d
}

// lengths returns the steps along d, at most 1, that go the given share of the
// way to the boundary.
func (s *Search) lengths(d Point, share float64) (primal, dual float64) {
	reach := func(v, dv []float64) float64 {
		t := 1 / share
		for i, x := range v {
			if x+t*dv[i] < 0 {
				t = -x / dv[i]
			}
		}
		return t
	}
	return share * sdp.Reach(s.moments.Matrix, d.moments.Matrix, reach(s.Mass, d.Mass), &s.scratch),
		share * sdp.Reach(s.gram.Matrix, d.gram.Matrix, reach(s.Slack, d.Slack), &s.scratch)
}

// Step takes one, aiming at a gap no smaller than least, and reports whether it could.
func (s *Search) Step(least float64) bool {
	at := &s.Point
	inverse := diagonal(at.gram.Rows, 0)
	if !sdp.Invert(inverse.Matrix, at.gram.Matrix) {
		return false
	}
	s.factor(inverse)
	residual := Point{Slack: make([]float64, len(s.Rows)), gram: s.gramOf(at.Y, inverse.Rows).plus(-1, at.gram)}
	for i := range s.Rows {
		residual.Slack[i] = s.Rows[i].Constant + s.Rows[i].dot(at.Y) - at.Slack[i]
	}

	s.restraint = 0
	target := make([]float64, len(s.Rows))
	d := s.direction(target, diagonal(inverse.Rows, 0), inverse, residual)
	primal, dual := s.lengths(d, 1)
	gap := s.Gap()
	after := floats.Dot(at.moments.plus(primal, d.moments).Data, at.gram.plus(dual, d.gram).Data)
	for i := range target {
		after += (at.Mass[i] + primal*d.Mass[i]) * (at.Slack[i] + dual*d.Slack[i])
	}
	centring := min(1, max(0.1, after*after/(gap*gap)))
	mu := max(centring*gap, min(least, gap)) / s.Barrier()
	s.restraint = 0.1 * mu * s.Barrier() / s.startGap
	second := math.Sqrt(primal * dual) // how much of the second-order term to trust
	for i := range target {
		target[i] = mu - second*d.Mass[i]*d.Slack[i]
	}
	targetGram := diagonal(inverse.Rows, mu*s.weight()).plus(-second, d.moments.times(d.gram))
	d = s.direction(target, targetGram, inverse, residual)
	const share = 0.9
	primal, dual = s.lengths(d, share)

	// Gondzio's correctors lengthen the step by lifting the products that block it.
	for range 3 {
		if min(primal, dual) > 0.8 {
			break
		}
		p, q := min(1, 1.3*primal+0.2), min(1, 1.3*dual+0.2)
		for i := range target {
			product := (at.Mass[i] + p*d.Mass[i]) * (at.Slack[i] + q*d.Slack[i])
			target[i] += max(min(max(product, mu/5), 5*mu)-product, -5*mu)
		}
		better := s.direction(target, targetGram, inverse, residual)
		if p, q = s.lengths(better, share); p*q < 1.02*primal*dual {
			break
		}
		d, primal, dual = better, p, q
	}
	if !(primal+dual > 1e-6) || math.IsNaN(floats.Sum(d.Y)) {
		return false
	}
	floats.AddScaled(at.Y, dual, d.Y)
	floats.AddScaled(at.Slack, dual, d.Slack)
	floats.AddScaled(at.Mass, primal, d.Mass)
	at.gram, at.moments = at.gram.plus(dual, d.gram), at.moments.plus(primal, d.moments)
	return true
}
