package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// ReadCounts reads the number of requests in each of a series of intervals, as a
// dashboard exports them. The arguments are those of [Read].
func ReadCounts(in io.Reader, name, options string) (*Trace, error) {
	f, o, err := open(in, name, slices.Concat(timeNames, countNames, rateNames), options, "time", "unit", "tick")
	if err != nil {
		return nil, err
	}
	return f.readCounts(o)
}

// isSeries reports whether the timestamps of the sample are evenly spaced, as a dashboard's are.
func (f *file) isSeries(column string) bool {
	var c clock
	add := f.stamps(column, &c)
	for _, s := range f.sample {
		if add(s, s.numbers) != nil {
			return false
		}
	}
	t, err := c.trace(f.unit(column))
	if err != nil || len(f.names) < 2 {
		return false
	}
	step, even := stepOf(t.Times)
	return even && (step >= 1 || !t.Seconds)
}

// stepOf returns the usual distance between times, and whether nearly all are so far apart.
func stepOf(times []float64) (step float64, even bool) {
	if len(times) < 2 {
		return 0, false
	}
	sorted := slices.Sorted(slices.Values(times))
	steps := make([]float64, len(times)-1)
	for i := range steps {
		steps[i] = sorted[i+1] - sorted[i]
	}
	slices.Sort(steps)
	step = steps[(len(steps)-1)/2]
	return step, step > 0 && steps[0] > 0.9*step && steps[(len(steps)-1)*4/5] < 1.1*step
}

func (f *file) readCounts(o options) (*Trace, error) {
	if len(f.sample) == 0 {
		return nil, f.tooFew(0, "counts")
	}
	// With no field of times, the rows are intervals one after another.
	times, err := f.timeField(o.time)
	if err != nil && o.time != "" {
		return nil, err
	} else if err != nil || len(f.names) == 1 || o.time == "" && !f.holds(times, looksTimed) && !f.holds(times, isInstant) && f.find(plainTimes...) != times {
		times = ""
	}
	column, err := f.valueField(o.field, "counts", times, slices.Concat(countNames, rateNames, []string{"arrivals"})...)
	if err != nil {
		return nil, err
	}
	var c clock
	var counts []float64
	add := f.stamps(times, &c)
	err = f.each(func(r record, numbers textin.Numbers) error {
		n, err := numbers.Float(r.field(column))
		switch {
		case r.field(column) == "" && times != "": // as a dashboard leaves an interval with no request
		case err != nil:
			return err
		case n < 0:
			return fmt.Errorf("%s is negative, so it is not a count", textin.Quote(r.field(column)))
		}
		if times != "" {
			if err := add(r, numbers); err != nil {
				return err
			}
		}
		counts = append(counts, n)
		return nil
	})
	if err != nil {
		return nil, err
	}
	t, err := intervals(&c, len(counts), cmp.Or(o.unit, f.unit(times)), o.tick)
	if err != nil {
		return nil, fileError(f.r, err)
	}
	meaning := "the number of requests in each " + t.length(t.Tick)
	if plain := plainName(column); slices.Contains(rateNames, plain) || strings.HasSuffix(column, "/s") {
		if !t.Seconds {
			return nil, f.errorf("%s is a rate, so the intervals need a length; add one, as in #tick=15s", f.label(column))
		}
		meaning = "the requests a second in each " + t.length(t.Tick)
		for i := range counts {
			counts[i] *= t.Tick
		}
	} else if len(counts) >= minRequests && slices.IsSorted(counts) && counts[len(counts)/4] < counts[len(counts)/2] && o.field == "" {
		return nil, f.errorf("%s never falls, so it may be a running total; if it does count each interval, name it: counts:FILE#%s", f.label(column), column)
	}
	if err := t.fill(counts); err != nil {
		return nil, fileError(f.r, err)
	}
	if len(t.Times) < minRequests {
		return nil, f.tooFew(len(t.Times), "requests")
	}
	t.Format, t.Column, t.Stamps, t.Skipped = f.kind, column, start, f.skipped
	t.Notes = slices.Insert(t.Notes, 0, f.sentence(column, meaning),
		"The requests were placed at random within each interval. That assumes no shorter bursts, so the delay may be too low.")
	if first := rebase(t.Times); !t.Start.IsZero() {
		t.Start = t.Start.Add(seconds(first))
	}
	if !(t.Span() > 0 && t.Span() <= math.MaxFloat64) {
		return nil, f.errorf("the intervals are too short or too long")
	}
	return t, nil
}

// intervals returns a trace that holds the start of each of n intervals, and their length as its Tick.
func intervals(c *clock, n int, unit, tick float64) (*Trace, error) {
	if c.count == 0 {
		t := &Trace{Seconds: tick > 0, Times: make([]float64, n)}
		t.Tick = cmp.Or(max(tick, 0), 1)
		for i := range t.Times {
			t.Times[i] = float64(i) * t.Tick
		}
		return t, nil
	}
	t, err := c.trace(unit)
	if err != nil {
		return nil, err
	}
	if t.Tick, _ = stepOf(t.Times); tick > 0 && t.Seconds {
		t.Tick = tick
	} else if !(t.Tick > 0) {
		return nil, errors.New("the rows share their times, so the length of an interval is not known; add it, as in #tick=15s")
	}
	if missing := math.Round((slices.Max(t.Times)-slices.Min(t.Times))/t.Tick) + 1 - float64(n); missing > 0 {
		t.notef("%.0f intervals have no row, and were taken to hold no request.", missing)
	}
	return t, nil
}

// fill replaces the start of each interval by the times of its requests. What a
// count has beyond a whole number is carried to the next.
func (t *Trace) fill(counts []float64) error {
	total := 0.5
	for _, n := range counts {
		total += n
	}
	if total > maxRequests+1 {
		return errTooMany
	}
	starts, rng, due := t.Times, scatter(), 0.5
	t.Times = make([]float64, 0, int(total))
	for i, n := range counts {
		for due += n; due >= 1; due-- {
			t.Times = append(t.Times, starts[i]+float64(t.Tick*rng.Float64()))
		}
	}
	return nil
}
