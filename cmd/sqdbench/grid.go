//go:build unix

package main

import (
	"fmt"
	"image/color"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

var (
	gridServers = []string{"4", "8", "12", "16", "20", "30", "50", "100", "1000"}
	gridLoads   = []string{"0.7", "0.9", "0.95", "0.99"}
)

// gaps is one figure's gap, by load and then by N. As a heat map it has the
// gap's number of digits, so that a colour changes at 1 %.
type gaps [][]float64

func (g gaps) Dims() (columns, rows int) { return len(g[0]), len(g) }
func (g gaps) X(column int) float64      { return float64(column) }
func (g gaps) Y(row int) float64         { return float64(row) }
func (g gaps) Z(column, row int) float64 {
	return max(-3, min(0, math.Ceil(math.Log10(g[row][column]))))
}

// shades go from a gap of 0.1 % or less to one of over 10 %.
type shades struct{}

func (shades) Colors() []color.Color {
	return []color.Color{color.RGBA{158, 202, 225, 255}, color.RGBA{222, 235, 247, 255}, color.RGBA{254, 230, 206, 255}, color.RGBA{253, 174, 107, 255}}
}

// grid draws the gaps of the mean and of the 99th percentile at the default budget.
func (b *bench) grid(path string) error {
	mean, tail := make(gaps, len(gridLoads)), make(gaps, len(gridLoads))
	for row, load := range gridLoads {
		for _, servers := range gridServers {
			m, got, err := b.ours("-N " + servers + " -rho " + load + " --percentile 99")
			if err != nil {
				return err
			}
			mean[row], tail[row] = append(mean[row], got.Delay.gap()), append(tail[row], got.Percentiles[0].gap())
			fmt.Printf("N=%s, load %s: mean %s, percentile %s, %v\n", servers, load, percent(got.Delay.gap()), percent(got.Percentiles[0].gap()), m)
		}
	}
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	plotter.DefaultFont = plot.DefaultFont
	panels := [][]*plot.Plot{{mean.panel("Mean delay: upper/lower − 1")}, {tail.panel("99th percentile")}}
	image := vgimg.NewWith(vgimg.UseWH(20*vg.Centimeter, 13*vg.Centimeter), vgimg.UseDPI(110))
	for i, row := range plot.Align(panels, draw.Tiles{Rows: 2, Cols: 1, PadY: 8, PadTop: 4, PadLeft: 4, PadRight: 4}, draw.New(image)) {
		panels[i][0].Draw(row[0])
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = vgimg.PngCanvas{Canvas: image}.WriteTo(file)
	return err
}

func (g gaps) panel(title string) *plot.Plot {
	var cells plotter.XYLabels
	for row := range g {
		for column, gap := range g[row] {
			cells.XYs, cells.Labels = append(cells.XYs, plotter.XY{X: g.X(column), Y: g.Y(row)}), append(cells.Labels, percent(gap))
		}
	}
	labels, _ := plotter.NewLabels(cells) // every point is finite
	for i := range labels.TextStyle {
		labels.TextStyle[i].XAlign, labels.TextStyle[i].YAlign = text.XCenter, text.YCenter
	}
	heat := plotter.NewHeatMap(g, shades{})
	heat.Min, heat.Max = -3, 0
	p := plot.New()
	p.Add(heat, labels)
	p.NominalX(gridServers...)
	p.NominalY(gridLoads...)
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, "Servers", "Load"
	return p
}
