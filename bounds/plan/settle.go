package plan

import (
	"maps"
	"math"
	"slices"
)

// fewOpen is the most candidates that a bracket may leave open, for the whole effort to be likely to settle them.
const fewOpen = 8

// crossing estimates where the excess is 1, and how many candidates the nearest
// bracket leaves open around there. That is infinite or NaN if the figures do not say.
func (s *search) crossing() (at, open float64) {
	middle := func(c int) float64 { return math.Log(s.found[c].Excess.Lower*s.found[c].Excess.Upper) / 2 }
	width := func(c int) float64 { return math.Log(s.found[c].Excess.Upper / s.found[c].Excess.Lower) }
	near, least, tried := 0, math.Inf(1), slices.Sorted(maps.Keys(s.found))
	for _, c := range tried {
		if off := math.Abs(middle(c)) + width(c); off < least {
			near, least = c, off
		}
	}
	// The slope is to the nearest candidate whose bracket is well clear of that one.
	slope, least := 0.0, math.Inf(1)
	for _, c := range tried {
		rise, run := middle(near)-middle(c), float64(c-near)
		if math.Abs(rise) > 2*(width(near)+width(c)) && rise*run > 0 && math.Abs(run) < least {
			slope, least = rise/run, math.Abs(run)
		}
	}
	return float64(near) + middle(near)/slope, width(near) / slope
}

// settle spends the whole effort on the two candidates around the crossing, if few are
// open. That saves finding the edges of what less effort leaves undecided.
func (s *search) settle() {
	_, rough := s.crossing()
	for try := 0; try < fewOpen && rough <= fewOpen && s.met() && s.missed() && s.err == nil; try++ {
		at, open := s.crossing()
		candidate, distance := 0, float64(fewOpen)
		for c := max(s.Miss+1, int(at)-fewOpen); c < min(s.Answer, int(at)+fewOpen); c++ {
			if off := math.Abs(float64(c) - at); off < distance && !s.spent[c] {
				candidate, distance = c, off
			}
		}
		if distance == fewOpen || s.stuck() && open > 1 {
			return
		}
		if _, tried := s.found[candidate]; !tried && distance > rough/2 {
			s.judge(candidate, searchEffort)
		} else {
			s.judge(candidate, 1)
		}
	}
}

// stuck reports whether the whole effort has left a candidate undecided.
func (s *search) stuck() bool {
	for c := range s.spent {
		if s.found[c].Verdict == Undecided {
			return true
		}
	}
	return false
}
