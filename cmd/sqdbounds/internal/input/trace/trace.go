// Package trace reads the times of requests from logs and tables.
//
// A format cuts a file into records of named fields: words.go, jsonlines.go,
// w3c.go and table.go. A source knows the lines of one program and what its fields
// mean: nginx.go, envoy.go and the like. The rest is shared. It picks the field,
// turns ends into starts, and spreads the ticks of a coarse clock.
//
// Nothing here opens a file, and every error is a *textin.Error or the reader's own.
package trace

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// The limits on the number of requests in a file.
const (
	minRequests = 10
	maxRequests = 50_000_000
)

// Trace is a record of arrivals. It is not changed once made.
type Trace struct {
	// Times are the starts of the requests in rising order, less the first. The last is above 0.
	Times []float64
	// Seconds is true if Times are in seconds. Bare numbers have an unknown unit.
	Seconds bool
	// Start is when the first request came, or the zero time if the file has no dates.
	Start time.Time
	Reading
	// Notes are sentences on how the file was read.
	Notes []string

	// logged returns the stamps as the file has them, if Times differ from those.
	logged func() []float64
	once   sync.Once
	gaps   []float64
}

// Reading says what was taken from a file.
type Reading struct {
	// Format is a phrase such as "an Envoy access log".
	Format string `json:"format"`
	// Column is the name or number of the field that was read.
	Column string `json:"column"`
	// Stamps is "start" or "end": the moment of a request that the field marks.
	Stamps string `json:"stamps"`
	// Duration is the field that was taken off each end.
	Duration string `json:"duration_column,omitempty"`
	// Tick is the interval within which each request was placed at random.
	Tick float64 `json:"tick,omitempty"`
	// Skipped counts the lines that are not requests.
	Skipped int `json:"skipped"`
}

// Span returns the time from the first request to the last.
func (t *Trace) Span() float64 { return t.Times[len(t.Times)-1] }

// MeanGap returns the mean time between two requests.
func (t *Trace) MeanGap() float64 { return t.Span() / float64(len(t.Times)-1) }

// Gaps returns the times between requests, scaled to the mean 1. Callers share them.
func (t *Trace) Gaps() []float64 {
	t.once.Do(func() { t.gaps = scaledGaps(t.Times) })
	return t.gaps
}

// LoggedGaps is Gaps for the stamps as they stand in the file, and for NGINX those
// in brackets: not spread, and with no duration taken off, unless the options
// asked for that. They identify the file in the keys of saved results.
func (t *Trace) LoggedGaps() []float64 {
	if t.logged == nil {
		return t.Gaps()
	}
	times := t.logged()
	rebase(times)
	return scaledGaps(times)
}

func scaledGaps(times []float64) []float64 {
	n := len(times) - 1
	gaps := make([]float64, n)
	for i := range gaps {
		gaps[i] = (times[i+1] - times[i]) / times[n] * float64(n)
	}
	return gaps
}

// rebase sorts times and moves the first to 0. It returns what the first was.
func rebase(times []float64) float64 {
	slices.Sort(times)
	first := times[0]
	for i := range times {
		times[i] -= first
	}
	return first
}

// Rates cuts the span into that many equal parts, and returns the requests for
// each unit of time in each.
func (t *Trace) Rates(parts int) []float64 {
	rates, width := make([]float64, parts), t.Span()/float64(parts)
	for _, at := range t.Times {
		rates[min(int(at/width), parts-1)] += 1 / width
	}
	return rates
}

func (t *Trace) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// length writes a length of time in the trace's unit.
func (t *Trace) length(x float64) string {
	if t.Seconds {
		return output.Short(x, 4) + " s"
	}
	return output.Short(x, 4) + " in the file's unit"
}

func seconds(x float64) time.Duration { return time.Duration(x * float64(time.Second)) }

func count(n int) string { return output.Count(int64(n)) }
