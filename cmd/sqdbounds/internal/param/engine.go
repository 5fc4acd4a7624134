package param

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// provable is what Engine honours.
var provable = []string{"servers", "concurrency", "buffer", "speeds", "service", "service-time", "rho", "arrival-rate", "arrivals", "busiest", "choices", "replace", "balancer", "fraction", "policy"}

// Provable reports whether the engine honours some values of p.
func (p *Param) Provable() bool { return slices.Contains(provable, p.Name) }

// Engine converts sc for package bounds. Each number is computed exactly and
// rounded once. If only the simulator models sc, the error is ErrUnprovable.
func (sc *Scenario) Engine() (bounds.System, *bounds.Settings, error) {
	s := sc.Spec
	service, serviceErr := s.provableService()
	sys := bounds.System{
		Servers: sc.Servers, Choices: sc.Choices, Load: sc.Load.Float(), Replace: sc.Replace, RandomShare: s.RandomShare(),
		Concurrency: s.Concurrency, Buffer: s.Buffer, Service: service,
	}
	for _, c := range sc.Speeds {
		sys.Speeds = append(sys.Speeds, bounds.Class{Count: c.Count, Speed: c.Value.Float()})
	}
	if s.Arrivals != nil {
		sys.Arrivals = s.Arrivals.Arrivals
	}
	settings := &bounds.Settings{
		Tolerance: s.Tolerance, Budget: s.Budget, MaxMemory: s.Memory(1), NoRefine: s.NoRefine,
		Threshold: s.Threshold, Solver: s.Solver, Percentiles: s.Percentiles,
	}
	if s.Tail > 0 {
		settings.TailLength = s.Tail + 1
	}
	if err := cmp.Or(sc.checkProvable(), serviceErr, s.checkChains()); err != nil {
		return sys, settings, err
	}
	if fit, err := sc.Fit(); err != nil {
		return sys, settings, err
	} else if fit != nil {
		sys.Arrivals = fit.Arrivals
	}
	return sys, settings, sc.Explain(sys.Validate())
}

func (s Spec) provableService() (service bounds.Service, err error) {
	if s.Samples != nil {
		return s.Samples.law, nil
	}
	switch law := s.Service.(type) {
	case nil, sim.Exponential:
	case sim.Hyperexponential:
		service, err = bounds.H2Service(law.SCV)
	case sim.ExponentialMixture:
		service, err = bounds.HyperexponentialService(law.Weights, law.Means)
	case sim.Erlang:
		service, err = bounds.ErlangService(law.Stages)
	default:
		err = fmt.Errorf("%w, unlike h2:SCV, mixture:LIST, erlang:K and samples:FILE", ErrUnprovable)
	}
	if e, ok := errors.AsType[*bounds.InputError](err); ok {
		err = fmt.Errorf("%w unless %s is %s", ErrUnprovable, e.Field, e.Allowed)
	}
	return service, s.Bad("service", err)
}

func (sc *Scenario) checkProvable() error {
	switch s := sc.Spec; {
	case sc.Policy != "sqd" && sc.Policy != "random" && sc.Policy != "jsq":
		return s.Bad(s.firstGiven("policy", "graph"), ErrUnprovable)
	case s.Text("balancer") == "linkerd" && len(sc.Speeds.merged()) > 1:
		return s.Bad("balancer", fmt.Errorf("%w with unequal speeds, since it ranks servers by their latency", ErrUnprovable))
	case s.Arrivals == nil && s.gaps != nil:
		return s.Bad("arrivals", fmt.Errorf("%w, unlike a process of up to %d phases such as erlang:K", ErrUnprovable, bounds.MaxPhases))
	default:
		return s.only(provable, ErrUnprovable)
	}
}

func (s Spec) checkChains() error {
	switch {
	case s.Given("threshold") && (s.Threshold < 1 || s.Threshold > MaxThreshold):
		return s.Bad("threshold", fmt.Errorf("must be a whole number from 1 to %d", MaxThreshold))
	case s.Solver != bounds.AutoSolver && s.Threshold == 0:
		return s.Bad("solver", errors.New("applies to the chains at a fixed threshold, so it needs -T"))
	}
	return nil
}

// engineFields names the parameter behind each field of bounds.System and bounds.Settings.
var engineFields = map[string]string{
	"Concurrency": "concurrency", "Buffer": "buffer", "Speeds": "speeds", "Service": "service",
	"Servers": "servers", "Choices": "choices", "Load": "rho", "RandomShare": "fraction", "Arrivals": "arrivals",
	"Tolerance": "tol", "Budget": "budget", "MaxMemory": "max-memory", "Threshold": "threshold",
	"Solver": "solver", "Percentiles": "percentile", "TailLength": "tail",
}

// Explain is the function Explain, for an error of solving sc. It also says where
// the pool overflows, and marks with ErrUnprovable what is beyond the engine.
func (sc *Scenario) Explain(err error) error {
	if e, ok := errors.AsType[*bounds.UnstableError](err); ok {
		return sc.Unstable(e.LoadLimit, e.Servers)
	}
	if e, ok := errors.AsType[*bounds.InputError](err); ok && slices.Contains([]string{"Concurrency", "Buffer", "Speeds", "Service"}, e.Field) {
		return sc.Spec.Bad(engineFields[e.Field], fmt.Errorf("%w unless it is %s", ErrUnprovable, e.Allowed))
	}
	if errors.Is(err, bounds.ErrNoBound) {
		return cli.BadInput(fmt.Errorf("a finite upper bound %w for these arrivals and this load", ErrUnprovable))
	}
	return Explain(err)
}

// Explain rewords a refusal by package bounds in terms of flags, as bad input.
// It returns any other error, and nil, unchanged.
func Explain(err error) error {
	if e, ok := errors.AsType[*bounds.InputError](err); ok {
		name, flag := engineFields[e.Field], e.Field
		if name != "" {
			flag = Lookup(name).Flag()
		}
		return &Error{name, cli.BadValue(flag, e.Value, errors.New("must be "+e.Allowed))}
	}
	if e, ok := errors.AsType[*bounds.SizeError](err); ok {
		return errorf("threshold", "%w", explainSize(e))
	}
	return err
}

func explainSize(e *bounds.SizeError) error {
	need := "more than 1e308 bytes"
	if !math.IsInf(e.Need, 0) {
		need = output.Bytes(e.Need)
	}
	fits := "no threshold fits"
	if e.LargestThreshold > 0 {
		fits = fmt.Sprintf("-T %d is the largest that fits", e.LargestThreshold)
	}
	return fmt.Errorf("-T %d: with -N %d the chains need %s, and --max-memory is %s; %s, and without -T any N works",
		e.Threshold, e.Servers, need, output.Bytes(float64(e.Limit)), fits)
}
