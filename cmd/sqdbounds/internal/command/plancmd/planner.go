package plancmd

import (
	"context"
	"errors"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// planner judges the candidates on one axis against one target.
type planner struct {
	axis     *axis
	target   target
	describe func(text string) // shows progress
	proofs   map[int]*proof
}

// advice returns the first candidate that meets the target by the asymptotic formula.
func (p *planner) advice() (plan.Result, error) {
	return plan.Find(context.Background(), plan.Problem{
		First: p.axis.least, Last: p.axis.most, Guess: p.axis.most, Stride: p.axis.most/2 + 1, Monotone: true,
		Judge: func(_ context.Context, point int, _ float64) (plan.Verdict, error) {
			sc, err := p.axis.spec(point).Resolve()
			if err != nil {
				return plan.Misses, nil // too near a load of 1
			}
			return p.target.judgeLimit(*sc)
		},
	})
}

func (p *planner) judge(ctx context.Context, point int, effort float64) (plan.Verdict, error) {
	sc, err := p.axis.spec(point).Resolve()
	if err != nil {
		return plan.Undecided, nil // too near a load of 1
	}
	sys, settings, err := sc.Engine()
	if err != nil {
		return plan.Undecided, err
	}
	p.describe("trying " + p.axis.name(p.axis.value(point)))
	t, f := p.target, &proof{Input: record.NewInput(sc), Certified: true, warnings: sc.Warnings}
	if t.Percentile == 0 && separateQueues(sc) && sc.Spec.IsPoisson() {
		delay := t.scale.Quo(exact.Int(1).Sub(sc.Load)) // M/M/1
		f.Lower, f.Upper, f.verdict = output.Number(delay.Below()), output.Number(delay.Above()), plan.Meets
		if delay.Cmp(t.limit) > 0 {
			f.verdict = plan.Misses
		}
		p.proofs[point] = f
		return f.verdict, nil
	}
	finding, err := plan.Prove(ctx, sys, settings, effort, plan.Target{Max: t.limit.Quo(t.scale).Float(), Percentile: t.Percentile})
	if errors.Is(err, bounds.ErrNoBound) {
		return plan.Undecided, nil
	} else if err != nil {
		return plan.Undecided, param.Explain(err)
	}
	f.Interval, f.verdict = record.Scale(finding.Brackets[0], t.scale), finding.Verdict
	p.proofs[point] = f
	return f.verdict, nil
}

// separateQueues reports whether each job goes to a server at random.
func separateQueues(sc *param.Scenario) bool { return sc.Choices == 1 || sc.Servers == 1 }

// monotone reports whether a safer candidate is proven to do no worse. The
// arguments are in docs/planning.md.
func (p *planner) monotone(find string, safest *param.Scenario) bool {
	switch {
	case find == findLoad:
		return true
	case find == findServers && separateQueues(safest) && safest.Spec.IsPoisson():
		return true
	}
	return p.target.Percentile == 0 && (find == findChoices || safest.Spec.HasRate())
}
