package qbd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestMM1AtEveryLoadAndScale(t *testing.T) {
	for _, s := range withAndShift {
		for _, load := range []float64{1e-100, 1e-9, 0.5, 0.9999, 1 - 1e-9} {
			for _, scale := range []float64{1, 0x1p-600, 0x1p1020} {
				res := solveModel(t, mm1Model(load*scale, scale), s)
				tolerance := 1e-14 / (1 - load)
				wantRelative(t, "p0", res.Boundary[0], 1-load, tolerance)
				wantRelative(t, "mean", res.MeanLevel, load/(1-load), tolerance)
				wantRelative(t, "second moment", res.Moment(2), load*(1+load)/(1-load)/(1-load), 2*tolerance)
				wantRelative(t, "decay", res.DecayRate, load, 1e-14)
				wantRelative(t, "P(level ≥ 3)", res.TailProbability(3), load*load*load, 1e-14)
				wantRelative(t, "U", res.U.At(0, 0), -scale, 1e-15)
				wantRelative(t, "drift", res.Drift(), (load-1)*scale, 1e-15)
				wantRelative(t, "far level", res.Level(1000)[0], (1-load)*math.Pow(load, 1000), 1e3*tolerance)
				if res.Residual > 1e-15 {
					t.Errorf("%+v, load %v: residual %g", s, load, res.Residual)
				}
			}
		}
	}
}

func TestPollaczekKhinchine(t *testing.T) {
	for _, s := range reductions {
		for _, load := range []float64{1e-9, 0.3, 0.9999} {
			for _, k := range []int{2, 7, 40} {
				res := solveModel(t, erlangServiceModel(load, k), s)
				wantRelative(t, "p0", res.Boundary[0], 1-load, 1e-14/(1-load))
				wantRelative(t, "mean", res.MeanLevel, load+load*load*(1+1/float64(k))/2/(1-load), 1e-14/(1-load))
				// The decay rate η solves 1/η = B*(λ − λ/η).
				eta := res.DecayRate
				wantRelative(t, "root", load/eta+float64(k)*math.Pow(eta, 1/float64(k)), load+float64(k), 1e-14)
			}
		}
	}
}

func TestAgainstTruncatedChain(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 10 {
		m := randomModel(rng, 1+rng.IntN(6), 1+rng.IntN(5), 0, 0.1+0.4*rng.Float64())
		want := solveTruncated(t, m, 70)
		for _, s := range withAndShift {
			res := solveModel(t, m, s)
			probabilities, tail := res.LevelProbabilities(8), 1.0
			for l, p := range probabilities {
				if !floats.EqualApprox(res.Level(l), want[l], 1e-12) || math.Abs(p-floats.Sum(want[l])) > 1e-12 ||
					math.Abs(res.TailProbability(l)-tail) > 1e-12 {
					t.Errorf("%+v: level %d is %v, want %v", s, l, res.Level(l), want[l])
				}
				tail -= p
			}
			for k := range 3 {
				moment := 0.0
				for l, p := range want {
					moment += math.Pow(float64(l), float64(k)) * floats.Sum(p)
				}
				wantRelative(t, "moment", res.Moment(k), moment, 1e-9)
			}
			var eigen mat.Eigen
			eigen.Factorize(res.R, mat.EigenNone)
			radius := 0.0
			for _, v := range eigen.Values(nil) {
				radius = max(radius, cmplx.Abs(v))
			}
			wantRelative(t, "decay", res.DecayRate, radius, 1e-13)
		}
	}
}

