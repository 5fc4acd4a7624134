package model

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Service is a Coxian law of mean 1: a job starts in phase 0, and in each phase
// either finishes or moves on to the next. The zero value is exponential.
type Service struct {
	finish, advance []Interval
	slows           bool
}

// Phases returns the number of phases.
func (s Service) Phases() int { return max(1, len(s.finish)) }

// Slows reports whether no phase finishes jobs faster than the one before.
func (s Service) Slows() bool { return s.slows || s.finish == nil }

// Rates returns a phase's rates of finishing and of moving on, at speed 1.
func (s Service) Rates(phase int) (finish, advance Interval) {
	if s.finish == nil {
		return outward.Exact(1), Interval{}
	}
	return s.finish[phase], s.advance[phase]
}

// Erlang returns the sum of that many equal exponential stages.
func Erlang(stages int) Service {
	s := Service{make([]Interval, stages), slices.Repeat([]Interval{outward.Count(stages)}, stages), stages == 1}
	s.finish[stages-1], s.advance[stages-1] = s.advance[stages-1], Interval{}
	return s
}

// Hyperexponential returns the mixture of exponentials that has the given
// positive weights and rates, scaled to the mean 1. ok is false unless the rates
// are proven to fall.
//
// An exponential of rate b is one of rate a > b, followed with probability
// 1 − b/a by another of rate b. So each phase has the rate of the fastest branch
// left, and the branches that go on are weighted towards the slow ones.
func Hyperexponential(weights, rates []Interval) (s Service, ok bool) {
	weights = slices.Clone(weights)
	var total, time Interval
	for i, w := range weights {
		total, time = total.Add(w), time.Add(w.Div(rates[i]))
	}
	mean := time.Div(total)
	for phase, fastest := range rates {
		finish, advance := weights[phase].Mul(fastest), Interval{}
		for i := phase + 1; i < len(rates); i++ {
			slower := fastest.Sub(rates[i])
			if !(slower.Lower > 0) {
				return Service{}, false
			}
			finish, weights[i] = finish.Add(weights[i].Mul(rates[i])), weights[i].Mul(slower)
			advance = advance.Add(weights[i])
		}
		s.finish, s.advance = append(s.finish, finish.Div(total).Mul(mean)), append(s.advance, advance.Div(total).Mul(mean))
		total = advance
	}
	s.slows = true
	return s, true
}

// Balanced returns the weights and rates of the mixture of two exponentials that
// has the given squared coefficient of variation, above 1, and half its mean from each.
func Balanced(scv Interval) (weights, rates []Interval) {
	one := outward.Exact(1)
	fast := one.Add(scv.Sub(one).Div(scv.Add(one)).Sqrt())
	slow := outward.Exact(2).Div(scv.Add(one).Mul(fast)) // 1 − √…, without the subtraction
	return []Interval{fast, slow}, []Interval{fast, slow}
}
