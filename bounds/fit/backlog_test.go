package fit

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"github.com/sqdbounds/sqdbounds/bounds"
)

func pool(servers int, load float64, buffer int) bounds.System {
	return bounds.System{Servers: servers, Load: load, Buffer: buffer}
}

func TestBacklogOfKnownQueues(t *testing.T) {
	// In G/M/1 an arrival finds at least n jobs with the probability σⁿ.
	for _, a := range []bounds.Arrivals{{}, must(bounds.ErlangArrivals(3)), must(bounds.HyperexponentialArrivals(50))} {
		sigma, _ := a.Sigma(0.9)
		b, ok := newQueue(pool(1, 0.9, 0)).solve(processOf(a))
		if !ok || !scalar.EqualWithinRel(b[0], sigma/(1-sigma), 1e-7) || math.Abs(b[4]-math.Log(0.01)/math.Log(sigma)) > 0.05 {
			t.Errorf("σ = %v: got %v", sigma, b)
		}
	}
	// M/M/4 at the load 3/4 waits with the probability 27/53, by Erlang's C formula.
	if b, _ := newQueue(pool(4, 0.75, 0)).solve(processOf(bounds.Arrivals{})); !scalar.EqualWithinRel(b[0], 3+3*27.0/53, 1e-7) {
		t.Errorf("M/M/4: got %v", b)
	}
	// M/M/2/2 at two erlangs loses 2/5, by Erlang's B formula.
	if b, _ := newQueue(pool(2, 1, 1)).solve(processOf(bounds.Arrivals{})); !scalar.EqualWithinRel(b[lost]*smallLoss, 0.4, 1e-12) {
		t.Errorf("M/M/2/2: got %v", b)
	}
}

func TestReplayAgreesWithTheSolution(t *testing.T) {
	a := must(bounds.ModulatedArrivals(1, 4, 0.02, 0.1))
	gaps := sampled(rand.New(rand.NewPCG(1, 2)), a, 3_000_000)
	for _, q := range []queue{newQueue(pool(1, 0.5, 0)), newQueue(pool(8, 0.6, 0)), newQueue(pool(200, 0.7, 0)), newQueue(pool(3, 1.2, 5))} {
		if b, ok := q.solve(processOf(a)); !ok || floats.Norm(b.errors(q.replay(gaps)), 2) > 0.03 {
			t.Errorf("%+v: solved %v, replayed %v", q, b, q.replay(gaps))
		}
	}
}

// layered draws arrivals whose rate is the product of three switches, each 20
// times as slow as the one before. No candidate has this form.
func layered(n int) []float64 {
	rng := rand.New(rand.NewPCG(7, 8))
	var on [3]bool
	return traceOf(n, func(int) float64 {
		rate, flip := 1.0, 0.1
		for i := range on {
			if rng.Float64() < flip {
				on[i] = !on[i]
			}
			if flip /= 20; on[i] {
				rate *= 3
			}
		}
		return rng.ExpFloat64() / rate
	})
}

// meanWait is Lindley's recursion for one server, which shares nothing with the fit.
func meanWait(gaps []float64, load float64, passes int) float64 {
	rng, service := rand.New(rand.NewPCG(9, 9)), load*floats.Sum(gaps)/float64(len(gaps))
	wait, sum := 0.0, 0.0
	for range passes {
		for _, gap := range gaps {
			wait = max(0, wait+rng.ExpFloat64()-gap/service)
			sum += wait
		}
	}
	return sum / float64(passes*len(gaps))
}

func TestFitFollowsTheQueueAtEachLoad(t *testing.T) {
	gaps := layered(100_000)
	moments, _ := Moments(gaps)
	worst := 0.0
	for _, load := range []float64{0.2, 0.4, 0.6} {
		r, err := Arrivals(gaps, pool(1, load, 0))
		if err != nil {
			t.Fatal(err)
		}
		miss := func(a bounds.Arrivals) float64 {
			return math.Abs(math.Log(meanWait(sampled(rand.New(rand.NewPCG(3, 3)), a, 2_000_000), load, 1) / meanWait(gaps, load, 4)))
		}
		if got := miss(r.Arrivals); got > 0.2 || r.Arrivals.Phases() > maxLevels {
			t.Errorf("at the load %v, %d phases miss the wait by %.2f", load, r.Arrivals.Phases(), got)
		}
		worst = max(worst, miss(moments.Arrivals))
	}
	if worst < math.Log(1.5) {
		t.Errorf("the moments miss by only %.2f, so this trace shows nothing", worst)
	}
}

func TestPoissonTrafficGetsOnePhase(t *testing.T) {
	passed := 0
	for seed := range uint64(10) {
		r, err := Arrivals(sampled(rand.New(rand.NewPCG(seed, 1)), bounds.Arrivals{}, 3000), pool(4, 0.85, 0))
		if err != nil {
			t.Fatal(err)
		}
		if r.Arrivals.IsPoisson() {
			passed++
		}
	}
	if passed < 8 {
		t.Errorf("%d of 10 passed for Poisson", passed)
	}
}

func TestAnyPoolHasAFit(t *testing.T) {
	gaps := layered(500)
	for _, p := range []bounds.System{pool(1, 1e-300, 0), pool(2, 1-1e-15, 0), pool(3, 1e9, 1000), pool(math.MaxInt, 0.5, 0)} {
		if r, err := Arrivals(gaps, p); err != nil || !(r.Fitted.Dispersion > 0) {
			t.Errorf("%+v: got %+v, %v", p, r, err)
		}
	}
	for _, p := range []bounds.System{pool(0, 0.5, 0), pool(1, 0, 0), pool(1, 1, 0), pool(2, math.NaN(), 3), pool(1, 0.5, -1)} {
		if _, err := Arrivals(gaps, p); !errors.As(err, new(*bounds.InputError)) {
			t.Errorf("%+v: got %v", p, err)
		}
	}
}
