// Package comparecmd is the "compare" command: load-balancing policies side by
// side, with each figure marked by what it rests on.
package comparecmd

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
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
  jsw            the least work left, which is one central queue (M/M/N)
and any other that "sqdbounds simulate --help" lists.`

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

// defaultJobs is the length of each simulation.
const defaultJobs = 4_000_000

// maxSizes is the longest list that -N takes.
const maxSizes = 200

type options struct {
	spec             param.Spec
	sizes            []float64
	policies         []policy
	beta, percentile float64
	plot, format     string
}

// New returns the "compare" command.
func New() *cobra.Command {
	o := options{percentile: 99}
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
	list := value.Flag{Name: "policy", Usage: "`list` of policies (default: all, but sq-log and sq-two-thirds only for several N)"}
	list.Func(cmd, "", func(text string) (err error) {
		o.policies, err = parsePolicies(text)
		return err
	})
	list.Complete(cmd, append([]string{"sq-log", "sq-two-thirds"}, param.Lookup("policy").Words...)...)
	value.Flag{Name: "percentile", Usage: "`percentile` of the delay to show"}.Float(cmd, &o.percentile, value.Percentile)
	o.spec.AddFlags(cmd, "threshold", "budget", "timeout", "max-memory", "jobs", "seed")
	cmd.Flag("threshold").Hidden = true
	cmd.Flag("jobs").Usage = "`number` of jobs in each simulation (default 4e6)"
	cmd.Flags().StringVar(&o.plot, "plot", "", "also draw the result in `file`: .svg, .png or .pdf")
	output.FormatFlag(cmd, &o.format)
	return cmd
}

func (o *options) run(cmd *cobra.Command) error {
	if o.policies == nil {
		o.policies = defaultPolicies(len(o.sizes) > 1)
	}
	o.spec.Percentiles = []float64{o.percentile}
	tables, err := newTables(o.spec, o.sizes, o.beta, o.policies)
	if err != nil {
		return err
	}
	if o.plot != "" {
		if err := figure.CheckPath(o.plot); err != nil {
			return cli.BadInput(fmt.Errorf("--plot: %w", err))
		}
	}

	defer o.spec.LimitMemory(1)()
	ctx, cancel := o.spec.WithTimeout(cmd.Context())
	defer cancel()
	failure := o.fill(ctx, cmd, tables)
	// What was finished before an error or Ctrl-C is still worth having.
	tables = slices.DeleteFunc(tables, func(t table) bool { return len(t.rows) == 0 })
	if len(tables) == 0 {
		return failure
	}
	if err := write(cmd.OutOrStdout(), o.format, tables); err != nil {
		return err
	}
	switch {
	case failure != nil && ctx.Err() != nil:
		return errors.New("interrupted: the comparison is incomplete")
	case failure != nil || o.plot == "":
		return failure
	case len(tables) == 1:
		return barFigure(tables[0]).Save(o.plot)
	}
	return curveFigure(tables).Save(o.plot)
}

// fill measures one row at a time: the solver and the simulator each use all
// cores. After an error it drops the rows that have no figures.
func (o *options) fill(ctx context.Context, cmd *cobra.Command, tables []table) (err error) {
	m := meter{percentile: o.percentile, budget: budgetForOne, jobs: cmp.Or(o.spec.Jobs, defaultJobs)}
	if len(o.sizes) > 1 {
		m.budget = budgetForMany
	}
	m.budget *= cmp.Or(o.spec.Budget, 1)
	progress := cli.NewProgress(cmd.ErrOrStderr(), int64(len(tables)*len(o.policies)))
	defer progress.Close()
	for i, t := range tables {
		tables[i].rows = slices.DeleteFunc(t.rows, func(r *row) bool {
			if err == nil {
				progress.Describe(string(r.Policy) + ", " + record.Servers(t.scenario.Servers))
				err = m.measure(ctx, r)
				progress.Add(1)
			}
			return err != nil
		})
	}
	return err
}
