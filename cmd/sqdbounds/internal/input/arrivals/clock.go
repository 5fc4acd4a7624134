package arrivals

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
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

func (s *series) add(at stamp) {
	if len(s.times) == 0 {
		s.origin = at
	}
	s.times = append(s.times, at.minus(s.origin))
}

// clock turns the text of timestamps into numbers.
type clock struct {
	kind    stampKind
	seconds bool
	count   int
	// A date such as 01/02/2024 has two readings, day first and month first.
	// Everything else goes into the first.
	readings [2]series
	twoWays  bool
	// layout indexes the layout that fitted last, which is tried first.
	layout int
}

var secondsIn = map[string]float64{"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ms": 1e-3, "s": 1, "min": 60, "h": 3600}

func isStamp(field string) bool {
	var c clock
	return textin.IsNumber(field) || c.add(field, textin.Numbers{Decimal: '.'}) == nil
}

func (c *clock) add(field string, numbers textin.Numbers) error {
	if c.count == maxTimestamps {
		return fmt.Errorf("there are more than %s timestamps; give a part of the trace", output.Count(maxTimestamps))
	}
	var kind stampKind
	var err error
	if strings.Contains(field, ":") {
		kind, err = c.addCalendar(field)
	} else {
		kind, err = c.addNumber(field, numbers)
	}
	switch {
	case err != nil:
		return err
	case c.count > 0 && kind != c.kind:
		return fmt.Errorf("%s is %v, but the first timestamp is %v", textin.Quote(field), kind, c.kind)
	}
	c.kind, c.seconds = kind, kind != bareNumber
	c.count++
	return nil
}

func notAStamp(field string) error {
	return fmt.Errorf("%s is not a timestamp, such as 12.5 or 2024-05-01T10:00:00.125Z", textin.Quote(field))
}

func (c *clock) addNumber(field string, numbers textin.Numbers) (stampKind, error) {
	plain, err := numbers.Plain(field)
	if err != nil {
		if textin.IsNumber(field) {
			return 0, err
		}
		return 0, notAStamp(field)
	}
	digits := strings.TrimRightFunc(plain, func(c rune) bool { return c != '.' && (c < '0' || c > '9') })
	unit, scale, kind := plain[len(digits):], 1.0, bareNumber
	if unit != "" {
		scale, kind = secondsIn[unit], withUnit
	}
	v, err := strconv.ParseFloat(digits, 64)
	// Plain joins the number to whatever follows it, which may be another number.
	if err != nil || scale == 0 || math.IsInf(v*scale, 0) || !textin.IsNumber(strings.TrimSuffix(field, unit)) {
		return 0, notAStamp(field)
	}
	at := stamp{0, v * scale}
	if whole, fraction, _ := strings.Cut(digits, "."); scale == 1 && v > 0 && !strings.ContainsAny(digits, "eE") {
		if w, err := strconv.ParseInt(whole, 10, 64); err == nil {
			at.whole = w
			at.fraction, _ = strconv.ParseFloat("0."+fraction, 64)
		}
	}
	c.readings[0].add(at)
	return kind, nil
}

// layout is a way to write a date and time. other, if set, is the same with
// the day and the month exchanged.
type layout struct {
	text, other string
	kind        stampKind
}

// layouts take any fraction after the seconds, with a point or a comma.
var layouts = func() []layout {
	all := []layout{{text: time.RFC3339, kind: dateAndTime}}
	zones := []string{"", "Z07:00", "Z0700", "Z07", " Z07:00", " Z0700", " UTC", " GMT", " Z0700 MST"}
	for _, clock := range []string{"15:04:05", "3:04:05 PM", "15:04", "3:04 PM"} {
		for _, zone := range zones {
			for _, date := range []string{"2006-01-02T", "2006-1-2 ", "2006/1/2 ", "2.1.2006 ", "2/Jan/2006:", "2-Jan-2006 ", "2 Jan 2006 ", "Jan 2, 2006 ", "Mon, 2 Jan 2006 "} {
				all = append(all, layout{text: date + clock + zone, kind: dateAndTime})
			}
		}
		for _, date := range [][2]string{{"2/1/2006 ", "1/2/2006 "}, {"2/1/06 ", "1/2/06 "}, {"2-1-2006 ", "1-2-2006 "}} {
			all = append(all, layout{date[0] + clock, date[1] + clock, dateAndTime})
		}
		if clock != "15:04" { // 10:30 alone may as well be minutes and seconds
			all = append(all, layout{text: clock, kind: timeOfDay})
		}
	}
	return all
}()

func (c *clock) addCalendar(field string) (stampKind, error) {
	const day = 24 * 60 * 60
	for k := range layouts {
		index := (c.layout + k) % len(layouts)
		l := layouts[index]
		var at [2]time.Time
		var errs [2]error
		at[0], errs[0] = time.Parse(l.text, field)
		if at[1], errs[1] = at[0], errs[0]; l.other != "" {
			at[1], errs[1] = time.Parse(l.other, field)
		}
		if errs[0] != nil && errs[1] != nil {
			continue
		}
		if c.layout = index; l.other != "" && !c.twoWays {
			c.twoWays = true
			c.readings[1] = series{origin: c.readings[0].origin, times: slices.Clone(c.readings[0].times)}
		}
		for i := range c.readings {
			if s := &c.readings[i]; i == 0 || c.twoWays {
				s.ruled = s.ruled || errs[i] != nil
				s.add(stamp{at[i].Unix(), float64(at[i].Nanosecond()) / 1e9})
			}
		}
		if c.readings[0].ruled && c.readings[1].ruled {
			return 0, fmt.Errorf("%s has its day and month in another order than an earlier date", textin.Quote(field))
		}
		// A time of day belongs to the day that puts it nearest the one before.
		if times := c.readings[0].times; l.kind == timeOfDay && len(times) > 1 {
			n := len(times) - 1
			times[n] += day * math.Round((times[n-1]-times[n])/day)
		}
		return l.kind, nil
	}
	return 0, notAStamp(field)
}

// times returns the timestamps in the file's order, less the first.
func (c *clock) times() ([]float64, error) {
	first, second := c.readings[0], c.readings[1]
	switch {
	case first.ruled:
		return second.times, nil
	case !c.twoWays || second.ruled || slices.Equal(first.times, second.times):
		return first.times, nil
	}
	return nil, errors.New("the dates may have the day or the month first; write them as 2024-05-01")
}
