package arrivals

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// What the consoles of MATLAB, Octave and R put around a matrix.
var (
	scaleFactor = regexp.MustCompile(`^(\d[\d.]*[eE][-+]?\d+)\s*\*$`)
	firstColumn = regexp.MustCompile(`^(?:Columns? (\d+)(?: (?:through|and) \d+)?:?$|\[,(\d+)\])`)
	rowLabel    = regexp.MustCompile(`^\[\d+,\]`)
)

func isPrinted(line string) bool {
	return scaleFactor.MatchString(line) || firstColumn.MatchString(line) || rowLabel.MatchString(line)
}

// readPrinted reads matrices as a console shows them: perhaps under a common
// factor, and cut into blocks of columns if they are wide.
func readPrinted(r *textin.Reader) (d0, d1 matrix, err error) {
	var rows matrix
	// The present matrix starts at the row top, and the next line adds to the row at.
	top, at, scale, count := 0, 0, 1.0, 0
	begin := func() {
		if len(rows) > top {
			top, at, scale = len(rows), len(rows), 1
		}
	}
	for {
		line, err := r.Next()
		if errors.Is(err, io.EOF) {
			return halves(r.Name(), rows, "")
		} else if err != nil {
			return nil, nil, err
		}
		line = textin.Trim(withoutComment(line))
		labelled := rowLabel.MatchString(line)
		words := strings.Fields(rowLabel.ReplaceAllString(line, ""))
		if match := scaleFactor.FindStringSubmatch(line); match != nil {
			begin()
			if scale, err = rateOf(match[1]); err != nil {
				return nil, nil, r.Errorf("%w", err)
			}
		} else if match := firstColumn.FindStringSubmatch(line); match != nil {
			if at = top; match[1]+match[2] == "1" {
				begin()
			}
		} else if len(words) == 0 {
			if at > top && at-top == len(rows[top]) && !nextIsBlock(r) {
				begin()
			}
		} else if !labelled && (!textin.IsNumber(words[0]) || strings.Contains(line, " x ")) { // a name or a size
			begin()
		} else {
			if at == len(rows) {
				rows = append(rows, nil)
			}
			for _, word := range words {
				if word == "." { // a zero of R's sparse matrices
					word = "0"
				}
				v, err := rateOf(word)
				if err != nil {
					return nil, nil, r.Errorf("%w", err)
				}
				rows[at] = append(rows[at], scale*v)
			}
			if at, count = at+1, count+len(words); count > maxRates {
				return nil, nil, r.Errorf("there are too many numbers; a process has at most %d phases", bounds.MaxPhases)
			}
		}
	}
}

// nextIsBlock reports whether the next line heads further columns.
func nextIsBlock(r *textin.Reader) bool {
	line, _ := r.Peek(0)
	return firstColumn.MatchString(textin.Trim(line))
}
