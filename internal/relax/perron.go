package relax

import (
	"context"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
)

// PhaseFlux returns the mean rates at which the level rises and falls on the
// high levels, and the size of the last step towards the phases' distribution.
// The phase process must be irreducible.
func (s *Solver) PhaseFlux(ctx context.Context, tolerance float64) (up, down, step float64) {
	g := s.newGrid(0)
	weights := g.weights.rows
	for p := range weights {
		weights[p] = 1
	}
	if len(weights) > 1 {
		step = g.stationary(newAnderson(g), make([]float64, len(weights)), tolerance, s.stopper(ctx))
	}
	for p, w := range weights {
		for _, m := range s.chain.From(p) {
			if rule := s.chain.Rules[m.Rule]; rule.Shift > 0 {
				up += w * rule.High()
			} else if rule.Shift < 0 {
				down += w * rule.High()
			}
		}
	}
	return up, down, step
}

// Position returns how many levels each phase is worth, as far as Drift has
// solved for it: level + position changes at the same mean rate in every phase.
func (s *Solver) Position() []float64 { return s.position }

// perron is the problem u·(A0 + η·A1 + η²·A2) = 0 on the high levels.
type perron struct {
	locals, crossings inflows
	// By phase: the total rate, and the rates up, down and out of the chain.
	leave, up, down, exit []float64
	last, source          []float64 // scratch
}

// tiny is the least entry of u, and the least η.
const tiny = 1e-300

// inflows holds moves by the phase that they enter.
type inflows struct {
	start []int
	moves []inflow
}

func (in inflows) into(p int) []inflow { return in.moves[in.start[p]:in.start[p+1]] }

type inflow struct {
	from, shift int32
	rate        float64
}

// DecayRate returns the spectral radius η of R for a chain whose phases all lead
// to each other, and which may also be left from phase p at the rate exit[p].
// guess, which may hold zeros, is near the phases' distribution on a high level.
// ok is false if the iteration did not settle.
func DecayRate(ctx context.Context, c *lattice.Chain, exit, guess []float64) (eta float64, ok bool) {
	const (
		tolerance, enough = 2e-14, 1e-10
		maxIterations     = 5000
	)
	e, n := newPerron(c, exit), c.Phases()
	if slices.Max(e.up) == 0 {
		return 0, true
	}
	// At light loads the entries are hundreds of orders of magnitude apart and the
	// small ones set η, so the acceleration works on their logarithms.
	u, logs := make([]float64, n), make([]float64, n)
	for p := range logs {
		logs[p] = math.Log(max(guess[p], floor))
	}
	var work, unused float64
	mixer := newAnderson(&grid{phases: n, lanes: 1, middle: n, work: &work})
	mixer.restart(logs)
	var watch progress
	best, bestEta := math.Inf(1), 0.0
	for i := 0; i < maxIterations && ctx.Err() == nil; i++ {
		top := slices.Max(logs)
		for p, v := range logs {
			u[p] = max(math.Exp(v-top), tiny)
		}
		before, old := e.ratio(u), slices.Clone(u)
		for range sweeps {
			e.improve(u)
		}
		eta = e.ratio(u)
		step := math.Abs(eta/before-1) + e.change(old, u)
		if step < best {
			best, bestEta = step, eta
		}
		if eta < 1e-250 && before < 1e-250 {
			return 0, true
		}
		if step <= tolerance || math.IsNaN(step) || best <= enough && watch.stalled(step) {
			break
		}
		for p, v := range u {
			logs[p] = math.Log(v)
		}
		if step > 0.1 {
			mixer.restart(logs) // too far out for a linear model
		} else {
			mixer.mix(logs, &unused, false)
		}
	}
	return bestEta, best <= enough
}

func newPerron(c *lattice.Chain, exit []float64) *perron {
	n := c.Phases()
	e := &perron{
		locals: newInflows(c, false), crossings: newInflows(c, true), leave: slices.Clone(exit), exit: exit,
		up: make([]float64, n), down: make([]float64, n), last: make([]float64, n), source: make([]float64, n),
	}
	for p := range n {
		for _, m := range c.From(p) {
			rule := c.Rules[m.Rule]
			if e.leave[p] += rule.High(); rule.Shift > 0 {
				e.up[p] += rule.High()
			} else if rule.Shift < 0 {
				e.down[p] += rule.High()
			}
		}
	}
	return e
}

// newInflows lists the moves that change the level, or else those that do not.
func newInflows(c *lattice.Chain, crossing bool) inflows {
	in := inflows{start: make([]int, c.Phases()+2)}
	wanted := func(m lattice.Move) bool { return (c.Rules[m.Rule].Shift != 0) == crossing }
	for _, m := range c.Moves {
		if wanted(m) {
			in.start[m.To+2]++
		}
	}
	for i := 1; i < len(in.start); i++ {
		in.start[i] += in.start[i-1]
	}
	in.moves = make([]inflow, in.start[len(in.start)-1])
	for p := range c.Phases() {
		for _, m := range c.From(p) {
			if rule := c.Rules[m.Rule]; wanted(m) {
				in.moves[in.start[m.To+1]] = inflow{int32(p), int32(rule.Shift), rule.High()}
				in.start[m.To+1]++
			}
		}
	}
	return in
}

// ratio solves the sum of the equations, up − η·(up + down + exit) + η²·down = 0,
// for its smaller root.
func (e *perron) ratio(u []float64) float64 {
	var up, down, exit float64
	for p, w := range u {
		up, down, exit = up+w*e.up[p], down+w*e.down[p], exit+w*e.exit[p]
	}
	total := up + down + exit
	up, down, exit = up/total, down/total, exit/total
	return 2 * up / (1 + math.Sqrt((up-down)*(up-down)+exit*(2*(up+down)+exit)))
}

// improve makes one symmetric sweep, and scales u to a largest entry of 1. The
// flows from other levels stay fixed meanwhile: were they updated, the last
// entry to be swept would merely repeat the η that the sweep began with.
func (e *perron) improve(u []float64) {
	eta := max(e.ratio(u), tiny)
	copy(e.last, u)
	for p := range u {
		var byShift [3]float64
		for _, in := range e.crossings.into(p) {
			if u[in.from] > 2*tiny { // or 1/η would make the floor count
				byShift[in.shift+1] += u[in.from] * in.rate
			}
		}
		e.source[p] = eta*byShift[0] + byShift[2]/eta
	}
	solve := func(p int) {
		sum := e.source[p]
		for _, in := range e.locals.into(p) {
			sum += u[in.from] * in.rate
		}
		u[p] = sum / e.leave[p]
	}
	for p := range u {
		solve(p)
	}
	for p := range slices.Backward(u) {
		solve(p)
	}
	// A geometric mean damps the cycle that a nearly periodic R sets up.
	for p := range u {
		u[p] = math.Sqrt(u[p]) * math.Sqrt(e.last[p])
	}
	top := slices.Max(u)
	for p := range u {
		u[p] = max(u[p]/top, tiny)
	}
}

// change returns the largest relative change in the flows up, down and in all.
func (e *perron) change(old, u []float64) float64 {
	worst := 0.0
	for _, rates := range [][]float64{e.up, e.down, e.leave} {
		var moved, total float64
		for p, rate := range rates {
			moved, total = moved+rate*math.Abs(u[p]-old[p]), total+rate*u[p]
		}
		if total > 0 {
			worst = max(worst, moved/total)
		}
	}
	return worst
}
