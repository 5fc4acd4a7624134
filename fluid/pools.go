package fluid

import (
	"cmp"

	"gonum.org/v1/gonum/floats"
)

// Pools replaces each server by a pool that serves all its jobs at once:
//
//	ds_k/dt = λ(s_{k−1}^d − s_k^d) − k(s_k − s_{k+1}).
//
// No job waits, so what counts is the loss and how evenly the pools fill.
type Pools struct {
	// Choices is d, or 0 to join the emptiest of all pools.
	Choices int
	// ArrivalRate is λ, in jobs for each pool and mean service time.
	ArrivalRate float64
	// Capacity is the number of servers in a pool, or 0 for no limit.
	Capacity int
}

// FixedPoint solves for the fraction of full pools. With Choices 0, all pools
// hold ⌊λ⌋ jobs or one more.
func (m Pools) FixedPoint() (*Equilibrium, error) {
	err := cmp.Or(checkAtLeast("Choices", m.Choices, 0), checkPositive("ArrivalRate", m.ArrivalRate, MaxCapacity),
		checkCount("Capacity", m.Capacity, 0, MaxCapacity))
	if err != nil {
		return nil, err
	}
	e := &Equilibrium{Delay: 1, phases: []float64{1}, phaseRate: 1}
	if m.Choices > 0 {
		full, err := m.cluster().solve(smallest)
		if err != nil {
			return nil, err
		}
		e.Tail, e.Loss = full.Tail, full.Loss
	} else {
		carried := min(m.ArrivalRate, float64(m.cluster().workers))
		e.Tail, e.Loss = evenTail(carried), 1-carried/m.ArrivalRate
	}
	e.state = e.Tail[1:]
	e.Jobs = floats.SumCompensated(e.state)
	return e, nil
}

// cluster gives a pool without a limit more workers than it ever uses.
func (m Pools) cluster() cluster {
	workers := cmp.Or(m.Capacity, 2*MaxCapacity)
	return equalServers(m.Choices, m.ArrivalRate/float64(workers), workers, m.Capacity)
}

func (m Pools) equations(replace bool) equations {
	if m.Choices > 0 {
		return m.cluster().equations(replace)
	}
	return equations{drift: shortestOfAll(m.ArrivalRate, serverForEachJob), capacity: m.Capacity}
}

// evenTail spreads a mean number of jobs as evenly as possible.
func evenTail(jobs float64) []float64 {
	tail := []float64{1}
	for ; jobs > 0; jobs-- {
		tail = append(tail, min(jobs, 1))
	}
	return tail
}
