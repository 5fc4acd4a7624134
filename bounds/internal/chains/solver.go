package chains

import (
	"context"
	"math"
	"runtime"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/relax"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// Limits that keep the sparse solver's indices within 32 bits, whatever the memory.
const (
	MaxStates = 1 << 24
	maxLevels = 1 << 16
	maxValues = 1 << 29 // states times levels
)

// The work, for each move, of building a chain, of ranking the shapes outside
// its set, and of adding them.
const buildWork, surveyWork, growWork = 400, 300, 900

// solver is one chain with the tables that solve it. It serves one goroutine at a time.
type solver struct {
	side    outward.Side
	memory  float64
	checker *proof.Chain
	chain   *chain.Chain
	moves   *lattice.Chain
	tables  *relax.Solver
	seed    *relax.Seed
	levels  int     // how many to store for the mean
	decay   float64 // of the level's probability, as last solved
	retired float64 // the work apart from that of the present tables
	last    relax.Trial
}

// build makes the chain on a set.
func (s *solver) build(l *proof.Ledger, set *chain.Set, redirect chain.Redirect, horizon int) (err error) {
	if s.checker, s.chain, err = l.NewChain(set, redirect, horizon); err != nil {
		return err
	}
	pool := l.Pool()
	s.side, s.moves = redirect.Side(), shapes.Lattice(&pool, s.chain)
	s.retired += buildWork * float64(len(s.moves.Moves))
	return nil
}

// TableBytes is the memory that one chain and its solver need.
func TableBytes(phases, moves float64, levels int) float64 {
	return 72*moves + phases*(300+128*float64(levels))
}

// bytes is the memory with that many levels. Each distinct rate has a row of its
// own in four tables.
func (s *solver) bytes(levels int) float64 {
	levels = max(levels, s.moves.FirstHigh()+1)
	if levels > maxLevels || float64(max(s.moves.Phases(), len(s.moves.Rules)))*float64(levels) > maxValues {
		return math.Inf(1)
	}
	return TableBytes(float64(s.moves.Phases()), float64(len(s.moves.Moves)), levels) + float64(len(s.moves.Rules)*(48*levels+100))
}

func (s *solver) work() float64 {
	if s.tables == nil {
		return s.retired
	}
	return s.retired + s.tables.Work()
}

// retire keeps only what later tables can start from.
func (s *solver) retire() {
	if s.tables != nil {
		s.retired, s.seed, s.tables = s.work(), s.tables.Seed(), nil
		if s.last.Function = nil; s.bytes(s.levels) > 100e6 {
			runtime.GC() // or the old tables would still count when the new ones are made
		}
	}
}

// open returns tables with at least that many levels, which may do that much more work.
func (s *solver) open(levels int, work float64) *relax.Solver {
	if s.tables == nil || s.tables.Levels() < levels {
		s.retire()
		s.tables, s.seed = relax.New(s.moves, levels, s.seed), nil
		s.tables.OneCore = true
	}
	s.tables.Limit = s.tables.Work() + work
	return s.tables
}

// levelsFor returns how many levels a cost needs that is linear from the given
// level on: a few more than that, or else enough to leave far less than the given
// probability above them.
func (s *solver) levelsFor(linear int, probability float64) int {
	first := s.moves.FirstHigh() - 1
	levels := float64(linear + s.levels - first)
	if s.decay < 1 {
		levels = min(levels, float64(first)+math.Log(probability*(1-s.decay)/3000)/math.Log(s.decay))
	}
	return int(max(levels, float64(first+3)))
}

// witness searches for trial functions whose bound is within tolerance of the
// chain's own mean. It stores more levels as long as that helps, and as far as
// memory and work allow. If a cost does not fit at all, it offers nothing.
func (s *solver) witness(ctx context.Context, name string, tolerance, work float64) *proof.Witness {
	return s.checker.Witness(name, func(f certificate.Cost, linear int, offer func(*certificate.Function) float64) {
		levels, end, steepest := s.levels, s.work()+work, f.Slope(0, outward.Upper)
		plain := linear <= s.moves.FirstHigh() || s.moves.Finite()
		if !plain {
			if levels = s.levelsFor(linear, tolerance/steepest); s.tables != nil && s.tables.Levels() >= levels-levels/8 {
				levels = s.tables.Levels() // near enough to keep the tables
			}
			if s.bytes(levels) > s.memory || 50*float64(len(s.moves.Moves))*float64(levels) > work {
				return
			}
		}
		for before := math.Inf(1); ; {
			start := s.work()
			tables := s.open(levels, end-start)
			if s.last = tables.Solve(ctx, s.straightened(f, linear, tolerance), s.side, tolerance); s.last.Function != nil {
				offer(s.last.Function)
			}
			s.decay, levels = tables.Decay(), tables.Levels()
			more, left := levels+max(s.levels-s.moves.FirstHigh()+1, levels-linear)/2+2, s.last.Truncation
			if !(left > tolerance+1e-11*s.last.Estimate) || left > before*0.9 && levels > 64 ||
				s.bytes(more+3) > s.memory || s.work()+2*(s.work()-start) > end || ctx.Err() != nil {
				return
			}
			if before, levels = left, more; plain {
				s.levels = (more + 3) / 4 * 4
			}
		}
	})
}

// straightened returns a cost that is f on the stored levels, and linear and on the
// safe side of f above them. The solver needs a slope that is not nearly 0.
func (s *solver) straightened(f certificate.Cost, linear int, tolerance float64) lattice.Cost {
	levels := s.tables.Levels()
	slope, least := f.Slope(levels, s.side), tolerance*max(1e-3, 1-s.decay)/20
	if !(least > 0) {
		least = tolerance / 20
	}
	if math.Abs(slope) < least {
		slope = s.side.Sign() * least
	}
	return lattice.Cost{Fill: f.Fill, Linear: min(linear, levels), Slope: slope, Error: f.Error}
}
