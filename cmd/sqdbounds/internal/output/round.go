package output

import (
	"math"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Down returns x to that many significant digits, never above x.
func Down(x float64, digits int) string { return exact.Down(x, digits) }

// Up returns x to that many significant digits, never below x.
func Up(x float64, digits int) string { return exact.Up(x, digits) }

// Near returns x to the nearest number of that many significant digits. It is
// for estimates; a bound needs Down or Up.
func Near(x float64, digits int) string { return exact.Near(x, digits) }

// Short is Near without trailing zeros, for echoing the input.
func Short(x float64, digits int) string { return Trim(Near(x, digits)) }

// Trim drops a number's trailing zeros.
func Trim(number string) string {
	mantissa, exponent, found := strings.Cut(number, "e")
	if strings.Contains(mantissa, ".") {
		mantissa = strings.TrimSuffix(strings.TrimRight(mantissa, "0"), ".")
	}
	if found {
		return mantissa + "e" + exponent
	}
	return mantissa
}

// Digits returns how many significant digits show the width of an interval to
// about two figures: at least 4 and at most 10.
func Digits(lower, upper float64) int {
	width := upper - lower
	if !(width > 0) || math.IsInf(width, 0) || upper <= 0 {
		return 4
	}
	return max(4, min(10, int(math.Floor(math.Log10(upper))-math.Floor(math.Log10(width)))+2))
}

// Range returns "lower to upper", rounded outwards, or "at least lower".
func Range(lower, upper float64) string {
	digits := Digits(lower, upper)
	if math.IsInf(upper, 1) {
		return "at least " + Down(lower, digits)
	}
	return Down(lower, digits) + " to " + Up(upper, digits)
}

// Gap returns a relative gap, rounded up: "0.077%", or "4.0e-7" if it is tiny.
func Gap(gap float64) string {
	if gap > 0 && gap < 1e-5 || math.IsInf(gap, 1) {
		return Up(gap, 2)
	}
	return Up(100*gap, 2) + "%"
}

// Bytes returns a size such as "1.5 GiB".
func Bytes(n float64) string {
	for _, unit := range []string{"bytes", "KiB", "MiB", "GiB", "TiB"} {
		if n < 1000 {
			return strconv.FormatFloat(n, 'g', 3, 64) + " " + unit
		}
		n /= 1024
	}
	return Near(n*(1<<50), 2) + " bytes"
}

// Count returns n with commas between the thousands.
func Count(n int64) string {
	s := strconv.FormatInt(n, 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}
