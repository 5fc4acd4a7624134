package comparecmd

import (
	"math"

	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// What a figure rests on.
const (
	exact      = "exact"      // a closed form
	proven     = "proven"     // a certified bracket
	simulated  = "simulated"  // a mean with its 95% confidence interval
	asymptotic = "asymptotic" // the limit as N grows
	unknown    = "unknown"    // nothing: the figure has no numbers
	unstable   = "unstable"   // the queues grow without end
)

// quantity is one figure. A bracket has no Value; an exact or an asymptotic
// figure has no Lower and Upper.
type quantity struct {
	Basis string   `json:"basis"`
	Value *float64 `json:"value,omitempty"`
	*record.Interval
}

func point(basis string, x float64) quantity { return quantity{Basis: basis, Value: &x} }

func bracket(i bounds.Interval, scale rational.Number) quantity {
	return quantity{Basis: proven, Interval: new(record.Scale(i, scale))}
}

// estimate cuts the interval to what the figure can be: from 0 to most.
func estimate(e sim.Estimate, scale, most float64) quantity {
	return quantity{Basis: simulated, Value: new(e.Mean * scale), Interval: &record.Interval{
		Lower: output.Number(max(0, e.Mean-e.HalfWidth) * scale),
		Upper: output.Number(min(most, e.Mean+e.HalfWidth) * scale),
	}}
}

// middle returns the value, or the middle of a bracket, and how far off it may be.
func (q quantity) middle() (x, halfWidth float64) {
	switch {
	case q.Value == nil && q.Interval == nil:
		return math.NaN(), 0
	case q.Interval == nil:
		return *q.Value, 0
	case q.Value == nil:
		return float64(q.Lower+q.Upper) / 2, float64(q.Upper-q.Lower) / 2
	}
	return *q.Value, math.Max(float64(q.Upper)-*q.Value, *q.Value-float64(q.Lower))
}

// figures are what one method says about one policy.
type figures struct {
	Delay           quantity   `json:"delay"`
	WaitingTime     quantity   `json:"waiting_time"`
	Percentile      percentile `json:"percentile"`
	WaitProbability quantity   `json:"wait_probability"`
	Loss            *quantity  `json:"loss,omitempty"` // only where jobs can be lost
}

type percentile struct {
	P float64 `json:"p"`
	quantity
}

// row is the JSON object for one policy in one system. Its own figures are the
// firmest that there are: exact, else proven, else simulated, else asymptotic.
type row struct {
	Policy policy       `json:"policy"`
	Name   string       `json:"name"`
	Regime string       `json:"regime"`
	Input  record.Input `json:"input"`
	figures
	// Messages is the number of control messages for each job.
	Messages quantity `json:"messages"`
	// Simulated accompanies a wide bracket.
	Simulated  *figures `json:"simulated,omitempty"`
	Asymptotic *figures `json:"asymptotic,omitempty"`
	Warnings   []string `json:"warnings"`

	scenario *param.Scenario
}

// sharpest returns the quantity that pick takes from the row's own or its
// simulated figures, whichever is narrower.
func (r *row) sharpest(pick func(*figures) quantity) quantity {
	q := pick(&r.figures)
	if r.Simulated != nil {
		_, own := q.middle()
		if _, other := pick(r.Simulated).middle(); other < own {
			return pick(r.Simulated)
		}
	}
	return q
}
