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

// EachTilt lends the tests against brute force what the tilts prove.
func (l *Ledger) EachTilt(visit func(z, found, held float64)) {
	for _, e := range l.decays() {
		visit(e.z.Lower, e.found, e.held)
	}
}

func least(x ...number) number { return slices.MinFunc(x, number.Cmp) }
func most(x ...number) number  { return slices.MaxFunc(x, number.Cmp) }

// mixedPool has bursts, three workers, the speeds 1 and 4, and a service that finishes at
// the rate 4/3 or moves on at 2/3, and then finishes at 2/3. The slow server has three times the load.
func mixedPool(buffer int, load float64) model.Pool {
	p := twoSpeeds(1, 0, load)
	law, _ := model.Hyperexponential([]Interval{one, one}, []Interval{outward.Exact(3), one})
	p.Server, _ = model.NewServer(3, buffer, law)
	p.Arrivals = bursts
	return p
}

// someTilt holds for mixedPool at the load 1/16.
func someTilt(rng *rand.Rand) Tilt {
	near := func(x, room float64) float64 { return x + room*rng.Float64() }
	return Tilt{
		Z: near(1.4, 0.2), Queue: []float64{near(0.8, 0.05), near(0.97, 0.03)}, Wait: []float64{near(0.9, 0.1), near(0.9, 0.1)},
		Own:      []float64{near(0.15, 0.6), near(0.5, 0.35)},
		Arrivals: [][]float64{{near(0, 0.05), near(0, 0.05)}, {near(0, 0.05), near(0, 0.05)}},
	}
}

// A phase with no arrivals adds nothing to found, and must hold all the same.
func TestTiltChecksQuietPhases(t *testing.T) {
	p := poolOf(1, 1, 1, 0, 0.25)
	p.Arrivals = model.ScaledArrivals([][]float64{{0, 1}, {1, 0}}, [][]float64{{2, 0}, {0, 0}}, 0)
	blurred(t, p, nil, func(l *Ledger, room float64) {
		// In that phase σ is (1 − less)/2 − less/4, which is 0 at 2/3.
		for less, holds := range map[float64]bool{0.6: true, math.Nextafter(2.0/3, 1): false, 0.7: false} {
			if found, _ := l.moments(Tilt{Z: 2, Queue: []float64{1}, Arrivals: [][]float64{{0, less}}}); math.IsInf(found, 1) == holds {
				t.Errorf("%v proves %v", less, found)
			}
		}
	})
}

// With exact rates, no rounding hides behind that of another.
func TestTiltRoundsOutwards(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 200 {
		p := poolOf(1, 1, 1, 0, 0.4+rng.Float64()/11)
		z, l := 1.9+rng.Float64()/10, ledgerOf(t, p)
		r := bin(falls(p.Service(), []float64{1}, outward.Exact(z))[0])
		rho := bin(p.Load.Upper)
		found, _ := l.moments(Tilt{Z: z, Queue: []float64{1}, Arrivals: [][]float64{{0}}})
		expect(t, outward.Upper, found, r.Mul(rho).Quo(r.Sub(rho.Mul(bin(z).Sub(unit)))), 1e-13, trial)

		p.Arrivals = bursts
		p.Load = outward.Exact(rng.Float64() / 2)
		expect(t, outward.Upper, ledgerOf(t, p).closed.theta, bin(p.Load.Upper).Mul(ratio(3, 2)), 1e-15, trial)
	}
	// 1 + 9/2²⁶ is a float64, so the next time down gives another bound.
	l := ledgerOf(t, poolOf(1, 1, 1, 1, 0.5))
	l.tilts, l.known = []decay{{z: one, workers: 1, found: math.Inf(1), waitRate: 1, waitFactor: 1, rate: 1, factor: 1}}, nil
	if e := l.decays()[0]; !(l.Beyond(Late, 9).Upper > e.beyond(Late, outward.Exact(9))) {
		t.Error("a time is taken as exact")
	}
	if got := (decay{rate: 1, factor: 1}).beyond(Late, outward.Exact(1e4)); !(got > 0 && got < 1e-300) {
		t.Errorf("e^(−10000) is at most %v", got)
	}
}

