package arrivals

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/fit"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/trace"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// Fit compares a trace with the process that was fitted to it for one pool.
type Fit struct {
	Arrivals bounds.Arrivals `json:"-"`
	trace.Reading
	Timestamps int `json:"timestamps"`
	// MeanGap is in Unit, which is "s", or empty if the file gives bare numbers.
	MeanGap float64 `json:"mean_gap"`
	Unit    string  `json:"unit,omitempty"`
	// Growth is the factor by which the surges were made higher for this pool.
	Growth float64 `json:"growth"`
	// Window is the number of gaps over which the dispersion is measured.
	Window int            `json:"window"`
	Trace  fit.Burstiness `json:"trace"`
	Fitted fit.Burstiness `json:"fitted"`
	// D0 and D1 are the fitted MAP, with one arrival per unit of time.
	D0 [][]float64 `json:"d0"`
	D1 [][]float64 `json:"d1"`
}

func (p *Process) newFit(pool bounds.System, growth float64) (*Fit, error) {
	t := p.Trace
	r, err := fit.Arrivals(p.Gaps(growth), pool)
	if err != nil {
		return nil, fmt.Errorf("no process fits the timestamps: %w", phrase(err))
	}
	f := &Fit{
		Arrivals: r.Arrivals, Reading: t.Reading, Timestamps: len(t.Times), MeanGap: t.MeanGap(),
		Growth: growth, Window: p.seen.Window, Trace: p.seen.Trace, Fitted: r.Fitted,
	}
	if t.Seconds {
		f.Unit = "s"
	}
	f.D0, f.D1 = r.Arrivals.Rates()
	return f, nil
}

// Sentence shows the fit, and says what a bound on the fitted process means.
func (f *Fit) Sentence() string {
	gap := output.Short(f.MeanGap, 4) + " in the file's unit"
	if f.Unit != "" {
		gap = fmt.Sprintf("%s s (%s/s)", output.Short(f.MeanGap, 4), output.Short(1/f.MeanGap, 4))
	}
	process := fmt.Sprintf("a MAP with %d phases", len(f.D0))
	if len(f.D0) == 1 {
		process = "a Poisson process"
	}
	text := fmt.Sprintf("The trace has %s timestamps with a mean gap of %s. The fit for this pool is %s. The proof is for the fitted process, not for the trace.",
		output.Count(int64(f.Timestamps)), gap, process)
	if f.Timestamps < 1000 {
		text += " So short a trace says little about bursts."
	}
	return text
}
