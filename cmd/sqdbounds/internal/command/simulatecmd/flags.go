package simulatecmd

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

type options struct {
	spec     param.Spec
	settings sim.Settings // those that are no parameters
	format   string
	helpAll  bool
}

func (o *options) addFlags(cmd *cobra.Command) {
	o.spec.AddSystemFlags(cmd)
	o.spec.AddFlags(cmd, "threshold", "percentile", "tail", "jobs", "tol", "seed", "timeout")
	for name, usage := range map[string]string{
		"policy":     "`name`: " + strings.Join(param.Lookup("policy").Words, ", ") + "D",
		"threshold":  "most `jobs` that the first choice may hold (default 1)",
		"percentile": "`list` of percentiles of the delay (default 50,95,99)",
		"tail":       "show the share of queues with at least 1, …, `K` jobs; JSON has them all (default 5)",
		"jobs":       "`number` of jobs to measure; with --tol, a limit (default 1e7)",
		"tol":        "run until the mean delay has this relative `error`, as 0.01 or 1%",
	} {
		cmd.Flag(name).Usage = usage
	}

	s := &o.settings
	value.Flag{Name: "warmup", Usage: "`jobs` that each replication discards first"}.Func(cmd, "auto", func(text string) (err error) {
		if s.Warmup = 0; strings.EqualFold(text, "auto") {
			return nil
		}
		if s.Warmup, err = value.Int64(text, 0, sim.MaxJobs); s.Warmup == 0 {
			s.Warmup = sim.NoWarmup
		}
		return err
	})
	s.Confidence = 0.95
	value.Flag{Name: "confidence", Usage: "`level` of the intervals"}.Float(cmd, &s.Confidence, func(text string) (float64, error) {
		if level, err := value.Share(text); err == nil && level >= 0.5 && level < 1 {
			return level, nil
		}
		return 0, errors.New("must be at least 0.5 and below 1, as 0.99 or 99%")
	})
	value.Flag{Name: "replications", Usage: "`number` of independent runs (default: up to 64, by the length)"}.Int(cmd, &s.Replications, 1, 1024)
	value.Flag{Name: "workers", Usage: "`number` of cores to use (default: all)"}.Int(cmd, &s.Workers, 1, 1<<16)
	cli.Group(cmd, string(param.Detail), "threshold")
	cli.Group(cmd, string(param.Simulating), "percentile", "tail", "confidence", "tol", "timeout", "warmup", "replications", "workers")
	output.FormatFlag(cmd, &o.format)
	var others []string
	for _, name := range append(param.Names(param.Detail), seldom...) {
		cmd.Flag(name).Hidden, others = true, append(others, "--"+name)
	}
	cmd.Flags().BoolVar(&o.helpAll, "help-all", false, "also describe the policies, and "+strings.Join(others, " "))
}

// seldom are left out of the short help, as are the flags of single policies.
var seldom = []string{"fraction", "threshold", "tail", "confidence", "warmup", "replications", "workers"}

func helpAll(cmd *cobra.Command) error {
	param.Show(cmd, func(*param.Param) bool { return true })
	for _, name := range seldom {
		cmd.Flag(name).Hidden = false
	}
	cmd.Flag("help-all").Hidden = true
	cmd.Long += "\n\nPolicies, and the flags that they take:\n" + param.PolicyHelp()
	return cmd.Help()
}

// setup is the system that the flags describe.
type setup struct {
	*param.Simulation
	scenario *param.Scenario
}

func (o *options) resolve() (*setup, error) {
	if o.spec.Percentiles == nil {
		o.spec.Percentiles = []float64{50, 95, 99}
	}
	if !o.spec.Given("tail") {
		o.spec.Tail = 5
	}
	sc, err := o.spec.Resolve()
	if err == nil {
		err = sc.CheckThreshold()
	}
	if err != nil {
		return nil, err
	}
	m, err := sc.Simulation()
	if err != nil {
		return nil, err
	}
	own := o.settings
	m.Settings.RelativeError, m.Settings.Confidence = o.spec.Tolerance, own.Confidence
	m.Settings.Warmup, m.Settings.Replications, m.Settings.Workers = own.Warmup, own.Replications, own.Workers
	if note := o.spec.WorkersNote(own.Workers); note != "" {
		m.Warnings = append(m.Warnings, note)
	}
	return &setup{m, sc}, nil
}
