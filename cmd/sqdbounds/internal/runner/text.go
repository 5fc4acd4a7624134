package runner

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rivo/uniseg"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

const (
	// maxCellWidth is where a cell that passes through is cut.
	maxCellWidth = 32
	// maxDigits keeps the columns of the bracket narrow. JSON and CSV have all digits.
	maxDigits = 7
	// maxNotes is how many different warnings follow the table.
	maxNotes = 5
)

type textColumn struct {
	name  string
	width int
	cell  func(Row) string
}

// note is a warning and the rows that have it.
type note struct {
	text         string
	first, count int
}

// textRows is a table for reading. It cannot wait for the widest cell, so its
// columns start at a likely width and grow when they must.
type textRows struct {
	columns []textColumn
	leading int // the columns that a failed row has too
	notes   []note
	unshown int
}

func newTextRows(l Layout, simulate bool) *textRows {
	t := new(textRows)
	add := func(shown bool, name string, width int, cell func(Row) string) {
		if shown {
			t.columns = append(t.columns, textColumn{name, width, cell})
		}
	}
	proven := func(shown bool, name string, width int, cell func(*record.Bounds) string) {
		add(shown, name, width, func(r Row) string {
			if r.Bounds == nil {
				return ""
			}
			return cell(r.Bounds)
		})
	}
	add(true, "row", 3, func(r Row) string { return strconv.Itoa(r.Number) })
	for _, name := range l.Extra {
		add(true, shorten(name), min(l.Widths[name], maxCellWidth), func(r Row) string { return shorten(r.Extra.Text(name)) })
	}
	t.leading = len(t.columns)

	rhoWidth := 5
	if l.Given["arrival-rate"] {
		rhoWidth = 8 // a computed load has more digits
	}
	add(true, "N", 4, func(r Row) string { return strconv.Itoa(r.Input.N) })
	add(true, "d", 2, func(r Row) string { return strings.TrimPrefix(strconv.Itoa(r.Input.D), "0") })
	proven(l.Given["threshold"], "T", 2, func(b *record.Bounds) string {
		if b.Threshold == nil {
			return ""
		}
		return strconv.Itoa(b.Threshold.T)
	})
	add(true, "rho", rhoWidth, func(r Row) string {
		if r.Input.Rho == 0 {
			return ""
		}
		return record.ShortLoad(r.Input.Rho)
	})
	add(l.Given["replace"] || l.Given["balancer"], "replace", 0, func(r Row) string { return strconv.FormatBool(r.Input.Replace) })
	add(l.Given["fraction"], "fraction", 0, func(r Row) string { return output.Short(r.Input.Fraction, 6) })
	add(l.Given["arrivals"], "arrivals", 10, func(r Row) string { return shorten(r.Input.Arrivals) })
	proven(true, "lower", maxDigits+1, func(b *record.Bounds) string { return ends(b.Delay.Interval)[0] })
	proven(true, "upper", maxDigits+1, func(b *record.Bounds) string { return ends(b.Delay.Interval)[1] })
	add(l.Given["service-time"], "unit", 0, func(r Row) string { return r.Input.Unit })
	proven(true, "gap", 8, func(b *record.Bounds) string { return output.Gap(float64(b.Delay.Gap)) })
	for _, p := range l.Percentiles {
		proven(true, "p"+output.Cell(p), 20, func(b *record.Bounds) string { return span(b.Percentile(p)) })
	}
	proven(l.Given["buffer"], "loss", 22, func(b *record.Bounds) string { return span(&b.Loss) })
	proven(l.Tail > 0, "P(wait)", 22, func(b *record.Bounds) string { return span(b.WaitProbability) })
	proven(l.Given["threshold"], "lower chain", 0, func(b *record.Bounds) string { return chainCell(b.Threshold, false) })
	proven(l.Given["threshold"], "upper chain", 0, func(b *record.Bounds) string { return chainCell(b.Threshold, true) })
	add(true, "asymptotic", 0, func(r Row) string { return output.Near(float64(r.Asymptotic), 5) })
	add(simulate, "simulated", 0, func(r Row) string {
		if r.Simulated == nil {
			return ""
		}
		return r.Simulated.String()
	})
	return t
}

