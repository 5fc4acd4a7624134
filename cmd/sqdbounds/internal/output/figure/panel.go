package figure

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// newPlot returns the panel as a gonum plot of about the given width.
func newPlot(p Panel, s *styles, width vg.Length) *plot.Plot {
	out := plot.New()
	out.BackgroundColor = nil
	// Blanks keep room for what label writes. gonum would centre the title on the
	// tile, not the axes, and pad a log axis for a label at its arithmetic middle.
	blank := func(text string) string { return " "[:min(1, len(text))] }
	out.Title.Text, out.X.Label.Text, out.Y.Label.Text = blank(p.Title), blank(p.X.Label), blank(p.Y.Label)
	out.Title.TextStyle.Font = sans(titleSize)

	xs, ys := p.values()
	low, high := p.Y.limits(ys, 0.04)
	p.Y.configure(&out.Y, low, high)
	if len(p.Bars) == 0 {
		low, high = p.X.limits(xs, 0.025)
	} else {
		p.X.FromZero = true
		low, high = p.X.limits(xs, 0.25) // room for the text
		var names plot.ConstantTicks
		for i, bar := range p.Bars {
			names = append(names, plot.Tick{Value: float64(-i), Label: fit(bar.Name, smallSize, width/2)})
		}
		out.Y.Scale, out.Y.Min, out.Y.Max = plot.LinearScale{}, 0.4-float64(len(p.Bars)), 0.6
		out.Y.Tick.Marker, out.Y.Tick.Length = names, 0
	}
	p.X.configure(&out.X, low, high)
	out.Add(&painter{Panel: p, styles: s})
	return out
}

// label writes the title and the names of the axes around a panel's data.
func (p Panel) label(tile, data draw.Canvas) {
	middle, size := data.Center(), data.Size()
	tile.FillText(lettering(titleSize, text.XCenter, text.YBottom), vg.Point{X: middle.X, Y: data.Max.Y + 3}, fit(p.Title, titleSize, size.X))
	tile.FillText(lettering(labelSize, text.XCenter, text.YBottom), vg.Point{X: middle.X, Y: tile.Min.Y + 2}, fit(p.X.Label, labelSize, size.X+2*panelGap))
	upright := lettering(labelSize, text.XCenter, text.YTop)
	upright.Rotation = math.Pi / 2
	tile.FillText(upright, vg.Point{X: tile.Min.X, Y: middle.Y}, fit(p.Y.Label, labelSize, tile.Size().Y))
}

// values returns all the coordinates that the panel holds.
func (p Panel) values() (xs, ys []float64) {
	add := func(x float64, heights ...float64) {
		if p.X.shows(x) && slices.ContainsFunc(heights, p.Y.shows) {
			xs, ys = append(xs, x), append(ys, heights...)
		}
	}
	for _, b := range p.Bands {
		for i, x := range b.X {
			add(x, b.Lower[i], b.Upper[i])
		}
	}
	series := slices.Clone(p.Points)
	for _, c := range p.Curves {
		series = append(series, Points{X: c.X, Y: c.Y, Error: c.Error})
	}
	for _, s := range series {
		for i, x := range s.X {
			if add(x, s.Y[i]); s.Error != nil {
				add(x, s.Y[i]-s.Error[i], s.Y[i]+s.Error[i])
			}
		}
	}
	for _, b := range p.Bars {
		xs = append(xs, b.Value, b.High)
	}
	return xs, ys
}

// painter draws a panel's items inside its axes.
type painter struct {
	Panel
	styles *styles
	c      draw.Canvas
	plot   *plot.Plot
}

// Plot implements plot.Plotter.
func (p *painter) Plot(c draw.Canvas, plt *plot.Plot) {
	p.c, p.plot = c, plt
	// A later band may lie around an earlier one, and no fill may hide a line.
	for _, b := range slices.Backward(p.Bands) {
		p.fillBand(b)
	}
	p.grid()
	for _, m := range p.Marks {
		p.mark(m)
	}
	for _, b := range slices.Backward(p.Bands) {
		st := p.styles.find(bandKind, b.Label)
		p.line(st, b.X, b.Lower)
		p.line(st, b.X, b.Upper)
	}
	for _, curve := range p.Curves {
		st := p.styles.find(curveKind, curve.Label)
		p.line(st, curve.X, curve.Y)
		p.errorBars(st, curve.X, curve.Y, curve.Error)
		if st.marker != nil {
			p.markers(st, curve.X, curve.Y, 1+len(curve.X)/40)
		}
	}
	for _, points := range p.Points {
		st := p.styles.find(pointsKind, points.Label)
		p.errorBars(st, points.X, points.Y, points.Error)
		p.markers(st, points.X, points.Y, 1)
	}
	for i, bar := range p.Bars {
		p.bar(bar, float64(-i))
	}
}

// place returns where x lies on an axis, as a share of its length. What is off
// the scale lies far outside, to be clipped.
func place(a Axis, axis plot.Axis, x float64) float64 {
	const far = 1e4
	switch {
	case a.shows(x):
		return max(-far, min(axis.Norm(x), far))
	case x > 1:
		return far
	}
	return -far
}

func (p *painter) x(x float64) vg.Length { return p.c.X(place(p.X, p.plot.X, x)) }

func (p *painter) at(x, y float64) vg.Point {
	return vg.Point{X: p.x(x), Y: p.c.Y(place(p.Y, p.plot.Y, y))}
}

// runs returns the ranges of consecutive indices below n for which holds is true.
func runs(n int, holds func(i int) bool) (ranges [][2]int) {
	for i := 0; i < n; i++ {
		start := i
		for i < n && holds(i) {
			i++
		}
		if i > start {
			ranges = append(ranges, [2]int{start, i})
		}
	}
	return ranges
}

