//go:build unix

package baseline

import (
	"errors"
	"fmt"
	"math"
	"os/exec"
	"syscall"
	"testing"
	"time"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func build(tb testing.TB) Program {
	program, err := Build(tb.Context(), tb.TempDir())
	if errors.Is(err, exec.ErrNotFound) {
		tb.Skip("no C compiler")
	}
	if err != nil {
		tb.Fatal(err)
	}
	return program
}

// A yardstick that simulated something else would measure nothing.
func TestAgreesWithTheSimulator(t *testing.T) {
	program := build(t)
	for _, d := range []int{1, 2, 5} {
		c, err := program.Run(t.Context(), 5, d, 0.7, 2_000_000, 1)
		if err != nil {
			t.Fatal(err)
		}
		own, err := sim.Run(t.Context(), sim.System{Servers: 5, Load: 0.7, Policy: sim.SQ{Choices: d}}, &sim.Settings{Jobs: 2_000_000})
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(c.Delay-own.Delay.Mean) > 2*math.Hypot(c.HalfWidth, own.Delay.HalfWidth) {
			t.Errorf("d=%d: C gives %+v, Go %+v", d, c, own.Delay)
		}
	}
}

func cpuSeconds(b *testing.B) float64 {
	var use syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &use); err != nil {
		b.Fatal(err)
	}
	return time.Duration(use.Utime.Nano() + use.Stime.Nano()).Seconds()
}

// BenchmarkAgainstC reports the jobs for each CPU second of sim.Run, with all
// its measures, and of the C loop, and their ratio.
func BenchmarkAgainstC(b *testing.B) {
	const jobs, load = 10_000_000, 0.9
	program := build(b)
	for _, c := range []struct{ n, d int }{{6, 2}, {100, 2}, {10_000, 2}, {1_000_000, 2}, {100, 1}, {100, 3}, {100, 5}} {
		b.Run(fmt.Sprintf("N=%d/d=%d", c.n, c.d), func(b *testing.B) {
			var own, plain float64
			for b.Loop() {
				start := cpuSeconds(b)
				sys := sim.System{Servers: c.n, Load: load, Policy: sim.SQ{Choices: c.d}}
				if _, err := sim.Run(b.Context(), sys, &sim.Settings{Jobs: jobs, Warmup: jobs / 100, Replications: 1}); err != nil {
					b.Fatal(err)
				}
				own += cpuSeconds(b) - start
				r, err := program.Run(b.Context(), c.n, c.d, load, jobs, 1)
				if err != nil {
					b.Fatal(err)
				}
				plain += r.Seconds
			}
			millions := float64(b.N) * jobs / 1e6
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(millions/own, "Go-Mjobs/s")
			b.ReportMetric(millions/plain, "C-Mjobs/s")
			b.ReportMetric(plain/own, "Go/C")
		})
	}
}
