package moment

import (
	"math"
	"slices"
)

// A State is what one server can be in. The states of a class form a tree, in which
// each has one job more than its parent. The symbol of a state counts the servers
// in it and above it.
type State struct {
	Class, Jobs int
	Busy        []int // the workers in each service phase
	Parent      int   // −1 if there is no job
	Joined      int   // the state after an arrival
	Service     []Step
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

// States lists those with at most top jobs, the emptiest first, or none if they
// are too many. An arrival leaves a server with top jobs as it is.
func (p *Counts) States(top int) (states []State) {
	// find adds the state, after its parent, if it is new.
	var find func(class, jobs int, busy []int) int
	find = func(class, jobs int, busy []int) int {
		if i := slices.IndexFunc(states, func(s State) bool {
			return s.Class == class && s.Jobs == jobs && slices.Equal(s.Busy, busy)
		}); i >= 0 {
			return i
		}
		parent := -1
		if jobs > p.Workers {
			parent = find(class, jobs-1, busy)
		} else if jobs > 0 {
			parent = find(class, jobs-1, moved(busy, slices.IndexFunc(busy, func(n int) bool { return n > 0 }), -1))
		}
		states = append(states, State{Class: class, Jobs: jobs, Busy: busy, Parent: parent})
		return len(states) - 1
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
