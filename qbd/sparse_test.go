package qbd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func jumpsOf(m model) Chain {
	jumps, _, _ := validate(m.chain(), Settings{RowSumTolerance: DefaultRowSumTolerance})
	return jumps
}

// iterate is Solve with the iterative solver alone.
func iterate(m model) (*Result, error) {
	s, _ := (&Settings{Method: Sparse}).withDefaults()
	jumps := jumpsOf(m)
	if err := checkClasses(jumps); err != nil {
		return nil, err
	}
	res, err := solveIteratively(background, jumps, s)
	if err != nil {
		return nil, err
	}
	return res, res.finish(jumps)
}

// agreesWithDense reports whether Sparse and the iteration alone both gave an answer
// or a verdict. Each must be that of the dense method.
func agreesWithDense(t *testing.T, m model) bool {
	t.Helper()
	got, err := Solve(background, m.chain(), &Settings{Method: Sparse})
	agrees := isDenseAnswer(t, m, got, err)
	first := reflect.TypeOf(err)
	// Solve looks again at a chain that seems unstable or reducible; iterate does not.
	if got, err = iterate(m); reflect.TypeOf(err) != first && (errors.As(err, new(*UnstableError)) || errors.As(err, new(*ReducibleError))) {
		if _, err := solveByMethod(background, jumpsOf(m), Settings{Method: LogReduction, MaxMemory: DefaultMaxMemory}); err != nil {
			return agrees
		}
	}
	return isDenseAnswer(t, m, got, err) && agrees
}

func isDenseAnswer(t *testing.T, m model, got *Result, err error) bool {
	t.Helper()
	want, wantErr := Solve(background, m.chain(), &Settings{Method: CyclicReduction})
	if errors.As(err, new(*ConvergenceError)) {
		return false
	}
	if reflect.TypeOf(err) != reflect.TypeOf(wantErr) {
		t.Fatalf("%.200v: got %v, want %v", fmt.Sprint(m), err, wantErr)
	}
	if err != nil {
		return true
	}
	wantRelative(t, "mean", got.MeanLevel, want.MeanLevel, 1e-8)
	wantRelative(t, "third moment", got.Moment(3), want.Moment(3), 1e-7)
	wantRelative(t, "decay", got.DecayRate, want.DecayRate, 1e-8)
	wantRelative(t, "up", got.Up, want.Up, 1e-8)
	for _, l := range []int{0, 1, 5, 200} {
		if floats.Distance(got.Level(l), want.Level(l), 1) > 1e-9 {
			t.Errorf("level %d is %.3v, want %.3v", l, got.Level(l), want.Level(l))
		}
	}
	if got.G != nil || got.Method != Sparse || got.Residual > 1e-9 {
		t.Errorf("%v gives the residual %g", got.Method, got.Residual)
	}
	return true
}

func TestSparseSolvesOrdinaryChains(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, load := range []float64{1e-9, 0.5, 0.9999} {
		models := []model{mm1Model(load, 1), erlangServiceModel(load, 30), erlangServiceModel(load, 3).uniformised(8)}
		for _, orders := range []float64{0, 0, 0, 4, 4, 4} {
			models = append(models, randomModel(rng, 1+rng.IntN(10), 2+rng.IntN(10), orders, load))
		}
		for i, m := range models {
			if !agreesWithDense(t, m) {
				t.Errorf("load %v: model %d is not solved", load, i)
			}
		}
	}
}

func TestSparseOnThinChains(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	const chains = 600
	decided := 0
	for range chains {
		if agreesWithDense(t, thinModel(rng)) {
			decided++
		}
	}
	// The rest have a drift of exactly 0, which iteration cannot tell from a small one.
	if decided < chains*95/100 {
		t.Errorf("only %d of %d chains were decided", decided, chains)
	}
}

