package plancmd

import (
	"errors"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// target is a limit on the mean delay or, if Percentile is set, on a percentile.
type target struct {
	MaxDelay     float64      `json:"max_delay"`
	Percentile   float64      `json:"percentile,omitempty"`
	Unit         string       `json:"unit"`
	limit, scale exact.Number // MaxDelay and the mean service time, in Unit
}

func newTarget(maxDelay string, percentile float64, spec param.Spec) (target, error) {
	t := target{Percentile: percentile, Unit: spec.Unit(), scale: spec.ExactScale()}
	number, numberErr := value.Exact(maxDelay)
	time, timeErr := value.ParseTime(maxDelay)
	var reason string
	switch hasUnit := spec.ServiceTime.Amount > 0; {
	case maxDelay == "":
		return t, cli.BadInput(errors.New("--max-delay is missing: give the target, such as --max-delay 3, or 200ms with --service-time"))
	case hasUnit && timeErr == nil:
		t.MaxDelay, t.limit = time.In(t.Unit).Float(), time.In(t.Unit)
		return t, nil
	case !hasUnit && numberErr == nil && number.Float() > 0:
		t.MaxDelay, t.limit = number.Float(), number
		return t, nil
	case hasUnit:
		reason = "with --service-time it must be a time above 0 with a unit, such as 200ms"
	case timeErr == nil:
		reason = "a time needs --service-time, such as 20ms; a bare number is in service times"
	default:
		reason = "must be a number of service times above 0, or a time such as 200ms"
	}
	return t, cli.BadValue("--max-delay", maxDelay, errors.New(reason))
}

// metric names what is limited.
func (t target) metric() string {
	if t.Percentile == 0 {
		return "mean delay"
	}
	return record.Ordinal(t.Percentile) + " percentile of delay"
}

// floor returns the metric for a job's own service, with no wait at all. Every
// system has some wait, so none meets a target at or below it.
func (t target) floor() exact.Number {
	if t.Percentile == 0 {
		return t.scale
	}
	// Rounded down, over every percentile that rounds to the one held.
	return t.scale.Mul(exact.Binary(-math.Log1p(-t.Percentile/100*(1-1e-15)) * (1 - 1e-14)))
}

// judgeLimit takes the asymptotic formula at its word.
func (t target) judgeLimit(sc param.Scenario) (plan.Verdict, error) {
	sc.Spec.Clear("arrivals")
	model, err := sc.Limit()
	if err != nil {
		return plan.Undecided, err
	}
	limit, err := model.FixedPoint()
	if err != nil {
		return plan.Undecided, err
	}
	delay := limit.Delay
	if t.Percentile > 0 {
		if delay, err = limit.Percentile(t.Percentile); err != nil {
			return plan.Undecided, err
		}
	}
	if delay*t.scale.Float() <= t.MaxDelay {
		return plan.Meets, nil
	}
	return plan.Misses, nil
}
