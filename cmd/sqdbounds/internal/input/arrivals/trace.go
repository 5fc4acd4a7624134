package arrivals

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

// The limits on the number of timestamps in a trace.
const (
	minTimestamps = 10
	maxTimestamps = 50_000_000
)

// Trace is a record of arrivals.
type Trace struct {
	// Times are the timestamps in rising order, less the first. The last is above 0.
	Times []float64
	// Seconds is true if Times are in seconds. Bare numbers have an unknown unit.
	Seconds bool
}

// Gaps returns the times between arrivals, scaled to the mean 1.
func (t *Trace) Gaps() []float64 {
	n := len(t.Times) - 1
	gaps := make([]float64, n)
	for i := range gaps {
		gaps[i] = (t.Times[i+1] - t.Times[i]) / t.Times[n] * float64(n)
	}
	return gaps
}

func parseTrace(argument string) (*Process, error) {
	if argument == "" {
		return nil, errors.New("trace needs a file of timestamps, as in trace:requests.csv")
	}
	path, column := argument, ""
	if i := strings.LastIndexByte(argument, '#'); i >= 0 {
		if _, err := os.Stat(argument); err != nil {
			path, column = argument[:i], argument[i+1:]
		}
	}
	r, err := textin.Open(path, textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	defer r.Close()
	p, err := readTrace(r, column)
	if err != nil {
		return nil, err
	}
	p.Spec = "trace:" + argument
	return p, nil
}

// readTrace reads the timestamps in column, which may be empty, and fits them.
func readTrace(r *textin.Reader, column string) (*Process, error) {
	var clock clock
	if err := readStamps(r, column, &clock); err != nil {
		return nil, err
	}
	times, err := clock.times()
	if err != nil {
		return nil, &textin.Error{File: r.Name(), Err: err}
	}
	notes, err := order(r.Name(), times)
	if err != nil {
		return nil, err
	}
	trace := &Trace{Times: times, Seconds: clock.seconds}
	fit, a, err := fitTrace(trace)
	if err != nil {
		return nil, &textin.Error{File: r.Name(), Err: fmt.Errorf("no process fits the timestamps: %w", phrase(err))}
	}
	p := described("", "arrivals fitted to a trace", a)
	if a.IsPoisson() {
		p.Description += " fitted to a trace"
	}
	p.Notes, p.Trace, p.Fit = notes, trace, fit
	return p, nil
}

// spreadsheetError finds a failed cell, which would otherwise pass for a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|[A-Z]+(/0)?[!?])`)

func readStamps(r *textin.Reader, column string, clock *clock) error {
	if isAccessLog(r) && column == "" {
		return readAccessLog(r, clock)
	}
	// What follows a sure header is data, so a spoilt first row is not taken for one.
	headerWidth := 0
	isData := func(fields []string) bool {
		if slices.ContainsFunc(fields, func(name string) bool { return slices.Contains(timeHeaders, plainName(name)) }) &&
			!slices.ContainsFunc(fields, isStamp) {
			headerWidth = len(fields)
			return false
		}
		return len(fields) == headerWidth || slices.ContainsFunc(fields, isStamp)
	}
	t, err := textin.NewTable(r, textin.Layout{Comments: "#%", Spaces: isSpacedTable(r), IsData: isData})
	if err != nil {
		return err
	}
	for index := -1; ; {
		if line, _ := r.Peek(0); strings.HasPrefix(line, "#") && spreadsheetError.MatchString(line) {
			r.Next()
			return r.Errorf("%w", notAStamp(spreadsheetError.FindString(line)))
		}
		fields, err := t.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if index < 0 {
			if index, err = pickColumn(t.Header, fields, column); err != nil {
				return t.Errorf("%w", err)
			}
		}
		if slices.Equal(fields, t.Header) { // files that were joined end to end
			continue
		}
		if index >= len(fields) || fields[index] == "" {
			return t.Errorf("there is no timestamp in column %d", index+1)
		}
		if err := clock.add(fields[index], t.Numbers()); err != nil {
			return t.Errorf("%w", err)
		}
	}
}

// firstLines returns some lines from the top, without blank ones and comments.
func firstLines(r *textin.Reader) (lines []string) {
	for n := range 60 {
		line, _ := r.Peek(n)
		if line = textin.Trim(line); line != "" && line[0] != '#' && line[0] != '%' {
			lines = append(lines, line)
		}
	}
	return lines
}

// isSpacedTable reports whether most lines are several numbers with only spaces
// between. Otherwise a space is part of a timestamp, as in "2024-05-01 10:00".
func isSpacedTable(r *textin.Reader) bool {
	lines, spaced := firstLines(r), 0
	for _, line := range lines {
		words := strings.Split(line, " ")
		if len(words) > 1 && textin.IsNumber(words[0]) && !isStamp(line) && !strings.ContainsAny(line, ",;\t|") {
			spaced++
		}
	}
	return 2*spaced > len(lines)
}

// order sorts times, moves the first to 0, and says what it found.
func order(name string, times []float64) (notes []string, err error) {
	n := len(times)
	if n < minTimestamps {
		return nil, fileError(name, "there are %d timestamps; a fit needs at least %d, and thousands to be good", n, minTimestamps)
	}
	// Logs are written as requests end, which shuffles neighbours. Gaps or
	// durations, given by mistake, have no trend: their halves overlap.
	var rises, falls, acrossRises, acrossFalls int
	count := func(from, to float64, rises, falls *int) {
		if to > from {
			*rises++
		} else if to < from {
			*falls++
		}
	}
	for i := 1; i < n; i++ {
		count(times[i-1], times[i], &rises, &falls)
		if i >= n/2 {
			count(times[i-n/2], times[i], &acrossRises, &acrossFalls)
		}
	}
	if 5*min(rises, falls) > rises+falls && 20*min(acrossRises, acrossFalls) > acrossRises+acrossFalls {
		return nil, fileError(name, "the values neither rise nor fall, so they do not look like timestamps; if they are, sort the file, and if they are gaps, add them up")
	}
	if out := min(rises, falls); out > 0 {
		notes = append(notes, fmt.Sprintf("The timestamps in %s were sorted: %s of them were out of order.", name, output.Count(int64(out))))
	}
	slices.Sort(times)
	first, ties := times[0], 0
	for i := range times {
		if times[i] -= first; i > 0 && times[i] == times[i-1] {
			ties++
		}
	}
	switch {
	case times[n-1] == 0:
		return nil, fileError(name, "all the timestamps are the same")
	case math.IsInf(times[n-1], 0) || math.IsNaN(times[n-1]):
		return nil, fileError(name, "the timestamps are too far apart")
	case 20*ties > n:
		notes = append(notes, fmt.Sprintf("%.0f%% of the timestamps in %s equal the one before. If that is due to a coarse clock, the trace looks burstier than the traffic was.",
			100*float64(ties)/float64(n), name))
	}
	return notes, nil
}
