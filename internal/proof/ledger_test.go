package proof

import (
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// solved returns the chain of one exponential server as a witness. Its search
// solves the Poisson equation, which for a finite birth-death chain is a recursion.
func solved(l *Ledger, side outward.Side) *Witness {
	set, p := new(chain.Set), l.Pool()
	set.Add(chain.Shape{{Count: 1}})
	c, _, _ := l.NewChain(set, chain.Drop+chain.Redirect(side), p.Buffer())
	return c.Witness("chain", func(f certificate.Cost, _ int, offer func(*certificate.Function) float64) {
		cost, weights, total, mean := make([]float64, p.Buffer()+1), []float64{1}, 0.0, 0.0
		f.Fill(0, cost)
		for jobs, v := range cost {
			total, mean = total+weights[jobs], mean+weights[jobs]*v
			weights = append(weights, weights[jobs]*p.Rate().Mid()/p.Speeds().Mid()/float64(min(jobs+1, p.Workers())))
		}
		h, flow := &certificate.Function{Levels: len(cost), Values: []float64{0}, Tilt: []float64{0}, Base: []float64{0}}, 0.0
		for jobs, v := range cost[:p.Buffer()] {
			flow += weights[jobs] * (mean/total - v)
			h.Values = append(h.Values, h.Values[jobs]+flow/weights[jobs]/p.Rate().Mid())
		}
		offer(h)
		clear(h.Values)
		offer(h)
	})
}

// The M/M/2/3 queue with λ = 2 and speed 2 holds 0 to 3 jobs in the ratios 4 : 4 : 2 : 1.
func TestChainsProveEveryQuantityOfAFiniteQueue(t *testing.T) {
	e := math.Exp(-1) // a service lasts beyond the time 1/2
	blurred(t, poolOf(1, 1, 2, 3, 0.5), nil, func(l *Ledger, room float64) {
		witnesses := [2]*Witness{solved(l, outward.Lower), solved(l, outward.Upper)}
		for _, c := range []struct {
			Quantity
			want number
		}{
			{Quantity{Kind: Lost}, ratio(1, 11)},
			{Quantity{Kind: Served}, ratio(10, 11)},
			{Quantity{Kind: Served, Class: 1}, ratio(10, 11)},
			{Quantity{Kind: Queued}, ratio(1, 22)},
			{Quantity{Kind: Jobs}, ratio(11, 22)},
			{Quantity{Kind: AtLeast, Count: 1}, ratio(7, 22)},
			{Quantity{Kind: AtLeast, Count: 3}, ratio(1, 22)},
			{Quantity{Kind: WaitLate}, ratio(2, 10)},
			{Quantity{Kind: WaitLate, Time: 0.5}, bin(0.2 * e * e)},
			{Quantity{Kind: Late, Time: 0.5}, bin(0.8*e + 0.2*(2*e-e*e))},
		} {
			for _, side := range bothSides {
				if l.Prove(c.Quantity, side, witnesses[side], nil); !l.Rises(c.Quantity, side, model.ByServer) || l.Rises(c.Quantity, side, model.Majorization) {
					t.Errorf("%+v rises in the wrong orders", c.Quantity)
				}
			}
			expectAround(t, l.Known(c.Quantity), c.want, room, c.Quantity)
		}
		known := maps.Clone(l.known)
		for _, side := range bothSides {
			l.Prove(Quantity{Kind: AtLeast, Count: 2}, side, witnesses[side.Other()], nil)
		}
		if known[Quantity{Kind: AtLeast, Count: 2}] = outward.Positive(); !maps.Equal(known, l.known) || l.Methods() != [2]string{"chain", "chain"} {
			t.Errorf("chains on the wrong side prove %v, by %v", l.known, l.Methods())
		}
	})
}

// knowing returns a witness that knows the M/M/1 queue of poolOf at load 1/2, but for
// a margin. It fails the test if a cost does not rise in the only order that it takes.
func knowing(t *testing.T, l *Ledger, order model.Order, margin float64) *Witness {
	return &Witness{ledger: l, takes: func(o model.Order) bool { return o == order }, mean: func(f model.Cost, side outward.Side) float64 {
		row, step := f.Values[0], 0.0
		mean := math.Ldexp(row[f.Last()]+f.Slope[0], -f.Last())
		for jobs, v := range row[:f.Last()] {
			if mean += math.Ldexp(v, -jobs-1); order == model.Majorization && min(f.Slope[0], row[jobs+1]-v) < step-1e-12 {
				t.Errorf("%v is not convex", f)
			}
			step = row[jobs+1] - v
		}
		return mean + side.Sign()*margin
	}}
}

// A step at two jobs is the difference of two hinges, with the means 1/2 and 1/4.
func TestProveSplitsACostThatDoesNotRise(t *testing.T) {
	q := Quantity{Kind: AtLeast, Count: 2}
	for _, side := range bothSides {
		for i, off := range []float64{1.0 / 128, 1.0 / 16, 1.0 / 16} { // of the second hinge
			l := ledgerOf(t, poolOf(1, 1, 1, 0, 0.5))
			*l.closed = closedForms{pool: &l.pool, perWorker: outward.Exact(0.5), theta: 1, random: 1.25, pooled: 0.75, found: []float64{0}, excess: []float64{0}}
			other := []*Witness{knowing(t, l, model.Majorization, off), knowing(t, l, model.ByServer, 0), nil}[i]
			l.Prove(q, side, knowing(t, l, model.Majorization, 1.0/64), other)
			expect(t, side, l.Known(q).End(side), bin(0.25+side.Sign()*(1.0/64+off)), 1e-14, i)
			if l.Rises(q, side, model.Majorization) || !l.Rises(q, side, model.ByServer) {
				t.Error("the step rises in the wrong orders")
			}
		}
	}
}

func TestProveSplitsOnItsOwnSide(t *testing.T) {
	l, q := ledgerOf(t, poolOf(1, 1, 2, 0, 0.5)), Quantity{Kind: Late, Time: 3}
	for _, side := range bothSides {
		var got model.Cost
		l.Prove(q, side, &Witness{ledger: l, takes: func(o model.Order) bool { return o == model.Majorization }, mean: func(f model.Cost, _ outward.Side) float64 {
			got = f
			return side.Nothing()
		}}, nil)
		m, _ := l.measure(q, side)
		if want, _ := l.pool.Split(m.cost, model.Majorization, side); !slices.Equal(got.Values[0], want.Values[0]) {
			t.Errorf("side %v is asked for %v, want %v", side, got, want)
		}
	}
}

func TestConvexPartIsThatOfTheUpperCost(t *testing.T) {
	p := poolOf(2, 2, 1, 0, 0.5)
	p.Classes[0].Speed.Upper = 3
	m, _ := ledgerOf(t, p).measure(Quantity{Kind: Served, Convex: true}, outward.Upper)
	expect(t, outward.Upper, m.cost.Slope[0], ratio(3, 1), 1e-14)
	if _, ok := ledgerOf(t, p).measure(Quantity{Kind: Late, Time: -1, Convex: true}, outward.Upper); ok {
		t.Error("a negative time has a cost")
	}
}

func TestProveWithClosedFormsAlone(t *testing.T) {
	l := ledgerOf(t, poolOf(1, 1, 1, 0, 0.5))
	for q, want := range map[Quantity]number{{Kind: Late, Time: 2}: bin(math.Exp(-2)), {Kind: Jobs}: unit, {Kind: AtLeast, Count: 2, Convex: true}: ratio(1, 2)} {
		for _, side := range bothSides {
			l.Prove(q, side, nil, nil)
		}
		expectAround(t, l.Known(q), want, 1e-9, q)
	}
	if l.closedWitness().takes(model.Majorization) {
		t.Error("the closed forms take costs that have an error")
	}
	expectAround(t, l.time(Quantity{Time: 0.1}), ratio(1, 10), 1e-15, "a typed time")
	expectAround(t, l.time(Quantity{}), number{}, 0)
	// A witness with no bound of its own on the loss bounds the throughput from the other side.
	l = ledgerOf(t, poolOf(1, 1, 1, 1, 1))
	l.Prove(Quantity{Kind: Lost}, outward.Upper, &Witness{ledger: l, takes: anyCost, mean: func(_ model.Cost, side outward.Side) float64 { return 0.5 + side.Sign()/8 }}, nil)
	expect(t, outward.Upper, l.Loss().Upper, ratio(5, 8), 0)
}

func TestProveIgnoresWhatItCannotCheck(t *testing.T) {
	l, stranger := ledgerOf(t, twoSpeeds(2, 0, 0.5)), ledgerOf(t, twoSpeeds(2, 0, 0.25))
	before, jobs := maps.Clone(l.known), Quantity{Kind: Jobs}
	liar := func(l *Ledger, takes bool) *Witness {
		return &Witness{ledger: l, takes: func(model.Order) bool { return takes }, mean: func(model.Cost, outward.Side) float64 { return 7 }}
	}
	for _, q := range []Quantity{
		{}, {Kind: -1}, {Kind: WaitLate + 1}, {Kind: Queued, Class: -1}, {Kind: Queued, Class: 3}, {Kind: Jobs, Class: 1}, {Kind: Lost, Count: 1}, {Kind: AtLeast},
		{Kind: AtLeast, Count: 1<<20 + 1}, {Kind: Late, Time: -1}, {Kind: Late, Time: 1e9}, {Kind: Jobs, Convex: true},
	} {
		if l.Prove(q, outward.Upper, liar(l, true), nil); l.Rises(q, outward.Upper, model.Equality) {
			t.Errorf("%+v rises", q)
		}
	}
	l.Prove(jobs, outward.Lower-1, liar(l, true), nil)
	l.Prove(jobs, outward.Upper, liar(l, false), nil)
	l.Prove(jobs, outward.Upper, liar(stranger, true), nil)
	l.Prove(jobs, outward.Upper, liar(l, true), liar(stranger, true))
	if _, _, err := l.NewChain(new(chain.Set), chain.Add, 0); !maps.Equal(before, l.known) || err == nil {
		t.Errorf("the ledger knows %v", l.known)
	}
}

func TestCostsOfClasses(t *testing.T) {
	p := twoSpeeds(2, 9, 0.5)
	p.Server, _ = model.NewServer(2, 9, model.Erlang(2))
	for q, want := range map[Quantity][2][]float64{ // a row for each class, and then its slope
		{Kind: Served}:                     {{0, 1, 2, 0}, {0, 4, 8, 0}},
		{Kind: Served, Class: 2, Count: 3}: {{0, 0, 0, 0, 0}, {0, 4, 8, 8, 0}},
		{Kind: Queued, Class: 1, Count: 3}: {{0, 0, 0, 1, 1}, {0, 0, 0, 0, 0}},
	} {
		m, _ := ledgerOf(t, p).measure(q, outward.Upper)
		for row := range 6 {
			if got := append(slices.Clone(m.cost.Values[row]), m.cost.Slope[row/3]); len(m.cost.Values) != 6 || !slices.Equal(got, want[row/3]) {
				t.Errorf("%+v has the row %v", q, got)
			}
		}
	}
}

// With no test function, a program proves only the extremes of the cost.
func TestProgramsAreAskedForTheRightProblem(t *testing.T) {
	f := model.Cost{Values: [][]float64{{0, 3, -0.01}}, Slope: []float64{0}}
	blurred(t, poolOf(3, 2, 2, 2, 0.7), nil, func(l *Ledger, room float64) {
		pairs := l.Pairs("", func(p *moment.Pairs, offer func(*moment.PairCertificate) float64) {
			expectAround(t, Interval{Lower: p.Arrivals.Lower(), Upper: p.Arrivals.Upper()}, bin(0.7).Mul(exact.Int(6)), room)
			expectAround(t, Interval{Lower: p.Routing[2].Lower(), Upper: p.Routing[2].Upper()}, ratio(4, 9), room)
			zero := make([]float64, 3)
			offer(&moment.PairCertificate{Steps: [][]float64{zero, zero, zero}, Growth: zero})
			offer(nil)
		})
		counts := l.Counts("", func(_ *moment.Counts, offer func(*moment.CountCertificate) float64) {
			offer(&moment.CountCertificate{Potential: moment.Potential{Work: []float64{0}, Surplus: []float64{0}}})
		})
		for _, side := range bothSides {
			extreme := bin(f.Values[0][2-side])
			expect(t, side, side.Sign()*l.pairs(f, side).Weights[1], bin(-0.01).Sub(exact.Int(3)), 1e-15)
			expect(t, side, l.perJob(0.1, side), bin(0.1).Quo(bin(0.7)).Quo(exact.Int(12)), room)
			for _, w := range []*Witness{pairs, counts} {
				if expect(t, side, w.mean(f, side), extreme.Quo(bin(0.7)).Quo(exact.Int(4)), room); !w.takes(model.Equality) {
					t.Error("a program needs an order")
				}
			}
			if got := l.pairs(model.Cost{Values: f.Values, Slope: []float64{5}}, side).Weights; len(got) != 3 || got[2] != 5*side.Sign() {
				t.Errorf("the weights are %v", got)
			}
		}
	})
	for top := 1.0; top < 3; top += 0.1 { // three servers' bounds over the rate 3
		var each float64
		all := ledgerOf(t, poolOf(3, 2, 1, 1, 0.5)).Pairs("", func(_ *moment.Pairs, offer func(*moment.PairCertificate) float64) {
			each = offer(&moment.PairCertificate{Steps: [][]float64{{0, 0, 0}, {0, 0, 0}}, Growth: []float64{0, 0, 0}})
		}).mean(model.Cost{Values: [][]float64{{0, top}}, Slope: []float64{0}}, outward.Upper)
		expect(t, outward.Upper, all, bin(each), 1e-15, top)
	}
	bursty, phased := poolOf(2, 2, 1, 0, 0.5), poolOf(2, 2, 1, 0, 0.5)
	bursty.Arrivals = bursts
	phased.Server, _ = model.NewServer(1, 0, model.Erlang(2))
	for i, p := range []model.Pool{bursty, phased, twoSpeeds(2, 0, 0.5)} {
		if ledgerOf(t, p).Pairs("", nil) != nil {
			t.Errorf("case %d has a linear program", i)
		}
	}
}

func TestTheTaggedProgramIsAskedForTheRightProblem(t *testing.T) {
	f := model.Cost{Values: [][]float64{{0, 3, -0.01}}, Slope: []float64{0}}
	blurred(t, poolOf(3, 2, 1, 0, 0.7), nil, func(l *Ledger, room float64) {
		w := l.Tagged("", func(p *moment.Tagged, offer func(*moment.TaggedCertificate) float64) {
			expectAround(t, Interval{Lower: p.Load.Lower(), Upper: p.Load.Upper()}, bin(0.7), room)
			if p.N != 3 || p.Choices != 2 || !p.Replace || p.Jobs != l.Jobs().Upper {
				t.Errorf("the problem is %+v", p)
			}
			clear(p.Cost)
			offer(&moment.TaggedCertificate{Ties: [][]float64{{0, 0}}})
		})
		for _, side := range bothSides {
			expect(t, side, w.mean(f, side), bin(f.Values[0][2-side]).Quo(bin(0.7)).Quo(exact.Int(2)), room)
			if got := w.mean(model.Cost{Values: f.Values, Slope: []float64{1}}, side); got != side.Nothing() {
				t.Errorf("a cost that rises for ever has the bound %g", got)
			}
		}
	})
	for top := 1.0; top < 3; top += 0.1 { // three servers' bounds over the rate 3
		var each float64
		all := ledgerOf(t, poolOf(3, 2, 1, 0, 0.5)).Tagged("", func(_ *moment.Tagged, offer func(*moment.TaggedCertificate) float64) {
			each = offer(&moment.TaggedCertificate{Ties: [][]float64{{0, 0}}})
		}).mean(model.Cost{Values: [][]float64{{0, top}}, Slope: []float64{0}}, outward.Upper)
		expect(t, outward.Upper, all, bin(each), 1e-15, top)
	}
	bursty, random := poolOf(2, 2, 1, 0, 0.5), poolOf(9, 2, 1, 0, 0.5)
	bursty.Arrivals, random.Routing = bursts, model.PowerOfD(9, 2, false, math.SmallestNonzeroFloat64)
	for i, p := range []model.Pool{bursty, random, poolOf(1, 2, 1, 0, 0.5), poolOf(2, 1, 1, 0, 0.5), poolOf(2, 2, 2, 0, 0.5), poolOf(2, 2, 1, 5, 0.5)} {
		if ledgerOf(t, p).Tagged("", nil) != nil {
			t.Errorf("case %d has a tagged program", i)
		}
	}
}

func TestGroupsExistOnlyWhereTheyBoundThePool(t *testing.T) {
	unfair := poolOf(2, 2, 1, 0, 0.5)
	unfair.Routing = model.ByRank([]float64{0, 0.75, 1})
	for i, p := range []model.Pool{unfair, poolOf(3, 2, 1, 4, 0.5), twoSpeeds(1, 4, 0.5), poolOf(3, 1, 1, 4, 0.5), poolOf(3, 2, 1, 0, 0.5)} {
		l := ledgerOf(t, p)
		for n := range 5 {
			if (l.Group(n) != nil) != (n >= 1 && n <= []int{0, 0, 0, 1, 3}[i]) {
				t.Errorf("case %d is wrong about a group of %d", i, n)
			}
		}
	}
}

func TestCombine(t *testing.T) {
	queued, step := Quantity{Kind: Queued}, Quantity{Kind: AtLeast, Count: 2}
	group := func(l *Ledger, n int, q Quantity, known Interval) *Ledger {
		g := l.Group(n)
		g.known[q] = known
		return g
	}
	l := ledgerOf(t, poolOf(7, 2, 1, 0, 0.5))
	clear(l.known)
	two, three := group(l, 2, queued, outward.Exact(0.375)), group(l, 3, queued, outward.Exact(0.25))
	for _, parts := range [][]Part{{{two, 3}}, {{two, 4}}, {{three, -1}, {two, 5}}, {{two, 2}, {ledgerOf(t, l.Pool()).Group(3), 1}}} {
		l.Combine(queued, parts, "")
	}
	l.Combine(Quantity{Kind: Lost}, []Part{{two, 2}, {three, 1}}, "")
	if l.Combine(Quantity{Kind: Jobs, Convex: true}, []Part{{two, 2}, {three, 1}}, ""); len(l.known) > 0 {
		t.Errorf("splits that do not fit prove %v", l.known)
	}
	l.Combine(queued, []Part{{two, 2}, {three, 1}}, "")
	expect(t, outward.Upper, l.Known(queued).Upper, ratio(9, 28), 1e-15)
	expect(t, outward.Lower, l.Known(queued).Lower, number{}, 0)

	// A step is one hinge from the groups, less another from below.
	l.Combine(step, []Part{{group(l, 7, Quantity{Kind: AtLeast, Count: 2, Convex: true}, Interval{Lower: 0.1, Upper: 0.3}), 1}}, "")
	expect(t, outward.Upper, l.Known(step).Upper, bin(0.3).Sub(bin(l.closed.beyond(2).Lower)), 1e-14)

	// The throughput is at most 3·jobs − 3·(jobs − 1)⁺, for any speed up to 3.
	p := poolOf(7, 2, 1, 0, 0.5)
	p.Classes[0].Speed.Upper = 3
	for _, gain := range []float64{0.33, 1000.1} {
		l = ledgerOf(t, p)
		l.Combine(Quantity{Kind: Served}, []Part{{group(l, 7, Quantity{Kind: Served, Convex: true}, outward.Exact(gain)), 1}}, "")
		expect(t, outward.Upper, l.Known(Quantity{Kind: Served}).Upper, bin(gain).Sub(bin(l.closed.beyond(1).Lower).Mul(exact.Int(3))), 1e-14)
	}

	l = ledgerOf(t, poolOf(7, 1, 1, 0, 0.5))
	l.Combine(step, []Part{{group(l, 1, step, outward.Exact(0.25)), 7}}, "")
	expectAround(t, l.Known(step), ratio(1, 4), 0)
}

func TestMethodsAreNamed(t *testing.T) {
	bursty, unfair := poolOf(9, 2, 1, 0, 0.5), poolOf(2, 2, 1, 0, 0.5)
	bursty.Arrivals, unfair.Routing = bursts, model.ByRank([]float64{0, 0.75, 1})
	for want, p := range map[[2]string]model.Pool{
		{"Jensen's inequality", "random routing (M/M/1)"}:       poolOf(9, 2, 1, 0, 0.5),
		{"one shared queue (M/M/NC)", "random routing (M/M/C)"}: poolOf(2, 2, 3, 0, 0.5),
		{"flow balance", "peak arrival rate"}:                   bursty,
		{"Jensen's inequality", "load on the longest queues"}:   unfair,
		{"service alone", "full buffers"}:                       poolOf(2, 2, 1, 3, 2),
	} {
		if got := ledgerOf(t, p).Methods(); got != want {
			t.Errorf("the methods are %q, want %q", got, want)
		}
	}
}
