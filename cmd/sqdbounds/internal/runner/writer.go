package runner

import (
	"io"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Layout is the columns of CSV and text output, which are fixed before the
// first row. JSON needs none.
type Layout struct {
	record.Columns
	// Extra names the cells that pass through, and Widths their longest texts.
	Extra  []string
	Widths map[string]int
	// Given holds the long names of the flags that any row has a value for.
	Given map[string]bool
}

// NewLayout returns the layout for rows that take all their values from flags.
func NewLayout(spec param.Spec) Layout {
	l := Layout{Columns: record.NewColumns(spec), Widths: map[string]int{}, Given: map[string]bool{}}
	for _, p := range param.Table {
		l.Given[p.Name] = spec.Given(p.Name)
	}
	return l
}

// MaySimulate reports whether a row may go beyond identical exponential servers
// with Poisson arrivals under SQ(d), which always get a bracket.
func (l Layout) MaySimulate() bool {
	return slices.ContainsFunc(param.Table, func(p *param.Param) bool { return l.Given[p.Name] && (p.Echoed() || p.Name == "arrivals") })
}

// rowWriter writes one format. Each row is written as soon as it is known.
type rowWriter interface {
	begin(w io.Writer) error
	write(w io.Writer, row Row) error
	end(w io.Writer) error
}

func newRowWriter(format string, layout Layout, simulate bool) rowWriter {
	layout.Extended = layout.MaySimulate()
	layout.Simulated = layout.Extended || simulate
	switch format {
	case output.JSON:
		return jsonRows{}
	case output.CSV:
		return newCSVRows(layout)
	}
	return newTextRows(layout, simulate)
}
