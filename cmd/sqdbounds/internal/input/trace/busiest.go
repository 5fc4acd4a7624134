package trace

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// Busiest returns the stretch of that length with the most requests.
func (t *Trace) Busiest(length time.Duration) (*Trace, error) {
	if !t.Seconds {
		return nil, errors.New("the file's times have no unit; give one, as in trace:FILE#unit=ms")
	}
	if length.Seconds() >= t.Span() {
		return t, nil
	}
	from, to := t.busiest(length.Seconds())
	if to-from < minRequests || t.Times[from] == t.Times[to-1] {
		return nil, fmt.Errorf("that stretch has %d requests, too few or too close for a fit; give a longer one", to-from)
	}
	part := &Trace{Times: slices.Clone(t.Times[from:to]), Seconds: true, Reading: t.Reading, Notes: slices.Clone(t.Notes)}
	if offset := rebase(part.Times); !t.Start.IsZero() {
		part.Start = t.Start.Add(seconds(offset))
	}
	part.notef("Only the busiest %s is used: %s of %s requests, %s.", spelled(length), count(to-from), count(len(t.Times)), t.when(from))
	return part, nil
}

// busiest returns the range of the requests in the busiest stretch.
func (t *Trace) busiest(length float64) (from, to int) {
	first := 0
	for last, at := range t.Times {
		for at-t.Times[first] > length {
			first++
		}
		if last+1-first > to-from {
			from, to = first, last+1
		}
	}
	return from, to
}

// Peak returns a sentence that offers the busiest stretch, if the trace is long
// and that stretch stands out. Otherwise it returns "".
func (t *Trace) Peak() string {
	const (
		stretches = 6    // in a trace that counts as long
		standsOut = 1.25 // times the mean rate
	)
	for _, length := range []time.Duration{time.Hour, 10 * time.Minute, time.Minute} {
		if !t.Seconds || t.Span() < stretches*length.Seconds() {
			continue
		}
		from, to := t.busiest(length.Seconds())
		n, usual := float64(to-from), length.Seconds()/t.MeanGap()
		if n < standsOut*usual || n < usual+5*math.Sqrt(usual) || n < minRequests {
			break
		}
		return fmt.Sprintf("The busiest %s, %s, has %s times the mean rate. If traffic follows the time of day, size for that stretch alone with --busiest %[1]s.",
			spelled(length), t.when(from), output.Short(n/usual, 2))
	}
	return ""
}

// when says when request i came.
func (t *Trace) when(i int) string {
	if t.Start.IsZero() {
		return "from " + t.length(t.Times[i]) + " after the first request"
	}
	return "from " + t.Start.Add(seconds(t.Times[i])).Format(time.DateTime)
}

// spelled writes 10m0s as 10min, and 1h0m0s as 1h.
func spelled(d time.Duration) string {
	switch {
	case d%time.Hour == 0:
		return strings.TrimSuffix(d.String(), "0m0s")
	case d%time.Minute == 0:
		return fmt.Sprint(int64(d/time.Minute), "min")
	}
	return output.Short(d.Seconds(), 6) + "s"
}