// This is docs/proofs.md again, in rationals.
func TestTiltFollowsItsFormulas(t *testing.T) {
	rng, rho := rand.New(rand.NewPCG(1, 1)), ratio(1, 16)
	r := func(u []float64, keep number) []number {
		return []number{
			ratio(4, 3).Mul(unit.Sub(keep)).Add(ratio(2, 3).Mul(unit.Sub(bin(u[1]).Quo(bin(u[0]))))),
			ratio(2, 3).Mul(unit.Sub(keep.Mul(bin(u[0])).Quo(bin(u[1])))),
		}
	}
	for trial := range 150 {
		tilt := someTilt(rng)
		z, theta := bin(tilt.Z), rho.Mul(exact.Int(3))
		falls := r(tilt.Queue, unit.Quo(z))
		var found, held number
		for j, joins := range [][]number{{ratio(5, 4), ratio(1, 4)}, {{}, ratio(1, 2)}} {
			var terms, rises []number
			for class, speed := range []int{1, 4} {
				w := []number{unit.Sub(bin(tilt.Arrivals[class][0])), unit.Sub(bin(tilt.Arrivals[class][1]))}
				drift := w[1-j].Sub(w[j]).Mul(rho).Mul(ratio(9, speed))
				for phase, u := range tilt.Queue {
					terms = append(terms, power(bin(u), 3).Mul(falls[phase].Mul(w[j]).Sub(drift)))
				}
				rises = append(rises, joins[0].Mul(w[0]).Add(joins[1].Mul(w[1])))
			}
			sigma := least(terms...).Sub(theta.Mul(z.Sub(unit)).Mul(most(rises...)))
			if sigma.Sign() <= 0 {
				found = exact.Int(-1)
				break
			}
			b := falls[0].Mul(bin(tilt.Queue[0])).Quo(sigma)
			found, held = most(found, b.Mul(theta).Mul(joins[0].Add(joins[1]))), most(held, b.Quo(exact.Int(3)))
		}
		alpha, beta := least(r(tilt.Wait, unit.Quo(z))...).Mul(exact.Int(3)), least(r(tilt.Own, number{})...)
		blurred(t, mixedPool(0, 1.0/16), nil, func(l *Ledger, room float64) {
			if l.Tilt(tilt); len(l.tilts) == 1 != (beta.Sign() > 0) {
				t.Fatalf("trial %d: β is %v, and the ledger has %v", trial, beta, l.tilts)
			} else if len(l.tilts) == 0 {
				return
			}
			e := l.tilts[0]
			expect(t, outward.Lower, e.waitRate, alpha, room, trial, "α")
			expect(t, outward.Lower, e.rate, least(alpha, beta), room, trial, "β")
			expect(t, outward.Upper, e.waitFactor, unit.Quo(bin(tilt.Wait[0]).Mul(power(bin(slices.Min(tilt.Wait)), 2))), room, trial, "κ")
			expect(t, outward.Upper, e.factor, bin(tilt.Own[0]).Quo(bin(slices.Min(tilt.Own))), room, trial, "κ″")
			if found.Sign() >= 0 {
				expect(t, outward.Upper, e.found, found, 1e3*room, trial, "found")
				expect(t, outward.Upper, e.held, held, 1e3*room, trial, "held")
			} else if !math.IsInf(min(e.found, e.held, l.Wait().Upper), 1) {
				t.Fatalf("trial %d: a σ below 0 proves %+v", trial, e)
			}
		})
	}
}

