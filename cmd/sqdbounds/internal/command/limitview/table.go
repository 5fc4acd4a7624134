package limitview

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
)

// textRows is about how many rows of a long table the text format shows.
const textRows = 12

// Column is a series of numbers with its CSV name and its heading in text.
type Column struct {
	Name, Heading string
	Values        []float64
}

// Table is a set of columns. The first sets the number of rows; a shorter one
// ends in empty cells.
type Table []Column

func (t Table) row(i int, format func(float64) string) []string {
	cells := make([]string, len(t))
	for j, c := range t {
		if i < len(c.Values) {
			cells[j] = format(c.Values[i])
		}
	}
	return cells
}

// WriteCSV writes every row.
func (t Table) WriteCSV(w io.Writer) error {
	rows := make([][]string, 1, len(t[0].Values)+1)
	for _, c := range t {
		rows[0] = append(rows[0], c.Name)
	}
	for i := range t[0].Values {
		rows = append(rows, t.row(i, output.Cell))
	}
	return output.WriteCSV(w, rows...)
}

// text returns the given rows under the headings.
func (t Table) text(indices []int) string {
	rows := make([][]string, 1, len(indices)+1)
	for _, c := range t {
		rows[0] = append(rows[0], c.Heading)
	}
	for _, i := range indices {
		rows = append(rows, t.row(i, Number))
	}
	return Rows(rows...)
}

// Text returns every row as text.
func (t Table) Text() string {
	indices := make([]int, len(t[0].Values))
	for i := range indices {
		indices[i] = i
	}
	return t.text(indices)
}

// Excerpt returns about a dozen evenly spaced rows as text, the last included.
func (t Table) Excerpt() string {
	last := len(t[0].Values) - 1
	var indices []int
	for i := 0; i < last; i += max(1, (last+9)/10) {
		indices = append(indices, i)
	}
	return t.text(append(indices, last))
}

// Curves plots the other columns against the first.
func (t Table) Curves() []figure.Curve {
	var curves []figure.Curve
	for _, c := range t[1:] {
		curves = append(curves, figure.Curve{Label: c.Heading, X: t[0].Values[:len(c.Values)], Y: c.Values})
	}
	return curves
}

// Rows returns an indented table of text.
func Rows(rows ...[]string) string {
	for _, row := range rows {
		row[0] = "  " + row[0]
	}
	var b strings.Builder
	output.WriteTable(&b, rows...) // a Builder takes every write
	return b.String()
}

// Number shows x to six digits, or to four with an exponent if it is tiny.
func Number(x float64) string {
	switch {
	case x == math.Trunc(x) && math.Abs(x) < 1e15:
		return strconv.FormatFloat(x, 'f', 0, 64)
	case math.Abs(x) < 1e-4:
		return fmt.Sprintf("%.3e", x)
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}

// Numbers shows a list.
func Numbers(list []float64) string {
	parts := make([]string, len(list))
	for i, x := range list {
		parts[i] = strconv.FormatFloat(x, 'g', 4, 64)
	}
	return strings.Join(parts, ", ")
}