// The last bit of a rate moves the sums over levels by 1e-16/(1 − Up/Down). They are
// right all the same for the rates as given, since the drift is.
func TestAgainstWideArithmetic(t *testing.T) {
	for _, c := range []struct{ orders, ratio float64 }{
		{0, 1e-9}, {0, 0.5}, {0, 1 - 1e-6}, {0, 1 - 1e-12}, {12, 1e-9}, {12, 0.5}, {12, 1 - 1e-6}, {24, 1 - 1e-6},
	} {
		rng := rand.New(rand.NewPCG(3, 4))
		var matrices, sums, shifted float64
		var steps, shiftedSteps int
		for range 8 {
			m := randomModel(rng, 1+rng.IntN(6), 2+rng.IntN(5), c.orders, c.ratio)
			want := solveExactly(t, m)
			for _, s := range reductions {
				res := solveModel(t, m, s)
				matrices = max(matrices, worstEntry(res.R, want.r), worstEntry(res.G, want.g))
				sums = max(sums, worstEntry(rowVector(res.Boundary), want.boundary),
					worstEntry(rowVector(res.PhaseSum), want.phaseSum), worstEntry(rowVector(res.PhaseLevelSum), want.phaseLevelSum))
				steps = max(steps, res.Iterations)
				if res.Residual > 2e-15 {
					t.Errorf("%+v: residuals %+v", c, res.Residuals)
				}
				if s.Shift = true; c.orders <= 12 {
					res = solveModel(t, m, s)
					var off mat.Dense
					off.Sub(res.G, want.g)
					shifted = max(shifted, mat.Norm(&off, math.Inf(1)))
					shiftedSteps = max(shiftedSteps, res.Iterations)
				}
			}
		}
		t.Logf("%+v: G and R %.1e, sums %.1e, %d steps; shifted G %.1e, %d steps", c, matrices, sums, steps, shifted, shiftedSteps)
		if !(matrices <= 1e-14 && sums <= min(1e-13, 1e-14/(1-c.ratio)) && shifted <= 1e-12) {
			t.Errorf("%+v: errors are too large", c)
		}
		if max(steps, shiftedSteps) > 8 {
			t.Errorf("%+v: the steps grow as the drift falls", c)
		}
	}
}

// These blocks are large enough for the blocked kernels, and have rows and columns of zeros.
func TestStructureAgainstWideArithmetic(t *testing.T) {
	const n = 20
	m := randomModel(rand.New(rand.NewPCG(5, 6)), n, n, 4, 0.3)
	m.a0 = fillTable(n, n, func(i, j int) float64 { return m.a0[i][j] * float64(i%2) })
	for name, down := range map[string]table{
		"few columns": fillTable(n, n, func(i, j int) float64 { return 3 * m.a2[i][j] * float64(j%3/2) }),
		"rank one":    fillTable(n, n, func(i, j int) float64 { return floats.Sum(m.a2[i]) * float64(1+j) / 150 }),
	} {
		m.a2, m.r10 = down, down
		want := solveExactly(t, m.balanced())
		for _, s := range reductions {
			res := solveModel(t, m, s)
			off := max(worstEntry(res.G, want.g), worstEntry(res.R, want.r), worstEntry(rowVector(res.PhaseLevelSum), want.phaseLevelSum))
			if !(off < 3e-15) || name == "rank one" && res.Iterations > 0 {
				t.Errorf("%s, %v: off by %g in %d steps", name, s.Method, off, res.Iterations)
			}
		}
	}
}

// Only after 20 steps up in a row can a step down lead to the last phase.
func TestARarePathKeepsItsEntry(t *testing.T) {
	const n, load = 22, 1e-9
	is := func(yes bool) float64 { return map[bool]float64{true: 1}[yes] }
	up := fillTable(n, n, func(i, j int) float64 { return load * is(j == i+1 && j < n-1) })
	down := fillTable(n, n, func(i, j int) float64 { return is(i < n-2 && j == 0 || i >= n-2 && j == n-1) })
	for _, s := range reductions {
		f, err := fundamentalOf(model{scaledTable(up, 0), up, down, up, scaledTable(up, 0), down}.balanced(), s)
		if err != nil {
			t.Fatal(err)
		}
		wantRelative(t, "G", f.G.At(0, n-1), math.Pow(load, n-2), 1e-6)
	}
}

