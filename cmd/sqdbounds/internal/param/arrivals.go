package param

import (
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// KeepFiles spares s and its copies, which must then stay on one goroutine, from
// reading and fitting the same trace again.
func (s *Spec) KeepFiles() { s.processes = map[string]*arrivals.Process{} }

func (s *Spec) setArrivals(text string) (err error) {
	const kept = 16 // a process holds its whole trace
	switch kind, _, _ := strings.Cut(strings.ToLower(text), ":"); strings.TrimSpace(kind) {
	case "constant", "deterministic", "erlang", "h2", "pareto", "gamma", "lognormal", "weibull", "values", "mixture":
		// The simulator draws a renewal process directly, which admits laws that no MAP has.
		s.Arrivals, _ = arrivals.Parse(text)
		if s.gaps, err = parseLaw(text); s.Arrivals != nil && err != nil {
			s.gaps, err = nil, nil
		}
		return err
	}
	if s.Arrivals = s.processes[text]; s.Arrivals != nil {
		return nil
	}
	if s.Arrivals, err = arrivals.Parse(text); s.processes != nil {
		if len(s.processes) == kept {
			clear(s.processes)
		}
		s.processes[text] = s.Arrivals
	}
	return err
}

// IsPoisson reports whether the arrivals are Poisson, or are fitted by that process.
func (s Spec) IsPoisson() bool {
	return s.Arrivals == nil && s.gaps == nil || s.Arrivals != nil && s.Arrivals.Arrivals.IsPoisson()
}

// keyArrivals gives the rates, since a file may change under the same name.
func (s Spec) keyArrivals() string {
	if s.Arrivals == nil || s.IsPoisson() {
		return unless(s.IsPoisson(), s.Text("arrivals"))
	}
	d0, d1 := s.Arrivals.Arrivals.Rates()
	return fmt.Sprintf("%.6g %.6g", d0, d1)
}

// simulatedArrivals replays a trace, and draws any other process.
func (s Spec) simulatedArrivals() sim.Arrivals {
	switch {
	case s.gaps != nil:
		return sim.Renewal{Gap: s.gaps}
	case s.Arrivals == nil:
		return nil
	case s.Arrivals.Trace != nil:
		return sim.Trace{Gaps: s.Arrivals.Trace.Gaps()}
	case s.IsPoisson():
		return sim.Renewal{Gap: sim.Exponential{}}
	}
	d0, d1 := s.Arrivals.Arrivals.Rates()
	return sim.MAP{D0: d0, D1: d1}
}

// FitWarnings says how a trace was fitted, which matters to a proof but not to a replay.
func (sc *Scenario) FitWarnings() []string {
	if a := sc.Spec.Arrivals; a != nil && a.Fit != nil {
		return a.Fit.Sentences()
	}
	return nil
}
