package limitview

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
)

// Cut ends a tail at --levels, if that was given.
func (o *Options) Cut(tail []float64) []float64 {
	if o.Levels > 0 && len(tail) > o.Levels+1 {
		return tail[:o.Levels+1]
	}
	return tail
}

// Tails returns a table of the columns, after one that numbers their levels.
func Tails(columns ...Column) Table {
	var levels []float64
	for _, c := range columns {
		for len(levels) < len(c.Values) {
			levels = append(levels, float64(len(levels)))
		}
	}
	return append(Table{{"k", "k", levels}}, columns...)
}

// firstOpen returns the last level that nearly all servers reach, or 1.
func firstOpen(tail []float64, nearlyAll float64) int {
	k := 1
	for k+1 < len(tail) && tail[k+1] > nearlyAll && tail[k+1] <= 1 {
		k++
	}
	return k
}

// TailText returns a table made by Tails as text: up to --levels, or else a
// dozen levels from where the first tail leaves 1.
func (o *Options) TailText(t Table) string {
	first, end := 1, len(t[0].Values)
	if o.Levels == 0 {
		first = firstOpen(t[1].Values, 0.999)
		end = min(end, first+textRows)
	}
	var indices []int
	for k := first; k < end; k++ {
		indices = append(indices, k)
	}
	text := t.text(indices)
	if last := len(t[0].Values) - 1; end <= last {
		text += fmt.Sprintf("  (--levels %d shows all)\n", last)
	}
	return text
}

// TailPanel plots a table made by Tails on a log scale: up to --levels, or else
// to the first level at which the first tail is below 1e-9.
func (o *Options) TailPanel(t Table, xLabel, yLabel string) figure.Panel {
	tail, end := t[1].Values, len(t[0].Values)
	panel := figure.Panel{X: figure.Axis{Label: xLabel, Integer: true}, Y: figure.Axis{Label: yLabel, Log: true}}
	if o.Levels == 0 {
		for end > 3 && (end > len(tail) || tail[end-2] < 1e-9) {
			end--
		}
	}
	for _, c := range t.Curves() {
		n := min(end, len(c.Y))
		// One very rare level would flatten all the others.
		for o.Levels == 0 && n > 3 && c.Y[n-1] < 1e-14 {
			n--
		}
		c.X, c.Y, c.Markers = c.X[:n], c.Y[:n], end <= 40
		panel.Curves = append(panel.Curves, c)
	}
	return panel
}
