package comparecmd

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

// measure is one quantity of each policy, as an axis shows it.
type measure struct {
	label string
	pick  func(*figures) quantity
}

var waitProbability = measure{"Probability of waiting", func(f *figures) quantity { return f.WaitProbability }}

// barFigure sets the policies of one system side by side.
func barFigure(t table) figure.Figure {
	in := record.NewInput(t.scenario)
	f := figure.Figure{Title: in.Pool(), Columns: 2, Note: "Whiskers show proven bounds, or 95% confidence intervals."}
	for _, m := range []measure{
		{"Mean delay (" + in.Unit + ")", func(f *figures) quantity { return f.Delay }},
		{record.Ordinal(t.rows[0].Percentile.P) + " percentile of delay (" + in.Unit + ")", func(f *figures) quantity { return f.Percentile.quantity }},
		waitProbability,
	} {
		f.Panels = append(f.Panels, barPanel(m.label, t.rows, func(r *row) quantity { return r.sharpest(m.pick) }))
	}
	messages := barPanel("Messages for each job", t.rows, func(r *row) quantity { return r.Messages })
	for i, r := range t.rows {
		messages.Bars[i].Text = r.messagesText()
	}
	f.Panels = append(f.Panels, messages)
	return f
}

func barPanel(label string, rows []*row, pick func(*row) quantity) figure.Panel {
	panel := figure.Panel{X: figure.Axis{Label: label, FromZero: true}}
	for _, r := range rows {
		q := pick(r)
		x, _ := q.middle()
		bar := figure.Bar{Name: r.Name, Label: q.Basis, Value: x, Text: q.String()}
		if q.Interval != nil {
			bar.Low, bar.High = float64(q.Lower), float64(q.Upper)
		}
		panel.Bars = append(panel.Bars, bar)
	}
	return panel
}

// curveFigure plots the wait and its probability against N, with a row of
// panels for each regime.
func curveFigure(tables []table) figure.Figure {
	spec := tables[0].scenario.Spec
	measures := []measure{{"Mean wait (" + spec.Unit() + ")", func(f *figures) quantity { return f.WaitingTime }}, waitProbability}
	labels := legend(tables, measures)
	f := figure.Figure{Columns: 2, Note: "Each point is the narrowest figure at hand. Bars show proven bounds, or 95% confidence intervals."}
	for len(tables) > 0 {
		n := 1
		for n < len(tables) && tables[n].regime == tables[0].regime {
			n++
		}
		for i, m := range measures {
			panel := curvePanel(tables[:n], labels, m)
			panel.Y.Log, panel.Y.FromZero = i == 0, i > 0
			f.Panels = append(f.Panels, panel)
		}
		tables = tables[n:]
	}
	return f
}

func curvePanel(tables []table, labels []string, m measure) figure.Panel {
	tables = slices.SortedFunc(slices.Values(tables), func(a, b table) int { return a.scenario.Servers - b.scenario.Servers })
	first, last := tables[0].scenario.Servers, tables[len(tables)-1].scenario.Servers
	panel := figure.Panel{
		Title: tables[0].title,
		X:     figure.Axis{Label: "Servers N", Integer: true, Log: last >= 30*first},
		Y:     figure.Axis{Label: m.label},
	}
	for i, label := range labels {
		curve := figure.Curve{Label: label}
		for _, t := range tables {
			y, half := t.rows[i].sharpest(m.pick).middle()
			curve.X = append(curve.X, float64(t.scenario.Servers))
			curve.Y, curve.Error = append(curve.Y, y), append(curve.Error, half)
		}
		panel.Curves = append(panel.Curves, curve)
	}
	return panel
}

// legend names each policy with all that its points rest on.
func legend(tables []table, measures []measure) []string {
	var labels []string
	for i, r := range tables[0].rows {
		var bases []string
		for _, t := range tables {
			for _, m := range measures {
				bases = append(bases, t.rows[i].sharpest(m.pick).Basis)
			}
		}
		slices.Sort(bases)
		labels = append(labels, fmt.Sprintf("%s: %s", r.Name, strings.Join(slices.Compact(bases), ", ")))
	}
	return labels
}
