package qbd

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/ordered"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/relax"
)

const (
	firstLevels, maxStoredLevels = 12, 1 << 14
	// From patientLevels on, twice the levels must halve the bracket on the mean.
	patientLevels = 96
	// An iteration aims at a step of stepGoal, and fails if it stalls above stepLimit.
	stepGoal, stepLimit = 1e-13, 1e-10
	// polishGoal is the step relative to each level's own probability.
	polishGoal = 1e-9
	// tailTolerance is the error allowed for closing the tail, as a probability.
	tailTolerance = 1e-11
	// proofTolerance is how near, relative to 1 plus itself, the mean level must
	// be proven to lie to the truth.
	proofTolerance = 1e-6
	// negligible is the probability below which the solver's floor shows.
	negligible = 1e-120
)

// iterative solves one chain with package relax.
type iterative struct {
	ctx      context.Context
	jumps    Chain
	settings Settings
	unit     float64
	occurs   occurrence
	res      Result
}

func sparseFailure(format string, args ...any) error {
	return &ConvergenceError{Sparse, fmt.Sprintf(format, args...)}
}

func solveIteratively(ctx context.Context, jumps Chain, s Settings) (*Result, error) {
	it := &iterative{ctx: ctx, jumps: jumps, settings: s, unit: rateUnit(jumps), occurs: occurringStates(jumps), res: Result{Method: Sparse}}
	err := it.solve()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return &it.res, err
}

func (it *iterative) solve() error {
	chain := wholeLattice(it.jumps, it.unit, it.occurs)
	if err := it.fits(chain, firstLevels); err != nil {
		return err
	}
	position := make([]float64, chain.Phases())
	if err := it.testDrift(position); err != nil {
		return err
	}
	setHeights(chain, position)

	var seed *relax.Seed
	gap := math.Inf(1)
	for levels := firstLevels; ; levels *= 2 {
		s := newRelaxation(chain, levels, seed)
		enough, err := it.weigh(s, chain)
		if err != nil {
			return err
		}
		if enough {
			before := gap
			if gap, err = it.verify(s, chain); err != nil || gap <= proofTolerance {
				return err
			}
			// More levels narrow the bracket only if the tail is what widens it.
			if levels >= patientLevels && !(gap < before/2) || math.IsInf(gap, 0) {
				return sparseFailure("the mean level, %.8g, can be confirmed only to %.1e", it.res.MeanLevel, gap*(1+it.res.MeanLevel))
			}
		}
		if 2*levels > maxStoredLevels || it.fits(chain, 2*levels) != nil {
			return sparseFailure("the tail is not yet geometric at level %d, and no more levels fit", levels)
		}
		seed = s.Seed()
	}
}

// weigh solves for the stored levels, and reports whether there are enough of
// them. It does not spend full precision on too few.
func (it *iterative) weigh(s *relax.Solver, chain *lattice.Chain) (enough bool, err error) {
	const rough = 1e-7
	defer func() { it.res.Iterations += s.Iterations() }()
	weights, _ := s.Weigh(it.ctx, rough)
	if it.store(weights, s.Levels()); s.Levels() == firstLevels {
		if err := it.findDecayRate(chain); err != nil {
			return false, err
		}
	}
	if it.tailError() > 10*rough {
		return false, nil
	}
	if _, step := s.Weigh(it.ctx, stepGoal); !(step <= stepLimit) {
		return false, sparseFailure("the iteration stalls")
	}
	s.Polish(it.ctx, polishGoal, negligible)
	it.store(weights, s.Levels())
	return it.tailError() <= tailTolerance, nil
}

// newRelaxation returns a solver that gives up after some thousand iterations.
func newRelaxation(c *lattice.Chain, levels int, seed *relax.Seed) *relax.Solver {
	s := relax.New(c, levels, seed)
	s.Limit = 1e8 + 2e4*float64(len(c.Moves)+8*c.Phases())*float64(levels+4)
	return s
}

// fits checks the memory, and the solver's 32-bit offsets.
func (it *iterative) fits(c *lattice.Chain, levels int) error {
	states, rates := float64(c.Phases()*levels), float64(len(c.Rules)*levels)
	need := 160*float64(len(c.Moves)) + 200*states + 40*rates
	if need > float64(it.settings.MaxMemory) {
		return &SizeError{Sparse, need, it.settings.MaxMemory}
	}
	if max(2*states, rates, float64(len(c.Moves))) > math.MaxInt32/2 {
		return sparseFailure("the chain is too large to index")
	}
	return nil
}

