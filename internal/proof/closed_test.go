package proof

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

type number = exact.Number

var (
	bothSides = []outward.Side{outward.Lower, outward.Upper}
	bin       = exact.Binary
	unit      = exact.Int(1)
)

func ratio(a, b int) number { return exact.Int(a).Quo(exact.Int(b)) }

func power(x number, n int) number {
	if n == 0 {
		return unit
	}
	return x.Mul(power(x, n-1))
}

// expect fails unless got is on the side of want, and at most room·(1 + |want|) from it.
func expect(t *testing.T, side outward.Side, got float64, want number, room float64, what ...any) {
	t.Helper()
	if w := want.Float(); !(math.Abs(got-w) <= room*(1+math.Abs(w))) || float64(want.CmpFloat(got)) == side.Sign() {
		t.Fatalf("%v on side %v is %v, want %v", what, side, got, want)
	}
}

func expectAround(t *testing.T, got Interval, want number, room float64, what ...any) {
	t.Helper()
	expect(t, outward.Lower, got.Lower, want, room, what...)
	expect(t, outward.Upper, got.Upper, want, room, what...)
}

// poolOf has identical servers of speed 2, with exponential service and Poisson arrivals.
func poolOf(servers, choices, workers, buffer int, load float64) model.Pool {
	server, _ := model.NewServer(workers, buffer, model.Service{})
	p := model.Identical(server, model.PowerOfD(servers, choices, true, 0), model.Arrivals{}, outward.Exact(load))
	p.Classes[0].Speed = outward.Exact(2)
	return p
}

func ledgerOf(t *testing.T, p model.Pool, lead ...float64) *Ledger {
	t.Helper()
	l, err := New(p, lead)
	if err != nil {
		t.Fatal(err)
	}
	return l
}

// blurred visits the pool as it is, and then with intervals that have its load and
// its speeds at either end. The brackets must hold each time.
func blurred(t *testing.T, p model.Pool, lead []float64, visit func(l *Ledger, room float64)) {
	t.Helper()
	widths := []Interval{one, {Lower: 1, Upper: 1 + 1e-9}, {Lower: 1 - 1e-9, Upper: 1}}
	for corner, room := range append([]float64{1e-12}, slices.Repeat([]float64{1e-6}, 8)...) {
		wide := p.Clone()
		wide.Load = p.Load.Mul(widths[corner%3])
		for i, class := range p.Classes {
			wide.Classes[i].Speed = class.Speed.Mul(widths[corner/3])
		}
		visit(ledgerOf(t, wide, lead...), room)
	}
}

// waiting is the probability of waiting in the M/M/n queue, by Erlang's recursion.
func waiting(n int, load number) number {
	loss := unit
	for k := 1; k <= n; k++ {
		loss = loss.Mul(load).Mul(exact.Int(n))
		loss = loss.Quo(loss.Add(exact.Int(k)))
	}
	return loss.Quo(unit.Sub(load.Mul(unit.Sub(loss))))
}

func TestErlangsDelayFormula(t *testing.T) {
	for n, load := range map[int]float64{1: 0.3, 5: 0.7, 60: 0.875} {
		expectAround(t, erlangC(n, load), waiting(n, bin(load)), 1e-13, n)
	}
	expectAround(t, erlangC(40, 0x1p-28), waiting(40, bin(0x1p-28)), 1e-280, "an overflowing sum")
	const edge = 2.275865037256353e-09 // the sum is within rounding of the cut after 36 terms
	expectAround(t, erlangC(40, edge), waiting(40, bin(edge)), 1e-280, "a sum at the cut")
}

// One server is the M/M/C queue of both bounds.
func TestClosedFormsAreExactForOneServer(t *testing.T) {
	for workers, load := range map[int]float64{1: 0.7, 2: 0.625, 3: 0.3} {
		rho := bin(load)
		blurred(t, poolOf(1, 1, workers, 0, load), nil, func(l *Ledger, room float64) {
			for k := workers; k < workers+3; k++ {
				atLeast := waiting(workers, rho).Mul(power(rho, k-workers)).Quo(rho.Mul(exact.Int(2 * workers)))
				most := slices.MinFunc([]number{atLeast.Quo(unit.Sub(rho)), power(rho, k-workers).Quo(exact.Int(2 * workers))}, number.Cmp) // Z_{k−1}, or decay
				if expect(t, outward.Upper, l.closed.atLeast(k).Upper, most, room, k); k > workers || k == 1 {
					expect(t, outward.Lower, l.closed.atLeast(k).Lower, atLeast, room, k)
				}
				expectAround(t, l.closed.beyond(k), atLeast.Mul(rho).Quo(unit.Sub(rho)), room, workers, k)
			}
			expectAround(t, l.Wait(), waiting(workers, rho).Quo(unit.Sub(rho)).Quo(exact.Int(2*workers)), room, workers)
		})
	}
}

