package exact

import (
	"encoding/json"
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"
)

func rational(t *testing.T, text string) *big.Rat {
	t.Helper()
	r, ok := new(big.Rat).SetString(text)
	if !ok {
		t.Fatalf("%q is no number", text)
	}
	return r
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{"0.1": "1/10", " 010 ": "10", "1_000": "1000", "-.5e-2": "-1/200", "149.999999": "149999999/1000000"} {
		if n, ok := Parse(text); !ok || n.Rat().Cmp(rational(t, want)) != 0 {
			t.Errorf("%q: got %v, %t; want %s", text, n.Rat(), ok, want)
		}
	}
	for _, text := range []string{"", "NaN", "inf", "0x10", "1/3", "1e1000", "1,5"} {
		if n, ok := Parse(text); ok {
			t.Errorf("%q: got %v", text, n)
		}
	}
}

func TestArithmetic(t *testing.T) {
	tenth := Decimal(0.1)
	for want, got := range map[string]Number{
		"3/10": tenth.Add(Decimal(0.2)), "-1/10": Number{}.Sub(tenth), "1/100": tenth.Mul(tenth), "1/30": tenth.Quo(Int(3)),
		"2": Decimal(2.9).Floor(), "-3": Decimal(-2.1).Floor(), "3602879701896397/36028797018963968": Binary(0.1),
	} {
		if got.Rat().Cmp(rational(t, want)) != 0 {
			t.Errorf("got %v, want %s", got.Rat(), want)
		}
	}
	for x, want := range map[float64]int{0.1: -1, math.Nextafter(0.1, 0): 1, math.Inf(1): -1, math.Inf(-1): 1} {
		if got := tenth.CmpFloat(x); got != want {
			t.Errorf("1/10 against %v: got %d, want %d", x, got, want)
		}
	}
}

// Every way to read an end is on its side, and no more than two steps are lost.
func TestScaledEndsHoldAsPrinted(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 3000 {
		x := math.Ldexp(float64(1+rng.Int64N(1<<(1+rng.IntN(53)))), rng.IntN(120)-80)
		factor := big.NewRat(1+rng.Int64N(2000), []int64{1, 10, 60, 1000}[rng.IntN(4)])
		product := new(big.Rat).Mul(factor, new(big.Rat).SetFloat64(x))
		below, above := Scale(x, x, Number{factor})
		digits := 1 + rng.IntN(17)
		for side, end := range map[int]float64{-1: below, +1: above} {
			encoded, _ := json.Marshal(end)
			for _, text := range []string{string(encoded), strconv.FormatFloat(end, 'x', -1, 64), map[int]string{-1: Down(end, digits), +1: Up(end, digits)}[side]} {
				if product.Cmp(rational(t, text)) == side {
					t.Fatalf("%v × %v: %s is on the wrong side", x, factor, text)
				}
			}
		}
		if above > math.Nextafter(math.Nextafter(below, above), above) {
			t.Fatalf("%v × %v: %v to %v is too wide", x, factor, below, above)
		}
	}
}

func TestScaleAtTheEdges(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][5]float64{
		{15, 16, 20, 300, 320}, {0, inf, 0.1, 0, inf}, {math.NaN(), math.NaN(), 1, -inf, inf},
		{1e308, 1e308, 10, math.MaxFloat64, inf}, {5e-324, 5e-324, 0.1, 0, 5e-324},
	} {
		if below, above := Scale(c[0], c[1], Decimal(c[2])); below != c[3] || above != c[4] {
			t.Errorf("%v: got %v to %v", c, below, above)
		}
	}
}

func TestDigits(t *testing.T) {
	for x, want := range map[float64][3]string{
		9.996: {"9.99", "10.0", "10.0"}, 0.99999: {"0.999", "1.00", "1.00"}, 0.1: {"0.100", "0.100", "0.101"}, 0.5: {"0.500", "0.500", "0.500"},
		-1.234: {"-1.24", "-1.23", "-1.23"}, 12345: {"12300", "12300", "12400"}, 1.234e-7: {"1.23e-7", "1.23e-7", "1.24e-7"},
		0: {"0", "0", "0"}, math.Inf(1): {"inf", "inf", "inf"},
	} {
		if got := [3]string{Down(x, 3), Near(x, 3), Up(x, 3)}; got != want {
			t.Errorf("%v: got %q, want %q", x, got, want)
		}
	}
}

func TestEdgesOfText(t *testing.T) {
	for want, got := range map[string]string{
		"123": Up(123, 3), "1e12": Up(1e12, 1), "0.9": Down(0.96, 1), "2": Up(1.5, 0), "0.10000000000000001": Up(0.1, 30), "0.125": Binary(0.125).String(),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	if _, ok := Parse(strings.Repeat("1", maxLength+1)); ok {
		t.Error("a number of any length is read")
	}
}
