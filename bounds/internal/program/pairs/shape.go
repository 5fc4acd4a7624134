package pairs

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A shape is the size of a program.
type shape struct {
	levels    int // K
	low, high int // the levels in the quadratic part of the test function, below K
	core      int // the last of them that is in its cubic part too
	nodes     int // for each interpolated function
}

// maxUnknowns keeps the normal equations below 100 MB.
const maxUnknowns = 4500

// shapes returns the ladder of shapes that suits the problem, from rank 0 upwards.
func (p *problem) shapes() func(rank int) shape {
	// The levels that matter to the guessed law, those that do in the fluid limit, and
	// the first ones, which nearly all servers reach.
	var likely, fluid, full int
	for k, g := range p.guesses {
		if g.mean > 0.01 {
			likely = k + 1
		}
		if g.fluid > 0.05 {
			fluid = k + 1
		}
		if (p.Workers > 1 || p.Buffer > 0) && g.mean > 0.9*float64(p.N) {
			full = k + 1
		}
	}
	// A cost that starts deeper than those needs its own levels.
	start := slices.IndexFunc(p.Weights, func(w float64) bool { return w != 0 })
	return func(rank int) shape {
		sh := shape{
			levels: min(max(min(likely+2+2*rank/3, fluid+2+rank), start+2), full+10+4*rank, len(p.guesses)),
			nodes:  min(10+int(float64(rank)*0.6*math.Log10(max(10, float64(p.N)/2))), p.N+1),
			low:    max(1, full-rank),
		}
		sh.high = min(sh.levels, moment.MaxLevels) - 1
		if p.Workers > 1 || p.Buffer > 0 {
			sh.high = min(sh.high, likely+rank)
			sh.levels = max(sh.levels, p.Workers+1)
		}
		if p.Buffer > 0 {
			sh.levels = p.Buffer + 1
		}
		if 4*sh.nodes > 3*p.N { // a few more nodes spare the search its cuts
			sh.nodes = p.N + 1
		}
		if rank > 1 {
			sh.core = min(full+rank+1, likely+rank/2, sh.high)
		}
		return sh
	}
}

// plan returns the highest program of the ladder that can be solved with the given
// work, or the lowest, and the work of finding it.
func (p *problem) plan(work float64) (pr *program, sh shape, spent float64) {
	ladder := p.shapes()
	sh = ladder(0)
	pr = p.newProgram(sh)
	try := func(next shape) bool {
		if next == sh {
			return true
		}
		larger := p.newProgram(next)
		spent += larger.layoutWork()
		if len(larger.First) > maxUnknowns || spent+larger.searchWork() > work {
			return false
		}
		pr, sh = larger, next
		return true
	}
	for rank := 1; rank <= 40; rank++ {
		if next := ladder(rank); !try(next) {
			// Part of the next rank may still fit.
			cubic, finer := sh, next
			cubic.core, finer.core = min(next.core, sh.high), sh.core
			if !try(cubic) {
				try(finer)
			}
			break
		}
	}
	return pr, sh, spent
}
