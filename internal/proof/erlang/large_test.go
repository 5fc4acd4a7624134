package erlang

import (
	"math"
	"math/big"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// The whole recursion of the loss formula, with 200 bits.
func TestLateStartLosesNothing(t *testing.T) {
	number := func(n int) *big.Float { return new(big.Float).SetPrec(200).SetInt64(int64(n)) }
	for _, c := range [][2]int{{201, 143}, {201, 147}, {1000, 999}, {1000, 700}, {5000, 4930}} {
		workers, offered, loss := c[0], c[1], number(1)
		for k := 1; k <= workers; k++ {
			loss.Mul(loss, number(offered))
			loss.Quo(loss, new(big.Float).Add(loss, number(k)))
		}
		spare := new(big.Float).Mul(loss, number(offered))
		want, _ := loss.Quo(loss.Mul(loss, number(workers)), spare.Add(spare, number(workers-offered))).Rat(nil)
		got := New(workers, exact.Int(offered)).Waits
		if got.Lower.Rat().Cmp(want) > 0 || got.Upper.Rat().Cmp(want) < 0 || got.Upper.Quo(got.Lower).Float() > 1+1e-11 {
			t.Errorf("%v: got %v, want %s", c, got, want.FloatString(40))
		}
	}
}

// With √c workers to spare, the probability of waiting tends to 1/(1 + Φ(1)/φ(1)).
func TestABillionWorkers(t *testing.T) {
	want := 1 / (1 + math.Erfc(-1/math.Sqrt2)/2*math.Sqrt(2*math.Pi*math.E))
	got := New(1<<30, exact.Int(1<<30-1<<15)).Waits
	if math.Abs(got.Lower.Float()-want) > 1e-4 || math.Abs(got.Upper.Float()-want) > 1e-4 {
		t.Errorf("got %v, want about %v", got, want)
	}
}
