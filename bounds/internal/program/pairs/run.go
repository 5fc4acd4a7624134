package pairs

import (
	"context"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A run is the state of one call of Search.
type run struct {
	left  float64 // work
	best  float64 // the least result of the checker
	check func(*moment.PairCertificate) float64
}

// newSearch starts on a central point whose duality gap is gap.
func (pr *program) newSearch(gap float64) *interior.Search {
	var moments []float64
	for _, m := range pr.basis {
		// The moments start as large as the rows' even masses make them.
		square := 0.1
		for _, f := range m.Factors() {
			square *= pr.reach(f) * pr.reach(f)
		}
		moments = append(moments, max(square, 1))
	}
	mass := slices.Repeat([]float64{float64(len(pr.links)) / float64(len(pr.Rows))}, len(pr.Rows))
	// The links of the tail stand for many levels, so their masses are larger.
	for i, l := range pr.links[pr.explicit:] {
		for _, r := range l.rows {
			mass[r] *= math.Pow(1-pr.load, -float64(i+1))
		}
	}
	return interior.New(&pr.Problem, mass, moments, gap)
}

// solve searches one program until its optimum is known to the relative or the absolute accuracy,
// the search stalls, or the work or ctx ends.
func (r *run) solve(ctx context.Context, pr *program, relative, absolute float64) {
	pr.fill()
	// The test function, and with it the first gap, grows as 1/(1−ρ)².
	s := pr.newSearch(5 * pr.largestWeight() / (1 - pr.load) / (1 - pr.load))
	stepWork, checkWork := pr.stepWork(), pr.checkWork()
	check := func(at interior.Point) {
		r.best, r.left = min(r.best, r.check(pr.certificate(at))), r.left-checkWork
	}

	// A check can cost more than a step, so only the last point gets one, and the
	// most promising of the earlier ones.
	var earlier, last interior.Point
	earlierPromise, lastPromise := math.Inf(1), math.Inf(1)
	progress := math.Inf(1) // the last gap that was a clear gain
	for stalled := 0; stalled < 10 && r.left >= stepWork+2*checkWork && ctx.Err() == nil; stalled++ {
		enough := max(relative*math.Abs(s.Y[0]), absolute)
		if r.left -= stepWork; !s.Step(enough / 2) {
			break
		}
		if lastPromise < earlierPromise {
			earlier, earlierPromise = last, lastPromise
		}
		gap, excess := s.Gap(), pr.cut(s)
		last, lastPromise = s.Clone(), math.Inf(1)
		if gap < math.Abs(s.Y[0]) {
			// The gap counts too: a point well inside hides fewer violations from cut.
			lastPromise = s.Y[0] + gap/10 + 3*excess
		}
		if max(gap, excess) <= enough {
			break
		}
		if gap < 0.7*progress {
			progress, stalled = gap, 0
		}
	}
	if last.Y != nil {
		check(last)
	}
	if earlier.Y != nil && earlier.Y[0] < r.best {
		check(earlier)
	}
}
