package fluidcmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// model is one value of --model.
type model struct {
	name, title, help string
	// needs and flags are the model's own flags, required and optional.
	needs, flags []string
	// A model has one of these three. With policy it is the limit of a system that
	// the parameters describe. build returns another model that has a tail, and
	// notes its parameters in in.
	policy string
	build  func(o *options, in *input) (fluid.Model, error)
	solve  func(ctx context.Context, o *options, in *input) (limitview.Report, error)
}

var (
	commonFlags = []string{"model", "format", "plot", "until", "points", "start", "timeout"}
	tailFlags   = []string{"levels", "tail", "start-tail", "servers"}
	delayFlags  = []string{"service-time", "percentile"}
	loadFlags   = slices.Concat(delayFlags, []string{"rho", "arrival-rate"})
	sampleFlags = []string{"choices", "replace", "balancer"}
	serverFlags = with(loadFlags, "concurrency", "buffer", "speeds", "service")
	// clusterFlags combine freely.
	clusterFlags = slices.Concat(serverFlags, sampleFlags, []string{"fraction"})
)

func with(flags []string, more ...string) []string { return slices.Concat(flags, more) }

func (m model) takes(flag string) bool {
	return slices.Contains(slices.Concat(commonFlags, m.needs, m.flags), flag) ||
		m.solve == nil && slices.Contains(tailFlags, flag) || m.policy != "" && slices.Contains([]string{"policy", "network", "entry"}, flag)
}

// findModel returns the model of --model, or else the first for --policy.
func (o *options) findModel() model {
	byPolicy := o.given("policy") && !o.given("model")
	i := slices.IndexFunc(models, func(m model) bool { return byPolicy && m.policy == o.spec.Policy() || !byPolicy && m.name == o.model })
	return models[max(0, i)] // which refuses a policy that has no model
}

var models = []model{{
	name: "supermarket", title: "Supermarket model", help: "the shortest of d random servers, of any kind under Pool below",
	flags: clusterFlags, policy: "sqd",
}, {
	name: "customer-types", title: "Customer types", help: "some jobs get d choices, the rest one: --fraction, -d",
	needs: []string{"fraction"}, flags: clusterFlags, policy: "sqd",
}, {
	name: "erlang", title: "Erlang service", help: "service in stages: --stages, --aware, -d",
	needs: []string{"stages"}, flags: with(clusterFlags, "aware"), policy: "sqd",
}, {
	name: "closed", title: "Closed model", help: "a fixed set of jobs circulates: --jobs-per-server, -d",
	needs: []string{"jobs-per-server"}, flags: with(delayFlags, sampleFlags...),
	build: func(o *options, in *input) (_ fluid.Model, err error) {
		in.Jobs = o.jobs
		in.D, err = o.choices()
		return fluid.Closed{Choices: in.D, Jobs: o.jobs}, err
	},
}, {
	name: "buffer", title: "Bounded buffers", help: "full queues lose jobs: --buffer, -d",
	needs: []string{"buffer"}, flags: clusterFlags, policy: "sqd",
}, {
	name: "weak-threshold", title: "Weak threshold model", help: "above the threshold, join a second queue: -T",
	needs: []string{"threshold"}, flags: with(loadFlags, "replace"), policy: "weak-threshold",
}, {
	name: "strong-threshold", title: "Strong threshold model", help: "above it, join the shorter of the two: -T",
	needs: []string{"threshold"}, flags: with(loadFlags, "replace"), policy: "strong-threshold",
}, {
	name: "d-left", title: "d-left", help: "one choice from each group, ties to the left: -d, --alpha",
	flags: with(loadFlags, "choices", "alpha"), policy: "d-left",
}, {
	name: "edge-orientation", title: "Edge orientation", help: "random edges point at their lighter end",
	build: func(*options, *input) (fluid.Model, error) { return fluid.EdgeOrientation{}, nil },
}, {
	name: "random", title: "Random assignment", help: "one random queue", flags: serverFlags,
	policy: "random",
}, {
	name: "round-robin", title: "Round robin", help: "each queue in turn", flags: loadFlags,
	policy: "round-robin",
}, {
	name: "jsq", title: "Join the shortest queue", help: "the shortest of all queues", flags: serverFlags,
	policy: "jsq",
}, {
	name: "jiq", title: "Join the idle queue", help: "an idle server if there is one: --dispatchers, --blocking",
	flags: with(loadFlags, "dispatchers", "blocking", "token-shares", "exchange-rate"), policy: "jiq",
}, {
	name: "pools", title: "Server pools", help: "the emptiest of d pools: --concurrency, --pool-load, -d",
	flags: with(with(loadFlags, sampleFlags...), "concurrency", "pool-load"), build: pools(true),
}, {
	name: "jsq-pools", title: "Server pools under JSQ", help: "the emptiest of all pools: --concurrency, --pool-load",
	flags: with(loadFlags, "concurrency", "pool-load"), build: pools(false),
}, {
	name: "halfin-whitt", help: "the diffusion limit of JSQ and JIQ: --beta, --pool-load",
	flags: []string{"beta", "pool-load", "servers", "service-time", "seed", "duration"}, solve: solveDiffusion,
}, {
	name: "heavy-traffic", help: "d choices as the load tends to 1: --beta, -d",
	needs: []string{"beta"}, flags: []string{"choices", "levels", "tail"}, solve: solveHeavyTraffic,
}}

