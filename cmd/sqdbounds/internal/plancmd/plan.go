package plancmd

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/scenario"
)

// The values of plan.Status.
const (
	statusTight      = "tight"      // no candidate lies between the answer and the miss
	statusGap        = "gap"        // the candidates between them are undecided
	statusImpossible = "impossible" // even the safest candidate misses
	statusUndecided  = "undecided"  // none is proven to meet the target, and the safest may
	statusStopped    = "stopped"    // Ctrl-C or --timeout
)

// plan is the command's result, and its JSON object.
type plan struct {
	Find   string `json:"find"`
	Target target `json:"target"`
	// Answer is proven to meet the target and FailsAt to miss it. Asymptotic is
	// what the formula for infinite N advises. Each is nil if there is none.
	Answer     *float64 `json:"answer"`
	FailsAt    *float64 `json:"fails_at"`
	Asymptotic *float64 `json:"asymptotic"`
	// The brackets on the target's metric. An overloaded pool needs none.
	AnswerProof     *proof `json:"answer_proof"`
	FailsAtProof    *proof `json:"fails_at_proof"`
	AsymptoticProof *proof `json:"asymptotic_proof"`
	Status          string `json:"status"`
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
}

func (p *planner) plan(ctx context.Context, find string) (*plan, error) {
	a := p.axis
	safest, err := a.spec(a.most).Resolve()
	if err != nil {
		return nil, err
	}
	result := &plan{Find: find, Target: p.target, Warnings: []string{}, axis: a, system: record.NewInput(safest)}
	if floor := p.target.floor(); p.target.MaxDelay <= floor {
		result.Status = statusImpossible
		result.Explanation = fmt.Sprintf("No pool can meet this target: with no waiting at all, service alone makes the %s %s %s.",
			p.target.metric(), output.Short(floor, 4), p.target.Unit)
		return result, nil
	}
	start, advised, err := p.advice()
	if err != nil {
		return nil, err
	}
	if !advised {
		// A small pool without replacement can beat the limit, so look there first.
		start = a.least
	}
	s, err := p.find(ctx, start)
	if err != nil {
		return nil, err
	}
	at := func(point int) (*float64, *proof) { return new(a.value(point)), p.proof(point) }
	if advised {
		result.Asymptotic, result.AsymptoticProof = at(start)
	}
	if s.met() {
		result.Answer, result.AnswerProof = at(s.meeting)
		t := p.trials[s.meeting]
		result.Warnings = append(result.Warnings, t.scenario.Warnings...)
	} else {
		result.Warnings = append(result.Warnings, safest.Warnings...)
	}
	if s.missed() || a.overloaded {
		result.FailsAt, result.FailsAtProof = at(s.missing)
	}
	result.conclude(s, ctx.Err() != nil, safest.Spec)
	return result, nil
}

func (p *plan) conclude(s *search, stopped bool, spec scenario.Spec) {
	switch between := s.meeting - s.missing - 1; {
	case between == 0 && s.met():
		p.Status = statusTight
	case between == 0:
		p.Status = statusImpossible
		p.Explanation = fmt.Sprintf("The target is missed even at %s. %s", p.axis.name(*p.FailsAt), wayOut(p.Find, spec))
	case stopped:
		p.Status = statusStopped
		p.Explanation = "Stopped early. What is shown is proven, but a better answer may exist."
	case s.met():
		p.Status = statusGap
		p.Explanation = "The values just beyond the answer are undecided, so it may be cautious. A larger --budget decides more of them."
	default:
		p.Status = statusUndecided
		p.Explanation = "The bounds are too wide to prove that anything meets the target. A larger --budget narrows them; simulate gives an estimate."
	}
}

// wayOut says what might meet a target that this search cannot.
func wayOut(find string, spec scenario.Spec) string {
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
func (p *plan) err() error {
	if p.Answer != nil {
		return nil
	}
	return errors.New("nothing is proven to meet the target (" + p.Status + ")")
}

func (p *plan) certified() bool {
	return !slices.ContainsFunc([]*proof{p.AnswerProof, p.FailsAtProof}, func(f *proof) bool { return f != nil && !f.Certified })
}
