package trace

import (
	"strings"
	"time"
)

// date is a date and time as it is written, or a time of day alone.
type date struct {
	// year is 0 if it is not written, and so are month and day for a time of day.
	year, month, day int
	// twoWays is set if the month and the day may be the other way round.
	twoWays bool
	// second counts from midnight, and zone is the seconds ahead of UTC.
	second, zone int
	fraction     float64
}

// yearless stands for a year that is not written. It has a 29th of February.
const yearless = 2000

// unix returns the seconds since 1970, or false if there is no such day.
func (d date) unix() (int64, bool) {
	if d.month == 0 {
		return int64(d.second - d.zone), true
	}
	if d.year == 0 {
		d.year = yearless
	}
	day := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	return day.Unix() + int64(d.second-d.zone), d.month <= 12 && (d.day <= 28 || day.Day() == d.day)
}

// parseDate reads all of text, which may be in brackets.
func parseDate(text string) (date, bool) {
	if n := len(text); n > 2 && text[0] == '[' && text[n-1] == ']' {
		text = text[1 : n-1]
	}
	d, rest, ok := cutDate(text)
	return d, ok && rest == ""
}

// isDated reports whether text is a date with a time.
func isDated(text string) bool {
	d, ok := parseDate(text)
	return ok && d.month > 0
}

// cutDate reads the date and time that text starts with. It takes the spellings
// in one pass, since trying the layouts of time.Parse in turn is too slow for a log.
func cutDate(text string) (d date, rest string, ok bool) {
	s := scanner{text}
	if n := leadingDigits(text); (n == 1 || n == 2) && strings.HasPrefix(text[n:], ":") {
		ok = s.clock(&d)
	} else if ok = s.calendar(&d) && d.month > 0 && d.day > 0; ok {
		s.skip("T", " @ ", ", ", " at ", " - ", "  ", " ", ":", "_", "-", "t")
		ok = s.clock(&d)
	}
	if !ok {
		return d, text, false
	}
	s.timeZone(&d)
	if d.month > 0 && d.year == 0 && len(s.rest) >= 5 && s.rest[0] == ' ' && leadingDigits(s.rest[1:]) == 4 { // as ctime writes it
		s.skip(" ")
		d.year, _ = s.number(4)
	}
	return d, s.rest, true
}

type scanner struct{ rest string }

// skip consumes the first of the prefixes that is there.
func (s *scanner) skip(prefixes ...string) bool {
	for _, prefix := range prefixes {
		if s.rest != "" && s.rest[0] == prefix[0] && strings.HasPrefix(s.rest, prefix) {
			s.rest = s.rest[len(prefix):]
			return true
		}
	}
	return false
}

// number consumes up to that many digits.
func (s *scanner) number(most int) (value, digits int) {
	for ; digits < most && digits < len(s.rest) && s.rest[digits]-'0' <= 9; digits++ {
		value = 10*value + int(s.rest[digits]-'0')
	}
	s.rest = s.rest[digits:]
	return value, digits
}

var (
	months   = strings.Fields("january february march april may june july august september october november december")
	weekdays = strings.Fields("monday tuesday wednesday thursday friday saturday sunday")
)

func (s *scanner) letters() string {
	n := 0
	for n < len(s.rest) && s.rest[n]|0x20-'a' < 26 {
		n++
	}
	return s.rest[:n]
}

// name consumes one of the names, whole or cut to three letters or more, and returns its place from 1, or 0.
func (s *scanner) name(names []string) int {
	word := s.letters()
	for i, name := range names {
		if n := len(word); n >= 3 && n <= len(name) && word[0]|0x20 == name[0] && strings.EqualFold(word, name[:n]) {
			s.rest = s.rest[n:]
			return i + 1
		}
	}
	return 0
}

