package plan

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
)

func find(t *testing.T, p Problem, judge func(candidate int, effort float64) Verdict) Result {
	t.Helper()
	p.Judge = func(_ context.Context, c int, effort float64) (Finding, error) {
		if c < p.First || c > p.Last {
			t.Fatalf("%d is no candidate", c)
		}
		return Finding{Verdict: judge(c, effort)}, nil
	}
	r, err := Find(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// banded misses below from, is undecided below to, and meets from there on.
func banded(c, from, to int) Verdict {
	switch {
	case c < from:
		return Misses
	case c < to:
		return Undecided
	}
	return Meets
}

func TestBothEdgesOfANarrowBand(t *testing.T) {
	const first, last = 3, 20
	for from := first; from <= last+1; from++ {
		for to := from; to <= min(from+8, last+1); to++ {
			for guess := first; guess <= last; guess++ {
				r := find(t, Problem{First: first, Last: last, Guess: guess, Monotone: true}, func(c int, _ float64) Verdict { return banded(c, from, to) })
				if r.Miss != from-1 || r.Answer != to || r.Unsettled != to-from {
					t.Fatalf("band [%d, %d) from %d: got %+v", from, to, guess, r)
				}
			}
		}
	}
}

func TestWideBandTakesFewCalls(t *testing.T) {
	calls := 0
	r := find(t, Problem{First: 1, Last: 1e6, Guess: 9000, Stride: 100, Monotone: true}, func(c int, effort float64) Verdict {
		if calls++; effort == 1 {
			return banded(c, 9990, 9990)
		}
		return banded(c, 9500, 10500)
	})
	if calls > 20 || r.Miss >= 9990 || r.Answer < 9990 || r.Answer-r.Miss > 200 {
		t.Errorf("%d calls gave %+v", calls, r)
	}
}

// M/M/1 has the delay 1/(1−ρ), so the idle share must be at least 1/limit.
func TestFiguresShortenTheSearch(t *testing.T) {
	for _, limit := range []float64{2.6, 7.3, 11.1} {
		calls := 0
		r, err := Find(t.Context(), Problem{First: 1, Last: 1e5, Guess: int(0.9e5 / limit), Stride: int(0.2e5 / limit), Monotone: true,
			Judge: func(_ context.Context, c int, _ float64) (Finding, error) {
				calls++
				excess := 1e5 / float64(c) / limit
				return Finding{Verdict: map[bool]Verdict{true: Meets, false: Misses}[excess <= 1], Excess: bounds.Interval{Lower: excess, Upper: excess}}, nil
			}})
		if err != nil || r.Status != Tight || r.Answer != int(1e5/limit)+1 || calls > 7 {
			t.Errorf("limit %v: %d calls gave %+v, %v", limit, calls, r, err)
		}
	}
}

// A delay that is flat up to a cliff gives no hint of where the cliff is.
func TestMisleadingFiguresCostLittle(t *testing.T) {
	calls := 0
	r, err := Find(t.Context(), Problem{First: 1, Last: 1024, Guess: 1, Stride: 1024, Monotone: true,
		Judge: func(_ context.Context, c int, _ float64) (Finding, error) {
			if calls++; c < 30 {
				return Finding{Verdict: Misses, Excess: bounds.Interval{Lower: 2, Upper: 2}}, nil
			}
			return Finding{Verdict: Meets, Excess: bounds.Interval{Lower: 0.99, Upper: 0.99}}, nil
		}})
	if err != nil || r.Answer != 30 || calls > 13 {
		t.Errorf("%d calls gave %+v, %v", calls, r, err)
	}
}

// Without an order, tight and impossible must be true of every candidate.
func TestNoOrderIsAssumed(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for trial := range 5000 {
		verdicts := make([]Verdict, 1+rng.IntN(60))
		for i := range verdicts {
			verdicts[i] = Misses
			if rng.IntN(12) == 0 {
				verdicts[i] = []Verdict{Meets, Undecided}[rng.IntN(1+trial%2)]
			}
		}
		r := find(t, Problem{Last: len(verdicts) - 1, Guess: rng.IntN(len(verdicts))}, func(c int, effort float64) Verdict {
			if effort == 0 && c%3 == 0 {
				return Undecided
			}
			return verdicts[c]
		})
		settled := r.Status == Tight || r.Status == Impossible
		allMiss := !slices.ContainsFunc(verdicts[:r.Answer], func(v Verdict) bool { return v != Misses })
		if r.Answer < len(verdicts) && verdicts[r.Answer] != Meets || r.Miss >= 0 && verdicts[r.Miss] != Misses ||
			r.Miss >= r.Answer || settled && !allMiss || trial%2 == 0 && !settled {
			t.Fatalf("%v: got %+v", verdicts, r)
		}
	}
}

func TestTooManyToSettle(t *testing.T) {
	r := find(t, Problem{First: 1, Last: 1e6}, func(int, float64) Verdict { return Misses })
	if r.Status != Unknown || r.Miss != 1e6 || r.Unsettled == 0 {
		t.Errorf("got %+v", r)
	}
}

func TestErrorAndCancellation(t *testing.T) {
	broken := errors.New("broken")
	p := Problem{First: 1, Last: 100, Guess: 50, Judge: func(context.Context, int, float64) (Finding, error) { return Finding{}, broken }}
	if _, err := Find(t.Context(), p); err != broken {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	p.Judge = func(context.Context, int, float64) (Finding, error) { cancel(); return Finding{Verdict: Meets}, nil }
	if r, err := Find(ctx, p); err != nil || r.Status != Stopped || r.Answer != 50 {
		t.Errorf("got %+v, %v", r, err)
	}
}

// Little effort leaves about five candidates open, with a bracket that is off centre, and the whole effort under one.
func TestTheWholeEffortGoesToTheLastCandidates(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		root, brief, whole := 900+100*rng.Float64(), 0, 0
		r, err := Find(t.Context(), Problem{First: 1, Last: 9999, Guess: 880, Stride: 220, Monotone: true,
			Judge: func(_ context.Context, c int, effort float64) (Finding, error) {
				below, above := 1.5, 3.5
				if brief++; effort == 1 {
					below, above, brief, whole = 0.1, 0.2, brief-1, whole+1
				}
				f := Finding{Excess: bounds.Interval{Lower: root / (float64(c) + below), Upper: root / (float64(c) - above)}}
				if f.Excess.Lower > 1 {
					f.Verdict = Misses
				} else if f.Excess.Upper <= 1 {
					f.Verdict = Meets
				}
				return f, nil
			}})
		if err != nil || r.Miss != int(root-0.1) || r.Answer != int(root+0.2)+1 || brief > 5 || whole > 4 {
			t.Errorf("root %v: %d brief and %d whole efforts gave %+v, %v", root, brief, whole, r, err)
		}
	}
}
