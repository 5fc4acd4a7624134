package erlang

import (
	"math"
	"math/big"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

func holds(b Bracket, x, tolerance float64) bool {
	return b.Lower.Float() <= x*(1+1e-13) && b.Upper.Float() >= x*(1-1e-13) && b.Upper.Sub(b.Lower).Float() <= tolerance*x
}

func TestOneWorkerIsExact(t *testing.T) {
	q := New(1, exact.Int(55).Quo(exact.Int(60)))
	if d := q.Delay(); d.Lower.Cmp(exact.Int(12)) != 0 || d.Upper.Cmp(exact.Int(12)) != 0 {
		t.Errorf("got %v", d)
	}
	if b := q.DelayPercentile(99); !holds(b, 12*math.Log(100), 1e-10) {
		t.Errorf("got %v", b)
	}
}

// The textbook sum, in rationals, on both sides of maxExact.
func TestAgainstTheSum(t *testing.T) {
	for _, c := range [][2]int64{{2, 1}, {14, 10}, {200, 190}, {201, 190}, {400, 399}, {400, 300}, {400, 2}} {
		sum, term := new(big.Rat), big.NewRat(1, 1)
		for k := int64(1); k <= c[0]; k++ {
			sum.Add(sum, term)
			term.Mul(term, big.NewRat(c[1], k))
		}
		term.Mul(term, big.NewRat(c[0], c[0]-c[1]))
		want := term.Quo(term, sum.Add(sum, term))
		got := New(int(c[0]), exact.Int(c[1])).Waits
		if got.Lower.Rat().Cmp(want) > 0 || got.Upper.Rat().Cmp(want) < 0 || got.Upper.Sub(got.Lower).Float() > 1e-11 {
			t.Errorf("%v: got %v, want %s", c, got, want.FloatString(15))
		}
	}
}

func TestPercentiles(t *testing.T) {
	// Two workers at load 1/2: a third of the jobs wait, at the rate 1, so
	// P(wait > t) = e⁻ᵗ/3 and P(delay > t) = e⁻ᵗ(1 + t/3).
	q := New(2, exact.Int(1))
	if b := q.WaitPercentile(90); !holds(b, math.Log(10.0/3), 1e-10) {
		t.Errorf("got %v", b)
	}
	if b := q.WaitPercentile(60); b.Upper.Sign() != 0 {
		t.Errorf("got %v", b)
	}
	if b := q.DelayPercentile(100 * (1 - 2*math.Exp(-3))); !holds(b, 3, 1e-10) {
		t.Errorf("got %v", b)
	}
	// Three workers at load 1/3: one job in 11 waits, at the rate 2.
	if b := New(3, exact.Int(1)).DelayPercentile(100 * (1 - (12*math.Exp(-2)-math.Exp(-4))/11)); !holds(b, 2, 1e-10) {
		t.Errorf("got %v", b)
	}
}

// Each end must come from the matching end of what is known.
func TestWideBracketsCarryThrough(t *testing.T) {
	q := Queue{Bracket{exact.Decimal(0.2), exact.Decimal(0.4)}, exact.Int(2)}
	for want, got := range map[[2]float64]Bracket{
		{0.1, 0.2}: q.Wait(), {1.1, 1.2}: q.Delay(), {math.Log(2) / 2, math.Log(4) / 2}: q.WaitPercentile(90),
	} {
		if math.Abs(got.Lower.Float()-want[0]) > 1e-9 || math.Abs(got.Upper.Float()-want[1]) > 1e-9 {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestPercentileAllowsForRounding(t *testing.T) {
	q := New(1, exact.Decimal(0.5))
	// Near 100, a percentile's last digit is a large part of the share beyond it.
	for _, text := range []string{"99.9999999999999", "99.99999999999992", "99.99999999999995"} {
		p, _ := exact.Parse(text)
		want := -2 * math.Log(exact.Int(100).Sub(p).Float()/100)
		if b := q.DelayPercentile(p.Float()); !holds(b, want, 0.01) {
			t.Errorf("%s: got %v, want %v", text, b, want)
		}
	}
	for _, fault := range []float64{1 - 2e-12, 1 + 2e-12} {
		b := q.percentile(50, func(_, _, t float64) float64 { return fault * math.Exp(-t) })
		if !holds(b, math.Ln2, 1e-10) {
			t.Errorf("with a tail off by the factor %v: got %v", fault, b)
		}
	}
}