// On stiff chains the iteration creeps, and its steps look like convergence.
func TestSparseFailsRatherThanErrs(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 20 {
		agreesWithDense(t, randomModel(rng, 3, 2+rng.IntN(6), 12, 0.5))
	}
	for _, slow := range []float64{1e-2, 1e-4, 1e-8, 1e-18} {
		for _, peak := range []float64{0.8, 1.5} {
			agreesWithDense(t, environmentModel(slow, peak))
		}
	}
	flip := table{{0, 1}, {1, 0}}
	parity := model{scaledTable(flip, 0), flip, scaledTable(flip, 2), flip, scaledTable(flip, 0), scaledTable(flip, 2)}
	if _, err := Solve(background, parity.balanced().chain(), &Settings{Method: Sparse}); err == nil || !strings.Contains(err.Error(), "reducible") {
		t.Errorf("parity: got %v", err)
	}
}

// bandedModel has rates that depend on the phase by a few random rules, which may pull
// it to one end, trap it, or make it cycle.
func bandedModel(rng *rand.Rand, n int) model {
	block := func(rows, cols int, scale float64) table {
		t := fillTable(rows, cols, func(_, _ int) float64 { return 0 })
		for range 1 + rng.IntN(2) {
			step, rate, slope, wraps := rng.IntN(5)-2, scale*math.Exp(rng.NormFloat64()), rng.Float64()*float64(rng.IntN(2)), rng.IntN(6) == 0
			for i := range t {
				j := i + step
				if wraps {
					j = (j + 2*cols) % cols
				}
				t[i][min(max(j, 0), cols-1)] += rate * (1 - slope*float64(i)/float64(rows))
			}
		}
		return t
	}
	down := block(n, n, 4)
	return model{block(n, n, 1), block(n, n, 1), down, block(n, n, 1), block(n, n, math.Pow(10, float64(rng.IntN(5)-3))), down}.balanced()
}

func TestEliminationOnBandedChains(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 25 {
		m := bandedModel(rng, 64+rng.IntN(40))
		if got, err := Solve(background, m.chain(), &Settings{Method: Sparse}); !isDenseAnswer(t, m, got, err) {
			t.Errorf("chain %d: %v", trial, err)
		}
	}
}

// This chain has two parts, and moves between them at rates near 1e-37, by way of high
// levels. Its lowest levels alone put all the mass in the wrong part.
func TestEliminationIsNotFooledByATrap(t *testing.T) {
	rng := rand.New(rand.NewPCG(334, 99))
	m := bandedModel(rng, 64+rng.IntN(200))
	got, err := Solve(background, m.chain(), &Settings{Method: Sparse})
	isDenseAnswer(t, m, got, err)
	wantRelative(t, "mean", solveModel(t, m, Settings{}).MeanLevel, 0.33243577588786732, 1e-12)
}

func TestAutoChoosesByTheEntries(t *testing.T) {
	const n = smallBlock + 1
	full := fillTable(n, n, func(i, j int) float64 { return float64(1 + i*j%7) })
	for want, m := range map[Method]model{
		Sparse:          erlangServiceModel(0.5, n),
		CyclicReduction: model{scaledTable(full, 1), full, scaledTable(full, 2), full, scaledTable(full, 1), scaledTable(full, 2)}.balanced(),
	} {
		if res := solveModel(t, m, Settings{}); res.Method != want {
			t.Errorf("got %v, want %v", res.Method, want)
		}
	}
}

func TestSparseSolvesAStiffChain(t *testing.T) {
	res := solveModel(t, environmentModel(1e-18, 0.8), Settings{Method: Sparse})
	wantRelative(t, "mean", res.MeanLevel, (0.1/0.9+0.8/0.2)/2, 1e-12)
}

func TestSparseLimits(t *testing.T) {
	chain := erlangServiceModel(0.5, 50).chain()
	if _, err := Solve(background, chain, &Settings{Method: Sparse, MaxMemory: 1000}); !errors.As(err, new(*SizeError)) {
		t.Errorf("memory: got %v", err)
	}
	ctx, cancel := context.WithCancel(background)
	cancel()
	if _, err := Solve(ctx, chain, &Settings{Method: Sparse}); !errors.Is(err, context.Canceled) {
		t.Errorf("context: got %v", err)
	}
}
