// Package comparecmd is the "compare" command: load-balancing policies side by
// side, with each figure marked by what it rests on.
package comparecmd

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const long = `Set load-balancing policies side by side: the mean delay, a percentile of it,
the probability of waiting and the messages that each job costs.

Each figure is marked as exact (a closed form), proven (a pair of bounds),
simulated (with a 95% confidence interval) or asymptotic (infinite N). Wide
bounds get a simulation beside them.

Policies:
  random         one server at random
  round-robin    the servers in turn
  sqd, sq:D      the shortest of -d, or of D, sampled queues
  sq-log         the same with d = floor(ln N)
  sq-two-thirds  the same with d = floor(N^(2/3))
  jiq            an idle server if there is one, else one at random
  jsq            the shortest of all queues
  jsw            the least work left, which is one central queue (M/M/N)`

const examples = `  sqdbounds compare -N 20 -rho 0.9

  # What a third choice buys behind Envoy
  sqdbounds compare -N 8 --balancer envoy --arrival-rate 320/s \
      --service-time 20ms --policy round-robin,sq:2,sq:3,jsq --plot bars.svg

  # The wait against N, at a fixed load and in heavy traffic
  sqdbounds compare -N 10:200:10 -rho 0.9 --beta 1 --plot policies.svg`

// The share of the default budget that each bracket gets. Over many sizes the
// simulations do most of the work.
const (
	budgetForOne  = 0.25
	budgetForMany = 0.01
)

// maxSizes is the longest list that -N takes.
const maxSizes = 200

type options struct {
	spec             param.Spec
	sizes            []float64
	policies         []entry
	beta, percentile float64
	jobs, seed       int64
	plot, format     string
}

// New returns the "compare" command.
func New() *cobra.Command {
	o := options{percentile: 99, jobs: 4_000_000, seed: 1}
	cmd := &cobra.Command{
		Use:     "compare -N servers --rho load",
		Short:   "Set load-balancing policies side by side",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	value.Flag{Name: "servers", Shorthand: "N", Usage: "`number` of servers, or a list or range such as 10,20 or 10:200:10"}.Func(cmd, "", func(text string) (err error) {
		o.sizes, err = value.WholeList(bounds.MaxServers, maxSizes).Append(o.sizes, text)
		return err
	})
	o.spec.AddSystemFlags(cmd, "servers", "policy")
	value.Flag{Name: "beta", Usage: "heavy traffic: also, or only, use the load 1 - `b`/sqrt(N)"}.Float(cmd, &o.beta, value.Positive)
	policy := value.Flag{Name: "policy", Usage: "`list` of policies (default: all, but sq-log and sq-two-thirds only for several N)"}
	policy.Func(cmd, "", func(text string) (err error) {
		o.policies, err = parsePolicies(text)
		return err
	})
	policy.Complete(cmd, policyKeys()...)
	value.Flag{Name: "percentile", Usage: "`percentile` of the delay to show"}.Float(cmd, &o.percentile, value.Percentile)
	value.Flag{Name: "jobs", Usage: "`number` of jobs in each simulation"}.Int64(cmd, &o.jobs, 1000, sim.MaxJobs)
	value.Flag{Name: "seed", Usage: "`seed` of the simulations"}.Int64(cmd, &o.seed, 0, math.MaxInt64)
	o.spec.AddFlags(cmd, "budget", "max-memory")
	cmd.Flags().StringVar(&o.plot, "plot", "", "also draw the result in `file`: .svg, .png or .pdf")
	output.FormatFlag(cmd, &o.format)
	return cmd
}

func (o *options) run(cmd *cobra.Command) error {
	tables, err := newTables(o.spec, o.sizes, o.beta)
	if err != nil {
		return err
	}
	if o.plot != "" {
		if err := figure.CheckPath(o.plot); err != nil {
			return cli.BadInput(fmt.Errorf("--plot: %w", err))
		}
	}
	if o.policies == nil {
		o.policies = defaultPolicies(len(o.sizes) > 1)
	}

	defer o.spec.LimitMemory(1)()
	failure := o.fill(cmd, tables)
	// What was finished before an error or Ctrl-C is still worth having.
	tables = slices.DeleteFunc(tables, func(t table) bool { return len(t.rows) == 0 })
	if len(tables) == 0 {
		return failure
	}
	if err := write(cmd.OutOrStdout(), o.format, tables); err != nil {
		return err
	}
	switch {
	case failure != nil && cmd.Context().Err() != nil:
		return errors.New("interrupted: the comparison is incomplete")
	case failure != nil || o.plot == "":
		return failure
	case len(tables) == 1:
		return barFigure(tables[0]).Save(o.plot)
	}
	return curveFigure(tables).Save(o.plot)
}

// fill measures one row at a time: the solver and the simulator each use all cores.
func (o *options) fill(cmd *cobra.Command, tables []table) error {
	m := meter{percentile: o.percentile, budget: budgetForOne, jobs: o.jobs, seed: uint64(o.seed)}
	if len(o.sizes) > 1 {
		m.budget = budgetForMany
	}
	m.budget *= cmp.Or(o.spec.Budget, 1)
	progress := cli.NewProgress(cmd.ErrOrStderr(), int64(len(tables)*len(o.policies)))
	defer progress.Close()
	for i := range tables {
		t := &tables[i]
		for _, e := range o.policies {
			progress.Describe(e.key + ", " + record.Servers(t.scenario.Servers))
			r, err := m.measure(cmd.Context(), e, t.scenario)
			if err != nil {
				return err
			}
			r.Regime = t.regime
			r.Warnings = append(r.Warnings, slices.Concat(t.scenario.Warnings, t.scenario.FitWarnings())...)
			t.rows = append(t.rows, r)
			progress.Add(1)
		}
	}
	return nil
}
