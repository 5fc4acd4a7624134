package trace

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The plain names of fields, the likeliest first.
var (
	startNames = strings.Fields("arrival arrivals arrivaltime arrived starttime start started startedat requeststart requestcreationtime requestdate acceptdate")
	plainTimes = strings.Fields("timestamp timestamps datetime ts time t")
	endNames   = strings.Fields("msec timeiso8601 timelocal endtime end ended endedat finished finishedat completed completedat")
	// relativeNames are sure even where the values are not dates.
	relativeNames = strings.Fields("arrival arrivals arrivaltime arrived timestamp timestamps datetime starttime start ts time t")
	timeNames     = slices.Concat(startNames, plainTimes, endNames)

	// durationNames cover a whole request, and backendNames its time at the backend.
	durationNames = strings.Fields("requesttime rt duration requestduration timetaken elapsed ta tt latency responsetime took")
	backendNames  = strings.Fields("upstreamresponsetime urt upstreamservicetime xenvoyupstreamservicetime targetprocessingtime backendprocessingtime originduration tr")
	serviceNames  = strings.Fields("servicetime servicetimes service")
	gapNames      = strings.Fields("gap gaps interarrival interarrivaltime iat delta")
	countNames    = strings.Fields("requests count requestcount hits reqs countofrecords doccount")
	rateNames     = strings.Fields("rps qps rate requestrate requestspersecond")
)

// clockTime finds hours and minutes, but not an address and its port, nor a MAC or IPv6 address.
var clockTime = regexp.MustCompile(`(^|[\sT]|/\d{4}:)\d\d?:\d\d(:\d\d)?($|[^:\w]|[ZzAaPp][Mm]?\b)`)

// looksTimed reports whether text is meant as a date or a time, readable or not.
func looksTimed(text string) bool {
	_, ok := parseDate(text)
	return ok || clockTime.MatchString(text)
}

// instant returns the seconds since 1970 that text stands for, if it plainly does.
func instant(text string) (float64, bool) {
	if d, ok := parseDate(text); ok {
		at, ok := d.unix()
		return float64(at) + d.fraction, ok && d.month > 0
	}
	x, unit, err := quantity(text, textin.Numbers{Decimal: '.'})
	return x * epochUnit(x), err == nil && unit == 0 && epochUnit(x) > 0
}

func isInstant(text string) bool {
	_, ok := instant(text)
	return ok
}

// timeField returns the field of the timestamps.
func (f *file) timeField(given string) (string, error) {
	if given != "" {
		return f.lookUp(given)
	}
	// A field that looks right is chosen even if it cannot be read, since the
	// error is better than a fit to something else.
	var dated, epochs, numeric []string
	for _, name := range f.names {
		switch {
		case f.holds(name, looksTimed):
			dated = append(dated, name)
		case f.holds(name, isInstant):
			epochs = append(epochs, name)
		case f.holds(name, isQuantity):
			numeric = append(numeric, name)
		}
	}
	name := f.findWhere(timeNames, func(name string) bool {
		return (slices.Contains(dated, name) || slices.Contains(epochs, name)) && len(slices.Compact(f.values(name))) > 1
	})
	// Beside a date, a small number called "time" is more likely a duration.
	if name == "" && len(dated) == 0 {
		name = cmp.Or(f.find(relativeNames...), f.findWhere(timeNames, func(name string) bool { return slices.Contains(numeric, name) }))
	}
	others := slices.DeleteFunc(slices.Concat(epochs, numeric), f.countsRows)
	switch {
	case name != "":
	case len(dated) == 1:
		name = dated[0]
	case len(f.names) == 1 && (isPosition(f.names[0]) || !f.countsRows(f.names[0])):
		name = f.names[0]
	case len(dated) == 0 && len(epochs) == 1:
		name = epochs[0]
	case len(dated) == 0 && len(others) == 1 && len(numeric) == 1:
		name = others[0]
	case len(f.sample) < minRequests && f.skipped == 0:
		return "", f.errorf("the file has too few rows; a fit needs at least %d, and thousands to be good", minRequests)
	case len(dated)+len(others) == 0:
		return "", f.errorf("no column holds timestamps such as 12.5 or 2024-05-01T10:00:00.125Z, and row numbers are not times%s", f.choices())
	default:
		return "", f.errorf("more than one column could hold the timestamps; give its name or number, as in trace:FILE#2%s", f.choices())
	}
	return f.finest(name, slices.Concat(dated, epochs)), nil
}

// countsRows reports whether a field goes up by 1 from record to record.
func (f *file) countsRows(name string) bool {
	values, steps := f.values(name), 0
	for i := 1; i < len(values); i++ {
		a, errA := strconv.Atoi(values[i-1])
		b, errB := strconv.Atoi(values[i])
		if errA != nil || errB != nil {
			return false
		}
		if b == a+1 || b == a-1 {
			steps++
		}
	}
	return 2*steps > len(values)
}

// finest returns a field that adds the fraction to the whole seconds in name, or else name.
func (f *file) finest(name string, others []string) string {
	refines := func(other string) bool {
		agree, fractions := 0, 0
		for _, s := range f.sample {
			coarse, ok1 := instant(s.field(name))
			fine, ok2 := instant(s.field(other))
			if ok1 && coarse != math.Floor(coarse) {
				return false
			}
			if ok1 && ok2 && math.Floor(fine) == coarse {
				if agree++; fine != coarse {
					fractions++
				}
			}
		}
		return 100*agree >= 99*len(f.sample) && fractions > 0
	}
	if i := slices.IndexFunc(others, refines); i >= 0 {
		return others[i]
	}
	return name
}

// dateField returns the field that holds the dates for the times of day in name, or "".
func (f *file) dateField(name string) string {
	if f.holds(name, func(v string) bool { d, ok := parseDate(v); return ok && d.month == 0 }) {
		for _, other := range f.names {
			if f.holds(other, func(v string) bool { return !textin.IsNumber(v) && isDated(v+" 00:00:00") }) {
				return other
			}
		}
	}
	return ""
}

// stampsOf says whether a field of timestamps marks starts or ends, and whether that is known.
func (f *file) stampsOf(name string) (stamps string, known bool) {
	is := func(other string) bool { return other == name }
	switch {
	case f.findWhere(startNames, is) != "":
		return start, true
	case f.source.ends || f.findWhere(endNames, is) != "":
		return end, true
	}
	return start, !f.source.unknown
}

// amountField returns the first field of numbers that has one of the names, or "".
func (f *file) amountField(plainNames ...string) string {
	return f.findWhere(plainNames, func(name string) bool { return f.holds(name, isQuantity) && !f.holds(name, isInstant) })
}

// valueField returns the field of the gaps, counts or samples: the one that is
// given, one with a usual name, or the only one with numbers.
func (f *file) valueField(given, what, besides string, plainNames ...string) (string, error) {
	if given != "" {
		return f.lookUp(given)
	}
	if len(f.names) == 1 && f.isTable() {
		return f.names[0], nil
	}
	if name := f.amountField(plainNames...); name != "" && name != besides {
		return name, nil
	}
	numeric := slices.DeleteFunc(slices.Clone(f.names), func(name string) bool {
		return name == besides || !f.holds(name, isQuantity) || f.holds(name, isInstant) || f.countsRows(name) ||
			slices.Contains(requestNames, plainName(name))
	})
	if len(numeric) != 1 || !f.isTable() {
		return "", f.errorf("no one column plainly holds the %s; give its name or number after a #%s", what, f.choices())
	}
	return numeric[0], nil
}
