package pairs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/sdp"
	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
)

// A point is an iterate of the interior-point method, or a direction.
type point struct {
	y       []float64 // the unknowns
	slack   []float64 // of each row
	gram    matrix
	mass    []float64 // the rows' multipliers: the laws of the pairs
	moments matrix    // the Gram matrix's multiplier: the basis's second moments
}

// A search is an infeasible primal-dual interior-point method, with Mehrotra's
// corrector and the HKM direction for the semidefinite block.
type search struct {
	*program
	at      point
	normal  *skyline.Matrix
	rounds  int // of cuts
	scratch []float64
	// Improbable states barely limit the unknowns, which would grow without bound.
	// So the objective includes restraint·startCost, the first point's mean slack,
	// with a restraint that falls with the gap.
	startCost           []float64
	restraint, startGap float64
}

// newSearch starts on a central point whose duality gap is gap.
func (pr *program) newSearch(gap float64) *search {
	s := &search{program: pr, normal: skyline.New(pr.first)}
	mu := gap / float64(len(pr.rows))
	s.at = point{
		y:       make([]float64, len(pr.first)),
		gram:    diagonal(len(pr.basis), 0),
		moments: diagonal(len(pr.basis), 0),
	}
	for i, m := range pr.basis {
		// The moments start as large as the rows' even masses make them.
		square := 0.1
		for _, f := range m.Factors() {
			square *= pr.reach(f) * pr.reach(f)
		}
		square = max(square, 1)
		s.at.moments.Row(i)[i], s.at.gram.Row(i)[i] = square, mu*s.weight()/square
	}
	links := float64(len(pr.links))
	s.at.mass = slices.Repeat([]float64{links / float64(len(pr.rows))}, len(pr.rows))
	s.at.slack = slices.Repeat([]float64{gap / links}, len(pr.rows))
	// The links of the tail stand for many levels, so their masses are larger.
	for i, l := range pr.links[pr.explicit:] {
		scale := math.Pow(1-pr.load, -float64(i+1))
		for _, r := range l.rows {
			s.at.mass[r] *= scale
			s.at.slack[r] /= scale
		}
	}
	s.startCost, s.startGap = make([]float64, len(pr.first)), gap
	for i, r := range pr.rows {
		for a, c := range r.columns {
			s.startCost[c] += s.at.mass[i] * r.values[a]
		}
	}
	for i, entries := range pr.matrices {
		s.startCost[pr.squaresAt+i] += inner(entries, s.at.moments)
	}
	return s
}

// weight is that of the semidefinite block in the barrier. Without it the many
// rows would press the path against the block's boundary.
func (s *search) weight() float64 {
	return max(1, 0.3*float64(len(s.rows))/float64(max(1, len(s.basis))))
}

// barrier is the ratio of the gap to mass·slack on the central path.
func (s *search) barrier() float64 { return float64(len(s.rows)) + s.weight()*float64(len(s.basis)) }

// gap is the duality gap: about how far y[0] is from the optimum.
func (s *search) gap() float64 {
	return floats.Dot(s.at.mass, s.at.slack) + floats.Dot(s.at.moments.Data, s.at.gram.Data)
}

// gramOf returns the combination of the matrices that y describes.
func (pr *program) gramOf(y []float64) matrix {
	g := diagonal(len(pr.basis), 0)
	for i, entries := range pr.matrices {
		for _, e := range entries {
			g.Data[e.i*g.Stride+e.j] += y[pr.squaresAt+i] * e.value
		}
	}
	return g.symmetric()
}

