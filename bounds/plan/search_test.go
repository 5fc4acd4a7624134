package plan

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
)

func find(t *testing.T, p Problem, judge func(candidate int, effort float64) Verdict) Result {
	t.Helper()
	p.Judge = func(_ context.Context, c int, effort float64) (Verdict, error) {
		if c < p.First || c > p.Last {
			t.Fatalf("%d is no candidate", c)
		}
		return judge(c, effort), nil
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
	p := Problem{First: 1, Last: 100, Guess: 50, Judge: func(context.Context, int, float64) (Verdict, error) { return Meets, broken }}
	if _, err := Find(t.Context(), p); err != broken {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	p.Judge = func(context.Context, int, float64) (Verdict, error) { cancel(); return Meets, nil }
	if r, err := Find(ctx, p); err != nil || r.Status != Stopped || r.Answer != 50 {
		t.Errorf("got %+v, %v", r, err)
	}
}
