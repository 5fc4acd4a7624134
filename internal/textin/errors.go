package textin

import (
	"errors"
	"fmt"
	"strconv"
)

// Error is a fault in a file's content, as opposed to a failure to read it.
type Error struct {
	File string
	Line int // from 1; 0 if the fault is the whole file's
	Err  error

	// confined is set if the fault spoils one line or row only.
	confined bool
}

func (e *Error) Error() string {
	if e.Line == 0 {
		return fmt.Sprintf("%s: %v", e.File, e.Err)
	}
	return fmt.Sprintf("%s, line %d: %v", e.File, e.Line, e.Err)
}

func (e *Error) Unwrap() error { return e.Err }

// Confined reports whether err spoils only one line or row, so that the next
// call of Next goes on with the one after it.
func Confined(err error) bool {
	e, ok := errors.AsType[*Error](err)
	return ok && e.confined
}

// Quote quotes text from a file for a message, cut to a readable length.
func Quote(text string) string {
	const most = 40
	count := 0
	for i := range text {
		if count++; count > most {
			return strconv.Quote(text[:i]) + "…"
		}
	}
	return strconv.Quote(text)
}
