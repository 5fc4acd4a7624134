package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

var (
	errNoRequest = errors.New("not a request")
	errTooMany   = fmt.Errorf("there are more than %s requests; give a part of the file", count(maxRequests))
)

// Read reads a log or a table of timestamps, which messages call name. options
// is what follows the # in trace:FILE#…, and may be empty.
func Read(in io.Reader, name, options string) (*Trace, error) {
	f, o, err := open(in, name, timeNames, options, start, end, "duration", "unit", "tick")
	if err != nil {
		return nil, err
	}
	if len(f.sample) == 0 {
		return nil, f.tooFew(0, "timestamps")
	}
	column, err := f.timeField(o.field)
	if err != nil {
		return nil, err
	}
	counts := ""
	if o.field == "" {
		counts = f.amountField(slices.Concat(countNames, rateNames)...)
	}
	if o.field == "" && f.isSeries(column) {
		if counts != "" {
			return f.readCounts(o)
		}
		other, err := f.valueField("", "", column)
		if err == nil && len(f.names) == 2 && f.holds(column, isInstant) && f.amountField(slices.Concat(durationNames, serviceNames)...) == "" {
			return nil, f.errorf("the rows are evenly spaced, so %s may count the requests in each interval; if so write counts:FILE, and if each row is one request, trace:FILE#%s", f.label(other), column)
		}
	}
	t, err := f.readStamps(column, o)
	if err == nil && counts != "" {
		t.notef("Each row was taken for one request. If %s counts the requests in an interval, write counts:FILE.", f.label(counts))
	}
	return t, err
}

func (f *file) tooFew(n int, what string) error {
	skipped := ""
	if f.skipped > 0 {
		skipped = fmt.Sprintf(" (and %s lines that are not requests)", count(f.skipped))
	}
	return f.errorf("there are %d %s%s; a fit needs at least %d, and thousands to be good", n, what, skipped, minRequests)
}

// stamps returns a function that adds a record's timestamp to c.
func (f *file) stamps(column string, c *clock) func(record, textin.Numbers) error {
	dates := f.dateField(column)
	return func(r record, numbers textin.Numbers) error {
		text := r.field(column)
		switch {
		case text == "" && f.isTable():
			return fmt.Errorf("there is no timestamp in %s", f.label(column))
		case text == "":
			return errNoRequest
		case dates != "":
			text = r.field(dates) + " " + text
		}
		return c.add(text, numbers)
	}
}

func (f *file) readStamps(column string, o options) (*Trace, error) {
	stamps, known := f.stampsOf(column)
	if o.stamps != "" || o.duration != "" {
		stamps, known = cmp.Or(o.stamps, end), true
	}
	duration, unit, err := f.durationField(o)
	if err != nil {
		return nil, err
	}
	subtract := stamps == end && unit > 0

	var c clock
	var durations []float64
	add, missing := f.stamps(column, &c), 0
	var coarse repeats
	refined := o == options{} && f.source == &nginx && !f.isTable() && column != "time_local" && f.holds("time_local", isBracketed)
	err = f.each(func(r record, numbers textin.Numbers) error {
		if err := add(r, numbers); err != nil {
			return err
		}
		if refined {
			coarse.add(r.field("time_local"))
		}
		if !subtract {
			return nil
		}
		x, own, err := quantity(r.field(duration), numbers)
		if errors.Is(err, textin.ErrAmbiguous) {
			return err
		} else if err != nil || x < 0 {
			x, missing = 0, missing+1
		}
		durations = push(durations, x*cmp.Or(own, unit))
		return nil
	})
	if err != nil {
		return nil, err
	}
	t, err := c.trace(cmp.Or(o.unit, f.unit(column)))
	if err != nil {
		return nil, fileError(f.r, err)
	}
	if len(t.Times) < minRequests {
		return nil, f.tooFew(len(t.Times), "timestamps")
	}
	if refined {
		t.logged = coarse.times
	}
	t.Reading = Reading{Format: f.kind, Column: column, Stamps: stamps, Skipped: f.skipped}
	if subtract && !t.Seconds {
		if o.duration != "" {
			return nil, f.errorf("%s has no unit, so no duration can be taken off it; add one, as in unit=ms", f.label(column))
		}
		subtract, durations = false, nil
	}

	meaning := "the " + stamps + " of each request"
	if subtract {
		t.Duration, meaning = duration, meaning+", and "+f.label(duration)+" was taken off to give the start"
	}
	t.Notes = []string{f.sentence(column, meaning)}
	example := fmt.Sprintf("trace:FILE#end=%s,duration=%s:ms", column, cmp.Or(duration, "FIELD"))
	switch {
	case missing > 0 && subtract:
		t.notef("%s requests have no duration, so their ends stand for their starts.", count(missing))
	case stamps == end && !subtract:
		advice := "If the log has one, name it and its unit, as in " + example + "."
		if f.source == &nginx && duration == "" && column == "time_local" {
			advice = "Have NGINX log msec=$msec rt=$request_time. (Apache's stamps are starts, and need nothing.)"
		}
		t.notef("No duration was taken off, and ends are smoother than starts, so the delay may be too low. %s", advice)
	case !known && duration != "":
		t.notef("If those stamps are ends, say so, with the duration's unit: %s.", example)
	}
	disorder, err := trend(t.Times)
	if err == nil || c.kind == dateAndTime || !t.Start.IsZero() { // dates cannot be gaps
		err = t.settle(durations, o)
	}
	if err != nil {
		return nil, fileError(f.r, err)
	}
	// A log of starts is written as the requests end, so only a table's disorder is news.
	if disorder > 0 && f.isTable() {
		t.notef("The timestamps were sorted: %s of them were out of order.", count(disorder))
	}
	return t, nil
}

// durationField returns the field of the durations, or "", and the seconds in
// its unit, or 0 if that is not known.
func (f *file) durationField(o options) (name string, unit float64, err error) {
	name = cmp.Or(f.duration, f.amountField(durationNames...))
	if o.duration != "" {
		if name, err = f.lookUp(o.duration); err != nil {
			return "", 0, err
		}
		if !f.holds(name, isQuantity) {
			return "", 0, f.errorf("%s holds no durations", f.label(name))
		}
	}
	if name == "" {
		return "", 0, nil
	}
	if unit = cmp.Or(o.durationUnit, f.unit(name)); unit == 0 && f.holds(name, func(v string) bool { return isQuantity(v) && !textin.IsNumber(v) }) {
		unit = 1 // each value has its own
	}
	if unit == 0 && o.duration != "" {
		return "", 0, f.errorf("the unit of %s is not known; add it, as in duration=%s:ms", f.label(name), o.duration)
	}
	return name, unit, nil
}
