package batchcmd

import (
	"fmt"
	"slices"
	"strings"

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
	add := func(row runner.Row, measure string, bar figure.Bar) {
		label := fmt.Sprintf("%s (%s)", measure, row.Input.Unit)
		i := slices.IndexFunc(f.Panels, func(p figure.Panel) bool { return p.X.Label == label })
		if i < 0 {
			i, f.Panels = len(f.Panels), append(f.Panels, figure.Panel{X: figure.Axis{Label: label}})
		}
		bar.Name = barName(row)
		f.Panels[i].Bars = append(f.Panels[i].Bars, bar)
	}
	percentile := func(p float64) string { return "Percentile " + output.Cell(p) + " of the delay" }
	for _, row := range rows {
		switch {
		case row.Bounded():
			add(row, "Mean delay", provenBar(row.Delay.Interval))
			for _, p := range row.Percentiles {
				add(row, percentile(p.P), provenBar(p.Interval))
			}
		case row.Simulated != nil:
			f.Note = "A proven bar ends at its upper bound, and a simulated one at its mean. Whiskers show the interval."
			add(row, "Mean delay", simulatedBar(row.Simulated.Estimate))
			for _, p := range row.Simulated.Percentiles {
				add(row, percentile(p.P), simulatedBar(p.Estimate))
			}
		}
	}
	return f
}

func provenBar(i record.Interval) figure.Bar {
	lower, upper := float64(i.Lower), float64(i.Upper)
	return figure.Bar{Label: "Proven", Value: upper, Low: lower, High: upper, Text: "≤ " + output.Up(upper, 3)}
}

func simulatedBar(e record.Estimate) figure.Bar {
	mean, margin := float64(e.Mean), float64(e.HalfWidth)
	return figure.Bar{Label: "Simulated, 95% interval", Value: mean, Low: mean - margin, High: mean + margin, Text: "≈ " + output.Near(mean, 3)}
}

// barName returns the first cell that sets nothing, or else the system.
func barName(row runner.Row) string {
	for _, cell := range row.Extra {
		if _, sets := newColumn(cell.Name).setting(cell.Text); !sets && cell.Text != "" {
			return cell.Text
		}
	}
	in := row.Input
	name := fmt.Sprintf("N = %d, d = %d, ρ = %s, %s", in.N, in.D, output.Short(in.Rho, 4), in.Details())
	return strings.TrimSuffix(strings.NewReplacer(" d = 0,", "", " ρ = 0,", "").Replace(name), ", ")
}
