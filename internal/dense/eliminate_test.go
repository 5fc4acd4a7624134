package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// A walk that steps up at rate 1 and down at rate 1/8, and can leave only below its
// first state, spends 8^(j+1)·(1 + 1/8 + … + 8^−min(i,j)) in state j from state i.
// Elimination with subtraction gets no digit of that.
func TestEliminationKeepsEveryDigit(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		const n = 90
		at := rng.Perm(n)
		q, exit, times := New(n, n), make([]float64, n), New(n, n)
		exit[at[0]] = 0.125
		for i := range n {
			q.Set(i, i, math.NaN())
			times.Set(i, i, 1)
			if i > 0 {
				q.Set(at[i-1], at[i], 1)
				q.Set(at[i], at[i-1], 0.125)
			}
		}
		f, ok := One.Eliminate(q, exit, n)
		if !ok {
			t.Fatal("no factors")
		}
		left, right, rows, columns := times.Clone(), times.Clone(), times.Clone(), times
		f.Left(One, left)
		f.Right(One, right)
		for i := range n {
			f.Row(rows.Row(i))
			f.Column(columns.Row(i))
		}
		for way, got := range []Matrix{left, right, rows, transposeIf(true, columns)} {
			for i := range n {
				for j := range n {
					want := math.Ldexp(1, 3*j+3) * (8 - math.Ldexp(1, -3*min(i, j))) / 7
					if g := got.At(at[i], at[j]); !(math.Abs(g/want-1) < 5e-15) {
						t.Fatalf("way %d: time (%d, %d) is %g, want %g", way, i, j, g, want)
					}
				}
			}
		}
	})
}

func TestPartialEliminationCensorsTheChain(t *testing.T) {
	const n, k = 60, 37
	rng := rand.New(rand.NewPCG(7, 8))
	q, exit := New(n, n), make([]float64, n)
	for i := range q.Data {
		q.Data[i], exit[i%n] = rng.Float64(), rng.Float64()
	}
	whole, _ := One.Eliminate(q.Clone(), slices.Clone(exit), n)
	want := New(1, n)
	want.Set(0, n-1, 1)
	got := want.Clone()
	whole.Row(want.Row(0))

	first, _ := One.Eliminate(q, exit, k)
	first.Visits(One, q.View(k, n, 0, k))
	rest, _ := One.Eliminate(q.View(k, n, k, n), exit[k:], n-k)
	rest.Row(got.Row(0)[k:])
	One.Mul(got.View(0, 1, 0, k), 1, got.View(0, 1, k, n), q.View(k, n, 0, k), AB, 0)
	checkClose(t, "times", got, want, 1e-15)
}

func TestEliminationRefusesAClosedClass(t *testing.T) {
	if _, ok := One.Eliminate(Matrix{2, 2, []float64{0, 1, 1, 0}, 2}, make([]float64, 2), 2); ok {
		t.Error("a chain that never leaves has factors")
	}
}

func TestSolveWithPivoting(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	for _, n := range []int{2, 9, 75} {
		a, x := random(rng, n, n), random(rng, n, 5)
		a.Set(0, 0, 0)
		// A random matrix may be ill conditioned, so only the residual is sure to be small.
		// A heavy cycle makes it well conditioned, and needs a pivot in every column.
		for _, cycle := range []float64{0, float64(2 * n)} {
			for i := range n {
				a.Set(i, (i+1)%n, a.At(i, (i+1)%n)+cycle)
			}
			b := plainProduct(a, x)
			got := b.Clone()
			if !One.Solve(a.Clone(), got) {
				t.Fatal("no solution")
			}
			if checkClose(t, "right side", plainProduct(a, got), b, 1e-11); cycle > 0 {
				checkClose(t, "solution", got, x, 1e-13)
			}
		}
	}
	if One.Solve(Matrix{2, 2, []float64{1, 2, 2, 4}, 2}, New(2, 1)) {
		t.Error("a singular system is solved")
	}
}
