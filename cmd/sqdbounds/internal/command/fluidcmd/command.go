// Package fluidcmd is the "fluid" command: the limit of infinitely many servers,
// and its corrections for a finite number.
package fluidcmd

import (
	"context"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
)

const long = `Solve a load-balancing model in the limit of infinitely many servers: its delay
and queue-length tail, with -N the longest queue and refined estimates for that
many servers, and with --until the trajectory. None of these is a bound.

Models, with their own flags:
`

const examples = `  # Two choices at load 0.9, and the corrections for ten servers
  sqdbounds fluid -d 2 -rho 0.9 -N 10 --replace

  # Eight workers a server, half the servers slow, variable service
  sqdbounds fluid -rho 0.9 --concurrency 8 --speeds 50%x1,50%x0.5 --service h2:4

  # The best threshold, and the best split for d-left
  sqdbounds fluid --model weak-threshold -T best -rho 0.95
  sqdbounds fluid --model d-left --alpha best -rho 0.9

  # How fast does a backlog of five jobs a server drain?
  sqdbounds fluid -rho 0.9 --start 5 --until 60 --plot drain.svg`

// New returns the "fluid" command.
func New() *cobra.Command {
	var rows [][]string
	for _, m := range models {
		rows = append(rows, []string{m.name, m.help})
	}
	o := &options{}
	cmd := &cobra.Command{
		Use:     "fluid [--model name] --rho load",
		Short:   "Solve a model in the limit of many servers, with corrections in 1/N",
		Long:    long + strings.TrimRight(limitview.Rows(rows...), "\n"),
		Example: examples,
		RunE: func(cmd *cobra.Command, _ []string) error {
			m := o.findModel()
			if err := o.checkFlags(m); err != nil {
				return err
			}
			r, err := o.solve(cmd.Context(), m, cmd.ErrOrStderr())
			if err != nil {
				return limitview.Explain(err, o.flagNames())
			}
			return o.Write(cmd.OutOrStdout(), r)
		},
	}
	o.addFlags(cmd)
	return cmd
}

func (o *options) solve(ctx context.Context, m model, stderr io.Writer) (limitview.Report, error) {
	ctx, cancel := o.spec.WithTimeout(ctx)
	defer cancel()
	progress := cli.NewProgress(stderr, 0)
	defer progress.Close()
	progress.Describe("solving " + m.name)
	in := &input{Model: m.name, N: o.spec.Size(), ServiceTime: o.spec.Scale(), Unit: o.spec.Unit()}
	if m.solve != nil {
		return m.solve(ctx, o, in)
	}
	return solveQueues(ctx, o, in, m)
}
