package batchcmd

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// entry is one row of the input, whatever its format.
type entry struct {
	line     int
	settings []setting
	extra    runner.Extra
	err      error // why the row cannot be solved
}

// setting is a cell that stands for a flag, as the command line would have it.
type setting struct{ flag, text string }

// rowReader reads one format.
type rowReader interface {
	// header returns the columns, or nil if each row names its own.
	header() []column
	// next returns the next row, or io.EOF. Any other error ends the input.
	next() (entry, error)
}

func (o *options) openRows(in io.Reader, name string) (rowReader, error) {
	r, err := textin.NewReader(in, name, textin.Options{Encoding: o.encoding, EncodingFlag: "--encoding"})
	if err != nil {
		return nil, err
	}
	if rows := openJSON(r); rows != nil {
		return rows, nil
	}
	return openTable(r, o.decimal)
}

// isComment reports whether a line of JSON input holds no data.
func isComment(line string) bool {
	line = textin.Trim(line)
	return line == "" || textin.IsFence(line) || strings.HasPrefix(line, "#") || strings.HasPrefix(line, "//")
}

// spoiled turns a fault that is confined to one row into that row.
func spoiled(err error) (entry, error) {
	if e, ok := errors.AsType[*textin.Error](err); ok && textin.Confined(err) {
		return entry{line: e.Line, err: e.Err}, nil
	}
	return entry{}, err
}

// job lays the row over the defaults that the flags give.
func (e entry) job(number int, spec param.Spec, parsed processes) runner.Job {
	job := runner.Job{Number: number, Line: e.line, Extra: e.extra, Err: e.err}
	has := func(flags ...string) bool {
		return slices.ContainsFunc(e.settings, func(s setting) bool { return slices.Contains(flags, s.flag) })
	}
	// Each of these pairs is two ways to say one thing, and the row's way wins.
	if has("rho", "arrival-rate") {
		spec.Load, spec.ArrivalRate = exact.Number{}, value.Rate{}
	}
	if has("replace", "balancer") {
		spec.Replace, spec.Balancer = nil, nil
	}
	for _, cell := range e.extra {
		if job.Err == nil && param.IsUnprovable(cell.Name, cell.Text) {
			job.Err = fmt.Errorf("column %s: names a setting that batch cannot honour; use simulate, or rename the column", cell.Name)
		}
	}
	for _, s := range e.settings {
		switch {
		case job.Err != nil:
		case s.flag == "arrivals":
			spec.Arrivals, job.Err = parsed.get(s.text)
		default:
			job.Err = spec.Set(s.flag, s.text)
		}
	}
	if job.Err == nil {
		job.Scenario, job.Err = spec.Resolve()
	}
	return job
}

// processes spares rows that name the same trace from reading and fitting it again.
type processes map[string]*arrivals.Process

func (p processes) get(text string) (*arrivals.Process, error) {
	const most = 16 // a process holds its whole trace
	if p[text] == nil {
		var spec param.Spec
		if err := spec.Set("arrivals", text); err != nil {
			return nil, err
		}
		if len(p) == most {
			clear(p)
		}
		p[text] = spec.Arrivals
	}
	return p[text], nil
}
