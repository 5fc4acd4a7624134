package statespace

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// Set is a finite set of shapes for a fixed number of servers. It holds every
// shape whose queues differ by at most one job, and is ordered by the number of
// jobs, so shape 0 has all queues equal. A Set never changes once it is made.
type Set struct {
	servers int
	shapes  chain.Set
}

// BoxSize returns C(N+T−1, T), the number of shapes in Box(N, T), without
// making them. It is exact up to 2⁴⁰, and +Inf if it overflows.
func BoxSize(servers, threshold int) float64 { return shapes.BoxSize(servers, threshold) }

// Box returns the shapes in which no two queues differ by more than threshold
// jobs. It fails if an argument is below 1, or if there are over 2²⁵ shapes.
func Box(servers, threshold int) (*Set, error) {
	if servers < 1 || threshold < 1 {
		return nil, fmt.Errorf("statespace: %d servers and threshold %d; both must be at least 1", servers, threshold)
	}
	if size := BoxSize(servers, threshold); size > shapes.Max {
		return nil, fmt.Errorf("statespace: %d servers and threshold %d give %.3g shapes; the limit is %d", servers, threshold, size, shapes.Max)
	}
	return &Set{servers, *shapes.Box(servers, threshold)}, nil
}

// Len returns the number of shapes.
func (s *Set) Len() int { return s.shapes.Len() }

// Shape returns the queue lengths of shape i less the shortest, longest first.
func (s *Set) Shape(i int) []int { return shapes.Lengths(s.shapes.At(i)) }
