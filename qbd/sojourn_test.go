package qbd

import (
	"errors"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func sojournOf(t *testing.T, res *Result, n int, times ...float64) (moments, tail []float64) {
	t.Helper()
	moments, err := res.SojournMoments(background, n)
	tail, tailErr := res.SojournTail(background, times)
	if err := errors.Join(err, tailErr); err != nil {
		t.Fatal(err)
	}
	return moments, tail
}

func TestSojournOfMM1IsExponential(t *testing.T) {
	for _, load := range []float64{1e-9, 0.5, 0.99} {
		rate := 1000 * (1 - load)
		moments, tail := sojournOf(t, solveModel(t, mm1Model(1000*load, 1000), Settings{}), 20, -1, 0, 1/rate, 100/rate)
		for k, m := range moments {
			wantRelative(t, "moment", m, math.Gamma(float64(k+2))/math.Pow(rate, float64(k+1)), 1e-12)
		}
		for i, x := range []float64{0, 0, 1, 100} {
			wantRelative(t, "tail", tail[i], math.Exp(-x), 1e-10)
		}
	}
	if _, tail := sojournOf(t, solveModel(t, mm1Model(1, 2), Settings{}), 0, 1e300); tail[0] != 0 {
		t.Errorf("the far tail is %v", tail)
	}
}

// The moments of the wait follow from those of the service time (Takács).
func TestSojournOfErlangService(t *testing.T) {
	const load, k = 0.9, 4.0
	second, third := (k+1)/k, (k+1)*(k+2)/k/k
	wait := load * second / 2 / (1 - load)
	moments, _ := sojournOf(t, solveModel(t, erlangServiceModel(load, k), Settings{}), 2)
	wantRelative(t, "mean", moments[0], wait+1, 1e-13)
	wantRelative(t, "second moment", moments[1], 2*wait*wait+load*third/3/(1-load)+2*wait+second, 1e-13)
}

// The chain and the figures are from the QBDQueue page of the BuTools documentation.
// Its arrivals change the phase, and so the service of the jobs before them.
func TestSojournPublished(t *testing.T) {
	down, local, up := table{{6, 1, 0}, {0, 4, 1}, {2, 0, 0}}, table{{0, 3, 2}, {0, 0, 4}, {3, 1, 0}}, table{{0, 1, 1}, {5, 0, 0}, {1, 3, 0}}
	m := model{fillTable(3, 3, func(i, j int) float64 { return local[i][j] + down[i][j] }), up, down, up, local, down}.balanced()
	moments, tail := sojournOf(t, solveModel(t, m, Settings{}), 5, 0.1, 0.5, 1)
	if !floats.EqualApprox(moments, []float64{0.702356254321405, 1.00171759859773, 2.14629630791809, 6.13253157617786, 21.9031618122390}, 1e-13) ||
		!floats.EqualApprox(tail, []float64{1 - 0.142250, 1 - 0.512619, 1 - 0.757975}, 1e-6) {
		t.Errorf("moments %v, tail %v", moments, tail)
	}
}

func TestNoSojourn(t *testing.T) {
	boundary, repeating := servers(2, 0.5)
	twoServers, _ := SolveLevels(background, boundary, repeating, nil)
	for name, res := range map[string]*Result{
		"discrete":    solveModel(t, mm1Model(1, 2).uniformised(4), Settings{}),
		"sparse":      solveModel(t, mm1Model(1, 2), Settings{Method: Sparse}),
		"no arrivals": solveModel(t, mm1Model(0, 2), Settings{}),
		"two servers": twoServers,
	} {
		if _, err := res.SojournMoments(background, 1); !errors.Is(err, ErrNoSojourn) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if _, err := solveModel(t, mm1Model(1-1e-12, 1), Settings{}).SojournTail(background, []float64{1e12}); !errors.As(err, new(*ConvergenceError)) {
		t.Errorf("10¹² steps: got %v", err)
	}
}
