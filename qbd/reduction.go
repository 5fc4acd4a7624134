package qbd

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Both reductions solve A2·X(l−1) + A1·X(l) + A0·X(l+1) + c = 0 for X(1), by dropping
// every other level in each step. X(0) = I and c = 0 give G. X(0) = 0 and c = 1 give
// the mean time of the way down. All that they add and multiply is non-negative.

// maxSteps limits a reduction. Step k takes in the paths that climb 2^k levels.
const maxSteps = 200

// passage describes the way from a level down to the one below.
type passage struct {
	// g holds the probabilities of the phase on arrival, and time the mean time.
	g    matrix
	time []float64
	// escape is nil for a stable chain. Otherwise it is the rate of steps up that
	// never return, and time means nothing.
	escape []float64
	// stuck lists the phases whose escape stands for staying on one level for good.
	stuck []int
	// tailSum is R + R² + …, if the method finds it on the way.
	tailSum matrix
	steps   int
}

// firstPassage runs the reduction that the settings ask for, on a stable chain.
func (d *denseSolver) firstPassage() (passage, error) {
	switch {
	case d.settings.Shift:
		return d.shiftedPassage()
	case d.settings.Method == CyclicReduction:
		return d.cyclicReduction(true)
	}
	return d.logReduction()
}

// watched is the chain watched on the kept levels alone, which are span apart. cost
// is the time that passes for each unit of time seen.
type watched struct {
	local, up, down matrix
	cost            []float64
	span            float64
}

func (d *denseSolver) allLevels() watched {
	return watched{d.clone(d.local), d.clone(d.up), d.clone(d.down), ones(d.up.Rows), 1}
}

// nextLevel returns the probabilities of the next kept level to be reached, and the
// mean time until then.
func (a *algebra) nextLevel(w watched) (up, down matrix, time []float64) {
	stay := a.sojournsOf(a.clone(w.local), sums(w.up, w.down))
	defer stay.done()
	return stay.times(w.up), stay.times(w.down), stay.timesVector(w.cost)
}

// halve drops every other level of w, given w's nextLevel. It returns the rates of a
// step up to a dropped level and back, and the cost of a step up.
func (a *algebra) halve(w *watched, up, down matrix, time []float64) (back matrix, cost []float64) {
	back, cost = a.mul(w.up, down), mulVec(w.up, time)
	floats.Add(w.local.Data, back.Data)
	a.product(w.local, w.down, up, 1)
	next := watched{w.local, a.mul(w.up, up), a.mul(w.down, down), mulVec(w.down, time), 2 * w.span}
	floats.Add(next.cost, cost)
	floats.Add(next.cost, w.cost)
	a.release(w.up, w.down)
	*w = next
	return back, cost
}

func (d *denseSolver) logReduction() (passage, error) {
	m, w := d.up.Rows, d.allLevels()
	p := passage{g: dense.New(m, m), time: make([]float64, m)}
	// climb leads to the lowest kept level above 0, by the paths that p has yet to take in.
	climb, seen := identity(m), newPatterns(m)
	for ; p.steps <= maxSteps && !d.failed(); p.steps++ {
		if d.addRest(w, climb, p.g, p.time) {
			return p, nil
		}
		up, down, time := d.nextLevel(w)
		term := d.mul(climb, down)
		gDone, timeDone := accumulate(p.g.Data, term.Data), accumulate(p.time, mulVec(climb, time))
		if !seen.grow(w) && gDone && timeDone {
			return p, nil
		}
		higher := d.mul(climb, up)
		d.release(term, climb, w.up, w.down)
		w.local.Zero()
		climb, w = higher, watched{w.local, up, down, time, w.span}
		back, _ := d.halve(&w, up, down, time)
		d.release(back)
	}
	return p, d.stepsError()
}

func (d *denseSolver) cyclicReduction(stable bool) (passage, error) {
	// Level 1 has none dropped below it, so it has its own local rates and cost.
	w, exit := d.allLevels(), sums(d.down)
	local, cost, seen := d.clone(d.local), ones(len(exit)), newPatterns(len(exit))
	var p passage
	for done := false; !done && !(stable && d.addRest(w, w.up, local, cost)); p.steps++ {
		if p.steps == maxSteps || d.failed() {
			return p, d.stepsError()
		}
		up, down, time := d.nextLevel(w)
		back, backCost := d.halve(&w, up, down, time)
		localDone, costDone := accumulate(local.Data, back.Data), accumulate(cost, backCost)
		if !stable {
			p.escape = sums(w.up)
			costDone = negligibleBeside(sums(back), floats.AddTo(backCost, exit, p.escape))
		}
		done = !seen.grow(w) && localDone && costDone
		d.release(up, down, back)
	}
	if !stable {
		floats.Add(exit, p.escape)
	}
	d.release(w.local, w.up, w.down)
	stay := d.sojournsOf(local, exit)
	defer stay.done()
	p.g, p.time = stay.times(d.down), stay.timesVector(cost)
	return p, nil
}

// accumulate adds term to sum, and reports whether it was negligible in every entry.
func accumulate(sum, term []float64) bool {
	done := negligibleBeside(term, sum)
	floats.Add(sum, term)
	return done
}

func negligibleBeside(term, sum []float64) bool {
	for i, v := range term {
		if !(v <= roundoff*sum[i]) {
			return false
		}
	}
	return true
}

// patterns records which entries of the blocks up and down have been positive. While
// new ones turn up, a longer path may yet give G an entry that it does not have.
type patterns [2][]bool

func newPatterns(m int) patterns { return patterns{make([]bool, m*m), make([]bool, m*m)} }

func (p patterns) grow(w watched) (grown bool) {
	for k, block := range []matrix{w.up, w.down} {
		if slices.Contains(p[k], false) {
			for i, v := range block.Data {
				if v > 0 && !p[k][i] {
					p[k][i], grown = true, true
				}
			}
		}
	}
	return grown
}

// stepsError explains a reduction that ended early, unless the algebra failed.
func (d *denseSolver) stepsError() error {
	if d.failed() {
		return nil
	}
	return &ConvergenceError{d.settings.Method, fmt.Sprintf("it did not converge in %d steps", maxSteps)}
}
