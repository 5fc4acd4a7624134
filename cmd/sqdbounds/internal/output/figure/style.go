package figure

import (
	"image/color"
	"math"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// inks are all dark enough to print, and avoid a pure red beside a pure green.
var inks = []color.RGBA{
	{0, 90, 160, 255}, {200, 80, 0, 255}, {0, 125, 95, 255}, {150, 60, 130, 255},
	{40, 40, 40, 255}, {160, 120, 0, 255}, {60, 140, 200, 255}, {130, 30, 40, 255},
}

var dashes = [][]vg.Length{nil, {6, 2.5}, {1.3, 2}, {7, 2, 1.3, 2}, {3, 2}, {11, 3}, {6, 2, 1.3, 2, 1.3, 2}}

// Shares of ink in the fills of successive bands and bars.
var (
	bandShades = []float64{0.3, 0.13, 0.45, 0.2}
	barShades  = []float64{0.55, 0.25, 0, 0.8, 0.1}
)

var (
	gridGrey = color.Gray{228}
	markGrey = color.Gray{80}
)

// marker is a regular polygon.
type marker struct {
	corners      int
	turn, radius float64
}

var markers = []marker{{14, 0, 2.2}, {4, 0.125, 2.7}, {3, 0.25, 3}, {4, 0, 2.9}, {3, 0.75, 3}, {3, 0, 3}, {3, 0.5, 3}}

type kind int

const (
	bandKind kind = iota
	curveKind
	pointsKind
	barKind
	markKind
)

// style is the look of all the items of one kind and label.
type style struct {
	kind   kind
	label  string
	line   draw.LineStyle
	fill   color.Color // of the band, the bar or the marker
	marker *marker
	errors bool
}

// styles holds a figure's styles in the order of the legend.
type styles struct {
	all                        []*style
	inks                       map[string]color.RGBA
	lines, marked, bands, bars int
}

func (s *styles) find(k kind, label string) *style {
	for _, st := range s.all {
		if st.kind == k && st.label == label {
			return st
		}
	}
	return nil
}

// add returns the style for an item, and reports whether it is new.
func (s *styles) add(k kind, label, like string) (*style, bool) {
	if st := s.find(k, label); st != nil {
		return st, false
	}
	if like == "" {
		like = label
	}
	if _, ok := s.inks[like]; !ok {
		s.inks[like] = inks[len(s.inks)%len(inks)]
	}
	st := &style{kind: k, label: label, line: draw.LineStyle{Color: s.inks[like], Width: 0.8}}
	s.all = append(s.all, st)
	return st, true
}

func next[T any](choices []T, used *int) *T {
	*used++
	return &choices[(*used-1)%len(choices)]
}

func chooseStyles(panels []Panel) *styles {
	s := &styles{inks: map[string]color.RGBA{}}
	for _, p := range panels {
		for _, b := range p.Bands {
			if st, fresh := s.add(bandKind, b.Label, b.Like); fresh {
				st.line.Width, st.line.Dashes = 1, *next(dashes, &s.lines)
				st.fill = tint(st.line.Color, *next(bandShades, &s.bands))
			}
		}
	}
	for _, p := range panels {
		for _, c := range p.Curves {
			if st, fresh := s.add(curveKind, c.Label, c.Like); fresh {
				st.line.Width, st.line.Dashes = 1.2, *next(dashes, &s.lines)
				if st.errors = c.Error != nil; st.errors || c.Markers || s.lines > len(dashes) {
					s.mark(st)
				}
			}
		}
	}
	for _, p := range panels {
		for _, points := range p.Points {
			if st, fresh := s.add(pointsKind, points.Label, points.Like); fresh {
				s.mark(st)
				st.errors = points.Error != nil
			}
		}
		for _, b := range p.Bars {
			if st, fresh := s.add(barKind, b.Label, ""); fresh {
				st.fill = tint(st.line.Color, *next(barShades, &s.bars))
			}
		}
	}
	for _, p := range panels {
		for _, m := range p.Marks {
			if st, fresh := s.add(markKind, m.Label, ""); fresh {
				st.line = draw.LineStyle{Color: markGrey, Width: 0.7, Dashes: []vg.Length{2.5, 2}}
			}
		}
	}
	return s
}

// mark gives st the next marker: hollow ones first, and then solid ones.
func (s *styles) mark(st *style) {
	st.marker, st.fill = next(markers, &s.marked), color.White
	if s.marked > len(markers) {
		st.fill = st.line.Color
	}
}

// tint mixes a share of ink with white. Opaque fills print the same everywhere.
func tint(ink color.Color, share float64) color.Color {
	r, g, b, _ := ink.RGBA()
	mix := func(x uint32) uint8 { return uint8(255*(1-share) + float64(x>>8)*share) }
	return color.RGBA{mix(r), mix(g), mix(b), 255}
}

// solid returns a thin unbroken line in the style's colour.
func (st *style) solid() draw.LineStyle { return draw.LineStyle{Color: st.line.Color, Width: 0.8} }

func (st *style) drawMarker(c draw.Canvas, at vg.Point, scale float64) {
	var corners []vg.Point
	for i := range st.marker.corners {
		sin, cos := math.Sincos(2 * math.Pi * (st.marker.turn + float64(i)/float64(st.marker.corners)))
		corners = append(corners, at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(vg.Length(scale*st.marker.radius))))
	}
	outline(c, st.fill, st.solid(), corners)
}

// outline fills a polygon and strokes its edge.
func outline(c draw.Canvas, fill color.Color, edge draw.LineStyle, corners []vg.Point) {
	var path vg.Path
	path.Move(corners[0])
	for _, corner := range corners[1:] {
		path.Line(corner)
	}
	path.Close()
	c.SetColor(fill)
	c.Fill(path)
	c.SetLineStyle(edge)
	c.Stroke(path)
}

func box(x0, y0, x1, y1 vg.Length) []vg.Point {
	return []vg.Point{{X: x0, Y: y0}, {X: x1, Y: y0}, {X: x1, Y: y1}, {X: x0, Y: y1}}
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: color.Black, Font: sans(size), XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}

// fit makes s one line of legal XML text, cut to width.
func fit(s string, size, width vg.Length) string {
	runes := []rune(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s))
	const most = 400 // no page is wider
	style := lettering(size, text.XLeft, text.YBottom)
	if len(runes) <= most && style.Width(string(runes)) <= width {
		return string(runes)
	}
	runes = runes[:min(len(runes), most)]
	for len(runes) > 0 && style.Width(string(runes)+"…") > width {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}
