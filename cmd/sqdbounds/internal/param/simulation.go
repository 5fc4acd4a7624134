package param

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// simulated is what Simulation honours, beside the parameters of the policy.
var simulated = []string{"servers", "concurrency", "buffer", "service-time", "service", "rho", "arrival-rate", "arrivals", "busiest", "population", "policy", "network", "entry",
	"speeds", "discipline", "think-time", "dispatchers", "weights", "balancer-queue"}

// Simulation is a scenario as the simulator takes it.
type Simulation struct {
	System sim.System
	// Settings hold --jobs, --seed and --percentile. The caller adds the rest.
	Settings sim.Settings
	// Policy is the policy in words, and Choices its d, or 0 if it has none.
	Policy  string
	Choices int
	// Warnings are whole sentences, beyond those of the Scenario.
	Warnings []string

	scenario *Scenario
	spec     Spec
	replace  bool
}

// Simulation converts sc for the simulator. It ignores the settings of the engine.
func (sc *Scenario) Simulation() (*Simulation, error) {
	s, chosen := sc.Spec, findPolicy(sc.Policy)
	if err := s.only(slices.Concat(simulated, chosen.params), errors.New("the simulator does not model this")); err != nil {
		return nil, err
	}
	m := &Simulation{
		System: sim.System{
			Servers: sc.Servers, Load: sc.Load.Float(), Service: s.Service, Arrivals: sc.simulatedArrivals(),
			Buffer: s.Buffer, PoolSize: s.Concurrency, Population: s.Population,
			ProcessorSharing: s.ProcessorSharing, Fleet: sc.fleet(), BalancerQueue: s.BalancerQueue,
		},
		Settings: sim.Settings{Jobs: s.Jobs, Seed: uint64(s.Seed()), Percentiles: s.Percentiles},
		Policy:   chosen.summary, scenario: sc, spec: s, replace: sc.Replace,
	}
	if chosen.takes("choices") {
		m.Choices = sc.Choices
	}
	if s.network != nil {
		m.System.Network = &sim.Network{Routing: s.network, Entry: s.entry}
	}
	var err error
	if m.System.ThinkTime, err = s.inServiceTimes("think-time", s.thinkTime); err != nil {
		return nil, err
	}
	if m.System.Policy, err = chosen.build(s, m); err != nil {
		return nil, err
	}
	if sc.Weights != nil && !chosen.takes("balancer") {
		m.describe("by weight")
	}
	if len(s.Dispatchers) > 1 {
		m.describe(fmt.Sprintf("%d dispatchers", len(s.Dispatchers)))
	}
	return m, m.Explain(m.System.Validate())
}

// fleet is nil for equal servers behind one dispatcher.
func (sc *Scenario) fleet() *sim.Fleet {
	if sc.Speeds == nil && sc.Weights == nil && sc.Spec.Dispatchers == nil {
		return nil
	}
	fleet := &sim.Fleet{Weights: sc.Weights.Each(), Dispatchers: sc.Spec.Dispatchers}
	for _, c := range sc.Speeds {
		fleet.Speeds = append(fleet.Speeds, sim.Class{Count: c.Count, Speed: c.Value.Float()})
	}
	return fleet
}

// Run simulates m, and explains a refusal.
func (m *Simulation) Run(ctx context.Context) (*sim.Result, error) {
	result, err := sim.Run(ctx, m.System, &m.Settings)
	return result, m.Explain(err)
}

// simFields gives, for a field of package sim, the parameters that may have set it.
var simFields = map[string][]string{
	"Servers": {"servers"}, "Load": {"arrival-rate", "rho"}, "Buffer": {"buffer"}, "PoolSize": {"concurrency"},
	"Network.Routing": {"network"}, "Network.Entry": {"entry"}, "Graph": {"graph"},
	"SQ.Choices": {"choices"}, "AwareSQ.Choices": {"choices"}, "Redundancy.Choices": {"choices"}, "Stale.Choices": {"choices"},
	"Left.Groups": {"groups"}, "Left.Period": {"period"}, "Stale.Period": {"period"}, "SparseFeedback.Rate": {"update-rate"},
	"JIQ.TokenShares": {"token-shares"}, "JIQ.ExchangeRate": {"exchange-rate"},
	"Speeds": {"speeds"}, "Weights": {"weights"}, "Dispatchers": {"dispatchers"}, "ThinkTime": {"think-time"},
	"PeakEWMA.Choices": {"choices"}, "PeakEWMA.Decay": {"decay", "service-time"}, "CJSQ.Slack": {"slack"}, "ReplicateToShortest.Copies": {"choices"},
	"MAP": {"arrivals"}, "Trace.Gaps": {"arrivals"}, "RelativeError": {"tol"},
}

// Explain rewords an error of package sim in terms of the flags.
func (m *Simulation) Explain(err error) error {
	if err == nil {
		return nil
	}
	if input, ok := errors.AsType[*sim.InputError](err); ok {
		switch name := m.spec.firstGiven(simFields[input.Field]...); name {
		case "":
			return cli.BadInput(plain{err})
		case "arrival-rate":
			return m.spec.Bad(name, fmt.Errorf("gives the load %s, which must be %s", input.Value, input.Allowed))
		default:
			return m.spec.Bad(name, errors.New("must be "+input.Allowed))
		}
	}
	if e, ok := errors.AsType[*sim.ConflictError](err); ok {
		if e.First == "this policy" {
			e.First = cmp.Or(unless(!m.spec.Aware, "--aware"), "--policy "+m.scenario.Policy)
		}
		return cli.BadInput(plain{err})
	}
	if e, ok := errors.AsType[*sim.UnstableError](err); ok {
		if sc := m.scenario; sc.Speeds != nil || sc.Weights != nil {
			return reworded{sc.Unstable(e.Limit, e.Servers), err}
		}
		return reworded{cli.BadInput(fmt.Errorf("%w from load %.4g on, since only %d servers get jobs", ErrUnstable, e.Limit, e.Servers)), err}
	}
	return plain{err}
}

// reworded is an error in other words, which still matches its cause.
type reworded struct {
	error
	cause error
}

func (r reworded) Unwrap() []error { return []error{r.error, r.cause} }

// plain is an error of package sim without that package's name.
type plain struct{ error }

func (p plain) Error() string { return strings.TrimPrefix(p.error.Error(), "sim: ") }
func (p plain) Unwrap() error { return p.error }
