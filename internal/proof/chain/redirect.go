package chain

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Redirect is what a chain does with an event that would leave its set of shapes.
type Redirect int

const (
	// Jockey moves jobs from a longest queue to a shortest: down in Majorization.
	Jockey Redirect = iota
	// Drop loses jobs: down in both orders.
	Drop
	// Add adds jobs, or blocks a departure: up in both orders.
	Add
)

// Side returns the side of the real system that the chain is on.
func (r Redirect) Side() outward.Side {
	if r == Add {
		return outward.Upper
	}
	return outward.Lower
}

// respects reports whether every redirection goes one way in the order.
func (r Redirect) respects(o model.Order) bool {
	return o == model.Majorization || o == model.ByServer && r != Jockey
}

// singleAdditions is how many jobs Add adds one at a time, before it gives one to
// all the shortest queues at once. It keeps large pools cheap.
const singleAdditions = 48

// target is a shape of the chain, and a change of level.
type target struct {
	shape int32
	shift int
}

// walker finds where events lead. It holds the present shape, and scratch space.
type walker struct {
	*Chain
	now, next Shape
	shift     int
}

// outcome returns where the chain goes if a server of run i gets that many more
// jobs, and the given kind. A change of kind alone never leaves the set.
func (w *walker) outcome(from, i int, jobs, kind int32) target {
	w.now, w.shift = w.shapes.At(from).Change(w.now, i, jobs, kind), 0
	if to, inside := w.settle(); inside {
		return to
	}
	stay := target{int32(from), 0}
	switch {
	case w.redirect == Add && jobs > 0:
		return w.add(w.pool.Servers()-1, target{stay.shape, 1}) // or give every queue a job
	case w.redirect == Add:
		return w.add(1, stay) // or block the departure
	case w.redirect == Drop && jobs > 0:
		return stay
	}
	return w.lower()
}

// settle normalises the present shape, and looks it up.
func (w *walker) settle() (to target, inside bool) {
	w.shift += w.now.Normalize()
	i := w.shapes.Find(w.now)
	return target{i, w.shift}, i >= 0 && w.shift <= 1
}

// change adds a job to a server of run i, or takes one. If that might leave a
// worker idle, on any level, the worker goes back to phase 0.
func (w *walker) change(i int, jobs int32) {
	kind := w.now[i].Kind
	if state := int(kind) % w.pool.States(); jobs < 0 && !w.pool.Real(int(w.now[i].Length-1), state) {
		kind += int32(w.pool.Released(state) - state)
	}
	w.now, w.next = w.now.Change(w.next, i, jobs, kind), w.now
}

// try makes the change if that leads inside.
func (w *walker) try(i int, jobs int32) (to target, inside bool) {
	shift := w.shift
	w.change(i, jobs)
	if to, inside = w.settle(); !inside {
		w.now, w.next, w.shift = w.next, w.now, shift
	}
	return to, inside
}

// lower takes jobs from the longest queues until the shape is inside, as equal
// queues are at the latest.
func (w *walker) lower() target {
	for {
		// A job in a short queue is the least loss.
		for i := len(w.now) - 1; i > 0 && w.redirect == Drop; i-- {
			if w.now[i].Length > 0 {
				if to, inside := w.try(i, -1); inside {
					return to
				}
			}
		}
		jockey := w.redirect == Jockey && w.now[0].Length > 1
		if w.change(0, -1); jockey {
			w.change(len(w.now)-1, +1)
		}
		to, inside := w.settle()
		if w.shift > 1 { // every queue is two jobs above the old level; drop all but one
			return target{0, 1}
		} else if inside {
			return to
		}
	}
}

// add gives jobs to the shortest queues until the shape is inside. If that takes
// more than limit jobs, or raises the level by two, it returns the fallback.
func (w *walker) add(limit int, fallback target) target {
	for added := 1; added <= limit && w.shift <= 1; added++ {
		first := slices.IndexFunc(w.now, func(r Run) bool { return r.Length == 0 })
		for i := first + 1; i < len(w.now); i++ {
			if to, inside := w.try(i, +1); inside {
				return to
			}
		}
		if last := len(w.now) - 1; added > singleAdditions && w.pool.Phases()*len(w.pool.Classes) == 1 {
			added += int(w.now[last].Count) - 1
			w.now = w.now[:last].push(Run{1, 0, w.now[last].Count})
		} else {
			w.change(first, +1)
		}
		if to, inside := w.settle(); inside {
			return to
		}
	}
	return fallback
}
