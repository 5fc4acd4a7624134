package param

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Scenario is a Spec that is complete and consistent.
type Scenario struct {
	Spec Spec
	// Load is exact, and System.Load the float64 that is nearest to it.
	Load     exact.Number
	System   bounds.System
	Settings bounds.Settings
	// Warnings are whole sentences about the input.
	Warnings []string
}

// Resolve fills in the defaults and checks the values against each other.
func (s Spec) Resolve() (*Scenario, error) {
	sys, load, err := s.system()
	if err != nil {
		return nil, cli.BadInput(err)
	}
	if s.Solver != bounds.AutoSolver && s.Threshold == 0 {
		return nil, cli.BadInput(fmt.Errorf("--solver %s: applies to the chains at a fixed threshold, so it needs -T", SolverName(s.Solver)))
	}
	sc := &Scenario{Spec: s, Load: load, System: sys, Settings: bounds.Settings{
		Tolerance:   s.Tolerance,
		Budget:      s.Budget,
		MaxMemory:   s.Memory(1),
		Threshold:   s.Threshold,
		Solver:      s.Solver,
		NoRefine:    s.NoRefine,
		Percentiles: s.Percentiles,
	}}
	if s.Tail > 0 {
		sc.Settings.TailLength = s.Tail + 1
	}
	sc.Warnings = s.Balancer.Warnings(sys.Choices, sys.Servers)
	if s.Arrivals != nil {
		sc.Warnings = append(sc.Warnings, s.Arrivals.Notes...)
		if s.Arrivals.Fit != nil {
			sc.Warnings = append(sc.Warnings, s.Arrivals.Fit.Sentences()...)
		}
	}
	for _, p := range s.Percentiles {
		if p >= 0.5 && p < 1 {
			sc.Warnings = append(sc.Warnings, fmt.Sprintf("Percentiles are in percent: for the quantile %v, write --percentile %v.", p, value.Tidy(100*p)))
		}
	}
	return sc, nil
}

func (s Spec) system() (sys bounds.System, load exact.Number, err error) {
	if s.Servers == 0 {
		return sys, load, errors.New("-N is missing: give the number of servers, such as -N 6")
	}
	sys.Servers, sys.Choices = s.Servers, s.Choices
	if load, err = s.load(); err != nil {
		return sys, load, err
	}
	sys.Load, sys.RandomShare = load.Float(), s.RandomShare()
	if sys.Replace, err = s.WithReplacement(); err != nil {
		return sys, load, err
	}
	switch {
	case s.Choices == 0 && s.Servers == 1 && !sys.Replace:
		sys.Choices = 1
	case s.Choices == 0:
		sys.Choices = 2
	case s.Choices > s.Servers && !sys.Replace:
		return sys, load, fmt.Errorf("-d %d: must be from 1 to %d, the number of servers, unless you sample with --replace", s.Choices, s.Servers)
	}
	if s.Arrivals != nil {
		sys.Arrivals = s.Arrivals.Arrivals
	}
	return sys, load, Explain(sys.Validate())
}

// WithReplacement returns the sampling mode that --replace and --balancer ask for.
func (s Spec) WithReplacement() (bool, error) {
	if s.Balancer == nil {
		return s.Replace != nil && *s.Replace, nil
	}
	if s.Replace != nil && *s.Replace != s.Balancer.Replace {
		return false, cli.BadInput(fmt.Errorf("--replace=%t: contradicts --balancer %s, which samples %s; give only one of them",
			*s.Replace, s.Balancer.Name, Sampling(s.Balancer.Replace)))
	}
	return s.Balancer.Replace, nil
}

// Sampling returns "with replacement" or "without replacement".
func Sampling(replace bool) string {
	if replace {
		return "with replacement"
	}
	return "without replacement"
}

// RandomShare returns the share of jobs that get one choice.
func (s Spec) RandomShare() float64 {
	if s.Fraction == nil {
		return 0
	}
	return exact.Int(1).Sub(*s.Fraction).Float()
}

// HasRate reports whether the arrival rate was given.
func (s Spec) HasRate() bool { return s.ArrivalRate.PerSecond.Sign() > 0 }

// Offered returns the arrival rate times the service time: the mean number of
// busy servers, whatever the size of the pool.
func (s Spec) Offered() exact.Number { return s.ArrivalRate.PerSecond.Mul(s.ServiceTime.In("s")) }

func (s Spec) load() (load exact.Number, err error) {
	rate := "--arrival-rate " + strconv.FormatFloat(s.ArrivalRate.PerSecond.Float(), 'f', -1, 64) + "/s"
	switch {
	case s.Load.Sign() > 0 && s.HasRate():
		return load, errors.New("--rho and --arrival-rate both set the load; give only one of them")
	case s.Load.Sign() > 0:
		return s.Load, nil
	case !s.HasRate() && s.Arrivals != nil && s.Arrivals.Fit != nil && s.Arrivals.Trace.Seconds:
		return load, fmt.Errorf("--rho is missing: a trace gives only the pattern of arrivals; for its own rate, give --arrival-rate %.6g/s with --service-time", 1/s.Arrivals.Fit.MeanGap)
	case !s.HasRate():
		return load, errors.New("--rho is missing: give the load, such as --rho 0.9, or --arrival-rate with --service-time")
	case s.ServiceTime.Amount == 0:
		return load, fmt.Errorf("%s: needs --service-time, such as 20ms, to give a load", rate)
	}
	switch load = s.Offered().Quo(exact.Int(s.Servers)); {
	case load.CmpFloat(1) >= 0:
		return load, fmt.Errorf("%s: must be below %.6g/s, the capacity of -N %d at %v a job; this rate needs at least %.0f servers",
			rate, float64(s.Servers)/s.ServiceTime.Seconds(), s.Servers, s.ServiceTime, s.Offered().Floor().Float()+1)
	case load.Float() == 1:
		return load, fmt.Errorf("--arrival-rate: is so near the capacity of -N %d that the load rounds to 1", s.Servers)
	}
	return load, nil
}

// Scale returns the mean service time in the unit of the results: 20 for
// --service-time 20ms, and 1 without that flag.
func (s Spec) Scale() float64 { return s.ExactScale().Float() }

// ExactScale is Scale without rounding, as a proven interval needs it.
func (s Spec) ExactScale() exact.Number {
	if s.ServiceTime.Amount == 0 {
		return exact.Int(1)
	}
	return s.ServiceTime.Exact
}

// Unit returns the unit of the results: "ms", say, or "service times".
func (s Spec) Unit() string {
	if s.ServiceTime.Amount == 0 {
		return "service times"
	}
	return s.ServiceTime.Unit
}

// ArrivalRate returns the jobs for each second, or 0 without a service time.
func (sc *Scenario) ArrivalRate() float64 {
	if sc.Spec.ServiceTime.Amount == 0 {
		return 0
	}
	return sc.Load.Mul(exact.Int(sc.System.Servers)).Quo(sc.Spec.ServiceTime.In("s")).Float()
}
