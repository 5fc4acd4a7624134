package arrivals

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// timeHeaders are the usual names of a column of timestamps, the likeliest first.
var timeHeaders = []string{"arrival", "arrivals", "arrivaltime", "arrived", "timestamp", "timestamps", "datetime", "starttime", "start", "ts", "time", "t"}

// clockTime finds hours and minutes, but not an address and its port.
var clockTime = regexp.MustCompile(`(^|[\sT]|/\d{4}:)\d\d?:\d\d`)

// pickColumn returns the index of the timestamps, given the first row of data.
func pickColumn(header, fields []string, column string) (int, error) {
	named := func(name string) int {
		return slices.IndexFunc(header, func(h string) bool { return plainName(h) == name })
	}
	if column != "" {
		if i := slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(h, column) }); i >= 0 {
			return i, nil
		}
		if i, err := strconv.Atoi(column); err == nil && i >= 1 {
			return i - 1, nil
		}
		if i := named(plainName(column)); i >= 0 {
			return i, nil
		}
		return 0, fmt.Errorf("no column is named %s; give its name, or its number from 1", textin.Quote(column))
	}
	// A column that looks right is chosen even if it cannot be read, since the
	// error is better than a fit to the row numbers.
	var stamps, dated []int
	for i, field := range fields {
		if clockTime.MatchString(field) {
			dated = append(dated, i)
		} else if isStamp(field) {
			stamps = append(stamps, i)
		}
	}
	for _, name := range timeHeaders {
		// Beside a date, a number called "time" is more likely a duration.
		if i := named(name); i >= 0 && (len(dated) == 0 || slices.Contains(dated, i)) {
			return i, nil
		}
	}
	switch {
	case len(dated) == 1:
		return dated[0], nil
	case len(dated) == 0 && len(stamps) <= 1:
		return append(stamps, 0)[0], nil
	}
	return 0, errors.New("more than one column could hold the timestamps; give its name or number, as in trace:FILE#2")
}

// plainName reduces "Arrival time (ms)" to "arrivaltime".
func plainName(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	words := strings.FieldsFunc(strings.ToLower(name), func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) })
	if n := len(words); n > 1 && slices.Contains([]string{"s", "sec", "seconds", "ms", "us", "ns", "utc"}, words[n-1]) {
		words = words[:n-1]
	}
	return strings.Join(words, "")
}
