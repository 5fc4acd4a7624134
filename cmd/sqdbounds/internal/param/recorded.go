package param

import (
	"errors"
	"fmt"
	"math"
	"strconv"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// IsTrace reports whether the arrivals come from a trace, gaps or counts.
func (s Spec) IsTrace() bool { return s.Arrivals != nil && s.Arrivals.Trace != nil }

// Recorded reports whether a file holds the arrivals or the service times, so
// that a proof is for a fit, and a simulation is a replay.
func (s Spec) Recorded() bool { return s.IsTrace() || s.Samples != nil }

// setBusiest and setArrivals both end in cutTrace, so that their order does not matter.
func (s *Spec) setBusiest(text string) (err error) {
	if s.busiest, err = value.Duration(text); err != nil {
		return err
	}
	return s.cutTrace()
}

func (s *Spec) cutTrace() (err error) {
	if s.Arrivals = s.wholeArrivals; s.busiest > 0 && s.IsTrace() {
		part, err := s.Arrivals.Busiest(s.busiest)
		if err != nil {
			return fmt.Errorf("for the busiest %v, %w", s.busiest, err)
		}
		s.Arrivals = part
	}
	return nil
}

// sixDigits rounds a measured figure to one that can be shown and typed back.
func sixDigits(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }

// setOwnRate gives a scenario with no load the rate of its trace.
func (sc *Scenario) setOwnRate() error {
	s := &sc.Spec
	switch {
	case s.busiest > 0 && !s.IsTrace():
		return s.Bad("busiest", errors.New("needs --arrivals trace:FILE, gaps:FILE or counts:FILE"))
	case !s.IsTrace() || s.Population > 0 || s.firstGiven("rho", "arrival-rate") != "":
		return nil
	case !s.Arrivals.Trace.Seconds:
		return errorf("rho", "--rho is missing, and the file's times have no unit to give a rate; give the load, or add the unit, as in FILE#unit=s")
	case s.ServiceTime.Amount == 0:
		return errorf("rho", "--rho is missing: give the load, or --service-time to use the trace's own rate of %s/s", sixDigits(1/s.Arrivals.Trace.MeanGap()))
	}
	s.ArrivalRate.PerSecond, _ = exact.Parse(sixDigits(1 / s.Arrivals.Trace.MeanGap()))
	return nil
}

// nearOwnRate is how far a rate may be from the trace's own and still only change its speed.
const nearOwnRate = 0.05

// growth returns the factor by which the trace's surges are made higher. What
// that leaves of the change of rate is a change of speed.
func (sc *Scenario) growth() float64 {
	t := sc.Spec.Arrivals.Trace
	factor := sc.ArrivalRate() * t.MeanGap()
	if !t.Seconds || !(factor > 0) || math.Abs(factor-1) <= nearOwnRate {
		return 1
	}
	return min(factor, t.MaxGrowth())
}

// traceNotes says how the trace was read and scaled.
func (sc *Scenario) traceNotes() (notes []string) {
	t := sc.Spec.Arrivals.Trace
	if peak := sc.Spec.Arrivals.Peak(); peak != "" && sc.Spec.busiest == 0 {
		notes = append(notes, peak)
	}
	switch factor, growth := sc.ArrivalRate()*t.MeanGap(), sc.growth(); {
	case !t.Seconds || factor == 0:
		notes = append(notes, "The trace is sped up or slowed down to the load, so a burst keeps its number of jobs and not its length.")
	case growth < factor && growth > 1:
		notes = append(notes, fmt.Sprintf("The rate is %s times the trace's. Its surges were made %s times as high, and shorter for the rest, so the delay may be too low.", output.Short(factor, 3), output.Short(growth, 3)))
	case growth != 1:
		notes = append(notes, fmt.Sprintf("The rate is %s times the trace's. Its surges keep their length, and their height is scaled.", output.Short(factor, 3)))
	}
	return notes
}

// Fit returns the process that is fitted to the trace for this pool, or nil if there is no trace.
func (sc *Scenario) Fit() (*arrivals.Fit, error) {
	if !sc.Spec.IsTrace() {
		return nil, nil
	}
	pool := bounds.System{Servers: sc.Servers, Concurrency: sc.Spec.Concurrency, Buffer: sc.Spec.Buffer, Load: sc.Load.Float()}
	fit, err := sc.Spec.Arrivals.Fit(pool, sc.growth())
	return fit, sc.Spec.Bad("arrivals", err)
}

// FitWarnings says how a file was fitted, which matters to a proof but not to a replay.
func (sc *Scenario) FitWarnings() (warnings []string) {
	if fit, _ := sc.Fit(); fit != nil {
		warnings = append(warnings, fit.Sentence())
	}
	if m := sc.Spec.Samples; m != nil {
		warnings = append(warnings, m.sentence())
	}
	return warnings
}
