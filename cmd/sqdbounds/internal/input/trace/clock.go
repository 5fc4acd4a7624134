package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// stampKind is a way of writing timestamps. A trace keeps to one.
type stampKind int

const (
	bareNumber stampKind = iota
	withUnit
	timeOfDay
	dateAndTime
)

func (k stampKind) String() string {
	return [...]string{"a bare number", "a number with a unit", "a time of day", "a date and time"}[k]
}

// stamp is whole + fraction, kept apart because a float64 cannot hold the
// nanoseconds since 1970.
type stamp struct {
	whole    int64
	fraction float64
}

func (s stamp) minus(o stamp) float64 {
	if (s.whole < 0) != (o.whole < 0) {
		return float64(s.whole) - float64(o.whole) + (s.fraction - o.fraction)
	}
	return float64(s.whole-o.whole) + (s.fraction - o.fraction)
}

// series is one reading of a trace's timestamps, as distances from the first.
type series struct {
	origin stamp
	times  []float64
	ruled  bool // out, by a date that does not exist
}

// add appends a stamp. One that comes round again after a period, as a time of
// day does, is taken nearest to the one before.
func (s *series) add(at stamp, period float64) {
	if len(s.times) == 0 {
		s.origin = at
	}
	x := at.minus(s.origin)
	if n := len(s.times); period > 0 && n > 0 {
		x += period * math.Round((s.times[n-1]-x)/period)
	}
	s.times = push(s.times, x)
}

// push is append, but doubles a full slice: on a long log append's smaller steps take a fifth of the time.
func push(values []float64, x float64) []float64 {
	if len(values) == cap(values) {
		values = append(make([]float64, 0, 2*len(values)+64), values...)
	}
	return append(values, x)
}

// clock turns the text of timestamps into numbers.
type clock struct {
	kind  stampKind
	count int
	// A date such as 01/02/2024 has two readings, day first and month first.
	// Everything else goes into the first.
	readings [2]series
	twoWays  bool
	first    date
}

func isStamp(text string) bool {
	_, ok := parseDate(text)
	return ok || isQuantity(text)
}

// add takes one stamp. After an error the clock is as it was.
func (c *clock) add(text string, numbers textin.Numbers) error {
	if d, ok := parseDate(text); ok && (c.count == 0 || c.kind != bareNumber || !textin.IsNumber(text)) {
		return c.addDate(text, d)
	}
	digits, unit, err := splitUnit(text, numbers)
	if errors.Is(err, textin.ErrAmbiguous) {
		return err
	}
	at, ok := stampOf(digits, unit)
	if err != nil || !ok {
		return notAStamp(text)
	}
	kind := bareNumber
	if unit > 0 {
		kind = withUnit
	}
	if err = c.admit(text, kind); err == nil {
		c.readings[0].add(at, 0)
	}
	return err
}

func notAStamp(text string) error {
	return fmt.Errorf("%s is not a timestamp, such as 12.5 or 2024-05-01T10:00:00.125Z", textin.Quote(text))
}

func stampOf(digits string, unit float64) (at stamp, ok bool) {
	if unit == 0 {
		unit = 1
	}
	if n := leadingDigits(digits); n > 0 && unit == 1 && !strings.ContainsAny(digits[n:], "eE") {
		if whole, err := strconv.ParseInt(digits[:n], 10, 64); err == nil {
			if at.whole = whole; len(digits) > n+1 {
				at.fraction, _ = strconv.ParseFloat(digits[n:], 64)
			}
			return at, true
		}
	}
	x, err := strconv.ParseFloat(digits, 64)
	return stamp{0, x * unit}, err == nil && !math.IsInf(x*unit, 0)
}

func (c *clock) admit(text string, kind stampKind) error {
	if c.count > 0 && kind != c.kind {
		return fmt.Errorf("%s is %v, but the first timestamp is %v", textin.Quote(text), kind, c.kind)
	}
	c.kind = kind
	c.count++
	return nil
}

func (c *clock) addDate(text string, d date) error {
	const day = 24 * 60 * 60
	var at [2]int64
	var exists [2]bool
	at[0], exists[0] = d.unix()
	if at[1], exists[1] = at[0], exists[0]; d.twoWays {
		at[1], exists[1] = date{year: d.year, month: d.day, day: d.month, second: d.second, zone: d.zone}.unix()
	}
	kind, period := dateAndTime, 0.0
	switch {
	case !exists[0] && !exists[1]:
		return notAStamp(text)
	case (c.readings[0].ruled || !exists[0]) && (c.readings[1].ruled || !exists[1]):
		return fmt.Errorf("%s has its day and month in another order than an earlier date", textin.Quote(text))
	case d.month == 0:
		kind, period = timeOfDay, day
	case d.year == 0:
		period = 366 * day
	}
	if err := c.admit(text, kind); err != nil {
		return err
	}
	if c.count == 1 {
		c.first = d
	}
	if d.twoWays && !c.twoWays {
		c.twoWays = true
		c.readings[1] = series{origin: c.readings[0].origin, times: slices.Clone(c.readings[0].times)}
	}
	for i := range c.readings {
		if s := &c.readings[i]; i == 0 || c.twoWays {
			s.ruled = s.ruled || !exists[i]
			s.add(stamp{at[i], d.fraction}, period)
		}
	}
	return nil
}

// trace returns the timestamps in the file's order, less the first. unit is the
// seconds that a bare number stands for, or 0 if only its size can tell.
func (c *clock) trace(unit float64) (*Trace, error) {
	s, other := c.readings[0], c.readings[1]
	dated := c.first.year > 0
	switch {
	case s.ruled:
		s = other
	case !c.twoWays || other.ruled:
	case slices.Equal(s.times, other.times):
		dated = s.origin == other.origin
	default:
		return nil, errors.New("the dates may have the day or the month first; write them as 2024-05-01")
	}
	origin := s.origin.minus(stamp{})
	if c.kind != bareNumber {
		unit = 1
	} else if epoch := epochUnit(origin); epoch > 0 && (unit == 0 || unit == epoch) {
		unit, dated = epoch, true
	}
	t := &Trace{Times: s.times, Seconds: unit > 0}
	if unit > 0 && unit != 1 {
		for i := range t.Times {
			t.Times[i] *= unit
		}
	}
	if dated {
		whole, fraction := math.Modf(origin * unit)
		t.Start = time.Unix(int64(whole), 0).Add(seconds(fraction)).In(time.FixedZone("", c.first.zone))
	}
	return t, nil
}
