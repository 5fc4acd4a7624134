package simulatecmd

import (
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func (o *options) setArrivals(s *setup) error {
	if !o.given("arrivals") {
		return nil
	}
	// A renewal process is drawn directly, which also admits laws that no MAP has.
	switch kind, _, _ := strings.Cut(strings.ToLower(o.text("arrivals")), ":"); kind {
	case "constant", "deterministic", "erlang", "h2", "pareto":
		law, err := parseLaw(o.text("arrivals"))
		s.system.Arrivals = sim.Renewal{Gap: law}
		return o.bad("arrivals", err)
	}
	process, err := arrivals.Parse(o.text("arrivals"))
	if err != nil {
		return o.bad("arrivals", err)
	}
	s.warnings = append(s.warnings, process.Notes...)
	switch {
	case process.Trace != nil:
		s.system.Arrivals = sim.Trace{Gaps: process.Trace.Gaps()}
	case process.Arrivals.IsPoisson():
		s.system.Arrivals = sim.Renewal{Gap: sim.Exponential{}}
	default:
		d0, d1 := process.Arrivals.Rates()
		s.system.Arrivals = sim.MAP{D0: d0, D1: d1}
	}
	return nil
}
