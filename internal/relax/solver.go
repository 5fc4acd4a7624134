package relax

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
)

// weightTolerance is how well the stationary distribution must be known to
// serve as the weights of the coarse chain.
const weightTolerance = 3e-3

// Solver holds the tables for one chain. It serves one goroutine at a time.
type Solver struct {
	// Limit is the value of Work at which iterations stop.
	Limit float64
	// OneCore is for a caller that keeps the other core busy itself. A sweep in two
	// halves needs more iterations than a whole one.
	OneCore bool

	chain  *lattice.Chain
	levels int
	work   float64
	seed   *Seed

	main, phase       *grid
	mixer, phaseMixer *anderson
	source            []float64
	step              float64 // the last change of the weights

	position    []float64 // see tail
	first, last solution  // for the next solver and the next cost to start from
}

// solution is a solved Poisson equation, with the shape of its cost.
type solution struct {
	h           *certificate.Function
	mean, slope float64
	linear      int
}

// suits reports whether the solution is a good start for the cost f.
func (s solution) suits(f lattice.Cost) bool {
	return s.h != nil && math.Abs(s.slope/f.Slope-1) < 0.3 && 5*max(s.linear-f.Linear, f.Linear-s.linear) < f.Linear
}

// New returns a solver that stores at least the given number of levels. The
// seed, which may be nil, is where its iterations start.
func New(c *lattice.Chain, levels int, seed *Seed) *Solver {
	s := &Solver{Limit: math.Inf(1), chain: c, levels: (max(levels, c.FirstHigh()+1) + 3) / 4 * 4, seed: seed, step: math.Inf(1)}
	s.seedPosition()
	if seed != nil && seed.Trace == nil {
		s.first, s.last = seed.first, seed.first
	}
	return s
}

// Levels returns the number of stored levels.
func (s *Solver) Levels() int { return s.levels }

// Work returns the operations so far, in a unit that is roughly a multiply-add
// of the inner loop.
func (s *Solver) Work() float64 { return s.work }

func (s *Solver) stopper(ctx context.Context) func() bool {
	return func() bool { return ctx.Err() != nil || s.work >= s.Limit }
}

// Weigh solves for the stationary distribution on the stored levels, until an
// iteration moves it by less than tolerance in the 1-norm. It returns the
// distribution as [phase][level], with sum 1, and the size of the last step.
func (s *Solver) Weigh(ctx context.Context, tolerance float64) (weights []float64, step float64) {
	if s.main == nil {
		if s.seed == nil || s.seed.weights == nil {
			s.weighPhases(ctx) // a cheap start, and far better than equal weights
		}
		s.main = s.newGrid(s.levels)
		s.mixer, s.source = newAnderson(s.main), make([]float64, len(s.main.weights.rows))
		s.seedWeights()
	}
	if s.step > tolerance {
		s.step = s.main.stationary(s.mixer, s.source, tolerance, s.stopper(ctx))
	}
	return s.main.weights.rows, s.step
}

// Decay returns the ratio of one level's probability to that of the level
// below, at the top of the grid. Call Weigh first.
func (s *Solver) Decay() float64 { return s.main.flux(s.main.up) / s.main.flux(s.main.down) }
