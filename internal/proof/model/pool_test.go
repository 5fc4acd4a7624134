package model

import (
	"math"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

func TestStrainIsTheWorstSetOfServers(t *testing.T) {
	classes := []Class{{2, outward.Exact(9)}, {2, outward.Exact(1)}, {2, outward.Exact(2)}}
	for i, c := range []struct {
		classes []Class
		routing Routing
		strain  number
		servers int
	}{
		{classes, PowerOfD(6, 1, false, 0), ratio(4, 1), 2},  // 2/6 of the jobs for 2/24 of the capacity
		{classes, PowerOfD(6, 2, false, 0), ratio(8, 5), 4},  // 6/15 for 6/24
		{classes, PowerOfD(6, 3, true, 0), ratio(32, 27), 4}, // 8/27 for 6/24
		{classes, PowerOfD(6, 3, false, 0), unit, 6},
		{[]Class{{3, outward.Exact(5)}}, ByRank([]float64{0, 0.25, 0.75, 1}), ratio(9, 8), 2},
		{[]Class{{1, outward.Exact(1)}, {3, outward.Exact(1)}}, ByRank([]float64{0, 0, 0.75, 0.75, 1}), ratio(3, 2), 2},
		{[]Class{{3, outward.Around(5)}}, PowerOfD(3, 1, false, 0), unit, 3},
	} {
		p := Pool{Server: server(3, 0, Service{}), Classes: c.classes, Routing: c.routing}
		if strain, servers := p.Strain(); !holds(strain, c.strain) || servers != c.servers || servers == p.Servers() && strain.Upper > 1 {
			t.Errorf("case %d: the strain is %v on %d servers", i, strain, servers)
		}
		limit := 1 / c.strain.Float()
		for _, most := range []float64{0.999, 1.001} {
			if p.Load = (Interval{Lower: limit / 2, Upper: most * limit}); p.Stable() != (most < 1) {
				t.Errorf("case %d is judged wrongly at the load %v", i, p.Load)
			}
		}
		if p.Server = server(3, 3, Service{}); !p.Stable() {
			t.Errorf("case %d is unstable with a buffer", i)
		}
	}
}

func TestPoolsAddUpTheirClasses(t *testing.T) {
	p := Pool{Server: server(2, 0, Service{}), Classes: []Class{{1, Interval{Lower: 3, Upper: 4}}, {2, Interval{Lower: 1, Upper: 2}}, {1, Interval{Lower: 5, Upper: 6}}, {1, outward.Exact(2)}}, Load: outward.Exact(0.5)}
	clear(p.Clone().Classes)
	if p.Rate() != (Interval{Lower: 12, Upper: 16}) || p.Speeds() != (Interval{Lower: 1, Upper: 6}) {
		t.Errorf("the rate is %v, and the speeds are %v", p.Rate(), p.Speeds())
	}
	if p.Server = server(2, 0, twoBranches); !beside(outward.Upper, p.Hazard(), ratio(15, 2), 1e-13) { // 6·(3/4·3/2 + 1/4·1/2)
		t.Errorf("the hazard is %v", p.Hazard())
	}
}

func TestOrdersHoldOnlyWhereTheyAreProven(t *testing.T) {
	sampling, ranks := PowerOfD(2, 2, false, 0), ByRank([]float64{0, 0.25, 1})
	for i, c := range []struct {
		server              Server
		routing             Routing
		classes             int
		byServer, majorized bool
	}{
		{Textbook(), sampling, 1, true, true},
		{server(2, 0, Erlang(1)), sampling, 1, true, true},
		{Textbook(), ranks, 1, false, true},
		{Textbook(), sampling, 2, true, false},
		{server(1, 4, Service{}), sampling, 1, true, false},
		{server(1, 0, twoBranches), sampling, 1, true, false},
		{server(1, 0, Erlang(2)), sampling, 1, false, false},
		{server(1, 0, Erlang(2)), ByRank([]float64{0, 1}), 1, true, false},
	} {
		p := Pool{Server: c.server, Routing: c.routing, Classes: make([]Class, c.classes)}
		if !p.Keeps(Equality) || p.Keeps(ByServer) != c.byServer || p.Keeps(Majorization) != c.majorized {
			t.Errorf("case %d keeps the wrong orders", i)
		}
	}
}

// checkRates compares a process with the rates that it should hold, times a factor.
func checkRates(t *testing.T, a Arrivals, d0, d1 [][]int, factor number) {
	t.Helper()
	var peak number
	m0, m1 := a.Matrices()
	for i := range d0 {
		var sum number
		for j := range d0 {
			silent, arrival := a.Rates(i, j)
			if sum = sum.Add(factor.Mul(exact.Int(d1[i][j]))); !holds(silent, factor.Mul(exact.Int(d0[i][j]))) || !holds(arrival, factor.Mul(exact.Int(d1[i][j]))) ||
				math.Abs(m1[i][j]-arrival.Mid()) > 1e-13 || i != j && math.Abs(m0[i][j]-silent.Mid()) > 1e-13 {
				t.Errorf("from %d to %d the rates are %v and %v, want %v and %v times %v", i, j, silent, arrival, d0[i][j], d1[i][j], factor)
			}
		}
		if peak = slices.MaxFunc([]number{peak, sum}, number.Cmp); !holds(a.Intensity(i), sum) {
			t.Errorf("phase %d has the intensity %v", i, a.Intensity(i))
		}
	}
	if !beside(outward.Upper, a.Peak(), peak, 1e-12) || a.Phases() != len(d0) || a.IsPoisson() != (len(d0) == 1) {
		t.Errorf("the peak is %v, want %v", a.Peak(), peak)
	}
}

func TestArrivalsAreScaledAndThinned(t *testing.T) {
	checkRates(t, Arrivals{}, [][]int{{0}}, [][]int{{1}}, unit)
	checkRates(t, ErlangProcess(3).Scaled(), [][]int{{0, 1, 0}, {0, 0, 1}, {0, 0, 0}}, [][]int{{0, 0, 0}, {0, 0, 0}, {1, 0, 0}}, ratio(3, 1))
	checkRates(t, BalancedProcess(2.125).Scaled(), [][]int{{0, 0}, {0, 0}}, [][]int{{16, 4}, {4, 1}}, ratio(2, 25))

	// Every phase is entered as fast as it is left, so all have equal shares.
	circle, own := [][]int{{0, 1, 2, 4}, {4, 0, 1, 2}, {2, 4, 0, 1}, {1, 2, 4, 0}}, [][]int{{1, 0, 0, 0}, {0, 2, 0, 0}, {0, 0, 4, 0}, {0, 0, 0, 8}}
	floats := func(rows [][]int) (out [][]float64) {
		for _, r := range rows {
			out = append(out, []float64{float64(r[0]), float64(r[1]), float64(r[2]), float64(r[3])})
		}
		return out
	}
	checkRates(t, TypedProcess(floats(circle), floats(own)).Scaled(), circle, own, ratio(4, 15))

	// By the tree theorem the phases have the shares 9 : 12 : 10.
	typed := TypedProcess([][]float64{{-9, 0.1, 0.2}, {0.3, -9, 0}, {0, 0.1, -9}}, [][]float64{{0.4, 0.1, 0}, {0, 0.1, 0.1}, {0, 0.2, 0.3}})
	shares := []int{9, 12, 10}
	mean := ratio(5*shares[0]+2*shares[1]+5*shares[2], shares[0]+shares[1]+shares[2])
	a := typed.Scaled()
	checkRates(t, a, [][]int{{0, 1, 2}, {3, 0, 0}, {0, 1, 0}}, [][]int{{4, 1, 0}, {0, 1, 1}, {0, 2, 3}}, unit.Quo(mean))
	for _, process := range []Arrivals{{}, a} {
		d0, d1 := process.Matrices()
		var sum float64
		for j := range d0 {
			sum, d0[0][j], d1[0][j] = sum+d0[0][j]+d1[0][j], 0, 0 // which must not change the process
		}
		if math.Abs(sum) > 1e-14 {
			t.Errorf("a row sums to %v", sum)
		}
	}
	if _, rate := ScaledArrivals([][]float64{{-1}}, [][]float64{{1}}, 0.125).thin(1, 2).Rates(0, 0); rate.Lower > 0.875 || rate.Upper < 1.125 {
		t.Errorf("thinning forgets an error: %v", rate)
	}

	// Three of seven servers see 7·D0 + 4·D1 and 3·D1, over 3.
	whole := Identical(Textbook(), PowerOfD(7, 2, false, 0), a, outward.Exact(0.5))
	group := whole.Group(3)
	checkRates(t, group.Arrivals, [][]int{{0, 11, 14}, {21, 0, 4}, {0, 15, 0}}, [][]int{{12, 3, 0}, {0, 3, 3}, {0, 6, 9}}, ratio(1, 3).Quo(mean))
	if group.Servers() != 3 || group.Rate() != outward.Exact(1.5) {
		t.Errorf("the group is %+v", group)
	}
	checkRates(t, ScaledArrivals([][]float64{{0, 1}, {1, 0}}, [][]float64{{0, 0}, {0, 2}}, 0).thin(3, 7), [][]int{{0, 7}, {7, 0}}, [][]int{{0, 0}, {0, 6}}, ratio(1, 3))
}

// Near 1, the rounding of the SCV moves the rates by far more than their own rounding does.
func TestBalancedArrivalsHoldTheTypedSCV(t *testing.T) {
	for n := 1000; n < 1005; n++ { // the root is 1/n
		a := BalancedProcess(ratio(n*n+1, n*n-1).Float()).Scaled()
		if _, got := a.Rates(0, 0); !beside(outward.Lower, got.Lower, ratio((n+1)*(n+1), 2*n*n), 1e-10) || !beside(outward.Upper, got.Upper, ratio((n+1)*(n+1), 2*n*n), 1e-10) {
			t.Errorf("n=%d: the rate is %v", n, got)
		}
	}
}

func TestVanishingRateStaysPositive(t *testing.T) {
	if _, d1 := TypedProcess([][]float64{{0, 1}, {1, 0}}, [][]float64{{1e-300, 0}, {0, 1e300}}).Scaled().Matrices(); d1[0][0] == 0 {
		t.Errorf("D1 is %v", d1)
	}
}

func TestVariability(t *testing.T) {
	// Gaps of mean 1 and 1/3 in turn have the mean 2/3 and the variance 2/3, and their product the mean 1/3.
	inTurn := TypedProcess([][]float64{{0, 0}, {0, 0}}, [][]float64{{0, 1}, {3, 0}})
	for want, p := range map[[2]float64]Process{{0.25, 0}: ErlangProcess(4), {5, 0}: BalancedProcess(5), {1.5, -1.0 / 6}: inTurn} {
		if scv, correlation := p.Variability(); math.Abs(scv-want[0]) > 1e-14 || correlation != want[1] {
			t.Errorf("got %v and %v, want %v", scv, correlation, want)
		}
	}
}

func TestScalingStatesItsRoundings(t *testing.T) {
	three := [][]float64{{1, 1, 1}, {1, 1, 1}, {1, 1, 1}}
	for roundings, p := range map[float64]Process{2: ErlangProcess(2), 8: TypedProcess(three, three), 18: BalancedProcess(1e6), 28: BalancedProcess(2.125)} {
		if got := p.Scaled().err / outward.Unit; got < roundings || got > roundings+1 {
			t.Errorf("the error is %v roundings, want %v", got, roundings)
		}
	}
}
