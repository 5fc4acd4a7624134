package qbd

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
)

func scalar(v float64) *sparse.CSR { return Block(table{{v}}) }

// servers is M/M/c with the number of jobs as the level. Only the blocks down are given.
func servers(c int, load float64) (boundary []Level, repeating Level) {
	arrive := load * float64(c)
	boundary = []Level{{}}
	for l := 1; l < c; l++ {
		boundary = append(boundary, Level{Down: scalar(float64(l))})
	}
	return boundary, Level{scalar(float64(c)), scalar(-arrive - float64(c)), scalar(arrive)}
}

func TestErlangC(t *testing.T) {
	const load = 0.9
	for _, c := range []int{1, 2, 30, 3000} {
		blocking := 1.0
		for k := 1; k <= c; k++ {
			blocking = 1 / (1 + float64(k)/(load*float64(c)*blocking))
		}
		waiting := blocking / (1 - load*(1-blocking))
		boundary, repeating := servers(c, load)
		for _, method := range []Method{Auto, Sparse} {
			res, err := SolveLevels(background, boundary, repeating, &Settings{Method: method})
			if err != nil {
				t.Fatal(c, err)
			}
			mean := load*float64(c) + waiting*load/(1-load)
			wantRelative(t, "mean", res.MeanLevel, mean, 1e-13)
			wantRelative(t, "first moment", res.Moment(1), mean, 1e-13)
			wantRelative(t, "sum of l·p", res.PhaseLevelSum[0], mean, 1e-13)
			wantRelative(t, "all busy", res.TailProbability(c), waiting, 1e-11)
			wantRelative(t, "a level of the tail", res.Level(c + 5)[0], waiting*(1-load)*math.Pow(load, 5), 1e-11)
			wantRelative(t, "decay", res.DecayRate, load, 1e-13)
		}
	}
}

