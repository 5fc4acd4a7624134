package shapes

import "math"

// frontier is a priority queue of the shapes just outside a set, by the flux
// into them. It knows a shape by its hash and by one event that leads to it; a
// collision would only change which shapes are chosen.
//
// Priorities are rounded to a quarter of an octave, so every operation takes
// constant time.
type frontier struct {
	index   map[uint64]int32
	entries []frontierEntry
	buckets [][]int32 // may hold entries that have since moved up
	highest int
}

type frontierEntry struct {
	flux   Mass
	from   int32
	bucket int16 // −1 once taken
	move   int16 // twice the run, plus 1 for a departure
}

func newFrontier() *frontier {
	return &frontier{index: map[uint64]int32{}, buckets: make([][]int32, 1<<13)}
}

func (f *frontier) credit(hash uint64, e event, flux Mass) {
	i, known := f.index[hash]
	if !known {
		i = int32(len(f.entries))
		f.index[hash] = i
		f.entries = append(f.entries, frontierEntry{from: int32(e.from), move: int16(2*e.run + int(1-e.jobs)/2)})
	}
	entry := &f.entries[i]
	entry.flux.Add(flux)
	// The exponent and two bits of the mantissa.
	bucket := int(math.Float64bits(entry.flux.total()) >> 50 & (1<<13 - 1))
	if entry.bucket >= 0 && (!known || bucket > int(entry.bucket)) {
		entry.bucket, f.highest = int16(bucket), max(f.highest, bucket)
		f.buckets[bucket] = append(f.buckets[bucket], i)
	}
}

// take removes a shape with about the largest flux.
func (f *frontier) take() (e event, flux Mass, ok bool) {
	for f.highest >= 0 {
		queue := f.buckets[f.highest]
		if len(queue) == 0 {
			f.highest--
			continue
		}
		entry := &f.entries[queue[0]]
		f.buckets[f.highest] = queue[1:]
		if int(entry.bucket) == f.highest {
			entry.bucket = -1
			return event{int(entry.from), int(entry.move / 2), int32(1 - 2*(entry.move%2))}, entry.flux, true
		}
	}
	return event{}, Mass{}, false
}
