package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for gonum's vgpdf, which writes text in Windows-1252 and
// so garbles ρ. It draws what this package needs: opaque polygons, lines and text.
type pdfCanvas struct {
	doc           *fpdf.Fpdf
	width, height vg.Length
}

func newPDF(width, height vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: width.Points(), Ht: height.Points()}})
	// The same figure gives the same bytes.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	doc.AddUTF8FontFromBytes("sans", "", liberationsansregular.TTF)
	doc.AddPage()
	c := &pdfCanvas{doc, width, height}
	c.emit("0 J 1 j") // butt caps keep the gaps of dashes open
	return c
}

func (c *pdfCanvas) emit(operator string, operands ...float64) {
	var line strings.Builder
	for _, x := range operands {
		fmt.Fprintf(&line, "%.3f ", x)
	}
	c.doc.RawWriteStr(line.String() + operator)
}

func (c *pdfCanvas) Size() (w, h vg.Length)   { return c.width, c.height }
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.emit("w", w.Points()) }
func (c *pdfCanvas) Push()                    { c.emit("q") }
func (c *pdfCanvas) Pop()                     { c.emit("Q") }
func (c *pdfCanvas) Translate(p vg.Point)     { c.emit("cm", 1, 0, 0, 1, p.X.Points(), p.Y.Points()) }
func (c *pdfCanvas) Scale(x, y float64)       { c.emit("cm", x, 0, 0, y, 0, 0) }
func (c *pdfCanvas) Stroke(path vg.Path)      { c.trace(path, "S") }
func (c *pdfCanvas) Fill(path vg.Path)        { c.trace(path, "f") }

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.emit("cm", cos, sin, -sin, cos, 0, 0)
}

func (c *pdfCanvas) SetLineDash(dashes []vg.Length, offset vg.Length) {
	c.emit(fmt.Sprintf("%.2f %.2f d", dashes, offset))
}

func (c *pdfCanvas) SetColor(ink color.Color) {
	if ink == nil {
		ink = color.Black
	}
	r, g, b, _ := ink.RGBA()
	for _, operator := range []string{"rg", "RG"} {
		c.emit(operator, float64(r)/0xffff, float64(g)/0xffff, float64(b)/0xffff)
	}
}

func (c *pdfCanvas) trace(path vg.Path, paint string) {
	for _, step := range path {
		switch step.Type {
		case vg.MoveComp:
			c.emit("m", step.Pos.X.Points(), step.Pos.Y.Points())
		case vg.LineComp:
			c.emit("l", step.Pos.X.Points(), step.Pos.Y.Points())
		case vg.CloseComp:
			c.emit("h")
		default:
			c.doc.SetErrorf("figure: the PDF canvas draws no arcs")
		}
	}
	c.emit(paint)
}

func (c *pdfCanvas) FillString(face font.Face, at vg.Point, text string) {
	text = strings.Map(func(r rune) rune {
		if glyph, err := face.Face.GlyphIndex(nil, r); err != nil || glyph == 0 {
			return '?'
		}
		return r
	}, text)
	c.doc.SetFont("sans", "", face.Font.Size.Points())
	c.doc.Text(at.X.Points(), (c.height - at.Y).Points(), text) // fpdf measures from the top
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("figure: the PDF canvas draws no images")
}

func (c *pdfCanvas) WriteTo(w io.Writer) (int64, error) {
	var out bytes.Buffer
	if err := c.doc.Output(&out); err != nil {
		return 0, err
	}
	return out.WriteTo(w)
}
