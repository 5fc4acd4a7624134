// Package groups is the method that bounds a large pool from above by splitting it
// into small ones, which another method solves.
package groups

import (
	"context"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// share is the part of the work that growing groups may take; the rest is for a lower bound.
const share = 2.0 / 3

var queued = proof.Quantity{Kind: proof.Queued}

// group is a small pool with the method that has solved it.
type group struct {
	servers int
	ledger  *proof.Ledger
	method  schedule.Method
	work    float64
}

func (g *group) wait() float64 { return g.ledger.Known(queued).Upper }

// method holds the groups solved so far. The first has one server.
type method struct {
	ledger *proof.Ledger
	pool   model.Pool
	memory float64
	name   string
	inner  schedule.Maker
	exact  bool

	groups []group
	parts  []int // how many of each the best split has
	done   bool
	// next returns the size to solve next, and the size that the work would lead to; 0 if none.
	next func(work float64) (now, finally int)
}

// Growing solves ever larger groups, for a method whose work grows fast with the pool.
func Growing(name string, inner schedule.Maker) schedule.Maker {
	return maker(name, inner, func(m *method) func(float64) (int, int) { return m.growing })
}

// Largest solves the largest group that a method can take, if that is not the whole pool.
func Largest(name string, inner schedule.Maker) schedule.Maker {
	return maker(name, inner, func(m *method) func(float64) (int, int) { return m.largest })
}

func maker(name string, inner schedule.Maker, sizes func(*method) func(float64) (int, int)) schedule.Maker {
	return func(l *proof.Ledger, memory float64) schedule.Method {
		single := l.Group(1)
		if single == nil {
			return nil
		}
		m := &method{ledger: l, pool: l.Pool(), memory: memory, name: name, inner: inner, groups: []group{{servers: 1, ledger: single}}}
		_, m.exact = l.Splits()
		m.next, m.parts = sizes(m), []int{m.pool.Servers()}
		return m
	}
}

// penalty estimates how much longer the wait is in groups of n than in the pool.
func (m *method) penalty(n int) float64 {
	return (1/float64(n) - 1/float64(m.pool.Servers())) * m.ledger.Wait().Lower / m.ledger.Delay().Lower /
		((1 - m.pool.Load.Mid()) * float64(m.pool.Workers()) * m.pool.Speeds().Mid())
}

// Forecast takes the penalty off the best group's wait, or adds it to the lower bound.
func (m *method) Forecast(work, _ float64) float64 {
	_, n := m.next(work)
	if n == 0 {
		return math.Inf(1)
	} else if m.exact { // ahead even of a method that asks for a trial
		return -1
	}
	delay, last := m.ledger.Delay(), &m.groups[len(m.groups)-1]
	if last.servers < 4 {
		return m.penalty(n) / delay.Lower
	}
	return max(last.wait()-m.ledger.Wait().Lower-m.penalty(last.servers)+m.penalty(n), 0.8*(last.wait()-m.ledger.Wait().Lower)) / delay.Lower
}

// Step solves the next size of group, and offers the best split.
func (m *method) Step(ctx context.Context, aim, left float64) float64 {
	n, _ := m.next(left)
	if n == 0 {
		return 0
	}
	// A small part of what the split itself loses is accuracy enough.
	slack := max(aim/4, min(0.02, m.penalty(n)/m.ledger.Delay().Lower/20))
	if n == 1 {
		slack = min(aim, 1e-6)
	}
	g := m.solve(ctx, n, slack, left)
	m.done = g.ledger == nil || m.exact || schedule.Gap(g.ledger) > 2*slack && n > 1
	m.parts = split(m.groups, m.pool.Servers())
	m.combine(schedule.Main(&m.pool)...)
	return g.work
}

// solve runs the inner method on a group. Earlier groups keep their tables, which
// together are smaller than this one's.
func (m *method) solve(ctx context.Context, n int, slack, work float64) (g group) {
	if g = m.groups[0]; n > 1 {
		if g = (group{servers: n, ledger: m.ledger.Group(n)}); g.ledger == nil {
			return group{}
		}
	}
	if g.method = m.inner(g.ledger, m.memory/2); g.method == nil {
		return group{}
	}
	s := schedule.Schedule{Ledger: g.ledger, Methods: []schedule.Method{g.method}, Tolerance: slack, Memory: m.memory / 2, Budget: work}
	s.Narrow(ctx)
	if g.work = s.Used; n == 1 {
		m.groups[0] = g
	} else {
		m.groups = append(m.groups, g)
	}
	return g
}

func (m *method) combine(quantities ...proof.Quantity) {
	var parts []proof.Part
	main := 0
	for i, count := range m.parts {
		if parts = append(parts, proof.Part{Group: m.groups[i].ledger, Count: count}); count*m.groups[i].servers > m.parts[main]*m.groups[main].servers {
			main = i
		}
	}
	name := fmt.Sprintf("%s on groups of %d", m.name, m.groups[main].servers)
	if m.exact {
		name = "one server alone"
	}
	for _, q := range quantities {
		m.ledger.Combine(q, parts, name)
	}
}

// Release passes to every group.
func (m *method) Release() {
	for _, g := range m.groups {
		if g.method != nil {
			g.method.Release()
		}
	}
}

// Prove has the groups of the best split bound the goal.
func (m *method) Prove(ctx context.Context, goal schedule.Goal, work float64) (used float64) {
	if m.exact && !m.done { // the closed forms gave the mean
		used = m.Step(ctx, 1e-6, work)
	}
	asked := schedule.Goal{Tolerance: goal.Tolerance}
	for side, q := range goal.Sides {
		if q.Kind != 0 && (m.exact || outward.Side(side) == outward.Upper) {
			asked.Sides[side] = m.ledger.ForGroups(q)
		}
	}
	for i := 0; i < len(m.parts) && asked.Sides != [2]proof.Quantity{}; i++ {
		for side, q := range asked.Sides {
			if m.parts[i] > 0 && q.Kind != 0 {
				m.groups[i].ledger.Prove(q, outward.Side(side), nil, nil)
			}
		}
		if g := m.groups[i]; m.parts[i] > 0 && g.method != nil {
			used += g.method.Prove(ctx, asked, max(work/4, work*float64(m.parts[i]*g.servers)/float64(m.pool.Servers())))
		}
	}
	m.combine(goal.Sides[:]...)
	return used
}
