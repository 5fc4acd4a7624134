// Package limitview holds what the "fluid" and "bins" commands share: flags, the
// wording of errors, and tables and plots of tails and trajectories.
package limitview

import (
	"math"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// Options are the flags that shape the output.
type Options struct {
	Format, Plot   string
	Levels, Points int
	Seed           int64
}

// AddFlags adds --levels, --tail, --points, --seed, --plot and --format to cmd.
func (o *Options) AddFlags(cmd *cobra.Command) {
	o.Points, o.Seed = 100, 1
	OptionalInt(cmd, value.Flag{Name: "levels", Usage: "show the tail up to this `level` (default: a dozen levels in text, all in JSON and CSV)"}, &o.Levels, 1, 100_000)
	OptionalInt(cmd, value.Flag{Name: "tail", Usage: "the same as --levels `K`"}, &o.Levels, 1, 100_000)
	value.Flag{Name: "points", Usage: "`number` of equal steps in a trajectory"}.Int(cmd, &o.Points, 1, 10_000)
	value.Flag{Name: "seed", Usage: "`number` that fixes the random draws"}.Int64(cmd, &o.Seed, 0, math.MaxInt64)
	cmd.Flags().StringVar(&o.Plot, "plot", "", "draw the result in this .svg, .png or .pdf `file`")
	output.FormatFlag(cmd, &o.Format)
	cli.Group(cmd, string(param.Results), "levels", "tail", "points", "plot", "format")
}

// CheckPlot refuses a --plot that could not be written.
func (o *Options) CheckPlot() error {
	if o.Plot == "" {
		return nil
	}
	return cli.BadInput(figure.CheckPath(o.Plot))
}

// Times returns the --points equal steps from 0 to end.
func (o *Options) Times(end float64) []float64 {
	times := make([]float64, o.Points+1)
	for i := range times {
		times[i] = value.Tidy(end * (float64(i) / float64(o.Points)))
	}
	return times
}

// OptionalInt adds a whole-number flag whose help shows no default.
func OptionalInt(cmd *cobra.Command, f value.Flag, p *int, least, most int) {
	f.Func(cmd, "", func(text string) (err error) {
		*p, err = value.Int(text, least, most)
		return err
	})
}

// List adds a flag that takes numbers with commas between them.
func List(cmd *cobra.Command, f value.Flag, p *[]float64, parse func(string) (float64, error)) {
	f.Func(cmd, "", func(text string) error {
		*p = nil
		for part := range strings.SplitSeq(text, ",") {
			x, err := parse(part)
			if err != nil {
				return err
			}
			*p = append(*p, x)
		}
		return nil
	})
}

// Proportions returns weights scaled to sum to 1.
func Proportions(weights []float64) []float64 {
	shares, sum := make([]float64, len(weights)), floats.SumCompensated(weights)
	for i, w := range weights {
		shares[i] = value.Tidy(w / sum)
	}
	return shares
}