func TestRandomRoutingAndOneSharedQueue(t *testing.T) {
	rho := ratio(3, 4)
	blurred(t, poolOf(3, 3, 2, 0, 0.75), nil, func(l *Ledger, room float64) {
		for k := 2; k < 4; k++ { // Σ (jobs − k)⁺ over the rate of arrivals, 12ρ
			expect(t, outward.Upper, l.closed.beyond(k).Upper, waiting(2, rho).Mul(power(rho, k-2)), room, k)
			expect(t, outward.Lower, l.closed.beyond(k).Lower, waiting(6, rho).Mul(power(rho, 3*k-6)).Quo(exact.Int(3)), room, k)
		}
		expect(t, outward.Lower, l.closed.atLeast(4).Lower, bin(l.closed.shared(3)).Mul(unit.Sub(bin(l.pool.Load.Upper))), room, "a long queue")
		expect(t, outward.Upper, l.closed.atLeast(1).Upper, ratio(1, 2), room, "busy servers")
	})
}

// bursts has the rates 3/2 and 1/2, and changes between them at the rate 1.
var bursts = model.ScaledArrivals([][]float64{{0, 0.75}, {1, 0}}, [][]float64{{1.25, 0.25}, {0, 0.5}}, 0)

func TestFlowBalance(t *testing.T) {
	for i, c := range []struct {
		workers      int
		load         float64
		lead         []float64
		rate, spread number // of the better allowance
	}{
		{1, 0.7, nil, unit, number{}},
		{2, 0.875, nil, unit, number{}},
		{1, 0.875, []float64{0.75, 0.25}, unit, ratio(1, 2)},
		{1, 0.875, []float64{0.5, 0.25}, ratio(3, 4), ratio(1, 4)},
		{1, 0.875, []float64{9, 0}, ratio(1, 2), number{}},
		{1, 0.875, []float64{0, 0, 0}, ratio(1, 2), number{}},
	} {
		const n = 9
		p, rho, least := poolOf(n, 2, c.workers, 0, c.load), bin(c.load), number{}
		if c.lead != nil {
			p.Arrivals = bursts
		} else {
			least = rho.Quo(exact.Int(n))
		}
		// The terms are q_k over ρN, from k = C on.
		terms, loss := []number{exact.Int(c.workers).Sub(exact.Int(c.workers - 1).Quo(rho))}, c.spread.Mul(ratio(2*n-1, n*n))
		for k := range 20 {
			q := terms[k].Mul(rho).Mul(exact.Int(n))
			f := q.Floor().Mul(q.Floor()).Add(q.Sub(q.Floor()).Mul(q.Floor().Add(q.Floor()).Add(unit))).Quo(exact.Int(n * n))
			next := c.rate.Mul(f).Sub(loss.Mul(terms[k])).Quo(unit.Sub(loss))
			if c.lead != nil {
				next = slices.MaxFunc([]number{next, f.Quo(exact.Int(2))}, number.Cmp)
			}
			terms = append(terms, next)
		}
		sums := append(slices.Clone(terms[:20]), terms[20].Quo(unit.Sub(least)))
		for k := 19; k >= 0; k-- {
			sums[k] = sums[k].Add(sums[k+1])
		}
		blurred(t, p, c.lead, func(l *Ledger, room float64) {
			for _, k := range []int{0, 1, 2, 9} {
				expect(t, outward.Lower, l.closed.continued(l.closed.found, k), terms[k], room, i, k)
				expect(t, outward.Lower, l.closed.jensen(c.workers+k), sums[k+1].Quo(exact.Int(2*c.workers)), room, i, k)
			}
			expect(t, outward.Lower, l.closed.atLeast(c.workers+1).Lower, terms[1].Quo(exact.Int(2*c.workers)), room, i)
			expect(t, outward.Lower, l.Wait().Lower, sums[1].Quo(exact.Int(2*c.workers)), room, i)
		})
		forms := ledgerOf(t, p, c.lead...).closed
		end := len(forms.found) - 1
		for k, sum := range forms.excess[1:] {
			expect(t, outward.Lower, forms.excess[k], bin(sum).Add(bin(forms.found[k])), 1e-15, i, k)
		}
		expect(t, outward.Lower, forms.excess[end], bin(forms.found[end]).Quo(unit.Sub(bin(forms.ratio))), 1e-15, i)
	}
}

func TestAllowanceRoundsSafely(t *testing.T) {
	for _, beta := range [][]float64{{0.7, 0.01}, {0.3, 0.001}} {
		a, spread := allowanceFor(bursts, beta), bin(beta[0]).Sub(bin(beta[1]))
		expect(t, outward.Lower, a.rate, slices.MinFunc([]number{ratio(3, 2).Sub(spread), ratio(1, 2).Add(spread)}, number.Cmp), 1e-15, beta)
		expect(t, outward.Upper, a.spread, spread, 1e-15, beta)
	}
}

