package figure

import (
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sizes in points.
const (
	headingSize = 13
	titleSize   = 11
	labelSize   = 10
	smallSize   = 9
	noteSize    = 8

	margin      = 10
	panelGap    = 12
	headingRoom = 22
	legendRow   = 14
	noteRow     = 11
	swatchWidth = 26
)

// page is a figure with its geometry worked out.
type page struct {
	figure                  Figure
	styles                  *styles
	columns, rows           int
	panelWidth, panelHeight vg.Length
	width, height           vg.Length
	legend                  legend
	note                    []string
}

func layOut(f Figure) *page {
	p := &page{figure: f, styles: chooseStyles(f.Panels), columns: min(f.Columns, len(f.Panels))}
	if p.columns <= 0 {
		p.columns = int(math.Ceil(math.Sqrt(float64(len(f.Panels)))))
		if len(f.Panels) == 3 {
			p.columns = 3
		}
	}
	p.rows = (len(f.Panels) + p.columns - 1) / p.columns
	p.panelWidth, p.panelHeight = 280, 205
	if p.columns == 1 {
		p.panelWidth, p.panelHeight = 430, 280
	}
	for _, panel := range f.Panels {
		p.panelHeight = max(p.panelHeight, vg.Length(55+12*min(len(panel.Bars), 100)))
	}
	inner := vg.Length(p.columns)*(p.panelWidth+panelGap) - panelGap
	p.legend, p.note = newLegend(p.styles, inner), wrap(f.Note, inner)
	p.width = inner + 2*margin
	p.height = 2*margin + p.headroom() + vg.Length(p.rows)*(p.panelHeight+panelGap) - panelGap + p.footroom()
	return p
}

func (p *page) headroom() vg.Length {
	if p.figure.Title == "" {
		return 0
	}
	return headingRoom
}

func (p *page) footroom() vg.Length {
	return p.legend.height() + vg.Length(len(p.note))*noteRow
}

// wrap breaks a note into lines.
func wrap(note string, width vg.Length) (lines []string) {
	style := lettering(noteSize, text.XLeft, text.YBottom)
	for word := range strings.FieldsSeq(note) {
		word = fit(word, noteSize, width)
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

func (p *page) draw(c draw.Canvas) {
	c.FillPolygon(color.White, box(0, 0, p.width, p.height))
	if p.figure.Title != "" {
		c.FillText(lettering(headingSize, text.XCenter, text.YTop), vg.Point{X: p.width / 2, Y: p.height - margin + 2},
			fit(p.figure.Title, headingSize, p.width-2*margin))
	}

	plots := make([][]*plot.Plot, p.rows)
	for row := range plots {
		plots[row] = make([]*plot.Plot, p.columns)
	}
	for i, panel := range p.figure.Panels {
		plots[i/p.columns][i%p.columns] = newPlot(panel, p.styles, p.panelWidth)
	}
	tiles := plot.Align(plots, draw.Tiles{Rows: p.rows, Cols: p.columns, PadX: panelGap, PadY: panelGap},
		draw.Crop(c, margin, -margin, margin+p.footroom(), -margin-p.headroom()))
	for i, panel := range p.figure.Panels {
		drawn, tile := plots[i/p.columns][i%p.columns], tiles[i/p.columns][i%p.columns]
		drawn.Draw(tile)
		panel.label(tile, drawn.DataCanvas(tile))
	}

	p.legend.draw(c, vg.Point{X: p.width / 2, Y: margin + p.footroom()})
	small := lettering(noteSize, text.XCenter, text.YBottom)
	small.Color = markGrey
	for i, line := range p.note {
		c.FillText(small, vg.Point{X: p.width / 2, Y: margin - 4 + vg.Length(len(p.note)-1-i)*noteRow}, line)
	}
}
