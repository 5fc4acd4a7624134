// Package value parses what users type: numbers, loads, times, rates and sizes.
//
// An error is a phrase that states what is allowed, such as "must be at least
// 1". The caller puts the flag or the column, and the text, before it.
package value

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Int64 reads a whole decimal number from least to most. "010" is ten, and
// "1e6", "1_000_000" and "6.0" are whole numbers too.
func Int64(text string, least, most int64) (int64, error) {
	number, ok := exact.Parse(text)
	r := number.Rat()
	if ok && r.IsInt() && r.Num().IsInt64() {
		if n := r.Num().Int64(); least <= n && n <= most {
			return n, nil
		}
	}
	if most == math.MaxInt64 && !(ok && r.IsInt() && r.Cmp(big.NewRat(most, 1)) > 0) {
		return 0, fmt.Errorf("must be a whole number, at least %d", least)
	}
	return 0, fmt.Errorf("must be a whole number from %d to %d", least, most)
}

// Int is Int64 for an int.
func Int(text string, least, most int) (int, error) {
	n, err := Int64(text, int64(least), int64(most))
	return int(n), err
}

// Exact reads a decimal number within the range of a float64, without rounding.
func Exact(text string) (exact.Number, error) {
	if n, ok := exact.Parse(text); ok && !math.IsInf(n.Float(), 0) {
		return n, nil
	}
	return exact.Number{}, errors.New("must be a finite decimal number" + commaHint(text))
}

// Float reads a finite decimal number.
func Float(text string) (float64, error) { return nearest(Exact(text)) }

func nearest(n exact.Number, err error) (float64, error) { return n.Float(), err }

// Positive reads a finite decimal number above 0.
func Positive(text string) (float64, error) {
	if x, err := Float(text); err == nil && x > 0 {
		return x, nil
	}
	return 0, errors.New("must be a number above 0" + commaHint(text))
}

// Ratio reads "0.9" or "90%".
func Ratio(text string) (exact.Number, error) {
	text, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	n, err := Exact(text)
	if percent {
		n = n.Quo(exact.Int(100))
	}
	return n, err
}

// ExactLoad reads a load above 0 and below 1, as "0.9" or "90%".
func ExactLoad(text string) (exact.Number, error) {
	n, err := Ratio(text)
	hint := ratioHint(text)
	switch x := n.Float(); {
	case err != nil:
	case x > 0 && x < 1:
		return n, nil
	case x == 1 && n.CmpFloat(1) < 0:
		hint = "; this load is so near 1 that it rounds to 1"
	case x >= 1 && (x < 2 || strings.Contains(text, "%")):
		hint = "; at a load of 1 (100%) or more the queues grow without end"
	}
	return exact.Number{}, errors.New("must be above 0 and below 1" + hint)
}

// Load is ExactLoad, rounded to the nearest float64.
func Load(text string) (float64, error) { return nearest(ExactLoad(text)) }

// ExactShare reads a probability from 0 to 1, as "0.2" or "20%".
func ExactShare(text string) (exact.Number, error) {
	if n, err := Ratio(text); err == nil && n.Sign() >= 0 && n.CmpFloat(1) <= 0 {
		return n, nil
	}
	return exact.Number{}, errors.New("must be from 0 to 1" + ratioHint(text))
}

// Share is ExactShare, rounded to the nearest float64.
func Share(text string) (float64, error) { return nearest(ExactShare(text)) }

// Tolerance reads a relative gap above 0, as "1e-3" or "0.1%".
func Tolerance(text string) (float64, error) {
	if x, err := nearest(Ratio(text)); err == nil && x > 0 {
		return x, nil
	}
	return 0, errors.New("must be above 0, such as 1e-4 or 0.01%" + commaHint(text))
}

// ratioHint guesses what a refused load or share was meant to be.
func ratioHint(text string) string {
	text = strings.TrimSpace(text)
	if n, ok := exact.Parse(text); ok && n.Float() > 1 && n.Float() < 100 {
		return fmt.Sprintf("; did you mean %v (or %s%%)?", n.Quo(exact.Int(100)), text)
	}
	return commaHint(text)
}

func commaHint(text string) string {
	pointed := strings.Replace(strings.TrimSuffix(strings.TrimSpace(text), "%"), ",", ".", 1)
	if _, ok := exact.Parse(pointed); ok && strings.Contains(text, ",") {
		return "; give one number, with a decimal point"
	}
	return ""
}

// Percentile reads a percentile above 0 and below 100, as "99", "99%" or "p99".
func Percentile(text string) (float64, error) {
	text = strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "p")
	if p, err := Float(strings.TrimSuffix(text, "%")); err == nil && p > 0 && p < 100 {
		return p, nil
	}
	return 0, errors.New("must be above 0 and below 100, such as 99 or 99.9")
}

// MaxPercentiles is the longest list that Percentiles reads.
const MaxPercentiles = 100

// Percentiles reads a list such as "50,99,99.9", and drops repeats.
func Percentiles(text string) ([]float64, error) {
	items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || r == ' ' })
	if len(items) == 0 || len(items) > MaxPercentiles {
		return nil, fmt.Errorf("must list from 1 to %d percentiles, such as 50,99", MaxPercentiles)
	}
	var list []float64
	for _, item := range items {
		p, err := Percentile(item)
		if err != nil {
			return nil, err
		}
		if !slices.Contains(list, p) {
			list = append(list, p)
		}
	}
	return list, nil
}