// limit returns the limit of the system under m's policy, and notes its parameters in in.
func (m model) limit(o *options, in *input) (fluid.Model, error) {
	spec := o.spec
	if spec.Given("policy") && spec.Policy() != m.policy {
		return nil, spec.Bad("policy", errors.New("is not the policy of --model "+m.name))
	}
	err := spec.Set("policy", cmp.Or(spec.Text("policy"), m.policy))
	_, mixture := spec.Service.(sim.ExponentialMixture)
	if o.stages > 0 && !mixture {
		if spec.Given("service") {
			return nil, spec.Bad("service", errors.New("with --stages, must be a mixture:LIST, whose branches each get that many"))
		}
		err = spec.Set("service", fmt.Sprint("erlang:", o.stages))
	}
	if err != nil {
		return nil, err
	}
	sc, err := spec.ResolveAnySize()
	if err != nil {
		return nil, err
	}
	limit, err := sc.Limit()
	if err != nil {
		return nil, err
	}
	in.classes, in.Service, in.Network, in.Entry = sc.Speeds, o.spec.Text("service"), spec.Text("network"), spec.Text("entry")
	in.Concurrency, in.Speeds = spec.Concurrency, spec.Text("speeds")
	if sc.Speeds.Servers() > 0 {
		in.Speeds = sc.Speeds.String()
	}
	o.warnings = sc.Warnings
	in.Rho, in.Stages, in.Aware, in.Buffer = sc.Load.Float(), o.stages, spec.Aware, spec.Buffer
	if in.Best = spec.Alpha.Best || spec.Threshold == param.BestThreshold; m.policy == "sqd" {
		in.D = sc.Choices
	}
	if spec.Fraction != nil {
		in.Fraction = new(spec.Fraction.Float())
	}
	bank := limit
	if network, ok := limit.(fluid.Network); ok {
		bank = network.Bank(network.Load)
	}
	switch m := bank.(type) {
	case fluid.Cluster:
		for i := 0; o.stages > 0 && i < len(m.Service); i++ {
			m.Service[i].Stages = o.stages // limit shares these branches
		}
	case fluid.Threshold:
		in.Threshold = &m.Threshold
	case fluid.DLeft:
		in.D, in.Alpha = m.Choices, limitview.Proportions(m.Shares)
	case fluid.Dispatchers:
		in.Dispatchers, in.TokenShares = limitview.Proportions(m.Shares), limitview.Proportions(m.TokenShares)
		in.ExchangeRate, in.Block = m.ExchangeRate, m.Blocking
	}
	return limit, nil
}

func pools(sampled bool) func(*options, *input) (fluid.Model, error) {
	return func(o *options, in *input) (_ fluid.Model, err error) {
		s := o.spec
		in.PoolSize, in.PoolLoad = s.Concurrency, o.poolLoad
		switch {
		case o.given("pool-load"):
		case s.HasRate():
			in.PoolLoad = s.Offered().Quo(exact.Int(s.Servers)).Float() // -N counts the pools
		case s.Concurrency > 0 && s.Given("rho"):
			in.Rho, in.PoolLoad = s.Load.Float(), s.Load.Mul(exact.Int(s.Concurrency)).Float()
		default:
			return nil, cli.BadInput(errors.New("the load is missing: give --pool-load, or --concurrency with --rho"))
		}
		if sampled {
			in.D, err = o.choices()
		}
		return fluid.Pools{Choices: in.D, ArrivalRate: in.PoolLoad, Capacity: s.Concurrency}, err
	}
}
