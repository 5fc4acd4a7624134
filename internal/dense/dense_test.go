package dense

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachKernel runs f with every kernel that this processor has.
func eachKernel(t *testing.T, f func(t *testing.T, rng *rand.Rand)) {
	defer func() { active = bestKernel() }()
	for active = portable; active <= bestKernel(); active++ {
		t.Run(fmt.Sprint("kernel", active), func(t *testing.T) { f(t, rand.New(rand.NewPCG(1, 2))) })
	}
}

// random returns a view whose surroundings are NaN, which spoils any sum that strays.
func random(rng *rand.Rand, rows, cols int) Matrix {
	whole := New(rows+2, cols+3)
	for i := range whole.Data {
		whole.Data[i] = math.NaN()
	}
	m := whole.View(1, rows+1, 2, cols+2)
	for i := range rows {
		for j := range cols {
			m.Set(i, j, 2*rng.Float64()-1)
		}
	}
	return m
}

func transposeIf(yes bool, m Matrix) Matrix {
	if !yes {
		return m
	}
	out := New(m.Cols, m.Rows)
	for i := range m.Rows {
		for j, v := range m.Row(i) {
			out.Set(j, i, v)
		}
	}
	return out
}

func plainProduct(a, b Matrix) Matrix {
	out := New(a.Rows, b.Cols)
	for i := range a.Rows {
		row := out.Row(i)
		for k, x := range a.Row(i) {
			for j, y := range b.Row(k) {
				row[j] += x * y
			}
		}
	}
	return out
}

func checkClose(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	for i := range want.Rows {
		for j, w := range want.Row(i) {
			if g := got.At(i, j); !(math.Abs(g-w) <= tolerance) {
				t.Fatalf("%s: entry (%d, %d) of %d×%d is %g, want %g", what, i, j, want.Rows, want.Cols, g, w)
			}
		}
	}
}

func TestProductsMatchThePlainLoop(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 400 {
			size := [3]int{rng.IntN(60), rng.IntN(60), rng.IntN(30)}
			if trial%5 == 0 {
				size[rng.IntN(3)] += 250
			}
			rows, cols, depth := size[0], size[1], size[2]
			form, lower := Form(rng.IntN(4)), rng.IntN(3) == 0
			alpha, beta := rng.NormFloat64(), []float64{0, 1, -0.5}[rng.IntN(3)]
			a, b, dst := random(rng, rows, depth), random(rng, depth, cols), random(rng, rows, cols)
			want := plainProduct(a, b)
			for i := range rows {
				for j, old := range dst.Row(i) {
					want.Set(i, j, alpha*want.At(i, j)+beta*old)
					if lower && j > i {
						want.Set(i, j, old)
					} else if beta == 0 {
						dst.Set(i, j, math.NaN())
					}
				}
			}
			mul := One.Mul
			if lower {
				mul = One.MulLower
			}
			mul(dst, alpha, transposeIf(form&AtB != 0, a), transposeIf(form&ABt != 0, b), form, beta)
			checkClose(t, fmt.Sprint("form ", form, ", lower ", lower), dst, want, 1e-12)
			for i, v := range dst.Data {
				if (i%dst.Stride >= cols || i/dst.Stride >= rows) && !math.IsNaN(v) {
					t.Fatalf("a product of %v wrote outside its view", size)
				}
			}
		}
	})
}

func TestTriangularSolvesUndoAProduct(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for trial := range 64 {
			shape, n, sides := Shape(trial%16), rng.IntN(70), 1+rng.IntN(30+trial/48*500)
			stored, full := random(rng, n, n), New(n, n)
			for i := range n {
				for j, v := range stored.Row(i) {
					switch {
					case i == j && shape&Unit != 0:
						full.Set(i, j, 1)
						stored.Set(i, j, math.NaN())
					case i == j:
						full.Set(i, j, 2+v)
						stored.Set(i, j, 2+v)
					case j > i == (shape&Upper != 0):
						full.Set(i, j, shape.sign()*v/8)
						stored.Set(i, j, v/8)
					default:
						stored.Set(i, j, math.NaN())
					}
				}
			}
			full = transposeIf(shape&Transposed != 0, full)
			x := random(rng, n, sides)
			b := plainProduct(full, x)
			column := transposeIf(true, b).View(0, 1, 0, n)
			One.SolveLeft(stored, shape, b)
			checkClose(t, fmt.Sprint("left, shape ", shape), b, x, 1e-12)
			SolveVector(stored, shape, column.Row(0))
			x = transposeIf(true, x)
			checkClose(t, fmt.Sprint("vector, shape ", shape), column, x.View(0, 1, 0, n), 1e-12)
			b = plainProduct(x, full)
			One.SolveRight(stored, shape, b)
			checkClose(t, fmt.Sprint("right, shape ", shape), b, x, 1e-12)
		}
	})
}

