package nested

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"
)

var (
	background = context.Background()
	unlimited  = Cost{math.Inf(1), math.Inf(1)}
)

func block(rows, cols int, rate func(i, j int) float64) *sparse.CSR {
	start, index, data := []int{0}, []int{}, []float64{}
	for i := range rows {
		for j := range cols {
			if v := rate(i, j); v > 0 {
				index, data = append(index, j), append(data, v)
			}
		}
		start = append(start, len(index))
	}
	return sparse.NewCSR(rows, cols, start, index, data)
}

// randomBlocks has a band, a few far moves, and maybe a phase that all others lead to.
func randomBlocks(rng *rand.Rand, m0, m int) (blocks []*sparse.CSR) {
	hub := rng.IntN(3) == 0
	for k, size := range [6][2]int{{m0, m0}, {m0, m}, {m, m0}, {m, m}, {m, m}, {m, m}} {
		local := k == 0 || k == 4
		blocks = append(blocks, block(size[0], size[1], func(i, j int) float64 {
			if local && i == j {
				return 0
			}
			if local && abs(i-j) == 1 || !local && j == i*size[1]/size[0] || hub && j == 0 || rng.IntN(20*size[1]) == 0 {
				return 0.5 + rng.Float64()
			}
			return 0
		}))
	}
	return blocks
}

// bruteForce solves the whole generator by LU.
func bruteForce(t *testing.T, b []*sparse.CSR, top int) []float64 {
	m0, m := b[1].Dims()
	first := func(l int) int { return min(l, 1)*m0 + max(l-1, 0)*m }
	n := first(top + 1)
	transposed := mat.NewDense(n, n, nil)
	put := func(b *sparse.CSR, from, to int) {
		b.DoNonZero(func(i, j int, rate float64) {
			i, j = first(from)+i, first(to)+j
			transposed.Set(j, i, transposed.At(j, i)+rate)
			transposed.Set(i, i, transposed.At(i, i)-rate)
		})
	}
	put(b[0], 0, 0)
	put(b[1], 0, 1)
	put(b[2], 1, 0)
	for l := 1; l <= top; l++ {
		if l < top {
			put(b[3], l, l+1)
		}
		if put(b[4], l, l); l > 1 {
			put(b[5], l, l-1)
		}
	}
	transposed.SetRow(0, slices.Repeat([]float64{1}, n))
	p := mat.NewVecDense(n, nil)
	p.SetVec(0, 1)
	if err := p.SolveVec(transposed, p); err != nil {
		t.Fatal(err)
	}
	return p.RawVector().Data
}

func TestAgainstTheWholeGenerator(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		top := 1 + rng.IntN(20)
		m0, m := 1+rng.IntN(80), 1+rng.IntN(min(120, 400/top))
		blocks, home := randomBlocks(rng, m0, m), []int{rng.IntN(m0), Restart}[trial%2]
		s, ok := New(4, blocks...).Plan(background, top, home, unlimited).Solve()
		got, levels := slices.Concat(s.Levels...), s.Levels
		if !ok || len(levels) != top+1 {
			t.Fatalf("trial %d: %d levels, ok %v", trial, len(levels), ok)
		}
		for i, want := range bruteForce(t, blocks, top) {
			if !(math.Abs(got[i]-want) < 1e-12) {
				t.Fatalf("trial %d: state %d has %g, want %g", trial, i, got[i], want)
			}
		}
	}
}

func walk(n int, upRate func(i int) float64) *Chain {
	return New(1, block(n, n, func(i, j int) float64 {
		if j == i+1 {
			return upRate(i)
		}
		return float64(max(0, 1-abs(i-1-j)))
	}))
}

// Each state is 8 times as likely as the one before, so the first are far below 1e-308.
func TestARestartFindsTheLikelyStates(t *testing.T) {
	const n = 1500
	c := walk(n, func(int) float64 { return 8 })
	if _, ok := c.Plan(background, 0, 0, unlimited).Solve(); ok {
		t.Error("a home of probability 0 is accepted")
	}
	for _, home := range []int{Restart, n - 1} {
		s, ok := c.Plan(background, 0, home, unlimited).Solve()
		for k := range 100 {
			if want := math.Ldexp(7, -3*k-3); !ok || math.Abs(s.Levels[0][n-1-k]/want-1) > 1e-14 {
				t.Fatalf("home %d: state %d from the end is wrong", home, k)
			}
		}
	}
}

// A fair walk on n states takes k(2n − 1 − k)/2 steps of rate 1 to fall from k to 0.
func TestTimeHome(t *testing.T) {
	const n = 300
	s, _ := walk(n, func(int) float64 { return 1 }).Plan(background, 0, 0, unlimited).Solve()
	if want := (n - 1) * (2*n - 1) / 6.0; math.Abs(s.TimeHome/want-1) > 1e-13 {
		t.Errorf("got %v, want %v", s.TimeHome, want)
	}
}

func TestTwoWellsAreRefused(t *testing.T) {
	const n = 2000
	c := walk(n, func(i int) float64 { return []float64{0.125, 8}[2*i/n] })
	for _, home := range []int{0, n / 2, n - 1} {
		if _, ok := c.Plan(background, 0, home, unlimited).Solve(); ok {
			t.Errorf("home %d is accepted", home)
		}
	}
}

func TestDigitsDoNotDependOnTheCores(t *testing.T) {
	blocks := randomBlocks(rand.New(rand.NewPCG(3, 4)), 300, 300)
	var results [][]float64
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		s, _ := New(1, blocks...).Plan(background, 7, 0, unlimited).Solve()
		results = append(results, slices.Concat(s.Levels...))
	}
	if len(results[0]) == 0 || !slices.Equal(results[0], results[1]) {
		t.Error("the digits differ")
	}
}

func TestAPlanKeepsToItsLimit(t *testing.T) {
	c := New(1, randomBlocks(rand.New(rand.NewPCG(5, 6)), 100, 100)...)
	cost := c.Plan(background, 15, 0, unlimited).Cost
	for _, limit := range []Cost{{cost.Operations / 2, cost.Bytes}, {cost.Operations, cost.Bytes / 2}} {
		if c.Plan(background, 15, 0, limit) != nil {
			t.Errorf("a plan of %v keeps to %v", cost, limit)
		}
	}
}
