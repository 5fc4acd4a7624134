package schedule

import (
	"context"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Wants are the figures that the caller wants beside the mean. Those of the
// classes are wanted whenever there are several.
type Wants struct {
	Percentiles []float64
	// Shares are quantities of the kinds Late and WaitLate.
	Shares []proof.Quantity
	// TailLength is the number of entries of the ledger's Tail.
	TailLength int
}

const (
	// rare is the probability below which a bracket is not worth narrowing.
	rare = 1e-12
	// loose is the gap above which every method gets a try at a figure.
	loose = 0.25
	// tailEntries is how many entries of the tail are expected to need work.
	tailEntries = 8
)

// pass is one attempt to narrow the wanted figures.
type pass struct {
	*Schedule
	ctx context.Context
	// accuracy is the relative error that is worth working for.
	accuracy float64
	// work is what is left, for goals of this total weight.
	work, weight float64
}

func (s *Schedule) pass(ctx context.Context, work float64) {
	s.passed = s.Used
	pool := s.Ledger.Pool()
	var classes []proof.Quantity
	for class := 1; class <= len(pool.Classes) && len(pool.Classes) > 1; class++ {
		if classes = append(classes, proof.Quantity{Kind: proof.Queued, Class: class}); class > 1 {
			classes = append(classes, proof.Quantity{Kind: proof.Served, Class: class})
		}
	}
	p := &pass{Schedule: s, ctx: ctx, accuracy: min(max(s.gap(), s.Tolerance), 0.05) / 5, work: work}
	defer func() { s.figured += work - p.work }()
	p.weight = float64(len(s.Shares) + len(classes) + percentileWeight*len(s.Percentiles) + min(max(0, s.TailLength-1), tailEntries))
	for _, q := range s.Shares {
		p.narrow(q, func() proof.Interval { return s.Ledger.Beyond(q.Kind, q.Time) })
	}
	for i := range s.Percentiles {
		p.percentile(i)
	}
	for _, q := range classes {
		p.narrow(q, func() proof.Interval { return s.Ledger.Known(q) })
	}
	for k := 1; k < s.TailLength && p.work > 0 && ctx.Err() == nil; k++ {
		entry := func() proof.Interval { return s.Ledger.Tail(k + 1)[k] }
		if entry().Upper < rare {
			break
		}
		p.weight = max(p.weight, min(float64(s.TailLength-k), 3))
		p.narrow(proof.Quantity{Kind: proof.AtLeast, Count: k}, entry)
	}
}

// narrow works on q for as long as the figure that depends on it is wide.
func (p *pass) narrow(q proof.Quantity, figure func() proof.Interval) {
	goal := Goal{Sides: [2]proof.Quantity{q, q}}
	p.closedForms(goal)
	work := p.take(1)
	p.eachMethod(figure, func(m Method) {
		known := p.Ledger.Known(q)
		goal.Tolerance = p.accuracy * max(known.Lower, min(known.Upper, 1)/100, rare)
		used := m.Prove(p.ctx, goal, work)
		p.work, work = p.work-used, max(work-used, work/4)
	})
}

// take returns the share of the work for a goal of that weight.
func (p *pass) take(weight float64) float64 {
	work := p.work * min(1, weight/p.weight)
	p.weight = max(p.weight-weight, 0)
	return work
}

// eachMethod visits the methods from the leader on, until one has worked on the
// figure or it is within the accuracy. A last pass goes on while it is loose.
func (p *pass) eachMethod(figure func() proof.Interval, visit func(Method)) {
	for i, start := 0, p.work; i < len(p.Methods) && p.ctx.Err() == nil && p.work > 0; i++ {
		if known := figure(); known.Upper < rare || known.Gap() <= 4*p.accuracy || p.work < start && known.Gap() <= loose || i > 0 && !p.finished {
			return
		}
		next, before := (p.leader+i)%len(p.Methods), p.work
		p.employ(next, before, func() float64 { visit(p.Methods[next]); return before - p.work })
		p.report()
	}
}

// closedForms is the Prove of no method.
func (s *Schedule) closedForms(goal Goal) {
	for side, q := range goal.Sides {
		if q.Kind != 0 {
			s.Ledger.Prove(q, outward.Side(side), nil, nil)
		}
	}
}

// Start bounds the wanted figures by the closed forms, and by a method that is already
// there, which later ones would leave no work for.
func (s *Schedule) Start(ctx context.Context) {
	for _, q := range s.Shares {
		s.closedForms(Goal{Sides: [2]proof.Quantity{q, q}})
	}
	s.probes = make([]probe, len(s.Percentiles))
	for i := range s.probes {
		s.closedPercentile(i)
	}
	if len(s.Methods) > 0 {
		s.pass(ctx, s.share()/passGrowth)
	}
}

// widest returns the largest gap among the figures that the mean's methods can narrow.
func (s *Schedule) widest() (gap float64) {
	var figures []proof.Interval
	for _, p := range s.Percentiles {
		figures = append(figures, s.Ledger.Percentile(p))
	}
	for _, q := range s.Shares {
		figures = append(figures, s.Ledger.Beyond(q.Kind, q.Time))
	}
	for _, f := range figures {
		gap = max(gap, (f.Upper-f.Lower)/max(f.Lower, 1e-6))
	}
	return gap
}
