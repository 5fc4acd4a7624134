package program_test

import (
	"cmp"
	"fmt"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// halves has half of its servers at half the speed.
func halves(n int) bounds.System {
	return bounds.System{Servers: n, Load: 0.8, Speeds: []bounds.Class{{Count: n / 2, Speed: 1}, {Count: n / 2, Speed: 0.5}}}
}

func variable(n int) bounds.System {
	service, _ := bounds.H2Service(4)
	return bounds.System{Servers: n, Load: 0.7, Service: service}
}

func solve(t testing.TB, sys bounds.System, set *bounds.Settings) *bounds.Result {
	t.Helper()
	sys.Choices = cmp.Or(sys.Choices, 2)
	r, err := bounds.Solve(t.Context(), sys, set)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// The delays are from long simulations, with the half-widths of their 95 % intervals.
func TestAgainstSimulations(t *testing.T) {
	for name, c := range map[string]struct {
		bounds.System
		delay, halfWidth, gap float64
	}{
		"speeds":       {halves(100), 3.241625, 0.002037, 0.01},
		"service":      {variable(100), 2.261733, 0.002577, 0.02},
		"workers":      {bounds.System{Servers: 100, Load: 0.9, Concurrency: 4}, 1.208002, 0.000640, 0.01},
		"few are idle": {bounds.System{Servers: 20, Load: 0.95}, 3.8155, 0.002, 0.02},
	} {
		r := solve(t, c.System, &bounds.Settings{Tolerance: c.gap, Budget: 0.5})
		if r.Delay.Lower > c.delay+2*c.halfWidth || r.Delay.Upper < c.delay-2*c.halfWidth || r.Delay.Gap() > c.gap || r.UpperMethod != "moment program" {
			t.Errorf("%s: got %v from the %s, want %g within a gap of %g", name, r.Delay, r.UpperMethod, c.delay, c.gap)
		}
	}
}

// The mean's program leaves this share open by far more. No simulation is as sharp, so the
// bracket must meet that of the linear program, which takes the same policy as a table.
func TestAShareInTheFarTail(t *testing.T) {
	sys, set := bounds.System{Servers: 100, Load: 0.85}, &bounds.Settings{Tolerance: 0.01, Budget: 0.125, Deadlines: []float64{8}}
	got := solve(t, sys, set).Late[0]
	for k := range sys.Servers + 1 {
		sys.Routing = append(sys.Routing, float64(k*(k-1))/9900)
	}
	if other := solve(t, sys, set).Late[0]; got.Gap() > 0.003 || got.Lower > other.Upper || got.Upper < other.Lower || other.Gap() > 0.1 {
		t.Errorf("got %v, and %v from the table", got, other)
	}
}

// A simulation of 1.5·10⁹ jobs gives 22.88 ± 0.28, far above the moment program's top level.
func TestAPercentileUnderHeavyLoad(t *testing.T) {
	sys := bounds.System{Load: 0.99, Speeds: []bounds.Class{{Count: 30, Speed: 4}}, Servers: 30}
	got := solve(t, sys, &bounds.Settings{Tolerance: 0.05, Budget: 0.4, Percentiles: []float64{99}}).Percentiles[0].Delay
	if got.Lower > (22.88-0.28)/4 || got.Upper < (22.88+0.28)/4 || got.Gap() > 0.25 {
		t.Errorf("got %v", got)
	}
}

// BenchmarkGap reports the gap of the mean delay at the default budget.
func BenchmarkGap(b *testing.B) {
	stages, _ := bounds.ErlangService(3)
	clustered, _ := bounds.HyperexponentialArrivals(4)
	modulated, _ := bounds.ModulatedArrivals(100, 500, 1, 9)
	for _, c := range []struct {
		name string
		pool func(n int) bounds.System
	}{
		{"speeds", halves},
		{"h2", variable},
		{"erlang", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.8, Service: stages} }},
		{"workers", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.9, Concurrency: 8} }},
		{"h2-arrivals", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.8, Arrivals: clustered} }},
		{"mmpp", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.8, Arrivals: modulated} }},
		{"heavy", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.99} }},
		{"d=10", func(n int) bounds.System { return bounds.System{Servers: n, Load: 0.9, Choices: 10} }},
	} {
		for _, n := range []int{20, 100, 1000} {
			b.Run(fmt.Sprintf("%s/N=%d", c.name, n), func(b *testing.B) {
				var r *bounds.Result
				for b.Loop() {
					r = solve(b, c.pool(n), nil)
				}
				b.ReportMetric(100*r.Delay.Gap(), "%gap")
			})
		}
	}
}
