package param

import (
	"errors"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// limited is what every limit honours. The sampling mode matters only to the terms in 1/N.
var limited = []string{"servers", "service-time", "rho", "arrival-rate", "policy", "choices", "replace", "balancer"}

// Limit converts sc to the model that it tends to as N grows.
func (sc *Scenario) Limit() (fluid.Model, error) {
	model, honoured, err := sc.limit()
	if err != nil {
		return nil, err
	}
	if err := sc.Spec.only(slices.Concat(limited, honoured), errNoLimit); err != nil {
		return nil, err
	}
	return model, nil
}

var errNoLimit = errors.New("there is no limit for this system here; sqdbounds simulate takes it")

// limit returns the model, and the parameters that it honours beside those of every limit.
func (sc *Scenario) limit() (model fluid.Model, honoured []string, err error) {
	s, load := sc.Spec, sc.Load.Float()
	switch sc.Policy {
	case "sqd", "random":
		if law, ok := s.Service.(sim.Erlang); ok {
			return fluid.Erlang{Choices: sc.Choices, Load: load, Stages: law.Stages, Aware: s.Aware}, []string{"service", "aware"}, nil
		}
		if s.Buffer > 0 {
			return fluid.Buffer{Choices: sc.Choices, Load: load, Capacity: s.Buffer}, []string{"buffer"}, nil
		}
		return fluid.Supermarket{Choices: sc.Choices, Load: load, RandomShare: s.RandomShare()}, []string{"fraction"}, nil
	case "round-robin":
		return fluid.RoundRobin{Load: load}, nil, nil
	case "jsq", "jsw":
		return fluid.JSQ{Load: load}, nil, nil
	case "jiq":
		model, err = s.jiqLimit(load)
		return model, append([]string{"dispatchers"}, findPolicy("jiq").params...), err
	case "weak-threshold", "strong-threshold":
		m := fluid.Threshold{Load: load, Threshold: max(0, s.policyThreshold()), Strong: sc.Policy == "strong-threshold"}
		if s.Threshold == BestThreshold {
			m, err = m.Best()
		}
		return m, nil, err
	case "d-left":
		m := fluid.DLeft{Load: load, Choices: sc.Choices}
		if !s.Given("choices") {
			m.Choices = 0
		}
		if m.Choices, m.Shares = s.Alpha.Resolve(m.Choices); s.Alpha.Best {
			m, err = m.Best()
		}
		return m, []string{"alpha"}, err
	}
	return nil, nil, s.Bad(s.firstGiven("policy", "graph"), errNoLimit)
}

func (s Spec) jiqLimit(load float64) (fluid.Model, error) {
	if s.Dispatchers == nil && !s.Blocking {
		return fluid.JIQ{Load: load}, nil
	}
	rate, err := s.inServiceTimes("exchange-rate", s.exchangeRate)
	return fluid.Dispatchers{Load: load, Shares: s.dispatcherShares(), TokenShares: s.tokenShares, ExchangeRate: rate, Blocking: s.Blocking}, err
}

// BestThreshold is the value of -T best.
const BestThreshold = -1

func parseThreshold(text string) (int, error) {
	if strings.EqualFold(text, "best") {
		return BestThreshold, nil
	}
	return value.Int(text, 0, max(MaxThreshold, fluid.MaxCapacity))
}

// Alpha is the value of --alpha: the sizes of the groups of a d-left scheme.
type Alpha struct {
	Shares []float64
	Best   bool
}

func parseAlpha(text string) (Alpha, error) {
	if strings.EqualFold(text, "best") {
		return Alpha{Best: true}, nil
	}
	shares, err := parseNumbers(text)
	switch {
	case err != nil || slices.Min(shares) <= 0:
		err = errors.New("must be a share such as 0.53, positive sizes such as 4,3,3, or best")
	case len(shares) == 1 && shares[0] >= 1:
		err = errors.New("must be below 1, unless it lists every group")
	}
	return Alpha{Shares: shares}, err
}

// Resolve returns d, which defaults to the number of sizes or to 2, and the
// groups' shares. A lone share is the left group's; the others split the rest.
func (a Alpha) Resolve(choices int) (int, []float64) {
	if choices == 0 {
		choices = max(len(a.Shares), 2)
	}
	if len(a.Shares) > 1 {
		return choices, a.Shares
	}
	shares := make([]float64, choices)
	floats.AddConst(1/float64(choices), shares)
	if len(a.Shares) == 1 {
		for g := range shares {
			shares[g] = value.Tidy((1 - a.Shares[0]) / float64(choices-1))
		}
		shares[0] = a.Shares[0]
	}
	return choices, shares
}
