package bounds

import "github.com/sqdbounds/sqdbounds/bounds/internal/chains"

// Defaults for the zero fields of Settings.
const (
	DefaultTolerance = 1e-3
	DefaultMaxMemory = 2 << 30
)

// Solver names a method for the chains at a fixed threshold.
type Solver int

const (
	// AutoSolver chooses by the size of the blocks.
	AutoSolver Solver = iota
	// LogReduction is dense logarithmic reduction: time m³ and memory m².
	LogReduction
	// Sparse is the iterative solver: time and memory about linear in m.
	Sparse
)

// Settings are the options of Solve. The zero value, like a nil *Settings, aims
// at DefaultTolerance within the default budget.
type Settings struct {
	// Tolerance is the gap upper/lower − 1 at which refinement stops. If it is
	// set, refinement takes as long as it needs, within MaxMemory and Budget.
	Tolerance float64
	// Budget limits the work, as a multiple of the default budget of a few
	// seconds. Zero is 1 without a Tolerance, and no limit with one. It counts
	// operations, not time, so the same input gives the same digits. Percentiles
	// and the other figures get as much again, so they never widen the mean.
	Budget float64
	// MaxMemory is the limit in bytes on the solver's tables.
	MaxMemory int64

	// Threshold, if positive, also solves the two chains of Godtschalk and
	// Ciucu, in which no two queues differ by more than Threshold jobs. They are
	// for servers of speed 1 with one worker, exponential service and no buffer.
	Threshold int
	// Solver is the method for those two chains.
	Solver Solver
	// NoRefine stops after those two chains and the closed forms.
	NoRefine bool

	// Percentiles of the delay to bracket, each above 0 and below 100.
	Percentiles []float64
	// Deadlines and WaitDeadlines are times for which to bracket the share of jobs
	// whose delay, or whose wait, is longer. One costs less than a percentile.
	Deadlines, WaitDeadlines []float64
	// TailLength, if positive, asks for Result.WaitProbability and for that many
	// entries of Result.Tail.
	TailLength int

	// Progress, if not nil, receives the best bracket so far each time that it
	// narrows. Calls never overlap. Its result has the status Stopped, and is
	// what Solve returns if Progress returns false.
	Progress func(*Result) bool
	// WarmStart, if not nil, carries the set of shapes from one call to the next.
	WarmStart *WarmStart
}

// WarmStart lets a call of Solve begin where the last one ended, which saves
// work when only the load changes a little. A bracket stays proven whatever it
// starts from, but its last digits depend on the earlier calls. The zero value
// is ready for use; it serves one call at a time.
type WarmStart struct{ set *chains.Warm }
