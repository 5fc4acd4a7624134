package fluid

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

// Snapshot is one moment of a trajectory.
type Snapshot struct {
	Time float64
	// Tail[k] is the fraction of servers with at least k jobs, to about 1e-9.
	// It leaves out entries below 1e-12.
	Tail []float64
	// Jobs is the mean number of jobs for each server.
	Jobs float64
	// Distance is Σ |Tail[k] − s_k| for the fixed point s.
	Distance float64
}

// Trajectory follows m from the tail start at time 0, and returns its state at
// each of the times, which must not fall. A nil start is the empty system, or
// for Closed the most even one. Otherwise start[0] is 1, and no later entry is
// above the one before.
func Trajectory(ctx context.Context, m Model, start, times []float64) ([]Snapshot, error) {
	limit, err := m.FixedPoint()
	if err != nil {
		return nil, err
	}
	if err := checkTimes(times); err != nil {
		return nil, err
	}
	eq := m.equations(true)
	if eq.drift == nil {
		return nil, &InputError{"Time", "given", "left out for this model, of which only the steady state is known"}
	}
	if start, err = eq.checkStart(start); err != nil {
		return nil, err
	}
	return eq.follow(ctx, start, times, limit)
}

func (eq equations) follow(ctx context.Context, start, times []float64, limit *Equilibrium) ([]Snapshot, error) {
	ode := eq.integrator(start, 1e-16)
	path := make([]Snapshot, len(times))
	for i, t := range times {
		if err := advance(ctx, ode, t); err != nil {
			return nil, err
		}
		path[i] = snapshot(t, eq.tailOf(ode.X), limit)
	}
	return path, nil
}

func snapshot(t float64, tail []float64, limit *Equilibrium) Snapshot {
	s := Snapshot{Time: t, Tail: slices.Clone(trim(tail, 1e-12)), Jobs: floats.SumCompensated(tail[1:])}
	for k := 1; k < max(len(tail), len(limit.Tail)); k++ {
		s.Distance += math.Abs(atLeast(tail[1:], k) - atLeast(limit.Tail[1:], k))
	}
	if len(limit.Tail) > maxLevels {
		s.Distance += max(limit.Jobs-floats.SumCompensated(limit.Tail[1:]), 0)
	}
	return s
}

func checkTimes(times []float64) error {
	last := 0.0
	for _, t := range times {
		if err := checkReal("Time", t, t >= last, fmt.Sprint("finite and at least ", last)); err != nil {
			return err
		}
		last = t
	}
	return nil
}

// checkStart returns the tail to start from.
func (eq equations) checkStart(start []float64) ([]float64, error) {
	if len(start) == 0 {
		if eq.initial != nil {
			return eq.initial, nil
		}
		return []float64{1}, nil
	}
	if start[0] != 1 {
		return nil, &InputError{"Start", fmt.Sprint("a tail that begins with ", start[0]), "one that begins with 1"}
	}
	for k := 1; k < len(start); k++ {
		if !(start[k] >= 0 && start[k] <= start[k-1]) {
			return nil, &InputError{"Start", fmt.Sprint(start[k], " at level ", k), fmt.Sprint("from 0 to ", start[k-1], " there")}
		}
	}
	start = trim(start, smallest)
	if most := eq.capacity; most > 0 && len(start)-1 > most {
		return nil, &InputError{"Start", fmt.Sprint("up to ", len(start)-1, " jobs"), fmt.Sprint("within the capacity of ", most)}
	}
	if eq.admit != nil {
		return start, eq.admit(start)
	}
	return start, nil
}

// integrator starts from a tail, and adds levels whenever the last one exceeds
// floor, so that the truncation follows the solution.
func (eq equations) integrator(start []float64, floor float64) *numeric.ODE {
	width := max(eq.width, 1)
	x := start[1:]
	if eq.embed != nil {
		x = eq.embed(start)
	}
	grown := func(length int) int {
		levels := (length-eq.head)/width*9/8 + 2
		if eq.capacity > 0 {
			levels = min(levels, eq.capacity)
		}
		return eq.head + levels*width
	}
	return &numeric.ODE{
		Drift:     eq.drift,
		X:         resized(x, grown(len(x))),
		Relative:  1e-10,
		Absolute:  func(int) float64 { return 1e-13 },
		Fractions: true,
		Grow: func(x []float64) int {
			if floats.Max(x[len(x)-width:]) <= floor {
				return 0
			}
			return grown(len(x)) - len(x)
		},
	}
}

// tailOf returns the tail of a state, without the rises that rounding may cause.
func (eq equations) tailOf(x []float64) []float64 {
	tail := append([]float64{1}, x...)
	if eq.tail != nil {
		tail = eq.tail(x)
	}
	for k := 1; k < len(tail); k++ {
		tail[k] = min(tail[k], tail[k-1])
	}
	return tail
}

func advance(ctx context.Context, ode *numeric.ODE, t float64) error {
	err := ode.Advance(ctx, t)
	if errors.Is(err, numeric.ErrWork) {
		return fmt.Errorf("%w before time %v: %v", ErrNoConvergence, t, err)
	}
	return err
}
