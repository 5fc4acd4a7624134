// Package plan finds the boldest candidate that meets a target: the fewest
// servers, say, or the highest load.
//
// [Find] searches over any judge of a candidate. [Prove] is a judge that rests
// on proven bounds. Delay need not fall as a pool grows, so Find calls an answer
// the best only if it is told that the candidates are in order, or if it has
// judged all the others.
package plan

import (
	"context"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// Verdict is what is known about one candidate.
type Verdict int

// The verdicts. Undecided means that more effort might settle it either way.
const (
	Undecided Verdict = iota
	Meets
	Misses
)

// Finding is a verdict, with the figures behind it if there are any.
type Finding struct {
	Verdict Verdict
	// Excess holds the figure that decides over its limit. It only tells the
	// search where to look next, and may be left zero.
	Excess bounds.Interval
	// Brackets are those of [Prove], one for each target. That of a percentile
	// says only on which side of the limit it lies.
	Brackets []bounds.Interval
}

// Problem numbers the candidates First, …, Last, from the boldest to the safest.
type Problem struct {
	First, Last int
	// Guess is the candidate to try first, and Stride the first step away from it.
	Guess, Stride int
	// Monotone states that where a candidate misses, so do all before it.
	Monotone bool
	// Judge says what is known of a candidate. It may be asked again with a higher
	// effort, which runs from 0 (only what is immediate) to 1 (its whole budget).
	Judge func(ctx context.Context, candidate int, effort float64) (Finding, error)
}

// Status says how much a search has settled.
type Status string

// The statuses.
const (
	Tight      Status = "tight"      // every candidate before the answer misses
	Gap        Status = "gap"        // there is an answer, and one before it may meet the target too
	Impossible Status = "impossible" // every candidate misses
	Unknown    Status = "undecided"  // none is known to meet the target, and one may
	Stopped    Status = "stopped"    // the context ended first
)

// Result is what Find has settled.
type Result struct {
	// Answer is the first candidate known to meet the target, or Last+1.
	Answer int
	// Miss is the last candidate before Answer that was judged to miss, or First−1.
	Miss int
	// Unsettled counts the candidates before Answer that may meet the target.
	Unsettled int
	Status    Status
}

// Find looks for the first candidate that meets the target. If ctx ends, it
// returns what is settled so far. Its only errors are those of the judge.
func Find(ctx context.Context, p Problem) (Result, error) {
	s := &search{Problem: p, ctx: ctx, found: map[int]Finding{}, spent: map[int]bool{}, Result: Result{Answer: p.Last + 1, Miss: p.First - 1}}
	if p.First <= p.Last {
		s.bisect()
		s.retry()
	}
	if !p.Monotone {
		s.checkSkipped()
	}
	if s.err != nil && ctx.Err() == nil {
		return Result{}, s.err
	}
	switch s.Unsettled = s.unsettled(); {
	case s.Unsettled == 0 && s.met():
		s.Status = Tight
	case s.Unsettled == 0:
		s.Status = Impossible
	case s.err != nil:
		s.Status = Stopped
	case s.met():
		s.Status = Gap
	default:
		s.Status = Unknown
	}
	return s.Result, nil
}
