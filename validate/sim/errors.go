package sim

import (
	"errors"
	"fmt"
)

// InputError reports a value that is out of range.
type InputError struct {
	Field   string // such as "Load" or "SQ.Choices"
	Value   string // what it was
	Allowed string // such as "at least 1"
}

func (e *InputError) Error() string {
	return fmt.Sprintf("sim: %s is %s; it must be %s", e.Field, e.Value, e.Allowed)
}

// ConflictError reports two features that make no sense together.
type ConflictError struct {
	First, Second string // such as "the closed system" and "a bounded buffer"
	Reason        string
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("sim: %s cannot be combined with %s: %s", e.First, e.Second, e.Reason)
}

// ErrBacklog reports that the queues outgrew the simulator's limit on memory.
var ErrBacklog = errors.New("sim: millions of jobs are waiting: the system is unstable at this load, or too close to it to simulate")

// UnstableError reports a load that is more than some servers can take under the
// policy, though the pool as a whole could. It matches [ErrBacklog].
type UnstableError struct {
	Limit   float64 // the system is unstable from this load on, if not before
	Servers int     // how many of them overflow
}

func (e *UnstableError) Error() string {
	return fmt.Sprintf("sim: the pool is unstable: from load %.4g on, this policy sends %d of its servers more than they can serve", e.Limit, e.Servers)
}

func (e *UnstableError) Unwrap() error { return ErrBacklog }

func between(least, most int) string { return fmt.Sprintf("from %d to %d", least, most) }

func badInput[T int | int64 | float64 | string](field string, value T, allowed string) error {
	return &InputError{field, fmt.Sprint(value), allowed}
}
