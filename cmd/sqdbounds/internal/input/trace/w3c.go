package trace

import (
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// w3c is the W3C extended log format of IIS and CloudFront. A line
// "#Fields: date time …" names the columns of the lines below it.
type w3c struct {
	lines
	columns
}

// w3cWriter stamps the end of a request. The standard has time-taken in seconds,
// but IIS writes whole milliseconds.
var w3cWriter = source{ends: true, adapt: func(f *file) {
	if f.units = map[string]float64{"timetaken": 1e-3}; f.anyHasPoint(f.find("timetaken")) {
		f.units["timetaken"] = 1
	}
}}

const w3cFields = "#Fields:"

func openW3C(r *textin.Reader, top []string, _ options) format {
	if !slices.ContainsFunc(top, func(line string) bool { return strings.HasPrefix(line, w3cFields) }) {
		return nil
	}
	return &w3c{lines: lines{r: r}}
}

func (w *w3c) next() (bool, error) {
	for {
		text, err := w.r.Next()
		if err != nil {
			return false, err
		}
		if names, ok := strings.CutPrefix(textin.Trim(text), w3cFields); ok {
			w.setHeader(strings.Fields(names))
		} else if text = clean(text); text != "" && !isComment(text) {
			w.cells = splitWords(text, w.cells[:0])
			return len(w.cells) >= len(w.header) && w.header != nil, nil
		}
	}
}

func (w *w3c) describe() (string, *source) { return "a W3C log", &w3cWriter }
