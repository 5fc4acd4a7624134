package model

import (
	"cmp"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

func mixture(weights, rates []float64) Service {
	var w, r []Interval
	for i := range weights {
		w, r = append(w, outward.Exact(weights[i])), append(r, outward.Exact(rates[i]))
	}
	s, _ := Hyperexponential(w, r)
	return s
}

var (
	twoBranches   = mixture([]float64{3, 1}, []float64{3, 1})
	threeBranches = mixture([]float64{5, 3, 2}, []float64{7, 2, 1})
)

func server(workers, buffer int, service Service) Server {
	s, _ := NewServer(workers, buffer, service)
	return s
}

// moments returns E Sᵏ/k! for k from 0 to 5, which fix a law of three phases.
func moments(s Service) []Interval {
	from, list := slices.Repeat([]Interval{outward.Exact(1)}, s.Phases()+1), []Interval{outward.Exact(1)}
	for range 5 {
		for phase := s.Phases() - 1; phase >= 0; phase-- {
			finish, advance := s.Rates(phase)
			from[phase] = from[phase].Add(advance.Mul(from[phase+1])).Div(finish.Add(advance))
		}
		list = append(list, from[0])
	}
	return list
}

func TestCoxianFormsHaveTheMomentsOfTheirLaws(t *testing.T) {
	mixed := func(weights, rates []int) func(int) number {
		sum := func(k int) (total number) {
			for i, w := range weights {
				total = total.Add(sampled(1, rates[i], k, true).Mul(exact.Int(w)))
			}
			return total
		}
		return func(k int) number {
			moment := sum(k).Quo(sum(0))
			for range k {
				moment = moment.Mul(sum(0)).Quo(sum(1))
			}
			return moment
		}
	}
	balanced, _ := Hyperexponential(Balanced(outward.Exact(2.125))) // the root is 3/5
	for name, c := range map[string]struct {
		law    Service
		moment func(int) number
	}{
		"exponential": {Service{}, mixed([]int{1}, []int{1})},
		"two":         {twoBranches, mixed([]int{3, 1}, []int{3, 1})},
		"three":       {threeBranches, mixed([]int{5, 3, 2}, []int{7, 2, 1})},
		"balanced":    {balanced, mixed([]int{4, 1}, []int{4, 1})},
		"Erlang":      {Erlang(3), func(k int) number { return ratio((k+1)*(k+2), 2).Mul(sampled(1, 3, k, true)) }},
	} {
		for k, got := range moments(c.law) {
			if !holds(got, c.moment(k)) {
				t.Errorf("%s: moment %d is %v, not in %v", name, k, c.moment(k), got)
			}
		}
		if c.law.Slows() != slices.IsSortedFunc(c.law.finish, func(a, b Interval) int { return cmp.Compare(b.Lower, a.Lower) }) {
			t.Errorf("%s finishes at the rates %v", name, c.law.finish)
		}
	}
	weights := []Interval{outward.Exact(1), outward.Exact(2)}
	if Hyperexponential(weights, []Interval{outward.Exact(3), outward.Exact(1)}); weights[1] != outward.Exact(2) {
		t.Errorf("the weights became %v", weights)
	}
	for _, second := range []Interval{{Lower: 1, Upper: 2.5}, outward.Exact(2), outward.Exact(3)} {
		if _, ok := Hyperexponential([]Interval{second, second}, []Interval{{Lower: 2, Upper: 4}, second}); ok {
			t.Errorf("the rate %v is taken to be slower", second)
		}
	}
}

func TestABufferHoldsAJobForEachWorker(t *testing.T) {
	for buffer, want := range map[int]bool{-1: false, 0: true, 2: false, 3: true} {
		if _, ok := NewServer(3, buffer, Service{}); ok != want {
			t.Errorf("three workers and the buffer %d: got %v", buffer, ok)
		}
	}
}

func TestStepsMoveOneWorker(t *testing.T) {
	for _, law := range []Service{threeBranches, Erlang(3)} {
		s := server(3, 5, law)
		if s.States() != 10 || s.Workers() != 3 || s.Buffer() != 5 || s.Service().Phases() != 3 || s.InPhase(0, 0) != 3 {
			t.Fatalf("the server is %+v", s)
		}
		for state, counts := range s.counts {
			moved := func(from, to int) int {
				next := slices.Clone(counts)
				next[from]--
				next[to]++
				return slices.IndexFunc(s.counts, func(c []int) bool { return slices.Equal(c, next) })
			}
			var want []Step
			for phase, ahead := range slices.Backward([]int{counts[1] + counts[2], counts[2], 0}) {
				finish, advance := law.Rates(phase)
				if counts[phase] > 0 && finish != (Interval{}) {
					want = append(want, Step{true, moved(phase, 0), finish, ahead, counts[phase]})
				}
				if counts[phase] > 0 && phase < 2 {
					want = append(want, Step{false, moved(phase, phase+1), advance, ahead, counts[phase]})
				}
			}
			if !slices.Equal(s.Steps(state), want) || slices.ContainsFunc(want, func(step Step) bool { return !step.Done && step.To <= state }) {
				t.Errorf("%v has the steps %v, want %v", counts, s.Steps(state), want)
			}
			if busy := counts[1] + counts[2]; !s.Real(busy, state) || s.Real(busy-1, state) || busy > 0 && s.Released(state) != moved(2-min(1, counts[1]), 0) {
				t.Errorf("%v is released to %v", counts, s.counts[s.Released(state)])
			}
		}
	}
	if s := server(1, 0, Service{[]Interval{{Upper: 1}}, []Interval{{}}, true}); len(s.Steps(0)) != 1 {
		t.Error("a rate that may be above 0 has no step")
	}
	for jobs, want := range []int{0, 0, 0, 1, 2, 2} {
		if got := (Step{Ahead: 2, Count: 2}).Active(jobs); got != want {
			t.Errorf("%d of the workers hold one of %d jobs", got, jobs)
		}
	}
}
