package arrivals

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/fit"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
)

// Fit compares a trace with the process that was fitted to it.
type Fit struct {
	Timestamps int `json:"timestamps"`
	// MeanGap is in Unit, which is "s", or empty if the file gives bare numbers.
	MeanGap float64 `json:"mean_gap"`
	Unit    string  `json:"unit,omitempty"`
	// Window is the number of gaps over which the dispersion is measured.
	Window int            `json:"window"`
	Trace  fit.Burstiness `json:"trace"`
	Fitted fit.Burstiness `json:"fitted"`
	// D0 and D1 are the fitted MAP, with one arrival per unit of time.
	D0 [][]float64 `json:"d0"`
	D1 [][]float64 `json:"d1"`
}

func fitTrace(trace *Trace) (*Fit, bounds.Arrivals, error) {
	r, err := fit.Moments(trace.Gaps())
	if err != nil {
		return nil, bounds.Arrivals{}, err
	}
	n := len(trace.Times)
	f := &Fit{Timestamps: n, MeanGap: trace.Times[n-1] / float64(n-1), Window: r.Window, Trace: r.Trace, Fitted: r.Fitted}
	if trace.Seconds {
		f.Unit = "s"
	}
	f.D0, f.D1 = r.Arrivals.Rates()
	return f, r.Arrivals, nil
}

// Sentences show the fit, and say what a bound on the fitted process means.
func (f *Fit) Sentences() []string {
	gap := "of " + output.Short(f.MeanGap, 4) + " in the file's unit"
	if f.Unit != "" {
		gap = fmt.Sprintf("of %s s (%s/s)", output.Short(f.MeanGap, 4), output.Short(1/f.MeanGap, 4))
	}
	process := fmt.Sprintf("a MAP with %d phases", len(f.D0))
	if len(f.D0) == 1 {
		process = "a Poisson process"
	}
	out := []string{
		fmt.Sprintf("The trace has %s timestamps with a mean gap %s, scaled here to the load. The fit is %s.", output.Count(int64(f.Timestamps)), gap, process),
		fmt.Sprintf("Trace and fit: SCV %s and %s; lag-1 correlation %.3f and %.3f; dispersion over %d gaps %s and %s.",
			output.Short(f.Trace.SCV, 3), output.Short(f.Fitted.SCV, 3), f.Trace.Correlation, f.Fitted.Correlation,
			f.Window, output.Short(f.Trace.Dispersion, 3), output.Short(f.Fitted.Dispersion, 3)),
	}
	switch ratio := f.Fitted.Dispersion / f.Trace.Dispersion; {
	case f.Timestamps < 1000:
		out = append(out, "So short a trace says little about variability or correlation.")
	case ratio < 1/1.5:
		out = append(out, "The trace is burstier than the fit, so its delay may be longer.")
	case ratio > 1.5 || math.IsInf(ratio, 0):
		out = append(out, "The trace is smoother than the fit, so its delay may be shorter.")
	}
	return append(out, "The proof is for the fitted process, not for the trace. To see what the fit loses, give the same --arrivals to simulate, which replays the file.")
}
