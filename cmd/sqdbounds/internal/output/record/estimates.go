package record

import (
	"math"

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
	if err != nil {
		return
	}
	scale := sc.Spec.Scale()
	if limit, err := model.FixedPoint(); err == nil {
		r.Asymptotic = output.Number(limit.Delay * scale)
		if sc.Spec.Lossy() {
			r.AsymptoticLoss = &limit.Loss
		}
	}
	if r.Bounds == nil {
		return
	}
	// A series that diverges can fall below one service time, which is no delay at all.
	if series, err := fluid.Refine(model, sc.Servers, sc.Replace); err == nil && series.Delay() >= 1 {
		estimate := output.Number(series.Delay() * scale)
		r.Refined = &Refined{Estimate: estimate, InsideBracket: r.Delay.holds(estimate), Doubtful: series.Doubtful}
	}
}
