package qbd_test

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/textbook"
	"github.com/sqdbounds/sqdbounds/qbd"
)

func solveQueue(t *testing.T, q textbook.Queue, s qbd.Settings) *qbd.Result {
	t.Helper()
	res, err := qbd.Solve(context.Background(), q.Chain, &s)
	if err != nil {
		t.Fatalf("%s: %v", q.Name, err)
	}
	return res
}

func TestLargeTextbookQueuesMatchTheirClosedForms(t *testing.T) {
	for _, q := range textbook.Queues(1200, 0.4) {
		res := solveQueue(t, q, qbd.Settings{MaxMemory: 48 << 20})
		if math.Abs(res.MeanLevel-q.Mean) > 1e-9 || math.Abs(res.DecayRate-q.Decay) > 1e-11 || !(res.Residual < 1e-10) {
			t.Errorf("%s: mean level %.12g, want %.12g; decay %.12g, want %.12g; residual %g", q.Name, res.MeanLevel, q.Mean, res.DecayRate, q.Decay, res.Residual)
		}
	}
}

func TestSparseAgreesWithTheReductionOnTextbookQueues(t *testing.T) {
	for _, load := range []float64{0.01, 0.7, 0.999} {
		for _, q := range textbook.Queues(130, load) {
			got, want := solveQueue(t, q, qbd.Settings{Method: qbd.Sparse}), solveQueue(t, q, qbd.Settings{Method: qbd.CyclicReduction})
			figures := func(r *qbd.Result) []float64 {
				return []float64{r.MeanLevel, r.Moment(3), r.DecayRate, r.Up, r.Down, r.TailProbability(7)}
			}
			if !floats.EqualApprox(figures(got), figures(want), 1e-8) {
				t.Errorf("%s at %v: got %v, want %v", q.Name, load, figures(got), figures(want))
			}
			for _, l := range []int{0, 1, 9, 400} {
				if off := floats.Distance(got.Level(l), want.Level(l), 1); !(off < 1e-9) {
					t.Errorf("%s at %v: level %d is off by %g", q.Name, load, l, off)
				}
			}
		}
	}
}

// Each of 249 sources is on with probability 0.3. The mean level is a reduction's.
func TestOnOffSources(t *testing.T) {
	q := textbook.Queues(250, 0.95)[6]
	if res := solveQueue(t, q, qbd.Settings{Method: qbd.Sparse}); !near(res.MeanLevel, 28.304562108, 1e-10) || !near(res.Up, 0.3*249, 1e-13) {
		t.Errorf("%s: mean level %v, up %v", q.Name, res.MeanLevel, res.Up)
	}
}
