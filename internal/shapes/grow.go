package shapes

import (
	"context"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// Mass is the probability of a shape on level 0 and on all higher levels, and the
// latter weighted by the level.
type Mass struct{ Boundary, Above, Levels float64 }

func (m Mass) total() float64 { return m.Boundary + m.Above }

// Add adds n to m.
func (m *Mass) Add(n Mass) {
	m.Boundary, m.Above, m.Levels = m.Boundary+n.Boundary, m.Above+n.Above, m.Levels+n.Levels
}

// Rim is the shapes just outside a set, ranked by how often the real system
// would enter them. It treats service as exponential.
type Rim struct {
	// Leak is the rate at which the real system would leave the set.
	Leak float64

	pool    *model.Pool
	rate    float64
	mass    []Mass
	set     *chain.Set // a copy, which grows
	next    chain.Shape
	outside *frontier
}

// Growth is a set that has been grown from a smaller one.
type Growth struct {
	Set *chain.Set
	// Origin[i] is the old index of shape i. For a new shape it is the old index
	// of the shape that it was first reached from, and Shift[i] is the change of
	// level on the way.
	Origin []int32
	Shift  []int8
	// Scale[i] is 1 for an old shape; for a new one, its estimated probability as
	// a multiple of its origin's.
	Scale []float64
}

// event is an arrival to, or a departure from, one queue of a run.
type event struct {
	from, run int
	jobs      int32 // +1 or −1
}

// NewRim ranks the shapes outside set, going by mass, which has one entry for each inside.
func NewRim(p *model.Pool, set *chain.Set, mass []Mass) *Rim {
	r := &Rim{pool: p, rate: p.Rate().Mid(), mass: mass, set: set.Clone(), outside: newFrontier()}
	for s := range set.Len() {
		r.Leak += r.spill(s, mass[s])
	}
	return r
}

// outcome returns the normal shape after e, valid until the next call, and the change of level.
func (r *Rim) outcome(e event) (chain.Shape, int) {
	s := r.set.At(e.from)
	r.next = s.Change(r.next, e.run, e.jobs, s[e.run].Kind)
	return r.next, r.next.Normalize()
}

// spill credits each outside neighbour of a shape with the flux into it, and
// returns the total.
func (r *Rim) spill(from int, mass Mass) (leak float64) {
	p, s := r.pool, r.set.At(from)
	level, workers, buffer := max(1, mass.Levels/(mass.Above+1e-300)), float64(p.Workers()), float64(p.Buffer())
	// credit takes the event's rates on level 0 and above it.
	credit := func(e event, low, high float64) {
		flux := Mass{low * mass.Boundary, high * mass.Above, high * mass.Above * level}
		y, shift := r.outcome(e)
		if flux.total() == 0 || r.set.Find(y) >= 0 {
			return
		}
		if shift > 0 {
			flux = Mass{0, flux.total(), flux.Levels + flux.total()}
		} else if shift < 0 {
			// Level 1 is to the levels above 0 about as level 0 is to all.
			above := flux.Above * (mass.Above / mass.total())
			flux = Mass{flux.Above - above, above, above * max(1, level-1)}
		}
		if buffer > 0 && float64(y[0].Length) >= buffer {
			flux = Mass{Boundary: flux.total()}
		}
		r.outside.credit(y.Hash(), e, flux)
		leak += flux.total()
	}
	for i, rank := 0, 0; i < len(s); {
		end, tied := s.Tied(i)
		each := r.rate * (p.Routing.At(rank+tied).Upper - p.Routing.At(rank).Upper) / float64(tied)
		for rank += tied; i < end; i++ {
			length, count := float64(s[i].Length), float64(s[i].Count)
			low, high := each*count, each*count
			if buffer > 0 { // the levels are spread around their mean
				low *= min(1, max(0, buffer-length))
				high *= min(1, max(0, buffer-length-1), math.Exp(buffer-length-level-1))
			}
			credit(event{from, i, +1}, low, high)
			speed := count * p.Classes[int(s[i].Kind)/p.States()].Speed.Upper
			credit(event{from, i, -1}, speed*min(length, workers), speed*min(length+level, workers))
		}
	}
	return leak
}

// Grow adds the most visited shapes until their Size is extra, or until no other
// can be reached. It uses up the rim. If ctx ends first, the result is empty.
func (r *Rim) Grow(ctx context.Context, extra float64) Growth {
	set, old := r.set, len(r.mass)
	origin, shifts, scale := make([]int32, old), make([]int8, old), slices.Repeat([]float64{1}, old)
	for s := range origin {
		origin[s] = int32(s)
	}
	// A shape's probability is its inflow over its rate of leaving. The factor
	// allows for inflow from shapes that are not yet known.
	stay := 1.3 / (r.rate + r.pool.TotalCapacity().Mid())
	for extra > 0 && set.Len() < Max {
		if set.Len()%1024 == 0 && ctx.Err() != nil {
			return Growth{}
		}
		e, flux, ok := r.outside.take()
		if !ok {
			break
		}
		y, shift := r.outcome(e)
		extra -= Size(r.pool, y)
		set.Add(y)
		own, root := Mass{flux.Boundary * stay, flux.Above * stay, flux.Levels * stay}, origin[e.from]
		origin, shifts = append(origin, root), append(shifts, int8(max(-100, min(100, int(shifts[e.from])+shift))))
		scale = append(scale, own.total()/(r.mass[root].total()+1e-300))
		r.spill(set.Len()-1, own)
	}

	set, order := sorted(set)
	g := Growth{Set: set, Origin: make([]int32, len(order)), Shift: make([]int8, len(order)), Scale: make([]float64, len(order))}
	for i, old := range order {
		g.Origin[i], g.Shift[i], g.Scale[i] = origin[old], shifts[old], scale[old]
	}
	return g
}
