// Package simulatecmd is the "simulate" command.
package simulatecmd

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const long = `Simulate a load-balancing policy. The results are estimates with confidence
intervals, not bounds. Ctrl-C prints what has been measured so far.`

const examples = `  # One slow pod behind four proxies
  sqdbounds simulate --speeds 7x1,1x0.5 -rho 0.8 --balancer envoy --proxies 4

  # A load test: 200 clients, and servers that share 4 cores each
  sqdbounds simulate -N 3 --concurrency 4 --discipline ps --population 200 \
      --think-time 1s --service-time 50ms --service lognormal:2`

// New returns the "simulate" command.
func New() *cobra.Command {
	o := &options{}
	cmd := &cobra.Command{
		Use:     "simulate -N servers --rho load",
		Short:   "Estimate the delay of any policy by simulation",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	o.addFlags(cmd)
	return cmd
}

func (o *options) run(cmd *cobra.Command) error {
	if o.helpAll {
		return helpAll(cmd)
	}
	s, err := o.resolve()
	if err != nil {
		return err
	}
	res, err := o.simulate(cmd, s)
	if err != nil {
		return err
	}
	if err := o.newReport(s, res).write(cmd.OutOrStdout(), o.format); err != nil {
		return err
	}
	if reached := res.Delay.HalfWidth / res.Delay.Mean; o.spec.Tolerance > 0 && reached > o.spec.Tolerance {
		return cli.Exit(cli.StatusTolerance, fmt.Errorf("--tol %v was not reached: the relative error is %s", o.spec.Tolerance, output.Up(reached, 2)))
	}
	return nil
}

func (o *options) simulate(cmd *cobra.Command, s *setup) (*sim.Result, error) {
	ctx, cancel := o.spec.WithTimeout(cmd.Context())
	defer cancel()
	// A run to a tolerance does not know its length, so it gets a spinner.
	var steps int64 = 1000
	if o.spec.Tolerance > 0 {
		steps = 0
	}
	progress := cli.NewProgress(cmd.ErrOrStderr(), steps)
	defer progress.Close()
	s.Settings.Progress = func(done, planned int64) {
		progress.Describe(output.Count(done) + " jobs")
		progress.Set(int64(float64(steps) * float64(done) / float64(planned)))
	}
	res, err := s.Run(ctx)
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return nil, errors.New("stopped before enough jobs had been measured for an estimate; allow more time, or shorten --warmup")
	}
	if e, ok := errors.AsType[*sim.InputError](err); ok && e.Field == "Replications" {
		return nil, cli.BadValue("--replications", e.Value, errors.New("must be "+e.Allowed))
	}
	return res, err
}
