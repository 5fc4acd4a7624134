package proof

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// around returns x with the given room below and above.
func around(x, below, above float64) Interval { return Interval{Lower: x - below, Upper: x + above} }

// The pool has the rate of arrivals 9. Its classes serve 1/8 and 5/8 of the jobs, and keep 1/8 and 1/4 waiting.
func TestFiguresFollowFromAnyFactsThatFixThem(t *testing.T) {
	facts := map[rune]struct {
		Quantity
		value float64
	}{
		'S': {Quantity{Kind: Served}, 0.75}, 'L': {Quantity{Kind: Lost}, 0.25}, 'a': {Quantity{Kind: Served, Class: 1}, 0.125}, 'b': {Quantity{Kind: Served, Class: 2}, 0.625},
		'Q': {Quantity{Kind: Queued}, 0.375}, 'x': {Quantity{Kind: Queued, Class: 1}, 0.125}, 'y': {Quantity{Kind: Queued, Class: 2}, 0.25}, 'J': {Quantity{Kind: Jobs}, 0.65625},
	}
	want := []number{ratio(1, 4), ratio(27, 4), ratio(7, 8), ratio(63, 32), ratio(1, 2), ratio(1, 6), ratio(9, 16), ratio(2, 1), ratio(5, 6), ratio(45, 128), ratio(13, 20)}
	rng, l := rand.New(rand.NewPCG(1, 1)), ledgerOf(t, twoSpeeds(2, 4, 0.5))
	check := func(known string, width float64, fixed int) {
		clear(l.known)
		for _, name := range known {
			l.known[facts[name].Quantity] = around(facts[name].value, width*float64(rng.IntN(2)), width*float64(rng.IntN(2)))
		}
		got := []Interval{l.Loss(), l.Throughput(), l.Delay(), l.Jobs(), l.Wait()}
		for class := range 2 {
			share, utilization, delay := l.Class(class)
			got = append(got, share, utilization, delay)
		}
		for i, figure := range got {
			room := 1e9 // with a buffer, every figure is finite
			if i < fixed {
				room = 1e-14
			}
			expectAround(t, figure, want[i], room, known, "figure", i)
		}
	}
	for known, fixed := range map[string]int{"SaQx": 11, "Lbxy": 11, "SaJy": 11, "SJ": 4, "L": 2, "": 0} {
		check(known, 0, fixed)
	}
	for range 40 {
		known := ""
		for _, name := range "SLabQxyJ" {
			if rng.IntN(2) == 0 {
				known += string(name)
			}
		}
		check(known, 0.01, 0)
	}
}

// In an overloaded pool that is always full, the bounds from the capacity alone are reached.
func TestFiguresOfAFullPool(t *testing.T) {
	blurred(t, twoSpeeds(2, 5, 3), nil, func(l *Ledger, room float64) {
		_, utilization, delay := l.Class(0)
		expect(t, outward.Upper, l.served().Upper, ratio(1, 3), room, "served")
		expect(t, outward.Upper, l.servedBy(0).Upper, ratio(1, 27), room, "served by the slow server")
		expect(t, outward.Upper, utilization.Upper, unit, room, "utilization")
		expect(t, outward.Upper, delay.Upper, ratio(5, 2), room, "delay")
	})
}

func TestFiguresOfOneClass(t *testing.T) {
	l := ledgerOf(t, poolOf(3, 2, 1, 5, 0.5))
	l.record(Quantity{Kind: Served}, Interval{Lower: 0.99, Upper: 1}, "")
	if share, _, delay := l.Class(0); share != one || delay != l.Delay() {
		t.Errorf("the only class has the share %v and the delay %v", share, delay)
	}
	if l = ledgerOf(t, poolOf(3, 2, 1, 0, 0.5)); l.Loss() != (Interval{}) || l.Throughput() != outward.Exact(3) {
		t.Errorf("without a buffer, the loss is %v and the throughput %v", l.Loss(), l.Throughput())
	}
}

func TestTail(t *testing.T) {
	blurred(t, poolOf(1, 1, 1, 0, 0.7), nil, func(l *Ledger, room float64) {
		for k, share := range l.Tail(4) {
			expectAround(t, share, power(bin(0.7), k), room, k)
		}
	})
	// What is known at two jobs bounds fewer from below, and more from above.
	for classes, l := range map[int]*Ledger{1: ledgerOf(t, poolOf(3, 2, 3, 9, 0.3)), 2: ledgerOf(t, twoSpeeds(3, 9, 0.3))} {
		l.record(Quantity{Kind: AtLeast, Count: 2}, outward.Exact(0.001), "")
		tail, known := l.Tail(5), bin(0.001).Mul(bin(0.3)).Mul(exact.Int(6))
		expect(t, outward.Lower, tail[1].Lower, known, 1e-15, classes)
		expect(t, outward.Upper, tail[3].Upper, known, 1e-15, classes)
		expect(t, outward.Upper, tail[4].Upper, bin(tail[3].Upper).Mul(power(bin(0.3), 2-classes)), 1e-15, classes)
	}
	// Only with one worker are the busy servers the busy workers.
	l := ledgerOf(t, poolOf(3, 2, 1, 2, 0.5))
	l.record(Quantity{Kind: Lost}, outward.Exact(0.125), "")
	expectAround(t, l.Tail(2)[1], ratio(7, 16), 1e-15)
	expect(t, outward.Lower, ledgerOf(t, poolOf(3, 2, 2, 0, 0.25)).Tail(2)[1].Lower, number{}, 0)
}

