package sim

import "math"

// The event engines count delays in buckets: 128 for each doubling from 2⁻²⁰ on,
// which are the leading bits of a float64, and one for all that is shorter.
const (
	bucketShift = 52 - 7
	firstBucket = (1023 - 20) << 7
)

func bucket(delay float64) int {
	return max(0, int(math.Float64bits(max(delay, 0))>>bucketShift)-firstBucket+1)
}

func bucketStart(k int) float64 {
	if k == 0 {
		return 0
	}
	return math.Float64frombits(uint64(k-1+firstBucket) << bucketShift)
}

// beyondBuckets returns how many of the counted delays exceed x, taking them as
// uniform within a bucket.
func beyondBuckets(counts []float64, x float64) float64 {
	k := bucket(x)
	if k >= len(counts) {
		return 0
	}
	end := bucketStart(k + 1)
	return counts[k]*(end-x)/(end-bucketStart(k)) + sum(counts[k+1:])
}

// beyondStages returns how many delays are expected to exceed x, if counts[k] jobs
// found k ahead: such a job is still there if at most k services end by x.
func beyondStages(counts []float64, x float64) float64 {
	if x == 0 {
		return sum(counts)
	}
	var beyond, atMost float64
	logTerm, logX := -x, math.Log(x)
	for k, count := range counts {
		atMost += math.Exp(logTerm)
		beyond += count * min(atMost, 1)
		logTerm += logX - math.Log(float64(k+1))
	}
	return beyond
}

// distribution is that of the delay or the wait, as an engine has counted it.
type distribution struct {
	counts func(*tally) []float64
	beyond func(counts []float64, x float64) float64
	top    float64 // no time is longer
	atoms  bool
}

func (s *summary) distributions(m *model) (delay, wait distribution) {
	delay = distribution{
		func(t *tally) []float64 { return t.histogram }, beyondBuckets,
		bucketStart(min(len(s.total.histogram), bucket(math.MaxFloat64/4))), m.service.atoms,
	}
	waits := func(t *tally) []float64 { return t.waits }
	if m.markovian() {
		delay.beyond, delay.top = beyondStages, 2*float64(len(s.total.histogram))+100
		// A job that finds k ahead waits as long as one that finds k−1 stays.
		waits = func(t *tally) []float64 { return t.histogram[min(1, len(t.histogram)):] }
	}
	wait = delay
	wait.counts = waits
	return delay, wait
}

func (s *summary) shareBeyond(d distribution, x float64) Estimate {
	return s.ratio(func(t *tally) (float64, float64) { return d.beyond(d.counts(t), x), t.done })
}

// percentile takes the interval of the share of jobs beyond the estimate, and
// maps its ends back through the distribution (Woodruff's method).
func (s *summary) percentile(p float64, d distribution) Estimate {
	counts := d.counts(&s.total)
	invert := func(share float64) float64 {
		if sum(counts) <= share*s.total.done {
			return 0
		}
		low, high := 0.0, d.top
		for range 200 {
			if mid := (low + high) / 2; d.beyond(counts, mid) > share*s.total.done {
				low = mid
			} else {
				high = mid
			}
			if high-low <= 1e-10*high {
				break
			}
		}
		return high
	}
	share := 1 - p/100
	x := invert(share)
	spread := s.shareBeyond(d, x).HalfWidth
	halfWidth := max(invert(max(share-spread, share/100))-x, x-invert(min(share+spread, 1)))
	if d.atoms && x > 0 {
		// Many jobs take exactly the same time, and may sit anywhere in their bucket.
		halfWidth = max(halfWidth, bucketStart(bucket(x)+1)-bucketStart(bucket(x)))
	}
	return Estimate{x, halfWidth}
}
