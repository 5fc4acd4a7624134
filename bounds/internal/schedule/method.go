// Package schedule shares a budget of work between methods that it knows only
// through their forecasts. No bound depends on it.
//
// # The rule
//
// Work is spent in steps. Each step goes to the method that forecasts reaching the
// tolerance with the least work or, if none does, the narrowest gap with all that
// is left. A method that cannot forecast before it has had a trial says 0, and so
// gets one. The steps end when the tolerance is reached, or when no method
// forecasts a gain. The other figures, such as percentiles, then get a budget of
// their own, which goes first to the method with the best upper bound on the mean.
// The method at work may take all the memory, so the others release theirs if it is short.
//
// The unit of work is one multiply-add of the sparse solver, on the slower of two cores.
package schedule

import (
	"context"
	"math"
	"sync"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// DefaultWork is the default budget, of a few seconds.
const DefaultWork = 1.3e10

// Method is a way to find what a ledger's checkers need.
type Method interface {
	// Forecast returns the ledger's Gap if the method had that
	// much more work, and that many bytes of memory.
	Forecast(work, memory float64) float64
	// Step narrows the quantities of Main towards the gap aim. It takes as much of
	// the work left as suits one step, and returns what it took.
	Step(ctx context.Context, aim, left float64) (used float64)
	// Prove bounds the goal with what the steps have found, in about that much work.
	Prove(ctx context.Context, goal Goal, work float64) (used float64)
	// Release lets go of the tables, which a later call may make again.
	Release()
}

// Spent is a method that makes no more steps, and still serves other figures.
type Spent struct{ Method }

// Forecast is infinite.
func (Spent) Forecast(_, _ float64) float64 { return math.Inf(1) }

// Maker returns a method for a ledger's pool, or nil if it has none to offer.
type Maker func(l *proof.Ledger, memory float64) Method

// Goal is a quantity for each side, where the zero Quantity asks for nothing, and
// the absolute error that is worth working for.
type Goal struct {
	Sides     [2]proof.Quantity
	Tolerance float64
}

// Main returns the quantities from which the mean delay follows.
func Main(p *model.Pool) []proof.Quantity {
	main := []proof.Quantity{{Kind: proof.Queued}}
	if len(p.Classes) > 1 {
		main[0].Kind = proof.Jobs
	}
	if p.Buffer() > 0 {
		main = append(main, proof.Quantity{Kind: proof.Lost})
	}
	return main
}

// leastLoss is the share of jobs below which the loss is narrowed in absolute terms.
const leastLoss = 1e-4

// Gap is what the steps narrow: the gap of the mean delay or, if that is more,
// the gap of the loss over lag.
func Gap(l *proof.Ledger) float64 {
	loss := l.Loss()
	return max(l.Delay().Gap(), (loss.Upper-loss.Lower)*Weight(l, proof.Quantity{Kind: proof.Lost}))
}

// Weight returns about how much a unit of width in one of the quantities of Main adds to Gap.
func Weight(l *proof.Ledger, q proof.Quantity) float64 {
	if q.Kind == proof.Lost {
		return 1 / (lag * max(l.Loss().Lower, leastLoss))
	}
	return 1 / l.Delay().Lower
}

// BothSides runs job for the two sides at once.
func BothSides(job func(outward.Side)) {
	var wg sync.WaitGroup
	wg.Go(func() { job(outward.Upper) })
	job(outward.Lower)
	wg.Wait()
}