// Overload lasts for 10¹² services on average, so 1 − DecayRate is about 1e-12
// although the drift is far from 0.
func TestSlowEnvironment(t *testing.T) {
	m := environmentModel(1e-12, 1.5)
	want := solveExactly(t, m)
	for _, s := range reductions {
		res := solveModel(t, m, s)
		if off := max(worstEntry(res.R, want.r), worstEntry(rowVector(res.PhaseLevelSum), want.phaseLevelSum)); !(off <= 1e-13) {
			t.Errorf("%+v: off by %g", s, off)
		}
		// The shift would keep four digits here.
		s.Shift = true
		if _, err := Solve(background, m.chain(), &s); !errors.As(err, new(*ConvergenceError)) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func TestDiscreteTime(t *testing.T) {
	m := randomModel(rand.New(rand.NewPCG(5, 6)), 2, 4, 0, 0.8)
	discrete := m.uniformised(16)
	for _, s := range withAndShift {
		want, res := solveModel(t, m, s), solveModel(t, discrete, s)
		if want.Time != Continuous || res.Time != Discrete {
			t.Errorf("times are %v and %v", want.Time, res.Time)
		}
		wantRelative(t, "mean", res.MeanLevel, want.MeanLevel, 1e-13)
		for _, c := range []struct {
			m   model
			res *Result
		}{{m, want}, {discrete, res}} {
			var u mat.Dense
			u.Mul(denseOf(c.m.a0), c.res.G)
			if u.Add(&u, denseOf(c.m.a1)); !mat.EqualApprox(&u, c.res.U, 1e-14) {
				t.Errorf("%v: U is not A1 + A0·G", c.res.Time)
			}
		}
	}
	// A walk that never stays put has period 2, and here a diagonal of −1e-17.
	walk := model{table{{0}}, table{{1}}, table{{0.75}}, table{{0.25}}, table{{-1e-17}}, table{{0.75}}}
	wantRelative(t, "p0", solveModel(t, walk, Settings{}).Boundary[0], 1.0/3, 1e-15)
}

func TestTransientStates(t *testing.T) {
	// The second phase is never reached, and would decay more slowly than the first.
	unreachable := model{
		table{{0, 0}, {1, 0}}, table{{1, 0}, {0, 1}}, table{{2, 0}, {0, 1.1}},
		table{{1, 0}, {0, 1}}, table{{0, 0}, {0, 0}}, table{{2, 0}, {0, 1.1}},
	}.balanced()
	for _, s := range withAndShift {
		res := solveModel(t, unreachable, s)
		wantRelative(t, "mean", res.MeanLevel, 1, 1e-14)
		wantRelative(t, "decay", res.DecayRate, 0.5, 1e-14)
		wantRelative(t, "worst ratio", res.Up/res.Down, 1/1.1, 1e-15)
		if res.Boundary[1] != 0 || res.PhaseSum[1] != 0 {
			t.Errorf("%+v: a transient phase has mass", s)
		}
	}
	// A server that needs setting up after each idle spell adds λ/θ to the mean.
	for _, s := range reductions {
		for _, setup := range []float64{3, 1e-12} {
			m := model{table{{0}}, table{{1, 0}}, table{{0}, {2}}, table{{1, 0}, {0, 1}}, table{{0, setup}, {0, 0}}, table{{0, 0}, {0, 2}}}
			wantRelative(t, "mean", solveModel(t, m.balanced(), s).MeanLevel, 1+1/setup, 1e-13)
		}
	}
	// With no way up, only the boundary has mass.
	res := solveModel(t, mm1Model(0, 1), Settings{})
	if res.Boundary[0] != 1 || res.MeanLevel != 0 || res.DecayRate != 0 || res.Moment(MaxMoment) != 0 {
		t.Errorf("no arrivals: %+v", res)
	}
}

// Each boundary state is 1e-9 times as likely as the next, so most underflow.
func TestBoundaryBeyondTheRangeOfFloat64(t *testing.T) {
	const n, load = 60, 1e-9
	m := mm1Model(load, 1)
	m.r00 = fillTable(n, n, func(i, j int) float64 { return map[int]float64{1: 1, -1: load}[j-i] })
	m.r01 = fillTable(n, 1, func(i, _ int) float64 { return map[int]float64{0: load}[i] })
	m.r10 = fillTable(1, n, func(_, j int) float64 { return map[int]float64{0: 1}[j] })
	res := solveModel(t, m.balanced(), Settings{})
	for k := range 30 {
		wantRelative(t, "p", res.Boundary[n-1-k], (1-load)*math.Pow(load, float64(k)), 1e-13)
	}
}

func TestScalarShortcut(t *testing.T) {
	// In the E₂/M/1 queue R has rank one, so the shortcut is exact.
	arrive, serve := table{{0, 0}, {1.6, 0}}, table{{1, 0}, {0, 1}}
	rankOne := model{table{{0, 1.6}, {0, 0}}, arrive, serve, arrive, table{{0, 1.6}, {0, 0}}, serve}.balanced()
	exact := solveModel(t, rankOne, Settings{})
	res := solveModel(t, rankOne, Settings{Method: ScalarShortcut, Decay: exact.DecayRate})
	wantRelative(t, "mean", res.MeanLevel, 0.8/(1-exact.DecayRate), 1e-13)
	wantRelative(t, "third moment", res.Moment(3), exact.Moment(3), 1e-12)
	wantRelative(t, "tail", res.TailProbability(1), 0.8, 1e-13)
	if !res.Estimate || exact.Estimate || res.R != nil {
		t.Error("only the shortcut is an estimate, and it has no R")
	}

	// Elsewhere it is off, as its residual shows, but less so with more levels.
	m := erlangServiceModel(0.7, 3)
	exact = solveModel(t, m, Settings{})
	short := solveModel(t, m, Settings{Method: ScalarShortcut, Decay: exact.DecayRate, ShortcutLevels: 1})
	long := solveModel(t, m, Settings{Method: ScalarShortcut, Decay: exact.DecayRate, ShortcutLevels: 30})
	if short.Residual < 1e-3 || math.Abs(short.MeanLevel/exact.MeanLevel-1) < 1e-4 {
		t.Errorf("one level gives %v with residual %g", short.MeanLevel, short.Residual)
	}
	wantRelative(t, "mean", long.MeanLevel, exact.MeanLevel, 1e-12)
}

func TestEntriesInAnyOrder(t *testing.T) {
	m := randomModel(rand.New(rand.NewPCG(7, 8)), 2, 3, 0, 0.8)
	build := func() Chain {
		return Chain{scrambled(m.r00), scrambled(m.r01), scrambled(m.r10), scrambled(m.a0), scrambled(m.a1), scrambled(m.a2)}
	}
	chain := build()
	res, err := Solve(background, chain, nil)
	if err != nil || res.MeanLevel != solveModel(t, m, Settings{}).MeanLevel {
		t.Errorf("got %+v, %v", res, err)
	}
	if !reflect.DeepEqual(chain, build()) {
		t.Error("Solve changed the chain")
	}
}

func TestDenseStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(background)
	cancel()
	for _, s := range append(withAndShift, Settings{Method: ScalarShortcut, Decay: 0.5}) {
		if _, err := Solve(ctx, erlangServiceModel(0.5, 5).chain(), &s); !errors.Is(err, context.Canceled) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

func BenchmarkReductions(b *testing.B) {
	for _, size := range []int{100, 300, 1000} {
		rng := rand.New(rand.NewPCG(9, 10))
		full := func(scale float64) table {
			return fillTable(size, size, func(_, _ int) float64 { return scale * rng.Float64() })
		}
		up, down := full(0.8), full(1)
		chain := model{full(1), up, down, up, full(1), down}.balanced().chain()
		for _, s := range withAndShift {
			b.Run(fmt.Sprintf("m=%d/%v/shift=%v", size, s.Method, s.Shift), func(b *testing.B) {
				for b.Loop() {
					res, err := Solve(background, chain, &s)
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(float64(res.Iterations), "steps")
				}
			})
		}
	}
}
