package tagged

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A shape is the size of a program.
type shape struct {
	// knots cut the totals into ranges, each from above one knot up to the next. The first is −1.
	knots []int
	// A function of a server's jobs has unknowns from so far below the mean to so far above it.
	below, above int
	leeway       int
	front        int // of the cost that the shape was made for
}

// front returns the jobs at which a cost has made half of its rise.
func front(p *moment.Tagged) int {
	last := math.Abs(p.Cost[len(p.Cost)-1])
	return slices.IndexFunc(p.Cost, func(cost float64) bool { return math.Abs(cost) >= last/2 })
}

// newShape has ranges of about that many levels up to the cost's front, and ever wider ones beyond.
func newShape(p *moment.Tagged, tolerance, width float64) shape {
	// The fine is about 1/(1 − ρ), and what it adds to the bound should be within the tolerance.
	idle := max(1-p.Load.Mid, 1e-9)
	leeway := min(max(-math.Log(idle*tolerance)/math.Log((3-2*idle)/(2-idle)), 8), 80)
	sh := shape{knots: []int{-1}, below: int(0.6 * leeway), above: int(0.42 * leeway), leeway: int(leeway), front: front(p)}
	last := float64(sh.front)
	for x := 0.0; x < max(leeway+4, last+2.5*math.Sqrt(last)); {
		x += max(width+0.6*max(0, x-last), min(4, p.Jobs/1.6)-x, 3/float64(p.N))
		sh.knots = append(sh.knots, int(math.Ceil(x*float64(p.N))))
	}
	return sh
}

// A window is the levels from low to high.
type window struct{ low, high int }

// window returns the one round a total.
func (sh shape) window(p *moment.Tagged, total int) window {
	mean := (total + p.N/2) / p.N
	return window{max(0, mean-sh.below), mean + sh.above}
}

// test returns the window of a spline. The first is 1 at the first knot, and spline
// n is not 0 on the ranges from n − 2 to n.
func (sh shape) test(p *moment.Tagged, n int) window {
	return sh.window(p, (sh.knots[max(n-1, 0)]+sh.knots[n])/2)
}

// span covers the windows of all functions that are not 0 on a range.
func (sh shape) span(p *moment.Tagged, b int) window {
	return window{sh.test(p, b).low, max(sh.test(p, min(b+2, len(sh.knots)-2)).high, sh.window(p, sh.knots[b+1]).high)}
}

// top is the last level of a certificate.
func (sh shape) top(p *moment.Tagged) int {
	return sh.window(p, sh.knots[len(sh.knots)-1]).high + sh.leeway
}

// rows is about the number of a program's.
func (sh shape) rows(p *moment.Tagged) (rows float64) {
	for b := range sh.knots[1:] {
		w := sh.span(p, b)
		levels := float64(w.high - w.low + 4)
		rows += 3 * levels * (levels + 3) / 2
	}
	return rows
}

// Work is in operations of about a nanosecond.

func (sh shape) stepWork(p *moment.Tagged) float64 { return 650 * sh.rows(p) }

func (sh shape) checkWork(p *moment.Tagged) float64 {
	top := float64(sh.top(p))
	return float64(sh.knots[len(sh.knots)-1]) * top * (1.5*top + 250)
}

// searchWork is that of a first search.
func (sh shape) searchWork(p *moment.Tagged) float64 { return 32*sh.stepWork(p) + sh.checkWork(p) }

// memory is in bytes.
func (sh shape) memory(p *moment.Tagged) float64 {
	return 1000*sh.rows(p) + 32*float64(sh.knots[len(sh.knots)-1])*float64(sh.top(p))
}
