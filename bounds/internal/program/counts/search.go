// Package counts searches for the certificates that moment.Counts checks. Its program
// has the moments of the servers' counts as unknowns, and its dual is the certificate.
// A fault here can only make a bound wider. docs/program.md describes the search.
package counts

import (
	"context"
	"math"
	"reflect"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/sdp"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A Search serves one side of one pool. It keeps its last program, so that a nearby
// cost takes only a few more steps.
type Search struct {
	pool      *moment.Counts
	profile   profile
	potential moment.Potential
	ladders   map[int][]rung // by the level that the cost needs

	rung    rung
	program *program
	solver  *sdp.Solver
}

// New takes any problem of the pool.
func New(p *moment.Counts) *Search {
	s := &Search{pool: p, potential: potential(p), ladders: map[int][]rung{}}
	s.profile = newProfile(p, s.potential)
	return s
}

func (s *Search) ladder(deep int) []rung {
	if _, known := s.ladders[deep]; !known && s.profile.width != nil {
		s.ladders[deep] = nil
		for _, sh := range s.profile.ladder(s.pool, deep) {
			s.ladders[deep] = append(s.ladders[deep], sh.rung(s.pool, s.profile.width))
		}
	}
	return s.ladders[deep]
}

// plan returns the last rung that fits, if any does.
func (s *Search) plan(deep int, work, memory float64) (best rung) {
	for _, r := range s.ladder(deep) {
		if r.work() <= work && r.memory <= memory && r.work() > best.work()/3 {
			best = r
		}
	}
	return best
}

// Plan returns the work that a search for the mean would take, of that which it may.
func (s *Search) Plan(work, memory float64) float64 { return s.plan(0, work, memory).work() }

// Release drops the last program. The search may be nil.
func (s *Search) Release() {
	if s != nil {
		s.program, s.solver = nil, nil
	}
}

// depth returns the level up to which a cost should be followed: to where it has
// made half of its rise, or only a few more than the queues reach.
func (s *Search) depth(p *moment.Counts) (deep int) {
	cost := p.Costs(moment.State{Busy: make([]int, len(p.Finish))})
	for p.Slope == 0 && deep < p.Affine && math.Abs(cost(deep).Mid) < math.Abs(cost(p.Affine).Mid)/2 {
		deep++
	}
	if deep <= s.profile.bulk-1 {
		return 0
	}
	return min(deep+3, 2*s.profile.bulk+4) / 2 * 2 // nearby costs should share a program
}

// Settings are the options of Run.
type Settings struct {
	// Work limits the operations, each weighted by about the nanoseconds it takes, and
	// Memory the bytes.
	Work, Memory float64
	// Tolerance is how far from its program's optimum the bound may stay.
	Tolerance float64
}

// Run hands certificates for p to offer, and returns the work used. It solves the
// largest program that fits, or the last one again if that is about as large.
func (s *Search) Run(ctx context.Context, p *moment.Counts, set Settings, offer func(*moment.CountCertificate) float64) (used float64) {
	offer(&moment.CountCertificate{Slope: max(p.Slope, 0), Potential: s.potential})
	deep := s.depth(p)
	r := s.plan(deep, set.Work, set.Memory)
	const warm = 0.4 // the share of the work that a nearby cost takes
	last := func(r rung) bool { return reflect.DeepEqual(r, s.rung) }
	suits, thin := s.rung.top >= min(deep-2, r.top), s.profile.thinTail(p, deep)
	if thin && r.top > 0 { // the mean's program does not
		suits = slices.ContainsFunc(s.ladder(deep), last)
	}
	again := s.solver != nil && suits && (last(r) || r.work() < 2*s.rung.work() && warm*s.rung.work() < set.Work)
	switch {
	case again:
		s.solver.Rewind(s.program.setCost(p))
	case r.top == 0 || ctx.Err() != nil:
		return 0
	default:
		if thin { // its optimum is sharp, and a few steps more are little beside a fresh start
			set.Tolerance /= 20
		}
		s.Release()
		s.rung, s.program = r, newProgram(p, r.shape, s.potential)
		// The first gap must be far above that of any good certificate.
		s.solver, used = sdp.New(s.program.Problem, 1e4*max(s.program.setCost(p), 1e-100)), 2*r.stepWork
	}

	best, stalled := s.solver.Dual(), 0
	for limit := used + max(set.Work, 1.5*s.rung.work()); stalled < 4 && used < limit && ctx.Err() == nil; {
		if used += s.rung.stepWork; !s.solver.Step(set.Tolerance / 2) {
			break
		}
		d, gap := s.solver.Dual(), s.solver.Gap()
		if d.Value+d.Excess < best.Value+best.Excess {
			best, stalled = d, 0
		} else if gap < d.Excess && gap < math.Abs(d.Value) { // rounding has taken over
			stalled++
		}
		if max(gap, d.Excess) <= max(set.Tolerance, 1e-8*math.Abs(d.Value)) {
			break
		}
	}
	offer(s.program.certificate(best))
	return used + s.rung.stepWork
}
