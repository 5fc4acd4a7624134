package statespace

import (
	"context"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/james-bowman/sparse"
)

// randomSet is a box, grown by random weights so that it has a ragged edge.
func randomSet(t *testing.T, rng *rand.Rand, servers int) (Model, *Set) {
	routing, err := PowerOfD(servers, 1+rng.IntN(servers), rng.IntN(2) == 0, float64(rng.IntN(2))*rng.Float64())
	if err != nil {
		t.Fatal(err)
	}
	set, err := Box(servers, 1+rng.IntN(max(1, 16/servers)))
	if err != nil {
		t.Fatal(err)
	}
	m := Model{Routing: routing, Load: rng.Float64()}
	for range rng.IntN(4) {
		mass := make([]Mass, set.Len())
		for i := range mass {
			mass[i] = Mass{math.Exp(8 * rng.NormFloat64()), math.Exp(8 * rng.NormFloat64())}
		}
		set = m.Rim(set, mass).Grow(context.Background(), set.Len()+rng.IntN(80)).Set
	}
	return m, set
}

func TestRowsSumToZero(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 80 {
		m, set := randomSet(t, rng, 1+rng.IntN(7))
		if trial%3 == 0 {
			m.D0, m.D1 = [][]float64{{-2, 2}, {0, -2}}, [][]float64{{0, 0}, {2, 0}}
		}
		c, err := m.Blocks(set, Side(trial%2))
		if err != nil {
			t.Fatal(err)
		}
		for _, level := range [][]*sparse.CSR{{c.R00, c.R01}, {c.A1, c.R10, c.A0}, {c.A1, c.A2, c.A0}} {
			sums := make([]float64, set.Len()*m.Phases())
			for b, block := range level {
				lastRow, lastColumn := -1, -1
				block.DoNonZero(func(i, j int, rate float64) {
					if sums[i] += rate; rate < 0 && (b > 0 || i != j) || i == lastRow && j <= lastColumn {
						t.Fatalf("entry (%d, %d) is %v, after column %d", i, j, rate, lastColumn)
					}
					lastRow, lastColumn = i, j
				})
			}
			if worst := max(slices.Max(sums), -slices.Min(sums)); worst > 1e-13 {
				t.Fatalf("a row sums to %v", worst)
			}
		}
	}
}

func TestBoxHoldsEachShapeOnce(t *testing.T) {
	for _, c := range [][2]int{{1, 9}, {2, 40}, {6, 3}, {10, 5}, {300, 1}} {
		set, err := Box(c[0], c[1])
		want := new(big.Int).Binomial(int64(c[0]+c[1]-1), int64(c[1])).Int64()
		if err != nil || int64(set.Len()) != want || BoxSize(c[0], c[1]) != float64(want) {
			t.Fatalf("%v: %v, want %d shapes", c, err, want)
		}
		for i := range set.Len() {
			v := set.Shape(i)
			if slices.Reverse(v); len(v) != c[0] || !slices.IsSorted(v) || v[0] != 0 || v[len(v)-1] > c[1] || int(set.shapes.Find(set.shapes.At(i))) != i {
				t.Fatalf("%v: shape %d is %v", c, i, v)
			}
		}
	}
	if _, err := Box(200, 50); err == nil {
		t.Error("a box of 1e53 shapes was made")
	}
}

func TestRoutingEnclosesTheExactProbabilities(t *testing.T) {
	for _, c := range []struct {
		n, d    int
		replace bool
		random  float64
	}{{6, 2, false, 0}, {6, 6, false, 0}, {7, 9, true, 0}, {400, 150, false, 0}, {400, 150, true, 0.25}, {1_000_000, 3, false, 0}, {1_000_000, 2, true, 1}} {
		r, err := PowerOfD(c.n, c.d, c.replace, c.random)
		if err != nil {
			t.Fatal(err)
		}
		for k := 0; k <= c.n; k += 1 + c.n/400 {
			want := big.NewRat(1, 1)
			for i := range int64(c.d) {
				if c.replace {
					i = 0
				}
				want.Mul(want, big.NewRat(max(0, int64(k)-i), int64(c.n)-i))
			}
			step := new(big.Rat).Sub(big.NewRat(int64(k), int64(c.n)), want)
			want.Add(want, step.Mul(step, new(big.Rat).SetFloat64(c.random)))
			below, above := r.At(k)
			if new(big.Rat).SetFloat64(below).Cmp(want) > 0 || new(big.Rat).SetFloat64(above).Cmp(want) < 0 || above > below*(1+1e-8)+2e-100 {
				t.Fatalf("%+v: F(%d) is %s, not from %v to %v", c, k, want.FloatString(20), below, above)
			}
		}
	}
}

func TestBadModelsAreRefused(t *testing.T) {
	set, _ := Box(3, 2)
	three, _ := PowerOfD(3, 2, false, 0)
	four, _ := PowerOfD(4, 2, false, 0)
	for _, m := range []Model{
		{Load: 0.5}, {Routing: four, Load: 0.5}, {Routing: three, Load: math.NaN()},
		{Routing: three, Load: 0.5, D1: [][]float64{{1}}}, {Routing: three, Load: 0.5, D0: [][]float64{{1}}, D1: [][]float64{{-1}}},
	} {
		if _, err := m.Blocks(set, LowerChain); err == nil {
			t.Errorf("%+v was accepted", m)
		}
	}
	if _, err := ByRank([]float64{0, 0.6, 0.5, 1}); err == nil {
		t.Error("a falling table was accepted")
	}
}

// The deprecated forms still describe the chain that Blocks gives, and its cost.
func TestMovesAndCostStillWork(t *testing.T) {
	set, _ := Box(3, 2)
	routing, _ := PowerOfD(3, 2, false, 0)
	m := Model{Routing: routing, Load: 0.5}
	c, err := m.Moves(set, UpperChain)
	blocks, _ := m.Blocks(set, UpperChain)
	if err != nil || c.Phases() != set.Len() {
		t.Fatal(c, err)
	}
	cost, row := m.Cost(set, []float64{0, 2}), make([]float64, 2)
	for p := range c.Phases() {
		total, jobs := 0.0, 0
		for _, move := range c.From(p) {
			total += c.Rules[move.Rule].Rate[2]
		}
		for _, length := range set.Shape(p) {
			jobs += length
		}
		if cost.Fill(p, row); math.Abs(total+blocks.A1.At(p, p)) > 1e-14 || row[1] != float64(2*jobs) || cost.Slope != 6 {
			t.Errorf("shape %v: the rate is %v and the cost %v", set.Shape(p), total, row)
		}
	}
}
