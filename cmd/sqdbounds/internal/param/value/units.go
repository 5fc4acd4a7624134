package value

import (
	"cmp"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

var quantity = regexp.MustCompile(`^(` + exact.Pattern + `)\s*(.*)$`)

// split divides "20 ms" into a positive number and a unit in lower case.
func split(text string) (amount exact.Number, unit string, ok bool) {
	m := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if m == nil {
		return amount, "", false
	}
	amount, err := Exact(m[1])
	return amount, strings.ToLower(m[2]), err == nil && amount.Sign() > 0
}

// Tidy rounds x to 15 digits, which hides the noise of a few operations on short
// decimals. It is for estimates and for display; a proof needs exact numbers.
func Tidy(x float64) float64 {
	y, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 14, 64), 64)
	if err != nil {
		return x
	}
	return y
}

// Time is a length of time in the unit in which it was typed.
type Time struct {
	Exact  exact.Number
	Amount float64 // Exact, rounded
	Unit   string  // ns, us, ms, s, min, h or d
}

var unitSeconds = map[string]float64{"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600, "d": 86400}

var unitSpellings = map[string]string{
	"µs": "us", "μs": "us", "usec": "us", "msec": "ms", "millisecond": "ms", "milliseconds": "ms",
	"sec": "s", "secs": "s", "second": "s", "seconds": "s",
	"m": "min", "mins": "min", "minute": "min", "minutes": "min",
	"hr": "h", "hour": "h", "hours": "h", "day": "d", "days": "d",
}

// Seconds returns t in seconds, to 15 digits; 0 for the zero Time.
func (t Time) Seconds() float64 { return Tidy(t.Amount * unitSeconds[t.Unit]) }

// In returns t exactly, in one of Time's units.
func (t Time) In(unit string) exact.Number {
	return t.Exact.Mul(exact.Decimal(unitSeconds[t.Unit])).Quo(exact.Decimal(unitSeconds[unit]))
}

func (t Time) String() string { return strconv.FormatFloat(t.Amount, 'g', -1, 64) + " " + t.Unit }

// The range of times in seconds and of rates for each second: wide, yet their
// products stay far from overflow.
const smallest, largest = 1e-12, 1e12

// timeTerm matches "1m" and "30s" in "1m30s".
var timeTerm = regexp.MustCompile(`([\d.]+)(\pL+)`)

// ParseTime reads a positive time with its unit: "20ms", "1.5 s" or "1m30s".
func ParseTime(text string) (Time, error) {
	amount, unit, ok := split(text)
	if name, found := unitSpellings[unit]; found {
		unit = name
	}
	t := Time{amount, amount.Float(), unit}
	if !ok || unitSeconds[unit] == 0 {
		d, err := time.ParseDuration(strings.TrimSpace(text))
		if err != nil || d <= 0 {
			return Time{}, errors.New("must be a time above 0 with a unit (ns, us, ms, s, min, h, d), such as 20ms")
		}
		// d has lost any part of a nanosecond, so add the terms again.
		t = Time{Amount: d.Seconds(), Unit: "s"}
		for _, term := range timeTerm.FindAllStringSubmatch(text, -1) {
			n, ok := exact.Parse(term[1])
			if !ok {
				return Time{}, errors.New("has too many digits")
			}
			t.Exact = t.Exact.Add(Time{Exact: n, Unit: cmp.Or(unitSpellings[term[2]], term[2])}.In("s"))
		}
	}
	if s := t.Seconds(); s < smallest || s > largest {
		return Time{}, errors.New("must be from 1e-12 to 1e12 seconds")
	}
	return t, nil
}

// Duration reads a time limit. A bare number is in seconds.
func Duration(text string) (time.Duration, error) {
	if _, err := Float(text); err == nil {
		text += "s"
	}
	t, err := ParseTime(text)
	if err != nil {
		return 0, errors.New("must be a time above 0, such as 30s or 5min")
	}
	const century = 100 * 365 * 86400 // within the range of a Duration
	return time.Duration(math.Ceil(min(t.Seconds(), century) * 1e9)), nil
}

// Rate is a number of events for each second.
type Rate struct {
	PerSecond exact.Number
	// Rounded is PerSecond to 15 digits, as the keys of result files hold it.
	Rounded float64
}

// ParseRate reads "270/s", "16200/min", "5/100ms", "2.5k/s" or "270rps".
func ParseRate(text string) (Rate, error) {
	bad := errors.New("must be a rate above 0 with a unit, such as 270/s or 5000/min")
	amount, unit, ok := split(text)
	if !ok {
		return Rate{}, bad
	}
	multiple := 1
	if rest, found := strings.CutPrefix(unit, "k"); found {
		multiple, unit = 1000, strings.TrimSpace(rest)
	}
	switch unit {
	case "rps", "qps", "hz":
		unit = "/s"
	case "rpm":
		unit = "/min"
	}
	counted, per, found := strings.Cut(unit, "/")
	if _, err := Choice(counted, "", "req", "requests", "jobs"); err != nil || !found {
		return Rate{}, bad
	}
	period, err := ParseTime(per)
	if err != nil {
		if period, err = ParseTime("1 " + per); err != nil {
			return Rate{}, bad
		}
	}
	rate := Rate{amount.Mul(exact.Int(multiple)).Quo(period.In("s")), Tidy(float64(multiple) * amount.Float() / period.Seconds())}
	if rate.Rounded < smallest || rate.Rounded > largest {
		return Rate{}, errors.New("must be from 1e-12/s to 1e12/s")
	}
	return rate, nil
}

var unitBytes = map[string]float64{
	"": 1, "b": 1,
	"kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
	"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
}

// Memory reads a size in bytes. "2GB" is decimal; "2GiB" and "2G" are binary.
func Memory(text string) (int64, error) {
	amount, unit, ok := split(text)
	bytes := amount.Float() * unitBytes[unit]
	if !ok || bytes < 1e6 || bytes > 1<<50 {
		return 0, errors.New("must be a size from 1MB to 1024TiB, such as 512MB or 4GiB")
	}
	return int64(bytes), nil
}
