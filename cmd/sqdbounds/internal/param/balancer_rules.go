package param

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Linkerd's estimates decay in 10 s. Without --service-time that is taken as 500
// service times, which it is at 20 ms.
const decaySeconds, decayServiceTimes = 10, 500

func (s Spec) balancerIs(names ...string) bool {
	return s.Balancer != nil && slices.Contains(names, s.Balancer.Name)
}

// weigh applies --weights as the balancer does. docs/simulator.md gives the sources.
// It reports whether Envoy's schedule takes the place of sampling.
func (m *Simulation) weigh(s Spec) (scheduled bool) {
	switch {
	case m.scenario.Weights == nil:
	case s.balancerIs("grpc", "linkerd"):
		m.System.Fleet.Weights = nil
		m.Warnings = append(m.Warnings, s.Balancer.Policy+" takes no notice of weights, so --weights changes nothing.")
	case s.balancerIs("finagle"):
		m.System.Fleet.SplitByWeight = true
		m.describe("within a group of equal weight")
	case s.balancerIs("envoy", "istio"):
		return true
	default:
		m.describe("drawn by weight")
	}
	return false
}

// buildSchedule is Envoy's rule for unequal weights.
func buildSchedule(s Spec, m *Simulation) (sim.Policy, error) {
	for _, name := range []string{"fraction", "aware"} {
		if s.Uses(name) {
			return nil, s.conflict("weights", name, s.Balancer.Policy+" does not sample when weights differ")
		}
	}
	if s.Given("choices") {
		m.Warnings = append(m.Warnings, s.Balancer.Policy+" does not sample when weights differ, so -d changes nothing.")
	}
	m.Policy, m.Choices = "each server in turn, as often as its weight / (jobs + 1)", 0
	return sim.WeightedLeastRequest{}, nil
}

func buildEWMA(s Spec, m *Simulation) (_ sim.Policy, err error) {
	if s.Balancer != nil && !s.balancerIs("linkerd", "finagle") {
		return nil, s.conflict("policy", "balancer", "only linkerd and finagle rank by latency")
	}
	p := sim.PeakEWMA{Choices: m.Choices, Replace: m.replace, Decay: decayServiceTimes}
	switch {
	case s.Given("decay"):
		p.Decay, err = s.inServiceTimes("decay", s.decay)
	case s.Given("service-time"):
		p.Decay = min(decaySeconds/s.ServiceTime.Seconds(), 1e9)
	}
	m.Policy = ewmaSummary
	m.describe(m.sampling(), fmt.Sprintf("decay %s %s", output.Short(p.Decay*s.Scale(), 6), s.Unit()))
	m.weigh(s)
	return p, err
}

const ewmaSummary = "least latency × (jobs + 1) of d sampled"
