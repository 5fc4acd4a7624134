package runner

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
)

// Plan is the work of one command.
type Plan struct {
	// Next returns the next chain of consecutive jobs, or io.EOF. The jobs of a
	// chain are solved one after another, each from the warm start of the last.
	Next func() ([]Job, error)
	// Total is the number of jobs, or 0 if that is not known.
	Total int
	// Source is what messages call the input, if there is one.
	Source string
	Layout Layout
	// Simulate adds an estimate to the rows that are proven too.
	Simulate bool
	// Draw makes the figure for --plot from the rows that did not fail.
	Draw func([]Row) figure.Figure
}

// tally sums up the rows so far, those of a resumed file included.
type tally struct {
	rows, failed, missed int
	firstFailed          int
	keep                 bool
	kept                 []Row
}

func (t *tally) add(row Row) {
	t.rows++
	switch {
	case row.Record == nil:
		t.failed, t.firstFailed = t.failed+1, cmp.Or(t.firstFailed, row.Number)
		return
	case row.Missed():
		t.missed++
	}
	if t.keep {
		t.kept = append(t.kept, row)
	}
}

// Run solves the plan's jobs, and returns the command's error.
func (o *Options) Run(cmd *cobra.Command, plan Plan) error {
	first, last := o.shard.span(plan.Total)
	done := tally{keep: o.Plot != ""}
	jobs := &cursor{next: plan.Next}
	rows := newRowWriter(o.Format, plan.Layout, plan.Simulate)
	out := cmd.OutOrStdout()
	var file *outputFile
	if o.Output != "" {
		var err error
		if file, err = o.openOutput(); err != nil {
			return cli.BadInput(err)
		}
		defer file.Close()
		if o.resume {
			if err := file.resume(rows, jobs, first, last, &done); err != nil {
				return cli.BadInput(err)
			}
		}
		out = file
	}

	total := max(0, min(last, plan.Total)-first+1)
	progress := cli.NewProgress(cmd.ErrOrStderr(), int64(total))
	defer progress.Close()
	err := rows.begin(out)
	if err != nil {
		return err
	}
	interrupted := false
	for result := range plan.solveAll(cmd.Context(), jobs.chain, first+done.rows, last, o.workers) {
		row := result.row
		if err = result.err; err != nil {
			break
		}
		// A file gets no unfinished row, which --resume would take for done.
		if interrupted = result.cut; interrupted && (file != nil || row.Record == nil) {
			break
		}
		progress.Suspend(func() {
			if err = rows.write(out, row); row.Error != "" {
				fmt.Fprintf(cmd.ErrOrStderr(), "sqdbounds: %s: %s\n", plan.place(row), Printable(row.Error))
			}
		})
		if err != nil || interrupted {
			break
		}
		done.add(row)
		progress.Set(int64(done.rows))
		progress.Describe(fmt.Sprintf("%s done", countRows(done.rows)))
	}
	progress.Close()
	if err == nil {
		err = rows.end(out)
	}
	if err == nil && file != nil {
		err = file.finish()
	}
	switch {
	case err != nil:
		return err
	case cmd.Context().Err() != nil && (plan.Total == 0 || done.rows < total):
		return o.interruption(done.rows)
	}
	return o.conclude(plan, done)
}

func (p *Plan) place(row Row) string {
	if row.Line > 0 {
		return fmt.Sprintf("%s, line %d", p.Source, row.Line)
	}
	return fmt.Sprintf("row %d", row.Number)
}

func (o *Options) interruption(rows int) error {
	message := "interrupted after " + countRows(rows)
	if o.Output != "" && o.Format != output.Text {
		message += "; --resume goes on from there"
	}
	return errors.New(message)
}

// conclude draws the plot, and turns the tally into an exit status.
func (o *Options) conclude(plan Plan, done tally) error {
	if len(done.kept) > 0 {
		drawn := plan.Draw(done.kept)
		if o.Title != "" {
			drawn.Title = o.Title
		}
		if err := drawn.Save(o.Plot); err != nil {
			return err
		}
	}
	switch {
	case done.failed > 0:
		return fmt.Errorf("%s of %s failed; the first is row %d", output.Count(int64(done.failed)), countRows(done.rows), done.firstFailed)
	case done.missed > 0:
		return cli.Exit(cli.StatusTolerance, fmt.Errorf("--tol was not reached in %s of %s", output.Count(int64(done.missed)), countRows(done.rows)))
	}
	return nil
}

func countRows(n int) string {
	if n == 1 {
		return "1 row"
	}
	return output.Count(int64(n)) + " rows"
}

// cursor walks through a plan's jobs one at a time, and can then hand over the
// chain that it stands in.
type cursor struct {
	next    func() ([]Job, error)
	current []Job
}

// job returns the job with the given number, which must not decrease, or io.EOF.
func (c *cursor) job(number int) (Job, error) {
	for len(c.current) == 0 || number >= c.current[0].Number+len(c.current) {
		var err error
		if c.current, err = c.next(); err != nil {
			return Job{}, err
		}
	}
	return c.current[number-c.current[0].Number], nil
}

func (c *cursor) chain() ([]Job, error) {
	if chain := c.current; len(chain) > 0 {
		c.current = nil
		return chain, nil
	}
	return c.next()
}
