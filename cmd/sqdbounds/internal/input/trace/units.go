package trace

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// secondsIn holds the units that a value or the name of a field may carry.
var secondsIn = map[string]float64{
	"ns": 1e-9, "nanos": 1e-9, "nanoseconds": 1e-9,
	"us": 1e-6, "µs": 1e-6, "μs": 1e-6, "usec": 1e-6, "micros": 1e-6, "microseconds": 1e-6,
	"ms": 1e-3, "msec": 1e-3, "millis": 1e-3, "milliseconds": 1e-3,
	"s": 1, "sec": 1, "secs": 1, "seconds": 1,
	"min": 60, "minutes": 60, "h": 3600, "hours": 3600, "d": 86400, "days": 86400,
}

// splitUnit returns a number as Go writes it, and the seconds in its unit, or 0.
func splitUnit(text string, numbers textin.Numbers) (digits string, unit float64, err error) {
	if isPlain(text, numbers) {
		return text, 0, nil
	}
	plain, err := numbers.Plain(text)
	if err != nil {
		return "", 0, err
	}
	digits = strings.TrimRightFunc(plain, func(c rune) bool { return c != '.' && (c < '0' || c > '9') })
	name := plain[len(digits):]
	// Plain joins the number to whatever follows it, which may be another number.
	if unit = secondsIn[name]; name != "" && unit == 0 || !textin.IsNumber(strings.TrimSuffix(text, name)) {
		return "", 0, fmt.Errorf("%s is not a number", textin.Quote(text))
	}
	return digits, unit, nil
}

// isPlain reports whether text is digits, with at most a point that can only be the decimal mark.
func isPlain(text string, numbers textin.Numbers) bool {
	whole, fraction, _ := strings.Cut(text, ".")
	return whole != "" && leadingDigits(whole) == len(whole) && leadingDigits(fraction) == len(fraction) &&
		(numbers.Decimal == '.' || len(fraction) != 3 || len(whole) > 3)
}

// quantity reads a number, and the seconds in its unit, or 0.
func quantity(text string, numbers textin.Numbers) (x, unit float64, err error) {
	digits, unit, err := splitUnit(text, numbers)
	if err != nil {
		return 0, 0, err
	}
	if x, err = strconv.ParseFloat(digits, 64); err != nil || math.IsInf(x*unit, 0) {
		return 0, 0, fmt.Errorf("%s is too large", textin.Quote(text))
	}
	return x, unit, nil
}

// isQuantity reports whether text is a number under either decimal mark, with or without a unit of time.
func isQuantity(text string) bool {
	_, _, err := quantity(text, textin.Numbers{Decimal: '.'})
	return err == nil
}

// epochUnit returns the seconds in the unit of x if it counts from 1970 to a
// year from 2001 to 2096, and otherwise 0.
func epochUnit(x float64) float64 {
	for _, unit := range []float64{1, 1e-3, 1e-6, 1e-9} {
		if x*unit >= 1e9 && x*unit < 4e9 {
			return unit
		}
	}
	return 0
}

// splitName reduces "Arrival time (ms)" and "arrivalTimeMs" to "arrivaltime",
// and returns the seconds in the unit, or 0.
func splitName(name string) (plain string, unit float64) {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name, unit = name[:i], secondsIn[strings.ToLower(strings.Trim(name[i:], "()[] "))]
	}
	var spaced []rune
	previous := ' '
	for _, c := range name {
		if unicode.IsUpper(c) && unicode.IsLower(previous) {
			spaced = append(spaced, ' ')
		}
		spaced, previous = append(spaced, unicode.ToLower(c)), c
	}
	words := strings.FieldsFunc(string(spaced), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	// "latency_min" is a minimum, and "time_h" may be the hour of the day.
	if n := len(words) - 1; n > 0 && (words[n] == "utc" || secondsIn[words[n]] > 0 && secondsIn[words[n]] <= 1) {
		words, unit = words[:n], max(unit, secondsIn[words[n]])
	}
	return strings.Join(words, ""), unit
}

func plainName(name string) string {
	plain, _ := splitName(name)
	return plain
}

func among(word string, words ...string) bool { return slices.Contains(words, word) }

func leadingDigits(text string) int {
	n := 0
	for n < len(text) && text[n] >= '0' && text[n] <= '9' {
		n++
	}
	return n
}
