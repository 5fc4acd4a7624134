package trace

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The values of Reading.Stamps.
const (
	start = "start"
	end   = "end"
)

// options are what follows the # after a file's name. Each is empty if not given.
type options struct {
	// field holds the times, or in a file of gaps, counts or samples the values.
	field string
	// stamps is start or end.
	stamps   string
	duration string
	// time holds the times of the counts.
	time string
	// unit and durationUnit are the seconds that a bare number stands for.
	unit, durationUnit float64
	// tick is that of the clock or of the counts; negative for an exact clock.
	tick float64
}

// parseOptions reads a field's name alone, or a list such as "end=msec,duration=rt:s".
func parseOptions(text string, allowed ...string) (o options, err error) {
	if !strings.Contains(text, "=") {
		return options{field: strings.TrimSpace(text)}, nil
	}
	for item := range strings.SplitSeq(text, ",") {
		key, value, named := strings.Cut(item, "=")
		key, value = strings.TrimSpace(key), strings.TrimSpace(value)
		if !named {
			key, value = "", key
		} else if key = strings.ToLower(key); !among(key, allowed...) || value == "" {
			return o, fmt.Errorf("%s after the # is no option; give a field's name, or a value for %s", textin.Quote(item), strings.Join(allowed, "=, ")+"=")
		}
		switch key {
		case "", start, end:
			if o.field != "" {
				return o, fmt.Errorf("both %s and %s are given as the field to read", textin.Quote(o.field), textin.Quote(value))
			}
			o.field, o.stamps = value, key
		case "time":
			o.time = value
		case "duration":
			o.duration = value
			if i := strings.LastIndexByte(value, ':'); i > 0 && secondsIn[value[i+1:]] > 0 {
				o.duration, o.durationUnit = value[:i], secondsIn[value[i+1:]]
			}
		case "unit":
			if o.unit = secondsIn[strings.ToLower(value)]; o.unit == 0 {
				return o, fmt.Errorf("unit=%s: must be ns, us, ms, s, min, h or d", value)
			}
		case "tick":
			x, unit, err := quantity(value, textin.Numbers{Decimal: '.'})
			if err != nil || x < 0 || unit == 0 && x != 0 {
				return o, fmt.Errorf("tick=%s: must be a time such as 15s, or 0 for an exact clock", value)
			}
			if o.tick = x * unit; x == 0 {
				o.tick = -1
			}
		}
	}
	if o.duration != "" && o.stamps == start {
		return o, fmt.Errorf("duration=%s is taken off an end, but start= names a start", o.duration)
	}
	return o, nil
}

// named lists the fields that the options name.
func (o options) named() (names []string) {
	for _, name := range []string{o.field, o.duration, o.time} {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

func isPosition(name string) bool {
	n, err := strconv.Atoi(name)
	return err == nil && n != 0
}
