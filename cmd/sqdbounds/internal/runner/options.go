package runner

import (
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

const maxWorkers = 4096

// Options are the flags that say where rows go and which of them to solve.
type Options struct {
	Format, Output, Plot, Title string

	resume, overwrite bool
	shard             shard
	workers           int
}

// AddFlags adds the flags to cmd.
func (o *Options) AddFlags(cmd *cobra.Command) {
	output.FormatFlag(cmd, &o.Format)
	flags := cmd.Flags()
	flags.StringVarP(&o.Output, "output", "o", "", "write to this `file`, in the format of its name: .csv, .txt, or else JSON Lines")
	flags.BoolVar(&o.resume, "resume", false, "keep the rows that --output holds, and solve the rest")
	flags.BoolVar(&o.overwrite, "overwrite", false, "replace --output if it exists")
	value.Flag{Name: "shard", Usage: "solve only part `i/n`, from 1/n to n/n"}.Func(cmd, "", func(text string) (err error) {
		o.shard, err = parseShard(text)
		return err
	})
	value.Flag{Name: "workers", Usage: "`number` of scenarios solved at once (default: one for each core, or 1 with --max-memory)"}.Func(cmd, "", func(text string) (err error) {
		o.workers, err = value.Int(text, 1, maxWorkers)
		return err
	})
	flags.StringVar(&o.Plot, "plot", "", "also draw the results in this .svg, .png or .pdf `file`")
	flags.StringVar(&o.Title, "title", "", "`text` above the plot")
	cli.Group(cmd, "Output", "format", "output", "resume", "overwrite", "shard")
	cli.Group(cmd, string(param.Effort), "workers")
	cli.Group(cmd, "Plot", "plot", "title")
}

// Sharded reports whether --shard was given, which needs Plan.Total.
func (o *Options) Sharded() bool { return o.shard.count > 0 }

// LimitMemory holds the heap to the memory of spec for each worker, and returns
// a function that undoes that.
func (o *Options) LimitMemory(spec param.Spec) (restore func()) {
	return spec.LimitMemory(o.workers)
}

// Check fills in the defaults and refuses flags that conflict.
func (o *Options) Check(cmd *cobra.Command, spec param.Spec) error {
	if note := spec.WorkersNote(o.workers); note != "" {
		fmt.Fprintln(cmd.ErrOrStderr(), "sqdbounds: note:", note)
	}
	if o.Output == "-" {
		o.Output = ""
	}
	if o.Output != "" && !cmd.Flags().Changed("format") {
		o.Format = formatOf(o.Output)
	}
	if o.workers == 0 {
		o.workers = runtime.GOMAXPROCS(0)
		// Dividing the memory would make the digits depend on the cores.
		if cmd.Flags().Changed("max-memory") {
			o.workers = 1
		}
	}
	var err error
	switch {
	case o.resume && o.Output == "":
		err = errors.New("--resume needs --output, the file to go on with")
	case o.resume && o.overwrite:
		err = errors.New("--resume keeps the output file and --overwrite replaces it; give only one of them")
	case o.resume && o.Format == output.Text:
		err = errors.New("--resume needs --format json or csv, since text does not hold the whole results")
	case o.Plot == "" && o.Title != "":
		err = errors.New("--title needs --plot")
	case o.Plot == "":
	case o.shard.count > 1:
		err = errors.New("--plot needs all the rows; join the shards into one JSON Lines file, then plot with --output FILE --resume")
	case o.resume && o.Format != output.JSON:
		err = errors.New("--plot with --resume needs an output file in JSON Lines")
	case filepath.Clean(o.Plot) == filepath.Clean(o.Output):
		err = fmt.Errorf("--plot and --output both name %s", o.Plot)
	default:
		err = figure.CheckPath(o.Plot)
	}
	return cli.BadInput(err)
}

func formatOf(path string) string {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return output.CSV
	case ".txt":
		return output.Text
	}
	return output.JSON
}
