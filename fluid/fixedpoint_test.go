package fluid

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"
)

// near fails unless got is within a relative tolerance of want.
func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func describe(m Model) string { return fmt.Sprintf("%T%v", m, m) }

func rest(t *testing.T, m Model) *Equilibrium {
	t.Helper()
	e, err := m.FixedPoint()
	if err != nil {
		t.Fatalf("%s: %v", describe(m), err)
	}
	return e
}

// examples has every model, and every branch of one.
var examples = []Model{
	Supermarket{2, 0.8, 0}, Supermarket{1, 0.5, 0}, Supermarket{3, 0.8, 0.5},
	Erlang{2, 0.8, 3, true}, Erlang{3, 0.8, 3, false}, Buffer{2, 0.9, 4}, Buffer{2, 1, 5}, Buffer{3, 1.5, 4},
	Cluster{2, 0.8, 0.2, 2, 0, halfSlow, nil}, Cluster{3, 1.2, 0, 2, 5, halfSlow, nil},
	Closed{2, 2.5}, Closed{1, 1}, Threshold{0.7, 1, false}, Threshold{0.8, 2, true},
	DLeft{2, 0.8, nil}, DLeft{3, 0.7, []float64{1, 2, 3}}, EdgeOrientation{},
	RoundRobin{0.6}, JSQ{0.8}, JIQ{0.8}, Pools{2, 3.5, 4}, Pools{2, 2.5, 0}, Pools{0, 2.5, 4}, Pools{0, 5, 3},
	Dispatchers{Load: 0.7, Shares: []float64{7, 2, 1}},
	Dispatchers{Load: 0.7, Shares: []float64{7, 2, 1}, TokenShares: []float64{2, 1, 1}, ExchangeRate: 0.5},
	Dispatchers{Load: 0.7, Shares: []float64{7, 2, 1}, Blocking: true},
	Dispatchers{Load: 1.2, Shares: []float64{7, 2, 1}, Blocking: true, ExchangeRate: 2},
}

func TestSupermarketTailKeepsItsDigits(t *testing.T) {
	for _, d := range []int{2, 3, 50, 1_000_000} {
		for _, load := range []float64{1e-9, 0.5, 0.9999, 1 - 1e-12} {
			e := rest(t, Supermarket{Choices: d, Load: load})
			exact := func(k int) float64 {
				return math.Exp(math.Log(load) * (math.Pow(float64(d), float64(k)) - 1) / float64(d-1))
			}
			for k, s := range e.Tail {
				near(t, fmt.Sprint("d ", d, " load ", load, " level ", k), s, exact(k), 1e-11)
			}
			if next := exact(len(e.Tail)); next >= smallest {
				t.Errorf("d %d load %v: the tail stops before %v", d, load, next)
			}
		}
	}
}

func TestLongTailsAreSummedInFull(t *testing.T) {
	for _, m := range []Supermarket{{2, 0.9999, 0.9999}, {1000, 0.99995, 0.9999}, {2, 0.99, 0.8}, {1, 0.9999, 0}} {
		sum := 0.0
		for s := m.Load; s > 1e-18; s = m.Load * (m.RandomShare*s + (1-m.RandomShare)*power(s, m.Choices)) {
			sum += s
		}
		near(t, describe(m), rest(t, m).Jobs, sum, 1e-8)
	}
}

func TestModelsThatCoincide(t *testing.T) {
	const load = 0.85
	two := Supermarket{Choices: 2, Load: load}
	for _, pair := range [][2]Model{
		{Erlang{2, load, 1, true}, two}, {Erlang{2, load, 1, false}, two}, {Threshold{load, 0, true}, two},
		{Buffer{2, load, 500}, two}, {Closed{2, rest(t, two).Jobs}, two},
		{Threshold{load, 9000, false}, Supermarket{1, load, 0}}, {Supermarket{5, load, 1}, Supermarket{1, load, 0}},
		{Pools{3, load, 1}, Buffer{3, load, 1}},
	} {
		got, want := rest(t, pair[0]), rest(t, pair[1])
		near(t, describe(pair[0]), got.Delay, want.Delay, 1e-12)
		for k, s := range want.Tail {
			near(t, fmt.Sprint(describe(pair[0]), " level ", k), atLeast(got.Tail[1:], k), s, 1e-9)
		}
	}
}

