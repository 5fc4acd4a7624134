package sweepcmd

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
)

func (c *chart) draw(rows []runner.Row) figure.Figure {
	slices.SortStableFunc(rows, func(a, b runner.Row) int { return cmp.Compare(c.x(a), c.x(b)) })
	f := figure.Figure{Title: c.title(rows[0])}
	for i, common := range c.panels {
		panel := figure.Panel{X: figure.Axis{Label: variables[c.against].axis, Log: c.logX, Integer: c.against != load}}
		if len(c.panels) > 1 {
			panel.Title = c.describe(common, true)
		}
		if len(c.panels) > 1 && len(c.panels) <= 26 {
			panel.Title = fmt.Sprintf("(%c) %s", 'a'+i, panel.Title)
		}
		own := c.where(rows, func(p point) bool { return c.panelOf(p) == common })
		panel.Y = c.yAxis(own)
		if c.overlay == none {
			c.addSeries(&panel, own, "")
		} else {
			for _, x := range c.values[c.overlay] {
				c.addSeries(&panel, c.where(own, func(p point) bool { return p[c.overlay] == x }), equation(c.overlay, x))
			}
		}
		f.Panels = append(f.Panels, panel)
	}
	c.shareYAxis(f.Panels)
	return f
}

func (c *chart) where(rows []runner.Row, holds func(point) bool) []runner.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(r runner.Row) bool { return !holds(c.grid.at(r.Number)) })
}

func (c *chart) x(row runner.Row) float64 {
	if c.against == choices {
		return float64(row.Input.D) // the grid may say "N"
	}
	return c.grid.at(row.Number)[c.against]
}

// title says what all the points have in common.
func (c *chart) title(row runner.Row) string {
	in, common := row.Input, c.grid.at(row.Number)
	heading, sampling := "Delay: ", ""
	if in.Text("policy") == "" && in.D > 0 {
		common[choices] = cmp.Or(common[choices], 2)
		heading, sampling = "Power-of-d delay: ", "sampling "+param.Sampling(in.Replace)
	}
	if in.Fraction < 1 {
		sampling += fmt.Sprintf(" for %s%% of jobs", output.Short(100*in.Fraction, 6))
	}
	in.Used = slices.Clone(in.Used)
	for i, s := range in.Used {
		in.Used[i].Text = c.grid.spec.Text(s.Name) // shares stay shares
	}
	parts := []string{c.describe(common, false), sampling, in.Details()}
	if !in.IsPoisson() {
		parts = append(parts, "arrivals "+in.Arrivals)
	}
	if c.grid.spec.HasRate() {
		parts = append(parts, output.Short(in.ArrivalRate, 6)+" jobs/s")
	}
	return heading + strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), ", ")
}

// yAxis leaves out upper ends that soar far above every lower end, and so would
// flatten the rest.
func (c *chart) yAxis(rows []runner.Row) figure.Axis {
	spec := c.grid.spec
	axis := figure.Axis{Label: "Mean delay (" + spec.Unit() + ")", Log: c.logY, Max: c.yMax}
	if len(spec.Percentiles) > 0 {
		axis.Label = "Delay (" + spec.Unit() + ")"
	}
	if c.yMax > 0 {
		return axis
	}
	var lower, upper, chain float64
	for _, r := range rows {
		if s := r.Simulated; s != nil && (s.Mean + s.HalfWidth).Finite() {
			lower = max(lower, float64(s.Mean+s.HalfWidth))
			for _, p := range s.Percentiles {
				lower = max(lower, float64(p.Mean))
			}
		}
		if r.Bounds == nil {
			continue
		}
		lower, upper = max(lower, float64(r.Delay.Lower)), max(upper, float64(r.Delay.Upper))
		for _, p := range r.Percentiles {
			lower, upper = max(lower, float64(p.Lower)), max(upper, float64(p.Upper))
		}
		if r.Threshold != nil {
			chain = max(chain, float64(r.Threshold.Upper))
		}
	}
	reach := 2.5
	if c.logY {
		reach = 20
	}
	top := max(lower, min(upper, reach*lower), min(chain, reach/2*lower))
	axis.Max = top + 0.05*math.Abs(top-spec.Scale())
	return axis
}

// shareYAxis gives the panels one scale, so that they can be compared by eye,
// unless they differ in load, which changes the delay by orders of magnitude.
func (c *chart) shareYAxis(panels []figure.Panel) {
	if len(panels) == 1 || len(c.values[load]) > 1 && c.against != load && c.overlay != load {
		return
	}
	top := 0.0
	for _, p := range panels {
		top = max(top, p.Y.Max)
	}
	// Only low percentiles and fast servers go below one service time.
	bottom := c.grid.spec.Scale()
	reach := func(values []float64) {
		for _, y := range values {
			if y < bottom && y > 0 {
				bottom = y
			}
		}
	}
	for _, p := range panels {
		for _, band := range p.Bands {
			reach(band.Lower)
		}
		for _, points := range p.Points {
			reach(points.Y)
		}
	}
	for i := range panels {
		panels[i].Y.Min, panels[i].Y.Max = max(0.8*bottom, bottom-0.03*(top-bottom)), top
	}
}

