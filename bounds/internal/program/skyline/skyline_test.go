package skyline

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A band, a second band that starts afresh, and a few full rows.
func TestSolveAndDivide(t *testing.T) {
	const n = 500
	random, first := rand.New(rand.NewPCG(1, 2)), make([]int, n)
	for i := range n - 30 {
		first[i] = max(i/250*250, i-40-random.IntN(100))
	}
	m, full := New(first), dense.New(n, n)
	for i := range n {
		row, from := m.Row(i)
		for j := first[i]; j <= i; j++ {
			if row[j-from] = random.NormFloat64(); j == i {
				row[j-from] += 100
			}
			full.Set(i, j, row[j-from])
			full.Set(j, i, row[j-from])
		}
	}
	want, b := make([]float64, n), dense.New(1, n)
	for i := range want {
		want[i] = random.NormFloat64()
	}
	for i := range want {
		b.Data[i] = floats.Dot(full.Row(i), want)
	}
	m.Factor()
	got := slices.Clone(b.Data)
	m.Solve(got)
	m.Divide(b)
	if m.Backward(b.Data); !floats.EqualApprox(got, want, 1e-10) || !floats.EqualApprox(b.Data, want, 1e-10) {
		t.Errorf("off by %g and %g", floats.Distance(got, want, 2), floats.Distance(b.Data, want, 2))
	}
	if work := Work(first); work < 250*40*40/2 || work > Work(make([]int, n))/2 {
		t.Errorf("the work is %g, and %g for a full matrix", work, Work(make([]int, n)))
	}
}
