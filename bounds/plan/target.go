package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Quantity is what a Target limits. Delays and waits are those of the jobs served.
type Quantity int

// The quantities.
const (
	Delay Quantity = iota // the time in the system, in mean service times
	Wait                  // the part of it before service starts
	Loss                  // the share of jobs that is turned away
)

// Target is a limit on a quantity. As in package bounds, each number stands for
// any real number that rounds to it.
type Target struct {
	Quantity Quantity
	Max      float64
	// Percentile, if not 0, puts the limit on that percentile of the delay or the
	// wait, and not on its mean.
	Percentile float64
}

const (
	// finestGap is where refinement gives up on a target inside the bracket.
	finestGap = 1e-7
	// The solver narrows the mean before it turns to a percentile. So for those it
	// first aims only at coarseGap, which most often is enough.
	coarseGap = 1e-2
	// Short of the whole budget, only a pool of up to smallPool servers narrows much further.
	smallPool = 12
	// Up to mediumPool servers, the whole budget is wasted on so coarse an aim.
	mediumPool = 200
)

// Prove judges sys, refining its brackets only until all the targets are met or
// one is missed. The effort scales the budget of settings, which may be nil. The
// errors are those of bounds.Solve, and a *bounds.InputError for a bad target.
func Prove(ctx context.Context, sys bounds.System, settings *bounds.Settings, effort float64, targets ...Target) (Finding, error) {
	var s bounds.Settings
	if settings != nil {
		s = *settings
	}
	s.Budget, s.NoRefine = effort*cmp.Or(s.Budget, 1), s.NoRefine || effort == 0
	s.Deadlines, s.WaitDeadlines = nil, nil
	for _, t := range targets {
		switch {
		case t.Quantity < Delay || t.Quantity > Loss || !(t.Max > 0) || t.Percentile != 0 && !(t.Percentile > 0 && t.Percentile < 100 && t.Quantity != Loss):
			return Finding{}, &bounds.InputError{Field: "Target", Value: fmt.Sprintf("%+v", t), Allowed: "a limit above 0, on a mean or on a percentile of a time between 0 and 100"}
		case t.Percentile == 0:
		case t.Quantity == Delay:
			s.Deadlines = append(s.Deadlines, t.Max)
		default:
			s.WaitDeadlines = append(s.WaitDeadlines, t.Max)
		}
	}
	progress := s.Progress
	s.Progress = func(r *bounds.Result) bool {
		return (progress == nil || progress(r)) && read(r, targets).Verdict == Undecided
	}
	if s.Tolerance = finestGap; len(s.Deadlines)+len(s.WaitDeadlines) > 0 {
		if s.Tolerance = coarseGap; effort >= 1 && smallPool < sys.Servers && sys.Servers <= mediumPool {
			s.Tolerance = bounds.DefaultTolerance
		}
	}
	for ; ; s.Tolerance = finestGap {
		r, err := bounds.Solve(ctx, sys, &s)
		if err != nil {
			return Finding{}, err
		}
		further := r.Status == bounds.Converged && s.Tolerance > finestGap && !s.NoRefine && (effort >= 1 || sys.Servers <= smallPool)
		if f := read(r, targets); f.Verdict != Undecided || !further {
			return f, nil
		}
	}
}

func read(r *bounds.Result, targets []Target) Finding {
	f := Finding{Verdict: Meets}
	late := [...][]bounds.Interval{Delay: r.Late, Wait: r.WaitLate}
	for _, t := range targets {
		// An end that equals a limit may lie on either side of the number that it stands for.
		b := [...]bounds.Interval{Delay: r.Delay, Wait: r.Wait, Loss: r.Loss}[t.Quantity]
		meets, misses := b.Upper < t.Max, b.Lower > t.Max
		figure, limit := b, t.Max
		if t.Percentile > 0 {
			share := late[t.Quantity][0]
			late[t.Quantity] = late[t.Quantity][1:]
			figure, limit = share, 1-t.Percentile/100
			meets, misses = beyond(math.Nextafter(t.Percentile, 100)).CmpFloat(share.Upper) >= 0, beyond(math.Nextafter(t.Percentile, 0)).CmpFloat(share.Lower) < 0
			if b = (bounds.Interval{Upper: math.Inf(1)}); meets {
				b.Upper = t.Max
			} else if misses {
				b.Lower = t.Max
			}
		}
		switch {
		case misses:
			f.Verdict = Misses
		case !meets && f.Verdict == Meets:
			f.Verdict = Undecided
		}
		f.Excess = bounds.Interval{Lower: max(f.Excess.Lower, figure.Lower/limit), Upper: max(f.Excess.Upper, figure.Upper/limit)}
		f.Brackets = append(f.Brackets, b)
	}
	return f
}

// beyond returns the share of jobs that may exceed the percentile p.
func beyond(p float64) exact.Number {
	return exact.Int(1).Sub(exact.Binary(p).Quo(exact.Int(100)))
}
