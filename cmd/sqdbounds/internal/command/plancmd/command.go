// Package plancmd is the "plan" command: the highest load, the fewest servers
// or the fewest choices that are proven to meet a target on the delay.
package plancmd

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

const long = `Find the highest load, the fewest servers or the fewest choices that are proven
to keep the mean delay, or a percentile of it, within a target.

It also gives the nearest value that is proven to miss the target, and what the
asymptotic formula would have advised. Without --find it looks for whichever of
the load and -N is left out. The exit status is 1 if there is no answer.`

const examples = `  # How hard can eight backends behind Envoy be loaded?
  sqdbounds plan -N 8 --balancer envoy --service-time 20ms --max-delay 50ms

  # How many servers keep the 99th percentile within 200 ms?
  sqdbounds plan --find servers --arrival-rate 270/s --service-time 20ms \
      --percentile 99 --max-delay 200ms

  # How many choices keep the mean delay within 2.5 service times?
  sqdbounds plan --find choices -N 8 -rho 0.9 --max-delay 2.5`

type options struct {
	spec                   param.Spec
	find, maxDelay, format string
	percentile, step       float64
}

// New returns the "plan" command.
func New() *cobra.Command {
	o := options{step: 1e-4}
	cmd := &cobra.Command{
		Use:     "plan --find what --max-delay target",
		Short:   "Find the load, pool size or d that is proven to meet a target",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return o.run(cmd) },
	}
	value.Flag{Name: "find", Usage: "`what` to look for: rho, servers or choices"}.Choice(cmd, &o.find, findLoad, findServers, findChoices)
	cmd.Flags().StringVar(&o.maxDelay, "max-delay", "", "the `target`: a time such as 200ms, or without --service-time a number of service times")
	value.Flag{Name: "percentile", Usage: "limit this `percentile` of the delay, such as 99, and not the mean"}.Float(cmd, &o.percentile, value.Percentile)
	o.spec.AddSystemFlags(cmd)
	value.Flag{Name: "step", Usage: "`spacing` of the loads that --find rho tries"}.Float(cmd, &o.step, parseStep)
	o.spec.AddFlags(cmd, "budget", "timeout", "max-memory")
	output.FormatFlag(cmd, &o.format)
	return cmd
}

func parseStep(text string) (float64, error) {
	if step, err := value.Load(text); err == nil && step >= 1e-9 && step <= 0.5 {
		return step, nil
	}
	return 0, errors.New("must be from 1e-9 to 0.5")
}

// unknown returns what to look for.
func (o *options) unknown() (string, error) {
	hasLoad, hasServers := o.spec.Load.Sign() > 0 || o.spec.HasRate(), o.spec.Servers > 0
	switch {
	case o.find != "":
		return o.find, nil
	case hasServers && !hasLoad:
		return findLoad, nil
	case hasLoad && !hasServers:
		return findServers, nil
	}
	return "", cli.BadInput(errors.New("--find is missing: it must be rho, servers or choices"))
}

func (o *options) run(cmd *cobra.Command) error {
	find, err := o.unknown()
	if err != nil {
		return err
	}
	if o.percentile > 0 {
		o.spec.Percentiles = []float64{o.percentile}
	}
	p := planner{proofs: map[int]*proof{}}
	if p.target, err = newTarget(o.maxDelay, o.percentile, o.spec); err != nil {
		return err
	}
	if p.axis, err = newAxis(find, o.spec, o.step); err != nil {
		return err
	}

	defer o.spec.LimitMemory(1)()
	ctx, cancel := o.spec.WithTimeout(cmd.Context())
	defer cancel()
	progress := cli.NewProgress(cmd.ErrOrStderr(), 0)
	defer progress.Close()
	p.describe = progress.Describe
	result, err := p.plan(ctx, find)
	if err != nil {
		return err
	}
	progress.Close()
	if err := result.write(cmd.OutOrStdout(), o.format); err != nil {
		return err
	}
	return result.err()
}
