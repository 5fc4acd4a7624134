package record

import (
	"context"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Solve brackets sc. If ctx or the scenario's timeout ends first, the record
// holds the best bracket so far. The caller may adjust the settings.
func Solve(ctx context.Context, sc *param.Scenario, adjust func(*bounds.Settings)) (*Record, error) {
	sys, settings, err := sc.Engine()
	if err != nil {
		return nil, err
	}
	adjust(settings)
	ctx, cancel := sc.Spec.WithTimeout(ctx)
	defer cancel()
	finish := startReplay(ctx, sc)
	result, err := bounds.Solve(ctx, sys, settings)
	if err != nil {
		return nil, param.Explain(err)
	}
	return finish(New(sc, result)), nil
}

// New puts result into the user's units, and adds the estimates.
func New(sc *param.Scenario, result *bounds.Result) *Record {
	scale, delay := sc.Spec.ExactScale(), result.Delay
	r := &Record{
		Input: NewInput(sc),
		Delay: Delay{
			Interval:    Scale(delay, scale),
			Gap:         output.Number(delay.Gap()),
			LowerMethod: result.LowerMethod,
			UpperMethod: result.UpperMethod,
			Certified:   result.Certified,
		},
		WaitingTime:   Scale(Waiting(delay), scale),
		JobsPerServer: Scale(delay, sc.Load),
		Threshold:     newThreshold(result.Threshold, scale),
		Status:        result.Status.String(),
		Shapes:        result.Shapes,
		Warnings:      append([]string{}, slices.Concat(sc.Warnings, sc.FitWarnings(), result.Warnings)...),
	}
	for _, p := range result.Percentiles {
		r.Percentiles = append(r.Percentiles, Percentile{p.P, Scale(p.Delay, scale)})
	}
	for _, share := range result.Tail {
		r.Tail = append(r.Tail, Scale(share, exact.Int(1)))
	}
	if len(r.Tail) > 0 {
		p := Scale(result.WaitProbability, exact.Int(1))
		r.WaitProbability = &p
	}
	r.Fit, _ = sc.Fit()
	r.addEstimates(*sc)
	return r
}

func newThreshold(t *bounds.ThresholdResult, scale exact.Number) *Threshold {
	if t == nil {
		return nil
	}
	return &Threshold{
		T:              t.T,
		BlockSize:      t.BlockSize,
		Interval:       Scale(bounds.Interval{Lower: t.Lower, Upper: t.Upper}, scale),
		UpperLoadLimit: output.Number(t.UpperLoadLimit),
		Sigma:          output.Number(t.Sigma),
		LowerShortcut:  output.Number(t.LowerShortcut * scale.Float()),
		Solver:         param.SolverName(t.Solver),
		Residual:       output.Number(t.Residual),
	}
}

// Waiting takes the service time out of a bracket on the delay.
func Waiting(delay bounds.Interval) bounds.Interval {
	lower, upper := exact.Shift(delay.Lower, delay.Upper, exact.Int(-1))
	return bounds.Interval{Lower: max(0, lower), Upper: upper}
}

// Scale multiplies a bracket by a positive factor. Its ends hold as they are
// printed, in every format.
func Scale(i bounds.Interval, factor exact.Number) Interval {
	lower, upper := exact.Scale(i.Lower, i.Upper, factor)
	return Interval{output.Number(lower), output.Number(upper)}
}
