package plancmd

import (
	"context"
	"errors"
	"fmt"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// report is the command's result, and its JSON object.
type report struct {
	Find   string `json:"find"`
	Target target `json:"target"`
	// Answer is proven to meet the target and FailsAt to miss it. Asymptotic is
	// what the formula for infinite N advises. Each is nil if there is none.
	Answer     *float64 `json:"answer"`
	FailsAt    *float64 `json:"fails_at"`
	Asymptotic *float64 `json:"asymptotic"`
	// The brackets on the target's metric. An overloaded pool needs none.
	AnswerProof     *proof      `json:"answer_proof"`
	FailsAtProof    *proof      `json:"fails_at_proof"`
	AsymptoticProof *proof      `json:"asymptotic_proof"`
	Status          plan.Status `json:"status"`
	// Explanation says why there is no answer, or why it is not tight.
	Explanation string   `json:"explanation"`
	Warnings    []string `json:"warnings"`

	axis   *axis
	system record.Input // a candidate, for what all of them share
}

// proof is a candidate's bracket on the target's metric.
type proof struct {
	Input record.Input `json:"input"`
	record.Interval
	Certified bool `json:"certified"`

	verdict  plan.Verdict
	warnings []string
}

func (p *planner) plan(ctx context.Context, find string) (*report, error) {
	a := p.axis
	safest, err := a.spec(a.most).Resolve()
	if err == nil {
		_, _, err = safest.Engine()
	}
	if err != nil {
		return nil, err
	}
	r := &report{Find: find, Target: p.target, Warnings: append([]string{}, safest.Warnings...), axis: a, system: record.NewInput(safest)}
	r.Warnings = append(r.Warnings, safest.FitWarnings()...)
	if floor := p.target.floor(); p.target.limit.Cmp(floor) <= 0 {
		r.Status = plan.Impossible
		r.Explanation = fmt.Sprintf("No pool can meet this target: with no waiting at all, service alone makes the %s %s %s.",
			p.target.metric(), output.Short(floor.Float(), 4), p.target.Unit)
		return r, nil
	}
	advice, err := p.advice()
	if err != nil {
		return nil, err
	}
	guess := advice.Answer
	if guess > a.most {
		guess = a.least // a small pool without replacement can beat the limit
	}
	monotone := p.monotone(find, safest)
	found, err := plan.Find(ctx, plan.Problem{First: a.least, Last: a.most, Guess: guess, Stride: a.stride(guess), Monotone: monotone, Judge: p.judge})
	if err != nil {
		return nil, err
	}
	at := func(point int) (*float64, *proof) { return new(a.value(point)), p.proofs[point] }
	if advice.Answer <= a.most {
		r.Asymptotic, r.AsymptoticProof = at(advice.Answer)
	}
	if found.Answer <= a.most {
		r.Answer, r.AnswerProof = at(found.Answer)
		r.Warnings = append([]string{}, r.AnswerProof.warnings...)
	}
	if found.Miss >= a.least || a.overloaded {
		r.FailsAt, r.FailsAtProof = at(found.Miss)
	}
	r.Status, r.Explanation = found.Status, r.explain(found, safest.Spec)
	return r, nil
}

func (p *report) explain(found plan.Result, spec param.Spec) string {
	const unordered = "Delay is not proven to fall at every step, and %s other candidates were not settled"
	switch skipped := output.Count(int64(found.Unsettled)); {
	case found.Status == plan.Tight:
		return ""
	case found.Status == plan.Impossible:
		return fmt.Sprintf("The target is missed even at %s. %s", p.axis.name(*p.FailsAt), wayOut(p.Find, spec))
	case found.Status == plan.Stopped:
		return "Stopped early. What is shown is proven, but a better answer may exist."
	case found.Answer-found.Miss == 1 && found.Status == plan.Gap:
		return fmt.Sprintf(unordered+", so the answer may be cautious.", skipped)
	case found.Answer-found.Miss == 1:
		return fmt.Sprintf("Nothing that was tried meets the target. "+unordered+". %s", skipped, wayOut(p.Find, spec))
	case found.Status == plan.Gap:
		return "The values just beyond the answer are undecided, so it may be cautious. A larger --budget decides more of them."
	}
	return "The bounds are too wide to prove that anything meets the target. A larger --budget narrows them; simulate gives an estimate."
}

// wayOut says what might meet a target that this search cannot.
func wayOut(find string, spec param.Spec) string {
	switch {
	case find == findLoad:
		return "A smaller --step tries lighter loads."
	case find == findChoices && spec.Balancer != nil && spec.Choices == spec.Balancer.MaxChoices:
		return spec.Balancer.Policy + " allows no more. It needs more servers, a lower load or another policy."
	case find == findChoices:
		return "It needs more servers or a lower load."
	case spec.Load.Sign() > 0:
		return "At a fixed --rho, more servers bring more traffic: lower the load, raise -d, or give --arrival-rate."
	}
	return "It needs faster servers."
}

// err is the command's error: a plan without an answer is a failure.
func (p *report) err() error {
	if p.Answer != nil {
		return nil
	}
	return errors.New("nothing is proven to meet the target (" + string(p.Status) + ")")
}
