package pairs

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
)

// A cell is the pairs y ≤ x between neighbouring nodes of two levels, edges included.
type cell struct{ low, high pair }

// lowest returns a pair of the cell at which f is about least. It descends by ever
// shorter moves from known, and from the best of a small grid. The grid shifts with
// round, so that no narrow valley stays hidden.
func (c cell) lowest(l *link, known pair, round int, f func(pair) float64) (best pair, value float64) {
	value = math.Inf(1)
	try := func(x, y int) {
		at := l.clamp(pair{min(max(x, c.low.x, c.low.y), c.high.x), min(max(y, c.low.y), c.high.y)})
		if at.x == 0 && l.from.potential.pinned {
			return
		}
		if v := f(at); v < value {
			best, value = at, v
		}
	}
	const parts = 6
	dx, dy := (c.high.x-c.low.x)/parts+1, (c.high.y-c.low.y)/parts+1
	for x := c.low.x - round*7919%dx; x < c.high.x+dx; x += dx {
		for y := c.low.y - round*7919*(round+1)/2%dy; y < c.high.y+dy; y += dy {
			try(x, y)
		}
	}
	if dx == 1 && dy == 1 {
		return best, value
	}
	descend := func() {
		for dx, dy := dx, dy; dx > 1 || dy > 1; {
			dx, dy = (dx+1)/2, (dy+1)/2
			from := best
			for i := -2; i <= 2; i++ {
				for j := -2; j <= 2; j++ {
					try(from.x+i*dx, from.y+j*dy)
				}
			}
		}
	}
	descend()
	first, firstValue := best, value
	best, value = known, f(known)
	if descend(); firstValue < value {
		return first, firstValue
	}
	return best, value
}

// cut gives a row to the pair of least slack in each cell, if that is much
// tighter than the cell's rows. It comes in centred, so the search goes on.
// It returns an estimate of what the checker would add to y[0].
func (pr *program) cut(s *interior.Search) (excess float64) {
	mu := s.Gap() / s.Barrier()
	pr.rounds++
	for k := range pr.links {
		l, xs, ys := &pr.links[k], pr.links[k].from.nodes, pr.links[k].to[0].nodes
		if !pr.Open(k + 1) {
			ys = []int{0, 0}
		}
		if len(ys) == pr.N+1 && (k == 0 || len(xs) == pr.N+1) {
			continue // every pair has its row
		}
		if k == 0 {
			xs = []int{pr.N, pr.N}
		}
		// tightest[i·len(ys)+j] is for the cell whose high corner is (xs[i], ys[j]).
		tightest := slices.Repeat([]int{-1}, (len(xs)+1)*len(ys)+1)
		for r, at := range l.pairs {
			i, j := cellsOf(xs, at.x), cellsOf(ys, at.y)
			for _, c := range [...]int{i[0]*len(ys) + j[0], i[0]*len(ys) + j[1], i[1]*len(ys) + j[0], i[1]*len(ys) + j[1]} {
				if t := tightest[c]; t < 0 || s.Slack[l.rows[r]] < s.Slack[l.rows[t]] {
					tightest[c] = r
				}
			}
		}
		f := pr.slackFunction(l, s.Y)
		worst := 0.0
		for i := 1; i < len(xs); i++ {
			for j := 1; j < len(ys) && ys[j-1] <= xs[i]; j++ {
				t := tightest[i*len(ys)+j]
				if t < 0 {
					continue
				}
				at, value := cell{pair{xs[i-1], ys[j-1]}, pair{xs[i], ys[j]}}.lowest(l, l.pairs[t], pr.rounds, f)
				worst = max(worst, -value)
				// The search is infeasible, so a row's slack exceeds its value.
				known := s.Slack[l.rows[t]]
				slack := known + value - f(l.pairs[t])
				if slack < known/2 && pr.addRow(l, at) {
					slack = max(math.Abs(slack), known*0.7)
					s.Slack, s.Mass = append(s.Slack, slack), append(s.Mass, 0.5*mu/slack)
				}
			}
		}
		if l.from.potential.pinned {
			worst /= 1 - pr.load // it recurs on every later level
		}
		excess += worst
	}
	return excess
}

// cellsOf returns the upper nodes of the one or two pieces that hold x.
func cellsOf(nodes []int, x int) [2]int {
	i, isNode := slices.BinarySearch(nodes, x)
	if isNode && i+1 < len(nodes) {
		return [2]int{i, i + 1}
	}
	return [2]int{i, i}
}
