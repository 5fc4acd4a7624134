// Package sweepcmd is the "sweep" command: a grid of scenarios, and its plot.
package sweepcmd

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
)

const long = `Prove the delay over lists and ranges of N, d, T and the load, and plot it.

A list is values and ranges with commas between: 3,6,10 or 2:8 or 0.1:0.9:0.1,
or 2:64:x2 to multiply. "-d N" is join-the-shortest-queue. Every combination is
solved, on all cores, and comes out in order, with the load changing fastest.
A system that cannot be proven is simulated, and says so.

Exit status: 0 all rows answered, 1 a row failed, 2 bad input, 3 --tol not reached.`

const examples = `  # Finite pools against the asymptotic formula
  sqdbounds sweep -N 3,6,10 -rho 0.1:0.9:0.1 --plot delay.svg

  # How much a larger pool helps, for two and three choices
  sqdbounds sweep -N 4:64:x2 -d 2,3 -rho 0.8 --overlay d --plot pools.png

  # The four panels of Godtschalk and Ciucu's Figure 1
  sqdbounds sweep --paired -N 3,3,6,10 -T 2,3,3,3 -rho 0.05:0.95:0.025 \
      --simulate --y-max 6 --plot figure1.png`

type options struct {
	runner.Options
	spec         param.Spec
	lists        [variableCount][]float64
	paired, cold bool
	simulate     bool
	plot         plotOptions
}

// New returns the "sweep" command.
func New() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:     "sweep -N list --rho list",
		Short:   "Prove and plot the delay over ranges of N, d, T and the load",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	for v, about := range variables {
		about.flag.Func(cmd, "", func(text string) (err error) {
			o.lists[v], err = about.list.Append(o.lists[v], text)
			return err
		})
	}
	cli.Group(cmd, "Lists", "servers", "choices", "threshold", "rho")
	cmd.Flags().BoolVar(&o.paired, "paired", false, "take the lists of -N, -d and -T in step, not in all combinations")
	cli.Group(cmd, "Lists", "paired")
	o.spec.AddSystemFlags(cmd, "servers", "choices", "rho")
	o.spec.AddFlags(cmd, append(param.Names(param.Results, param.Effort), "solver")...)
	cmd.Flags().BoolVar(&o.cold, "no-warm-start", false, `solve each load afresh, to get the very digits of "bounds"`)
	cli.Group(cmd, string(param.Effort), "no-warm-start", "solver")
	cmd.Flags().BoolVar(&o.simulate, "simulate", false, "add a simulated mean, with its 95% confidence interval, to each point")
	cli.Group(cmd, string(param.Simulating), "simulate")
	o.spec.AddFlags(cmd, param.Names(param.Simulating)...)
	o.AddFlags(cmd)
	o.plot.addFlags(cmd)
	return cmd
}

func (o *options) run(cmd *cobra.Command) error {
	if err := o.Check(cmd, o.spec); err != nil {
		return err
	}
	g, err := newGrid(o.spec, o.lists, o.paired)
	if err != nil {
		return cli.BadInput(err)
	}
	plan := runner.Plan{Total: g.size(), Layout: runner.NewLayout(o.spec), Simulate: o.simulate}
	plan.Layout.Given["threshold"] = o.lists[threshold] != nil
	if err := needs(cmd, "simulate", o.simulate || plan.Layout.MaySimulate(), "jobs", "seed"); err != nil {
		return err
	}
	if err := needs(cmd, "plot", o.Plot != "", "against", "overlay", "log-x", "log-y", "y-max"); err != nil {
		return err
	}
	if o.Plot != "" {
		chart, err := newChart(g, o.plot)
		if err != nil {
			return cli.BadInput(err)
		}
		plan.Draw = chart.draw
	}
	chainLength := warmChain
	if o.cold || o.spec.NoRefine {
		chainLength = 1
	}
	plan.Next = g.chains(chainLength, runner.Variant(o.spec, o.simulate))
	for i, omission := range omissions {
		if g.omitted[i] > 0 {
			fmt.Fprintf(cmd.ErrOrStderr(), "sqdbounds: note: "+omission.note+"\n", g.omitted[i])
		}
	}
	defer o.LimitMemory(o.spec)()
	return o.Run(cmd, plan)
}

// needs refuses flags that would have no effect without another.
func needs(cmd *cobra.Command, needed string, given bool, flags ...string) error {
	for _, flag := range flags {
		if !given && cmd.Flags().Changed(flag) {
			return cli.BadInput(errors.New("--" + flag + " needs --" + needed))
		}
	}
	return nil
}
