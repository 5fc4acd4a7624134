package param

import (
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// KeepFiles spares s and its copies, which must then stay on one goroutine, from
// reading and fitting the same trace again.
func (s *Spec) KeepFiles() { s.kept = map[string]any{} }

// readOnce returns what read gives, or gave for that name before.
func readOnce[T any](s *Spec, name string, read func() (T, error)) (T, error) {
	const most = 16 // each holds a whole file
	if kept, ok := s.kept[name].(T); ok {
		return kept, nil
	}
	x, err := read()
	if s.kept != nil && err == nil {
		if len(s.kept) == most {
			clear(s.kept)
		}
		s.kept[name] = x
	}
	return x, err
}

func (s *Spec) setArrivals(text string) (err error) {
	switch kind, _, _ := strings.Cut(strings.ToLower(text), ":"); strings.TrimSpace(kind) {
	case "constant", "deterministic", "erlang", "h2", "pareto", "gamma", "lognormal", "weibull", "values", "mixture":
		// The simulator draws a renewal process directly, which admits laws that no MAP has.
		s.Arrivals, _ = arrivals.Parse(text, s.Files)
		s.wholeArrivals = s.Arrivals
		if s.gaps, err = parseLaw(text); s.Arrivals != nil && err != nil {
			s.gaps, err = nil, nil
		}
		return err
	}
	if s.wholeArrivals, err = readOnce(s, "arrivals "+text, func() (*arrivals.Process, error) { return arrivals.Parse(text, s.Files) }); err != nil {
		return err
	}
	return s.cutTrace()
}

// IsPoisson reports whether the arrivals are Poisson. A trace never counts as such.
func (s Spec) IsPoisson() bool {
	return s.Arrivals == nil && s.gaps == nil || s.Arrivals != nil && !s.IsTrace() && s.Arrivals.Arrivals.IsPoisson()
}

// keyArrivals gives the rates, since a file may change under the same name.
func (s Spec) keyArrivals() string {
	if s.Arrivals == nil || s.IsPoisson() {
		return unless(s.IsPoisson(), s.Text("arrivals"))
	}
	identity := s.Arrivals.Identity()
	d0, d1 := identity.Rates()
	return unless(identity.IsPoisson(), fmt.Sprintf("%.6g %.6g", d0, d1))
}

// simulatedArrivals replays a trace, and draws any other process.
func (sc *Scenario) simulatedArrivals() sim.Arrivals {
	s := sc.Spec
	switch {
	case s.gaps != nil:
		return sim.Renewal{Gap: s.gaps}
	case s.Arrivals == nil:
		return nil
	case s.IsTrace():
		return sim.Trace{Gaps: s.Arrivals.Gaps(sc.growth())}
	case s.IsPoisson():
		return sim.Renewal{Gap: sim.Exponential{}}
	}
	d0, d1 := s.Arrivals.Arrivals.Rates()
	return sim.MAP{D0: d0, D1: d1}
}
