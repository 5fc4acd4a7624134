package trace

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// columns names the cells of a row by a header, or else by their numbers from 1.
type columns struct {
	header, cells []string
	index         map[string]int
}

func (c *columns) setHeader(header []string) {
	c.header, c.index = slices.Clone(header), map[string]int{}
	for i, name := range header {
		if _, taken := c.index[name]; taken || name == "" || isPosition(name) {
			c.header[i] = strconv.Itoa(i + 1)
		}
		c.index[c.header[i]] = i
	}
}

func (c *columns) names() []string {
	names := slices.Clone(c.header)
	for len(names) < min(len(c.cells), maxFields) {
		names = append(names, strconv.Itoa(len(names)+1))
	}
	return names
}

func (c *columns) field(name string) string {
	i, ok := c.index[name]
	if !ok {
		if i, _ = strconv.Atoi(name); i < 0 {
			i += max(len(c.header), len(c.cells))
		} else {
			i--
		}
	}
	if i < 0 || i >= len(c.cells) {
		return ""
	}
	return c.cells[i]
}

// table is a spreadsheet's export, or columns of numbers. Every row is a record,
// but for a row of units at the top and a total at the end.
type table struct {
	columns
	r     *textin.Reader
	table *textin.Table
	// commaMillis is set if a comma within the time has cut off its milliseconds.
	commaMillis bool
	// units holds the seconds in the unit of a column, if a row below the header gives it.
	units map[string]float64
}

var (
	// spreadsheetError finds a failed cell, which would otherwise pass for a comment.
	spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z]+(/0)?[!?])`)
	threeDigits      = regexp.MustCompile(`\d:\d\d:\d\d,(\d)\d\d(,|$)`)
)

// isHeader reports whether some field has a usual name, and none is a value.
func isHeader(fields, usual []string) bool {
	return !slices.ContainsFunc(fields, isStamp) &&
		slices.ContainsFunc(fields, func(name string) bool { return slices.Contains(usual, plainName(name)) })
}

func openTable(r *textin.Reader, top, usual []string) (format, error) {
	if len(top) > 0 && among(strings.ReplaceAll(top[0], " ", ""), "{", "[", "[{") {
		return nil, fileError(r, errors.New("this JSON is not one object on each line; rewrite it with jq -c"))
	}
	// What follows a sure header is data, so a spoilt first row is not taken for one.
	headerWidth := 0
	isData := func(fields []string) bool {
		if isHeader(fields, usual) {
			headerWidth = len(fields)
			return false
		}
		return len(fields) == headerWidth || headerWidth > 0 && isUnitsRow(fields) || slices.ContainsFunc(fields, isStamp)
	}
	inner, err := textin.NewTable(r, textin.Layout{Comments: "#%", Spaces: most(top[:min(len(top), 60)], isSpacedRow), IsData: isData})
	if err != nil {
		return nil, err
	}
	t := &table{r: r, table: inner}
	t.setHeader(inner.Header)
	// No column of numbers starts with a 0, as a tenth of all milliseconds do.
	t.commaMillis = inner.Delimiter() == "," && most(top, threeDigits.MatchString) && slices.ContainsFunc(top, func(line string) bool {
		match := threeDigits.FindStringSubmatch(line)
		return match != nil && match[1] == "0" && !strings.Contains(match[0], ",000")
	})
	return t, nil
}

// isUnitsRow reports whether the cells are units of time, or empty, or in brackets.
func isUnitsRow(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool {
		inner := strings.Trim(cell, "()[]")
		return isStamp(cell) || !among(inner, "", "-") && secondsIn[inner] == 0 && inner == cell
	})
}

// isSpacedRow reports whether a line is several numbers with only spaces between.
// Otherwise a space is part of a timestamp, as in "2024-05-01 10:00".
func isSpacedRow(line string) bool {
	first, _, several := strings.Cut(line, " ")
	return several && textin.IsNumber(first) && !isStamp(line) && !strings.ContainsAny(line, delimiters)
}

func (t *table) next() (ok bool, err error) {
	for {
		if line, _ := t.r.Peek(0); strings.HasPrefix(line, "#") && spreadsheetError.MatchString(line) {
			t.r.Next()
			return false, t.r.Errorf("%w", notAStamp(spreadsheetError.FindString(line)))
		}
		if t.cells, err = t.table.Next(); err != nil {
			return false, err
		}
		if !slices.Equal(t.cells, t.table.Header) { // which returns in files that were joined end to end
			break
		}
	}
	if t.units == nil {
		if t.units = map[string]float64{}; t.header != nil && isUnitsRow(t.cells) {
			for _, name := range t.header {
				t.units[name] = secondsIn[strings.Trim(t.field(name), "()[]")]
			}
			return false, nil
		}
	}
	if first := t.cells[0]; strings.EqualFold(first, "total") || strings.EqualFold(first, "sum") {
		if _, more := t.r.Peek(0); !more {
			return false, nil
		}
	}
	for i := 1; t.commaMillis && i < len(t.cells); i++ {
		if len(t.cells[i]) == 3 && isWhole(t.cells[i]) && strings.Count(t.cells[i-1], ":") >= 2 {
			t.cells = slices.Replace(t.cells, i-1, i+1, t.cells[i-1]+"."+t.cells[i])
			break
		}
	}
	return true, nil
}

func (t *table) line() int { return t.table.Line() }

func (t *table) numbers() textin.Numbers { return t.table.Numbers() }

func (t *table) describe() (string, *source) { return "a table", nil }
