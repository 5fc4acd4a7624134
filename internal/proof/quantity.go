package proof

import (
	"sync"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Kind is a kind of long-run mean. All but the last two are divided by the rate of arrivals.
type Kind int

const (
	// Queued is the number of jobs that wait for a worker.
	Queued Kind = iota + 1
	// Jobs is the number of jobs, those in service included.
	Jobs
	// Served is the rate at which jobs finish.
	Served
	// Lost is the rate at which jobs go to a full server.
	Lost
	// AtLeast is the number of servers with at least Quantity.Count jobs.
	AtLeast
	// Late is the share of served jobs whose delay exceeds Quantity.Time.
	Late
	// WaitLate is the same for the time in the queue.
	WaitLate
)

// Quantity is a number that a method can be asked to bound. Every figure of a
// result follows from a few of them.
type Quantity struct {
	Kind Kind
	// Class, if not 0, restricts Queued or Served to the class Class − 1.
	Class int
	Count int
	// Time stands for every number that rounds to it.
	Time float64
	// Convex asks instead for the mean of the convex part of the upper cost, which
	// is what a group's bound says about the whole pool.
	Convex bool
}

// measure is a quantity as constant + the mean of a cost.
type measure struct {
	constant float64
	cost     model.Cost
}

// lastMeasure saves working out one delay law for each witness.
type lastMeasure struct {
	sync.Mutex
	of Quantity
	measure
	ok bool
}

// measure returns a cost on the given side of q, which the caller must not change
// or lend; ok is false if there is none.
func (l *Ledger) measure(q Quantity, side outward.Side) (m measure, ok bool) {
	last := &l.last[side]
	last.Lock()
	defer last.Unlock()
	if last.of != q {
		last.of = q
		last.measure, last.ok = l.newMeasure(q, side)
	}
	return last.measure, last.ok
}

func (l *Ledger) newMeasure(q Quantity, side outward.Side) (m measure, ok bool) {
	p := &l.pool
	if q.Convex {
		q.Convex = false
		if m, ok = l.newMeasure(q, outward.Upper); !ok || !p.Keeps(model.Majorization) {
			return measure{}, false
		}
		gain, _ := p.Split(m.cost, model.Majorization, outward.Upper)
		return measure{cost: gain.Exact(side)}, true
	}
	switch {
	case q.Class < 0 || q.Class > len(p.Classes) || q.Class > 0 && q.Kind != Queued && q.Kind != Served:
		return measure{}, false
	case q.Kind == Late || q.Kind == WaitLate:
		if ok = q.Time >= 0; ok {
			m.constant, m.cost, ok = p.Late(l.time(q), q.Kind == WaitLate, side)
		}
		return m, ok
	case q.Kind < Queued || q.Kind > AtLeast || q.Kind == Lost || q.Kind == AtLeast && (q.Count < 1 || q.Count > 1<<20):
		return measure{}, false
	}
	for i, class := range p.Classes {
		row, slope := make([]float64, max(p.Workers(), q.Count)+1), 0.0
		for jobs := 0; jobs < len(row) && (q.Class == 0 || q.Class == i+1); jobs++ {
			switch {
			case q.Kind == Queued:
				row[jobs], slope = float64(max(0, jobs-p.Workers())), 1
			case q.Kind == Jobs:
				row[jobs], slope = float64(jobs), 1
			case q.Kind == Served: // a job keeps a worker for the mean time 1/speed
				row[jobs] = class.Speed.Mul(outward.Count(min(jobs, p.Workers()))).End(side)
			case jobs >= q.Count:
				row[jobs] = 1
			}
		}
		for m.cost.Slope = append(m.cost.Slope, slope); len(m.cost.Values) < (i+1)*p.States(); {
			m.cost.Values = append(m.cost.Values, row)
		}
	}
	return m, true
}

func (l *Ledger) time(q Quantity) Interval {
	if q.Time == 0 {
		return Interval{}
	}
	return outward.Around(q.Time)
}
