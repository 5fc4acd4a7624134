package plan

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// Target is a limit on the mean delay, in mean service times. As in package
// bounds, each number stands for any real number that rounds to it.
type Target struct {
	Max float64
	// Percentile, if not 0, puts the limit on that percentile and not on the mean.
	Percentile float64
}

// Finding is a verdict with the brackets that it rests on, one for each target.
type Finding struct {
	Verdict  Verdict
	Brackets []bounds.Interval
}

// finestGap is where refinement gives up on a target inside the bracket.
const finestGap = 1e-7

// Prove judges sys, refining its brackets only until all the targets are met or
// one is missed. The effort scales the budget of settings, which may be nil.
func Prove(ctx context.Context, sys bounds.System, settings *bounds.Settings, effort float64, targets ...Target) (Finding, error) {
	var s bounds.Settings
	if settings != nil {
		s = *settings
	}
	if s.Budget == 0 {
		s.Budget = 1
	}
	s.Tolerance, s.Budget, s.NoRefine, s.Percentiles = finestGap, effort*s.Budget, s.NoRefine || effort == 0, nil
	for _, t := range targets {
		if t.Percentile > 0 {
			s.Percentiles = append(s.Percentiles, t.Percentile)
		}
	}
	progress := s.Progress
	s.Progress = func(r *bounds.Result) bool {
		return (progress == nil || progress(r)) && read(r, targets).Verdict == Undecided
	}
	r, err := bounds.Solve(ctx, sys, &s)
	if err != nil {
		return Finding{}, err
	}
	return read(r, targets), nil
}

func read(r *bounds.Result, targets []Target) Finding {
	f := Finding{Verdict: Meets}
	for _, t := range targets {
		b := r.Delay
		if t.Percentile > 0 {
			b = bounds.Interval{Upper: math.Inf(1)}
		}
		for _, p := range r.Percentiles {
			if p.P == t.Percentile {
				b = p.Delay
			}
		}
		// An end that equals Max may lie on either side of the number that Max stands for.
		switch {
		case b.Lower > t.Max:
			f.Verdict = Misses
		case !(b.Upper < t.Max) && f.Verdict == Meets:
			f.Verdict = Undecided
		}
		f.Brackets = append(f.Brackets, b)
	}
	return f
}
