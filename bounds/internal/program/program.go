// Package program is the method that searches for a test function of the servers'
// counts. docs/program.md describes its programs.
package program

import (
	"context"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
)

// unit is the scheduler's work for one operation of a search.
const unit = 5e9 / 1.5e9

// New is a schedule.Maker. The moment program takes any pool, and is the stronger with
// few choices. Its size grows with the choices and the levels, where the linear
// program's hardly does.
func New(l *proof.Ledger, memory float64) schedule.Method {
	p := l.Pool()
	if p.Load.Upper < 1e-12 {
		return nil
	}
	few := p.Routing.Choices() == 2 || p.Routing.Choices() == 3 && p.Workers() == 1
	suits := few && p.Workers() <= 20 && (p.Buffer() == 0 || p.Buffer() > 30 && p.Load.Upper < 1)
	if l.Pairs("", nil) != nil && !suits && max(p.Workers(), p.Buffer()) <= maxWeights {
		return withTails(l, memory, newLinear(l, memory))
	}
	return withTails(l, memory, newMoments(l, memory))
}

// A prover bounds a goal, and also returns the distance between its own two bounds.
type prover func(ctx context.Context, goal schedule.Goal, work float64) (used, width float64)

// proveMain shares the work between the quantities that the mean delay follows from,
// and returns the gap that the prover's own bounds give.
func proveMain(ctx context.Context, l *proof.Ledger, accuracy, work float64, prove prover) (used, gap float64) {
	pool := l.Pool()
	main := schedule.Main(&pool)
	for _, q := range main {
		goal := schedule.Goal{Sides: [2]proof.Quantity{q, q}, Tolerance: accuracy / schedule.Weight(l, q)}
		took, width := prove(ctx, goal, work/float64(len(main)))
		used, gap = used+took, max(gap, width*schedule.Weight(l, q))
	}
	return used, gap
}
