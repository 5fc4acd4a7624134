package param

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
)

// Error is bad input that is due to one parameter. Its message names the flag.
type Error struct {
	Name string // the parameter's name in Table
	err  error
}

func (e *Error) Error() string { return e.err.Error() }
func (e *Error) Unwrap() error { return e.err }

// errorf blames a parameter, with a message that stands on its own.
func errorf(name, format string, args ...any) error {
	return &Error{name, cli.BadInput(fmt.Errorf(format, args...))}
}

// Bad blames a parameter's value: "--flag value: reason". It returns nil if reason is nil.
func (s Spec) Bad(name string, reason error) error {
	if reason == nil {
		return nil
	}
	t := s.find(name)
	if t.text == "" || t.Kind == Switch {
		return errorf(t.Name, "%s: %w", t.flag, reason)
	}
	return &Error{t.Name, cli.BadValue(t.flag, t.text, reason)}
}

func (s Spec) conflict(first, second, reason string) error {
	return s.Bad(second, fmt.Errorf("cannot be combined with %s: %s", s.find(first).flag, reason))
}

// firstGiven returns the first of names that has a value, or "".
func (s Spec) firstGiven(names ...string) string {
	if i := slices.IndexFunc(names, s.Given); i >= 0 {
		return names[i]
	}
	return ""
}

// only blames, for that reason, the first part of the system that is used but not honoured.
func (s Spec) only(honoured []string, reason error) error {
	for _, p := range Table {
		if p.OfSystem() && !slices.Contains(honoured, p.Name) && s.Uses(p.Name) {
			return s.Bad(p.Name, reason)
		}
	}
	return nil
}

// ErrUnprovable marks a system that only Scenario.Simulation can answer.
var ErrUnprovable = errors.New("cannot be proven")
