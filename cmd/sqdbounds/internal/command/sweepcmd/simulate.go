package sweepcmd

import (
	"context"
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Without --jobs, a point is simulated to this share of its mean, or for this many jobs.
const (
	simulationError = 0.01
	simulationLimit = 100_000_000
)

// simulate adds the estimate to row. A simulation that fails leaves the bracket standing.
func simulate(ctx context.Context, job runner.Job, row *runner.Row) {
	ctx, cancel := job.Scenario.Spec.WithTimeout(ctx)
	defer cancel()
	var result *sim.Result
	m, err := job.Scenario.Simulation()
	if err == nil {
		if m.Settings.Percentiles = nil; m.Settings.Jobs == 0 {
			m.Settings.Jobs, m.Settings.RelativeError = simulationLimit, simulationError
		}
		// The process that the bounds are for, which for a trace is its fit.
		if sys, _, err := job.Scenario.Engine(); err == nil && !sys.Arrivals.IsPoisson() {
			d0, d1 := sys.Arrivals.Rates()
			m.System.Arrivals = sim.MAP{D0: d0, D1: d1}
		}
		result, err = m.Run(ctx)
	}
	if err != nil {
		row.Warnings = append(row.Warnings, fmt.Sprintf("The simulation gave no result (%v).", err))
		return
	}
	scale := job.Scenario.Spec.Scale()
	row.Simulated = &runner.Simulated{
		Mean: output.Number(result.Delay.Mean * scale), HalfWidth: output.Number(result.Delay.HalfWidth * scale), Jobs: result.Jobs,
	}
	row.Warnings = append(row.Warnings, result.Warnings...)
}
