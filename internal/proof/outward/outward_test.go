package outward

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

var inf = math.Inf(1)

// operations has each operation with its exact form, and whether b may be negative.
var operations = []struct {
	name     string
	side     func(Side, float64, float64) float64
	interval func(Interval, Interval) Interval
	exact    func(exact.Number, exact.Number) exact.Number
	signed   bool
}{
	{"+", Side.Add, Interval.Add, exact.Number.Add, true},
	{"−", func(s Side, a, b float64) float64 { return s.Add(a, -b) }, Interval.Sub, exact.Number.Sub, true},
	{"·", Side.Mul, Interval.Mul, exact.Number.Mul, false},
	{"/", Side.Div, Interval.Div, exact.Number.Quo, false},
}

// nearest reports whether x is on the side of want, and fewer than that many steps from it.
func nearest(side Side, x float64, want exact.Number, steps int) bool {
	sign, inner := 2*int(side)-1, x
	for range steps {
		inner = math.Nextafter(inner, math.Inf(-sign))
	}
	return !math.IsNaN(x) && want.CmpFloat(x) != sign && want.CmpFloat(inner) == sign
}

func TestOperationsRoundToTheNearestNumberOnTheirSide(t *testing.T) {
	numbers := []float64{0, 5e-324, 3e-310, 1.1e-160, 1e-150, 0.1, 1, 3, 1e160, math.MaxFloat64}
	for _, op := range operations {
		for i := range 2 * len(numbers) * len(numbers) {
			a, b := numbers[i/2%len(numbers)]*float64(1-i%2*2), numbers[i/2/len(numbers)]
			if b == 0 && op.name == "/" {
				continue
			}
			want, steps := op.exact(exact.Binary(a), exact.Binary(b)), 1
			if !op.signed && want.Sign() != 0 && min(math.Abs(a), math.Abs(want.Float())) < 1e-250 || max(math.Abs(a), b) > 1e308 {
				steps = 2
			}
			for _, side := range []Side{Lower, Upper} {
				if got := op.side(side, a, b); !nearest(side, got, want, steps) || got*float64(want.Sign()) < 0 {
					t.Fatalf("%v %s %v on side %v is %v", a, op.name, b, side, got)
				}
			}
		}
	}
}

func TestIntervalsAreTheRangesOfTheirOperations(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 200 {
		op, a, b := operations[trial%4], rng.NormFloat64(), rng.NormFloat64()
		if !op.signed {
			b = math.Abs(b)
		}
		i, j := Interval{a, a + rng.Float64()}, Interval{b, b + rng.Float64()}
		got, reached := op.interval(i, j), [2]bool{}
		for corner := range 4 {
			want := op.exact(exact.Binary(i.End(Side(corner%2))), exact.Binary(j.End(Side(corner/2))))
			reached = [2]bool{reached[0] || nearest(Lower, got.Lower, want, 1), reached[1] || nearest(Upper, got.Upper, want, 1)}
			if want.CmpFloat(got.Lower) < 0 || want.CmpFloat(got.Upper) > 0 {
				t.Fatalf("%v %s %v is not within %v", i, op.name, j, got)
			}
		}
		if !reached[0] || !reached[1] {
			t.Fatalf("%v %s %v is narrower than %v", i, op.name, j, got)
		}
	}
}

