package qbd

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
)

func TestBlockErrors(t *testing.T) {
	for _, c := range []struct {
		spoil func(*model)
		fault Fault
		want  string
	}{
		{func(m *model) { m.a1[1][1]-- }, BadRowSum, "A1, A0 and A2, row 2: the row sums to -1, not 0"},
		{func(m *model) { m.a1[1][1] *= -1 }, BadRowSum, "A1, A0 and A2, row 2:"},
		{func(m *model) { m.r10[2][0] += 0.5 }, BadRowSum, "A1, A0 and R10, row 3: the row sums to 0.5"},
		{func(m *model) { m.r00[0][0] = 0 }, BadRowSum, "R00 and R01, row 1:"},
		{func(m *model) { m.a1[0][0], m.a1[1][1], m.a1[2][2] = 0, 0, 0 }, Negative, "R00, row 1, column 1"},
		{func(m *model) { m.a0[2][1] = -0.25 }, Negative, "A0, row 3, column 2: the rate -0.25 is negative"},
		{func(m *model) { m.a2[1][1] = -1 }, Negative, "A2, row 2, column 2"},
		{func(m *model) { m.r01[0][2] = math.NaN() }, NotFinite, "R01, row 1, column 3: the entry is NaN"},
		{func(m *model) { m.a1[0][0] = math.Inf(-1) }, NotFinite, "A1, row 1, column 1"},
		{func(m *model) { m.a0[0][0], m.a0[0][1] = 1e308, 1e308 }, NotFinite, "overflows"},
		{func(m *model) { m.a2 = m.a2[:2] }, BadShape, "A2: the block is 2×3; it must be 3×3"},
		{func(m *model) { m.a1 = m.a1[:2] }, BadShape, "A1: the block is 2×3"},
		{func(m *model) { m.r00 = nil }, BadShape, "R00: the block is 0×0"},
		{func(m *model) { m.a0, m.a2 = m.a2, m.a0 }, Swapped, "A0 and A2, row 1: up and down are swapped"},
		{func(m *model) { m.r01, m.r10 = m.r10, m.r01 }, Swapped, "R01 and R10: up and down are swapped"},
		{func(m *model) { m.a0, m.a2, m.r01, m.r10 = m.a2, m.a0, m.r10, m.r01 }, Swapped, "A0, A2, R01 and R10"},
	} {
		m := erlangServiceModel(0.5, 3)
		c.spoil(&m)
		_, err := Solve(background, m.chain(), nil)
		if e, ok := errors.AsType[*BlockError](err); !ok || e.Fault != c.fault || !strings.Contains(e.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
	for _, b := range []*sparse.CSR{
		nil,
		sparse.NewCSR(1, 1, nil, nil, nil),
		sparse.NewCSR(1, 1, []int{0, 2}, []int{0}, []float64{1}),
		sparse.NewCSR(1, 1, []int{0, 1}, []int{1}, []float64{1}),
	} {
		chain := mm1Model(1, 2).chain()
		chain.A0 = b
		_, err := Solve(background, chain, nil)
		if e, ok := errors.AsType[*BlockError](err); !ok || e.Fault != BadShape || e.Blocks[0] != "A0" {
			t.Errorf("malformed block: got %v", err)
		}
	}
}

func TestRowSumTolerance(t *testing.T) {
	for _, scale := range []float64{1e-20, 1, 1e20} {
		m := mm1Model(scale, 2*scale)
		m.a1[0][0] *= 1 + 1e-6
		if _, err := Solve(background, m.chain(), nil); err == nil {
			t.Errorf("scale %g: a row that is off by 1e-6 passes", scale)
		}
		wantRelative(t, "mean", solveModel(t, m, Settings{RowSumTolerance: 1e-5}).MeanLevel, 1, 1e-15)
	}
}

func TestUnstable(t *testing.T) {
	for _, load := range []float64{1, 1 + 1e-9, 3} {
		for _, s := range append(withAndShift, Settings{Method: ScalarShortcut, Decay: 0.5}) {
			_, err := Solve(background, erlangServiceModel(load, 3).chain(), &s)
			if e, ok := errors.AsType[*UnstableError](err); !ok || math.Abs(e.Drift()-(load-1)) > 1e-15 {
				t.Errorf("load %v: got %v", load, err)
			}
		}
	}
	// The phase is drawn at the boundary and then kept, and the second is overloaded.
	m := model{table{{0}}, table{{1, 1e-3}}, table{{9}, {1}}, table{{1, 0}, {0, 2}}, table{{0, 0}, {0, 0}}, table{{9, 0}, {0, 1}}}
	_, err := Solve(background, m.balanced().chain(), nil)
	if e, ok := errors.AsType[*UnstableError](err); !ok || *e != (UnstableError{2, 1, 1}) {
		t.Errorf("got %v", err)
	}
}

func TestReducible(t *testing.T) {
	none := func() table { return table{{0, 0}, {0, 0}} }
	same, flip := table{{1, 0}, {0, 1}}, table{{0, 1}, {1, 0}}
	for name, c := range map[string]struct {
		m    model
		want ReducibleError
	}{
		"two queues": {model{none(), same, scaledTable(same, 2), same, none(), scaledTable(same, 2)}, ReducibleError{State{0, 0}, State{0, 1}}},
		"parity":     {model{none(), flip, scaledTable(flip, 2), flip, none(), scaledTable(flip, 2)}, ReducibleError{State{0, 0}, State{0, 1}}},
		"stuck phase": {
			model{table{{0}}, table{{1, 1}}, table{{2}, {0}}, table{{1, 0}, {0, 0}}, none(), table{{2, 0}, {0, 0}}},
			ReducibleError{State{1, 1}, State{2, 1}},
		},
	} {
		for _, s := range withAndShift {
			_, err := Solve(background, c.m.balanced().chain(), &s)
			if e, ok := errors.AsType[*ReducibleError](err); !ok || *e != c.want {
				t.Errorf("%s, %+v: got %v", name, s, err)
			}
		}
	}
}

// Thin random blocks give every mix of transient, periodic, reducible and
// unstable phases. Each chain is refused for a stated cause or solved rightly.
func TestThinRandomChains(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	solved := 0
	for range 1500 {
		m := thinModel(rng)
		res, err := Solve(background, m.chain(), &Settings{Method: LogReduction})
		for _, s := range withAndShift[1:] {
			other, otherErr := Solve(background, m.chain(), &s)
			if (err == nil) != (otherErr == nil) {
				t.Fatalf("%v, %+v: %v, but otherwise %v", m, s, otherErr, err)
			}
			if err == nil {
				wantRelative(t, "mean", other.MeanLevel, res.MeanLevel, 1e-11)
				wantRelative(t, "decay", other.DecayRate, res.DecayRate, 1e-11)
			}
		}
		switch err.(type) {
		case *UnstableError, *ReducibleError:
		case nil:
			if res.Residual > 1e-14 {
				t.Errorf("%v: residuals %+v", m, res.Residuals)
			}
			if res.DecayRate < 0.4 && solved < 150 {
				solved++
				// The oracle needs a way out of the phases that are never entered.
				for _, i := range res.Unentered {
					m.a2[i][i]++
					m.r10[i][floats.MaxIdx(res.Boundary)]++
				}
				if want := solveTruncated(t, m, 30); !floats.EqualApprox(res.Boundary, want[0], 1e-9) {
					t.Errorf("%v: boundary %v, want %v", m, res.Boundary, want[0])
				}
			}
		default:
			t.Errorf("%v: %v", m, err)
		}
	}
	if solved < 150 {
		t.Errorf("only %d chains were compared", solved)
	}
}

func TestSettingsAreChecked(t *testing.T) {
	chain := mm1Model(1, 2).chain()
	for field, s := range map[string]Settings{
		"Method": {Method: 99}, "Time": {Time: -1}, "RowSumTolerance": {RowSumTolerance: math.NaN()},
		"MaxMemory": {MaxMemory: -1}, "Decay": {Decay: 1}, "ShortcutLevels": {ShortcutLevels: -1},
		"Shift": {Method: Sparse, Shift: true},
	} {
		_, err := Solve(background, chain, &s)
		if e, ok := errors.AsType[*SettingError](err); !ok || e.Field != field {
			t.Errorf("%s: got %v", field, err)
		}
	}
	for _, s := range []Settings{{Method: LogReduction, MaxMemory: 100}, {Method: ScalarShortcut, ShortcutLevels: math.MaxInt}} {
		if _, err := Solve(background, chain, &s); !errors.As(err, new(*SizeError)) {
			t.Errorf("%+v: got %v", s, err)
		}
	}
}

// With rates all over the range of a float64, a method may fail, but only with
// one of its errors, and what it returns is a distribution.
func TestExtremeRates(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	for range 300 {
		m, orders := thinModel(rng), []float64{30, 150, 600}[rng.IntN(3)]
		for _, b := range []table{m.r00, m.r01, m.a0, m.a1, m.a2} {
			for _, row := range b {
				for j := range row {
					row[j] *= math.Pow(10, orders*(rng.Float64()-0.5))
				}
			}
		}
		for i, row := range m.r10 {
			row[floats.MaxIdx(row)] = floats.Sum(m.a2[i])
		}
		for _, s := range append(withAndShift, Settings{Method: Sparse}, Settings{Method: ScalarShortcut, Decay: rng.Float64()}) {
			res, err := Solve(background, m.balanced().chain(), &s)
			switch err.(type) {
			case *UnstableError, *ReducibleError, *ConvergenceError:
			case nil:
				total := floats.Sum(res.LevelProbabilities(3)) + res.TailProbability(3)
				if !(math.Abs(total-1) < 1e-9 && res.Moment(2) >= 0 && res.DecayRate >= 0 && res.DecayRate <= 1 && res.Up <= res.Down) {
					t.Errorf("%v, %+v: total %v, %+v", m, s, total, res)
				}
			default:
				t.Errorf("%v, %+v: %v", m, s, err)
			}
		}
	}
}
