package schedule

import (
	"context"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof"
)

const (
	// horizon is the most work that a forecast is trusted for.
	horizon = 100 * DefaultWork
	// quickWork takes a few milliseconds. That much is always spent, since a
	// bracket on the delay can be narrow while that on a short wait is not.
	quickWork = 1e7
	// gain is the share of the gap that must be forecast to go, for a step to be made.
	gain = 0.03
	// gloom is how many times too wide an early forecast can be.
	gloom = 2
	// lag is how many times wider than the tolerance the other figures may be,
	// before the mean is narrowed further for their sake.
	lag = 5
	// passGrowth is how much the work grows between two passes over the other
	// figures. The early ones serve a caller who stops, and show the last where to look.
	passGrowth = 8
)

// Schedule is one run of the rule.
type Schedule struct {
	Ledger  *proof.Ledger
	Methods []Method
	// Tolerance is the gap to reach, and Memory is in bytes.
	Tolerance, Memory float64
	// Budget is the work for the mean. If it is +Inf, more than the default is spent
	// only while some method forecasts coming near the tolerance.
	Budget float64
	Wants
	// Report, if not nil, is called whenever the ledger may have changed.
	Report func()

	// Used is the work spent on the mean so far.
	Used float64
	// Hopeless says that an unlimited budget has been cut to the default.
	Hopeless bool

	leader   int     // the last method to lower the mean's upper end, or to halve the gap
	passed   float64 // Used at the last pass
	finished bool    // the last pass had a whole budget, and no step followed
	figured  float64 // the work of all passes
	probes   []probe
	held     []float64 // the work of each method since it last released its tables
}

// Obstacle is what keeps a bracket from being narrower.
type Obstacle int

// The obstacles.
const (
	TooLittleWork Obstacle = iota
	TooLittleMemory
	NoMethod
)

func (s *Schedule) gap() float64 { return Gap(s.Ledger) }

// Narrow makes steps until the rule or ctx ends them.
func (s *Schedule) Narrow(ctx context.Context) {
	for aim := s.Tolerance; ctx.Err() == nil; {
		left := s.left()
		if s.gap() <= aim {
			if s.Used < quickWork {
				if s.step(ctx, min(aim, 1e-9), min(left, 2*quickWork-s.Used)) {
					continue
				}
			}
			if aim = s.deeper(ctx); aim == 0 {
				return
			}
			left = min(left, DefaultWork-s.Used)
		}
		if !s.step(ctx, aim, left) {
			return
		}
		if s.Used > passGrowth*s.passed && s.Used < s.share()/passGrowth && s.gap() < 0.3 && s.gap() > aim {
			s.pass(ctx, min(max(s.Used, 10*quickWork), s.share()/passGrowth))
		}
	}
}

// deeper returns an aim below the present gap if the other figures need one, or 0.
func (s *Schedule) deeper(ctx context.Context) float64 {
	if s.Used >= DefaultWork/2 || s.gap() < s.Tolerance/1e4 {
		return 0
	}
	s.Finish(ctx)
	// A figure that is hardly bounded at all needs more than the mean can give it.
	widest := s.widest()
	if behind := widest / (lag * s.Tolerance); behind > 1 && s.figured < s.share()/3 && (widest < 1 || s.Used < s.share()/50) {
		return s.gap() / min(max(behind, 2), 10)
	}
	return 0
}

// Finish narrows the other figures with a whole budget, unless they have had it.
func (s *Schedule) Finish(ctx context.Context) {
	if !s.finished {
		s.finished = true
		s.pass(ctx, max(s.share(), min(s.Used, s.Budget)))
	}
}

// share is the default budget, or the caller's if that is less.
func (s *Schedule) share() float64 { return min(s.Budget, DefaultWork) }

func (s *Schedule) left() float64 {
	if !math.IsInf(s.Budget, 1) {
		return s.Budget - s.Used
	}
	if s.Hopeless = s.gap() > s.Tolerance && s.forecast(horizon, s.Memory) > gloom*s.Tolerance; s.Hopeless {
		return DefaultWork - s.Used
	}
	return horizon
}

// forecast returns the narrowest gap that is in sight.
func (s *Schedule) forecast(work, memory float64) float64 {
	gap := s.gap()
	for _, m := range s.Methods {
		gap = min(gap, m.Forecast(work, memory))
	}
	return gap
}

// step lets the most promising method work, and reports whether there was one.
func (s *Schedule) step(ctx context.Context, aim, left float64) bool {
	before, best := s.gap(), -1
	for work := min(left, DefaultWork) / 16; best < 0 && left > 0 && before > aim; work *= 2 {
		// Short of all the work, only reaching the aim counts.
		least := aim
		if work >= left {
			least = before * (1 - gain)
		}
		for i, m := range s.Methods {
			if gap := m.Forecast(min(work, left), s.Memory); gap < least {
				best, least = i, gap
			}
		}
		if work >= left {
			break
		}
	}
	if best < 0 {
		return false
	}
	upper, loss := s.Ledger.Delay().Upper, s.Ledger.Loss().Upper
	used := s.employ(best, left, func() float64 { return s.Methods[best].Step(ctx, aim, left) })
	if s.Used += used; !(used > 0) && !(s.gap() < before) { // or its forecast would win for ever
		s.Methods[best] = Spent{s.Methods[best]}
	}
	if s.finished = false; s.Ledger.Delay().Upper < upper || s.Ledger.Loss().Upper < loss || s.gap() < before/2 {
		s.leader = best
	}
	s.report()
	return true
}

func (s *Schedule) report() {
	if s.Report != nil {
		s.Report()
	}
}

// Obstacle says what would narrow the bracket by much, if anything would.
func (s *Schedule) Obstacle() Obstacle {
	switch enough := max(s.Tolerance, s.gap()/2); {
	case !math.IsInf(s.Budget, 1) && s.forecast(horizon, s.Memory) < enough:
		return TooLittleWork
	case s.forecast(horizon, 100*s.Memory) < enough && s.forecast(horizon, 100*s.Memory) < s.forecast(horizon, s.Memory):
		return TooLittleMemory
	}
	return NoMethod
}
