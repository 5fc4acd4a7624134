package pairs

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"sync"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

var jobs = Cost{Rest: 1}

// bound returns the best bound of one side, and the work used.
func bound(ctx context.Context, sys System, cost Cost, sign float64, set Settings) (value, work float64) {
	p, best := sys.pairs(cost, sign), math.Inf(1)
	work = Search(ctx, p, set, func(c *moment.PairCertificate) float64 {
		best = min(best, p.Check(c))
		return best
	})
	return sign * best, work
}

func bracket(t testing.TB, sys System, cost Cost, set Settings) (lower, upper float64) {
	t.Helper()
	lower, _ = bound(t.Context(), sys, cost, -1, set)
	upper, work := bound(t.Context(), sys, cost, 1, set)
	if work > max(set.Work, (0.03+float64(len(sys.Routing))/5000)*defaultWork) && sys.Workers < 2 {
		t.Errorf("used %g of %g", work, set.Work)
	}
	return max(lower, 0), upper
}

// holds checks that a bracket meets [from, to] and that its gap is at most gap.
func holds(t *testing.T, lower, upper, from, to, gap float64) {
	t.Helper()
	if !(lower <= to && from <= upper && upper <= lower*(1+gap)) {
		t.Errorf("got [%.10g, %.10g], want it to meet [%.10g, %.10g] with a gap of at most %g", lower, upper, from, to, gap)
	}
}

func TestAgainstBruteForce(t *testing.T) {
	costs := []Cost{jobs, {Weights: []float64{0, 1}}, {Weights: []float64{0, 0, 2, 0.5}, Rest: 1}}
	for name, sys := range map[string]System{
		"two choices":      choices(4, 2, false, 0, 0.6),
		"shortest queue":   choices(3, 3, false, 0, 0.65),
		"with replacement": choices(4, 3, true, 0, 0.5),
		"mixed":            choices(3, 2, false, 0.3, 0.5),
		"not convex":       {Load: 0.3, Routing: []float64{0, 0.3, 0.35, 1}},
		"prefers long":     {Load: 0.2, Routing: []float64{0, 0.6, 1}},
	} {
		t.Run(name, func(t *testing.T) {
			tail := bruteForce(sys, 22)
			if last := tail[len(tail)-1]; last > 1e-11 {
				t.Fatalf("the chain is cut too low: %g", last)
			}
			for _, cost := range costs {
				lower, upper := bracket(t, sys, cost, Settings{Work: 0.03 * defaultWork})
				holds(t, lower, upper, cost.of(tail)-1e-10, cost.of(tail)+1e-10, 0.5)
			}
		})
	}
}

// With one choice the queues are independent M/M/1 queues: E Q_k/N = ρᵏ.
func TestOneChoice(t *testing.T) {
	for _, n := range []int{1, 7, 200} {
		for _, load := range []float64{0.3, 0.99} {
			sys := choices(n, 1, false, 0, load)
			want := load / (1 - load)
			lower, upper := bracket(t, sys, jobs, Settings{Work: 0.05 * defaultWork})
			holds(t, lower, upper, want*(1-1e-14), want*(1+1e-14), 1e-3)
		}
	}
}

// A cost that starts beyond the last explicit level rests on the tail's argument.
func TestCostBeyondTheLevels(t *testing.T) {
	const load, depth = 0.95, 150
	cost := Cost{Weights: make([]float64, depth-1), Rest: 1}
	want := math.Pow(load, depth) / (1 - load)
	lower, upper := bracket(t, choices(3, 1, false, 0, load), cost, Settings{Work: 0.05 * defaultWork})
	if !(lower <= want && want <= upper && upper < load/(1-load)) {
		t.Errorf("got [%g, %g], want %g inside", lower, upper, want)
	}
}

// The intervals come from the lower and the upper chain on large sets of shapes.
func TestAgainstTheChains(t *testing.T) {
	for _, c := range []struct {
		n, d                int
		replace             bool
		load, from, to, gap float64
	}{
		{2, 2, false, 0.9, 5.474912, 5.474913, 1},
		{6, 2, false, 0.5, 1.30151, 1.301511, 0.01},
		{6, 2, false, 0.99, 18.788095, 18.79221, 20},
		{10, 2, false, 0.9, 2.982217, 2.985135, 0.25},
		{10, 2, true, 0.9, 3.112601, 3.117871, 0.25},
		{16, 2, false, 0.7, 1.651558, 1.652028, 0.001},
		{20, 20, false, 0.9, 1.463645, 1.463987, 0.25},
		{50, 50, false, 0.9, 1.172178, 1.17307, 0.05},
	} {
		t.Run(fmt.Sprint(c.n, c.d, c.load), func(t *testing.T) {
			lower, upper := bracket(t, choices(c.n, c.d, c.replace, 0, c.load), jobs, Settings{Work: 0.08 * defaultWork})
			holds(t, lower/c.load, upper/c.load, c.from, c.to, c.gap)
		})
	}
}

