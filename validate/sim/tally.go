package sim

// maxTail is the most entries of Result.Tail.
const maxTail = 1024

// tally holds the sums over a stretch of a run. Every estimate is the ratio of
// two of them, so tallies of any lengths can be added.
type tally struct {
	arrived, lost, messages   float64
	done, waited, delay, wait float64 // over the jobs that left, served
	// Integrals over time of the mean and the largest queue length, and of the
	// share of queues with at least k+1 jobs.
	time, jobs, longest float64
	tail                []float64
	// longestTime goes with longest, which the fast loop only samples.
	longestTime float64
	peak        int
	// histogram is kept for percentiles only, in the engine's own terms.
	histogram []float64
	// waits is the event engines' histogram of the waits that were not 0.
	waits []float64
	// The event engines count the jobs beyond each of the times that are wanted.
	delayOver, waitOver []float64
	held                float64 // the part of wait that was spent at a balancer
	classes             []classTally
}

// classTally holds the sums over the services that one class of servers has ended.
type classTally struct{ done, delay, busy float64 }

func (c *classTally) add(d classTally) {
	c.done += d.done
	c.delay += d.delay
	c.busy += d.busy
}

func (t *tally) class(k int32) *classTally {
	t.classes = grown(t.classes, int(k)+1)
	return &t.classes[k]
}

// wanted is what a run measures beyond the means.
type wanted struct {
	percentiles         bool
	delayOver, waitOver []float64
}

func (w *wanted) any() bool { return w.percentiles || len(w.delayOver)+len(w.waitOver) > 0 }

func (t *tally) add(u *tally) {
	t.arrived += u.arrived
	t.lost += u.lost
	t.messages += u.messages
	t.done += u.done
	t.waited += u.waited
	t.delay += u.delay
	t.wait += u.wait
	t.time += u.time
	t.jobs += u.jobs
	t.longest += u.longest
	t.longestTime += u.longestTime
	t.peak = max(t.peak, u.peak)
	t.tail = addTo(t.tail, u.tail)
	t.histogram = addTo(t.histogram, u.histogram)
	t.waits = addTo(t.waits, u.waits)
	t.delayOver = addTo(t.delayOver, u.delayOver)
	t.waitOver = addTo(t.waitOver, u.waitOver)
	t.held += u.held
	for k, c := range u.classes {
		t.class(int32(k)).add(c)
	}
}

// served records a job that leaves after its last service.
func (t *tally) served(delay, wait float64, w *wanted) {
	t.done++
	t.delay += delay
	t.wait += wait
	t.waited += float64(bit(wait > 0))
	if w.percentiles {
		t.histogram = counted(t.histogram, bucket(delay))
		if wait > 0 {
			t.waits = counted(t.waits, bucket(wait))
		}
	}
	for i, limit := range w.delayOver {
		if delay > limit+resolution {
			t.delayOver = counted(t.delayOver, i)
		}
	}
	for i, limit := range w.waitOver {
		if wait > limit+resolution {
			t.waitOver = counted(t.waitOver, i)
		}
	}
}

func counted(counts []float64, i int) []float64 {
	counts = grown(counts, i+1)
	counts[i]++
	return counts
}

// at returns s[i], or 0 if s has not grown that far.
func at[T float64 | classTally](s []T, i int) (x T) {
	if i < len(s) {
		x = s[i]
	}
	return x
}

func addTo(total, part []float64) []float64 {
	total = grown(total, len(part))
	for i, v := range part {
		total[i] += v
	}
	return total
}

// grown pads s with zeros to a length of at least n.
func grown[T float64 | classTally](s []T, n int) []T {
	if n > len(s) {
		s = append(s, make([]T, n-len(s))...)
	}
	return s
}