func span(i *record.Interval) string {
	if i == nil {
		return ""
	}
	return strings.Join(ends(*i), " to ")
}

// estimates stands after a row that has no finite bracket.
func estimates(r Row) string {
	s := r.Simulated
	text := "simulated: mean " + s.String()
	for _, p := range s.Percentiles {
		text += fmt.Sprintf(", p%s %v", output.Cell(p.P), p.Estimate)
	}
	if s.Loss.Mean > 0 {
		text += ", loss " + s.Loss.String()
	}
	if s.Tail != nil {
		text += ", P(wait) " + s.WaitProbability.String()
	}
	return text
}

// ends returns the two ends of a bracket, rounded outwards.
func ends(i record.Interval) []string {
	lower, upper := float64(i.Lower), float64(i.Upper)
	digits := min(output.Digits(lower, upper), maxDigits)
	return []string{output.Down(lower, digits), output.Up(upper, digits)}
}

func chainCell(t *record.Threshold, upper bool) string {
	const digits = 6
	switch {
	case t == nil:
		return ""
	case !upper:
		return output.Down(float64(t.Lower), digits)
	case !t.Upper.Finite():
		return "unstable"
	}
	return output.Up(float64(t.Upper), digits)
}

// Printable replaces control characters, so that a user's text stays on its
// line and cannot command the terminal.
func Printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, text)
}

func shorten(text string) string {
	runes := []rune(Printable(text))
	if len(runes) > maxCellWidth {
		runes = append(runes[:maxCellWidth-1], '…')
	}
	return string(runes)
}

func (t *textRows) line(w io.Writer, columns int, cell func(textColumn) string, remark string) error {
	var line strings.Builder
	for i := range t.columns[:columns] {
		column := &t.columns[i]
		text := cell(*column)
		width := uniseg.StringWidth(text)
		column.width = max(column.width, width)
		line.WriteString(text + strings.Repeat(" ", column.width-width+2))
	}
	_, err := fmt.Fprintln(w, strings.TrimRight(line.String()+remark, " "))
	return err
}

func (t *textRows) begin(w io.Writer) error {
	return t.line(w, len(t.columns), func(c textColumn) string { return c.name }, "")
}

func (t *textRows) write(w io.Writer, row Row) error {
	if row.Record == nil {
		return t.line(w, t.leading, func(c textColumn) string { return c.cell(row) }, "failed")
	}
	cell := func(c textColumn) string { return cmp.Or(c.cell(row), "-") }
	for _, text := range row.Warnings {
		switch i := slices.IndexFunc(t.notes, func(n note) bool { return n.text == text }); {
		case i >= 0:
			t.notes[i].count++
		case len(t.notes) < maxNotes:
			t.notes = append(t.notes, note{text, row.Number, 1})
		default:
			t.unshown++
		}
	}
	remark := ""
	if row.Missed() || row.Status == bounds.Stopped.String() {
		remark = "(" + row.Status + ")"
	}
	if row.Basis == record.BasisSimulated {
		remark = estimates(row) + " " + remark
	} else if row.Replay != nil {
		remark = fmt.Sprintf("replay: mean %v %s", row.Replay.Delay, remark)
	}
	return t.line(w, len(t.columns), cell, remark)
}

func (t *textRows) end(w io.Writer) error {
	var text strings.Builder
	for i, n := range t.notes {
		if i == 0 {
			text.WriteByte('\n')
		}
		rows := fmt.Sprintf("Row %d", n.first)
		if n.count > 1 {
			rows += fmt.Sprintf(" and %d more", n.count-1)
		}
		text.WriteString(output.Paragraph("", rows+": "+Printable(n.text)))
	}
	if t.unshown > 0 {
		fmt.Fprintf(&text, "More warnings (%d) are in the JSON and CSV formats.\n", t.unshown)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
