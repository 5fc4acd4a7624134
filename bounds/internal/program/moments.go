package program

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/counts"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// growth is the most that the work of one step exceeds that of the last by.
	growth = 12
	// leastWork is enough for cubic test functions on the usual levels. A narrow aim gets
	// twice that at first, and a wide one less.
	leastWork = schedule.DefaultWork / 16
)

// moments is the method of the moment program.
type moments struct {
	ledger   *proof.Ledger
	pool     model.Pool
	memory   float64
	searches [2]*counts.Search
	// The gap falls as this power of the work, from where the last step left it, or at
	// first from a fit to the figures in the docs.
	power, work, gap float64
	stepped, stuck   bool
}

func newMoments(l *proof.Ledger, memory float64) *moments {
	m := &moments{ledger: l, pool: l.Pool(), memory: memory, work: schedule.DefaultWork, power: -0.6}
	n, idle := float64(m.pool.Servers()), max(math.Abs(1-m.pool.Load.Mid()), 1e-3)
	m.gap = min(0.025, 0.003/math.Pow(n*idle, 2)*max(1/(n*idle), 0.02/idle*math.Sqrt(n*idle)))
	if kinds := len(m.pool.Classes) * m.pool.Phases() * m.pool.Arrivals.Phases(); kinds > 1 {
		m.gap, m.power = max(m.gap, 0.01*float64(kinds)/(n*idle)), -0.4
	}
	return m
}

// planned is what a step would take of the work, as far as that is known.
func (m *moments) planned(work, memory float64) float64 {
	if s := m.searches[outward.Upper]; s != nil {
		return unit * s.Plan(work/unit, memory/2)
	}
	return work
}

// Forecast extrapolates the gap. The first step gives a finite upper end in any case.
func (m *moments) Forecast(work, memory float64) float64 {
	if work = m.planned(work, memory); m.stuck || m.stepped && work < 1.8*m.work {
		return math.Inf(1)
	}
	return m.gap * math.Pow(work/m.work, m.power)
}

// Step starts with a small program, for an early result and a better forecast, and then
// takes the work that should reach the aim.
func (m *moments) Step(ctx context.Context, aim, left float64) float64 {
	work := min(left, 2*m.work*math.Pow(aim/m.gap, 1/m.power))
	if !m.stepped {
		work = min(left, leastWork*min(2, max(0.6, 0.004/aim)))
	} else {
		for work = min(left, max(work, 3*m.work), growth*m.work); work < left && m.planned(work, m.memory) < 1.8*m.work; {
			work = min(left, 1.5*work)
		}
		if 3*work > left { // there would be no room for another step
			work = left
		}
	}
	accuracy := min(m.gap*math.Pow(work/m.work, m.power), 0.03) / 50
	used, gap := proveMain(ctx, m.ledger, accuracy, work, m.prove)
	if work = max(m.planned(work, m.memory), 1); m.stepped {
		m.stuck = !(gap < m.gap) && work > schedule.DefaultWork
		m.power = max(-1, min(-0.2, (m.power+math.Log(gap/m.gap)/math.Log(work/m.work))/2))
	}
	m.work, m.gap, m.stepped = work, max(min(gap, 1), 1e-12), true
	if gap > 1 { // only a larger program can tell whether there is more to gain
		m.gap = min(1, schedule.Gap(m.ledger))
	}
	m.stuck = m.stuck || math.IsNaN(m.power)
	return used
}

// Prove solves one program for each side.
func (m *moments) Prove(ctx context.Context, goal schedule.Goal, work float64) float64 {
	goal.Tolerance /= 2
	used, _ := m.prove(ctx, goal, min(work, max(4*m.work, schedule.DefaultWork/20)))
	return used
}

// Release drops the programs that are kept for a nearby cost.
func (m *moments) Release() {
	for _, s := range m.searches {
		s.Release()
	}
}

func (m *moments) prove(ctx context.Context, goal schedule.Goal, work float64) (used, width float64) {
	rate := m.pool.Rate().Mid()
	var took, best [2]float64
	schedule.BothSides(func(side outward.Side) {
		best[side] = math.Inf(1)
		m.ledger.Prove(goal.Sides[side], side, m.ledger.Counts("moment program", func(p *moment.Counts, offer func(*moment.CountCertificate) float64) {
			if m.searches[side] == nil {
				m.searches[side] = counts.New(p)
			}
			set := counts.Settings{Work: work / unit, Memory: m.memory / 2, Tolerance: goal.Tolerance * rate}
			took[side] = unit * m.searches[side].Run(ctx, p, set, func(c *moment.CountCertificate) float64 {
				bound := offer(c)
				best[side] = min(best[side], bound)
				return bound
			})
		}), nil)
	})
	return max(took[0], took[1]), (best[0] + best[1]) / rate
}
