package param

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Scenario is a Spec that is complete and consistent, whatever the method.
type Scenario struct {
	Spec    Spec
	Servers int
	// Speeds and Weights have their counts, unless Servers is 0. Weights is nil if all are equal.
	Speeds, Weights Classes
	// Policy is a name from the table of policies. Choices is 0 if it samples no servers.
	Policy  string
	Choices int
	Replace bool
	// Load is the offered work over the whole capacity, or 0 in a closed system.
	Load exact.Number
	// Warnings are whole sentences about the input.
	Warnings []string
}

// Resolve fills in the defaults and checks the values against each other.
func (s Spec) Resolve() (*Scenario, error) {
	if s.Size() == 0 {
		return nil, errorf("servers", "-N is missing: give the number of servers, such as -N 6")
	}
	return s.ResolveAnySize()
}

// Size returns -N, or else the servers that --speeds or --weights counts, or 0.
func (s Spec) Size() int { return cmp.Or(s.Servers, s.Speeds.Servers(), s.Weights.Servers()) }

// ResolveAnySize is Resolve for a limit, in which Servers may stay 0.
func (s Spec) ResolveAnySize() (*Scenario, error) {
	sc := &Scenario{Spec: s, Servers: s.Size(), Policy: s.Policy()}
	for _, step := range []func() error{s.checkPool, sc.setClasses, sc.setSampling, sc.setOwnRate, sc.setLoad} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	sc.Warnings = append(sc.Warnings, s.Balancer.Warnings(sc.Choices, sc.Servers)...)
	if s.Arrivals != nil {
		sc.Warnings = append(sc.Warnings, s.Arrivals.Notes...)
	}
	sc.Warnings = append(sc.Warnings, s.samplesNotes()...)
	if s.IsTrace() {
		sc.Warnings = append(sc.Warnings, sc.traceNotes()...)
	}
	for _, p := range s.Percentiles {
		if p >= 0.5 && p < 1 {
			sc.Warnings = append(sc.Warnings, fmt.Sprintf("Percentiles are in percent: for the quantile %v, write --percentile %v.", p, value.Tidy(100*p)))
		}
	}
	return sc, nil
}

func (s Spec) checkPool() error {
	switch {
	case s.Buffer > 0 && s.Buffer < s.Concurrency:
		return s.Bad("buffer", fmt.Errorf("must be at least %s %d, since it counts the jobs in service", s.find("concurrency").flag, s.Concurrency))
	case s.BalancerQueue != 0 && s.Buffer == 0:
		return s.Bad("balancer-queue", errors.New("needs --buffer, since a job waits at the balancer only if its server is full"))
	case s.Uses("think-time") && s.Population == 0:
		return s.Bad("think-time", errors.New("needs --population, the number of clients"))
	case s.entry != nil && s.network == nil:
		return s.Bad("entry", errors.New("needs --network"))
	}
	return nil
}

// ErrTooManyChoices marks a d that the pool cannot give without replacement.
var ErrTooManyChoices = errors.New("the number of servers, without replacement; --replace allows more")

func (sc *Scenario) setSampling() (err error) {
	s, chosen := sc.Spec, findPolicy(sc.Policy)
	for _, name := range policyParams() {
		// -T is also a setting of the engine, so each conversion judges it.
		if name != "threshold" && s.Uses(name) && !chosen.takes(name) {
			return s.notFor(name, sc.Policy)
		}
	}
	if sc.Replace, err = s.WithReplacement(); err != nil {
		return err
	}
	if sc.Choices = s.Choices; sc.Choices == 0 && s.Given("choices") {
		if sc.Choices, _ = parseChoices(s.Text("choices"), sc.Servers); sc.Servers == 0 {
			return s.Bad("choices", errors.New("needs -N"))
		}
	}
	source := "choices"
	if text, ok := strings.CutPrefix(s.policy, "sq:"); ok {
		d, _ := strconv.Atoi(text)
		if sc.Choices != 0 && sc.Choices != d {
			return s.conflict("policy", "choices", "both set the number of choices")
		}
		sc.Choices, source = d, "policy"
	}
	switch {
	case sc.Policy == "random":
		sc.Choices = 1
	case sc.Policy == "jsq":
		sc.Choices = sc.Servers
	case !chosen.takes("choices"):
	case sc.Choices == 0 && sc.Servers == 1 && !sc.Replace:
		sc.Choices = 1
	case sc.Choices == 0:
		sc.Choices = 2
	case sc.Choices > sc.Servers && sc.Servers > 0 && !sc.Replace:
		return s.Bad(source, fmt.Errorf("d must be from 1 to %d, %w", sc.Servers, ErrTooManyChoices))
	}
	return nil
}

// Policy returns the name of the policy, which for sq:D is "sqd".
func (s Spec) Policy() string {
	switch {
	case s.policy == "" && s.graph != "":
		return "graph"
	case s.policy == "" || strings.HasPrefix(s.policy, "sq:"):
		return "sqd"
	}
	return s.policy
}

// WithPolicy returns s under another policy, less the parameters that are only for other policies.
func (s Spec) WithPolicy(name string) (Spec, error) {
	if err := s.Set("policy", name); err != nil {
		return s, err
	}
	s.Clear(slices.DeleteFunc(policyParams(), findPolicy(s.Policy()).takes)...)
	if strings.HasPrefix(s.policy, "sq:") {
		s.Clear("choices")
	}
	return s, nil
}

// WithReplacement returns the sampling mode that --replace and --balancer ask for.
func (s Spec) WithReplacement() (bool, error) {
	if s.Balancer == nil {
		return s.Replace != nil && *s.Replace, nil
	}
	if s.Replace != nil && *s.Replace != s.Balancer.Replace {
		return false, errorf("replace", "--replace=%t: contradicts --balancer %s, which samples %s; give only one of them",
			*s.Replace, s.Balancer.Name, Sampling(s.Balancer.Replace))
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