func TestFiguresOfATilt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		buffer, served := []int{0, 4, 40}[trial%3], unit
		e := decay{z: outward.Exact(2 + rng.Float64()), workers: 3, found: 0.1 + rng.Float64(), held: rng.Float64() / 1e3}
		e.waitRate, e.waitFactor, e.rate, e.factor = 2+rng.Float64(), 1+rng.Float64(), 1+rng.Float64(), 1+rng.Float64()
		if buffer > 0 {
			served = ratio(3, 4)
		}
		z, idle := bin(e.z.Lower), exact.Int(16).Sub(served)
		moment := bin(e.waitFactor).Mul(bin(e.found)).Mul(idle).Quo(served).Add(unit).Sub(unit.Quo(z.Mul(z)))
		if buffer > 0 {
			moment = least(moment, bin(e.waitFactor).Mul(power(z, buffer-3)))
		}
		blurred(t, mixedPool(buffer, 1.0/16), nil, func(l *Ledger, room float64) {
			l.tilts, l.known[Quantity{Kind: Served}] = []decay{e}, Interval{Lower: 0.75, Upper: 1}
			got := l.decays()[0]
			expect(t, outward.Upper, got.found, bin(e.found).Mul(idle), room, trial, "found")
			expect(t, outward.Upper, got.held, bin(e.held).Mul(idle), room, trial, "held")
			expect(t, outward.Upper, got.shift, ln(moment.Float()).Quo(bin(e.waitRate)), room, trial, "τ")
			for k, want := range map[int]number{1: z, 2: unit, 4: unit.Quo(z.Mul(z))} {
				expect(t, outward.Upper, got.over(3, k), want.Mul(exact.Int(3)), 1e-15, trial, k)
			}
			expect(t, outward.Upper, l.Tail(5)[4].Upper, bin(e.held).Mul(idle).Quo(z.Mul(z)).Mul(ratio(9, 16)), room, trial, "tail")
			late := func(rate float64) number { return bin(math.Exp(-rate * (9 - got.shift))) }
			expect(t, outward.Upper, l.Beyond(WaitLate, 9).Upper, late(e.waitRate), 1e-9, trial, "wait")
			expect(t, outward.Upper, l.Beyond(Late, 9).Upper, late(e.rate).Mul(bin(e.factor)), 1e-9, trial, "delay")
			expect(t, outward.Upper, l.Percentile(99.9).Upper, bin(got.shift).Add(ln(1000*e.factor).Quo(bin(e.rate))), 1e-12, trial, "percentile")
			expect(t, outward.Upper, got.beyond(Late, Interval{Upper: 9}), bin(e.factor), 0, trial, "before τ")
		})
	}
}

// M/M/1 at the load 1/4 has E 2ⁿ = 3/2, which the drift finds exactly.
func TestTiltRecordsTheWaitAndTheLoss(t *testing.T) {
	tilt := Tilt{Z: 2, Queue: []float64{1}, Wait: []float64{1}, Own: []float64{1}, Arrivals: [][]float64{{0}}}
	p := poolOf(1, 1, 1, 0, 0.25)
	l := ledgerOf(t, p)
	clear(l.known)
	l.Tilt(tilt)
	if expect(t, outward.Upper, l.Wait().Upper, ln(1.5), 1e-13); l.Methods()[outward.Upper] != "exponential moment" || len(l.known) != 1 {
		t.Errorf("%v are known, by %v", l.known, l.Methods())
	}
	// With nothing known of the loss, all of the capacity may be idle.
	l = ledgerOf(t, poolOf(1, 1, 1, 5, 0.25))
	clear(l.known)
	l.Tilt(tilt)
	expect(t, outward.Upper, l.Loss().Upper, ratio(2, 32), 1e-15)
}

func TestFallsOfErlangService(t *testing.T) {
	if got := falls(model.Erlang(3), []float64{1, 0.5, 0.125}, outward.Exact(16)); !slices.Equal(got, []float64{1.5, 2.25, 1.5}) {
		t.Errorf("got %v", got)
	}
}

func TestTiltRefusesWhatIsMalformed(t *testing.T) {
	if fits([]float64{1, 0}, 2) {
		t.Error("0 is taken as positive")
	}
	spoiled := []func(*Tilt){
		func(t *Tilt) { t.Z = math.NaN() }, func(t *Tilt) { t.Z = -2 }, func(t *Tilt) { t.Z = 1 },
		func(t *Tilt) { t.Arrivals = t.Arrivals[:1] }, func(t *Tilt) { t.Arrivals[1] = t.Arrivals[1][:1] },
		func(t *Tilt) { t.Arrivals[1] = []float64{-0.01, 0} }, func(t *Tilt) { t.Arrivals[1] = []float64{1, 1} },
	}
	for i := range 3 {
		for _, u := range [][]float64{nil, {1, 1, 1}, {-1, -1}, {0, 0}, {1.01, 1}, {1, -1}, {1, math.NaN()}} {
			spoiled = append(spoiled, func(t *Tilt) { *[]*[]float64{&t.Queue, &t.Wait, &t.Own}[i] = u })
		}
	}
	for i, spoil := range append(spoiled, func(*Tilt) {}) {
		tilt := Tilt{Z: 1.1, Queue: []float64{1, 1}, Wait: []float64{1, 1}, Own: []float64{1, 1}, Arrivals: [][]float64{{0, 0}, {0, 0}}}
		l := ledgerOf(t, mixedPool(0, 1.0/16))
		spoil(&tilt)
		if l.Tilt(tilt); math.IsInf(l.Percentile(99).Upper, 1) != (i < len(spoiled)) {
			t.Errorf("%+v proves %v", tilt, l.Percentile(99))
		}
	}
}
