package qbd

import (
	"errors"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func fundamentalOf(m model, s Settings) (*Matrices, error) {
	return Fundamental(background, Block(m.a0), Block(m.a1), Block(m.a2), &s)
}

func TestFundamentalOfAWalk(t *testing.T) {
	for _, up := range []float64{1e-30, 0.5, 1, 1 + 1e-9, 3, 1e30} {
		for _, s := range append(withAndShift, Settings{}) {
			f, err := fundamentalOf(mm1Model(up, 1), s)
			if err != nil || f.Stable != (up < 1) {
				t.Fatal(up, f, err)
			}
			wantRelative(t, "G", f.G.At(0, 0), min(1, 1/up), 1e-14)
			wantRelative(t, "R", f.R.At(0, 0), min(1, up), 1e-14)
			wantRelative(t, "U", f.U.At(0, 0), -max(1, up), 1e-14)
		}
	}
}

// From 0, the iteration G = (−A1)⁻¹(A2 + A0·G²) rises to the least solution.
func TestFundamentalIsTheLeastSolution(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	compared := 0
	for trial := range 200 {
		m := thinModel(rng)
		if m.a0 = scaledTable(m.a0, 4); trial%10 == 0 {
			m = randomModel(rng, 1, 2+rng.IntN(5), 0, 2)
		}
		m = m.balanced()
		f, err := fundamentalOf(m, Settings{})
		if errors.As(err, new(*ConvergenceError)) {
			continue
		} else if err != nil {
			t.Fatal(m, err)
		}
		var stay, step mat.Dense
		if stay.Inverse(denseOf(scaledTable(m.a1, -1))) != nil {
			continue
		}
		g, a0, a2 := mat.NewDense(len(m.a1), len(m.a1), nil), denseOf(m.a0), denseOf(m.a2)
		for range 600 {
			before := mat.DenseCopyOf(g)
			step.Product(a0, g, g)
			step.Add(&step, a2)
			if g.Mul(&stay, &step); mat.EqualApprox(g, before, 1e-15) {
				compared++
				var u, zero mat.Dense
				u.Mul(a0, g)
				u.Add(&u, denseOf(m.a1))
				zero.Mul(f.R, &u)
				if zero.Add(&zero, a0); !mat.EqualApprox(f.G, g, 1e-11) || !mat.EqualApprox(f.U, &u, 1e-10) || mat.Norm(&zero, 1) > 1e-9 {
					t.Errorf("%v: G is %v, want %v", m, f.G, g)
				}
				break
			}
		}
	}
	if compared < 130 {
		t.Errorf("only %d chains were compared", compared)
	}
}

func TestFundamentalInDiscreteTime(t *testing.T) {
	f, err := fundamentalOf(mm1Model(5, 2).uniformised(10), Settings{})
	if err != nil || f.Time != Discrete {
		t.Fatal(f, err)
	}
	if got := []float64{f.G.At(0, 0), f.R.At(0, 0), f.U.At(0, 0)}; !floats.EqualApprox(got, []float64{0.4, 1, 0.5}, 1e-15) {
		t.Errorf("G, R and U are %v", got)
	}
}

func TestFundamentalRefuses(t *testing.T) {
	if _, err := fundamentalOf(mm1Model(1, 2), Settings{Method: Sparse}); !errors.As(err, new(*SettingError)) {
		t.Errorf("sparse: %v", err)
	}
	if _, err := Fundamental(background, scalar(1), scalar(-2), scalar(2), nil); !errors.As(err, new(*BlockError)) {
		t.Errorf("row sum: %v", err)
	}
	trap := model{a0: table{{0, 1}, {0, 0}}, a1: table{{-2, 0}, {0, 0}}, a2: table{{1, 0}, {0, 0}}}
	if _, err := fundamentalOf(trap, Settings{}); !errors.As(err, new(*ConvergenceError)) {
		t.Errorf("an infinite R: %v", err)
	}
}
