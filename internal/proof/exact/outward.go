package exact

import (
	"math"
	"strconv"
	"strings"
)

// Below returns the largest float64 that is at most n however it is read: both
// as itself and as its shortest decimal, which is what JSON and CSV print.
func (n Number) Below() float64 { return n.beyond(-1) }

// Above returns the smallest float64 that is at least n, in the sense of Below.
func (n Number) Above() float64 { return n.beyond(+1) }

func (n Number) beyond(side int) float64 {
	x := n.Float()
	for x != math.Inf(side) && (n.CmpFloat(x) == side || n.Cmp(Decimal(x)) == side) {
		x = math.Nextafter(x, math.Inf(side))
	}
	return x
}

// Scale multiplies an interval by a positive factor, and rounds its ends by
// Below and Above. An end that is not finite becomes no bound at all.
func Scale(lower, upper float64, factor Number) (below, above float64) {
	below, above = math.Inf(-1), math.Inf(+1)
	if finite(lower) {
		below = factor.Mul(Binary(lower)).Below()
	}
	if finite(upper) {
		above = factor.Mul(Binary(upper)).Above()
	}
	return below, above
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// Down prints x to that many significant digits, never above x.
func Down(x float64, digits int) string { return directed(x, digits, -1) }

// Up prints x to that many significant digits, never below x.
func Up(x float64, digits int) string { return directed(x, digits, +1) }

// Near prints x to that many significant digits. It is for estimates.
func Near(x float64, digits int) string { return directed(x, digits, 0) }

// directed compares in exact arithmetic, so the printed decimal is itself a bound.
func directed(x float64, digits, side int) string {
	switch {
	case x < 0:
		return "-" + directed(-x, digits, -side)
	case x == 0:
		return "0"
	case math.IsInf(x, 1):
		return "inf"
	case math.IsNaN(x):
		return ""
	}
	digits = max(1, min(digits, 17))
	text := strconv.FormatFloat(x, 'e', digits-1, 64)
	mantissa, power, _ := strings.Cut(text, "e")
	units, _ := strconv.ParseInt(strings.Replace(mantissa, ".", "", 1), 10, 64)
	exponent, _ := strconv.Atoi(power)
	if nearest, _ := Parse(text); nearest.CmpFloat(x)*side < 0 {
		units += int64(side)
	}
	figures := strconv.FormatInt(units, 10)
	switch {
	case len(figures) > digits: // 9.99 rose to 10.0
		figures, exponent = figures[:digits], exponent+1
	case len(figures) < digits || units == 0: // 10.0 fell to 9.99
		figures, exponent = strings.Repeat("9", digits), exponent-1
	}
	return place(figures, exponent)
}

// place writes d.ddd × 10^exponent, without the exponent where that is readable.
func place(figures string, exponent int) string {
	switch {
	case exponent < -4 || exponent > 11:
		return strings.TrimSuffix(figures[:1]+"."+figures[1:], ".") + "e" + strconv.Itoa(exponent)
	case exponent < 0:
		return "0." + strings.Repeat("0", -exponent-1) + figures
	case exponent+1 >= len(figures):
		return figures + strings.Repeat("0", exponent+1-len(figures))
	}
	return figures[:exponent+1] + "." + figures[exponent+1:]
}