// testDrift is testDrift by iteration. It also sets each phase's position.
func (it *iterative) testDrift(position []float64) error {
	for k, class := range phaseClasses(it.jumps) {
		part, _ := partLattice(it.jumps, it.unit, class)
		// The Poisson equation of the drift gives the slow coordinate, with which
		// the rest converges quickly.
		s := newRelaxation(part, 0, nil)
		s.Drift(it.ctx, 0, 1e-4*levelRate(part))
		setHeights(part, s.Position())
		low := slices.Min(s.Position())
		for i, p := range class {
			position[p] = s.Position()[i] - low
		}

		s = newRelaxation(part, 0, nil)
		up, down, step := s.PhaseFlux(it.ctx, stepGoal)
		// A small step may hide a slow mode, so the enclosure has to agree.
		width := 1e-9 * max(up, down)
		lo, hi := s.Drift(it.ctx, 0, width)
		agrees := step <= stepLimit && hi-lo <= 100*width && lo-width <= up-down && up-down <= hi+width
		if agrees && lo <= 0 && hi >= 0 {
			lo, hi = s.Drift(it.ctx, 0.5, 0)
		}
		switch {
		case !agrees:
			return sparseFailure("the iteration for the drift stalls")
		case lo > 0:
			return &UnstableError{up * it.unit, down * it.unit, class[0]}
		case hi >= 0:
			return sparseFailure("the drift is within %.1e of 0, too near to tell whether the chain is stable", max(hi, -lo)*it.unit)
		case k == 0 || up/down > it.res.Up/it.res.Down:
			it.res.Up, it.res.Down = up*it.unit, down*it.unit
		}
	}
	return nil
}

// levelRate is the mean over the phases of the rate at which the level changes.
func levelRate(c *lattice.Chain) float64 {
	sum := 0.0
	for _, m := range c.Moves {
		if rule := c.Rules[m.Rule]; rule.Shift != 0 {
			sum += rule.High()
		}
	}
	return sum / float64(c.Phases())
}

// store copies the solver's weights into the result.
func (it *iterative) store(weights []float64, levels int) {
	level := func(l int, occurs []bool) []float64 {
		p := make([]float64, len(occurs))
		for i := range p {
			if w := weights[i*levels+l]; occurs[i] && w > negligible {
				p[i] = w
			}
		}
		return p
	}
	it.res.Boundary, it.res.levels = level(0, it.occurs.boundary), nil
	for l := 1; l < levels; l++ {
		p := level(l, it.occurs.phases)
		if l > 1 && ordered.Sum(p) == 0 {
			break
		}
		it.res.levels = append(it.res.levels, p)
	}
}

// findDecayRate takes the largest over the sets of phases that lead to each
// other, since R is block triangular in them.
func (it *iterative) findDecayRate(chain *lattice.Chain) error {
	top := it.res.levels[len(it.res.levels)-1]
	components, _ := phaseGraph(it.jumps).components()
	high := highPhases(chain, firstLevels, floats.MaxIdx(it.res.Boundary))
	for _, phases := range components {
		if !slices.ContainsFunc(phases, func(p int) bool { return high[p] }) {
			continue
		}
		guess := make([]float64, len(phases))
		for i, p := range phases {
			guess[i] = top[p]
		}
		eta, ok := iterateDecayRate(it.ctx, it.jumps, it.unit, phases, guess)
		if !ok || !(eta < 1) {
			return sparseFailure("the iteration for the decay rate stalls")
		}
		it.res.DecayRate = max(it.res.DecayRate, eta)
		it.res.tailRatio = it.res.DecayRate
	}
	return nil
}

func iterateDecayRate(ctx context.Context, jumps Chain, unit float64, phases []int, guess []float64) (eta float64, ok bool) {
	part, exit := partLattice(jumps, unit, phases)
	return relax.DecayRate(ctx, part, exit, guess)
}

// tailError estimates the probability that a geometric tail puts in the wrong place.
func (it *iterative) tailError() float64 {
	levels, eta := it.res.levels, it.res.DecayRate
	last := levels[len(levels)-1]
	if len(levels) < firstLevels-1 { // the levels above are empty
		return ordered.Sum(last) * eta / (1 - eta)
	}
	return floats.Distance(last, floats.ScaleTo(make([]float64, len(last)), eta, levels[len(levels)-2]), 1) / (1 - eta)
}

// verify proves that the chain has one closed class, and brackets the mean
// level. It returns how far the result may be from the truth, relative to 1 plus
// itself. A small step alone proves nothing: where some rates are far below the
// others, the iteration may creep.
func (it *iterative) verify(s *relax.Solver, chain *lattice.Chain) (gap float64, err error) {
	res := &it.res
	if home := floats.MaxIdx(res.Boundary); !leadsHome(chain, 4*s.Levels(), home) {
		return 0, sparseFailure("the chain seems to be reducible: not every state of level 0 reaches its row %d", home+1)
	}
	if err := res.normalise(); err != nil {
		return 0, err
	}
	level := lattice.Cost{Slope: 1, Fill: func(_ int, row []float64) {
		for l := range row {
			row[l] = float64(l)
		}
	}}
	scale := 1 + res.MeanLevel
	checked := certificate.Cost{Fill: level.Fill, Slope: func(int, outward.Side) float64 { return 1 }}
	for _, side := range []outward.Side{outward.Upper, outward.Lower} {
		bound := side.Nothing()
		if h := s.Solve(it.ctx, level, side, scale*proofTolerance/4).Function; h != nil {
			bound = certificate.Bound(&chain.Chain, checked, h, side)
		}
		if gap = max(gap, math.Abs(bound-res.MeanLevel)/scale); !(gap <= proofTolerance) {
			break
		}
	}
	return gap, nil
}
