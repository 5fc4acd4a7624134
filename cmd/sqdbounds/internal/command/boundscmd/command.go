// Package boundscmd is the "bounds" command, which is also the root command.
package boundscmd

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

const long = `Prove an interval that holds the delay of power-of-d load balancing.

Each job samples d of N servers and joins the one with the fewest jobs. Delay is
the time in the system, service included, in mean service times unless
--service-time gives a unit. For a system that it cannot prove, it gives the
simulate command.

One dash works before any flag: -rho is --rho. Ctrl-C prints the best bounds so
far. Exit status: 0 an answer, 1 a failure, 2 bad input, 3 --tol not reached.`

const examples = `  # Six servers, two choices, 90% load
  sqdbounds -N 6 -rho 0.9

  # Eight backends behind Envoy, with percentiles in milliseconds
  sqdbounds -N 8 --balancer envoy --arrival-rate 320/s --service-time 20ms \
      --percentile 50,99

  # Fast and slow servers, each with two workers and room for six jobs
  sqdbounds --speeds 2x1,2x0.5 --concurrency 2 --buffer 6 -rho 0.8

  # Six digits, as JSON
  sqdbounds -N 6 -rho 0.9 --tol 1e-6 --format json

  # The two chains of Godtschalk and Ciucu at threshold 3
  sqdbounds -N 6 -d 2 -T 3 -rho 0.9`

type options struct {
	spec           param.Spec
	format, export string
}

// New returns the "bounds" command.
func New() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:     "bounds -N servers --rho load",
		Short:   "Prove an interval that holds the delay (the default command)",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	o.spec.AddSystemFlags(cmd)
	param.Show(cmd, (*param.Param).Provable)
	o.spec.AddFlags(cmd, param.Names(param.Results, param.Effort, param.Chains)...)
	cmd.Flags().StringVar(&o.export, "export", "", "write the chains of -T into `directory`, as Matrix Market files")
	cli.Group(cmd, string(param.Chains), "export")
	output.FormatFlag(cmd, &o.format)
	return cmd
}

// NewRoot returns the same command under the program's name. With no flags at
// all it shows the help.
func NewRoot() *cobra.Command {
	cmd := New()
	cmd.Use = "sqdbounds -N servers --rho load"
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().NFlag() == 0 {
			return cmd.Help()
		}
		return run(cmd, args)
	}
	return cmd
}

func (o *options) run(cmd *cobra.Command) error {
	sc, err := o.spec.Resolve()
	if err != nil {
		return err
	}
	defer o.spec.LimitMemory(1)()
	if cmd.Flags().Changed("export") {
		if err := export(o.export, sc); err != nil {
			return offerSimulation(sc, err)
		}
	}
	rec, err := solve(cmd, sc)
	if err != nil {
		return offerSimulation(sc, err)
	}
	if err := o.write(cmd.OutOrStdout(), rec); err != nil {
		return err
	}
	if !rec.Bounded() {
		return offerSimulation(sc, fmt.Errorf("a finite upper bound %w here (%s)", param.ErrUnprovable, rec.Status))
	}
	if rec.Missed() {
		return cli.Exit(cli.StatusTolerance, fmt.Errorf("--tol %v was not reached: the gap is %s (%s)",
			o.spec.Tolerance, output.Up(float64(rec.Delay.Gap), 2), rec.Status))
	}
	return nil
}

func (o *options) write(w io.Writer, rec *record.Record) error {
	writeCSV := func(w io.Writer) error {
		columns := record.NewColumns(o.spec)
		columns.Classes = len(rec.Classes)
		return output.WriteCSV(w, columns.Header(), columns.Row(rec))
	}
	return output.Write(w, o.format, rec, writeCSV, rec.WriteText)
}

// offerSimulation adds to ErrUnprovable the command that simulates the same system,
// or returns the simulator's own reason for refusing it. Other errors stay as they are.
func offerSimulation(sc *param.Scenario, refusal error) error {
	if !errors.Is(refusal, param.ErrUnprovable) {
		return refusal
	}
	if _, err := sc.Simulation(); err != nil {
		return err
	}
	return cli.BadInput(fmt.Errorf("%w; for an estimate, run: %s", refusal, sc.SimulateCommand()))
}
