package figure

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/sqdbounds/sqdbounds/internal/atomicfile"
)

const pngDPI = 150

func extension(path string) string { return strings.ToLower(filepath.Ext(path)) }

// CheckPath reports why Save could not write to path, so that a command can
// refuse before it does the work.
func CheckPath(path string) error {
	if ext := extension(path); ext != ".svg" && ext != ".png" && ext != ".pdf" {
		return fmt.Errorf("cannot plot to %q: the name must end in .svg, .png or .pdf", path)
	}
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot plot to %q: it is a directory", path)
	}
	file, err := os.CreateTemp(filepath.Dir(path), ".plot-")
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return fmt.Errorf("cannot plot to %q: %w", path, err)
	}
	file.Close()
	return os.Remove(file.Name())
}

// Save writes the figure in the format that path's extension names. A file that
// is already there is replaced only by a whole new one.
func (f Figure) Save(path string) error {
	if err := CheckPath(path); err != nil {
		return err
	}
	data, err := f.render(extension(path))
	if err != nil {
		return err
	}
	return atomicfile.Save(atomicfile.File{Path: path, Write: func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}})
}

// SVG returns the figure as an SVG document.
func (f Figure) SVG() ([]byte, error) { return f.render(".svg") }

func (f Figure) render(ext string) ([]byte, error) {
	if err := f.check(); err != nil {
		return nil, err
	}
	page := layOut(f)
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch ext {
	case ".svg":
		canvas = vgsvg.New(page.width, page.height)
	case ".png":
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(page.width, page.height), vgimg.UseDPI(pngDPI))}
	default:
		canvas = newPDF(page.width, page.height)
	}
	page.draw(draw.New(canvas))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	if ext == ".svg" {
		// Few viewers have Liberation Sans; these two have the same widths.
		return bytes.ReplaceAll(out.Bytes(), []byte(`"font-family:Liberation Sans;font-variant:normal;font-weight:normal;font-style:normal`),
			[]byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif`)), nil
	}
	return out.Bytes(), nil
}

func (f Figure) check() error {
	if len(f.Panels) == 0 || len(f.Panels) > MaxPanels {
		return fmt.Errorf("a figure has from 1 to %d panels, not %d", MaxPanels, len(f.Panels))
	}
	even := true
	for _, p := range f.Panels {
		for _, b := range p.Bands {
			even = even && len(b.Lower) == len(b.X) && len(b.Upper) == len(b.X)
		}
		for _, c := range p.Curves {
			even = even && len(c.Y) == len(c.X) && (c.Error == nil || len(c.Error) == len(c.X))
		}
		for _, s := range p.Points {
			even = even && len(s.Y) == len(s.X) && (s.Error == nil || len(s.Error) == len(s.X))
		}
	}
	if !even {
		return errors.New("figure: the coordinates of a series differ in length")
	}
	return nil
}
