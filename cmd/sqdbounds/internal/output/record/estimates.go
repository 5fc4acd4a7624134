package record

import (
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// addEstimates leaves out an estimate that cannot be had: the bracket stands
// without it. The estimates are for Poisson arrivals, whatever those of sc.
func (r *Record) addEstimates(sc param.Scenario) {
	r.Asymptotic = output.Number(math.NaN())
	sc.Spec.Clear("arrivals", "busiest")
	model, err := sc.Limit()
	// The limit of real servers can take seconds, which a stopped run does not have.
	if err != nil || r.Status == bounds.Stopped.String() && r.Input.Used != nil {
		return
	}
	limit, err := model.FixedPoint()
	if err != nil {
		return
	}
	scale := sc.Spec.Scale()
	if r.Asymptotic = output.Number(limit.Delay * scale); sc.Spec.Lossy() {
		r.AsymptoticLoss = &limit.Loss
	}
	if r.Bounds == nil {
		return
	}
	if series, err := fluid.Refine(model, sc.Servers, sc.Replace); err == nil && series.Delay() > 0 {
		estimate := output.Number(series.Delay() * scale)
		r.Refined = &Refined{Estimate: estimate, InsideBracket: r.Delay.holds(estimate), Doubtful: series.Doubtful}
	}
}
