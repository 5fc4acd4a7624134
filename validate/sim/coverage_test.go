package sim

import (
	"math"
	"testing"
)

// known is a system whose delay is known, and perhaps its 90th percentile.
type known struct {
	name       string
	sys        System
	settings   Settings
	delay, p90 float64
}

var (
	mm1 = func(load float64) System { return System{Servers: 1, Load: load, Policy: Random{}} }

	atOnce = func(*Result) bool { return true }

	quickCoverage = []known{
		{"fast/MM1/0.5", mm1(0.5), Settings{Jobs: 30_000}, 2, 2 * math.Ln10},
		{"fast/MM1/0.95", mm1(0.95), Settings{Jobs: 600_000}, 20, 0},
		// The delays of SQ(2) are those of ../testdata/true_delay.csv.
		{"fast/SQ2/0.5", System{Servers: 6, Load: 0.5}, Settings{Jobs: 30_000}, 1.3015105, 0},
		{"fast/SQ2/0.9/to-5%", System{Servers: 6, Load: 0.9}, Settings{RelativeError: 0.05}, 3.295388, 0},
		{"event/MM1/0.5", System{Servers: 1, Load: 0.5, Policy: RoundRobin{}}, Settings{Jobs: 15_000}, 2, 2 * math.Ln10},
	}
	slowCoverage = []known{
		{"fast/MM1/0.95/shortest", mm1(0.95), Settings{Jobs: 80_000}, 20, 0},
		{"event/MM2/0.95", System{Servers: 2, Load: 0.95, Policy: JSW{}}, Settings{Jobs: 600_000}, 1 / (1 - 0.95*0.95), 0},
		// By Erlang's C formula and the machine-repair model, at the first length that is trusted.
		{"event/MM100/0.8/shortest", System{Servers: 1, PoolSize: 100, Load: 0.8, Policy: Random{}}, Settings{Until: atOnce}, 1.00098232, 0},
		{"event/60-clients/shortest", System{Servers: 1, PoolSize: 4, Population: 60, ThinkTime: 15, Policy: Random{}}, Settings{Until: atOnce}, 1.92950697, 0},
	}
)

// coverage returns the shares of the seeds whose intervals hold the known values.
func (k known) coverage(tb testing.TB, seeds int) (delay, percentile float64) {
	if k.p90 > 0 {
		k.settings.Percentiles = []float64{90}
	}
	var delays, percentiles int
	for seed := range seeds {
		k.settings.Seed = uint64(seed)
		res := mustRun(tb, k.sys, k.settings)
		delays += bit(res.Delay.covers(k.delay))
		percentiles += bit(k.p90 > 0 && res.Percentiles[0].Delay.covers(k.p90))
	}
	return float64(delays) / float64(seeds), float64(percentiles) / float64(seeds)
}

// Over 200 seeds, a true coverage of 0.95 is seen with a standard error of 0.015.
func TestCoverage(t *testing.T) {
	near := func(share float64) bool { return share >= 0.9 && share <= 0.99 }
	for _, k := range quickCoverage {
		if delay, percentile := k.coverage(t, 200); !near(delay) || k.p90 > 0 && !near(percentile) {
			t.Errorf("%s: the delay is covered by %g of the intervals, the percentile by %g", k.name, delay, percentile)
		}
	}
}

// BenchmarkCoverage measures it more closely: use -benchtime 1000x for 1000 seeds.
func BenchmarkCoverage(b *testing.B) {
	for _, k := range append(quickCoverage, slowCoverage...) {
		b.Run(k.name, func(b *testing.B) {
			delay, percentile := k.coverage(b, b.N)
			b.ReportMetric(100*delay, "%delay")
			if k.p90 > 0 {
				b.ReportMetric(100*percentile, "%p90")
			}
		})
	}
}
