// Package fit turns measurements into the models that package bounds takes.
//
// A bound on a fitted model is a proof about that model, not about the
// measurements. Replay them with package sim to see what the fit loses.
package fit

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// minValues is the fewest measurements that a fit takes.
const minValues = 9

// Result is a Markovian arrival process (MAP) beside the trace that it was fitted to.
type Result struct {
	Arrivals bounds.Arrivals
	// Window is the number of gaps over which the dispersion is measured.
	Window        int
	Trace, Fitted Burstiness
}

// Burstiness describes the gaps between arrivals.
type Burstiness struct {
	// SCV is the variance of a gap over its squared mean.
	SCV float64 `json:"scv"`
	// Correlation is that between one gap and the next.
	Correlation float64 `json:"correlation"`
	// Dispersion is the index of dispersion for intervals, over a window.
	Dispersion float64 `json:"dispersion"`
}

// checkedMean returns the mean of some times, which errors call name.
func checkedMean(name string, times []float64) (float64, error) {
	if len(times) < minValues {
		return 0, &bounds.InputError{Field: "the number of " + name, Value: fmt.Sprint(len(times)), Allowed: fmt.Sprint("at least ", minValues)}
	}
	sum := 0.0
	for _, x := range times {
		if !(x >= 0) {
			return 0, &bounds.InputError{Field: "one of the " + name, Value: fmt.Sprint(x), Allowed: "at least 0"}
		}
		sum += x
	}
	mean := sum / float64(len(times))
	if mean == 0 || math.IsInf(mean, 0) {
		return 0, &bounds.InputError{Field: "the mean of the " + name, Value: fmt.Sprint(mean), Allowed: "finite and above 0"}
	}
	return mean, nil
}