// The oracle sees the lowest three levels, of 2, 5 and 3 states, as one.
func TestLevelsOfDifferentSizes(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	m, first := randomModel(rng, 10, 3, 0, 0.3), []int{0, 2, 7, 10}
	levelOf := func(i int) int { l, _ := slices.BinarySearch(first, i+1); return l - 1 }
	m.r00 = fillTable(10, 10, func(i, j int) float64 {
		return m.r00[i][j] * float64(max(0, min(1, 2-max(levelOf(i)-levelOf(j), levelOf(j)-levelOf(i)))))
	})
	m.r01 = fillTable(10, 3, func(i, j int) float64 { return m.r01[i][j] * float64(levelOf(i)/2) })
	m.r10 = fillTable(3, 10, func(i, j int) float64 { return m.a2[i][max(0, j-7)] * float64(levelOf(j)/2) })
	m = m.balanced()
	part := func(from, to int) *sparse.CSR {
		return Block(fillTable(first[from+1]-first[from], first[to+1]-first[to], func(i, j int) float64 { return m.r00[first[from]+i][first[to]+j] }))
	}
	boundary := []Level{{nil, part(0, 0), part(0, 1)}, {part(1, 0), part(1, 1), part(1, 2)}, {part(2, 1), part(2, 2), Block(m.r01[7:])}}
	repeating := Level{Block(m.a2), Block(m.a1), Block(m.a0)}
	res, err := SolveLevels(background, boundary, repeating, nil)
	if err != nil {
		t.Fatal(err)
	}
	folded := solveTruncated(t, m, 40)
	want := append(table{folded[0][:2], folded[0][2:7], folded[0][7:]}, folded[1:]...)
	mean, sum := 0.0, make([]float64, 3)
	for l, p := range want {
		if !floats.EqualApprox(res.Level(l), p, 1e-13) {
			t.Errorf("level %d is %v, want %v", l, res.Level(l), p)
		}
		if mean += float64(l) * floats.Sum(p); l >= 2 {
			floats.Add(sum, p)
		}
	}
	if wantRelative(t, "mean", res.MeanLevel, mean, 1e-12); !floats.EqualApprox(res.PhaseSum, sum, 1e-13) {
		t.Errorf("the sum is %v, want %v", res.PhaseSum, sum)
	}

	for want, spoil := range map[string]func(b []Level) []Level{
		"R11, R12 and R10, row 1: the row sums": func(b []Level) []Level { b[1].Down = assemble(5, 2); return b },
		"R21: the block is 3×3; it must be 3×5": func(b []Level) []Level { b[2].Down = b[2].Local; return b },
		"R12: the block is missing":             func(b []Level) []Level { b[1].Up = nil; return b },
		"R21: the block is missing":             func(b []Level) []Level { return b[:2] },
		"must start with level 0":               func(b []Level) []Level { return b[1:] },
	} {
		_, err := SolveLevels(background, spoil(slices.Clone(boundary)), repeating, nil)
		if !errors.As(err, new(*BlockError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestLevelsInDiscreteTime(t *testing.T) {
	walk := Level{scalar(0.5), scalar(0.3), scalar(0.2)}
	res, err := SolveLevels(background, []Level{{}, {Down: scalar(0.2)}}, walk, nil)
	if err != nil || res.Time != Discrete {
		t.Fatal(res, err)
	}
	wantRelative(t, "p0", res.Boundary[0], 1/(1+1/0.6), 1e-15)
	if _, err := SolveLevels(background, []Level{{}, {Down: scalar(0.9)}}, walk, nil); !errors.As(err, new(*BlockError)) {
		t.Errorf("probabilities that sum to 1.1: %v", err)
	}
}

func TestAReducibleBoundaryIsNamedByLevel(t *testing.T) {
	boundary, repeating := servers(4, 0.5)
	boundary[1].Up, boundary[2].Down = scalar(0), scalar(0)
	_, err := SolveLevels(background, boundary, repeating, nil)
	if e, ok := errors.AsType[*ReducibleError](err); !ok || *e != (ReducibleError{State{0, 0}, State{2, 0}}) {
		t.Errorf("got %v", err)
	}
}

func TestFourBlocks(t *testing.T) {
	c := Chain{R00: Block(table{{-6, 5}, {6, -8}}), A0: Block(table{{1, 0}, {2, 0}}), A1: Block(table{{-6, 5}, {3, -12}}), A2: Block(table{{0, 0}, {3, 4}})}
	res, err := Solve(background, c, nil)
	if err != nil {
		t.Fatal(err)
	}
	wantRelative(t, "mean", res.MeanLevel, 1.33807369101, 1e-11)
}

func TestPhasesThatAreNeverEntered(t *testing.T) {
	// Phase 0 is overloaded, and phase 2 has no move at all.
	m := model{
		table{{0, 2}, {0, 0}}, table{{0, 0, 0}, {0, 0.5, 0}}, table{{1, 0}, {0, 1}, {0, 0}},
		table{{2, 0, 0}, {0, 0.5, 0}, {0, 0, 0}}, fillTable(3, 3, func(_, _ int) float64 { return 0 }), table{{1, 0, 0}, {0, 1, 0}, {0, 0, 0}},
	}.balanced()
	for _, s := range append(withAndShift, Settings{}, Settings{Method: Sparse}) {
		res := solveModel(t, m, s)
		wantRelative(t, "mean", res.MeanLevel, 1, 1e-14)
		if !slices.Equal(res.Unentered, []int{0, 2}) || !floats.EqualApprox(res.Level(3), []float64{0, 1.0 / 16, 0}, 1e-14) {
			t.Errorf("%+v: %+v", s, res)
		}
		if s.Method != Sparse && !floats.EqualApprox(res.G.RawMatrix().Data, []float64{0.5, 0, 0, 0, 1, 0, 0, 0, 0}, 1e-14) {
			t.Errorf("%+v: G is %v", s, res.G)
		}
	}
}
