package record

import (
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// Limit returns the model that sys tends to as N grows, under Poisson arrivals.
func Limit(sys bounds.System) fluid.Supermarket {
	return fluid.Supermarket{Choices: sys.Choices, Load: sys.Load, RandomShare: sys.RandomShare}
}

// addEstimates leaves out an estimate that cannot be had: the bracket stands
// without it.
func (r *Record) addEstimates(sys bounds.System, scale float64) {
	r.Asymptotic = output.Number(math.NaN())
	if limit, err := Limit(sys).FixedPoint(); err == nil {
		r.Asymptotic = output.Number(limit.Delay * scale)
	}
	// A series that diverges can fall below one service time, which is no delay at all.
	if series, err := fluid.Refine(Limit(sys), sys.Servers, sys.Replace); err == nil && series.Delay() >= 1 {
		estimate := output.Number(series.Delay() * scale)
		r.Refined = &Refined{Estimate: estimate, InsideBracket: r.Delay.holds(estimate), Doubtful: series.Doubtful}
	}
}
