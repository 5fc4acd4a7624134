package plan

import (
	"context"
	"math"
)

const (
	// searchEffort is what a candidate gets at first. Most are far from the target.
	searchEffort = 1.0 / 8
	// Bisection stops beside undecided candidates, which each cost all their
	// effort, once a side could gain less than the share slack of the distance
	// from the miss to the answer, or less than 0.5% of the answer.
	slack = 1.0 / 16
	// Of the candidates that bisection skipped, maxGlances are judged with no
	// effort and maxChecks with some, so that a search ends in seconds. If that
	// cannot settle them all, only the first fewChecks get any: a very small pool
	// is the likeliest to beat a larger one.
	maxGlances, maxChecks, fewChecks = 2000, 32, 8
)

// search is the state of Find. After an error it judges nothing more.
type search struct {
	Problem
	Result
	ctx   context.Context
	found map[int]Finding
	spent map[int]bool // the candidates that have had the whole effort
	err   error
	// Each edge of the undecided candidates keeps how far from it the last interpolation started.
	answerEdge, missEdge float64
}

func (s *search) met() bool    { return s.Answer <= s.Last }
func (s *search) missed() bool { return s.Miss >= s.First }

// judge notes the verdict on a candidate before the answer.
func (s *search) judge(candidate int, effort float64) Verdict {
	if s.err != nil || s.spent[candidate] {
		return s.found[candidate].Verdict
	}
	f, err := s.Judge(s.ctx, candidate, effort)
	if err != nil {
		s.err = err
		return Undecided
	}
	if s.found[candidate], s.err = f, s.ctx.Err(); effort == 1 {
		s.spent[candidate] = true
	}
	switch f.Verdict {
	case Misses:
		s.Miss = max(s.Miss, candidate)
	case Meets:
		s.Answer, s.Miss = candidate, s.First-1
		for c, f := range s.found {
			if f.Verdict == Misses && c < candidate {
				s.Miss = max(s.Miss, c)
			}
		}
	}
	return f.Verdict
}

// bisect moves away from the guess in growing steps until it has both verdicts,
// and then halves the distance between them.
func (s *search) bisect() {
	guess, stride := max(s.First, min(s.Guess, s.Last)), max(1, s.Stride)
	step := stride
	for candidate, ok := guess, true; ok && s.err == nil; candidate, ok = s.next(step) {
		met := s.met()
		step = 4 * min(step, (s.Last-s.First)/4+1)
		if v := s.judge(candidate, searchEffort); candidate == guess || v == Meets && !met {
			step = stride // the search sets out, or turns round
		} else if v == Undecided && len(s.spent) == 0 {
			s.settle()
		}
	}
}

// next returns the candidate to judge next, if there is one worth judging.
func (s *search) next(step int) (candidate int, ok bool) {
	// Untried candidates lie in (Miss, first) and in (last, Answer).
	first, last := s.Answer, s.Miss
	for c := range s.found {
		if s.Miss < c && c < s.Answer {
			first, last = min(first, c), max(last, c)
		}
	}
	enough := 1
	if s.met() && s.missed() && first <= last {
		enough = max(1, int(slack*float64(s.Answer-s.Miss)), s.Answer/200)
	}
	switch {
	case !s.met() && last < s.Last:
		return last + min(step, s.Last-last), true
	case !s.missed() && first > s.First:
		return max(first-step, s.First), true
	case s.Answer-last > enough:
		return s.between(last, s.Answer, &s.answerEdge), true
	case first-s.Miss > enough && (s.met() || float64(first-s.Miss) > slack*float64(first)):
		return s.between(s.Miss, first, &s.missEdge), true
	}
	return 0, false
}

// between returns a candidate between low and high: where the excess is expected
// to cross 1, as long as that halves its distance from 1, or else the middle.
func (s *search) between(low, high int, edge *float64) int {
	// A judge that stops at its verdict may leave the other end of a bracket loose.
	logExcess := func(c int) float64 {
		f := s.found[c]
		if f.Verdict == Meets || f.Verdict == Undecided && edge == &s.answerEdge {
			return math.Log(f.Excess.Upper)
		}
		return math.Log(f.Excess.Lower)
	}
	above, below := logExcess(low), -logExcess(high)
	distance := min(above, below)
	if !(distance > 0 && above+below < 1) || *edge > 0 && distance > *edge/2 {
		return low + (high-low)/2
	}
	*edge = distance
	return max(low+1, min(high-1, low+int(math.Round(float64(high-low)*above/(above+below)))))
}

// retry bisects what is left with full effort, until that too is undecided or
// several candidates are left that make up less than 2% of the answer.
func (s *search) retry() {
	for left := s.Answer - s.Miss; left > 1 && (left <= 3 || left > s.Answer/50 || !s.met()); left = s.Answer - s.Miss {
		candidate := s.Miss + left/2
		if !s.met() {
			candidate = s.Last
		}
		if s.judge(candidate, 1) == Undecided {
			return
		}
	}
}

// checkSkipped judges the candidates before the miss that bisection passed over.
func (s *search) checkSkipped() {
	var open []int
	for c := s.First; c < s.Miss && c-s.First < maxGlances && s.err == nil; c++ {
		if s.found[c].Verdict != Misses && s.judge(c, 0) == Undecided {
			open = append(open, c)
		}
	}
	if !s.met() && !s.missed() { // the safest is undecided, but the boldest may yet do
		for c := s.First; c < min(s.Last, s.First+fewChecks); c++ {
			open = append(open, c)
		}
	}
	complete := len(open) <= maxChecks && len(open) == s.unsettled()
	for i, c := range open {
		if c >= s.Answer || !complete && i >= fewChecks {
			return
		}
		if s.judge(c, searchEffort) == Undecided && (!complete || s.judge(c, 1) == Undecided) {
			complete = false
		}
	}
}

func (s *search) unsettled() int {
	if s.Monotone {
		return max(0, s.Answer-s.Miss-1)
	}
	n := max(0, s.Answer-s.First)
	for c, f := range s.found {
		if c < s.Answer && f.Verdict == Misses {
			n--
		}
	}
	return n
}
