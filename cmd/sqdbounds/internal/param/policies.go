package param

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// policy is one value of --policy.
type policy struct {
	name, summary string
	// params are those that it takes. Any other policy's parameter is refused.
	params []string
	// build may add to Simulation.Policy, which starts as the summary.
	build func(s Spec, m *Simulation) (sim.Policy, error)
}

func fixed(p sim.Policy) func(Spec, *Simulation) (sim.Policy, error) {
	return func(Spec, *Simulation) (sim.Policy, error) { return p, nil }
}

var policies = []policy{
	{"sqd", "shortest of d sampled queues", []string{"choices", "replace", "balancer", "fraction", "aware"}, buildSQ},
	{"peak-ewma", ewmaSummary, []string{"choices", "replace", "balancer", "decay"}, buildEWMA},
	{"random", "a random queue", nil, fixed(sim.Random{})},
	{"round-robin", "each queue in turn", nil, fixed(sim.RoundRobin{})},
	{"jsq", "shortest of all queues", nil, fixed(sim.JSQ{})},
	{"cjsq", "one of the n+1 shortest queues", []string{"slack", "worst"}, buildCJSQ},
	{"jsw", "smallest workload", nil, fixed(sim.JSW{})},
	{"jiq", "join the idle queue", []string{"blocking", "token-shares", "exchange-rate"}, buildJIQ},
	{"idle-one-first", "an idle server, else one with one job", nil, fixed(sim.IdleOneFirst{})},
	{"weak-threshold", "a second choice if the first is long", []string{"threshold", "replace"}, buildThreshold},
	{"strong-threshold", "the better of two if the first is long", []string{"threshold", "replace"}, buildThreshold},
	{"d-left", "one choice in each group, ties to the left", []string{"choices", "groups", "alpha", "period"}, buildLeft},
	{"redundancy", "copies at d servers", []string{"choices", "replace", "cancel"}, buildRedundancy},
	{"rsq", "copies at the d shortest queues", []string{"choices"}, buildRSQ},
	{"stale", "shortest of d by old information", []string{"choices", "replace", "period"}, buildStale},
	{"sparse-feedback", "lowest estimate from occasional reports", []string{"update-rate", "synchronous", "idle-only"}, buildFeedback},
	{"graph", "shortest of a queue and its neighbours", []string{"graph"}, buildGraph},
}

func policyNames() []string {
	var names []string
	for _, p := range policies {
		names = append(names, p.name)
	}
	return names
}

func findPolicy(name string) policy { return policies[slices.Index(policyNames(), name)] }

func (p policy) takes(name string) bool { return slices.Contains(p.params, name) }

// PolicyParams returns the parameters that the policy of sc takes.
func (sc *Scenario) PolicyParams() []string { return findPolicy(sc.Policy).params }

