package outward

import (
	"math/big"
	"math/rand/v2"
	"testing"
)

func TestPowEnclosesTheExactPower(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		x, n := rng.Float64(), rng.IntN(2000)
		exact := big.NewFloat(1).SetPrec(53*uint(n) + 64)
		for range n {
			exact.Mul(exact, big.NewFloat(x))
		}
		if below, above := Pow(x, x, n); big.NewFloat(below).Cmp(exact) > 0 || big.NewFloat(above).Cmp(exact) < 0 || above > below*(1+1e-11)+1e-300 {
			t.Fatalf("%v^%d is not from %v to %v", x, n, below, above)
		}
	}
}
