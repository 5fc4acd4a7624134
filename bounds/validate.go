package bounds

import (
	"fmt"
	"math"
)

// Limits on the input, beside MaxServers.
const (
	maxLoad       = 1 - 0x1p-52 // the next float64 is still below 1
	maxChoices    = 1_000_000_000
	maxTailLength = 10_000
	maxPercentile = 1000 // how many
)

// Validate reports the first field that is out of range, as an *InputError.
func (s System) Validate() error {
	if s.Servers < 1 || s.Servers > MaxServers {
		return &InputError{"Servers", fmt.Sprint(s.Servers), fmt.Sprintf("from 1 to %d", MaxServers)}
	}
	if !(s.Load > 0 && s.Load < 1) {
		return &InputError{"Load", fmt.Sprint(s.Load), "above 0 and below 1"}
	}
	if s.Load > maxLoad {
		return &InputError{"Load", fmt.Sprint(s.Load), fmt.Sprintf("at most %v, or rounding hides the spare capacity", maxLoad)}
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

func (s System) validateRouting() error {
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
