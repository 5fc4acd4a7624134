package fluid

import (
	"cmp"
	"fmt"
)

// MaxCapacity is the largest capacity, threshold or mean number of jobs for each
// server that a model accepts.
const MaxCapacity = 10_000

// Buffer is the supermarket model with room for Capacity jobs at each server. A
// job is lost if all the queues that it chose are full.
type Buffer struct {
	// Choices is d, at least 1.
	Choices int
	// Load is the offered load, above 0. It may exceed 1.
	Load float64
	// Capacity counts the job in service, from 1 to MaxCapacity.
	Capacity int
}

// FixedPoint solves the model as a [Cluster].
func (m Buffer) FixedPoint() (*Equilibrium, error) {
	err := cmp.Or(checkChoices(m.Choices), checkPositive("Load", m.Load, MaxCapacity), checkCount("Capacity", m.Capacity, 1, MaxCapacity))
	if err != nil {
		return nil, err
	}
	e, err := m.cluster().solve(smallest)
	if err != nil {
		return nil, err
	}
	// At load 1 the loss alone decides how full the queues are.
	if m.Load == 1 && e.Loss < smallest {
		return nil, fmt.Errorf("%w: at load 1 and capacity %d the loss is below %v", ErrNoConvergence, m.Capacity, smallest)
	}
	queues := queueEquilibrium(e.Tail, 0)
	queues.Loss = e.Loss
	return queues, nil
}

func (m Buffer) cluster() cluster { return equalServers(m.Choices, m.Load, 1, m.Capacity) }

func (m Buffer) equations(replace bool) equations { return m.cluster().equations(replace) }
