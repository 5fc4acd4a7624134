package sim

import "math"

// event is something due at a time. The engines give id and stamp their meaning.
type event struct {
	time      float64
	id, stamp int32
}

// calendar is a binary heap of events, the earliest first.
type calendar []event

func (c calendar) next() float64 {
	if len(c) == 0 {
		return math.Inf(1)
	}
	return c[0].time
}

func (c *calendar) push(e event) {
	*c = append(*c, e)
	c.raise(len(*c)-1, e)
}

// raise puts e in the hole at i or above it.
func (c calendar) raise(i int, e event) {
	for i > 0 && e.time < c[(i-1)/2].time {
		c[i], i = c[(i-1)/2], (i-1)/2
	}
	c[i] = e
}

// pop sinks the hole to a leaf before it refills it, which takes half the
// comparisons of the usual way, and none that decides a branch.
func (c *calendar) pop() event {
	h := *c
	n := len(h) - 1
	first, last := h[0], h[n]
	h[n].time = math.Inf(1)
	i := 0
	for child := 1; child < n; child = 2*i + 1 {
		child += bit(h[child+1].time < h[child].time)
		h[i], i = h[child], child
	}
	h.raise(i, last)
	*c = h[:n]
	return first
}

func (c calendar) shift(by float64) {
	for i := range c {
		c[i].time -= by
	}
}

// bit compiles to a flag read, not a branch.
func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// sink restores a binary heap whose first element has grown.
func sink[T int32 | float64 | turn](heap []T, less func(a, b T) bool) {
	i, first := 0, heap[0]
	for child := 1; child < len(heap); child = 2*i + 1 {
		if child+1 < len(heap) && less(heap[child+1], heap[child]) {
			child++
		}
		if !less(heap[child], first) {
			break
		}
		heap[i], i = heap[child], child
	}
	heap[i] = first
}