// Here the allowance nearly cancels the flow, which magnifies its rounding.
func TestFlowBalanceRoundsItsAllowanceUp(t *testing.T) {
	rng, p := rand.New(rand.NewPCG(1, 1)), poolOf(2, 2, 1, 0, 31.0/32)
	p.Arrivals = model.ScaledArrivals([][]float64{{0, 1}, {1, 0}}, [][]float64{{2, 0}, {0, 0}}, 0)
	for trial := range 110 {
		beta, longer := rng.Float64(), 0.25
		if trial >= 60 {
			beta, longer = 1, 0.1+rng.Float64()/4
		}
		p.Routing = model.ByRank([]float64{0, longer, 1})
		loss := unit.Sub(bin(longer)).Mul(bin(beta))
		flow := bin(beta).Sub(loss.Quo(exact.Int(16)))
		expect(t, outward.Lower, ledgerOf(t, p, beta, 0).closed.found[1], flow.Sub(loss).Quo(unit.Sub(loss)), 1e-14, trial)
	}
}

// twoSpeeds has one server of speed 1 and two of speed 4, with two workers each.
func twoSpeeds(choices, buffer int, load float64) model.Pool {
	p := poolOf(3, choices, 2, buffer, load)
	p.Classes = []model.Class{{Count: 1, Speed: outward.Exact(1)}, {Count: 2, Speed: outward.Exact(4)}}
	return p
}

func TestDecay(t *testing.T) {
	for buffer, terms := range map[int]number{0: ratio(10, 1), 4: ratio(2, 1)} {
		p, theta := twoSpeeds(1, buffer, 0.2), bin(0.2).Mul(ratio(9, 2)) // the slow server has three times the load, at the peak 3/2
		p.Arrivals = bursts
		blurred(t, p, nil, func(l *Ledger, room float64) {
			expect(t, outward.Upper, l.closed.atLeast(4).Upper, power(theta, 2).Quo(exact.Int(2)), room, buffer)
			if buffer == 0 {
				terms = unit.Quo(unit.Sub(theta))
			} else if expect(t, outward.Upper, l.Loss().Upper, unit, room); l.closed.atLeast(5) != (Interval{}) || l.closed.beyond(5) != (Interval{}) {
				t.Error("a queue is longer than its buffer")
			}
			expect(t, outward.Upper, l.closed.beyond(2).Upper, theta.Mul(terms).Quo(exact.Int(2)), room, buffer)
			expect(t, outward.Lower, l.Wait().Lower, number{}, 0, buffer)
		})
	}
	for _, load := range []float64{0.01, 0.07, 0.11, 0.13} {
		c := ledgerOf(t, twoSpeeds(1, 0, load)).closed
		expect(t, outward.Upper, c.beyond(2).Upper, bin(c.atLeast(3).Upper).Quo(unit.Sub(bin(c.theta))), 1e-15, load)
	}
	blurred(t, twoSpeeds(1, 5, 0.1), nil, func(l *Ledger, room float64) {
		expect(t, outward.Upper, l.Loss().Upper, power(bin(0.1).Mul(exact.Int(3)), 4).Mul(exact.Int(4)), room, "loss")
	})
}

func TestClosedFormsKeepToTheirAssumptions(t *testing.T) {
	phased, unfair := poolOf(2, 2, 1, 0, 0.5), poolOf(2, 2, 1, 0, 0.5)
	phased.Server, _ = model.NewServer(1, 0, model.Erlang(2))
	unfair.Routing = model.ByRank([]float64{0, 0.75, 1})
	bursty, overloaded := poolOf(2, 2, 1, 0, 0.5), poolOf(2, 2, 1, 3, 1.5)
	bursty.Arrivals = bursts
	for i, p := range []model.Pool{phased, unfair, bursty, overloaded, twoSpeeds(2, 0, 0.5), poolOf(2, 2, 1, 3, 0.5)} {
		c := ledgerOf(t, p).closed
		if math.IsInf(c.random, 1) != (i < 5) || (c.pooled != 0) != (i == 1) || c.balanced != (i == 1 || i == 2) || (c.lost() == 1) != (i == 0 || i == 3) && p.Buffer() > 0 || (c.theta == 1) != (i == 0 || i == 3) {
			t.Errorf("case %d has the forms %+v", i, c)
		}
	}
	if _, err := New(twoSpeeds(1, 0, 0.5), nil); err != ErrUnstable {
		t.Errorf("an overloaded slow server gives %v", err)
	}
}

func TestClosedFormsTakeTheWorstRealServer(t *testing.T) {
	p := twoSpeeds(2, 0, 0.5)
	p.Server, _ = model.NewServer(2, 9, model.Erlang(2)) // state 2 needs two jobs
	c, row := ledgerOf(t, p).closed, []float64{0, 1, 2}
	f := model.Cost{Values: [][]float64{row, {9, 3, 2}, {9, 9, 4}, row, {-9, -1, 2}, {-9, -9, -3}}, Slope: []float64{1, 2}}
	// At most one server for each unit of λ is busy, half of one has two jobs, and 7/2 jobs wait.
	expect(t, outward.Upper, c.mean(f, outward.Upper), ratio(6+1+14, 2), 0)
	expect(t, outward.Lower, c.mean(f, outward.Lower), ratio(-2, 1), 0)
}
