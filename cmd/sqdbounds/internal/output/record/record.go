// Package record is the answer for one scenario, as the commands "bounds",
// "batch" and "sweep" print it. docs/command.md lists its keys and columns.
package record

import (
	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// Record is the JSON object. Its times are in Input.Unit.
type Record struct {
	Input           Input         `json:"input"`
	Delay           Delay         `json:"delay"`
	WaitingTime     Interval      `json:"waiting_time"`
	JobsPerServer   Interval      `json:"jobs_per_server"`
	Threshold       *Threshold    `json:"threshold,omitempty"`
	Asymptotic      output.Number `json:"asymptotic"`
	Refined         *Refined      `json:"refined,omitempty"`
	Percentiles     []Percentile  `json:"percentiles,omitempty"`
	WaitProbability *Interval     `json:"wait_probability,omitempty"`
	Tail            []Interval    `json:"tail,omitempty"`
	Fit             *arrivals.Fit `json:"fit,omitempty"`
	Replay          *Replay       `json:"replay,omitempty"`
	Status          string        `json:"status"`
	Shapes          int           `json:"shapes"`
	Warnings        []string      `json:"warnings"`

	// alert is a warning that must come first.
	alert string
}

// Interval is a proven bracket.
type Interval struct {
	Lower output.Number `json:"lower"`
	Upper output.Number `json:"upper"`
}

// String rounds outwards.
func (i Interval) String() string { return output.Range(float64(i.Lower), float64(i.Upper)) }

// Delay is the bracket on the mean time in the system.
type Delay struct {
	Interval
	Gap         output.Number `json:"gap"`
	LowerMethod string        `json:"lower_method"`
	UpperMethod string        `json:"upper_method"`
	Certified   bool          `json:"certified"`
}

// Percentile brackets the delay that P percent of jobs do not exceed.
type Percentile struct {
	P float64 `json:"p"`
	Interval
}

// Threshold describes the two chains of -T, as bounds.ThresholdResult does.
type Threshold struct {
	T         int `json:"t"`
	BlockSize int `json:"block_size"`
	Interval
	UpperLoadLimit output.Number `json:"upper_load_limit,omitempty"`
	Sigma          output.Number `json:"sigma"`
	LowerShortcut  output.Number `json:"lower_shortcut,omitempty"`
	Solver         string        `json:"solver"`
	Residual       output.Number `json:"residual"`
}

// Refined is the asymptotic delay with its corrections for finite N: an
// estimate, not a bound.
type Refined struct {
	Estimate      output.Number `json:"estimate"`
	InsideBracket bool          `json:"inside_bracket"`
	// Doubtful means that the series in 1/N is visibly not converging.
	Doubtful bool `json:"doubtful"`
}

// Missed reports whether an explicit tolerance was not reached.
func (r *Record) Missed() bool {
	return r.Input.Tolerance > 0 && r.Status != bounds.Converged.String()
}
