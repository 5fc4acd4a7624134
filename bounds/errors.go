package bounds

import "fmt"

// InputError reports a field of System or Settings that is out of range.
type InputError struct {
	Field   string // such as "Load"
	Value   string // what it was
	Allowed string // such as "above 0 and below 1"
}

func (e *InputError) Error() string {
	return fmt.Sprintf("bounds: %s is %s; it must be %s", e.Field, e.Value, e.Allowed)
}

// SizeError reports a threshold whose chains do not fit in Settings.MaxMemory.
// It is returned before anything large is allocated.
type SizeError struct {
	Servers, Threshold int
	// BlockSize is the number of states on a level and Need the memory in bytes.
	// Either is +Inf if it is beyond the range of a float64.
	BlockSize, Need float64
	// Limit is the memory allowed, in bytes.
	Limit int64
	// LargestThreshold is the largest one that fits, or 0 if none does.
	LargestThreshold int
}

func (e *SizeError) Error() string {
	return fmt.Sprintf("bounds: threshold %d with %d servers has %.3g states on each level and needs %.3g bytes, but the limit is %d; the largest threshold that fits is %d",
		e.Threshold, e.Servers, e.BlockSize, e.Need, e.Limit, e.LargestThreshold)
}

// UnstableError reports a pool whose slowest servers get more jobs than they can
// serve. They must take every job whose samples all fall among them.
type UnstableError struct {
	// LoadLimit is the load below which the pool is stable.
	LoadLimit float64
	// Servers is how many of the slowest servers overflow first.
	Servers int
}

func (e *UnstableError) Error() string {
	return fmt.Sprintf("bounds: the %d slowest servers overflow at a load of %.6g or more", e.Servers, e.LoadLimit)
}
