package simulatecmd

import (
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// options holds the flags. Those whose meaning depends on other flags stay as
// text in the flag set until resolve reads them.
type options struct {
	flags *pflag.FlagSet
	spec  param.Spec

	policy, cancel                         string
	threshold                              int
	alpha                                  float64
	aware, blocking, synchronous, idleOnly bool
	buffer, poolSize, population           int

	settings    sim.Settings
	seed        int64
	percentiles []float64
	tail        int
	format      string
}

func (o *options) addFlags(cmd *cobra.Command) {
	o.flags = cmd.Flags()
	o.addSystemFlags(cmd)
	o.addPolicyFlags(cmd)
	o.addRunFlags(cmd)
	output.FormatFlag(cmd, &o.format)
}

func textFlag(cmd *cobra.Command, f value.Flag, initial string, words ...string) {
	f.Func(cmd, initial, func(string) error { return nil })
	f.Complete(cmd, words...)
}

// fileFlag is a textFlag for which the shell offers file names.
func fileFlag(cmd *cobra.Command, f value.Flag, initial string) {
	f.Func(cmd, initial, func(string) error { return nil })
}

func (o *options) addSystemFlags(cmd *cobra.Command) {
	o.spec.AddFlags(cmd, "servers")
	textFlag(cmd, value.Flag{Name: "rho", Usage: "`load` of each server, as 0.9 or 90%; 1 or more only if jobs can be lost"}, "")
	o.spec.AddFlags(cmd, "service-time", "arrival-rate")
	textFlag(cmd, value.Flag{Name: "service", Usage: "`law` of service times: " + lawNames}, "exponential", "exponential", "constant", "erlang:", "h2:", "pareto:")
	fileFlag(cmd, value.Flag{Name: "arrivals", Usage: arrivals.Usage + "; also constant or pareto:SHAPE"}, "poisson")
	value.Flag{Name: "buffer", Usage: "most `jobs` in a queue, those in service included; more are lost"}.Int(cmd, &o.buffer, 1, math.MaxInt32)
	value.Flag{Name: "pool-size", Usage: "`number` of servers behind each queue; -N then counts the pools"}.Int(cmd, &o.poolSize, 1, sim.MaxServers)
	value.Flag{Name: "population", Usage: "close the system, with this many `jobs` in it, in place of --rho"}.Int(cmd, &o.population, 1, sim.MaxPopulation)
	textFlag(cmd, value.Flag{Name: "network", Usage: "join banks of N servers: tandem:K, or a routing `matrix` such as 0,0.5/0.4,0"}, "", "tandem:")
	textFlag(cmd, value.Flag{Name: "entry", Usage: "`weights` of the banks for jobs from outside (default: the first bank)"}, "")
}

func (o *options) addPolicyFlags(cmd *cobra.Command) {
	o.policy, o.cancel, o.threshold = policies[0].name, "start", 1
	value.Flag{Name: "policy", Usage: "`name` of the policy, from the list above"}.Choice(cmd, &o.policy, policyNames()...)
	textFlag(cmd, value.Flag{Name: "choices", Shorthand: "d", Usage: "`number` of queues sampled for each job, or a function of N: log, sqrt, N or N^0.67"}, "2", "log", "sqrt", "N")
	o.spec.AddFlags(cmd, "replace", "balancer", "fraction")
	o.flags.BoolVar(&o.aware, "aware", false, "compare the stages of Erlang service that are left, not the jobs")
	value.Flag{Name: "threshold", Shorthand: "T", Usage: "most `jobs` that the first choice may hold"}.Int(cmd, &o.threshold, 0, param.MaxThreshold)
	textFlag(cmd, value.Flag{Name: "groups", Usage: "`sizes` of the groups from the left, as 53,47 (default: d equal groups)"}, "")
	value.Flag{Name: "alpha", Usage: "`share` of the servers in the left of two groups"}.Float(cmd, &o.alpha, value.Share)
	value.Flag{Name: "cancel", Usage: "cancel the other copies at this `event`: start or completion"}.Choice(cmd, &o.cancel, "start", "completion")
	textFlag(cmd, value.Flag{Name: "period", Usage: "`time` between updates of the load information, in service times or as 50ms"}, "")
	textFlag(cmd, value.Flag{Name: "update-rate", Usage: "`rate` of each queue's reports, for each service time or as 20/s"}, "")
	o.flags.BoolVar(&o.synchronous, "synchronous", false, "all queues report together, at regular times")
	o.flags.BoolVar(&o.idleOnly, "idle-only", false, "only empty queues report")
	textFlag(cmd, value.Flag{Name: "dispatchers", Usage: "`number` of equal dispatchers, or their shares of the arrivals, as 0.8,0.2"}, "1")
	o.flags.BoolVar(&o.blocking, "blocking", false, "discard a job whose dispatcher knows of no idle server")
	textFlag(cmd, value.Flag{Name: "token-shares", Usage: "`weights` of the dispatchers for an idle server's token (default: equal)"}, "")
	textFlag(cmd, value.Flag{Name: "exchange-rate", Usage: "`rate` at which a token moves to a random dispatcher, for each service time or as 20/s"}, "0")
	fileFlag(cmd, value.Flag{Name: "graph", Usage: "`graph` of the servers: " + graphNames}, "")
}

func (o *options) addRunFlags(cmd *cobra.Command) {
	s := &o.settings
	value.Flag{Name: "jobs", Usage: "`number` of jobs to measure; with --tol, a limit (default 1e7)"}.Int64(cmd, &s.Jobs, 100, sim.MaxJobs)
	value.Flag{Name: "tol", Usage: "run until the mean delay has this relative `error`, as 0.01 or 1%"}.Float(cmd, &s.RelativeError, value.Tolerance)
	value.Flag{Name: "warmup", Usage: "`jobs` that each replication discards first"}.Func(cmd, "auto", func(text string) (err error) {
		if s.Warmup = 0; strings.EqualFold(text, "auto") {
			return nil
		}
		if s.Warmup, err = value.Int64(text, 0, sim.MaxJobs); s.Warmup == 0 {
			s.Warmup = sim.NoWarmup
		}
		return err
	})
	o.seed, o.tail, o.percentiles, s.Confidence = 1, 5, []float64{50, 95, 99}, 0.95
	value.Flag{Name: "seed", Usage: "`number` that selects the random numbers"}.Int64(cmd, &o.seed, 0, math.MaxInt64)
	value.Flag{Name: "confidence", Usage: "`level` of the intervals"}.Float(cmd, &s.Confidence, value.Share)
	var earlier []string
	value.Flag{Name: "percentile", Usage: "`list` of delay percentiles to estimate"}.Func(cmd, "50,95,99", func(text string) (err error) {
		earlier = append(earlier, text)
		o.percentiles, err = value.Percentiles(strings.Join(earlier, ","))
		return err
	})
	value.Flag{Name: "tail", Usage: "show the share of queues with at least 1, …, `K` jobs; JSON has them all"}.Int(cmd, &o.tail, 0, param.MaxTail)
	value.Flag{Name: "replications", Usage: "`number` of independent runs (default: up to 64, by the length)"}.Int(cmd, &s.Replications, 1, 1024)
	value.Flag{Name: "workers", Usage: "`number` of cores to use (default: all)"}.Int(cmd, &s.Workers, 1, 1<<16)
	value.Flag{Name: "timeout", Usage: "stop after this `time` with what has been measured"}.Func(cmd, "", func(text string) (err error) {
		o.spec.Timeout, err = value.Duration(text)
		return err
	})
}

func (o *options) given(name string) bool { return o.flags.Changed(name) }

// text returns a flag's value as it was typed, or its default.
func (o *options) text(name string) string {
	return strings.TrimSpace(o.flags.Lookup(name).Value.String())
}

// typed returns a flag's name as users type it.
func (o *options) typed(name string) string {
	return cli.FlagName(name, o.flags.Lookup(name).Shorthand)
}

// bad blames a flag's value for err. It returns nil if err is nil.
func (o *options) bad(name string, err error) error {
	if err == nil {
		return nil
	}
	return cli.BadValue(o.typed(name), o.text(name), err)
}

// firstGiven returns the first of names that was given, or "".
func (o *options) firstGiven(names ...string) string {
	if i := slices.IndexFunc(names, o.given); i >= 0 {
		return names[i]
	}
	return ""
}
