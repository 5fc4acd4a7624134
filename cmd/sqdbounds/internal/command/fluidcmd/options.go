package fluidcmd

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

type options struct {
	limitview.Options
	spec  param.Spec
	flags *pflag.FlagSet

	// rho stays text until the model is known: one that loses jobs may be overloaded.
	model, rho                          string
	threshold, stages, buffer, poolSize int
	bestThreshold, aware, block         bool
	alpha                               limitview.Alpha
	jobs, poolLoad, exchangeRate, beta  float64
	dispatchers, tokenShares            []float64
	percentiles, start, startTail       []float64
	until, duration                     float64
}

func (o *options) addFlags(cmd *cobra.Command) {
	o.flags, o.model = cmd.Flags(), models[0].name
	var names []string
	for _, m := range models {
		names = append(names, m.name)
	}
	number := func(name, usage string, p *float64, parse func(string) (float64, error)) {
		value.Flag{Name: name, Usage: usage}.Func(cmd, "", func(text string) (err error) {
			*p, err = parse(text)
			return err
		})
	}
	value.Flag{Name: "model", Usage: "`name` of the model, from the list above"}.Choice(cmd, &o.model, names...)
	o.flags.StringVar(&o.rho, "rho", "", "`load` of each server, as 0.9 or 90%; it may exceed 1 where jobs are lost")
	o.spec.AddFlags(cmd, param.SystemFlags("rho")...)
	value.Flag{Name: "percentile", Usage: "`list` of percentiles of the delay, as 50,99"}.Func(cmd, "", func(text string) error {
		more, err := value.Percentiles(text)
		o.percentiles = append(o.percentiles, more...)
		return err
	})
	value.Flag{Name: "threshold", Shorthand: "T", Usage: "choose again if the first queue has more than this many `jobs`, or best"}.Func(cmd, "", func(text string) (err error) {
		if o.bestThreshold = strings.EqualFold(text, "best"); !o.bestThreshold {
			o.threshold, err = value.Int(text, 0, fluid.MaxCapacity)
		}
		return err
	})
	o.alpha.AddFlag(cmd)
	limitview.OptionalInt(cmd, value.Flag{Name: "stages", Usage: "`number` of Erlang stages in a service"}, &o.stages, 1, fluid.MaxStages)
	o.flags.BoolVar(&o.aware, "aware", false, "jobs compare the stages left, and not the numbers of jobs")
	limitview.OptionalInt(cmd, value.Flag{Name: "buffer", Usage: "most `jobs` at a server, the one in service included"}, &o.buffer, 1, fluid.MaxCapacity)
	number("jobs-per-server", "`number` of jobs that circulate for each server", &o.jobs, value.Positive)
	limitview.OptionalInt(cmd, value.Flag{Name: "pool-size", Usage: "`number` of servers in a pool (default: no limit)"}, &o.poolSize, 1, fluid.MaxCapacity)
	number("pool-load", "`jobs` offered to a pool in a service time, in place of --rho", &o.poolLoad, value.Positive)
	limitview.List(cmd, value.Flag{Name: "dispatchers", Usage: "the dispatchers' `shares` of the jobs, as 0.8,0.2"}, &o.dispatchers, limitview.Weight)
	limitview.List(cmd, value.Flag{Name: "token-shares", Usage: "their `shares` of the tokens (default: equal)"}, &o.tokenShares, limitview.Weight)
	number("exchange-rate", "`rate` at which a token changes dispatcher, for each service time", &o.exchangeRate, value.Float)
	o.flags.BoolVar(&o.block, "blocking", false, "lose a job whose dispatcher has no token")
	number("beta", "spare `capacity` in heavy traffic, in units of √N", &o.beta, value.Float)
	number("duration", "`time` over which a diffusion is averaged (default: 20000, or more for a small --beta)", &o.duration, value.Positive)
	number("until", "follow the trajectory to this `time`, in the unit of the results", &o.until, value.Positive)
	limitview.List(cmd, value.Flag{Name: "start", Usage: "start with this many `jobs` at each server (default: empty), or from this state of a heavy-traffic model"}, &o.start, value.Float)
	limitview.List(cmd, value.Flag{Name: "start-tail", Usage: "start with these `shares` of servers holding at least 1, 2, … jobs"}, &o.startTail, value.Share)
	o.AddFlags(cmd)
}

func (o *options) given(name string) bool { return o.flags.Changed(name) }

