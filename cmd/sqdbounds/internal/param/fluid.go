package param

import (
	"cmp"
	"errors"
	"math"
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
	s, load := sc.Spec, sc.Load.Float()
	at, honoured, err := sc.limit()
	if err != nil {
		return nil, err
	}
	if !s.Lossy() {
		honoured = slices.Concat(honoured, []string{"network", "entry"})
	}
	if err := s.only(slices.Concat(limited, honoured), errNoLimit); err != nil {
		return nil, err
	}
	if s.network != nil {
		return fluid.Network{Load: load, Entry: s.entry, Routing: s.network, Bank: at}, nil
	}
	return at(load), nil
}

var errNoLimit = errors.New("there is no limit for this system here; sqdbounds simulate takes it")

// serverParams describe the servers of a fluid.Cluster.
var serverParams = []string{"concurrency", "buffer", "speeds", "service"}

// limit returns the model at any load, and the parameters that it honours beside
// those of every limit. What is "best" is so at the load of sc.
func (sc *Scenario) limit() (at func(load float64) fluid.Model, honoured []string, err error) {
	s, load := sc.Spec, sc.Load.Float()
	switch policy := sc.Policy; {
	case policy == "sqd" && s.Aware:
		law, ok := s.Service.(sim.Erlang)
		if !ok {
			return nil, nil, s.Bad("aware", errors.New("needs Erlang service"))
		}
		return func(load float64) fluid.Model {
			return fluid.Erlang{Choices: sc.Choices, Load: load, Stages: law.Stages, Aware: true}
		}, []string{"service", "aware"}, nil
	case policy == "sqd" || policy == "random" || policy == "jsq" && slices.ContainsFunc(serverParams, s.Uses):
		m, err := sc.cluster()
		return func(load float64) fluid.Model { m := m; m.Load = load; return m }, append(serverParams, "fraction"), err
	case policy == "round-robin":
		return func(load float64) fluid.Model { return fluid.RoundRobin{Load: load} }, nil, nil
	case policy == "jsq" || policy == "jsw":
		return func(load float64) fluid.Model { return fluid.JSQ{Load: load} }, nil, nil
	case policy == "jiq":
		rate, err := s.inServiceTimes("exchange-rate", s.exchangeRate)
		return func(load float64) fluid.Model {
			if s.Dispatchers == nil && !s.Blocking {
				return fluid.JIQ{Load: load}
			}
			return fluid.Dispatchers{Load: load, Shares: s.dispatcherShares(), TokenShares: s.tokenShares, ExchangeRate: rate, Blocking: s.Blocking}
		}, []string{"dispatchers", "blocking", "token-shares", "exchange-rate"}, err
	case policy == "weak-threshold" || policy == "strong-threshold":
		m := fluid.Threshold{Load: load, Threshold: max(0, s.policyThreshold()), Strong: policy == "strong-threshold"}
		if s.Threshold == BestThreshold {
			m, err = m.Best()
		}
		return func(load float64) fluid.Model { m := m; m.Load = load; return m }, nil, err
	case policy == "d-left":
		m := fluid.DLeft{Load: load, Choices: sc.Choices}
		if !s.Given("choices") {
			m.Choices = 0
		}
		if m.Choices, m.Shares = s.Alpha.Resolve(m.Choices); s.Alpha.Best {
			m, err = m.Best()
		}
		return func(load float64) fluid.Model { m := m; m.Load = load; return m }, []string{"alpha"}, err
	}
	return nil, nil, s.Bad(s.firstGiven("policy", "graph"), errNoLimit)
}

// cluster returns the servers of sc and their sampling, without a load.
func (sc *Scenario) cluster() (m fluid.Cluster, err error) {
	s := sc.Spec
	m = fluid.Cluster{Choices: sc.Choices, RandomShare: s.RandomShare(), Concurrency: s.Concurrency, Buffer: s.Buffer}
	if sc.Policy == "jsq" {
		m.Choices = MaxChoices // which is within a millionth or so of all the servers
	}
	for _, c := range sc.Speeds {
		m.Speeds = append(m.Speeds, fluid.Class{Share: cmp.Or(float64(c.Count), c.Share.Float()), Speed: c.Value.Float()})
	}
	var ok bool
	if m.Service, ok = erlangMixture(s.Service); !ok {
		err = s.Bad("service", errors.New("a limit needs exponential, erlang:K, h2:SCV, mixture:LIST or gamma with SCV 1/K; sqdbounds simulate takes any law"))
	}
	return m, err
}

// erlangMixture returns a law as a mixture of Erlang laws, if it is one.
func erlangMixture(law sim.Law) (branches []fluid.Branch, ok bool) {
	switch law := law.(type) {
	case nil, sim.Exponential:
		return nil, true
	case sim.Erlang:
		return []fluid.Branch{{Weight: 1, Stages: law.Stages, Mean: 1}}, true
	case sim.Hyperexponential:
		return fluid.Hyperexponential(law.SCV), true
	case sim.Gamma:
		if stages := math.Round(1 / law.SCV); math.Abs(stages*law.SCV-1) < 1e-12 {
			return erlangMixture(sim.Erlang{Stages: int(stages)})
		}
	case sim.ExponentialMixture:
		for i, mean := range law.Means {
			branches = append(branches, fluid.Branch{Weight: law.Weights[i], Stages: 1, Mean: mean})
		}
	}
	return branches, branches != nil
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
