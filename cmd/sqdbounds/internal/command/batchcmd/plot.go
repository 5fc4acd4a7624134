package batchcmd

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
)

// maxBars is the most scenarios that --plot draws.
const maxBars = 100

// draw gives each scenario a bar for its mean and for each of its percentiles.
// Each measure and each unit of time has a panel of its own.
func draw(rows []runner.Row) figure.Figure {
	f := figure.Figure{Note: "Each bar ends at the proven upper bound. Its whisker reaches back to the lower bound."}
	add := func(row runner.Row, measure string, bracket record.Interval) {
		label := fmt.Sprintf("%s (%s)", measure, row.Input.Unit)
		i := slices.IndexFunc(f.Panels, func(p figure.Panel) bool { return p.X.Label == label })
		if i < 0 {
			i, f.Panels = len(f.Panels), append(f.Panels, figure.Panel{X: figure.Axis{Label: label}})
		}
		lower, upper := float64(bracket.Lower), float64(bracket.Upper)
		f.Panels[i].Bars = append(f.Panels[i].Bars, figure.Bar{Name: barName(row), Value: upper, Low: lower, High: upper, Text: "≤ " + output.Up(upper, 3)})
	}
	for _, row := range rows {
		add(row, "Mean delay", row.Delay.Interval)
		for _, p := range row.Percentiles {
			add(row, "Percentile "+output.Cell(p.P)+" of the delay", p.Interval)
		}
	}
	return f
}

// barName returns the first cell that sets nothing, or else the system.
func barName(row runner.Row) string {
	for _, cell := range row.Extra {
		if _, sets := newColumn(cell.Name).setting(cell.Text); !sets && cell.Text != "" {
			return cell.Text
		}
	}
	return fmt.Sprintf("N = %d, d = %d, ρ = %s", row.Input.N, row.Input.D, output.Short(row.Input.Rho, 4))
}
