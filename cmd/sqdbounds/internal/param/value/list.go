package value

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// List reads values and ranges with commas between: "3,6,10", "2:8",
// "0.1:0.9:0.1", or "2:64:x2" to multiply. Ranges include both ends, and may fall.
type List struct {
	// Parse reads one value, or one end or the step of a range. Values are positive.
	Parse func(string) (float64, error)
	// Whole means whole numbers, whose ranges need no step.
	Whole bool
	// Most is the limit on the list's length. A range beyond it is never expanded.
	Most int
	// Words are lower-case names for values.
	Words map[string]float64
}

// WholeList reads at most length whole numbers from 1 to most.
func WholeList(most, length int) List {
	return List{Whole: true, Most: length, Parse: func(text string) (float64, error) {
		n, err := Int(text, 1, most)
		return float64(n), err
	}}
}

func (l List) tooMany() error { return fmt.Errorf("must have at most %d values", l.Most) }

// Append adds the values of text to list.
func (l List) Append(list []float64, text string) ([]float64, error) {
	for item := range strings.SplitSeq(text, ",") {
		values, err := l.expand(strings.TrimSpace(item), l.Most-len(list))
		if err != nil && item != text {
			err = fmt.Errorf("%q: %w", item, err)
		}
		if err != nil {
			return nil, err
		}
		list = append(list, values...)
	}
	return list, nil
}

// expand reads one value, or a range "from:to[:step]" of at most room values.
func (l List) expand(item string, room int) ([]float64, error) {
	parts := strings.Split(item, ":")
	switch {
	case room < 1:
		return nil, l.tooMany()
	case len(parts) == 1:
		if x, ok := l.Words[strings.ToLower(item)]; ok {
			return []float64{x}, nil
		}
		x, err := l.Parse(item)
		return []float64{x}, err
	case len(parts) > 3:
		return nil, errors.New("a range must be from:to:step")
	case len(parts) == 2 && !l.Whole:
		return nil, errors.New("the range needs a step, as in 0.1:0.9:0.1")
	case len(parts) == 2:
		parts = append(parts, "1")
	}
	from, err := l.Parse(parts[0])
	if err != nil {
		return nil, fmt.Errorf("the start %w", err)
	}
	to, err := l.Parse(parts[1])
	if err != nil {
		return nil, fmt.Errorf("the end %w", err)
	}
	if factor, ok := strings.CutPrefix(strings.ToLower(parts[2]), "x"); ok {
		return l.geometric(from, to, factor, room)
	}
	step, err := l.Parse(strings.TrimPrefix(parts[2], "-"))
	if err != nil {
		return nil, fmt.Errorf("the step of from:to:step %w", err)
	}
	if step > math.Abs(to-from)*(1+slack) && from != to {
		return nil, errors.New("the step is longer than the range, which is from:to:step")
	}
	return l.arithmetic(from, to, step, room)
}

// slack lets a range reach an end that rounding puts just beyond it.
const slack = 1e-9

// arithmetic rounds to the decimals that were typed, so that the third value
// of 0.1:0.9:0.1 is the same float64 as 0.3.
func (l List) arithmetic(from, to, step float64, room int) ([]float64, error) {
	count := math.Floor(math.Abs(to-from)/step*(1+slack)) + 1
	if count > float64(room) {
		return nil, l.tooMany()
	}
	places := max(decimals(from), decimals(step))
	values := make([]float64, int(count))
	for i := range values {
		x := from + float64(i)*math.Copysign(step, to-from)
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', places, 64), 64)
		values[i] = max(min(from, to), min(x, max(from, to)))
	}
	return values, nil
}

func decimals(x float64) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	return len(fraction)
}

// geometric multiplies by a factor. Whole numbers are rounded, and repeats dropped.
func (l List) geometric(from, to float64, text string, room int) ([]float64, error) {
	factor, err := Float(text)
	if err != nil || factor <= 1 {
		return nil, errors.New("the factor must be above 1, as in 2:64:x2")
	}
	count := math.Floor(math.Abs(math.Log(to)-math.Log(from))/math.Log(factor)*(1+slack)) + 1
	if count > float64(room) {
		return nil, l.tooMany()
	}
	var values []float64
	for i := range int(count) {
		x := Tidy(from * math.Pow(factor, math.Copysign(float64(i), to-from)))
		if l.Whole {
			x = math.Round(x)
		}
		if x = max(min(from, to), min(x, max(from, to))); i == 0 || x != values[len(values)-1] {
			values = append(values, x)
		}
	}
	return values, nil
}
