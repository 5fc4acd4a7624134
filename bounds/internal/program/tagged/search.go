// Package tagged searches for the certificates that moment.Tagged checks, by a linear
// program. A fault here can only make a bound wider. docs/program.md describes the search.
package tagged

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A Search serves one side of one pool. It keeps its last program, so that a nearby
// cost takes only a few more steps. The zero value is ready.
type Search struct {
	program *program
	solver  *interior.Search
	path    []interior.Point // earlier points, each with at most half the gap of the last
}

// Settings are the options of Run.
type Settings struct {
	// Work limits the operations, each weighted by about the nanoseconds it takes, and
	// Memory the bytes.
	Work, Memory float64
	// Tolerance is how far from its program's optimum the bound may stay.
	Tolerance float64
}

// plan returns the finest shape that fits the work, or else a coarse one that does not
// exceed it by far: any bound of this program is much better than none.
func plan(p *moment.Tagged, set Settings) (sh shape, fits bool) {
	const widest, overrun = 3.6, 2
	for width := 1.0; width < widest && front(p) < 1500; width *= 1.12 {
		sh = newShape(p, set.Tolerance, width)
		if fits = sh.memory(p) <= set.Memory && sh.searchWork(p) <= overrun*set.Work; fits && (sh.searchWork(p) <= set.Work || width > 1.5+float64(sh.front)/20) {
			break
		}
	}
	return sh, fits
}

// Run hands a certificate for p to offer if a program fits, and returns the work used.
func (s *Search) Run(ctx context.Context, p *moment.Tagged, set Settings, offer func(*moment.TaggedCertificate) float64) (used float64) {
	sh, fits := plan(p, set)
	switch old := s.program; {
	case old != nil && 4*max(front(p)-old.front, old.front-front(p)) <= old.front && (!fits || sh.rows(p) < 2*old.rows(p)):
		// The point to go on from has a gap well above the change.
		for change := old.setCost(p, s.solver.Mass); len(s.path) > 0 && s.solver.Gap() < 3*change; {
			s.solver.Point, s.path = s.path[len(s.path)-1], s.path[:len(s.path)-1]
		}
	case !fits || ctx.Err() != nil:
		return 0
	default:
		*s = Search{}
		s.program = newProgram(p, sh)
		s.program.setCost(p, s.program.mass)
		s.solver = interior.New(&s.program.Problem, slices.Clone(s.program.mass), nil, min(3, 3000*set.Tolerance))
		used = 4 * sh.stepWork(p)
	}
	pr, solver := s.program, s.solver
	for limit := 1.5 * max(set.Work, pr.searchWork(p)); used < limit && ctx.Err() == nil; used += pr.stepWork(p) {
		gap := solver.Gap()
		if len(s.path) == 0 || gap < s.path[len(s.path)-1].Gap()/2 {
			s.path = append(s.path, solver.Clone())
		}
		enough := max(set.Tolerance, 0.02*math.Abs(floats.Dot(pr.Cost, solver.Y)))
		if gap <= enough && solver.Violation() <= enough/4 || !solver.Step(enough/2) {
			break
		}
	}
	if ctx.Err() == nil {
		offer(pr.certificate(solver.Y))
	}
	return used + pr.checkWork(p)
}
