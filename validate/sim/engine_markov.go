package sim

import (
	"math"
	"slices"
)

// markovEngine runs SQ(d) as a uniformised chain. Each step is an arrival with
// probability ρ/(1+ρ), and otherwise a service at a random queue, which does
// nothing if that is empty. It counts only how many jobs each arrival finds
// ahead of it: a job that finds k stays for an Erlang time of k+1 stages.
type markovEngine struct {
	SQ
	load     float64
	state    uint64 // of wyrand
	arrival  uint64 // a variate below this makes the step an arrival
	single   uint64 // and one below this leaves the job a single choice
	distinct uint64 // 1 without replacement, else 0
	// The lengths are bytes, so that a million fit in a cache, until one outgrows that.
	short     []uint8
	long      []uint32
	found     []int64
	arrived   int64
	histogram bool
	// The longest queue is sampled every stride steps, at O(1) for each step.
	stride, untilSample int64
}

func newMarkovEngine(m *model, seed uint64) *markovEngine {
	e := &markovEngine{
		SQ: *m.sampling, load: m.Load, state: seed, histogram: m.wanted.any(),
		short: make([]uint8, m.Servers), found: make([]int64, math.MaxUint8), stride: 8*int64(m.Servers) + 1024,
	}
	e.arrival = uint64(math.Ldexp(m.Load/(1+m.Load), 64))
	e.single = uint64(math.Ldexp(m.Load/(1+m.Load)*e.RandomShare, 64))
	e.distinct, e.untilSample = uint64(bit(!e.Replace)), e.stride
	return e
}

func (e *markovEngine) advance(jobs int64, t *tally) error {
	for left := jobs; left > 0; {
		// A step brings at most one job, so this never overshoots.
		steps := min(left, e.untilSample)
		left -= e.step(steps)
		if e.untilSample -= steps; e.untilSample == 0 {
			e.untilSample = e.stride
			e.sampleLongest(t)
		}
	}
	if t.longestTime == 0 {
		e.sampleLongest(t)
	}
	e.flush(t)
	return nil
}

// step takes that many steps, and returns the number of arrivals.
func (e *markovEngine) step(steps int64) int64 {
	e.arrived = 0
	if e.short != nil {
		if steps = takeSteps(e, e.short, steps); steps == 0 {
			return e.arrived
		}
		for _, length := range e.short {
			e.long = append(e.long, uint32(length))
		}
		e.short = nil
	}
	for {
		if steps = takeSteps(e, e.long, steps); steps == 0 {
			return e.arrived
		}
		e.found = append(e.found, make([]int64, len(e.found))...)
	}
}

func (e *markovEngine) sampleLongest(t *tally) {
	var longest int
	if e.short != nil {
		longest = int(slices.Max(e.short))
	} else {
		longest = int(slices.Max(e.long))
	}
	t.longest += float64(longest)
	t.longestTime++
	t.peak = max(t.peak, longest)
}

// flush turns the counts into sums. Queues rise past each length as often as
// they fall back, so the share with more than k jobs is ρ·P(an arrival finds ≥ k).
func (e *markovEngine) flush(t *tally) {
	top := len(e.found)
	for top > 0 && e.found[top-1] == 0 {
		top--
	}
	t.peak = max(t.peak, top)
	t.tail = grown(t.tail, min(top, maxTail-1))
	if e.histogram {
		t.histogram = grown(t.histogram, top)
	}
	var jobs, ahead float64
	for k := top - 1; k >= 0; k-- {
		count := float64(e.found[k])
		jobs += count
		ahead += count * float64(k)
		if k < len(t.tail) {
			t.tail[k] += e.load * jobs
		}
		if e.histogram {
			t.histogram[k] += count
		}
	}
	t.arrived += jobs
	t.done += jobs
	t.time += jobs
	t.waited += jobs - float64(e.found[0])
	t.wait += ahead
	t.delay += ahead + jobs
	t.jobs += e.load * (ahead + jobs)
	t.messages += jobs * (1 - e.RandomShare) * probes(e.Choices)
	clear(e.found)
}
