package moment

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func rational(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }

func TestBallsHoldTheExactResult(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	draw := func() (Ball, *big.Rat) {
		scale := []int{0, 0, 30, -30, -520, -1060}[random.IntN(6)]
		b := Ball{Mid: math.Ldexp(random.NormFloat64(), scale)}
		b.Rad = math.Abs(b.Mid) * []float64{0, 1e-17, 1e-9, 2}[random.IntN(4)] * random.Float64()
		edge := rational(b.Rad * float64(2*random.IntN(2)-1))
		return b, edge.Add(edge, rational(b.Mid))
	}
	for range 1000 {
		a, x := draw()
		b, y := draw()
		by := random.NormFloat64()
		if quotient := a.Div(b); b.Lower() > 1e-100 && (rational(quotient.Lower()).Cmp(new(big.Rat).Quo(x, y)) > 0 || rational(quotient.Upper()).Cmp(new(big.Rat).Quo(x, y)) < 0) {
			t.Fatalf("%v over %v gives %v", a, b, quotient)
		}
		for got, want := range map[Ball]*big.Rat{
			a.Add(b): new(big.Rat).Add(x, y), a.Sub(b): new(big.Rat).Sub(x, y),
			a.Mul(b): new(big.Rat).Mul(x, y), a.Over(by): new(big.Rat).Quo(x, rational(by)),
		} {
			if off := new(big.Rat).Sub(rational(got.Mid), want); off.Abs(off).Cmp(rational(got.Rad)) > 0 ||
				rational(got.Lower()).Cmp(want) > 0 || rational(got.Upper()).Cmp(want) < 0 {
				t.Fatalf("%v and %v give %v, which misses %v", a, b, got, want.FloatString(30))
			}
		}
	}
}

// Huge terms that cancel leave only rounding, which the result must cover.
func TestLinkSumCoversItsRounding(t *testing.T) {
	random := rand.New(rand.NewPCG(9, 10))
	for range 200 {
		a, b, next := 1e9*random.NormFloat64(), 1e9*random.NormFloat64(), random.NormFloat64()
		l := linkSum{left: [][]Ball{{Exact(a)}, {Exact(-1)}}, right: [][]Ball{{Exact(b)}, {Exact(a * b)}}}
		l.admit(next)
		want := new(big.Rat).Mul(rational(a), rational(b))
		want.Sub(want, rational(a*b)).Add(want, rational(next))
		if got := l.max(0); rational(got).Cmp(want) < 0 {
			t.Fatalf("got %g, below %s", got, want.FloatString(3))
		}
	}
}

func TestLinkSumNoticesOverflow(t *testing.T) {
	const huge = 0.6 * math.MaxFloat64
	ones := []Ball{Exact(1), Exact(1)}
	l := linkSum{left: [][]Ball{ones, ones, ones, ones}}
	for _, v := range []float64{-0.9 * huge, -0.9 * huge, huge, huge} { // 0.2·huge, but −Inf on the way
		l.right = append(l.right, []Ball{{}, Exact(v)})
	}
	l.admit(0)
	l.admit(0)
	if got := l.max(1); got < 0.19*huge {
		t.Errorf("got %g", got)
	}
}

// Every product counts once, even where each alone is lost against a huge sum.
func TestLinkSumAddsEveryProduct(t *testing.T) {
	for next, slack := range map[float64]float64{0: 1e-9, 1 << 53: 1e4} {
		l, want := linkSum{}, 0.0
		for j := range 403 {
			a, b := float64(j%7)/8, float64(j%5)/16
			l.left, l.right, want = append(l.left, []Ball{Exact(a)}), append(l.right, []Ball{Exact(b)}), want+a*b
		}
		l.admit(next)
		if got := l.max(0) - next; got < want || got > want+slack {
			t.Errorf("after %g: got %g, want %g", next, got, want)
		}
	}
}

func TestLinkSumOfNothingIsTheNext(t *testing.T) {
	var l linkSum
	if l.admit(1); l.max(0) < 1 || !near(l.max(0), 1) {
		t.Errorf("got %g", l.max(0))
	}
}

// A huge stray term swallows the small ones after it, which the bound must cover.
func TestStrayTermsCoverTheirRounding(t *testing.T) {
	p, c := single()
	// In the state with four jobs every symbol z is 1, so the square is that of the root's sum.
	c.Squares = Squares{[]Monomial{Product(Z(1), Z(4))}, [][]float64{{1 << 30}}}
	for _, m := range []Monomial{Product(Z(1), Z(3)), Product(Z(2), Z(4))} {
		for k := range 4 {
			c.Basis, c.Roots[0] = append(c.Basis, m.Times(Monomial{Z(k + 1)})), append(c.Roots[0], 0x1p-26)
		}
	}
	if got, want := p.Check(c), float64(1<<60+1<<8); got < want || !near(got, want) {
		t.Errorf("got %f, want %f", got, want)
	}
}

func TestOverflowIsNoBound(t *testing.T) {
	for _, x := range []float64{math.Inf(-1), math.NaN()} {
		if !math.IsInf(finite(x), 1) {
			t.Errorf("%g is the bound %g", x, finite(x))
		}
	}
}
