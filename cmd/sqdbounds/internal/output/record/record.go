// Package record is the answer for one scenario, as the commands "bounds",
// "batch" and "sweep" print it. docs/command.md lists its keys and columns.
package record

import (
	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// What the mean delay of a record rests on.
const (
	BasisProven    = "proven"
	BasisSimulated = "simulated"
)

// Record is the JSON object. Its times are in Input.Unit.
type Record struct {
	Input Input  `json:"input"`
	Basis string `json:"basis"`
	// Bounds is nil if the system is only simulated. An estimate never stands in a bracket.
	*Bounds
	Simulated      *Simulated     `json:"simulated,omitempty"`
	Asymptotic     output.Number  `json:"asymptotic"`
	AsymptoticLoss *float64       `json:"asymptotic_loss,omitempty"`
	Refined        *Refined       `json:"refined,omitempty"`
	Fit            *arrivals.Fit  `json:"fit,omitempty"`
	ServiceFit     *param.Samples `json:"service_fit,omitempty"`
	Replay         *Replay        `json:"replay,omitempty"`
	Status         string         `json:"status"`
	Warnings       []string       `json:"warnings"`

	// alert is a warning that must come first.
	alert string
}

// Bounds is what the engine gave.
type Bounds struct {
	Delay           Delay             `json:"delay"`
	WaitingTime     Interval          `json:"waiting_time"`
	JobsPerServer   Interval          `json:"jobs_per_server"`
	Loss            Interval          `json:"loss"`
	Throughput      Interval          `json:"throughput"`
	Classes         []Class[Interval] `json:"classes,omitempty"`
	LoadLimit       output.Number     `json:"load_limit,omitempty"`
	Threshold       *Threshold        `json:"threshold,omitempty"`
	Percentiles     []Percentile      `json:"percentiles,omitempty"`
	WaitProbability *Interval         `json:"wait_probability,omitempty"`
	Tail            []Interval        `json:"tail,omitempty"`
	Shapes          int               `json:"shapes"`
}

// Bounded reports whether the mean delay has a finite bracket.
func (r *Record) Bounded() bool { return r.Bounds != nil && r.Delay.Upper.Finite() }

// Percentile returns the bracket on percentile p, or nil.
func (b *Bounds) Percentile(p float64) *Interval {
	for i := range b.Percentiles {
		if b.Percentiles[i].P == p {
			return &b.Percentiles[i].Interval
		}
	}
	return nil
}

// Class is the servers of one speed, with their share of the jobs served.
type Class[T Interval | Estimate] struct {
	Count       int     `json:"count"`
	Speed       float64 `json:"speed"`
	Share       T       `json:"share"`
	Utilization T       `json:"utilization"`
	Delay       T       `json:"delay"`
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

// Alert returns the one of the warnings that must come first, or "".
func (r *Record) Alert() string { return r.alert }

// Missed reports whether an explicit tolerance was not reached.
func (r *Record) Missed() bool {
	return r.Input.Tolerance > 0 && r.Status != bounds.Converged.String()
}
