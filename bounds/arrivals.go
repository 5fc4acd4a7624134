package bounds

import "github.com/sqdbounds/sqdbounds/internal/proof/model"

// MaxPhases is the most phases that an arrival process may have. The chains
// grow in proportion to the number of phases.
const MaxPhases = 100

// Arrivals is a Markovian arrival process (MAP). The zero value is Poisson.
// ErlangArrivals, HyperexponentialArrivals, ModulatedArrivals and
// MarkovianArrivals make the others.
type Arrivals struct {
	process model.Arrivals
	// scv and correlation describe the times between arrivals, unless Poisson.
	scv, correlation float64
}

// IsPoisson reports whether a is the Poisson process.
func (a Arrivals) IsPoisson() bool { return a.process.IsPoisson() }

// Rates returns copies of D0 and D1, scaled to one arrival per unit of time.
func (a Arrivals) Rates() (d0, d1 [][]float64) { return a.process.Matrices() }

// Phases returns the number of phases, which is 1 for Poisson arrivals.
func (a Arrivals) Phases() int { return a.process.Phases() }

// SCV returns the squared coefficient of variation of the time between
// arrivals: its variance over its squared mean.
func (a Arrivals) SCV() float64 {
	if a.IsPoisson() {
		return 1
	}
	return a.scv
}

// Correlation returns the correlation between one time between arrivals and the next.
func (a Arrivals) Correlation() float64 { return a.correlation }
