package trace

import (
	"regexp"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// Logs of no known program: with a date in brackets, with one among the first
// words, or made of pairs such as time=….
var (
	bracketedLog = source{name: "a text log", unknown: true, cut: func(words []string, to []field) []field {
		for line := strings.Join(words, " "); strings.Contains(line, "["); {
			_, line, _ = strings.Cut(line, "[")
			if d, rest, ok := cutDate(line); ok && d.month > 0 && strings.HasPrefix(rest, "]") {
				if isEnvoyNotice(rest[1:]) {
					return nil
				}
				return append(to, field{"timestamp", line[:len(line)-len(rest)]})
			}
		}
		return nil
	}}
	datedLog = source{name: "a text log", unknown: true, cut: func(words []string, to []field) []field {
		if _, text, _ := findDate(strings.Join(words[:min(len(words), datedWords+6)], " ")); text != "" {
			return append(to, field{"timestamp", text})
		}
		return nil
	}}
	pairedLog = source{name: "a log of key=value pairs", unknown: true, cut: func(words []string, to []field) []field {
		for _, word := range words {
			if _, _, ok := cutPair(word); ok {
				return append(to, field{}) // not nil
			}
		}
		return nil
	}}
)

// datedWords is how many words may stand before the date of a text log.
const datedWords = 4

const delimiters = ",;|\t"

var (
	bracketedDate = regexp.MustCompile(`([,;|\t"]?)\[(\d{4}-\d\d-\d\d[T ]\d[^\]]*|\d\d?/[A-Za-z]{3}/\d{4}:[^\]]*|[A-Z][a-z]{2} [^\]]*:\d\d[^\]]*)\]([,;|\t"]?)`)
	envoyNotice   = regexp.MustCompile(`^\[\d+\]\[[a-z]+\]\[`)
)

// isEnvoyNotice takes what follows the time, as in [2024-05-01 06:00:00.000][1][info][main].
func isEnvoyNotice(rest string) bool {
	return strings.HasPrefix(rest, "[") && envoyNotice.MatchString(rest)
}

func openTextLog(r *textin.Reader, top []string, o options) format {
	if len(top) == 0 {
		return nil
	}
	// A header shows that the comma in "10:00:00,200 OK" starts a column.
	_, date, _ := findDate(top[0])
	headed := date == "" && strings.Contains(top[0], ",") && isHeader(strings.Split(top[0], ","), timeNames)
	w := &words{lines: lines{r: r}, places: map[string]int{}}
	switch {
	case most(top, func(line string) bool {
		match := bracketedDate.FindStringSubmatch(line)
		return match != nil && (o.field == "" || match[1]+match[3] == "")
	}):
		w.source = &bracketedLog
	case !headed && most(top, isDatedLine):
		w.source = &datedLog
	case most(top, func(line string) bool {
		first, _, _ := strings.Cut(line, " ")
		_, value, ok := cutPair(first)
		return ok && !strings.ContainsAny(strings.TrimRight(value, ",;"), ",;|")
	}):
		w.source = &pairedLog
	default:
		return nil
	}
	return w
}

// findDate cuts a line around the first date and time that starts a word.
func findDate(line string) (before, text, after string) {
	from := 0
	for range datedWords + 1 {
		if d, rest, ok := cutDate(line[from:]); ok && d.month > 0 {
			return line[:from], line[from : len(line)-len(rest)], rest
		}
		n := strings.IndexByte(line[from:], ' ')
		if n < 0 {
			break
		}
		from += n + 1
	}
	return "", "", ""
}

// isDatedLine tells a line of a log from a row of a table that holds a date.
func isDatedLine(line string) bool {
	before, text, after := findDate(line)
	if text == "" || strings.ContainsAny(before, delimiters) {
		return false
	}
	if after == "" {
		return before != "" || strings.Contains(text, ", ")
	}
	return (after[0] == ' ' || after[0] == ':') && strings.IndexAny(strings.TrimLeft(after, " "), delimiters) != 0
}