// policyParams returns the parameters that some policy takes.
func policyParams() (names []string) {
	for _, p := range policies {
		names = append(names, p.params...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func parsePolicy(text string) (string, error) {
	if choices, ok := strings.CutPrefix(strings.ToLower(strings.TrimSpace(text)), "sq:"); ok {
		d, err := value.Int(choices, 1, MaxChoices)
		if err != nil {
			err = fmt.Errorf("the D of sq:D %w", err)
		}
		return fmt.Sprint("sq:", d), err
	}
	return value.Choice(text, append(policyNames(), "sq:D")...)
}

// PolicyHelp lists the policies, with the flags that each takes.
func PolicyHelp() string {
	var help []string
	for _, p := range policies {
		line := fmt.Sprintf("  %-17s %s", p.name, p.summary)
		if p.params != nil {
			line += fmt.Sprintf("\n%21s", "")
		}
		for _, name := range p.params {
			line += " " + Lookup(name).Flag()
		}
		help = append(help, line)
	}
	return strings.Join(help, "\n")
}

// CheckThreshold refuses -T where it can only be meant for the policy, and the policy has none.
func (sc *Scenario) CheckThreshold() error {
	if sc.Spec.Given("threshold") && !findPolicy(sc.Policy).takes("threshold") {
		return sc.Spec.notFor("threshold", sc.Policy)
	}
	return nil
}

// notFor refuses a parameter of other policies.
func (s Spec) notFor(name, chosen string) error {
	var takers []string
	for _, p := range policies {
		if p.takes(name) {
			takers = append(takers, p.name)
		}
	}
	return s.Bad(name, fmt.Errorf("does not apply to --policy %s; it is for %s", chosen, strings.Join(takers, ", ")))
}

func (s Spec) require(name, example string) error {
	if s.Given(name) {
		return nil
	}
	return errorf(name, "--policy %s needs --%s, such as --%[2]s %s", s.Policy(), name, example)
}

func (m *Simulation) sampling() string {
	return fmt.Sprintf("d = %d %s", m.Choices, Sampling(m.replace))
}

func (m *Simulation) describe(details ...string) {
	m.Policy = strings.Join(append([]string{m.Policy}, details...), ", ")
}

func buildSQ(s Spec, m *Simulation) (sim.Policy, error) {
	if s.balancerIs("linkerd") && !s.Aware && !s.Uses("fraction") {
		return buildEWMA(s, m)
	}
	if m.describe(m.sampling()); m.weigh(s) {
		return buildSchedule(s, m)
	}
	if s.Aware {
		if s.Uses("fraction") {
			return nil, s.conflict("aware", "fraction", "every aware job gets d choices")
		}
		m.describe("by stages of service")
		return sim.AwareSQ{Choices: m.Choices, Replace: m.replace}, nil
	}
	p := sim.SQ{Choices: m.Choices, Replace: m.replace}
	if f := s.Fraction; f != nil {
		p.RandomShare = s.RandomShare()
		m.describe("for " + output.Short(100*f.Float(), 6) + "% of jobs")
	}
	return p, nil
}

// policyThreshold returns the most jobs that a job's first choice may hold.
func (s Spec) policyThreshold() int {
	if !s.Given("threshold") {
		return 1
	}
	return s.Threshold
}

func buildThreshold(s Spec, m *Simulation) (sim.Policy, error) {
	if s.Threshold == BestThreshold {
		return nil, s.Bad("threshold", errors.New("must be a number; sqdbounds fluid finds the best"))
	}
	m.describe(fmt.Sprintf("T = %d %s", s.policyThreshold(), Sampling(m.replace)))
	return sim.Threshold{Limit: s.policyThreshold(), Strong: s.policy == "strong-threshold", Replace: m.replace}, nil
}

func buildJIQ(s Spec, m *Simulation) (_ sim.Policy, err error) {
	p := sim.JIQ{TokenShares: s.tokenShares, Block: s.Blocking}
	if p.Block {
		m.describe("blocking")
	}
	if p.TokenShares != nil {
		m.describe("token allotment")
	}
	if p.ExchangeRate, err = s.inServiceTimes("exchange-rate", s.exchangeRate); p.ExchangeRate > 0 {
		m.describe("token exchange")
	}
	return p, err
}

func buildLeft(s Spec, m *Simulation) (sim.Policy, error) {
	groups, err := s.leftGroups(m.System.Servers, m.Choices)
	if err != nil {
		return nil, err
	}
	if s.Given("choices") && len(groups) != m.Choices {
		return nil, s.conflict(s.firstGiven("groups", "alpha"), "choices", fmt.Sprintf("that makes %d groups", len(groups)))
	}
	p := sim.Left{Groups: groups}
	m.Choices = len(groups)
	m.describe(fmt.Sprintf("%d groups, the first of %d", len(groups), groups[0]))
	if s.Given("period") {
		p.Period, err = m.period(s)
	}
	return p, err
}

// leftGroups returns the sizes for d-left. Equal groups leave any spare servers on the left.
func (s Spec) leftGroups(n, d int) ([]int, error) {
	switch {
	case s.groups != nil && s.Given("alpha"):
		return nil, s.conflict("groups", "alpha", "both set the sizes of the groups")
	case s.groups != nil:
		return s.groups, nil
	case len(s.Alpha.Shares) == 1:
		left := int(math.Round(s.Alpha.Shares[0] * float64(n)))
		if left == 0 || left == n {
			return nil, s.Bad("alpha", fmt.Errorf("leaves one group empty with -N %d", n))
		}
		return []int{left, n - left}, nil
	case s.Given("alpha"):
		return nil, s.Bad("alpha", errors.New("must be one share here; --groups takes all the sizes"))
	}
	groups := make([]int, d)
	for i := range groups {
		groups[i] = (n + d - 1 - i) / d
	}
	return groups, nil
}

func (m *Simulation) period(s Spec) (float64, error) {
	period, err := s.inServiceTimes("period", s.period)
	m.describe("updated every " + output.Short(period*s.Scale(), 6) + " " + s.Unit())
	return period, err
}

func buildRedundancy(s Spec, m *Simulation) (sim.Policy, error) {
	m.describe(m.sampling(), "cancelled on "+cmp.Or(s.cancel, "start"))
	return sim.Redundancy{Choices: m.Choices, Replace: m.replace, OnCompletion: s.cancel == "completion"}, nil
}

func buildRSQ(_ Spec, m *Simulation) (sim.Policy, error) {
	m.describe(fmt.Sprintf("d = %d", m.Choices))
	return sim.ReplicateToShortest{Copies: m.Choices}, nil
}

func buildCJSQ(s Spec, m *Simulation) (sim.Policy, error) {
	if m.describe(fmt.Sprintf("n = %d", s.slack)); s.worst {
		m.describe("always the longest")
	}
	return sim.CJSQ{Slack: s.slack, Worst: s.worst}, s.require("slack", "2")
}

func buildStale(s Spec, m *Simulation) (sim.Policy, error) {
	if err := s.require("period", "2"); err != nil {
		return nil, err
	}
	m.describe(m.sampling())
	period, err := m.period(s)
	return sim.Stale{Choices: m.Choices, Replace: m.replace, Period: period}, err
}

func buildFeedback(s Spec, m *Simulation) (sim.Policy, error) {
	if err := s.require("update-rate", "0.5"); err != nil {
		return nil, err
	}
	rate, err := s.inServiceTimes("update-rate", s.updateRate)
	m.describe(output.Short(rate, 6) + " in a service time")
	if s.synchronous {
		m.describe("synchronous")
	}
	if s.idleOnly {
		m.describe("from empty queues only")
	}
	return sim.SparseFeedback{Rate: rate, Synchronous: s.synchronous, IdleOnly: s.idleOnly}, err
}
