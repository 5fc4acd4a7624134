package fluidcmd

import (
	"cmp"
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

	model                string
	stages               int
	jobs, poolLoad, beta float64
	start, startTail     []float64
	until, duration      float64

	warnings []string // about the system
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
	limitview.OptionalInt(cmd, value.Flag{Name: "stages", Usage: "`number` of Erlang stages in a service, or in each branch of a mixture"}, &o.stages, 1, fluid.MaxStages)
	number("jobs-per-server", "`number` of jobs that circulate for each server", &o.jobs, value.Positive)
	number("pool-load", "`jobs` offered to a pool in a service time, in place of --rho", &o.poolLoad, value.Positive)
	number("beta", "spare `capacity` in heavy traffic, in units of √N", &o.beta, value.Float)
	number("duration", "`time` over which a diffusion is averaged (default: 20000, or more for a small --beta)", &o.duration, value.Positive)
	number("until", "follow the trajectory to this `time`, in the unit of the results", &o.until, value.Positive)
	limitview.List(cmd, value.Flag{Name: "start", Usage: "start with this many `jobs` at each server (default: empty), or from this state of a heavy-traffic model"}, &o.start, value.Float)
	limitview.List(cmd, value.Flag{Name: "start-tail", Usage: "start with these `shares` of servers holding at least 1, 2, … jobs"}, &o.startTail, value.Share)
	cli.Group(cmd, "Model", "model", "stages", "jobs-per-server", "pool-load", "beta", "duration")
	cli.Group(cmd, "Trajectory", "until", "start", "start-tail")
	o.spec.AddSystemFlags(cmd)
	param.Show(cmd, func(p *param.Param) bool { return takers(p.Name) != nil })
	o.spec.AddFlags(cmd, "threshold", "percentile")
	cmd.Flag("threshold").Usage = "choose again if the first queue has more than this many `jobs`, or best"
	cli.Group(cmd, string(param.Detail), "threshold")
	o.AddFlags(cmd)
	o.spec.AddFlags(cmd, "timeout")
}

func (o *options) given(name string) bool {
	return name == "servers" && o.spec.Size() > 0 || o.flags.Changed(name) || param.Lookup(name) != nil && o.spec.Given(name)
}

// takers returns the models that take a flag.
func takers(flag string) (names []string) {
	for _, m := range models {
		if m.takes(flag) {
			names = append(names, m.name)
		}
	}
	return names
}

// checkFlags refuses a flag that would have no effect, and a missing one.
func (o *options) checkFlags(m model) (err error) {
	o.flags.Visit(func(f *pflag.Flag) {
		name := f.Name
		if p := param.Lookup(name); p != nil {
			name = p.Name
		}
		switch others := takers(name); {
		case err != nil || m.takes(name):
		case others == nil:
			err = fmt.Errorf("--%s: no limit model takes it; sqdbounds simulate does", f.Name)
		default:
			err = fmt.Errorf("--%s: does not apply to --model %s; it is for %s", f.Name, m.name, strings.Join(others, ", "))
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

// choices returns d for a model that has no load.
func (o *options) choices() (int, error) {
	spec := o.spec
	spec.Clear("arrival-rate")
	spec.Load = exact.Decimal(0.5) // any will do
	sc, err := spec.ResolveAnySize()
	if err != nil {
		return 0, err
	}
	return sc.Choices, nil
}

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
		"Choices": "-d", "Capacity": "--buffer", "Stages": "--stages", "Load": "--rho", "Servers": "-N", "Shares": "--alpha", "len(Shares)": "the number of --dispatchers",
		"TokenShares": "--token-shares", "ExchangeRate": "--exchange-rate", "Jobs": "--jobs-per-server", "Threshold": "-T",
		"ArrivalRate": "the load of a pool", "PoolRate": "--pool-load", "Beta": "--beta", "Start": "--start",
		"Time": "--until", "Duration": "--duration", "Levels": "--levels",
		"Concurrency": "--concurrency", "Buffer": "--buffer", "Speeds": "--speeds", "Service": "--service", "Percentile": "--percentile",
		"Routing": "--network", "len(Routing)": "the number of banks in --network", "Entry": "--entry",
	}
	if o.given("concurrency") && !o.given("buffer") {
		names["Capacity"] = "--concurrency"
	}
	if o.stages > 0 {
		names["Service"] = "the law of --stages"
	}
	if o.given("dispatchers") {
		names["Shares"] = "--dispatchers"
	}
	if o.given("start-tail") {
		names["Start"] = "--start-tail"
	}
	return names
}
