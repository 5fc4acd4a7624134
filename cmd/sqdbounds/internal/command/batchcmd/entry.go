package batchcmd

import (
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// entry is one row of the input, whatever its format.
type entry struct {
	line     int
	settings []setting
	extra    runner.Extra
	err      error // why the row cannot be solved
}

// setting is a cell that sets a parameter, as the command line would have it.
type setting struct {
	column
	text string
}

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
func (e entry) job(number int, defaults param.Spec) runner.Job {
	job := runner.Job{Number: number, Line: e.line, Extra: e.extra, Err: e.err, Variant: runner.Variant(defaults, false)}
	if job.Err == nil {
		job.Scenario, job.Err = e.scenario(defaults)
	}
	return job
}

// scenario resolves the row. Where it says one thing twice, as under N and
// replicas, the parameter's own column counts, and the other must agree.
func (e entry) scenario(defaults param.Spec) (*param.Scenario, error) {
	timed := defaults.Given("service-time") || slices.ContainsFunc(e.settings, func(s setting) bool { return s.flag == "service-time" })
	rank := func(s setting) (rank int) {
		if s.passes {
			rank = 2
		}
		if (s.flag == "arrival-rate") != timed { // a rate is more precise than a load, if it gives one
			rank++
		}
		return rank
	}
	var first, repeats []setting
	for _, s := range slices.SortedStableFunc(slices.Values(e.settings), func(a, b setting) int { return rank(a) - rank(b) }) {
		switch {
		case !s.passes || !slices.ContainsFunc(first, s.repeats):
			first = append(first, s)
		case s.flag != "arrival-rate" || timed:
			repeats = append(repeats, s)
		}
	}
	sc, err := overlay(defaults, first...)
	for i := 0; err == nil && i < len(repeats); i++ {
		s := repeats[i]
		if other, fault := overlay(sc.Spec, s); fault != nil || !agree(sc, other, s.flag) {
			err = fmt.Errorf("the columns %s and %s disagree", textin.Quote(first[slices.IndexFunc(first, s.repeats)].name), textin.Quote(s.name))
		}
	}
	if err != nil {
		return nil, err
	}
	return sc, nil
}

func (s setting) repeats(other setting) bool {
	return other.flag == s.flag || other.flag == param.Lookup(s.flag).Rival
}

// agree allows for a load that was rounded to whole percents.
func agree(a, b *param.Scenario, name string) bool {
	if name == "rho" || name == "arrival-rate" {
		return math.Abs(a.Load.Sub(b.Load).Float()) <= 0.005
	}
	return a.Spec.Text(name) == b.Spec.Text(name)
}

// overlay resolves spec with the settings. A row's way to say a thing wins over
// a flag's, and its policy over the flags of another.
func overlay(spec param.Spec, settings ...setting) (_ *param.Scenario, err error) {
	for _, s := range settings {
		if rival := param.Lookup(s.flag).Rival; rival != "" {
			spec.Clear(rival)
		}
		if s.flag == "policy" && !strings.EqualFold(s.text, spec.Policy()) {
			if spec, err = spec.WithPolicy(s.text); err != nil {
				return nil, err
			}
		}
	}
	for _, s := range settings {
		name := s.flag
		if lookup(s.name) != nil {
			name = s.name // so that an error has the user's word
		}
		if err := spec.Set(name, s.text); err != nil {
			return nil, err
		}
	}
	return spec.Resolve()
}
