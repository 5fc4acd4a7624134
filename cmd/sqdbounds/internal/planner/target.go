package planner

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// target is one limit. Its plan.Target is in service times.
type target struct {
	plan.Target
	// limit is as the user gave it, and scale one service time in its unit.
	limit, scale exact.Number
	unit         string
	typed        string // the limit in words
}

// quantityNames is indexed by plan.Quantity.
var quantityNames = [...]string{plan.Delay: "delay", plan.Wait: "wait", plan.Loss: "loss"}

// parseTargets returns the targets in the order of their quantities.
func (r Request) parseTargets() (targets []target, err error) {
	for q, text := range [...]string{plan.Delay: r.MaxDelay, plan.Wait: r.MaxWait, plan.Loss: r.MaxLoss} {
		if text == "" {
			continue
		}
		t := target{Target: plan.Target{Quantity: plan.Quantity(q)}, scale: exact.Int(1)}
		if t.Quantity == plan.Loss {
			t.limit, err = parseLoss(text, r.Spec)
		} else {
			t.Percentile, t.scale, t.unit = r.Percentile, r.Spec.ExactScale(), r.Spec.Unit()
			t.limit, err = parseTime(text, r.Spec)
		}
		if t.Max = t.limit.Quo(t.scale).Float(); err != nil {
			return nil, cli.BadValue("--max-"+quantityNames[q], text, err)
		}
		t.typed = output.Short(t.shown(output.Number(t.limit.Float())), 15) + t.suffix()
		if time, err := value.ParseTime(text); err == nil && time.Unit != t.unit {
			t.typed = fmt.Sprintf("%v (%s %s)", time, output.Short(t.limit.Float(), 6), t.unit)
		}
		targets = append(targets, t)
	}
	switch {
	case targets == nil:
		err = errors.New("--max-delay is missing: give the target, such as --max-delay 3, or 200ms with --service-time; or give --max-wait or --max-loss")
	case r.Percentile != targets[0].Percentile:
		err = errors.New("--percentile: needs --max-delay or --max-wait")
	}
	return targets, cli.BadInput(err)
}

func parseLoss(text string, spec param.Spec) (exact.Number, error) {
	share, err := value.ExactShare(text)
	switch {
	case err != nil || share.Float() == 0 || share.Float() == 1:
		err = errors.New("must be a share above 0 and below 1, such as 0.1% or 0.001")
	case !spec.Lossy():
		err = errors.New("this system loses no job; --buffer limits the jobs in a server")
	}
	return share, err
}

func parseTime(text string, spec param.Spec) (limit exact.Number, err error) {
	_, numberErr := value.Positive(text)
	time, timeErr := value.ParseTime(text)
	switch hasUnit := spec.Given("service-time"); {
	case hasUnit && timeErr == nil:
		return time.In(spec.Unit()), nil
	case hasUnit:
		return limit, errors.New("with --service-time it must be a time above 0 with a unit, such as 200ms")
	case numberErr == nil:
		return value.Exact(text)
	case timeErr == nil:
		return limit, errors.New("a time needs --service-time, such as 20ms; a bare number is in service times")
	}
	return limit, errors.New("must be a number of service times above 0, or a time such as 200ms")
}

// metric names what is limited.
func (t target) metric() string {
	switch name := quantityNames[t.Quantity]; {
	case t.Quantity == plan.Loss:
		return name
	case t.Percentile == 0:
		return "mean " + name
	default:
		return record.Ordinal(t.Percentile) + " percentile of " + name
	}
}

// beyondReach explains a limit on the delay that service alone exceeds.
func (p *planner) beyondReach() string {
	t, floor := p.targets[0], p.targets[0].scale
	if t.Percentile > 0 { // rounded down, over every percentile that rounds to this one
		floor = floor.Mul(exact.Binary(-math.Log1p(-t.Percentile/100*(1-1e-15)) * (1 - 1e-14)))
	}
	// Without a buffer some job waits, so a limit at the floor is missed too.
	excess := floor.Cmp(t.limit)
	if t.Quantity != plan.Delay || excess < 0 || excess == 0 && p.Spec.Lossy() || !p.axis.safest.Ranked() && p.Spec.Policy() != "jsw" || !p.Spec.Within(append(sampling, "buffer")...) {
		return ""
	}
	return fmt.Sprintf("No pool can meet this target: with no waiting at all, service alone makes the %s %s %s.", t.metric(), output.Short(floor.Float(), 4), t.unit)
}

// advise searches by the asymptotic formula, for Poisson arrivals. It returns
// nil if there is none for this system and these targets.
func (p *planner) advise(ctx context.Context) *plan.Result {
	a := p.axis
	advice, err := plan.Find(ctx, plan.Problem{First: a.first, Last: a.last, Guess: a.guess, Stride: a.guess / 2, Monotone: true, Judge: p.judgeLimit})
	if err != nil || advice.Status == plan.Stopped {
		return nil
	}
	return &advice
}

func (p *planner) judgeLimit(_ context.Context, point int, _ float64) (f plan.Finding, err error) {
	sc, err := p.axis.at(point)
	if err != nil {
		return plan.Finding{Verdict: plan.Misses}, nil
	}
	sc.Spec.Clear("arrivals")
	model, err := sc.Limit()
	if err != nil {
		return f, err
	}
	limit, err := model.FixedPoint()
	if err != nil {
		return f, err
	}
	for _, t := range p.targets {
		x := [...]float64{plan.Delay: limit.Delay, plan.Wait: limit.Waiting, plan.Loss: limit.Loss}[t.Quantity]
		if t.Percentile > 0 && t.Quantity == plan.Wait {
			err = errors.ErrUnsupported
		} else if t.Percentile > 0 {
			x, err = limit.Percentile(t.Percentile)
		}
		if err != nil {
			return f, err
		}
		f.Excess.Lower = max(f.Excess.Lower, x/t.Max)
	}
	f.Verdict, f.Excess.Upper = together(plan.Meets, true, f.Excess.Lower > 1), f.Excess.Lower
	return f, nil
}
