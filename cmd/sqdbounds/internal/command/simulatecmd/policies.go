package simulatecmd

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// policy is one value of --policy.
type policy struct {
	name, summary string
	// flags are those that it takes. Any other policy's flag is refused.
	flags []string
	// build may add to setup.policy, which starts as the summary.
	build func(o *options, s *setup) (sim.Policy, error)
}

func fixed(p sim.Policy) func(*options, *setup) (sim.Policy, error) {
	return func(*options, *setup) (sim.Policy, error) { return p, nil }
}

var policies = []policy{
	{"sqd", "shortest of d sampled queues", []string{"choices", "replace", "balancer", "fraction", "aware"}, buildSQ},
	{"random", "a random queue", nil, fixed(sim.Random{})},
	{"round-robin", "each queue in turn", nil, fixed(sim.RoundRobin{})},
	{"jsq", "shortest of all queues", nil, fixed(sim.JSQ{})},
	{"jsw", "smallest workload", nil, fixed(sim.JSW{})},
	{"jiq", "join the idle queue", []string{"dispatchers", "blocking", "token-shares", "exchange-rate"}, buildJIQ},
	{"idle-one-first", "an idle server, else one with one job", nil, fixed(sim.IdleOneFirst{})},
	{"weak-threshold", "a second choice if the first is long", []string{"threshold", "replace"}, buildThreshold},
	{"strong-threshold", "the better of two if the first is long", []string{"threshold", "replace"}, buildThreshold},
	{"d-left", "one choice in each group, ties to the left", []string{"choices", "groups", "alpha", "period"}, buildLeft},
	{"redundancy", "copies at d servers", []string{"choices", "replace", "cancel"}, buildRedundancy},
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

func policyHelp() string {
	var help []string
	for _, p := range policies {
		help = append(help, fmt.Sprintf("  %-17s %s", p.name, p.summary))
		if p.flags != nil {
			flags := strings.NewReplacer("--choices", "-d", "--threshold", "-T").Replace("--" + strings.Join(p.flags, " --"))
			help = append(help, fmt.Sprintf("  %-17s   %s", "", flags))
		}
	}
	return strings.Join(help, "\n")
}

func (o *options) chosenPolicy() policy { return policies[slices.Index(policyNames(), o.policy)] }

func (o *options) setPolicy(s *setup) (err error) {
	if o.given("graph") && !o.given("policy") {
		o.policy = "graph"
	}
	chosen := o.chosenPolicy()
	for _, p := range policies {
		for _, flag := range p.flags {
			if o.given(flag) && !slices.Contains(chosen.flags, flag) {
				return conflict("--policy "+chosen.name, o.typed(flag), "that flag is for "+takers(flag))
			}
		}
	}
	if s.replace, err = o.spec.WithReplacement(); err != nil {
		return err
	}
	if slices.Contains(chosen.flags, "choices") {
		if s.choices, err = parseChoices(o.text("choices"), s.system.Servers); err != nil {
			return o.bad("choices", err)
		}
		if !o.given("choices") && !s.replace {
			s.choices = min(s.choices, s.system.Servers)
		}
	}
	s.policy = chosen.summary
	s.system.Policy, err = chosen.build(o, s)
	return err
}

// takers lists the policies that take a flag.
func takers(flag string) string {
	var names []string
	for _, p := range policies {
		if slices.Contains(p.flags, flag) {
			names = append(names, p.name)
		}
	}
	return "--policy " + strings.Join(names, " or ")
}

func (o *options) require(name, example string) error {
	if o.given(name) {
		return nil
	}
	return cli.BadInput(fmt.Errorf("--policy %s needs --%s, such as --%[2]s %s", o.policy, name, example))
}

func (s *setup) sampling() string {
	return fmt.Sprintf("d = %d %s", s.choices, param.Sampling(s.replace))
}

func (s *setup) describe(details ...string) {
	s.policy = strings.Join(append([]string{s.policy}, details...), ", ")
}

func buildSQ(o *options, s *setup) (sim.Policy, error) {
	s.describe(s.sampling())
	s.warnings = append(s.warnings, o.spec.Balancer.Warnings(s.choices, s.system.Servers)...)
	if o.aware {
		if o.given("fraction") {
			return nil, conflict("--aware", "--fraction", "every aware job gets d choices")
		}
		s.describe("by stages of service")
		return sim.AwareSQ{Choices: s.choices, Replace: s.replace}, nil
	}
	p := sim.SQ{Choices: s.choices, Replace: s.replace}
	if f := o.spec.Fraction; f != nil {
		p.RandomShare = o.spec.RandomShare()
		s.describe("for " + output.Short(100*f.Float(), 6) + "% of jobs")
	}
	return p, nil
}

func buildThreshold(o *options, s *setup) (sim.Policy, error) {
	s.describe(fmt.Sprintf("T = %d %s", o.threshold, param.Sampling(s.replace)))
	return sim.Threshold{Limit: o.threshold, Strong: o.policy == "strong-threshold", Replace: s.replace}, nil
}

func buildJIQ(o *options, s *setup) (sim.Policy, error) {
	p := sim.JIQ{Block: o.blocking}
	var err error
	if text := o.text("dispatchers"); strings.Contains(text, ",") {
		p.Shares, err = parseNumbers(text)
	} else {
		var count int
		count, err = value.Int(text, 1, sim.MaxServers)
		p.Shares = slices.Repeat([]float64{1}, max(0, min(count, sim.MaxServers)))
	}
	if err != nil {
		return nil, o.bad("dispatchers", err)
	}
	if len(p.Shares) > 1 {
		s.describe(fmt.Sprintf("%d dispatchers", len(p.Shares)))
	}
	if p.Block {
		s.describe("blocking")
	}
	if o.given("token-shares") {
		if p.TokenShares, err = parseNumbers(o.text("token-shares")); err != nil {
			return nil, o.bad("token-shares", err)
		}
		s.describe("token allotment")
	}
	if p.ExchangeRate, err = o.rate("exchange-rate"); p.ExchangeRate > 0 {
		s.describe("token exchange")
	}
	return p, err
}

func buildLeft(o *options, s *setup) (sim.Policy, error) {
	groups, err := o.groups(s.system.Servers, s.choices)
	if err != nil {
		return nil, err
	}
	if o.given("choices") && len(groups) != s.choices {
		return nil, conflict("-d "+o.text("choices"), o.typed(o.firstGiven("groups", "alpha")), fmt.Sprintf("that makes %d groups", len(groups)))
	}
	p := sim.Left{Groups: groups}
	s.choices = len(groups)
	s.describe(fmt.Sprintf("%d groups, the first of %d", len(groups), groups[0]))
	if o.given("period") {
		p.Period, err = o.period(s)
	}
	return p, err
}

// groups returns the sizes for d-left. Equal groups leave any spare servers on the left.
func (o *options) groups(n, d int) ([]int, error) {
	switch {
	case o.given("groups") && o.given("alpha"):
		return nil, conflict("--groups", "--alpha", "both set the sizes of the groups")
	case o.given("groups"):
		groups, err := parseList(o.text("groups"), ",", func(text string) (int, error) { return value.Int(text, 1, n) })
		return groups, o.bad("groups", err)
	case o.given("alpha"):
		left := int(math.Round(o.alpha * float64(n)))
		if left == 0 || left == n {
			return nil, o.bad("alpha", fmt.Errorf("leaves one group empty with -N %d", n))
		}
		return []int{left, n - left}, nil
	case d > n:
		return nil, o.bad("choices", fmt.Errorf("must be from 1 to %d, the number of servers", n))
	}
	groups := make([]int, d)
	for i := range groups {
		groups[i] = (n + d - 1 - i) / d
	}
	return groups, nil
}

func (o *options) period(s *setup) (float64, error) {
	period, err := o.time("period")
	s.describe("updated every " + output.Short(period*o.spec.Scale(), 6) + " " + o.spec.Unit())
	return period, err
}

func buildRedundancy(o *options, s *setup) (sim.Policy, error) {
	s.describe(s.sampling(), "cancelled on "+o.cancel)
	return sim.Redundancy{Choices: s.choices, Replace: s.replace, OnCompletion: o.cancel == "completion"}, nil
}

func buildStale(o *options, s *setup) (sim.Policy, error) {
	if err := o.require("period", "2"); err != nil {
		return nil, err
	}
	s.describe(s.sampling())
	period, err := o.period(s)
	return sim.Stale{Choices: s.choices, Replace: s.replace, Period: period}, err
}

func buildFeedback(o *options, s *setup) (sim.Policy, error) {
	if err := o.require("update-rate", "0.5"); err != nil {
		return nil, err
	}
	rate, err := o.rate("update-rate")
	s.describe(output.Short(rate, 6) + " in a service time")
	if o.synchronous {
		s.describe("synchronous")
	}
	if o.idleOnly {
		s.describe("from empty queues only")
	}
	return sim.SparseFeedback{Rate: rate, Synchronous: o.synchronous, IdleOnly: o.idleOnly}, err
}
