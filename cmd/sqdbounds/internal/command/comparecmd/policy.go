package comparecmd

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// policy is a rule for one system, with each method that applies to it.
type policy struct {
	name     string
	exact    func(servers int, load float64) law // nil if there is no closed form
	ranked   *bounds.System                      // nil if package bounds cannot prove it
	sim      sim.Policy
	limit    fluid.Model
	messages quantity // for each job; a simulation replaces one that is not exact
}

// A catalogue entry fits a policy to sys, whose Choices, Replace and RandomShare
// are those of the flags.
type entry struct {
	key string
	fit func(sys bounds.System) policy
}

var catalogue = []entry{
	{"random", func(sys bounds.System) policy {
		p := sampling("Random", sys, 1)
		p.exact = randomLaw
		return p
	}},
	{"round-robin", func(sys bounds.System) policy {
		return policy{name: "Round robin", exact: roundRobinLaw, sim: sim.RoundRobin{}, limit: fluid.RoundRobin{Load: sys.Load}, messages: point(exact, 0)}
	}},
	{"sqd", func(sys bounds.System) policy { return sampling(fmt.Sprintf("SQ(%d)", sys.Choices), sys, sys.Choices) }},
	{"sq-log", func(sys bounds.System) policy {
		return growing("SQ(log N)", sys, math.Log(float64(sys.Servers)))
	}},
	{"sq-two-thirds", func(sys bounds.System) policy {
		return growing("SQ(N^2/3)", sys, value.Tidy(math.Cbrt(float64(sys.Servers)*float64(sys.Servers))))
	}},
	{"jiq", func(sys bounds.System) policy {
		// In the limit every job finds an idle server, and leaves it idle: one token.
		return policy{name: "Join idle queue", sim: sim.JIQ{}, limit: fluid.JIQ{Load: sys.Load}, messages: point(asymptotic, 1)}
	}},
	{"jsq", func(sys bounds.System) policy {
		sys.Replace, sys.RandomShare = false, 0
		p := sampling("Shortest queue", sys, sys.Servers)
		p.sim, p.limit = sim.JSQ{}, fluid.JSQ{Load: sys.Load}
		return p
	}},
	{"jsw", func(sys bounds.System) policy {
		return policy{name: "Least work", exact: centralQueueLaw, sim: sim.JSW{}, limit: fluid.JSQ{Load: sys.Load}, messages: point(exact, polls(sys.Servers))}
	}},
}

// polls is a question and an answer for each server sampled, if there is a choice.
func polls(choices int) float64 {
	if choices == 1 {
		return 0
	}
	return 2 * float64(choices)
}

func sampling(name string, sys bounds.System, choices int) policy {
	if !sys.Replace {
		choices = min(choices, sys.Servers)
	}
	sys.Choices = choices
	return policy{
		name:     name,
		ranked:   &sys,
		sim:      sim.SQ{Choices: choices, Replace: sys.Replace, RandomShare: sys.RandomShare},
		limit:    fluid.Supermarket{Choices: sys.Choices, Load: sys.Load, RandomShare: sys.RandomShare},
		messages: point(exact, value.Tidy(polls(choices)*(1-sys.RandomShare))),
	}
}

// growing is SQ(d) with a d that grows with N, which has the limit of JSQ.
func growing(name string, sys bounds.System, choices float64) policy {
	sys.RandomShare = 0
	p := sampling(name, sys, max(1, int(choices)))
	p.limit = fluid.JSQ{Load: sys.Load}
	return p
}

// defaultPolicies leaves out, for a single N, those that are about growth in N.
func defaultPolicies(manySizes bool) []entry {
	return slices.DeleteFunc(slices.Clone(catalogue), func(e entry) bool { return !manySizes && strings.HasPrefix(e.key, "sq-") })
}

func policyKeys() []string {
	var keys []string
	for _, e := range catalogue {
		keys = append(keys, e.key)
	}
	return keys
}

// maxPolicies keeps a table and a legend readable.
const maxPolicies = 20

// parsePolicies reads a list such as "random,sqd,sq:3,jsq".
func parsePolicies(text string) ([]entry, error) {
	var list []entry
	for word := range strings.SplitSeq(strings.ToLower(text), ",") {
		e, err := findPolicy(strings.TrimSpace(word))
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(list, func(other entry) bool { return other.key == e.key }) {
			list = append(list, e)
		}
		if len(list) > maxPolicies {
			return nil, fmt.Errorf("must list at most %d policies", maxPolicies)
		}
	}
	return list, nil
}

func findPolicy(word string) (entry, error) {
	if i := slices.Index(policyKeys(), word); i >= 0 {
		return catalogue[i], nil
	}
	text, ok := strings.CutPrefix(word, "sq:")
	if !ok {
		return entry{}, errors.New("must list some of " + strings.Join(policyKeys(), ", ") + " and sq:D")
	}
	d, err := value.Int(text, 1, param.MaxChoices)
	if err != nil {
		return entry{}, fmt.Errorf("the D of sq:D %w", err)
	}
	return entry{fmt.Sprintf("sq:%d", d), func(sys bounds.System) policy { return sampling(fmt.Sprintf("SQ(%d)", d), sys, d) }}, nil
}
