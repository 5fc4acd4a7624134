package qbd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// addRest ends a reduction in closed form, if the block down of the stable chain w
// has rank one as nearly as matters. That holds from the start for M/PH/1, and after
// a few steps wherever a long way down forgets its first phase, however small the
// drift is.
//
// Each row of w's own G is a mixture of the rows of that block, scaled to sum to 1.
// So G = 1·g within their spread. With u the rates up, and M the negative of
// local + up with the rates down as its row sums, w's passage times t solve
//
//	M·t = cost + u·(g·t).
//
// And g·t is the mean time to fall by w's span, which is the span over Down − Up.
//
// addRest adds weight·G to sum and weight·t to time. It reports false, and adds
// nothing, if the spread would show in any entry.
func (d *denseSolver) addRest(w watched, weight, sum matrix, time []float64) bool {
	exit, share := sums(w.down), sums(weight)
	g, spread := commonRow(w.down, exit)
	for i, s := range share {
		for j, v := range sum.Row(i) {
			if !(s*spread[j] <= roundoff*(v+s*g[j])) {
				return false
			}
		}
	}
	// If the rates are too far apart for this, the steps may yet cope.
	trial := algebra{ctx: d.ctx}
	stay := trial.sojournsOf(d.plus(w.local, w.up), exit)
	defer d.release(stay.lu)
	t, ups := stay.timesVector(w.cost), stay.timesVector(sums(w.up))
	floats.AddScaled(t, w.span/d.descent, ups)
	rest, doubt := mulVec(weight, t), mulVec(weight, ups)
	floats.Add(rest, time)
	floats.Scale(dense.Dot(spread, t), doubt)
	if trial.failed() || !negligibleBeside(doubt, rest) {
		return false
	}
	copy(time, rest)
	for i, s := range share {
		floats.AddScaled(sum.Row(i), s, g)
	}
	return true
}

// commonRow scales the rows of block that are not zero to sum to 1. It returns their
// mean, and for each column how much more they differ than rounding explains.
func commonRow(block matrix, rowSums []float64) (mean, spread []float64) {
	n := block.Cols
	low, high := slices.Repeat([]float64{math.Inf(1)}, n), make([]float64, n)
	// The rows are summed as differences from the first, which keeps the last digits.
	first, mean, rows := []float64(nil), make([]float64, n), 0.0
	for i, total := range rowSums {
		if total == 0 {
			continue
		}
		if rows++; first == nil {
			first = floats.ScaleTo(make([]float64, n), 1/total, block.Row(i))
		}
		for j, v := range block.Row(i) {
			if v /= total; v < low[j] {
				low[j] = v
			}
			if v > high[j] {
				high[j] = v
			}
			mean[j] += v - first[j]
		}
	}
	// The rounding of a sum of n terms grows as √n.
	rounding := (2 + 2*math.Sqrt(float64(n))) * roundoff
	for j, v := range first {
		mean[j] = min(max(v+mean[j]/rows, low[j]), high[j])
		high[j] = max(0, high[j]-low[j]-rounding*low[j])
	}
	return mean, high
}
