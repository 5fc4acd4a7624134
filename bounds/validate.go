package bounds

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// Limits on the input, beside MaxServers.
const (
	maxLoad       = 1 - 0x1p-52 // the next float64 is still below 1
	maxOverload   = 1e6
	speedRange    = 1e6 // how far a speed may be from 1, either way
	maxChoices    = 1_000_000_000
	maxTailLength = 10_000
	maxPercentile = 1000 // how many, and how many deadlines
)

// Validate reports the first field that is out of range, as an *InputError. It does
// not test whether slow servers overflow; Solve does.
func (s System) Validate() error {
	if s.Servers < 1 || s.Servers > MaxServers {
		return &InputError{"Servers", fmt.Sprint(s.Servers), fmt.Sprintf("from 1 to %d", MaxServers)}
	}
	switch {
	case s.Buffer > 0 && !(s.Load > 0 && s.Load <= maxOverload):
		return &InputError{"Load", fmt.Sprint(s.Load), fmt.Sprintf("above 0 and at most %g", maxOverload)}
	case s.Buffer > 0:
	case !(s.Load > 0 && s.Load < 1):
		return &InputError{"Load", fmt.Sprint(s.Load), "above 0 and below 1"}
	case s.Load > maxLoad:
		return &InputError{"Load", fmt.Sprint(s.Load), fmt.Sprintf("at most %v, or rounding hides the spare capacity", maxLoad)}
	}
	if err := s.validateServers(); err != nil {
		return err
	}
	switch {
	case s.Routing != nil:
		return s.validateRouting()
	case s.Choices < 1:
		return &InputError{"Choices", fmt.Sprint(s.Choices), "at least 1"}
	case s.Choices > s.Servers && !s.Replace:
		return &InputError{"Choices", fmt.Sprint(s.Choices), fmt.Sprintf("from 1 to %d without replacement", s.Servers)}
	case s.Choices > maxChoices:
		return &InputError{"Choices", fmt.Sprint(s.Choices), fmt.Sprintf("from 1 to %d", maxChoices)}
	case !(s.RandomShare >= 0 && s.RandomShare <= 1):
		return &InputError{"RandomShare", fmt.Sprint(s.RandomShare), "from 0 to 1"}
	}
	return nil
}

func (s System) validateServers() error {
	workers, counted := max(1, s.Concurrency), 0
	switch {
	case s.Concurrency < 0 || s.Concurrency > maxConcurrency:
		return &InputError{"Concurrency", fmt.Sprint(s.Concurrency), fmt.Sprintf("from 1 to %d", maxConcurrency)}
	case s.Buffer != 0 && s.Buffer < workers || s.Buffer > maxBuffer:
		return &InputError{"Buffer", fmt.Sprint(s.Buffer), fmt.Sprintf("from %d, the concurrency, to %d", workers, maxBuffer)}
	case len(s.Speeds) > maxClasses:
		return &InputError{"Speeds", fmt.Sprintf("%d classes", len(s.Speeds)), fmt.Sprintf("at most %d classes", maxClasses)}
	case shapes.BoxSize(s.Service.Phases(), workers) > model.MaxStates:
		return &InputError{"Service", fmt.Sprintf("a law of %d phases for %d workers", s.Service.Phases(), workers),
			fmt.Sprintf("one whose phases the workers can share in at most %d ways", model.MaxStates)}
	}
	for _, c := range s.Speeds {
		if !(c.Speed >= 1/speedRange && c.Speed <= speedRange) {
			return &InputError{"Speeds", fmt.Sprintf("a class of speed %v", c.Speed), fmt.Sprintf("speeds from %g to %g", 1/speedRange, speedRange)}
		}
		if counted += c.Count; c.Count < 1 || c.Count > s.Servers {
			return &InputError{"Speeds", fmt.Sprintf("a class of %d servers", c.Count), fmt.Sprintf("classes of 1 to %d servers", s.Servers)}
		}
	}
	if len(s.Speeds) > 0 && counted != s.Servers {
		return &InputError{"Speeds", fmt.Sprintf("%d servers in all", counted), fmt.Sprintf("%d servers in all", s.Servers)}
	}
	return nil
}

