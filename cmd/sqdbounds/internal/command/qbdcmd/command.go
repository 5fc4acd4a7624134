// Package qbdcmd is the "qbd" command, which solves a chain of the user's own.
package qbdcmd

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/qbd"
)

const long = `Solve a quasi-birth-death process, in continuous or discrete time.

DIR holds Matrix Market files, R00.mtx to A2.mtx, with the blocks of

    R00  R01
    R10  A1   A0
         A2   A1   A0
              …    …    …

A0 is up and A2 is down; SMCSolver numbers them the other way. Level 0 may have
another size than the others. R01 and R10 default to A0 and A2, and further
levels may have blocks of their own: R11, R12, R21 and so on. The results are
numerical solutions with their residuals, not proven bounds.`

const examples = `  # The lower chain of six servers at threshold 3
  sqdbounds -N 6 -T 3 -rho 0.9 --no-refine --export chains
  sqdbounds qbd chains/lower

  # Twenty levels and four moments, as JSON
  sqdbounds qbd model --levels 20 --moments 4 --format json

  # Save G, R, U and the probability vectors
  sqdbounds qbd model --export solution

  # A job's time in the queue: its moments, and how often it is over 1 and 5
  sqdbounds qbd model --sojourn-over 1,5`

const maxLevels = 100_000

type options struct {
	settings                       qbd.Settings
	solver, time, format, export   string
	levels, moments                int
	matrices, fundamental, sojourn bool
	sojournOver                    []float64
	timeout                        time.Duration
}

// New returns the "qbd" command.
func New() *cobra.Command {
	o := options{solver: "auto", time: "auto", levels: 5, moments: 3, settings: qbd.Settings{
		RowSumTolerance: qbd.DefaultRowSumTolerance, ShortcutLevels: qbd.DefaultShortcutLevels,
	}}
	cmd := &cobra.Command{
		Use:     "qbd DIR",
		Short:   "Solve a quasi-birth-death process from its blocks",
		Long:    long,
		Example: examples,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 || args[0] == "" {
				return cli.BadInput(errors.New("qbd needs one directory, which holds A0.mtx, A1.mtx, A2.mtx and the boundary's blocks, from R00.mtx on"))
			}
			return nil
		},
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE:              func(cmd *cobra.Command, args []string) error { return o.run(cmd, args[0]) },
	}
	s := &o.settings
	value.Flag{Name: "levels", Usage: "`number` of levels to show"}.Int(cmd, &o.levels, 0, maxLevels)
	value.Flag{Name: "moments", Usage: "`number` of moments of the level to show"}.Int(cmd, &o.moments, 1, qbd.MaxMoment)
	cmd.Flags().BoolVar(&o.matrices, "matrices", false, "also show G, R, U and the probability of each phase")
	value.Flag{Name: "export", Usage: "`directory` in which to save those, as Matrix Market"}.Func(cmd, "", func(text string) error {
		if o.export = text; text == "" {
			return errors.New("must name a directory")
		}
		return nil
	})
	cmd.Flags().BoolVar(&o.fundamental, "fundamental", false, "only G, R and U, from A0, A1 and A2; the chain need not be stable")
	cmd.Flags().BoolVar(&o.sojourn, "sojourn", false, "also show the moments of a job's time, first come, first served")
	value.Flag{Name: "sojourn-over", Usage: "`times` at which to show how often a job stays longer, as 1,5 or 0:10:0.5"}.Func(cmd, "", func(text string) (err error) {
		o.sojourn = true
		o.sojournOver, err = value.List{Parse: sojournTime, Most: maxLevels}.Append(o.sojournOver, text)
		return err
	})
	value.Flag{Name: "solver", Usage: "`method`: auto, logred, cyclic, sparse, or shortcut (an estimate)"}.
		Choice(cmd, &o.solver, "auto", "logred", "cyclic", "sparse", "shortcut")
	cmd.Flags().BoolVar(&s.Shift, "shift", false, "shift G's eigenvalue 1 away: fewer steps near instability")
	value.Flag{Name: "decay", Usage: "the decay `rate` that the shortcut puts in place of R"}.Func(cmd, "", func(text string) (err error) {
		if s.Decay, err = value.Float(text); err != nil || s.Decay < 0 || s.Decay >= 1 {
			return errors.New("must be a number from 0 to below 1")
		}
		return nil
	})
	value.Flag{Name: "shortcut-levels", Usage: "`number` of levels above 0 that the shortcut solves for"}.Int(cmd, &s.ShortcutLevels, 1, maxLevels)
	value.Flag{Name: "time", Usage: "`kind` of chain: auto, continuous (rates) or discrete (probabilities)"}.
		Choice(cmd, &o.time, "auto", "continuous", "discrete")
	value.Flag{Name: "row-sum-tol", Usage: "relative `error` allowed in the sum of a row"}.Float(cmd, &s.RowSumTolerance, func(text string) (float64, error) {
		x, err := value.Tolerance(text)
		if err != nil || x >= 1 {
			return 0, errors.New("must be a number above 0 and below 1")
		}
		return x, nil
	})
	value.Flag{Name: "max-memory", Usage: "`size` beyond which a chain is refused"}.Func(cmd, "2GiB", func(text string) (err error) {
		s.MaxMemory, err = value.Memory(text)
		return err
	})
	value.Flag{Name: "timeout", Usage: "give up after this `time`"}.Func(cmd, "", func(text string) (err error) {
		o.timeout, err = value.Duration(text)
		return err
	})
	output.FormatFlag(cmd, &o.format)
	return cmd
}

func sojournTime(text string) (float64, error) {
	t, err := value.Float(text)
	if err != nil || t < 0 {
		return 0, errors.New("must be numbers from 0 on, in the unit of the rates")
	}
	return t, nil
}

// resolve completes the settings from the flags that depend on each other.
func (o *options) resolve(given func(flag string) bool) error {
	s := &o.settings
	s.Method = map[string]qbd.Method{"logred": qbd.LogReduction, "cyclic": qbd.CyclicReduction, "sparse": qbd.Sparse, "shortcut": qbd.ScalarShortcut}[o.solver]
	s.Time = map[string]qbd.Time{"continuous": qbd.Continuous, "discrete": qbd.Discrete}[o.time]
	switch {
	case s.Method == qbd.Auto && given("decay"):
		s.Method = qbd.ScalarShortcut
	case s.Method == qbd.Auto && (o.matrices || o.export != "" || o.sojourn):
		s.Method = qbd.CyclicReduction // G, R and U are dense
	}
	switch shortcut := s.Method == qbd.ScalarShortcut; {
	case shortcut && !given("decay"):
		return errors.New("--solver shortcut needs --decay, the rate to put in place of R")
	case !shortcut && (given("decay") || given("shortcut-levels")):
		return errors.New("--decay and --shortcut-levels go with --solver shortcut")
	case s.Shift && (shortcut || s.Method == qbd.Sparse):
		return errors.New("--shift goes with --solver logred or cyclic")
	case (o.sojourn || o.fundamental) && (shortcut || s.Method == qbd.Sparse):
		return errors.New("the sojourn time, and G, R and U alone, need --solver logred or cyclic")
	case o.fundamental && (o.sojourn || given("levels") || given("moments")):
		return errors.New("--levels, --moments and --sojourn need a steady state: give R00.mtx, and no --fundamental")
	case (o.matrices || o.fundamental) && o.format == output.CSV:
		return errors.New("a matrix has no CSV form; use --format json, or --export")
	}
	return nil
}
