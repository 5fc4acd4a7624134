package fluid

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
)

// Reached returns, at index k, the share of servers that hold k jobs at some time
// up to until, if all start empty. [MaxLoad] turns that into the longest queue of N
// servers in that time, which grows as log log N / log d.
//
// It takes the times that a server rises to k as a Poisson process. That is accurate
// at the rare levels, which a queue leaves at once, and so needs at least two
// choices for every job.
func (m Supermarket) Reached(ctx context.Context, until float64) ([]float64, error) {
	err := cmp.Or(checkAtLeast("Choices", m.Choices, 2), checkReal("RandomShare", m.RandomShare, m.RandomShare == 0, "0"),
		checkReal("Time", until, until > 0, "finite and above 0"))
	if err != nil {
		return nil, err
	}
	// The times are closest at the start, where the tail moves fastest.
	times := floats.Span(make([]float64, 401), 0, 1)
	for i, t := range times {
		times[i] = until * t * t
	}
	path, err := Trajectory(ctx, m, nil, times)
	if err != nil {
		return nil, err
	}
	reached, rate, rises := []float64{1}, make([]float64, len(times)), shortestOf(m.Choices, m.Load)
	for k := 1; k <= len(path[len(path)-1].Tail); k++ {
		for i, s := range path {
			rate[i] = rises(s.Tail[1:], k)
		}
		reached = append(reached, -math.Expm1(-integrate.Trapezoidal(times, rate)))
	}
	// Whoever reaches a level has passed those below it.
	for k := len(reached) - 2; k > 0; k-- {
		reached[k] = max(reached[k], reached[k+1])
	}
	return reached, nil
}
