package proof_test

import (
	"context"
	"math"
	"math/rand/v2"
	"sync/atomic"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/relax"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// vandal stands in for every search. It picks ragged sets, the wrong chain, the
// wrong side and the wrong ledger, spoils whatever it is lent, and damages the
// trial functions, often so slightly that they still prove something.
type vandal struct {
	*rand.Rand
	finite atomic.Int32 // offers that proved something
}

func (v *vandal) number(x float64) float64 {
	switch v.IntN(12) {
	case 0:
		return []float64{math.NaN(), math.Inf(1), math.Inf(-1), 0, 1e308, -x}[v.IntN(6)]
	case 1, 2, 3:
		return x + v.NormFloat64()*math.Pow(10, -4*v.Float64())
	}
	return x * (1 + v.NormFloat64()*math.Pow(10, -4*v.Float64()))
}

func (v *vandal) damage(list []float64) {
	if len(list) > 0 && v.IntN(3) == 0 {
		i := v.IntN(len(list))
		list[i] = v.number(list[i])
	} else if factor := v.number(1); v.IntN(3) == 0 {
		for i := range list {
			list[i] *= factor
		}
	}
}

// set is a few shapes, grown by random weights, and sometimes with one that does not fit.
func (v *vandal) set(l *proof.Ledger) *chain.Set {
	pool := l.Pool()
	set := shapes.Smallest(&pool, math.Inf(1))
	for range v.IntN(3) {
		mass := make([]shapes.Mass, set.Len())
		for i := range mass {
			mass[i] = shapes.Mass{Boundary: math.Exp(2 * v.NormFloat64()), Above: math.Exp(2 * v.NormFloat64())}
		}
		set = shapes.NewRim(&pool, set, mass).Grow(context.Background(), float64(v.IntN(40))).Set
	}
	if v.IntN(8) == 0 {
		set.Add(chain.Shape{{Length: v.Int32N(3), Kind: v.Int32N(3) - 1, Count: v.Int32N(4)}, {Length: v.Int32N(2), Kind: v.Int32N(2), Count: v.Int32N(3)}})
	}
	return set
}

// chain returns a witness that solves its chain, and then offers the solution as
// it is, and damaged.
func (v *vandal) chain(l *proof.Ledger, redirect chain.Redirect) *proof.Witness {
	set := v.set(l)
	checker, built, err := l.NewChain(set, redirect, v.IntN(9)-1)
	if err != nil {
		return nil
	}
	pool := l.Pool()
	moves := shapes.Lattice(&pool, built)
	lent := built.Generator()
	for _, rule := range lent.Rules {
		clear(rule.Rate)
	}
	clear(lent.Moves)
	*built = chain.Chain{}
	clear(set.At(set.Len() - 1))
	clear(pool.Classes)

	own := &vandal{Rand: rand.New(rand.NewPCG(v.Uint64(), 0))} // two witnesses may run at once
	return checker.Witness("vandal", func(f certificate.Cost, linear int, offer func(*certificate.Function) float64) {
		side := redirect.Side()
		solver := relax.New(moves, 4+own.IntN(10), nil)
		solver.Limit = 3e6
		cost := lattice.Cost{Fill: f.Fill, Linear: min(linear, solver.Levels()), Slope: f.Slope(solver.Levels(), side) + side.Sign()*1e-6, Error: f.Error}
		h := solver.Solve(context.Background(), cost, side, 1e-5).Function
		for try := 0; try < 4 && h != nil; try++ {
			if !math.IsInf(offer(h), 0) {
				v.finite.Add(1)
			}
			scalars := []float64{h.A, h.B}
			for _, list := range [][]float64{h.Values, h.Tilt, h.Base, scalars} {
				own.damage(list)
			}
			if h.A, h.B = scalars[0], scalars[1]; own.IntN(20) == 0 {
				h.Levels, h.Tilt = h.Levels+own.IntN(3)-1, h.Tilt[min(own.IntN(2), len(h.Tilt)):]
			}
		}
	})
}

func (v *vandal) quantity() proof.Quantity {
	q := proof.Quantity{Kind: proof.Kind(v.IntN(9))}
	switch q.Kind {
	case proof.Queued, proof.Served:
		q.Class = v.IntN(5) - 1
	case proof.AtLeast:
		q.Count = v.IntN(7) - 1
	case proof.Late, proof.WaitLate:
		q.Time = append(deadlines[:3:3], 8*v.Float64(), v.number(1))[v.IntN(5)]
	}
	if v.IntN(12) == 0 {
		q.Class, q.Count, q.Convex = v.IntN(2), q.Count+v.IntN(2), v.IntN(2) == 0
	}
	return q
}

// prove asks for one side of q from random chains of the ledgers.
func (v *vandal) prove(l, stranger *proof.Ledger, q proof.Quantity) {
	side := outward.Side(v.IntN(2))
	redirects := [2]chain.Redirect{chain.Redirect(v.IntN(2)), chain.Add}
	from := [2]*proof.Ledger{l, l}
	switch v.IntN(12) {
	case 0:
		redirects[side] = chain.Redirect(v.IntN(5) - 1)
	case 1:
		from[v.IntN(2)] = stranger
	}
	l.Prove(q, side-outward.Side(v.IntN(20)/19), v.chain(from[0], redirects[side]), v.chain(from[1], redirects[side.Other()]))
}

// split offers groups, which may be another pool's or add up to another number of servers.
func (v *vandal) split(l, stranger *proof.Ledger, q proof.Quantity) {
	var parts []proof.Part
	pool := l.Pool()
	for left := pool.Servers() + v.IntN(8)/7 - v.IntN(8)/7; left > 0; {
		n, owner := 1+v.IntN(left), l
		if v.IntN(10) == 0 {
			owner = stranger
		}
		if g := owner.Group(n); g != nil {
			v.prove(g, stranger, l.ForGroups(q))
			parts = append(parts, proof.Part{Group: g, Count: 1})
		}
		left -= n
	}
	l.Combine(q, parts, "vandal")
}

// read returns the ledger's figures as Solve would.
func read(l *proof.Ledger) *bounds.Result {
	r := &bounds.Result{
		Delay: bounds.Interval(l.Delay()), Wait: bounds.Interval(l.Wait()), Jobs: bounds.Interval(l.Jobs()), Loss: bounds.Interval(l.Loss()),
		Throughput: bounds.Interval(l.Throughput()), WaitProbability: bounds.Interval(l.Beyond(proof.WaitLate, 0)),
	}
	for class := range l.Pool().Classes {
		share, utilization, delay := l.Class(class)
		r.Classes = append(r.Classes, bounds.ClassResult{Share: bounds.Interval(share), Utilization: bounds.Interval(utilization), Delay: bounds.Interval(delay)})
	}
	for _, share := range l.Tail(6) {
		r.Tail = append(r.Tail, bounds.Interval(share))
	}
	for _, t := range deadlines {
		r.Late, r.WaitLate = append(r.Late, bounds.Interval(l.Beyond(proof.Late, t))), append(r.WaitLate, bounds.Interval(l.Beyond(proof.WaitLate, t)))
	}
	for _, p := range percentiles {
		r.Percentiles = append(r.Percentiles, bounds.Percentile{P: p, Delay: bounds.Interval(l.Percentile(p))})
	}
	return r
}

func TestGarbageFromEverySearchOnlyWidensTheBrackets(t *testing.T) {
	eachExample(t, func(t *testing.T, e example, rng *rand.Rand) {
		v := &vandal{Rand: rng}
		l, err := proof.New(e.pool, []float64{v.number(1), v.number(0)})
		other := e.pool
		other.Load = outward.Exact(e.load * []float64{0.1, 1.5}[v.IntN(2)])
		stranger, _ := proof.New(other, nil)
		if err != nil || stranger == nil {
			t.Fatal(err)
		}
		for range 80 {
			q := v.quantity()
			v.prove(l, stranger, q)
			v.program(l, stranger, q)
			if ok, _ := l.Splits(); ok {
				v.split(l, stranger, q)
			}
		}
		if check(t, e, e.figures(e.sys, read(l)), math.Inf(1)); v.finite.Load() < 10 {
			t.Errorf("%v: only %d offers proved anything", e, v.finite.Load())
		}
	})
}
