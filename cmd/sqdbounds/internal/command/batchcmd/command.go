// Package batchcmd is the "batch" command: scenarios from a file, one a row.
package batchcmd

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
)

const long = `Prove the delay of every scenario in a CSV or JSON Lines file.

Without a file, or with "-", it reads standard input. Columns are named as the
flags (N, d, rho, T, service-time, ...), and a flag is the default for rows that
leave it out. Other columns pass through. Rows are solved on all cores and come
out in order. A row that cannot be proven is simulated, and says so. A bad row is
reported, and the others still run.

Exit status: 0 all rows answered, 1 a row failed, 2 bad input, 3 --tol not reached.`

const examples = `  # A table on the terminal
  sqdbounds batch pools.csv

  # Add the 99th percentile to every row, and save for a spreadsheet
  sqdbounds batch pools.csv --percentile 99 --output results.csv

  # Part 2 of 8; the same command goes on after a crash
  sqdbounds batch pools.csv --shard 2/8 --output part2.jsonl --resume`

type options struct {
	runner.Options
	defaults          param.Spec
	encoding, decimal string
}

// New returns the "batch" command.
func New() *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:     "batch [file]",
		Short:   "Prove the delay of every scenario in a CSV or JSON Lines file",
		Long:    long,
		Example: examples,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 1 {
				return fmt.Errorf("batch reads one file, but got %q and %q; name the output with --output", args[0], args[1])
			}
			return nil
		},
		RunE: o.run,
	}
	o.defaults.AddSystemFlags(cmd)
	o.defaults.AddFlags(cmd, param.Names(param.Results, param.Effort, param.Chains, param.Simulating)...)
	cmd.Flags().StringVar(&o.encoding, "encoding", "", "code `page` of a file that is not Unicode, as windows-1252")
	value.Flag{Name: "decimal", Usage: "decimal `mark` of the file: point or comma (default: as its numbers show)"}.Choice(cmd, &o.decimal, "point", "comma")
	cli.Group(cmd, "Input", "encoding", "decimal")
	o.AddFlags(cmd)
	return cmd
}

func (o *options) run(cmd *cobra.Command, args []string) error {
	if err := o.Check(cmd, o.defaults); err != nil {
		return err
	}
	in, name := cmd.InOrStdin(), "standard input"
	if len(args) == 1 && args[0] != "-" {
		file, err := os.Open(args[0])
		if err != nil {
			return cli.BadInput(err)
		}
		defer file.Close()
		in, name = file, args[0]
	} else if file, ok := in.(*os.File); ok && len(args) == 0 && term.IsTerminal(int(file.Fd())) {
		return cli.BadInput(errors.New(`give a file of scenarios, or pipe one in; "sqdbounds batch --help" has examples`))
	}
	if err := o.checkOutputIsNot(in); err != nil {
		return cli.BadInput(err)
	}

	input := newInput(cli.Interruptible(cmd.Context(), in), name)
	defer input.close()
	plan, err := o.plan(cmd, input)
	if err != nil {
		return cli.BadInput(err)
	}
	// A row that sets its own limit may need more than the flag's.
	if cmd.Flags().Changed("max-memory") || !plan.Layout.Given["max-memory"] {
		defer o.LimitMemory(o.defaults)()
	}
	return o.Run(cmd, plan)
}

func (o *options) checkOutputIsNot(in io.Reader) error {
	file, ok := in.(*os.File)
	if !ok {
		return nil
	}
	source, err := file.Stat()
	if err != nil {
		return err
	}
	if source.IsDir() {
		return fmt.Errorf("%s is a directory, not a file of scenarios", file.Name())
	}
	for _, path := range []string{o.Output, o.Plot} {
		if target, err := os.Stat(path); err == nil && source.Mode().IsRegular() && os.SameFile(source, target) {
			return fmt.Errorf("%s is the input; write the results to another file", path)
		}
	}
	return nil
}
