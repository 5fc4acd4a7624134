// Package exact is the two ends of a proof: it keeps the decimals that a user
// types as rationals, and rounds and prints the proven intervals outwards.
//
// On the way in, a quantity such as the load is computed exactly and rounded
// once, by Float; the proofs hold for every real number that rounds to that
// float64. On the way out, Scale puts an interval into the user's unit.
package exact

import (
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// Number is a rational number. It never changes, and its zero value is 0.
type Number struct{ r *big.Rat }

// Pattern matches a decimal. It leaves out NaN, Inf and hexadecimal, and with
// maxLength it bounds the size of a Number.
const Pattern = `[+-]?(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?`

const maxLength = 400

var decimal = regexp.MustCompile(`^` + Pattern + `$`)

// Parse reads a decimal such as "0.9", "1e-3" or "1_000", without rounding.
func Parse(text string) (n Number, ok bool) {
	if text = strings.TrimSpace(text); len(text) <= maxLength && decimal.MatchString(text) {
		n.r, ok = new(big.Rat).SetString(strings.ReplaceAll(text, "_", ""))
	}
	return n, ok
}

// Int returns i.
func Int[T int | int64](i T) Number { return Number{big.NewRat(int64(i), 1)} }

// Binary returns the very value of x, which must be finite.
func Binary(x float64) Number { return Number{new(big.Rat).Set(new(big.Rat).SetFloat64(x))} }

// Decimal returns what JSON and CSV print for x, which must be finite: the
// shortest decimal that rounds to it.
func Decimal(x float64) Number {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	return Number{new(big.Rat).Set(r)}
}

func (n Number) rat() *big.Rat {
	if n.r == nil {
		return new(big.Rat)
	}
	return n.r
}

// Rat returns a copy of n.
func (n Number) Rat() *big.Rat { return new(big.Rat).Set(n.rat()) }

// Add returns n + m.
func (n Number) Add(m Number) Number { return Number{new(big.Rat).Add(n.rat(), m.rat())} }

// Sub returns n − m.
func (n Number) Sub(m Number) Number { return Number{new(big.Rat).Sub(n.rat(), m.rat())} }

// Mul returns n · m.
func (n Number) Mul(m Number) Number { return Number{new(big.Rat).Mul(n.rat(), m.rat())} }

// Quo returns n / m, where m must not be 0.
func (n Number) Quo(m Number) Number { return Number{new(big.Rat).Quo(n.rat(), m.rat())} }

// Floor returns the largest whole number that is not above n.
func (n Number) Floor() Number {
	return Number{new(big.Rat).SetInt(new(big.Int).Div(n.rat().Num(), n.rat().Denom()))}
}

// Sign returns −1, 0 or +1.
func (n Number) Sign() int { return n.rat().Sign() }

// Cmp returns the sign of n − m.
func (n Number) Cmp(m Number) int { return n.rat().Cmp(m.rat()) }

// CmpFloat returns the sign of n − x, where x may be infinite but not NaN.
func (n Number) CmpFloat(x float64) int {
	if math.IsInf(x, 0) {
		return -int(math.Copysign(1, x))
	}
	return n.Cmp(Binary(x))
}

// Float returns the float64 that is nearest to n.
func (n Number) Float() float64 {
	x, _ := n.rat().Float64()
	return x
}

// String returns the shortest decimal for Float, to echo the input.
func (n Number) String() string { return strconv.FormatFloat(n.Float(), 'g', -1, 64) }
