package moment

import (
	"math"
	"slices"
)

// A State is what one server can be in.
type State struct {
	Class, Jobs int
	Busy        []int // the workers in each service phase
	Joined      int   // the state after an arrival
	Service     []Step
}

// Weight is what a server in the state s adds to the symbol of a. That symbol counts, among
// the servers of a's class with at least its jobs, the ways to pick as many workers as a
// has in each phase after the first. So it is Q_k if a has none there.
func (a State) Weight(s State) int {
	if s.Class != a.Class || s.Jobs < a.Jobs {
		return 0
	}
	return Ways(s.Busy[1:], a.Busy[1:])
}

// Ways counts those of picking some[i] things out of all[i], for each i.
func Ways(all, some []int) int {
	ways := 1
	for i, k := range some {
		for picked := range k {
			ways = ways * max(all[i]-picked, 0) / (picked + 1)
		}
	}
	return ways
}

// A Step is a change of state by one worker.
type Step struct {
	To   int
	Rate Ball
}

// The symbols of a count certificate are these three, and then one for each state.
const (
	Total   Symbol = 1 // the jobs in the pool
	Lost    Symbol = 2 // the probability that an arrival finds a full buffer
	Spread  Symbol = 3 // see Counts.Cohesive
	symbols        = 4
)

// Count is the symbol of a state.
func Count(state int) Symbol { return Symbol(state + symbols) }

// States lists those with at most top jobs, or none if they are too many. Each comes
// after those whose symbols it adds to, since the search is breadth first and they are
// fewer moves from an empty server. An arrival leaves a server with top jobs as it is.
func (p *Counts) States(top int) (states []State) {
	find := func(class, jobs int, busy []int) int {
		i := slices.IndexFunc(states, func(s State) bool { return s.Class == class && s.Jobs == jobs && slices.Equal(s.Busy, busy) })
		if i < 0 {
			i, states = len(states), append(states, State{Class: class, Jobs: jobs, Busy: busy})
		}
		return i
	}
	for class := range p.Classes {
		find(class, 0, make([]int, len(p.Finish)))
	}
	for i := 0; i < len(states); i++ {
		s := states[i]
		if len(states) > math.MaxUint8+1-symbols {
			return nil
		}
		for phase, n := range s.Busy {
			if n == 0 {
				continue
			}
			speed, next := p.Classes[s.Class].Speed.Scale(float64(n)), -1
			if s.Jobs > p.Workers {
				next = 0
			}
			s.Service = append(s.Service, Step{find(s.Class, s.Jobs-1, moved(s.Busy, phase, next)), speed.Mul(p.Finish[phase])})
			if phase+1 < len(s.Busy) {
				s.Service = append(s.Service, Step{find(s.Class, s.Jobs, moved(s.Busy, phase, phase+1)), speed.Mul(p.Advance[phase])})
			}
		}
		switch s.Joined = i; {
		case s.Jobs < min(top, p.Workers):
			s.Joined = find(s.Class, s.Jobs+1, moved(s.Busy, -1, 0))
		case s.Jobs < top:
			s.Joined = find(s.Class, s.Jobs+1, s.Busy)
		}
		states[i] = s
	}
	return states
}

// moved returns busy after a worker has gone from one phase to another; −1 is idle.
func moved(busy []int, from, to int) []int {
	busy = slices.Clone(busy)
	if from >= 0 {
		busy[from]--
	}
	if to >= 0 {
		busy[to]++
	}
	return busy
}
