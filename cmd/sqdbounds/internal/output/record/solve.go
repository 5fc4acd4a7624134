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
		return nil, sc.Explain(err)
	}
	return finish(New(sc, result)), nil
}

// New puts result into the user's units, and adds the estimates.
func New(sc *param.Scenario, result *bounds.Result) *Record {
	scale, one := sc.Spec.ExactScale(), exact.Int(1)
	b := &Bounds{
		Delay: Delay{
			Interval:    Scale(result.Delay, scale),
			Gap:         output.Number(result.Delay.Gap()),
			LowerMethod: result.LowerMethod,
			UpperMethod: result.UpperMethod,
			Certified:   result.Certified,
		},
		WaitingTime:   Scale(result.Wait, scale),
		JobsPerServer: Scale(result.Jobs, one),
		Loss:          Scale(result.Loss, one),
		Throughput:    Scale(result.Throughput, one.Quo(scale)),
		Threshold:     newThreshold(result.Threshold, scale),
		Shapes:        result.Shapes,
	}
	for i, c := range result.Classes[:min(len(result.Classes), len(sc.Speeds))] {
		b.Classes = append(b.Classes, Class[Interval]{sc.Speeds[i].Count, sc.Speeds[i].Value.Float(), Scale(c.Share, one), Scale(c.Utilization, one), Scale(c.Delay, scale)})
	}
	for _, p := range result.Percentiles {
		b.Percentiles = append(b.Percentiles, Percentile{p.P, Scale(p.Delay, scale)})
	}
	for _, share := range result.Tail {
		b.Tail = append(b.Tail, Scale(share, one))
	}
	if len(b.Tail) > 0 {
		b.WaitProbability = new(Scale(result.WaitProbability, one))
	}
	r := &Record{
		Input: NewInput(sc), Basis: BasisProven, Bounds: b, Status: result.Status.String(),
		Warnings: append([]string{}, slices.Concat(sc.Warnings, sc.FitWarnings(), result.Warnings)...),
	}
	if limit := result.LoadLimit; limit > 0 && limit < 1 {
		b.LoadLimit, r.Warnings = output.Number(limit), append(r.Warnings, "Stability: "+sc.Overflow(limit, 0)+".")
	}
	r.Fit, _ = sc.Fit()
	r.ServiceFit = sc.Spec.Samples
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

// Scale multiplies a bracket by a positive factor. Its ends hold as they are
// printed, in every format.
func Scale(i bounds.Interval, factor exact.Number) Interval {
	lower, upper := exact.Scale(i.Lower, i.Upper, factor)
	return Interval{output.Number(lower), output.Number(upper)}
}
