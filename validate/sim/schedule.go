package sim

import (
	"cmp"
	"slices"
)

// schedule is a router that takes the server with the earliest deadline, and of
// equal ones that which was set first.
type schedule struct {
	turns    []turn                   // a heap
	interval func(server int) float64 // until its next deadline
	taken    int64
}

type turn struct {
	deadline float64
	set      int64
	server   int
}

func newSchedule(n int, interval func(server int) float64) *schedule {
	s := &schedule{interval: interval, taken: int64(n)}
	for i := range n {
		s.turns = append(s.turns, turn{interval(i), int64(i), i})
	}
	slices.SortFunc(s.turns, turn.compare)
	return s
}

func (s *schedule) route() int {
	server := s.turns[0].server
	s.turns[0].deadline += s.interval(server)
	s.turns[0].set = s.taken
	s.taken++
	sink(s.turns, func(a, b turn) bool { return a.compare(b) < 0 })
	return server
}

func (a turn) compare(b turn) int {
	return cmp.Or(cmp.Compare(a.deadline, b.deadline), cmp.Compare(a.set, b.set))
}