// checkFlags refuses a flag that would have no effect, and a missing one.
func (o *options) checkFlags(m model) (err error) {
	o.flags.Visit(func(f *pflag.Flag) {
		if err == nil && !m.takes(f.Name) {
			var takers []string
			for _, other := range models {
				if other.takes(f.Name) {
					takers = append(takers, other.name)
				}
			}
			err = fmt.Errorf("--%s: does not apply to --model %s; it is for %s", f.Name, m.name, strings.Join(takers, ", "))
			if takers == nil {
				err = fmt.Errorf("--%s: no limit model takes it; see sqdbounds bounds or sqdbounds simulate", f.Name)
			}
		}
	})
	for _, name := range m.needs {
		if err == nil && !o.given(name) {
			err = fmt.Errorf("--%s is missing: --model %s needs it", name, m.name)
		}
	}
	for _, pair := range [][2]string{{"start", "until"}, {"start-tail", "until"}, {"points", "until"}, {"replace", "servers"}, {"balancer", "servers"},
		{"arrival-rate", "servers"}, {"arrival-rate", "service-time"}, {"token-shares", "dispatchers"}, {"exchange-rate", "dispatchers"}} {
		if err == nil && o.given(pair[0]) && !o.given(pair[1]) {
			err = fmt.Errorf("--%s: needs --%s", pair[0], pair[1])
		}
	}
	for _, pair := range [][2]string{{"start", "start-tail"}, {"rho", "arrival-rate"}, {"rho", "pool-load"}, {"pool-load", "arrival-rate"}} {
		if err == nil && o.given(pair[0]) && o.given(pair[1]) {
			err = fmt.Errorf("--%s and --%s set the same thing; give only one of them", pair[0], pair[1])
		}
	}
	return cmp.Or(cli.BadInput(err), o.CheckPlot())
}

// load returns the load of each server, which with overload may be 1 or more.
func (o *options) load(overload bool) (float64, error) {
	switch {
	case o.given("arrival-rate") && overload:
		return o.spec.Offered().Quo(exact.Int(o.spec.Servers)).Float(), nil
	case o.given("arrival-rate"):
		sc, err := param.Spec{Servers: o.spec.Servers, ArrivalRate: o.spec.ArrivalRate, ServiceTime: o.spec.ServiceTime}.Resolve()
		if err != nil {
			return 0, err
		}
		return sc.System.Load, nil
	case !o.given("rho"):
		return 0, cli.BadInput(errors.New("--rho is missing: give the load, such as --rho 0.9"))
	}
	load, err := value.Load(o.rho)
	if err != nil && overload {
		number, percent := strings.CutSuffix(o.rho, "%")
		if load, err = value.Positive(number); percent {
			load = value.Tidy(load / 100)
		}
	}
	if err != nil {
		return 0, cli.BadValue("--rho", o.rho, err)
	}
	return load, nil
}

func (o *options) choices() int { return cmp.Or(o.spec.Choices, 2) }

// startingTail returns the tail that --start or --start-tail gives, or nil.
func (o *options) startingTail() ([]float64, error) {
	if o.startTail != nil {
		return slices.Concat([]float64{1}, o.startTail), nil
	}
	if o.start == nil {
		return nil, nil
	}
	if len(o.start) > 1 || o.start[0] < 0 || o.start[0] > fluid.MaxCapacity {
		return nil, cli.BadInput(fmt.Errorf("--start: must be one number of jobs from 0 to %d; --start-tail takes a list", fluid.MaxCapacity))
	}
	tail := []float64{1}
	for jobs := o.start[0]; jobs > 0; jobs-- {
		tail = append(tail, min(jobs, 1))
	}
	return tail, nil
}

// flagNames gives the flag behind each field that package fluid may refuse.
func (o *options) flagNames() map[string]string {
	names := map[string]string{
		"Choices": "-d", "Load": "--rho", "Servers": "-N", "Shares": "--alpha", "len(Shares)": "the number of --dispatchers",
		"TokenShares": "--token-shares", "ExchangeRate": "--exchange-rate", "Jobs": "--jobs-per-server", "Threshold": "-T",
		"ArrivalRate": "the load of a pool", "PoolRate": "--pool-load", "Beta": "--beta", "Start": "--start",
		"Time": "--until", "Duration": "--duration", "Levels": "--levels",
	}
	if o.given("dispatchers") {
		names["Shares"] = "--dispatchers"
	}
	if o.given("start-tail") {
		names["Start"] = "--start-tail"
	}
	return names
}
