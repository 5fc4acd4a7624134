// Package validatecmd is the "validate" command.
package validatecmd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate"
)

const long = `Check the bounds, the limits and the simulator on this machine.

Each check sets an expected range, from a closed form, an exact chain, a published
table or a simulation, beside the range that was obtained. It passes if the two
overlap. Simulations are seeded. The exit status is 1 if any check fails.`

const examples = `  # The quick suite
  sqdbounds validate

  # Longer simulations and more cases, showing only what fails
  sqdbounds validate --full --quiet

  # One group, with other random numbers
  sqdbounds validate --group grid --seed 7`

// suite is validate.Run, or a test's stand-in.
type suite func(context.Context, *validate.Options) (*validate.Report, error)

type options struct {
	spec param.Spec
	validate.Options
	seed   int64
	quiet  bool
	format string
}

// New returns the "validate" command.
func New() *cobra.Command { return newCommand(validate.Run) }

func newCommand(run suite) *cobra.Command {
	var o options
	cmd := &cobra.Command{
		Use:     "validate",
		Short:   "Check the program against closed forms, tables and simulation",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd, run) },
	}
	cmd.Flags().BoolVar(&o.Full, "full", false, "run more cases and ten times longer simulations")
	group := value.Flag{Name: "group", Usage: "run only this `list` of groups: " + strings.Join(validate.Groups(), ", ")}
	group.Func(cmd, "", func(text string) error {
		for word := range strings.SplitSeq(text, ",") {
			name, err := value.Choice(strings.TrimSpace(word), validate.Groups()...)
			if err != nil {
				return err
			}
			o.Groups = append(o.Groups, name)
		}
		return nil
	})
	group.Complete(cmd, validate.Groups()...)
	value.Flag{Name: "seed", Usage: "`number` that selects the random numbers"}.Int64(cmd, &o.seed, 0, math.MaxInt64)
	cmd.Flags().BoolVar(&o.quiet, "quiet", false, "list only the checks that fail")
	o.spec.AddFlags(cmd, "timeout")
	output.FormatFlag(cmd, &o.format)
	return cmd
}

func (o *options) run(cmd *cobra.Command, run suite) error {
	const steps = 1000
	progress := cli.NewProgress(cmd.ErrOrStderr(), steps)
	defer progress.Close()
	progress.Describe("checking")
	o.Seed = uint64(o.seed)
	o.Progress = func(done, total int) { progress.Set(int64(steps * done / total)) }
	ctx, cancel := o.spec.WithTimeout(cmd.Context())
	defer cancel()
	report, stopped := run(ctx, &o.Options)
	progress.Close()
	if report == nil {
		return stopped
	}
	if err := o.write(cmd.OutOrStdout(), report, stopped == nil); err != nil {
		return err
	}
	switch {
	case stopped != nil && ctx.Err() != nil:
		return errors.New("stopped before all the checks had run")
	case stopped != nil:
		return stopped
	case report.Failed > 0:
		return fmt.Errorf("%d of %d checks failed", report.Failed, len(report.Checks))
	}
	return nil
}