// Gast, Bortolussi and Tribastone, Size Expansions of Mean Field Approximation, give
// 1.8672 jobs for N=100, d=3, ρ=0.9 with replacement, by expansion and by simulation.
func TestAgainstThePublishedExpansion(t *testing.T) {
	lower, upper := bracket(t, choices(100, 3, true, 0, 0.9), jobs, Settings{Work: 0.2 * defaultWork})
	holds(t, lower, upper, 1.8671, 1.8673, 0.002)
}

func TestLargePoolsBeatJensen(t *testing.T) {
	for _, n := range []int{100, 800} {
		sys := choices(n, 2, false, 0, 0.9)
		lower, upper := bracket(t, sys, jobs, Settings{Work: 0.2 * defaultWork})
		if floor := jensen(sys); !(floor < lower && lower <= upper && upper < 1.005*lower) {
			t.Errorf("N=%d: got [%g, %g], want within 0.5 %% and above %g", n, lower, upper, floor)
		}
	}
}

// A steep F under heavy load leaves the tail's constraints almost no room.
func TestManyChoicesUnderHeavyLoad(t *testing.T) {
	sys := choices(400, 30, false, 0, 0.98)
	lower, upper := bracket(t, sys, jobs, Settings{Work: 0.15 * defaultWork})
	if floor := jensen(sys); !(floor < lower && lower <= upper && upper < 1.2*lower) {
		t.Errorf("got [%g, %g], want within 20 %% and above %g", lower, upper, floor)
	}
}

// E Q_1 = ρN whatever the routing.
func TestExtremeLoads(t *testing.T) {
	for _, load := range []float64{1e-300, 1e-9, 0.01, 0.9999} {
		for _, d := range []int{1, 2, 40} {
			sys := choices(40, d, false, 0, load)
			lower, upper := bracket(t, sys, Cost{Weights: []float64{1}}, Settings{Work: 0.02 * defaultWork})
			if !(lower <= load && load <= upper) {
				t.Errorf("d=%d: got [%g, %g] for busy servers, want %g inside", d, lower, upper, load)
			}
		}
	}
}

// endsAfter is a context that ends once it has been asked a number of times.
type endsAfter struct {
	context.Context
	left *int
}

func (c endsAfter) Err() error {
	if *c.left--; *c.left < 0 {
		return context.Canceled
	}
	return nil
}

func TestStoppedEarly(t *testing.T) {
	sys := choices(4, 2, false, 0, 0.5)
	want := jobs.of(bruteForce(sys, 20))
	for _, calls := range []int{0, 1, 2, 4, 8, 16} {
		for _, sign := range signs {
			left := calls
			got, _ := bound(endsAfter{t.Context(), &left}, sys, jobs, sign, Settings{Work: 0.05 * defaultWork})
			if !(sign*got >= sign*want) || calls > 1 && math.IsInf(got, 0) {
				t.Errorf("after %d calls, sign %g: got %g, but the truth is %g", calls, sign, got, want)
			}
		}
	}
}

func TestWorkersAndBuffersAgainstBruteForce(t *testing.T) {
	for _, sys := range []System{
		choices(3, 2, false, 0, 0.6).with(3, 0), choices(3, 3, true, 0.2, 0.5).with(8, 0),
		choices(4, 2, true, 0, 0.7).with(2, 2), choices(4, 3, false, 0, 1.3).with(2, 5), choices(4, 2, false, 0, 0.9).with(1, 1),
	} {
		want := jobs.of(bruteForce(sys, cmp.Or(sys.Buffer, 30)))
		lower, upper := bracket(t, sys, jobs, Settings{Work: 0.05 * defaultWork})
		holds(t, lower, upper, want-1e-9, want+1e-9, 0.05)
	}
}

func TestTinyBudgetStillSolves(t *testing.T) {
	lower, upper := bracket(t, choices(90, 2, false, 0, 0.9), jobs, Settings{Work: 1e-9 * defaultWork})
	holds(t, lower, upper, 0, math.Inf(1), 0.02)
}

func TestToleranceEndsAnUnlimitedBudget(t *testing.T) {
	_, work := bound(t.Context(), choices(12, 2, false, 0, 0.5), jobs, 1, Settings{Work: math.Inf(1), Tolerance: 0.005})
	if work > 2*defaultWork {
		t.Errorf("used %g", work)
	}
}

func TestConcurrentCallsAgree(t *testing.T) {
	sys := choices(30, 3, false, 0, 0.8)
	var results [3]float64
	var group sync.WaitGroup
	for i := range results {
		group.Go(func() { results[i], _ = bound(t.Context(), sys, jobs, 1, Settings{Work: 0.03 * defaultWork}) })
	}
	group.Wait()
	if math.IsInf(results[0], 0) || results[1] != results[0] || results[2] != results[0] {
		t.Errorf("got %v", results)
	}
}
