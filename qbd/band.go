package qbd

import (
	"context"
	"math"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/qbd/internal/nested"
)

// A band is the repeating blocks on some phases that all lead to each other, in an
// order that keeps elimination cheap.
//
// Their decay rate η is where the Perron root of A0/z + A1 + z·A2 changes sign. So z
// lies between η and 1 just when elimination finds only positive pivots, and bisection
// finds η. The order goes along the band: a dissection would multiply rates over
// long paths, and overflow.
type band struct {
	rows [][]bandMove
	// up and down are each phase's rates of changing level within the band, and exit
	// that of leaving the band.
	up, down, exit []float64
	// work is about the number of multiplications in one elimination.
	work float64
}

// cheapBand is the work up to which the whole bisection takes about a second.
const cheapBand = 2e7

type bandMove struct {
	to, shift int
	rate      float64
}

func newBand(jumps Chain, unit float64, phases []int) *band {
	n := len(phases)
	order, place := []int32{0}, make([]int, n)
	if n > 1 {
		order = nested.New(unit, phaseRates(jumps, phases)).Band()
	}
	for i, k := range order {
		place[k] = i
	}
	b := &band{rows: make([][]bandMove, n), up: make([]float64, n), down: make([]float64, n), exit: make([]float64, n)}
	first := upTo(n)
	for i, k := range order {
		for shift, block := range []*sparse.CSR{jumps.A2, jumps.A1, jumps.A0} {
			block.DoRowNonZero(phases[k], func(_, to int, rate float64) {
				j, inside := slices.BinarySearch(phases, to)
				if rate /= unit; !inside {
					b.exit[i] += rate
					return
				}
				j = place[j]
				b.rows[i] = append(b.rows[i], bandMove{j, shift - 1, rate})
				first[max(i, j)] = min(first[max(i, j)], i, j)
				if shift == 0 {
					b.down[i] += rate
				} else if shift == 2 {
					b.up[i] += rate
				}
			})
		}
	}
	// Column k has an entry for each later phase that reaches back to it.
	change, height := make([]float64, n), 0.0
	for i, k := range first {
		change[k]++
		change[i]--
	}
	for _, c := range change {
		height += c
		b.work += height * height
	}
	return b
}

// phaseRates returns A0 + A1 + A2 on the given phases, without its diagonal.
func phaseRates(jumps Chain, phases []int) *sparse.CSR {
	part := func(b *sparse.CSR) placed { return placed{CSR: offDiagonal(subblock(b, phases, phases))} }
	return assemble(len(phases), len(phases), part(jumps.A0), part(jumps.A1), part(jumps.A2))
}

// decayRate reports false if the numbers leave the range of a float64 near η.
func (b *band) decayRate(ctx context.Context) (eta float64, ok bool) {
	if isZero(b.up) {
		return 0, true
	}
	// The odds z/(1 − z) keep their digits at both ends, and their bits are in order.
	low, high := math.Float64bits(0x1p-1000), math.Float64bits(0x1p60)
	sure, bounded := false, false
	for high-low > 2 && ctx.Err() == nil {
		middle := low + (high-low)/2
		// Near 1, rounding decides the sign of the last pivot. So come from below.
		if !bounded && low >= math.Float64bits(0x1p-40) {
			middle = min(middle, math.Float64bits(16*math.Float64frombits(low)))
		} else if !bounded {
			middle = math.Float64bits(1)
		}
		if pivot := b.leastPivot(math.Float64frombits(middle)); pivot > 0 {
			high, bounded = middle, true
		} else {
			low, sure = middle, !math.IsNaN(pivot)
		}
	}
	odds := math.Float64frombits(high)
	if odds < 0x1p-999 {
		return 0, true
	}
	return odds / (1 + odds), sure && bounded
}

// leastPivot eliminates row by row, and stops at a pivot that is not positive. It
// returns NaN on overflow.
func (b *band) leastPivot(odds float64) float64 {
	n, z := len(b.rows), odds/(1+odds)
	factor := [3]float64{z, 1, 1 / z}
	// Row k of the upper factor, over its pivot, is index and value from start[k] on.
	// leaves[k] is its row sum, and terms[k] the sum of that one's terms without their signs.
	start, leaves, terms := make([]int, 1, n+1), make([]float64, n), make([]float64, n)
	index, value := make([]int32, 0, 2*n), make([]float64, 0, 2*n)
	row, least := make([]float64, n), math.Inf(1)
	for i, moves := range b.rows {
		first, total, ahead := i, b.exit[i], len(index)
		add := func(j int32, rate float64) {
			if int(j) > i && row[j] == 0 && rate != 0 {
				index = append(index, j)
			}
			row[j] += rate
		}
		for _, m := range moves {
			add(int32(m.to), m.rate*factor[m.shift+1])
			first, total = min(first, m.to), total+m.rate
		}
		loss, gain := b.exit[i]+b.down[i]/(1+odds), b.up[i]/odds
		exit, size := loss-gain, loss+gain
		for k := first; k < i; k++ {
			if rate := row[k]; rate != 0 {
				row[k], exit, size = 0, exit+rate*leaves[k], size+rate*terms[k]
				for e := start[k]; e < start[k+1]; e++ {
					add(index[e], rate*value[e])
				}
			}
		}
		onward := 0.0
		for _, j := range index[ahead:] {
			onward += row[j]
		}
		if math.IsInf(onward+row[i], 0) {
			return math.NaN()
		}
		// Of the two forms of the pivot, take the one with the smaller terms.
		pivot := total - row[i]
		if onward+size < total {
			pivot = onward + exit
		}
		if least = min(least, pivot); !(pivot > 0) {
			return pivot
		}
		for _, j := range index[ahead:] {
			value, row[j] = append(value, row[j]/pivot), 0
		}
		row[i], leaves[i], terms[i], start = 0, exit/pivot, size/pivot, append(start, len(index))
	}
	return least
}
