// Package chain builds the quasi-birth-death chains that bound a pool.
//
// A state is a level, the length of the shortest queue, and a phase: a shape,
// which is the servers' states less that length, and the phase of the arrivals.
// The caller chooses a finite set of shapes. An event that would leave it is
// redirected, always to the same side in an order that the pool keeps. The
// argument is in docs/proofs.md.
package chain

import (
	"errors"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// Chain is one bounding chain. Nothing outside the package can change it.
type Chain struct {
	pool     model.Pool
	redirect Redirect
	horizon  int
	shapes   Set
	// origin[i] is the caller's index for the lengths of shape i.
	origin    []int32
	generator certificate.Chain
}

// New returns the chain on all shapes that have the given queue lengths, with the
// workers in any state. The lengths must be normal shapes with the workers in
// state 0, and the first must have equal queues.
//
// With a buffer, the rates are true below the level horizon. From there on the
// lower chains lose every arrival, and the upper chain admits every one, unless
// all its servers are full by then.
func New(pool model.Pool, lengths *Set, redirect Redirect, horizon int) (*Chain, error) {
	c := &Chain{pool: pool.Clone(), redirect: redirect, horizon: min(max(horizon, 1), pool.Buffer())}
	if !pool.Service().Slows() { // no order allows extra steps
		c.horizon = pool.Buffer()
	}
	if redirect < Jockey || redirect > Add || !c.Ordered(model.ByServer) && !c.Ordered(model.Majorization) {
		return nil, errors.New("no order is known in which this chain bounds the pool")
	}
	var next Shape
	states := int32(pool.States())
	for i := range lengths.Len() {
		if s := lengths.At(i); !c.valid(s) || i == 0 && s[0].Length > 0 || c.shapes.Find(s) >= 0 {
			return nil, errors.New("the shapes do not fit the pool")
		}
		// Changes of phase lead to every state of the workers.
		for c.shapes.Add(lengths.At(i)); len(c.origin) < c.shapes.Len(); c.origin = append(c.origin, int32(i)) {
			s := c.shapes.At(len(c.origin))
			for j := 0; j < len(s) && states > 1; j++ {
				for _, step := range pool.Steps(int(s[j].Kind % states)) {
					if next = s.Change(next, j, 0, s[j].Kind/states*states+int32(step.To)); c.shapes.Find(next) < 0 {
						c.shapes.Add(next)
					}
				}
			}
		}
	}
	if c.shapes.Len() == 0 {
		return nil, errors.New("there are no shapes")
	}
	c.generator = newBuilder(c).build()
	return c, nil
}

// valid reports whether s is a normal shape of the pool, with the workers in state 0.
func (c *Chain) valid(s Shape) bool {
	left, states := slices.Clone(c.pool.Classes), int32(c.pool.States())
	for i, r := range s {
		class := int(r.Kind / states)
		if r.Kind < 0 || r.Kind%states != 0 || class >= len(left) || r.Count < 1 || int(r.Count) > left[class].Count ||
			r.Length > 1<<26 || i > 0 && !s[i-1].before(r) {
			return false
		}
		left[class].Count -= int(r.Count)
	}
	return !slices.ContainsFunc(left, func(c model.Class) bool { return c.Count != 0 }) && s[len(s)-1].Length == 0
}

// Ordered reports whether the chain stays on its side of the pool in the order.
func (c *Chain) Ordered(o model.Order) bool { return c.pool.Keeps(o) && c.redirect.respects(o) }

// Generator returns a copy of the chain's moves. Phase p has the shape
// p / Arrivals.Phases, and the remainder is the phase of the arrivals.
func (c *Chain) Generator() certificate.Chain { return c.generator.Clone() }

// Shapes returns the number of shapes.
func (c *Chain) Shapes() int { return c.shapes.Len() }

// Shape appends shape i to dst, and returns the index of its lengths in the set given to New.
func (c *Chain) Shape(dst Shape, i int) (s Shape, lengths int) {
	return append(dst, c.shapes.At(i)...), int(c.origin[i])
}

// Find returns the index of a shape, or −1.
func (c *Chain) Find(s Shape) int { return int(c.shapes.Find(s)) }

// Bound proves the chain's side of its own mean of f, which is from Cost or Lost.
func (c *Chain) Bound(f certificate.Cost, h *certificate.Function) float64 {
	// The builder adds its errors to first order, and a rare move might be the only way up.
	if g := &c.generator; !(g.RateError < 1e-3) || c.pool.Buffer() == 0 && g.Finite() {
		return c.redirect.Side().Nothing()
	}
	return certificate.Bound(&c.generator, f, h, c.redirect.Side())
}
