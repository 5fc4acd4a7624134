// Package plancmd is the "plan" command: the flags of package planner.
package plancmd

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
)

const long = `Find the highest load, the fewest servers or the fewest choices that keep the
delay, the wait and the loss within their targets.

It proves the answer where it can. Otherwise it simulates, and says so. It also
gives the nearest value that misses the target, and what the asymptotic formula
would have advised. Without --find it looks for whichever of the load and -N is
left out. The exit status is 1 if there is no answer.`

const examples = `  # How hard can eight backends behind Envoy be loaded?
  sqdbounds plan -N 8 --balancer envoy --service-time 20ms --max-delay 50ms

  # How many servers keep the 99th percentile of a log's requests within 200 ms?
  sqdbounds plan --arrivals trace:access.log --service-time 20ms \
      --percentile 99 --max-delay 200ms

  # How many agents with one shared queue answer 80% of calls within 20 s?
  sqdbounds plan --policy jsw --arrival-rate 200/h --service-time 3min \
      --percentile 80 --max-wait 20s

  # How many choices keep the mean delay within 2.5 service times?
  sqdbounds plan --find choices -N 8 -rho 0.9 --max-delay 2.5`

// New returns the "plan" command.
func New() *cobra.Command {
	r, format := planner.Request{Step: planner.DefaultStep}, ""
	cmd := &cobra.Command{
		Use:     "plan --find what --max-delay target",
		Short:   "Find the load, pool size or d that meets a target",
		Long:    long,
		Example: examples,
		RunE:    func(cmd *cobra.Command, _ []string) error { return run(cmd, r, format) },
	}
	value.Flag{Name: "find", Usage: "`what` to look for: rho, servers or choices"}.Choice(cmd, &r.Find, planner.FindLoad, planner.FindServers, planner.FindChoices)
	cmd.Flags().StringVar(&r.MaxDelay, "max-delay", "", "`target` for wait plus service: a time such as 200ms, or without --service-time a number of service times")
	cmd.Flags().StringVar(&r.MaxWait, "max-wait", "", "`target` for the wait alone")
	cmd.Flags().StringVar(&r.MaxLoss, "max-loss", "", "`target` for the share of jobs that are turned away, as 0.1%")
	value.Flag{Name: "percentile", Usage: "limit this `percentile` of the delay and the wait, such as 99, and not the mean"}.Float(cmd, &r.Percentile, value.Percentile)
	value.Flag{Name: "step", Usage: "`spacing` of the loads that --find rho tries"}.Float(cmd, &r.Step, parseStep)
	value.Flag{Name: "basis", Usage: "use only this `method`: proven or simulated (default: prove where possible)"}.Choice(cmd, &r.Basis, planner.Proven, planner.Simulated)
	cli.Group(cmd, "Target", "find", "max-delay", "max-wait", "max-loss", "percentile", "step", "basis")
	r.Spec.AddSystemFlags(cmd)
	r.Spec.AddFlags(cmd, "threshold", "budget", "timeout", "max-memory", "jobs", "seed")
	cmd.Flag("threshold").Hidden = true
	cmd.Flag("jobs").Usage = "most `jobs` to simulate for one candidate (default 1e7 times --budget, and more for large pools)"
	output.FormatFlag(cmd, &format)
	return cmd
}

func parseStep(text string) (float64, error) {
	if step, err := value.Load(text); err == nil && step >= 1e-9 && step <= 0.5 {
		return step, nil
	}
	return 0, errors.New("must be from 1e-9 to 0.5")
}

func run(cmd *cobra.Command, r planner.Request, format string) error {
	defer r.Spec.LimitMemory(1)()
	progress := cli.NewProgress(cmd.ErrOrStderr(), 0)
	report, err := planner.Run(cmd.Context(), r, progress.Describe)
	progress.Close()
	if err != nil {
		return err
	}
	if err := report.Write(cmd.OutOrStdout(), format); err != nil || report.Answer != nil {
		return err
	}
	return errors.New("nothing is " + report.Basis + " to meet the target (" + string(report.Status) + ")")
}
