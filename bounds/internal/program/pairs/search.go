package pairs

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// Settings are the options of Search.
type Settings struct {
	// Work limits the operations, each weighted by about the nanoseconds it takes. It
	// may be +Inf. The smallest program gets its work in any case.
	Work float64
	// Tolerance, if positive, ends the work once a program several times larger
	// has moved the bound by less than this. It is no promise about the gap.
	Tolerance float64
}

// Search hands ever better certificates for a valid problem to check, which returns
// the bound that each proves, until the work or ctx ends. It returns the work used.
func Search(ctx context.Context, pairs *moment.Pairs, set Settings, check func(*moment.PairCertificate) float64) float64 {
	p := newProblem(pairs)
	whole := min(max(set.Work, p.newProgram(p.shapes()(0)).searchWork()), 1e15)
	r := run{left: whole, best: math.Inf(1), check: check}

	// Each program gets several times the work of the last, so that a good bound
	// is at hand early and the last one has most of the budget.
	const growth = 6
	share := whole * (growth - 1) / growth
	for share > 0.4*defaultWork {
		share /= growth
	}
	var last shape
	fruitless := 0 // programs that gained nothing; one alone may just have failed
	for ; ctx.Err() == nil; share *= growth {
		final := share > whole/2
		accuracy := 1e-6
		if final {
			share = r.left
		} else if set.Tolerance == 0 {
			accuracy = 1e-4
		}
		pr, sh, spent := p.plan(share)
		r.left -= spent
		if sh != last || final && set.Tolerance == 0 {
			before := r.best
			r.solve(ctx, pr, accuracy, set.Tolerance/20)
			if last = sh; r.best == before {
				fruitless++
			}
			if before-r.best < set.Tolerance && (r.best < before || fruitless > 1) {
				break
			}
		}
		if final || r.left <= 0 {
			break
		}
	}
	return whole - r.left
}
