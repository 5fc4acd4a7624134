// Package binscmd is the "bins" command: balls thrown into bins with d choices,
// as predicted and as they fall.
package binscmd

import (
	"context"
	"errors"
	"io"
	"math"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/fluid"
)

const long = `Predict how full bins get when each ball goes to the emptiest of d random bins,
or with --left to the emptiest of one bin from each of d groups, the leftmost on
a tie. The prediction is the limit of infinitely many bins.

With -N it also predicts the fullest of that many bins, throws the balls, and
shows the outcome beside the prediction.`

const examples = `  # A million keys in a million buckets, with two hash functions
  sqdbounds bins -d 2 -N 1000000

  # How often does the fullest of a million bins get four under 2-left?
  sqdbounds bins -d 2 --left -N 1000000 --throws 100

  # The best split of the table for d-left hashing
  sqdbounds bins -d 2 --left --alpha best`

// rareShare sets the level that --alpha best makes rarest: the first that fewer
// than this share of the bins reach.
const rareShare = 1e-6

type options struct {
	limitview.Options
	bins, choices, throws     int
	ballsPerBin               float64
	left, noThrow, trajectory bool
	spec                      param.Spec
}

var flagNames = map[string]string{"Choices": "-d", "BallsPerBin": "--balls-per-bin", "Shares": "--alpha", "Bins": "-N", "Throws": "--throws"}

// New returns the "bins" command.
func New() *cobra.Command {
	o := &options{ballsPerBin: 1, throws: 1}
	cmd := &cobra.Command{
		Use:     "bins [-d choices] [--left] [-N bins]",
		Short:   "Predict, and throw, balls into bins with d choices",
		Long:    long,
		Example: examples,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := o.check(cmd); err != nil {
				return err
			}
			r, err := o.solve(cmd.Context(), cmd.ErrOrStderr())
			if err != nil {
				return limitview.Explain(err, flagNames)
			}
			return o.Write(cmd.OutOrStdout(), r)
		},
	}
	limitview.OptionalInt(cmd, value.Flag{Name: "choices", Shorthand: "d", Usage: "`number` of bins drawn for each ball (default 2)"}, &o.choices, 1, 1000)
	value.Flag{Name: "balls-per-bin", Usage: "mean `number` of balls in a bin"}.Float(cmd, &o.ballsPerBin, value.Positive)
	cmd.Flags().BoolVar(&o.left, "left", false, "draw one bin from each of d groups, and break ties to the left")
	o.spec.AddFlags(cmd, "alpha")
	limitview.OptionalInt(cmd, value.Flag{Name: "servers", Shorthand: "N", Usage: "`number` of bins to throw the balls into"}, &o.bins, 1, min(1<<53, math.MaxInt))
	value.Flag{Name: "throws", Usage: "`number` of throws; shows their mean tail, and how often each maximum occurs"}.Int(cmd, &o.throws, 1, fluid.MaxThrows)
	cmd.Flags().BoolVar(&o.noThrow, "no-throw", false, "only predict the fullest of -N bins, however many they are")
	cmd.Flags().BoolVar(&o.trajectory, "trajectory", false, "show the tail as the bins fill")
	cli.Group(cmd, "Balls and bins", "choices", "balls-per-bin", "left", "alpha", "servers", "throws", "no-throw")
	o.AddFlags(cmd)
	cli.Group(cmd, string(param.Results), "trajectory")
	o.spec.AddFlags(cmd, "timeout")
	return cmd
}

func (o *options) check(cmd *cobra.Command) error {
	given := cmd.Flags().Changed
	switch {
	case given("alpha") && !o.left:
		return cli.BadInput(errors.New("--alpha: needs --left"))
	case given("points") && !o.trajectory:
		return cli.BadInput(errors.New("--points: needs --trajectory"))
	case given("throws") && o.noThrow:
		return cli.BadInput(errors.New("--throws: cannot be combined with --no-throw"))
	case (given("seed") || given("throws") || o.noThrow) && o.bins == 0:
		return cli.BadInput(errors.New("--seed, --throws and --no-throw need -N, the number of bins"))
	case o.bins > fluid.MaxBins && !o.noThrow:
		return cli.BadInput(errors.New("-N: must be at most " + output.Count(fluid.MaxBins) + " to throw the balls; --no-throw predicts for any number"))
	}
	return o.CheckPlot()
}

func (o *options) solve(ctx context.Context, stderr io.Writer) (*report, error) {
	ctx, cancel := o.spec.WithTimeout(ctx)
	defer cancel()
	progress := cli.NewProgress(stderr, 0)
	defer progress.Close()
	progress.Describe("solving")
	b := fluid.Bins{BallsPerBin: o.ballsPerBin, Left: o.left}
	if b.Choices, b.Shares = o.spec.Alpha.Resolve(o.choices); !o.left {
		b.Shares = nil
	}
	tail, err := b.Tail(ctx)
	if err != nil {
		return nil, err
	}
	level := 0
	if o.spec.Alpha.Best {
		level = 2
		for level+1 < len(tail) && tail[level] >= rareShare {
			level++
		}
		if b, err = b.Best(ctx, level); err != nil {
			return nil, err
		}
		if tail, err = b.Tail(ctx); err != nil {
			return nil, err
		}
	}
	r := newReport(o, b, tail, level)
	if r.Empty, err = b.Empty(ctx); err != nil {
		return nil, err
	}
	if o.bins > 0 && !o.noThrow {
		progress.Describe("throwing")
		throws, err := b.Throws(ctx, o.bins, o.throws, uint64(o.Seed))
		if err != nil {
			return nil, err
		}
		r.addOutcome(throws, tail)
	}
	if o.trajectory {
		times := o.Times(o.ballsPerBin)
		path, err := b.Trajectory(ctx, times)
		if err != nil {
			return nil, err
		}
		r.Trajectory = o.Trajectory(path, times)
	}
	return r, nil
}
