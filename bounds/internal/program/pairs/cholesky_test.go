package pairs

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestKernelsGiveDotProducts(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	data := make([]float64, 200)
	for i := range data {
		data[i] = random.NormFloat64()
	}
	for _, n := range []int{0, 4, 36} {
		var fast, portable [panel * panel]float64
		panelDots(&fast, data[1:], 41, data[6:], 37, n)
		portableDots(&portable, data[1:], 41, data[6:], 37, n)
		for i := range fast {
			want := floats.Dot(data[1+i/panel*41:][:n], data[6+i%panel*37:][:n])
			if math.Abs(fast[i]-want) > 1e-12 || math.Abs(portable[i]-want) > 1e-12 {
				t.Errorf("n=%d, entry %d: got %g and %g, want %g", n, i, fast[i], portable[i], want)
			}
		}
	}
}

func TestSkylineSolves(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	first, want := make([]int, 37), make([]float64, 37)
	for i := range first {
		first[i], want[i] = max(0, i-random.IntN(15)), random.NormFloat64()
	}
	s, x := newSkyline(first), make([]float64, len(first))
	for i, f := range first {
		s.rows[i][i-s.first[i]] = 30
		x[i] += 30 * want[i]
		for j := f; j < i; j++ {
			v := random.Float64()
			s.rows[i][j-s.first[i]] = v
			x[i], x[j] = x[i]+v*want[j], x[j]+v*want[i]
		}
	}
	s.factor()
	if s.solve(x); !floats.EqualApprox(x, want, 1e-12) {
		t.Errorf("got %v, want %v", x, want)
	}
}
