package figure

import (
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// legend is a grid of entries under the panels, where it can hide no data.
type legend struct {
	entries []*style
	labels  []string
	widths  []vg.Length // of the columns
	rows    int
}

// newLegend uses as few rows as fit in width. Entries run down the columns.
func newLegend(s *styles, width vg.Length) legend {
	const gap = 18
	var l legend
	for _, st := range s.all {
		if st.label != "" {
			l.entries, l.labels = append(l.entries, st), append(l.labels, fit(st.label, smallSize, width-swatchWidth-gap))
		}
	}
	measure := lettering(smallSize, text.XLeft, text.YCenter)
	for l.rows < len(l.entries) {
		l.rows++
		l.widths = make([]vg.Length, (len(l.entries)+l.rows-1)/l.rows)
		for i, label := range l.labels {
			l.widths[i/l.rows] = max(l.widths[i/l.rows], swatchWidth+gap+measure.Width(label))
		}
		if l.width() <= width {
			break
		}
	}
	return l
}

func (l legend) width() (total vg.Length) {
	for _, w := range l.widths {
		total += w
	}
	return total
}

func (l legend) height() vg.Length { return vg.Length(l.rows)*legendRow + 8 }

// draw hangs the legend from the middle of its top edge.
func (l legend) draw(c draw.Canvas, top vg.Point) {
	x := top.X - l.width()/2 + 6
	for i, st := range l.entries {
		if i > 0 && i%l.rows == 0 {
			x += l.widths[i/l.rows-1]
		}
		y := top.Y - 14 - vg.Length(i%l.rows)*legendRow
		st.drawSwatch(c, x, y)
		c.FillText(lettering(smallSize, text.XLeft, text.YCenter), vg.Point{X: x + swatchWidth + 5, Y: y + 0.5}, l.labels[i])
	}
}

func (st *style) drawSwatch(c draw.Canvas, left, y vg.Length) {
	const half = 4
	middle, right := left+swatchWidth/2, left+swatchWidth
	switch st.kind {
	case bandKind:
		c.FillPolygon(st.fill, box(left, y-half, right, y+half))
		c.StrokeLine2(st.line, left, y-half, right, y-half)
		c.StrokeLine2(st.line, left, y+half, right, y+half)
	case curveKind:
		c.StrokeLine2(st.line, left, y, right, y)
	case barKind:
		outline(c, st.fill, st.solid(), box(left, y-half, right, y+half))
	case markKind:
		c.StrokeLine2(st.line, middle, y-6, middle, y+6)
	}
	if st.errors {
		c.StrokeLines(st.solid(), whisker(vg.Point{X: middle, Y: y - 5}, vg.Point{X: middle, Y: y + 5}, vg.Point{X: 2})...)
	}
	if st.marker != nil {
		st.drawMarker(c, vg.Point{X: middle, Y: y}, 1)
	}
}
