// Package model describes a pool of servers: its servers, its routing and its
// arrivals, with every number enclosed. docs/proofs.md states the assumptions.
//
// The unit of time is the mean service time at a server of speed 1.
package model

import (
	"cmp"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Interval holds a real number.
type Interval = outward.Interval

// Class is a number of servers of one speed.
type Class struct {
	Count int
	Speed Interval
}

// Pool is the system that a bound speaks of. No part of it can be changed in
// place, except Classes; Clone copies that.
type Pool struct {
	Server
	Classes  []Class
	Routing  Routing
	Arrivals Arrivals
	// Load is the offered work over the capacity of all workers.
	Load Interval
}

// Identical returns a pool of servers that have speed 1.
func Identical(server Server, routing Routing, arrivals Arrivals, load Interval) Pool {
	return Pool{server, []Class{{routing.Servers(), outward.Exact(1)}}, routing, arrivals, load}
}

// Clone returns a pool that shares nothing writable with p.
func (p Pool) Clone() Pool {
	p.Classes = slices.Clone(p.Classes)
	return p
}

// Servers returns N.
func (p *Pool) Servers() int { return p.Routing.Servers() }

// Capacity returns the rate at which a class serves jobs while all its workers are busy.
func (p *Pool) Capacity(c Class) Interval {
	return c.Speed.Mul(outward.Count(c.Count * p.Workers()))
}

// TotalCapacity is the sum of the classes' capacities.
func (p *Pool) TotalCapacity() (sum Interval) {
	for _, c := range p.Classes {
		sum = sum.Add(p.Capacity(c))
	}
	return sum
}

// Rate returns λ, the mean rate of arrivals.
func (p *Pool) Rate() Interval { return p.Load.Mul(p.TotalCapacity()) }

// Speeds returns an interval that holds every server's speed.
func (p *Pool) Speeds() Interval {
	all := p.Classes[0].Speed
	for _, c := range p.Classes {
		all = Interval{Lower: min(all.Lower, c.Speed.Lower), Upper: max(all.Upper, c.Speed.Upper)}
	}
	return all
}

// Strain returns the largest load on any set of servers, as a multiple of Load,
// and the size of that set. The k slowest servers must take the share F(k) of
// the jobs, so without a buffer the pool is stable if Strain·Load < 1.
func (p *Pool) Strain() (strain Interval, servers int) {
	strain, servers = outward.Exact(1), p.Servers()
	total := p.TotalCapacity()
	try := func(k int, capacity Interval) {
		if here := p.Routing.At(k).Mul(total).Div(capacity); k < p.Servers() {
			if here.Lower > strain.Lower {
				strain.Lower, servers = here.Lower, k
			}
			strain.Upper = max(strain.Upper, here.Upper)
		}
	}
	// Sampling has a convex F, so the ratio is largest where a class ends.
	k, capacity := 0, Interval{}
	for _, c := range slices.SortedFunc(slices.Values(p.Classes), func(a, b Class) int { return cmp.Compare(a.Speed.Mid(), b.Speed.Mid()) }) {
		for some := 1; some < c.Count && !p.Routing.Fair(); some++ {
			try(k+some, capacity.Add(p.Capacity(Class{some, c.Speed})))
		}
		k, capacity = k+c.Count, capacity.Add(p.Capacity(c))
		try(k, capacity)
	}
	return strain, servers
}

// Stable reports whether the pool is proven to have a steady state.
func (p *Pool) Stable() bool {
	strain, _ := p.Strain()
	return p.Buffer() > 0 || strain.Mul(p.Load).Upper < 1
}

// Order is a partial order of a pool's states.
type Order int

const (
	// Equality orders no two different states.
	Equality Order = iota
	// ByServer holds if no server has more jobs, or workers in later phases.
	ByServer
	// Majorization holds if no Z_k = Σ (jobs − k)⁺ is larger.
	Majorization
)

// Keeps reports whether two copies of the pool that start in the order can be
// coupled so that they stay in it.
func (p *Pool) Keeps(o Order) bool {
	switch o {
	case ByServer: // one server's chain is the pool itself
		return p.Servers() == 1 || p.Routing.Choices() > 0 && p.service.slows
	case Majorization:
		return len(p.Classes) == 1 && p.Buffer() == 0 && p.Phases() == 1
	}
	return true
}

// Group returns n of the servers with their share of the arrivals, under a
// policy for which any split into such groups majorizes p. The pool must have
// one class and a fair routing.
func (p *Pool) Group(n int) Pool {
	return Pool{p.Server, []Class{{n, p.Classes[0].Speed}}, p.Routing.group(n), p.Arrivals.thin(n, p.Servers()), p.Load}
}