func TestBeyondFallsWithTime(t *testing.T) {
	l := ledgerOf(t, poolOf(1, 1, 1, 0, 0.5)) // the mean delay is 1, and the mean wait 1/2
	l.record(Quantity{Kind: Late, Time: 1}, Interval{Lower: 0.3, Upper: 0.4}, "")
	l.record(Quantity{Kind: Late, Time: 2}, Interval{Lower: 0.1, Upper: 0.2}, "")
	l.record(Quantity{Kind: Late, Time: 1, Convex: true}, outward.Exact(0.35), "")
	for time, want := range map[float64]Interval{0: {Lower: 0.3, Upper: 1}, 0.5: {Lower: 0.3, Upper: 1}, 1: {Lower: 0.3, Upper: 0.4}, 1.5: {Lower: 0.1, Upper: 0.4}, 3: {Upper: 0.2}} {
		if got := l.Beyond(Late, time); got != want {
			t.Errorf("beyond %v is %v, want %v", time, got, want)
		}
	}
	l.known[Quantity{Kind: Queued}] = Interval{Lower: 0.25, Upper: 0.5}
	expect(t, outward.Upper, l.Beyond(Late, 8).Upper, unit.Quo(exact.Int(8).Sub(bin(0x1p-52))), 1e-15)
	expect(t, outward.Upper, l.Beyond(WaitLate, 8).Upper, ratio(1, 16), 1e-15)
}

func ln(x float64) number { return bin(math.Log(x)) }

func TestPercentiles(t *testing.T) {
	blurred(t, poolOf(1, 1, 1, 0, 0.75), nil, func(l *Ledger, room float64) { // exponential, of rate 1/2
		expectAround(t, l.Percentile(99), ln(1e4), room, "M/M/1")
		expectAround(t, l.Percentile(99.9999999), ln(1e18), 1e-6, "M/M/1")
	})
	blurred(t, poolOf(2, 2, 1, 0, 0.875), nil, func(l *Ledger, room float64) { // from below by one shared queue
		expect(t, outward.Lower, l.Percentile(99.9).Lower, ln(500*waiting(2, ratio(7, 8)).Float()).Quo(ratio(15, 32)), room, "two servers")
	})
	vague := poolOf(2, 2, 1, 0, 0.875)
	vague.Load.Upper = 0.9375 // which halves what is proven of the jobs that wait
	expect(t, outward.Lower, ledgerOf(t, vague).Percentile(99.9).Lower, ln(250*waiting(2, ratio(7, 8)).Float()).Quo(ratio(15, 32)), 1e-12, "a vague load")
	phased := poolOf(1, 1, 1, 0, 0.5)
	phased.Server, _ = model.NewServer(1, 0, model.Erlang(2))
	expect(t, outward.Lower, ledgerOf(t, phased).Percentile(50).Lower, ln(2).Quo(exact.Int(4)), 1e-13, "only the hazard")
	bursty := poolOf(1, 1, 1, 0, 0.75)
	bursty.Arrivals = bursts
	if got := ledgerOf(t, bursty).Percentile(50); !math.IsInf(got.Upper, 1) {
		t.Errorf("without a finite mean, the median is %v", got)
	}

	// With two workers, only the mean and the hazard 2 are known at first.
	l := ledgerOf(t, poolOf(1, 1, 2, 0, 0.5))
	l.known[Quantity{Kind: Queued}] = Interval{Upper: 0.25}
	for _, c := range []struct {
		time         float64
		known        Interval
		lower, upper number
	}{
		{1.2, Interval{Lower: 0.05, Upper: 0.3}, ln(10).Quo(exact.Int(2)), ratio(15, 2)},
		{1.1, Interval{Lower: 0.2, Upper: 0.3}, ln(2).Quo(exact.Int(2)).Add(bin(1.1)), ratio(15, 2)},
		{3, Interval{Lower: 0.01, Upper: 0.025}, ln(2).Quo(exact.Int(2)).Add(bin(1.1)), exact.Int(3).Sub(ln(2))},
	} {
		l.record(Quantity{Kind: Late, Time: c.time}, c.known, "")
		expect(t, outward.Lower, l.Percentile(90).Lower, c.lower, 1e-13, c.time)
		expect(t, outward.Upper, l.Percentile(90).Upper, c.upper, 1e-13, c.time)
	}
}

func TestPercentilesRoundOutwards(t *testing.T) {
	l := ledgerOf(t, poolOf(1, 1, 2, 0, 0.9999))
	before := l.Percentile(50)
	if l.known[Quantity{Kind: Late, Time: 1000}] = outward.Exact(0.5); l.Percentile(50) != before { // 50 stands for numbers on both sides
		t.Errorf("a share of one half proves %v", l.Percentile(50))
	}
	l.known[Quantity{Kind: Late, Time: 1000}] = outward.Exact(1)
	expect(t, outward.Lower, l.Percentile(50).Lower, exact.Int(1000).Add(ln(2).Quo(exact.Int(2))), 1e-15)
	l.known[Quantity{Kind: Late, Time: 1000}] = outward.Exact(0.25)
	expect(t, outward.Upper, l.Percentile(50).Upper, exact.Int(1000).Sub(ln(2).Quo(exact.Int(2))), 1e-15)
}