func (p *painter) grid() {
	c, line := p.c, draw.LineStyle{Color: gridGrey, Width: 0.4}
	for _, tick := range p.plot.X.Tick.Marker.Ticks(0, 0) {
		if x := p.x(tick.Value); !tick.IsMinor() && x > c.Min.X+1 {
			c.StrokeLine2(line, x, c.Min.Y+0.5, x, c.Max.Y)
		}
	}
	for _, tick := range p.plot.Y.Tick.Marker.Ticks(0, 0) {
		if y := p.at(1, tick.Value).Y; !tick.IsMinor() && len(p.Bars) == 0 && y > c.Min.Y+1 {
			c.StrokeLine2(line, c.Min.X+0.5, y, c.Max.X, y)
		}
	}
}

// tickWidth is half the width of what stands for a line with a single point.
const tickWidth = 4

func (p *painter) fillBand(b Band) {
	for _, run := range runs(len(b.X), func(i int) bool {
		return p.X.shows(b.X[i]) && !math.IsNaN(b.Lower[i]) && !math.IsNaN(b.Upper[i])
	}) {
		var polygon []vg.Point
		for i := run[0]; i < run[1]; i++ {
			polygon = append(polygon, p.at(b.X[i], b.Lower[i]))
		}
		for i := run[1] - 1; i >= run[0]; i-- {
			polygon = append(polygon, p.at(b.X[i], b.Upper[i]))
		}
		if len(polygon) == 2 {
			polygon = box(polygon[0].X-tickWidth, polygon[0].Y, polygon[0].X+tickWidth, polygon[1].Y)
		}
		p.c.FillPolygon(p.styles.find(bandKind, b.Label).fill, p.c.ClipPolygonXY(polygon))
	}
}

func (p *painter) line(st *style, xs, ys []float64) {
	for _, run := range runs(len(xs), func(i int) bool { return p.X.shows(xs[i]) && p.Y.shows(ys[i]) }) {
		var points []vg.Point
		for i := run[0]; i < run[1]; i++ {
			points = append(points, p.at(xs[i], ys[i]))
		}
		if len(points) == 1 {
			points = []vg.Point{points[0].Sub(vg.Point{X: tickWidth}), points[0].Add(vg.Point{X: tickWidth})}
		}
		p.c.StrokeLines(st.line, p.c.ClipLinesXY(points)...)
	}
}

// markerScale shrinks crowded markers, so that the lines under them still show.
func (p *painter) markerScale(count int) float64 {
	return max(0.6, min(p.c.Size().X.Points()/float64(11*max(1, count)), 1))
}

func (p *painter) markers(st *style, xs, ys []float64, stride int) {
	scale := p.markerScale(len(xs) / stride)
	for i := 0; i < len(xs); i += stride {
		if at := p.at(xs[i], ys[i]); p.c.Contains(at) {
			st.drawMarker(p.c, at, scale)
		}
	}
}

func (p *painter) errorBars(st *style, xs, ys, halves []float64) {
	for i, half := range halves {
		if p.X.shows(xs[i]) && p.Y.shows(ys[i]) && half > 0 {
			lines := whisker(p.at(xs[i], ys[i]-half), p.at(xs[i], ys[i]+half), vg.Point{X: vg.Length(2 * p.markerScale(len(xs)))})
			p.c.StrokeLines(st.solid(), p.c.ClipLinesXY(lines...)...)
		}
	}
}

// whisker returns a line from a to b with a cap across each end.
func whisker(a, b, halfCap vg.Point) [][]vg.Point {
	return [][]vg.Point{{a, b}, {a.Sub(halfCap), a.Add(halfCap)}, {b.Sub(halfCap), b.Add(halfCap)}}
}

func (p *painter) bar(b Bar, row float64) {
	c := p.c
	y := c.Y(p.plot.Y.Norm(row))
	half := min(c.Y(p.plot.Y.Norm(row+0.33))-y, 12)
	end := max(c.Min.X, min(p.x(b.Value), c.Max.X))
	if end > c.Min.X {
		st := p.styles.find(barKind, b.Label)
		outline(c, st.fill, st.solid(), box(c.Min.X, y-half, end, y+half))
	}
	if b.Low < b.High {
		low, high := vg.Point{X: p.x(b.Low), Y: y}, vg.Point{X: p.x(b.High), Y: y}
		c.StrokeLines(draw.LineStyle{Color: color.Black, Width: 0.8}, c.ClipLinesXY(whisker(low, high, vg.Point{Y: 2.5})...)...)
		end = max(end, min(high.X, c.Max.X))
	}
	if room := c.Max.X + panelGap - end - 3; b.Text != "" {
		c.FillText(lettering(noteSize, text.XLeft, text.YCenter), vg.Point{X: end + 3, Y: y + 1}, fit(b.Text, noteSize, room))
	}
}

func (p *painter) mark(m Mark) {
	c, x := p.c, p.x(m.X)
	if !c.ContainsX(x) {
		return
	}
	c.StrokeLine2(p.styles.find(markKind, m.Label).line, x, c.Min.Y, x, c.Max.Y)
	if m.Text != "" {
		along := lettering(noteSize, text.XRight, text.YTop)
		along.Rotation, along.Color = math.Pi/2, markGrey
		if x+noteSize+2 > c.Max.X {
			x -= noteSize + 4
		}
		c.FillText(along, vg.Point{X: x + 1, Y: c.Max.Y - 3}, fit(m.Text, noteSize, c.Size().Y))
	}
}
