package sweepcmd

import (
	"context"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Without --jobs, a point is simulated to this share of its mean, or for this many jobs.
const (
	simulationError = 0.01
	simulationLimit = 100_000_000
)

// simulation is the flags of --simulate.
type simulation struct {
	on         bool
	jobs, seed int64
}

func (s *simulation) addFlags(cmd *cobra.Command) {
	s.seed = 1
	cmd.Flags().BoolVar(&s.on, "simulate", false, "add a simulated mean, with its 95% confidence interval, to each point")
	value.Flag{Name: "jobs", Usage: "`number` of jobs to simulate for each point (default: enough for ±1%)"}.Func(cmd, "", func(text string) (err error) {
		s.jobs, err = value.Int64(text, 100, sim.MaxJobs)
		return err
	})
	value.Flag{Name: "seed", Usage: "`seed` of the simulation"}.Int64(cmd, &s.seed, 0, math.MaxInt64)
}

func (s *simulation) variant() string {
	if !s.on {
		return ""
	}
	return fmt.Sprintf("simulate jobs=%d seed=%d", s.jobs, s.seed)
}

// run adds the estimate to row. A simulation that fails leaves the bracket standing.
func (s *simulation) run(ctx context.Context, job runner.Job, row *runner.Row) {
	ctx, cancel := job.Scenario.Spec.WithTimeout(ctx)
	defer cancel()
	sys := job.Scenario.System
	model := sim.System{Servers: sys.Servers, Load: sys.Load, Policy: sim.SQ{Choices: sys.Choices, Replace: sys.Replace, RandomShare: sys.RandomShare}}
	if !sys.Arrivals.IsPoisson() {
		d0, d1 := sys.Arrivals.Rates()
		model.Arrivals = sim.MAP{D0: d0, D1: d1}
	}
	settings := sim.Settings{Jobs: s.jobs, Seed: uint64(s.seed)}
	if s.jobs == 0 {
		settings.Jobs, settings.RelativeError = simulationLimit, simulationError
	}
	result, err := sim.Run(ctx, model, &settings)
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
