package trace

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// ReadGaps reads the times between arrivals. The arguments are those of [Read].
func ReadGaps(in io.Reader, name, options string) (*Trace, error) {
	f, o, err := open(in, name, gapNames, options, "unit")
	if err != nil {
		return nil, err
	}
	a, err := f.readAmounts(o, "gaps", minRequests-1, gapNames)
	if err != nil {
		return nil, err
	}
	t := &Trace{Times: make([]float64, len(a.Times)+1), Seconds: a.Seconds, Notes: []string{f.sentence(a.Column, "the gaps between requests")}}
	floats.CumSum(t.Times[1:], a.Times)
	t.Reading = Reading{Format: f.kind, Column: a.Column, Stamps: start, Skipped: f.skipped}
	return t, nil
}

// Samples are measured lengths of time.
type Samples struct {
	// Times are in the file's order. Their sum is finite and above 0.
	Times []float64
	// Seconds is true if Times are in seconds. Bare numbers have an unknown unit.
	Seconds bool
	// Column is the name or number of the field that was read.
	Column string
	// Notes are sentences on how the file was read.
	Notes []string
}

// ReadSamples reads service times. The arguments are those of [Read].
func ReadSamples(in io.Reader, name, options string) (*Samples, error) {
	f, o, err := open(in, name, slices.Concat(serviceNames, durationNames), options, "unit")
	if err != nil {
		return nil, err
	}
	o.field = cmp.Or(o.field, f.duration)
	s, err := f.readAmounts(o, "service times", minRequests, slices.Concat(serviceNames, backendNames, durationNames))
	if err != nil {
		return nil, err
	}
	s.Notes = []string{f.sentence(s.Column, "service times")}
	if !slices.Contains(serviceNames, plainName(s.Column)) && (len(f.names) > 1 || !isPosition(s.Column)) {
		s.Notes = append(s.Notes, "A duration that a proxy or a client measures includes the wait inside the backend, which under load can be ten times the service time. Use times measured in the backend, or at a light load.")
	}
	return s, nil
}

// readAmounts reads a field of lengths of time, which messages call what.
func (f *file) readAmounts(o options, what string, least int, plainNames []string) (*Samples, error) {
	if len(f.sample) == 0 {
		return nil, f.tooFew(0, what)
	}
	column, err := f.valueField(o.field, what, "", plainNames...)
	if err != nil {
		return nil, err
	}
	s, unit := &Samples{Column: column}, cmp.Or(o.unit, f.unit(column))
	err = f.each(func(r record, numbers textin.Numbers) error {
		text := r.field(column)
		// A proxy writes - or -1 for a request that no backend answered, and a list after a retry.
		if !f.isTable() && (text == "" || text == "-" || text == "-1" || strings.HasSuffix(text, ",") || strings.Contains(text, ", ")) {
			return errNoRequest
		}
		x, own, err := quantity(text, numbers)
		switch own = cmp.Or(own, unit); {
		case text == "":
			return fmt.Errorf("there is no value in %s", f.label(column))
		case err != nil:
			return err
		case x < 0:
			return fmt.Errorf("%s is negative, so it is not a length of time", textin.Quote(text))
		case len(s.Times) > 0 && s.Seconds != (own > 0):
			return errors.New("some values have a unit and some have none")
		}
		s.Times, s.Seconds = push(s.Times, x*cmp.Or(own, 1)), own > 0
		return nil
	})
	if err != nil {
		return nil, err
	}
	if len(s.Times) < least {
		return nil, f.tooFew(len(s.Times), what)
	}
	if sum := floats.Sum(s.Times); sum == 0 || math.IsInf(sum, 0) {
		return nil, f.errorf("the %s add up to %v", what, sum)
	}
	if n := len(s.Times); o.field == "" && slices.IsSorted(s.Times) && s.Times[n/4] < s.Times[n/2] && (what == "gaps" || epochUnit(s.Times[0]) > 0) {
		return nil, f.errorf("the values never fall, so they look like timestamps; if they are %s, name their column: FILE#%s", what, column)
	}
	return s, nil
}
