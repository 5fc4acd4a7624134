package param

import (
	"cmp"
	"context"
	"math"
	"runtime/debug"
	"sync"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// baseMemory is what the process needs beside the solver's tables.
const baseMemory = 32 << 20

// WithTimeout returns a context that ends after --timeout, if that was given.
func (s Spec) WithTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	if s.Timeout > 0 {
		return context.WithTimeout(ctx, s.Timeout)
	}
	return context.WithCancel(ctx)
}

// allowedMemory is how many bytes the container and ulimit leave the process.
var allowedMemory = sync.OnceValue(systemMemoryLimit)

// Memory returns the limit on the tables of each of several solves that run at
// once: --max-memory or its default, within what the system allows.
func (s Spec) Memory(solves int) int64 {
	const least = 1 << 20
	room := (allowedMemory() - baseMemory) / int64(solves)
	// The default leaves half for discarded tables, and for other processes.
	return max(least, min(room, cmp.Or(s.MaxMemory, min(bounds.DefaultMaxMemory, room/2))))
}

// LimitMemory has the collector work harder as the heap nears the memory of
// that many solves, so that discarded tables do not double it. It returns a
// function that undoes that.
func (s Spec) LimitMemory(solves int) (restore func()) {
	// The program's code and static data count towards the base, but not towards the heap.
	const heapBase = baseMemory * 3 / 8
	previous := debug.SetMemoryLimit(-1)
	debug.SetMemoryLimit(min(previous, min(s.Memory(solves)*int64(solves), math.MaxInt-heapBase)+heapBase))
	return func() { debug.SetMemoryLimit(previous) }
}
