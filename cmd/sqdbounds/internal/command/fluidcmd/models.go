package fluidcmd

import (
	"context"
	"errors"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// model is one value of --model.
type model struct {
	name, title, help string
	// needs and flags are the model's own flags, required and optional.
	needs, flags []string
	// build returns a model that has a tail, and notes its parameters in in. The
	// others have solve instead.
	build func(o *options, in *input) (fluid.Model, error)
	solve func(ctx context.Context, o *options, in *input) (limitview.Report, error)
}

var (
	commonFlags = []string{"model", "format", "plot", "until", "points", "start"}
	tailFlags   = []string{"levels", "start-tail", "servers"}
	delayFlags  = []string{"service-time", "percentile"}
	loadFlags   = slices.Concat(delayFlags, []string{"rho", "arrival-rate"})
	sampleFlags = []string{"choices", "replace", "balancer"}
)

func with(flags []string, more ...string) []string { return slices.Concat(flags, more) }

func (m model) takes(flag string) bool {
	return slices.Contains(slices.Concat(commonFlags, m.needs, m.flags), flag) || m.build != nil && slices.Contains(tailFlags, flag)
}

func findModel(name string) model {
	return models[slices.IndexFunc(models, func(m model) bool { return m.name == name })]
}

var models = []model{{
	name: "supermarket", title: "Supermarket model", help: "the shortest of d random queues: -d, --fraction",
	flags: with(with(loadFlags, sampleFlags...), "fraction"), build: supermarket,
}, {
	name: "customer-types", title: "Customer types", help: "some jobs get d choices, the rest one: --fraction, -d",
	needs: []string{"fraction"}, flags: with(loadFlags, sampleFlags...), build: supermarket,
}, {
	name: "erlang", title: "Erlang service", help: "service in stages: --stages, --aware, -d",
	needs: []string{"stages"}, flags: with(with(loadFlags, sampleFlags...), "aware"),
	build: loaded(func(o *options, in *input) fluid.Model {
		in.D, in.Stages, in.Aware = o.choices(), o.stages, o.aware
		return fluid.Erlang{Choices: in.D, Load: in.Rho, Stages: o.stages, Aware: o.aware}
	}),
}, {
	name: "closed", title: "Closed model", help: "a fixed set of jobs circulates: --jobs-per-server, -d",
	needs: []string{"jobs-per-server"}, flags: with(delayFlags, sampleFlags...),
	build: func(o *options, in *input) (fluid.Model, error) {
		in.D, in.Jobs = o.choices(), o.jobs
		return fluid.Closed{Choices: in.D, Jobs: o.jobs}, nil
	},
}, {
	name: "buffer", title: "Bounded buffers", help: "full queues lose jobs: --buffer, -d",
	needs: []string{"buffer"}, flags: with(loadFlags, sampleFlags...),
	build: loaded(func(o *options, in *input) fluid.Model {
		in.D, in.Buffer = o.choices(), o.buffer
		return fluid.Buffer{Choices: in.D, Load: in.Rho, Capacity: o.buffer}
	}),
}, {
	name: "weak-threshold", title: "Weak threshold model", help: "above the threshold, join a second queue: -T",
	needs: []string{"threshold"}, flags: with(loadFlags, "replace"), build: threshold(false),
}, {
	name: "strong-threshold", title: "Strong threshold model", help: "above it, join the shorter of the two: -T",
	needs: []string{"threshold"}, flags: with(loadFlags, "replace"), build: threshold(true),
}, {
	name: "d-left", title: "d-left", help: "one choice from each group, ties to the left: -d, --alpha",
	flags: with(loadFlags, "choices", "alpha"), build: dLeft,
}, {
	name: "edge-orientation", title: "Edge orientation", help: "random edges point at their lighter end",
	build: func(*options, *input) (fluid.Model, error) { return fluid.EdgeOrientation{}, nil },
}, {
	name: "random", title: "Random assignment", help: "one random queue", flags: loadFlags,
	build: loaded(func(_ *options, in *input) fluid.Model { return fluid.Supermarket{Choices: 1, Load: in.Rho} }),
}, {
	name: "round-robin", title: "Round robin", help: "each queue in turn", flags: loadFlags,
	build: loaded(func(_ *options, in *input) fluid.Model { return fluid.RoundRobin{Load: in.Rho} }),
}, {
	name: "jsq", title: "Join the shortest queue", help: "the shortest of all queues", flags: loadFlags,
	build: loaded(func(_ *options, in *input) fluid.Model { return fluid.JSQ{Load: in.Rho} }),
}, {
	name: "jiq", title: "Join the idle queue", help: "an idle server if there is one: --dispatchers, --blocking",
	flags: with(loadFlags, "dispatchers", "blocking", "token-shares", "exchange-rate"), build: loaded(jiq),
}, {
	name: "pools", title: "Server pools", help: "the emptiest of d pools: --pool-size, --pool-load, -d",
	flags: with(with(loadFlags, sampleFlags...), "pool-size", "pool-load"), build: pools(true),
}, {
	name: "jsq-pools", title: "Server pools under JSQ", help: "the emptiest of all pools: --pool-size, --pool-load",
	flags: with(loadFlags, "pool-size", "pool-load"), build: pools(false),
}, {
	name: "halfin-whitt", help: "the diffusion limit of JSQ and JIQ: --beta, --pool-load",
	flags: []string{"beta", "pool-load", "servers", "service-time", "seed", "duration"}, solve: solveDiffusion,
}, {
	name: "heavy-traffic", help: "d choices as the load tends to 1: --beta, -d",
	needs: []string{"beta"}, flags: []string{"choices", "levels"}, solve: solveHeavyTraffic,
}}

type builder = func(*options, *input) (fluid.Model, error)

// loaded reads the load into in.Rho before it builds.
func loaded(build func(*options, *input) fluid.Model) builder {
	return func(o *options, in *input) (m fluid.Model, err error) {
		if in.Rho, err = o.load(o.block || o.buffer > 0); err != nil {
			return nil, err
		}
		return build(o, in), nil
	}
}

var supermarket = loaded(func(o *options, in *input) fluid.Model {
	if in.D = o.choices(); o.spec.Fraction != nil {
		in.Fraction = new(o.spec.Fraction.Float())
	}
	return fluid.Supermarket{Choices: in.D, Load: in.Rho, RandomShare: o.spec.RandomShare()}
})

func threshold(strong bool) builder {
	return func(o *options, in *input) (_ fluid.Model, err error) {
		in.Rho, err = o.load(false)
		m := fluid.Threshold{Load: in.Rho, Threshold: o.threshold, Strong: strong}
		if err == nil && o.bestThreshold {
			m, err = m.Best()
		}
		in.Threshold, in.Best = &m.Threshold, o.bestThreshold
		return m, err
	}
}

func dLeft(o *options, in *input) (_ fluid.Model, err error) {
	in.Rho, err = o.load(false)
	m := fluid.DLeft{Load: in.Rho}
	m.Choices, m.Shares = o.alpha.Resolve(o.spec.Choices)
	if err == nil && o.alpha.Best {
		m, err = m.Best()
	}
	in.D, in.Alpha, in.Best = m.Choices, limitview.Proportions(m.Shares), o.alpha.Best
	return m, err
}

func jiq(o *options, in *input) fluid.Model {
	if o.dispatchers == nil && !o.block {
		return fluid.JIQ{Load: in.Rho}
	}
	m := fluid.Dispatchers{Load: in.Rho, Shares: o.dispatchers, TokenShares: o.tokenShares, ExchangeRate: o.exchangeRate, Blocking: o.block}
	if m.Shares == nil {
		m.Shares = []float64{1}
	}
	in.Dispatchers, in.TokenShares = limitview.Proportions(m.Shares), limitview.Proportions(m.TokenShares)
	in.ExchangeRate, in.Block = m.ExchangeRate, m.Blocking
	return m
}

func pools(sampled bool) builder {
	return func(o *options, in *input) (_ fluid.Model, err error) {
		in.PoolSize, in.PoolLoad = o.poolSize, o.poolLoad
		switch {
		case o.given("pool-load"):
		case o.given("arrival-rate"):
			in.PoolLoad, err = o.load(true) // -N counts the pools
		case o.given("pool-size"):
			in.Rho, err = o.load(true)
			in.PoolLoad = value.Tidy(in.Rho * float64(o.poolSize))
		default:
			err = cli.BadInput(errors.New("the load is missing: give --pool-load, or --pool-size with --rho"))
		}
		if sampled {
			in.D = o.choices()
		}
		return fluid.Pools{Choices: in.D, ArrivalRate: in.PoolLoad, Capacity: o.poolSize}, err
	}
}
