package comparecmd

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// policy is an entry of --policy: any policy of package param, or SQ(d) with a
// d that grows with N.
type policy string

// growing gives d for the policies that have the limit of JSQ.
var growing = map[policy]func(n float64) float64{
	"sq-log":        math.Log,
	"sq-two-thirds": func(n float64) float64 { return value.Tidy(math.Cbrt(n * n)) },
}

var names = map[policy]string{
	"random": "Random", "round-robin": "Round robin", "sq-log": "SQ(log N)", "sq-two-thirds": "SQ(N^2/3)",
	"jiq": "Join idle queue", "jsq": "Shortest queue", "jsw": "Least work",
}

// defaultPolicies leaves out, for a single N, those that are about growth in N.
func defaultPolicies(manySizes bool) []policy {
	return slices.DeleteFunc([]policy{"random", "round-robin", "sqd", "sq-log", "sq-two-thirds", "jiq", "jsq", "jsw"},
		func(p policy) bool { return !manySizes && growing[p] != nil })
}

// on returns the system of spec under p. A pool smaller than d is sampled whole.
func (p policy) on(spec param.Spec) (*param.Scenario, error) {
	name, choices := string(p), 0
	spec.Servers = spec.Size()
	if text, ok := strings.CutPrefix(name, "sq:"); ok {
		choices, _ = strconv.Atoi(text)
	} else if grow := growing[p]; grow != nil {
		choices = max(1, int(grow(float64(spec.Servers))))
		spec.Clear("fraction")
	}
	if replace, _ := spec.WithReplacement(); choices > 0 {
		if name, spec.Choices = "sqd", choices; !replace {
			spec.Choices = min(choices, spec.Servers)
		}
	}
	spec, err := spec.WithPolicy(name)
	if err != nil {
		return nil, err
	}
	return spec.Resolve()
}

func (p policy) name(sc *param.Scenario) string {
	if d, ok := strings.CutPrefix(string(p), "sq:"); ok || p == "sqd" {
		if !ok {
			d = strconv.Itoa(sc.Choices)
		}
		return "SQ(" + d + ")"
	}
	return cmp.Or(names[p], string(p))
}

// messages returns those for each job, where they need no simulation: a question
// and an answer for each server sampled, if there is a choice.
func messages(sc *param.Scenario) quantity {
	polled := sc.Choices
	switch {
	case sc.Policy == "jiq": // in the limit every job finds an idle server, and leaves it idle
		return point(asymptotic, 1)
	case sc.Policy == "jsw":
		polled = sc.Servers
	case !sc.Ranked() && sc.Policy != "round-robin":
		return quantity{Basis: unknown}
	}
	if polled <= 1 {
		return point(exact, 0)
	}
	return point(exact, value.Tidy(2*float64(polled)*(1-sc.Spec.RandomShare())))
}

// maxPolicies keeps a table and a legend readable.
const maxPolicies = 20

// parsePolicies reads a list such as "random,sqd,sq:3,jsq".
func parsePolicies(text string) (list []policy, _ error) {
	for word := range strings.SplitSeq(strings.ToLower(text), ",") {
		p := policy(strings.TrimSpace(word))
		if growing[p] == nil {
			s, err := param.Spec{}.WithPolicy(string(p))
			if err != nil {
				_, reason, _ := strings.Cut(err.Error(), ": ")
				return nil, fmt.Errorf("each %s; or sq-log or sq-two-thirds", strings.TrimPrefix(reason, "the "))
			}
			p = policy(s.Text("policy"))
		}
		if !slices.Contains(list, p) {
			list = append(list, p)
		}
		if len(list) > maxPolicies {
			return nil, fmt.Errorf("must list at most %d policies", maxPolicies)
		}
	}
	return list, nil
}