func (s *scanner) calendar(d *date) bool {
	if s.name(weekdays) > 0 {
		s.skip(", ", " ")
	}
	separator := func() bool { return s.skip("-", "/", ". ", ".", ", ", "  ", " ", "年", "月") }
	year := func() bool {
		var digits int
		if d.year, digits = s.number(4); digits == 2 {
			d.year += 1900 + 100*((168-d.year)/100) // 1969 to 2068
		}
		return digits == 2 || digits == 4
	}
	if d.month = s.name(months); d.month > 0 {
		separator()
		d.day, _ = s.number(2)
		s.skip("st", "nd", "rd", "th")
		if after := *s; separator() && !strings.HasPrefix(s.rest[leadingDigits(s.rest):], ":") {
			return year()
		} else {
			*s = after
		}
		return true
	}
	switch leadingDigits(s.rest) {
	case 8, 14:
		year()
		d.month, _ = s.number(2)
		d.day, _ = s.number(2)
		return d.year >= 1970 && d.year < 2100
	case 4:
		if !year() || !separator() {
			return false
		}
		if d.month, _ = s.number(2); d.month == 0 {
			d.month = s.name(months)
		}
		ok := separator()
		d.day, _ = s.number(2)
		s.skip("日")
		return ok
	case 1, 2:
		d.day, _ = s.number(2)
		mark := s.rest
		if !separator() {
			return false
		}
		if d.month = s.name(months); d.month == 0 && mark[0] != ' ' && mark[0] != ',' {
			d.month, _ = s.number(2)
			d.twoWays = mark[0] != '.'
		}
		return separator() && year()
	}
	return false
}

func (s *scanner) clock(d *date) bool {
	compact := d.month > 0 && leadingDigits(s.rest) == 6
	hour, hourDigits := s.number(2)
	if !compact && !s.skip(":") {
		return false
	}
	minute, digits := s.number(2)
	second := 0
	if compact || s.skip(":") {
		var secondDigits int
		second, secondDigits = s.number(2)
		digits = min(digits, secondDigits)
		if len(s.rest) > 1 && (s.rest[0] == '.' || s.rest[0] == ',') && leadingDigits(s.rest[1:]) > 0 {
			s.rest = s.rest[1:]
			nanos, places := s.number(9)
			for range 9 - places {
				nanos *= 10
			}
			d.fraction, s.rest = float64(nanos)/1e9, s.rest[leadingDigits(s.rest):]
		}
	} else if d.month == 0 && !strings.ContainsAny(s.rest, "Mm") {
		return false // 10:30 alone may as well be minutes and seconds
	}
	half := *s
	half.skip(" ", "\u202f", "\u00a0")
	if word := half.letters(); len(word) == 2 && (strings.EqualFold(word, "am") || strings.EqualFold(word, "pm")) && hour <= 12 {
		if hour, s.rest = hour%12, half.rest[2:]; word[0]|0x20 == 'p' {
			hour += 12
		}
	}
	d.second = 3600*hour + 60*minute + second
	return hourDigits > 0 && digits == 2 && hour < 24 && minute < 60 && second <= 60
}

// zoneHours holds the names of zones. Only a change of zone within a file
// matters, so a name with two meanings, such as CST, does no harm.
var zoneHours = map[string]int{
	"Z": 0, "z": 0, "UTC": 0, "GMT": 0, "BST": 1, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "JST": 9, "KST": 9,
	"AEST": 10, "AEDT": 11, "EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
}

// timeZone consumes a name, an offset, or both.
func (s *scanner) timeZone(d *date) {
	if s.rest == "" {
		return
	}
	ahead := *s
	ahead.skip(" ")
	if word := ahead.letters(); word != "" {
		hours, ok := zoneHours[word]
		if !ok {
			return
		}
		d.zone, s.rest = 3600*hours, ahead.rest[len(word):]
		ahead = *s
	}
	behind := ahead.skip("-")
	if !behind && !ahead.skip("+") {
		return
	}
	hours, digits := ahead.number(2)
	ahead.skip(":")
	minutes, _ := ahead.number(2)
	if digits == 0 || hours > 14 || minutes > 59 {
		return
	}
	if d.zone, *s = 3600*hours+60*minutes, ahead; behind {
		d.zone = -d.zone
	}
	// Go adds the zone's name after its offset.
	if ahead.skip(" ") && len(ahead.rest) >= 3 && ahead.letters() == ahead.rest && strings.ToUpper(ahead.rest) == ahead.rest {
		s.rest = ""
	}
}