func TestSingleQueueFormulas(t *testing.T) {
	for _, load := range []float64{1e-6, 0.3, 0.999} {
		near(t, "Pollaczek–Khinchine", rest(t, Erlang{1, load, 30, false}).Waiting, load*(1+1.0/30)/2/(1-load), 1e-9)
		near(t, "weak threshold 0", rest(t, Threshold{Load: load}).Delay, 1/(1-load*load), 1e-11)
		sigma := rest(t, RoundRobin{load}).WaitProbability
		near(t, "D/M/1 root", sigma, math.Exp(-(1-sigma)/load), 1e-13)
		near(t, "D/M/1 delay", rest(t, RoundRobin{load}).Delay, 1/(1-sigma), 1e-11)
	}
	near(t, "D/M/1 in heavy traffic", rest(t, RoundRobin{1 - 0x1p-50}).Delay, 0x1p49, 1e-12)
	near(t, "Pollaczek–Khinchine in heavy traffic", rest(t, Erlang{1, 1 - 0x1p-29, 30, false}).Waiting, (1+1.0/30)*0x1p28, 1e-6)
	for _, load := range []float64{0.01, 0.9, 3} {
		near(t, "M/M/1/40 loss", rest(t, Buffer{1, load, 40}).Loss, (1-load)*math.Pow(load, 40)/(1-math.Pow(load, 41)), 1e-11)
		erlangB := 1.0
		for k := 1.0; k <= 40; k++ {
			erlangB = 20 * load * erlangB / (k + 20*load*erlangB)
		}
		near(t, "Erlang B", rest(t, Pools{1, 20 * load, 40}).Loss, erlangB, 1e-10)
	}
	near(t, "M/M/1/999 loss at load 1", rest(t, Buffer{1, 1, 999}).Loss, 1e-3, 1e-10)
}

// At load 1, 1 − s_k doubles from the loss at each level, so the buffers are nearly full.
func TestCriticalBuffer(t *testing.T) {
	e := rest(t, Buffer{2, 1, 200})
	gap := 0.0
	for k := 1; k <= 198; k++ {
		gap = gap*(2-gap) + e.Loss
		if math.Abs(1-gap-e.Tail[k]) > 1e-10 {
			t.Errorf("level %d is %v, want %v", k, e.Tail[k], 1-gap)
		}
	}
	near(t, "loss", e.Loss, math.Pow(e.Tail[198], 8), 1e-9)
	if _, err := (Buffer{2, 1, 2000}).FixedPoint(); !errors.Is(err, ErrNoConvergence) {
		t.Errorf("a loss that underflows gave %v", err)
	}
}

// The fixed points come from recurrences of their own, so the drift checks them.
func TestEveryCoordinateIsAtRest(t *testing.T) {
	for _, m := range append([]Model{Erlang{2, 0.999, 30, false}, DLeft{4, 0.999, nil}, DLeft{2, 0.99, []float64{1, 19}}, DLeft{2, 1e-9, nil}}, examples...) {
		eq, x := m.equations(true), rest(t, m).state
		if eq.noise == nil {
			continue
		}
		dx := make([]float64, len(x))
		eq.drift(0, x, dx)
		for i := range x {
			if x[i] > 1e-200 && math.Abs(dx[i]) > 1e-10*x[i] {
				t.Errorf("%s: coordinate %d is %v and moves by %v", describe(m), i, x[i], dx[i])
			}
		}
	}
}

func TestDispatchersMatchTheSurvey(t *testing.T) {
	m := Dispatchers{Load: 0.9, Shares: []float64{0.6, 0.3, 0.1}}
	random := 1 - (1-0.9*0.9)/(1-0.9*2/3) // the two busiest run out of tokens
	near(t, "wait", rest(t, m).Waiting, random/(1-random), 1e-12)
	needed, _ := m.ExchangeRateNeeded()
	near(t, "exchange rate", needed, 0.9/0.1*(0.6*3-1), 1e-12)
	for _, m.Blocking = range []bool{false, true} {
		harm := func(m Dispatchers) float64 { return rest(t, m).Waiting + rest(t, m).Loss }
		enough, short, matched := m, m, m
		enough.ExchangeRate, short.ExchangeRate, matched.TokenShares = needed, 0.99*needed, []float64{6, 3, 1}
		if harm(enough) != 0 || harm(matched) != 0 || harm(short) < 1e-4 {
			t.Errorf("blocking %t: wait or loss %v, %v and %v", m.Blocking, harm(enough), harm(matched), harm(short))
		}
	}
	near(t, "loss", rest(t, m).Loss, 1-3*0.1, 1e-12)
	m.Load = 5
	near(t, "overload", rest(t, m).Loss, 1-1.0/5, 1e-12)
}

func TestPercentiles(t *testing.T) {
	for _, p := range []float64{1, 50, 99.9999} {
		for _, load := range []float64{1e-9, 0.9, 0.999999} {
			got, _ := rest(t, Supermarket{Choices: 1, Load: load}).Percentile(p)
			near(t, fmt.Sprint("M/M/1 at ", load, ", percentile ", p), got, -math.Log(1-p/100)/(1-load), 1e-8)
		}
	}
	// The area under the survival function is the mean, which comes from Little's law.
	for _, m := range examples {
		e := rest(t, m)
		if e.Delay == 0 {
			continue
		}
		mean := e.Delay
		if e.findPhases != nil {
			e, _ = e.findPhases()
		}
		const step = 0.02
		area := step / 2
		for x := step; x < 400; x += step {
			area += step * e.survival(x)
		}
		near(t, describe(m), area/e.phaseRate, mean, 1e-4)
	}
}

