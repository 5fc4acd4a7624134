package figure

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

func sample() Figure {
	x := []float64{0.1, 0.3, 0.5, 0.7, 0.9}
	return Figure{Title: "A sample", Note: "Small print", Panels: []Panel{{
		Title: "(a) N = 3", X: Axis{Label: "Load ρ"}, Y: Axis{Label: "Delay", Max: 5},
		Bands: []Band{
			{Label: "proven", X: x, Lower: []float64{1, 1.1, 1.4, 2, 4}, Upper: []float64{1, 1.15, 1.5, 2.2, 4.6}},
			{Label: "chains", X: x, Lower: []float64{1, 1.1, 1.3, 1.8, 3}, Upper: []float64{1, 1.2, 1.8, 4, math.Inf(1)}},
		},
		Curves: []Curve{{Label: "N → ∞", X: x, Y: []float64{1, 1.09, 1.27, 1.6, 2.6}}},
		Points: []Points{{Label: "simulated", X: x[2:], Y: []float64{1.45, 2.1, 4.3}, Error: []float64{0.05, 0.1, 0.3}}},
		Marks:  []Mark{{Label: "unstable", X: 0.78, Text: "ρ = 0.78"}},
	}, {
		Title: "Tail", X: Axis{Label: "k", Integer: true}, Y: Axis{Label: "Share", Log: true},
		Curves: []Curve{{Label: "tail", Markers: true, X: []float64{0, 1, 2, 3, 4}, Y: []float64{1, 0.7, 0.01, 1e-9, 0}}},
	}, {
		Title: "Policies", X: Axis{Label: "Delay"},
		Bars: []Bar{{Name: "random", Label: "exact", Value: 10, Text: "10"}, {Name: "jsq", Label: "estimate", Value: 2, Low: 1.5, High: 2.5}},
	}}}
}

// svgText returns the text elements of an SVG file, which must be well formed.
func svgText(data []byte) (texts []string, err error) {
	for decoder := xml.NewDecoder(bytes.NewReader(data)); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			return texts, nil
		} else if err != nil {
			return nil, err
		}
		if start, ok := token.(xml.StartElement); ok {
			switch start.Name.Local {
			case "svg", "g", "path":
			case "text":
				var text string
				if err := decoder.DecodeElement(&text, &start); err != nil {
					return nil, err
				}
				texts = append(texts, text)
			default:
				return nil, fmt.Errorf("unexpected element %s", start.Name.Local)
			}
		}
	}
}

func TestEachFormatIsWrittenAndRepeatable(t *testing.T) {
	for name, magic := range map[string]string{"f.svg": "<?xml", "f.PNG": "\x89PNG", "f.pdf": "%PDF"} {
		path := filepath.Join(t.TempDir(), name)
		if err := sample().Save(path); err != nil {
			t.Fatal(err)
		}
		saved, _ := os.ReadFile(path)
		again, _ := sample().render(extension(name))
		if !bytes.HasPrefix(saved, []byte(magic)) || !bytes.Equal(saved, again) {
			t.Errorf("%s starts with %.5q; same when drawn again: %t", name, saved, bytes.Equal(saved, again))
		}
	}
}

func TestTextStaysText(t *testing.T) {
	const markup = `</text><b a="1">&$x^2$`
	f := sample()
	f.Title, f.Panels[0].Curves[0].Label, f.Panels[2].Bars[0].Name = markup, "a\x00\x1b\nb\xff", "菜 👨 (x\\"
	data, err := f.render(".svg")
	if err != nil {
		t.Fatal(err)
	}
	texts, err := svgText(data)
	for _, want := range []string{markup, "a   b\ufffd", "菜 👨 (x\\"} {
		if !slices.Contains(texts, want) {
			t.Errorf("%q is not among %q, %v", want, texts, err)
		}
	}
	if _, err := f.render(".pdf"); err != nil {
		t.Error(err)
	}
}

func TestBandCoversItsShareOfThePanel(t *testing.T) {
	shaded := func(upper float64, log bool) float64 {
		f := Figure{Panels: []Panel{{Y: Axis{Label: "A long name for the axis", Log: log, Min: 1, Max: 5},
			Bands: []Band{{X: []float64{0, 1}, Lower: []float64{1, 1}, Upper: []float64{upper, upper}}}}}}
		data, _ := f.render(".png")
		img, err := png.Decode(bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		fill, count := tint(inks[0], bandShades[0]), 0.0
		for y := range img.Bounds().Dy() {
			if color.RGBAModel.Convert(img.At(img.Bounds().Dx()/2, y)) == fill {
				count++
			}
		}
		return count
	}
	whole := shaded(math.Inf(1), false)
	if share := shaded(2, false) / whole; math.Abs(share-0.25) > 0.01 {
		t.Errorf("a band over a quarter of the axis covers %.3f of it", share)
	}
	if share := shaded(math.Sqrt(5), true) / whole; math.Abs(share-0.5) > 0.01 {
		t.Errorf("a band over half of a log axis covers %.3f of the linear one", share)
	}
}

func TestCurvesDifferWithoutColour(t *testing.T) {
	var p Panel
	for i := range 20 {
		p.Curves = append(p.Curves, Curve{Label: fmt.Sprint(i)})
	}
	looks := map[string]bool{}
	for _, st := range chooseStyles([]Panel{p}).all {
		looks[fmt.Sprint(st.line.Dashes, st.marker, st.fill == color.White)] = true
	}
	if len(looks) != len(p.Curves) {
		t.Errorf("%d curves have %d looks", len(p.Curves), len(looks))
	}
}

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	odd := []float64{0, 1, 1 + 1e-15, -1, 0.5, 1e-320, 1e-299, 1e299, -1e299, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN()}
	value := rapid.SampledFrom(odd)
	for seed := range 150 {
		v := rapid.SliceOfN(value, 13, 13).Example(seed)
		n := seed % 4
		x, y, z := v[:n], v[3:3+n], v[6:6+n]
		p := Panel{
			X: Axis{Log: seed%3 == 0, Min: v[9], Max: v[10]}, Y: Axis{Log: seed%5 < 2, Min: v[11], Max: v[12], Integer: seed%7 == 0},
			Bands: []Band{{X: x, Lower: y, Upper: z}}, Curves: []Curve{{X: x, Y: y, Markers: true}},
			Points: []Points{{X: x, Y: y, Error: z}}, Marks: []Mark{{X: v[0]}},
		}
		bars := Panel{X: p.X, Y: p.Y, Bars: []Bar{{Value: v[0], Low: v[1], High: v[2], Text: "x"}}}
		data, err := Figure{Panels: []Panel{p, bars}}.render(".svg")
		if text := string(data); err != nil || strings.Contains(text, "NaN") || strings.Contains(text, "Inf") {
			t.Fatalf("%+v: error %v, or a coordinate that is not finite", p, err)
		}
	}
}

func TestFailureLeavesTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "f.svg")
	os.WriteFile(path, []byte("old"), 0o666)
	uneven := Figure{Panels: []Panel{{Curves: []Curve{{X: []float64{1}}}}}}
	if uneven.Save(path) == nil || (Figure{}).Save(path) == nil {
		t.Error("a faulty figure was saved")
	}
	for _, bad := range []string{"f.jpg", filepath.Join("missing", "f.svg")} {
		if CheckPath(filepath.Join(dir, bad)) == nil {
			t.Errorf("%s was accepted", bad)
		}
	}
	left, _ := os.ReadDir(dir)
	if data, _ := os.ReadFile(path); string(data) != "old" || len(left) != 1 {
		t.Errorf("the file holds %q, and the directory %v", data, left)
	}
}
