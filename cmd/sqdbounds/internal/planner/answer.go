package planner

import (
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// DelayLimit returns MaxDelay in the unit of the results, or 0 if there is none.
func (r Request) DelayLimit() (exact.Number, error) {
	if r.MaxDelay == "" {
		return exact.Number{}, nil
	}
	limit, err := parseTime(r.MaxDelay, r.Spec)
	if err != nil {
		err = cli.BadValue("--max-delay", r.MaxDelay, err)
	}
	return limit, err
}

// Scenario returns the system of the answer, or nil if there is no answer.
func (r *Report) Scenario() *param.Scenario {
	if r.answer == nil {
		return nil
	}
	return r.answer.scenario
}

// Alert returns the one of the warnings that must come first, or "".
func (r *Report) Alert() string { return r.alert }

// Advice returns a sentence on what the asymptotic formula would advise, or "".
func (r *Report) Advice() string { return r.advice }
