package batchcmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/rivo/uniseg"
	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// maxColumns limits the columns of the input, and the keys of all its objects together.
const maxColumns = 1000

// widening are the parameters whose values decide the columns of a table.
var widening = []string{"percentile", "tail", "speeds"}

// plan reads a file once through before any row is solved, to count the rows,
// find the columns and refuse it early. A pipe streams unless it needs that too.
func (o *options) plan(cmd *cobra.Command, in *input) (runner.Plan, error) {
	plan := runner.Plan{Source: in.name, Layout: runner.NewLayout(o.defaults), Draw: draw}
	rows, err := o.openRows(in, in.name)
	if err != nil {
		return plan, err
	}
	header, named := rows.header(), maps.Clone(plan.Layout.Given)
	for _, column := range header {
		if named[column.flag] = true; column.passes {
			plan.Layout.Extra = append(plan.Layout.Extra, column.name)
		} else {
			plan.Layout.Given[column.flag] = true
		}
	}
	if header != nil {
		if err := checkComplete(in.name, named); err != nil {
			return plan, err
		}
	}
	columnsVary := header == nil || slices.ContainsFunc(header, func(c column) bool { return slices.Contains(widening, c.flag) })
	if in.isPipe() && !o.Sharded() && o.Plot == "" && (o.Format == output.JSON || !columnsVary) {
		in.stream()
		plan.Layout.Given = named
	} else {
		if err := in.keep(); err != nil {
			return plan, err
		}
		if err := o.survey(cmd.Context(), rows, &plan); err != nil {
			return plan, err
		}
		again, err := in.rewind()
		if err != nil {
			return plan, err
		}
		if rows, err = o.openRows(again, in.name); err != nil {
			return plan, err
		}
	}
	for name, given := range plan.Layout.Given {
		named[name] = named[name] || given
	}
	for _, name := range plan.Layout.Extra {
		if flag := resembles(name, named); flag != "" {
			fmt.Fprintf(cmd.ErrOrStderr(), "sqdbounds: note: the column %s only passes through; to set --%s, name it so\n", textin.Quote(name), flag)
		}
	}

	number := 0
	o.defaults.KeepFiles()
	plan.Next = func() ([]runner.Job, error) {
		e, err := rows.next()
		if err == io.EOF && number == 0 {
			err = noScenarios(in.name)
		}
		if err == io.EOF {
			return nil, err
		} else if err != nil {
			return nil, cli.BadInput(err)
		}
		number++
		// A chain of one has no warm start: each row has the digits of "bounds".
		return []runner.Job{e.job(number, o.defaults)}, nil
	}
	return plan, nil
}

func noScenarios(name string) error { return fmt.Errorf("%s holds no scenarios", name) }

func checkComplete(name string, given map[string]bool) error {
	switch {
	case !given["servers"] && !given["speeds"] && !given["weights"]:
		return fmt.Errorf("%s has no column N; add one, or give -N for all rows", name)
	case !given["rho"] && !given["arrival-rate"] && !given["population"] && !given["arrivals"]: // a trace has a rate of its own
		return fmt.Errorf("%s has no column rho or arrival-rate; add one, or give --rho for all rows", name)
	}
	return nil
}

// survey counts the rows, and widens the layout to hold each of them.
func (o *options) survey(ctx context.Context, rows rowReader, plan *runner.Plan) error {
	layout := &plan.Layout
	for ; ; plan.Total++ {
		e, err := rows.next()
		if err == io.EOF {
			break
		} else if err != nil {
			return err
		} else if ctx.Err() != nil {
			return ctx.Err()
		}
		for _, cell := range e.extra {
			if !slices.Contains(layout.Extra, cell.Name) {
				layout.Extra = append(layout.Extra, cell.Name)
			}
			layout.Widths[cell.Name] = max(layout.Widths[cell.Name], uniseg.StringWidth(cell.Text))
		}
		for _, s := range e.settings {
			layout.Given[s.flag] = true
			// A bad value adds no column; its row reports it.
			spec := o.defaults
			if slices.Contains(widening, s.flag) && o.Format != output.JSON && spec.Set(s.flag, s.text) == nil {
				layout.Tail, layout.Classes = max(layout.Tail, spec.Tail), max(layout.Classes, len(spec.Speeds))
				for _, p := range spec.Percentiles {
					if !slices.Contains(layout.Percentiles, p) {
						layout.Percentiles = append(layout.Percentiles, p)
					}
				}
			}
		}
		switch {
		case len(layout.Extra) > maxColumns:
			return &textin.Error{File: plan.Source, Line: e.line, Err: fmt.Errorf("there are more than %d different keys", maxColumns)}
		case len(layout.Percentiles) > value.MaxPercentiles:
			return &textin.Error{File: plan.Source, Line: e.line, Err: errors.New("there are too many different percentiles for a table; use --format json")}
		case o.Plot != "" && plan.Total == maxBars:
			return fmt.Errorf("--plot draws at most %d scenarios, and %s has more; for curves, use sweep", maxBars, plan.Source)
		}
	}
	slices.Sort(layout.Percentiles)
	if plan.Total == 0 {
		return noScenarios(plan.Source)
	}
	return nil
}