// direction returns the Newton step towards mass·slack = target and
// moments·gram = targetGram, which also removes the violations in residual.
func (s *search) direction(target []float64, targetGram, inverse matrix, residual point) point {
	at := &s.at
	d := point{y: make([]float64, len(at.y)), slack: make([]float64, len(s.rows)), mass: make([]float64, len(s.rows))}
	floats.AddScaled(d.y, -s.restraint, s.startCost)
	d.y[0] = -1
	for i := range s.rows {
		r := &s.rows[i]
		by := (target[i] - at.mass[i]*residual.slack[i]) / at.slack[i]
		values := r.values[:len(r.columns)]
		for a, c := range r.columns {
			d.y[c] += by * values[a]
		}
	}
	pull := targetGram.plus(-1, at.moments.times(residual.gram)).times(inverse).symmetric()
	for i, entries := range s.matrices {
		d.y[s.squaresAt+i] += inner(entries, pull)
	}
	s.normal.Solve(d.y)
	for i := range s.rows {
		d.slack[i] = s.rows[i].dot(d.y) + residual.slack[i]
		d.mass[i] = (target[i]-at.mass[i]*d.slack[i])/at.slack[i] - at.mass[i]
	}
	d.gram = s.gramOf(d.y).plus(1, residual.gram)
	d.moments = targetGram.plus(-1, at.moments.times(d.gram)).times(inverse).symmetric().plus(-1, at.moments)
	return d
}

// lengths returns the steps along d, at most 1, that go the given share of the
// way to the boundary.
func (s *search) lengths(d point, share float64) (primal, dual float64) {
	reach := func(v, dv []float64) float64 {
		t := 1 / share
		for i, x := range v {
			if x+t*dv[i] < 0 {
				t = -x / dv[i]
			}
		}
		return t
	}
	return share * sdp.Reach(s.at.moments.Matrix, d.moments.Matrix, reach(s.at.mass, d.mass), &s.scratch),
		share * sdp.Reach(s.at.gram.Matrix, d.gram.Matrix, reach(s.at.slack, d.slack), &s.scratch)
}

// step takes one, aiming at a gap no smaller than least, and reports whether it could.
func (s *search) step(least float64) bool {
	at := &s.at
	inverse := diagonal(at.gram.Rows, 0)
	if !sdp.Invert(inverse.Matrix, at.gram.Matrix) {
		return false
	}
	s.factor(inverse)
	residual := point{slack: make([]float64, len(s.rows)), gram: s.gramOf(at.y).plus(-1, at.gram)}
	for i := range s.rows {
		residual.slack[i] = s.rows[i].constant + s.rows[i].dot(at.y) - at.slack[i]
	}

	s.restraint = 0
	target := make([]float64, len(s.rows))
	d := s.direction(target, diagonal(inverse.Rows, 0), inverse, residual)
	primal, dual := s.lengths(d, 1)
	gap := s.gap()
	after := floats.Dot(at.moments.plus(primal, d.moments).Data, at.gram.plus(dual, d.gram).Data)
	for i := range target {
		after += (at.mass[i] + primal*d.mass[i]) * (at.slack[i] + dual*d.slack[i])
	}
	centring := min(1, max(0.1, after*after/(gap*gap)))
	mu := max(centring*gap, min(least, gap)) / s.barrier()
	s.restraint = 0.1 * mu * s.barrier() / s.startGap
	second := math.Sqrt(primal * dual) // how much of the second-order term to trust
	for i := range target {
		target[i] = mu - second*d.mass[i]*d.slack[i]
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
			product := (at.mass[i] + p*d.mass[i]) * (at.slack[i] + q*d.slack[i])
			target[i] += max(min(max(product, mu/5), 5*mu)-product, -5*mu)
		}
		better := s.direction(target, targetGram, inverse, residual)
		if p, q = s.lengths(better, share); p*q < 1.02*primal*dual {
			break
		}
		d, primal, dual = better, p, q
	}
	if !(primal+dual > 1e-6) || math.IsNaN(floats.Sum(d.y)) {
		return false
	}
	floats.AddScaled(at.y, dual, d.y)
	floats.AddScaled(at.slack, dual, d.slack)
	floats.AddScaled(at.mass, primal, d.mass)
	at.gram, at.moments = at.gram.plus(dual, d.gram), at.moments.plus(primal, d.moments)
	return true
}