func (s System) validateRouting() error {
	if s.Buffer > 0 || len(s.Speeds) > 1 || s.Service.Phases() > 1 {
		return &InputError{"Routing", "a table", "nil with a buffer, several speeds or service in phases"}
	}
	f, n := s.Routing, float64(s.Servers)
	if len(f) != s.Servers+1 {
		return &InputError{"Routing", fmt.Sprintf("%d entries long", len(f)), fmt.Sprintf("%d entries long, one more than there are servers", s.Servers+1)}
	}
	if f[0] != 0 || f[s.Servers] != 1 {
		return &InputError{"Routing", fmt.Sprintf("a table from %v to %v", f[0], f[s.Servers]), "a table from 0 to 1"}
	}
	for k := 1; k <= s.Servers; k++ {
		value := fmt.Sprintf("%v at entry %d", f[k], k)
		switch share := float64(k) / n; {
		case !(f[k] >= f[k-1]):
			return &InputError{"Routing", value, fmt.Sprintf("at least %v, the entry before", f[k-1])}
		case f[k] > share && !s.Arrivals.IsPoisson():
			return &InputError{"Routing", value, fmt.Sprintf("at most %v, as under random routing, unless arrivals are Poisson", share)}
		case f[k] > share && s.Load*f[k] > share*(1-1e-12):
			return &InputError{"Routing", value, fmt.Sprintf("below %v, or the %d longest queues get more jobs than they can serve", share/s.Load, k)}
		}
	}
	return nil
}

// withDefaults checks the settings, and fills in all but Tolerance.
func (s *Settings) withDefaults() (Settings, error) {
	var out Settings
	if s != nil {
		out = *s
	}
	switch {
	case !(out.Tolerance >= 0) || math.IsInf(out.Tolerance, 1):
		return out, &InputError{"Tolerance", fmt.Sprint(out.Tolerance), "finite and above 0, or 0 for the default"}
	case !(out.Budget >= 0):
		return out, &InputError{"Budget", fmt.Sprint(out.Budget), "above 0, or 0 for the default"}
	case out.MaxMemory < 0:
		return out, &InputError{"MaxMemory", fmt.Sprint(out.MaxMemory), "above 0, or 0 for the default"}
	case out.Threshold < 0:
		return out, &InputError{"Threshold", fmt.Sprint(out.Threshold), "at least 1, or 0 for none"}
	case out.Solver < AutoSolver || out.Solver > Sparse:
		return out, &InputError{"Solver", fmt.Sprint(int(out.Solver)), "AutoSolver, LogReduction or Sparse"}
	case out.TailLength < 0 || out.TailLength > maxTailLength:
		return out, &InputError{"TailLength", fmt.Sprint(out.TailLength), fmt.Sprintf("from 0 to %d", maxTailLength)}
	case len(out.Percentiles) > maxPercentile:
		return out, &InputError{"Percentiles", fmt.Sprintf("%d entries long", len(out.Percentiles)), fmt.Sprintf("at most %d entries long", maxPercentile)}
	}
	for _, p := range out.Percentiles {
		if !(p > 0 && p < 100) {
			return out, &InputError{"Percentiles", fmt.Sprint(p), "above 0 and below 100"}
		}
	}
	for i, times := range [][]float64{out.Deadlines, out.WaitDeadlines} {
		if len(times) > maxPercentile || slices.ContainsFunc(times, func(t float64) bool { return !(t >= 0) || math.IsInf(t, 1) }) {
			return out, &InputError{[]string{"Deadlines", "WaitDeadlines"}[i], fmt.Sprintf("%.4v", times), fmt.Sprintf("at most %d times, each finite and at least 0", maxPercentile)}
		}
	}
	if out.Budget == 0 {
		if out.Budget = 1; out.Tolerance > 0 {
			out.Budget = math.Inf(1)
		}
	}
	if out.MaxMemory == 0 {
		out.MaxMemory = DefaultMaxMemory
	}
	return out, nil
}