func TestEdgesOfIntervals(t *testing.T) {
	all, nan := Interval{-inf, inf}, Exact(math.NaN())
	for i, c := range [][2]Interval{
		{Exact(0).Mul(Positive()), {}},
		{Positive().Mul(Exact(0)), {}},
		{Exact(0).Div(Positive()), {}},
		{Positive().Sub(Positive()), all},
		{nan.Add(Exact(1)), all},
		{Interval{1, 2}.Div(Interval{-1, 2}), {0.5, inf}},
		{Interval{-2, -1}.Div(Interval{-1, 2}), {-inf, -0.5}},
		{Interval{1, 3}.Intersect(Interval{2, 4}), {2, 3}},
		{Interval{2, 4}.Intersect(Interval{1, 3}).Intersect(nan), {2, 3}},
		{OneSided(Lower, 1), {1, inf}},
		{OneSided(Upper, 1), {-inf, 1}},
		{{Lower.Nothing(), Lower.Other().Nothing()}, all},
		{{Lower.Sign(), Upper.Other().Sign()}, {-1, -1}},
		{{Interval{1, 2}.End(Lower), Interval{1, 2}.End(Upper)}, {1, 2}},
		{Positive(), {0, inf}},
		{Around(1), {1 - 0x1p-53, 1 + 0x1p-52}},
		{Around(0), {0, 5e-324}},
		{Within(4, 0.25), {3, 5}},
		{Within(1, 1e-30), Around(1)},
		{Interval{2, 3}.Pow(5), {32, 243}},
		{Count(7).Pow(0), {1, 1}},
		{{Interval{2, 6}.Mid(), Interval{2, 6}.Gap()}, {4, 2}},
		{{Interval{}.Error(), Interval{2, 6}.Error()}, {0, 0.5}},
	} {
		if c[0] != c[1] {
			t.Errorf("case %d is %v, want %v", i, c[0], c[1])
		}
	}
}

func TestErrorReachesBothEnds(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for trial := range 100 {
		x := rng.Float64()
		i := Interval{x, []float64{Up(x), x + 30*rng.Float64()}[trial%2]}
		mid := exact.Binary(i.Mid())
		if room := mid.Mul(exact.Binary(i.Error())); mid.Sub(room).CmpFloat(i.Lower) > 0 || mid.Add(room).CmpFloat(i.Upper) < 0 {
			t.Fatalf("%v has the error %v", i, i.Error())
		}
	}
}

func TestSqrtAndLog(t *testing.T) {
	for x := 1.0; x < 20; x++ {
		root := Interval{x, x + 1}.Sqrt()
		lower, upper := exact.Binary(root.Lower), exact.Binary(root.Upper)
		if lower.Mul(lower).CmpFloat(x) > 0 || upper.Mul(upper).CmpFloat(x+1) < 0 || root.Upper-root.Lower > math.Sqrt(x+1)-math.Sqrt(x)+1e-14 {
			t.Errorf("the roots from %v on are %v", x, root)
		}
	}
	if root := (Interval{-1, 1}).Sqrt(); root.Lower != 0 {
		t.Errorf("a root is from %v", root.Lower)
	}
	ln2, _ := exact.Parse("0.69314718055994530941723212145817656807550013436")
	for _, n := range []int{-1074, -1030, -3, 1, 900} {
		log := Interval{math.Ldexp(1, n), math.Ldexp(2, n)}.Log()
		if ln2.Mul(exact.Int(n)).CmpFloat(log.Lower) < 0 || ln2.Mul(exact.Int(n+1)).CmpFloat(log.Upper) > 0 || log.Upper-log.Lower > math.Ln2+1e-10 {
			t.Errorf("the logarithms from 2^%d on are %v", n, log)
		}
	}
}

func TestPowEnclosesTheExactPower(t *testing.T) {
	if below, above := pow(2, 3, 2); below != 4 || above != 9 {
		t.Fatalf("the squares are from %v to %v", below, above)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range 30 {
		x, n := rng.Float64(), rng.IntN(400)
		power := big.NewFloat(1).SetPrec(53*uint(n) + 64)
		for range n {
			power.Mul(power, big.NewFloat(x))
		}
		if below, above := pow(x, x, n); big.NewFloat(below).Cmp(power) > 0 || big.NewFloat(above).Cmp(power) < 0 || above > below*(1+1e-11)+1e-300 {
			t.Fatalf("%v^%d is not from %v to %v", x, n, below, above)
		}
	}
}

func pow(lo, hi float64, n int) (below, above float64) {
	p := Interval{lo, hi}.Pow(n)
	return p.Lower, p.Upper
}
