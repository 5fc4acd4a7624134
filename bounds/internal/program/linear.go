package program

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/pairs"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// maxWeights is far beyond the counts that the program keeps apart.
	maxWeights = 400
	// workPower is the power of the work by which the gap falls.
	workPower = -0.3
)

// linear is the method of the linear program.
type linear struct {
	ledger *proof.Ledger
	pool   model.Pool
	memory float64
	// The last step's work, and the gap between its own two bounds.
	work, gap float64
	stuck     bool
}

func newLinear(l *proof.Ledger, memory float64) *linear {
	return &linear{ledger: l, pool: l.Pool(), memory: memory, work: schedule.DefaultWork}
}

// fits cuts the work to what the memory allows, which may be none. Two programs
// take about 80 MB for 5e9 of work, and their tables grow more slowly than their
// work, up to about 400 MB.
func fits(work, memory float64) float64 {
	switch share := memory / 80e6; {
	case share < 0.1:
		return 0
	case share < 5:
		return min(work, 5e9*share*math.Sqrt(share))
	}
	return work
}

func (m *linear) reaches(work float64) bool {
	return work > 0 && m.pool.Servers() <= pairs.MaxServers(work/unit)
}

// Forecast is a fit to the table in the docs, until a step has been made.
func (m *linear) Forecast(work, memory float64) float64 {
	work = fits(0.85*work, memory)
	if m.stuck || !m.reaches(work) || m.gap > 0 && work < 3*m.work {
		return math.Inf(1)
	}
	gap, power := m.gap, workPower
	if gap == 0 {
		idle := math.Abs(1 - m.pool.Load.Mid())
		if m.pool.Buffer() > 0 {
			idle = max(idle, 1/float64(m.pool.Buffer()))
		}
		spare := float64(m.pool.Servers()) * idle
		gap = min(0.0035/(idle*spare*spare), 0.5/spare) / float64(m.pool.Workers())
	}
	if gap > 0.1 { // more work does little for a wide gap
		power /= 5
	}
	return gap * math.Pow(work/m.work, power)
}

// Step starts with a tenth of the work, and then takes ever more.
func (m *linear) Step(ctx context.Context, aim, left float64) (used float64) {
	most, work := fits(0.85*left, m.memory), min(left, schedule.DefaultWork)/10
	if m.gap > 0 {
		work = 8.5 * m.work
	}
	for !m.reaches(work) && work < most {
		work *= 2
	}
	if 1.5*work > most {
		work = most
	}
	used, gap := proveMain(ctx, m.ledger, aim/2, work, m.prove)
	m.stuck = m.gap > 0 && gap > 0.85*m.gap || !(gap < math.Inf(1))
	m.work, m.gap = work, max(gap, 1e-12)
	return used
}

// Prove solves one program for each side.
func (m *linear) Prove(ctx context.Context, goal schedule.Goal, work float64) float64 {
	if work = fits(work, m.memory); !m.reaches(work) || work < schedule.DefaultWork/200 {
		return 0
	}
	used, _ := m.prove(ctx, goal, work)
	return used
}

// Release has nothing to do, since no program is kept.
func (m *linear) Release() {}

// prove also returns the distance between the two sides' bounds.
func (m *linear) prove(ctx context.Context, goal schedule.Goal, work float64) (used, width float64) {
	each := m.pool.Rate().Mid() / float64(m.pool.Servers())
	var took, best [2]float64
	schedule.BothSides(func(side outward.Side) {
		best[side] = math.Inf(1)
		m.ledger.Prove(goal.Sides[side], side, m.ledger.Pairs("linear program", func(p *moment.Pairs, offer func(*moment.PairCertificate) float64) {
			if len(p.Weights) <= maxWeights && p.Validate() == nil {
				took[side] = unit * pairs.Search(ctx, p, pairs.Settings{Work: work / unit, Tolerance: goal.Tolerance * each}, func(c *moment.PairCertificate) float64 {
					bound := offer(c)
					best[side] = min(best[side], bound)
					return bound
				})
			}
		}), nil)
	})
	return max(took[0], took[1]), (best[0] + best[1]) / each
}
