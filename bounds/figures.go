package bounds

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
)

// waits is the quantity behind Result.WaitProbability.
var waits = proof.Quantity{Kind: proof.WaitLate}

// wants returns the figures that the settings ask for.
func (s *Settings) wants() schedule.Wants {
	w := schedule.Wants{Percentiles: slices.Clone(s.Percentiles), TailLength: s.TailLength}
	for _, t := range s.Deadlines {
		w.Shares = append(w.Shares, proof.Quantity{Kind: proof.Late, Time: t})
	}
	for _, t := range s.WaitDeadlines {
		w.Shares = append(w.Shares, proof.Quantity{Kind: proof.WaitLate, Time: t})
	}
	if s.TailLength > 0 {
		w.Shares = append(w.Shares, waits)
	}
	return w
}

// result copies the ledger's figures.
func (c *call) result(status Status) *Result {
	l := c.Ledger
	r := &Result{Delay: Interval(l.Delay()), Certified: true, Status: status, Shapes: c.shared.Shapes, Warnings: slices.Clone(c.warnings)}
	r.LowerMethod, r.UpperMethod = l.Methods()[0], l.Methods()[1]
	r.Wait, r.Jobs, r.Loss, r.Throughput = Interval(l.Wait()), Interval(l.Jobs()), Interval(l.Loss()), Interval(l.Throughput())
	r.LoadLimit = c.loadLimit
	for class := range c.sys.Speeds {
		share, utilization, delay := l.Class(class)
		r.Classes = append(r.Classes, ClassResult{Interval(share), Interval(utilization), Interval(delay)})
	}
	for _, t := range c.settings.Deadlines {
		r.Late = append(r.Late, Interval(l.Beyond(proof.Late, t)))
	}
	for _, t := range c.settings.WaitDeadlines {
		r.WaitLate = append(r.WaitLate, Interval(l.Beyond(proof.WaitLate, t)))
	}
	for _, p := range c.Percentiles {
		r.Percentiles = append(r.Percentiles, Percentile{p, Interval(l.Percentile(p))})
	}
	if c.TailLength > 0 {
		r.WaitProbability = Interval(l.Beyond(waits.Kind, 0))
		for _, share := range l.Tail(c.TailLength) {
			r.Tail = append(r.Tail, Interval(share))
		}
	}
	if c.box != nil {
		r.Threshold = new(*c.box)
	}
	if c.Hopeless && r.Delay.Gap() > c.Tolerance {
		r.Warnings = append(r.Warnings, "The tolerance is out of reach for this system and memory limit, so only the default budget is used.")
	}
	return r
}

// figures returns the brackets whose narrowing is worth a call of Progress.
func (r *Result) figures() []Interval {
	list := slices.Concat([]Interval{r.Delay, r.Loss}, r.Late, r.WaitLate)
	for _, p := range r.Percentiles {
		list = append(list, p.Delay)
	}
	return list
}