// lowerFactor returns a well-conditioned L, and L·Lᵀ.
func lowerFactor(rng *rand.Rand, n int) (l, a Matrix) {
	l = random(rng, n, n)
	for i := range n {
		clear(l.Row(i)[i:])
		l.Set(i, i, 2+math.Sqrt(float64(n)))
	}
	return l, plainProduct(l, transposeIf(true, l))
}

func TestCholeskyFindsTheFactor(t *testing.T) {
	eachKernel(t, func(t *testing.T, rng *rand.Rand) {
		for _, n := range []int{0, 1, 5, 17, 50, 131} {
			l, a := lowerFactor(rng, n)
			for i := range n {
				clear(a.Row(i)[i+1:])
			}
			if lost := One.Cholesky(a, 0); lost != 0 {
				t.Errorf("%d of %d pivots lost", lost, n)
			}
			checkClose(t, "factor", a, l, 1e-12)
		}
	})
}

func TestCholeskyHoldsALostUnknownAtZero(t *testing.T) {
	const n, repeated = 40, 11
	rng := rand.New(rand.NewPCG(3, 4))
	l, _ := lowerFactor(rng, n)
	copy(l.Row(repeated), l.Row(2))
	a, want := plainProduct(l, transposeIf(true, l)), random(rng, n, 1)
	want.Set(repeated, 0, 0)
	x := plainProduct(a, want)
	if lost := One.Cholesky(a, 1e-12); lost != 1 {
		t.Fatalf("%d pivots lost, want 1", lost)
	}
	One.SolveLeft(a, Lower, x)
	SolveVector(a, Lower|Transposed, x.Data)
	checkClose(t, "solution", x, want, 1e-12)
}

func TestDigitsDependOnNeitherCoresNorVectorKernel(t *testing.T) {
	defer func() { active = bestKernel() }()
	const n = 410
	a := random(rand.New(rand.NewPCG(5, 6)), n, n)
	run := func(c Cores) []float64 {
		s, x := New(n, n), New(n, n)
		c.MulLower(s, 1, a, a, AtB, 0)
		c.Cholesky(s, 0)
		c.Mul(x, 1, a, s, AB, 0)
		c.SolveLeft(s, Lower, x)
		c.SolveRight(s, Lower, x)
		return x.Data
	}
	want := run(One)
	for _, c := range []Cores{2, 3, 7} {
		if !slices.Equal(run(c), want) {
			t.Errorf("%d cores give other digits than one", c)
		}
	}
	if active == avx512 {
		if active = avx2; !slices.Equal(run(All), want) {
			t.Error("AVX2 gives other digits than AVX-512")
		}
	}
}

func TestAViewBeyondItsStoragePanics(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("no panic")
		}
	}()
	short := Matrix{4, 4, make([]float64, 15), 4}
	One.Mul(New(4, 4), 1, short, New(4, 4), AB, 0)
}

func BenchmarkKernels(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{12, 32, 100, 300, 1000} {
		x, y, dst := random(rng, n, n).Clone(), random(rng, n, n).Clone(), New(n, n)
		spd := New(n, n)
		All.Mul(spd, 1, x, x, ABt, 0)
		measure := func(name string, flops float64, f func()) {
			b.Run(fmt.Sprint(name, "/", n), func(b *testing.B) {
				for b.Loop() {
					f()
				}
				b.ReportMetric(flops*math.Pow(float64(n), 3)*float64(b.N)/float64(b.Elapsed()), "GFLOP/s")
			})
		}
		measure("AB", 2, func() { One.Mul(dst, 1, x, y, AB, 0) })
		measure("ABt", 2, func() { One.Mul(dst, 1, x, y, ABt, 0) })
		measure("AtB", 2, func() { One.Mul(dst, 1, x, y, AtB, 0) })
		measure("AllCores", 2, func() { All.Mul(dst, 1, x, y, AB, 0) })
		measure("Cholesky", 1.0/3, func() { dst.CopyFrom(spd); One.Cholesky(dst, 0) })
	}
}