func TestBestThresholdIsTheLeastOfAll(t *testing.T) {
	for _, m := range []Threshold{{Load: 1e-9}, {Load: 0.5}, {Load: 0.9}, {Load: 0.9999}, {Load: 0.9, Strong: true}} {
		best, err := m.Best()
		if err != nil {
			t.Fatal(err)
		}
		for m.Threshold = range 40 {
			if rest(t, m).Waiting < rest(t, best).Waiting {
				t.Errorf("%v beats %v", m, best)
			}
		}
	}
}

func TestBestSharesBeatTheirNeighbours(t *testing.T) {
	best, err := DLeft{Choices: 3, Load: 0.8}.Best()
	if err != nil {
		t.Fatal(err)
	}
	for i := range 6 {
		other := DLeft{3, 0.8, resized(best.Shares, 3)}
		other.Shares[i/2] += 0.002 * float64(1-2*(i%2))
		if rest(t, other).Delay <= rest(t, best).Delay {
			t.Errorf("%v beats %v", other, best)
		}
	}
}

func TestFibonacciRate(t *testing.T) {
	near(t, "φ_1", FibonacciRate(1), 1, 0)
	near(t, "φ_2", FibonacciRate(2), math.Phi, 1e-15)
	near(t, "φ_3", FibonacciRate(3), (1+math.Cbrt(19+3*math.Sqrt(33))+math.Cbrt(19-3*math.Sqrt(33)))/3, 1e-15)
}

func TestExtremeParametersGiveTailsOrErrors(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 25 {
		load := []float64{5e-324, 1e-300, 1e-9, random.Float64(), random.Float64(), 0.9999, 1 - 1e-9, 1 - 0x1p-53}[random.IntN(8)]
		d, size := []int{1, 2, 3, 7, 1000, 1_000_000}[random.IntN(6)], 1+random.IntN(12)
		for _, m := range []Model{
			Supermarket{d, load, float64(size%2) * random.Float64()}, Erlang{d, load, size, size%2 == 0}, Buffer{d, load, size},
			Closed{d, load * float64(size)}, Threshold{load, size - 1, size%2 == 0}, DLeft{2 + size%3, load, nil}, RoundRobin{load},
			Pools{d, load * float64(size), size % 5}, Dispatchers{Load: load, Shares: []float64{1, float64(size)}, Blocking: size%2 == 0},
		} {
			e, err := m.FixedPoint()
			if errors.Is(err, ErrNoConvergence) && load > 0.9999 {
				continue
			}
			if err != nil || !(e.Delay >= 1 && e.Delay < math.Inf(1) && e.Loss >= 0 && e.Loss <= 1 && e.WaitProbability <= 1) {
				t.Fatalf("%s: %v, %+v", describe(m), err, e)
			}
			for k := 1; k < len(e.Tail); k++ {
				if !(e.Tail[k] >= 0 && e.Tail[k] <= e.Tail[k-1]) {
					t.Fatalf("%s: tail %v after %v", describe(m), e.Tail[k], e.Tail[k-1])
				}
			}
			if len(e.state) > 60 {
				continue // slow to expand
			}
			r, err := Refine(m, 1_000_000, size%2 == 0)
			if err != nil && !errors.Is(err, ErrNoExpansion) || err == nil && !(r.Delay() >= 1 && r.Loss >= 0 && r.Tail[len(r.Tail)-1] >= 0) {
				t.Fatalf("%s: refined %v, %+v", describe(m), err, r)
			}
		}
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	nan := math.NaN()
	for _, c := range []struct {
		field string
		model Model
	}{
		{"Choices", Supermarket{0, 0.5, 0}}, {"Load", Supermarket{2, 1, 0}}, {"RandomShare", Supermarket{2, 0.5, nan}},
		{"Stages", Erlang{2, 0.5, 0, false}}, {"Capacity", Buffer{2, 0.5, 0}}, {"Load", Buffer{2, math.Inf(1), 1}},
		{"Jobs", Closed{2, nan}}, {"Threshold", Threshold{0.5, -1, false}}, {"Choices", DLeft{1, 0.5, nil}},
		{"Shares", DLeft{2, 0.5, []float64{1, 1, 1}}}, {"Shares", DLeft{2, 0.5, []float64{-1, -1}}},
		{"Load", RoundRobin{nan}}, {"Load", JSQ{}}, {"Load", JIQ{2}}, {"ArrivalRate", Pools{}},
		{"len(Shares)", Dispatchers{Load: 0.5}}, {"TokenShares", Dispatchers{Load: 0.5, Shares: []float64{1}, TokenShares: []float64{0}}},
	} {
		_, err := c.model.FixedPoint()
		wantRefusal(t, err, c.field)
	}
}

func wantRefusal(t *testing.T, err error, field string) {
	t.Helper()
	if input := new(InputError); !errors.As(err, &input) || input.Field != field {
		t.Errorf("got %v, want a refusal of %s", err, field)
	}
}
