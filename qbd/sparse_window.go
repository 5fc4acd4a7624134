package qbd

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// rarePhase is the probability below which a phase is left out at first.
	rarePhase = 1e-20
	// leakGoal is the estimated relative error allowed for leaving out phases.
	leakGoal = 1e-12
)

// onLikelyPhases goes on with a window of the states that t shows to be likely. It
// doubles their number until the flow to the others is negligible.
func (t *truncation) onLikelyPhases() (*Result, error) {
	m0, m := t.jumps.sizes()
	mass := append(slices.Clone(t.Levels[0]), make([]float64, m)...)
	for _, p := range t.Levels[1:] {
		floats.Add(mass[m0:], p)
	}
	g, top := mergedGraph(t.jumps), t.top
	likely := slices.DeleteFunc(upTo(m0+m), func(v int) bool { return mass[v] < rarePhase && v != t.home })
	for ; 2*len(likely) <= m0+m && t.ctx.Err() == nil; likely = g.reach(likely, 2*len(likely)) {
		// Without the other states, some may be transient, and the rest unstable.
		window := subsetOf(likely, m0)
		closed := mergedClasses(restrict(t.jumps, window))
		if len(closed) > 1 || closed[0][0] >= len(window.boundary) {
			continue
		}
		window = subsetOf(closed[0], len(window.boundary)).within(window)
		w := t.newTruncation(restrict(t.jumps, window))
		w.home, _ = slices.BinarySearch(window.boundary[:len(window.boundary)-1], t.home)
		leaks := func(res *Result) bool { return !(t.leak(window, res) <= leakGoal) }
		var res *Result
		err := w.solve(top, patientOperations)
		if err == nil {
			res, err = w.raise(patientOperations, leaks)
		}
		if err == nil && !leaks(res) {
			res.embed(window, t.jumps)
			return res, nil
		}
		if err != nil && !errors.As(err, new(*UnstableError)) && !errors.As(err, new(*ReducibleError)) {
			break
		}
	}
	return t.raise(patientOperations, nil)
}

// leak estimates the relative error from leaving out the states beyond the window. It
// is the rate of the moves to them, times the time for which the chain would remember
// one: that of a trap, or of the longest busy period.
func (t *truncation) leak(window subset, res *Result) float64 {
	m0, m := t.jumps.sizes()
	states := [2][]int{window.boundary, window.phases}
	mass := [2][]float64{spread(res.Boundary, window.boundary, m0), spread(res.PhaseSum, window.phases, m)}
	flow := 0.0
	for k, b := range t.jumps.blocks() {
		from, to := [6]int{0, 0, 1, 1, 1, 1}[k], [6]int{0, 1, 0, 1, 1, 1}[k]
		for _, i := range states[from] {
			(*b).DoRowNonZero(i, func(_, j int, rate float64) {
				if _, inside := slices.BinarySearch(states[to], j); !inside {
					flow += mass[from][i] * rate
				}
			})
		}
	}
	return flow * (t.trapTime() + 1/((t.whole.Down-t.whole.Up)*(1-t.whole.DecayRate)))
}
