// Package outward is float64 arithmetic with a stated direction of rounding.
//
// The exact result of one operation lies within one step of its rounded value,
// so Up(a*b) ≥ a·b ≥ Down(a*b). The methods of [Side] and [Interval] take that
// step only if the operation was not exact.
package outward

import "math"

// Unit is the unit roundoff: one operation has a relative error of at most Unit.
const Unit = 0x1p-53

// tiny is the size below which the error of a product or quotient may underflow.
const tiny = 1e-280

// Up returns the next float64 above x.
func Up(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// Down returns the next float64 below x.
func Down(x float64) float64 { return math.Nextafter(x, math.Inf(-1)) }

// DownToZero is Down for a quantity that is known not to be negative.
func DownToZero(x float64) float64 { return max(0, Down(x)) }

// Side is an end of a bracket, and so a direction of rounding.
type Side int

// The two sides, which also index arrays.
const (
	Lower Side = iota
	Upper
)

// Other returns the opposite side.
func (s Side) Other() Side { return 1 - s }

// Sign is −1 for Lower and +1 for Upper.
func (s Side) Sign() float64 { return float64(2*s - 1) }

// Nothing is the bound that holds for every number.
func (s Side) Nothing() float64 { return math.Inf(int(2*s - 1)) }

// Tighter returns the better of two bounds. It passes over a b that is NaN.
func (s Side) Tighter(a, b float64) float64 {
	if s.Sign()*b < s.Sign()*a {
		return b
	}
	return a
}

// round returns a bound on x + missing. Only the sign of missing counts, and
// NaN stands for either sign.
func (s Side) round(x, missing float64) float64 {
	switch {
	case math.IsNaN(x):
		return s.Nothing()
	case s.Sign()*missing <= 0:
		return x
	}
	return math.Nextafter(x, s.Nothing())
}

// Add bounds a + b. The error of the sum is found exactly, by Knuth's TwoSum.
func (s Side) Add(a, b float64) float64 {
	sum := a + b
	part := sum - a
	return s.round(sum, (a-(sum-part))+(b-part))
}

// Mul bounds a·b. An infinite end stands for a finite number, so 0·∞ is 0.
func (s Side) Mul(a, b float64) float64 {
	if a == 0 || b == 0 {
		return 0
	}
	product := float64(a * b)
	if math.Abs(product) < tiny {
		return s.keepSign(product)
	}
	return s.round(product, math.FMA(a, b, -product))
}

// Div bounds a/b, for b ≥ 0. A b of 0 stands for a tiny positive number.
func (s Side) Div(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	quotient := a / math.Abs(b)
	if math.Abs(quotient) < tiny || math.Abs(a) < tiny {
		return s.keepSign(quotient)
	}
	return s.round(quotient, math.FMA(-quotient, b, a))
}

// keepSign steps x outwards, but not across 0.
func (s Side) keepSign(x float64) float64 {
	if x == 0 && math.Signbit(x) == (s == Upper) {
		return 0
	}
	return math.Nextafter(x, s.Nothing())
}
