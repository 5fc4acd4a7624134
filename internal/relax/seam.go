package relax

import "math"

// seam connects the stored levels to the tail.
//
// Above the grid, h is the tail plus a constant. The certificate needs that
// constant on the safe side of h − tail all over the top level, so it is their
// mean difference plus a margin. The margin moves the bound by itself times the
// flux into the tail. The error thus falls with the top level's probability, and
// also with the distance of h from its limiting form there.
type seam struct {
	g               *grid
	e               *equation
	t               *tail
	topCost         []float64
	sign, tolerance float64

	down, flux       float64 // out of the top level; flux allows for the time above it
	stored           float64 // the share of time on the stored levels
	margin, constant float64
}

// newSeam makes e the equation of the whole infinite chain.
func newSeam(g *grid, e *equation, t *tail, topCost []float64, sign, tolerance float64) *seam {
	j := &seam{g: g, e: e, t: t, topCost: topCost, sign: sign, tolerance: tolerance, down: g.flux(g.down)}
	entry := j.onReturn(func(p int32) float64 { return t.position[p] - 1 })
	e.sojourn = func(m crossing) float64 { return (t.position[m.to] - entry) / t.speed }
	e.refresh, e.done = j.refresh, j.done
	time := 1.0
	for _, m := range g.up {
		time += g.weights.rows[g.top(m.from)] * m.rate * e.sojourn(m)
	}
	j.stored = 1 / max(time, 1)
	j.flux = g.flux(g.up) * j.stored
	// Take what margin the tolerance affords, up to a multiple of h's scale. It does
	// little for phases that go straight back up, so the tail errs on the safe side
	// too: by as much as would use up the margin over a few levels.
	j.margin = min(tolerance/4/j.flux, 200*t.size)
	spare := sign * j.margin * t.speed / 4
	t.rate, t.bias = t.rate+spare, t.bias+spare
	return j
}

// onReturn averages over the phases in which the chain comes back from the tail.
func (j *seam) onReturn(of func(phase int32) float64) float64 {
	sum := 0.0
	for _, m := range j.g.down {
		sum += j.g.weights.rows[j.g.top(m.from)] * m.rate / j.down * of(m.to)
	}
	return sum
}

// excess is h − tail on the top level.
func (j *seam) excess(phase int32) float64 {
	return j.e.h.rows[j.g.top(phase)] - j.t.at(phase, -1, j.e.mean)
}

func (j *seam) refresh() {
	g, e := j.g, j.e
	j.constant = j.onReturn(j.excess) + j.sign*j.margin
	for _, m := range g.up {
		e.source[g.top(m.from)] = j.topCost[m.from]
	}
	for _, m := range g.up {
		e.source[g.top(m.from)] += m.rate * (j.t.at(m.to, 0, e.mean) + j.constant)
	}
	*g.work += 40 * float64(len(g.up)+len(g.down))
}

// shortfall is how much the constant's being on the wrong side would cost.
func (j *seam) shortfall() float64 {
	worst := 0.0
	for _, m := range j.g.down {
		worst = max(worst, m.rate*j.sign*(j.excess(m.to)-j.constant))
	}
	return worst
}

// residual estimates the error of the mean, once the margin is taken off.
func (j *seam) residual() float64 {
	mean := j.constant - j.sign*j.margin
	spread := j.onReturn(func(p int32) float64 { return math.Abs(j.excess(p) - mean) })
	return j.stored*j.e.misfit + j.flux*spread + (1-j.stored)*j.t.slack
}

// done raises the margin when that costs less than the shortfall does.
func (j *seam) done(lo, hi float64) (done, restart bool) {
	settled := settled(lo, hi, j.sign, j.tolerance)
	short := j.shortfall()
	if raised := 3 * (j.margin + short); short > j.tolerance/2 && (settled || short > 100*(hi-lo)) &&
		(raised-j.margin)*j.flux < short/4 && raised < 1e8*j.t.size {
		j.margin = raised
		return false, true
	}
	return settled, false
}
