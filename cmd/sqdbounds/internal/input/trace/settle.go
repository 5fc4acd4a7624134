package trace

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
)

// settle turns stamps in the file's order into sorted starts.
func (t *Trace) settle(durations []float64, o options) error {
	sorted := slices.Clone(t.Times)
	slices.Sort(sorted)
	switch span := sorted[len(sorted)-1] - sorted[0]; {
	case span == 0:
		return errors.New("all the timestamps are the same")
	case !(span <= math.MaxFloat64):
		return errors.New("the timestamps are too far apart")
	case o.tick > 0 && !t.Seconds:
		return errors.New("tick= needs times with a unit; add one, as in unit=s")
	case o.tick == 0:
		t.Tick = tickOf(sorted, t.Seconds)
	default:
		t.Tick = max(o.tick, 0)
	}
	if t.Tick == 0 && durations == nil {
		t.Times = sorted
	} else if o.stamps == "" && o.duration == "" && o.tick == 0 && t.logged == nil {
		t.logged = func() []float64 { return slices.Clone(sorted) }
	}
	if t.Tick > 0 {
		t.spread(sorted)
	}
	for i, d := range durations {
		t.Times[i] -= d
	}
	if first := rebase(t.Times); !t.Start.IsZero() {
		t.Start = t.Start.Add(seconds(first))
	}
	if span := t.Span(); !(span > 0 && span <= math.MaxFloat64) {
		return errors.New("with the durations taken off, the starts are all the same or too far apart")
	}
	t.notePause()
	return nil
}

// trend counts the stamps that are out of order. Logs are written as requests
// end, which shuffles neighbours. Gaps or durations, given by mistake, have no
// trend: their halves overlap.
func trend(times []float64) (disorder int, err error) {
	var near, across struct{ rises, falls int }
	compare := func(from, to float64, into *struct{ rises, falls int }) {
		if to > from {
			into.rises++
		} else if to < from {
			into.falls++
		}
	}
	for i, half := 1, len(times)/2; i < len(times); i++ {
		if compare(times[i-1], times[i], &near); i >= half {
			compare(times[i-half], times[i], &across)
		}
	}
	disorder = min(near.rises, near.falls)
	if 5*disorder > near.rises+near.falls && 20*min(across.rises, across.falls) > across.rises+across.falls {
		return disorder, errors.New("the values neither rise nor fall, so they do not look like timestamps; if they are, sort the file, and if they are gaps, write gaps:FILE")
	}
	return disorder, nil
}

// notePause warns of one gap so long that it sets the mean rate, as a stray date does.
func (t *Trace) notePause() {
	longest := 0.0
	for i := 1; i < len(t.Times); i++ {
		longest = max(longest, t.Times[i]-t.Times[i-1])
	}
	if share := longest / t.Span(); share > 0.5 && len(t.Times) > 2*minRequests {
		t.notef("One gap of %s is %.0f%% of the trace, so the rest runs far above the mean rate. If that is a stray line or a pause, cut it out or give --busiest.", t.length(longest), 100*share)
	}
}

// tickOf returns the tick of a clock that is coarse for the traffic, or 0. It is
// so if more than one stamp in a hundred equals the one before.
func tickOf(sorted []float64, seconds bool) float64 {
	ties := 0
	for i := 1; i < len(sorted); i++ {
		if sorted[i] == sorted[i-1] {
			ties++
		}
	}
	if ties < 3 || 100*ties <= len(sorted) {
		return 0
	}
	ticks := []float64{60, 1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6}
	if !seconds {
		ticks = ticks[1:]
	}
	for _, tick := range ticks {
		between := func(x float64) bool { return math.Abs(x/tick-math.Round(x/tick)) > 1e-3 }
		if sorted[len(sorted)-1]-sorted[0] > tick/2 && !slices.ContainsFunc(sorted, between) {
			return tick
		}
	}
	return 0
}

// scatter returns the source of the places within a tick, which is the same on every run.
func scatter() *rand.Rand { return rand.New(rand.NewPCG(1, 0)) }

// spread places each request at random within its tick. A log starts and stops
// within a tick, so its first and last are as long as their requests need.
func (t *Trace) spread(sorted []float64) {
	n := len(sorted)
	first, last := sorted[0], sorted[n-1]
	inFirst, beforeLast := sort.SearchFloat64s(sorted, first+t.Tick/2), sort.SearchFloat64s(sorted, last-t.Tick/2)
	head, tail := t.Tick, t.Tick
	if beforeLast > inFirst {
		gap := (last - first - t.Tick) / float64(beforeLast-inFirst)
		head, tail = min(head, gap*float64(inFirst)), min(tail, gap*float64(n-beforeLast))
	}
	rng := scatter()
	for i, at := range t.Times {
		switch u := rng.Float64(); at {
		case first:
			t.Times[i] += t.Tick - float64(head*u)
		case last:
			t.Times[i] += float64(tail * u)
		default:
			t.Times[i] += float64(t.Tick * u)
		}
	}
	if t.Seconds && t.Tick <= 1e-3 {
		t.Notes[0] += " Each stamp was spread within its tick of " + t.length(t.Tick) + "."
		return
	}
	t.notef("The clock ticks every %s, so each request was placed at random within its tick. That assumes no bursts shorter than a tick; if equal stamps mean a true batch, add #tick=0.", t.length(t.Tick))
}
