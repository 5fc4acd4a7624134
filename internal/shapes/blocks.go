package shapes

import (
	"cmp"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// Blocks returns the generator of a chain whose rates do not change above level 1.
func Blocks(c *lattice.Chain) qbd.Chain {
	return qbd.Chain{
		R00: block(c, 0, 0), R01: block(c, 0, +1), R10: block(c, 1, -1),
		A0: block(c, 2, +1), A1: block(c, 2, 0), A2: block(c, 2, -1),
	}
}

// block returns the rates from level to level+shift. It merges and sorts the
// rows itself, because the library's converters do neither reliably.
func block(c *lattice.Chain, level, shift int) *sparse.CSR {
	type entry struct {
		column int
		rate   float64
	}
	var row []entry
	start, columns, rates := []int{0}, []int{}, []float64{}
	for p := range c.Phases() {
		row = row[:0]
		total := 0.0
		for _, m := range c.From(p) {
			rule := &c.Rules[m.Rule]
			if total += rule.At(level); rule.Shift == shift && rule.At(level) > 0 {
				row = append(row, entry{int(m.To), rule.At(level)})
			}
		}
		if shift == 0 {
			row = append(row, entry{p, -total})
		}
		slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.column, b.column) })
		for i, e := range row {
			if i > 0 && e.column == row[i-1].column {
				rates[len(rates)-1] += e.rate
			} else {
				columns, rates = append(columns, e.column), append(rates, e.rate)
			}
		}
		start = append(start, len(columns))
	}
	return sparse.NewCSR(c.Phases(), c.Phases(), start, columns, rates)
}
