package model

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// MaxStates is the most ways in which a server's workers may be spread over the phases.
const MaxStates = 20_000

// Server is first come, first served, with some workers and perhaps a buffer.
//
// Its own state is its number of jobs and a state of its workers: how many are
// in each phase. Those in the latest phases hold the jobs. An idle worker is in
// phase 0, which is where state 0 has them all. Rates are defined for the other
// cases too, though no chain reaches them.
type Server struct {
	workers, buffer int
	service         Service
	steps           [][]Step // by state
	counts          [][]int  // by state and phase
	released        []int    // by state
}

// Step is something that the workers in one phase do: finish a job, or move on
// to the next phase.
type Step struct {
	Done bool
	// To is the next state of the workers. If Done is false it is a higher index.
	To int
	// Rate is for each active worker at speed 1.
	Rate Interval
	// There are Count workers in the phase, and Ahead in later ones.
	Ahead, Count int
}

// Active returns how many of the step's workers hold a job.
func (s Step) Active(jobs int) int { return max(0, min(jobs-s.Ahead, s.Count)) }

// NewServer returns a server that holds at most buffer jobs, or any number if
// that is 0. ok is false if that is fewer than its workers, or if it would have over MaxStates states.
func NewServer(workers, buffer int, service Service) (s Server, ok bool) {
	if buffer != 0 && buffer < workers {
		return Server{}, false
	}
	if service.finish == nil {
		service = Service{[]Interval{outward.Exact(1)}, []Interval{{}}, true}
	}
	s = Server{workers: workers, buffer: buffer, service: service}
	index := map[string]int{}
	find := func(counts []int, from, to int) int {
		counts = slices.Clone(counts)
		counts[from]--
		counts[to]++
		key := fmt.Sprint(counts)
		if _, known := index[key]; !known {
			index[key], s.counts = len(s.counts), append(s.counts, counts)
		}
		return index[key]
	}
	// The search is breadth first, so a state comes after all that are below it.
	find(append([]int{workers}, make([]int, s.Phases()-1)...), 0, 0)
	for state := 0; state < len(s.counts); state++ {
		if state == MaxStates {
			return Server{}, false
		}
		var steps []Step
		counts, ahead, released := s.counts[state], 0, 0
		for phase, n := range slices.Backward(counts) {
			if n > 0 && service.finish[phase].Upper > 0 {
				steps = append(steps, Step{true, find(counts, phase, 0), service.finish[phase], ahead, n})
			}
			if n > 0 && phase+1 < len(counts) {
				steps = append(steps, Step{false, find(counts, phase, phase+1), service.advance[phase], ahead, n})
			}
			if ahead += n; n > 0 && phase > 0 {
				released = find(counts, phase, 0)
			}
		}
		s.steps, s.released = append(s.steps, steps), append(s.released, released)
	}
	return s, true
}

// Textbook returns the server with one worker, exponential service and no buffer.
func Textbook() Server {
	s, _ := NewServer(1, 0, Service{})
	return s
}

// Workers returns C, the number of jobs that are served at once.
func (s *Server) Workers() int { return s.workers }

// Buffer returns the most jobs that the server holds, or 0 if there is no limit.
func (s *Server) Buffer() int { return s.buffer }

// Service returns the law of service times.
func (s *Server) Service() Service { return s.service }

// Phases returns the number of phases of a service.
func (s *Server) Phases() int { return len(s.service.finish) }

// States returns the number of states of the workers.
func (s *Server) States() int { return len(s.steps) }

// InPhase returns how many workers a state has in a phase.
func (s *Server) InPhase(state, phase int) int { return s.counts[state][phase] }

// Real reports whether a real server can have that many jobs in that state.
func (s *Server) Real(jobs, state int) bool { return s.workers-s.counts[state][0] <= jobs }

// Released returns the state in which one worker, the least advanced of those past phase 0, is back in it.
func (s *Server) Released(state int) int { return s.released[state] }

// Steps returns what can happen in a state, latest phase first.
func (s *Server) Steps(state int) []Step { return slices.Clone(s.steps[state]) }