// addSeries draws rows that differ only in x. The name tells overlaid series
// apart; those leave out the refined curve, to keep the panel legible.
func (c *chart) addSeries(panel *figure.Panel, rows []runner.Row, name string) {
	if len(rows) == 0 {
		return
	}
	column := func(get func(runner.Row) output.Number) []float64 {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = float64(get(row))
		}
		return values
	}
	label := func(text string) string {
		if name == "" {
			return text
		}
		return name + ": " + strings.ToLower(text[:1]) + text[1:]
	}
	missing := output.Number(math.NaN())
	x := column(func(r runner.Row) output.Number { return output.Number(c.x(r)) })
	band := func(text string, get func(*record.Bounds) *record.Interval) {
		b, drawn := figure.Band{Label: label(text), Like: name, X: x}, false
		for _, row := range rows {
			bracket := &record.Interval{Lower: missing, Upper: missing}
			if row.Bounds != nil && get(row.Bounds) != nil {
				bracket, drawn = get(row.Bounds), true
			}
			b.Lower, b.Upper = append(b.Lower, float64(bracket.Lower)), append(b.Upper, float64(bracket.Upper))
		}
		if drawn {
			panel.Bands = append(panel.Bands, b)
		}
	}
	points := func(text string, get func(*record.Simulated) *record.Estimate) {
		p := figure.Points{Label: text}
		if !slices.ContainsFunc(rows, func(r runner.Row) bool { return r.Bounds != nil }) {
			p.Label, p.Like = label(text), name // no band tells the series apart
		}
		for i, row := range rows {
			if s := row.Simulated; s != nil && get(s) != nil {
				p.X, p.Y, p.Error = append(p.X, x[i]), append(p.Y, float64(get(s).Mean)), append(p.Error, float64(get(s).HalfWidth))
			}
		}
		if p.X != nil {
			panel.Points = append(panel.Points, p)
		}
	}
	curve := func(text, like string, y []float64) {
		if slices.ContainsFunc(y, func(y float64) bool { return output.Number(y).Finite() }) {
			panel.Curves = append(panel.Curves, figure.Curve{Label: text, Like: like, X: x, Y: y})
		}
	}

	mean := "Proven bracket"
	if c.grid.spec.Percentiles != nil {
		mean = "Mean, proven"
	}
	band(mean, func(b *record.Bounds) *record.Interval { return &b.Delay.Interval })
	points("Simulated, 95% interval", func(s *record.Simulated) *record.Estimate { return &s.Estimate })
	for _, p := range c.grid.spec.Percentiles {
		band("Percentile "+output.Cell(p)+", proven", func(b *record.Bounds) *record.Interval { return b.Percentile(p) })
		points("Percentile "+output.Cell(p)+", simulated", func(s *record.Simulated) *record.Estimate { return s.Percentile(p) })
	}
	if c.values[threshold][0] != 0 {
		band("Chains at threshold T", func(b *record.Bounds) *record.Interval {
			if b.Threshold == nil {
				return nil
			}
			return &b.Threshold.Interval
		})
		panel.Marks = append(panel.Marks, c.instability(rows, name)...)
	}

	limit, refined := "Asymptotic (N → ∞)", "Refined estimate"
	if !rows[0].Input.IsPoisson() {
		limit, refined = limit+", if Poisson", refined+", if Poisson"
	}
	asymptotic := column(func(r runner.Row) output.Number { return r.Asymptotic })
	if c.against != choices && c.grid.at(rows[0].Number)[choices] == allServers {
		asymptotic = nil // it is the limit at a fixed d, which d = N is not
	}
	if name != "" && (c.overlay == load || c.overlay == choices) {
		curve(label(limit), name, asymptotic)
	} else if !slices.ContainsFunc(panel.Curves, func(c figure.Curve) bool { return c.Label == limit }) {
		curve(limit, "", asymptotic)
	}
	if name == "" {
		curve(refined, "", column(func(r runner.Row) output.Number {
			if r.Refined == nil || r.Refined.Doubtful {
				return missing
			}
			return r.Refined.Estimate
		}))
	}
}

// instability marks where the upper chain turns unstable: at its load limit, or
// halfway between two whole numbers that differ in stability.
func (c *chart) instability(rows []runner.Row, name string) []figure.Mark {
	const label = "Upper chain turns unstable"
	var marks []figure.Mark
	for i, row := range rows {
		t := chains(row)
		switch {
		case t == nil:
		case c.against == load && t.UpperLoadLimit > 0:
			text := "ρ = " + output.Down(float64(t.UpperLoadLimit), 3)
			return []figure.Mark{{Label: label, X: float64(t.UpperLoadLimit), Text: strings.TrimPrefix(name+", "+text, ", ")}}
		case c.against != load && i > 0 && chains(rows[i-1]) != nil && rows[i-1].Threshold.Upper.Finite() != t.Upper.Finite():
			marks = append(marks, figure.Mark{Label: label, X: (c.x(rows[i-1]) + c.x(row)) / 2, Text: name})
		}
	}
	return marks
}

func chains(row runner.Row) *record.Threshold {
	if row.Bounds == nil {
		return nil
	}
	return row.Threshold
}
