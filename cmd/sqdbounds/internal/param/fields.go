package param

import (
	"slices"

	"github.com/spf13/pflag"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// The largest values of -d, -T and --tail.
const (
	MaxChoices   = 1_000_000
	MaxThreshold = bounds.MaxThreshold
	MaxTail      = 1000
)

// field is one flag, which is also one column of a batch.
type field struct {
	value.Flag
	aliases []string // other names for the column, folded as in find
	words   []string // what the shell offers
	sweeps  bool     // the sweep command takes a list for it
	boolean bool     // the flag needs no value
	list    bool     // a repeated flag adds to the list
	set     func(s *Spec, text string) error
}

// boolFlag makes the help show a flag without a value.
type boolFlag struct{ pflag.Value }

func (boolFlag) Type() string { return "bool" }

// solverNames is indexed by bounds.Solver.
var solverNames = []string{bounds.AutoSolver: "auto", bounds.LogReduction: "logred", bounds.Sparse: "sparse"}

// SolverName returns the value of --solver that selects s.
func SolverName(s bounds.Solver) string { return solverNames[s] }

var systemFields = []field{{
	Flag:   value.Flag{Name: "servers", Shorthand: "N", Usage: "`number` of servers"},
	sweeps: true,
	set: func(s *Spec, text string) (err error) {
		s.Servers, err = value.Int(text, 1, bounds.MaxServers)
		return err
	},
}, {
	Flag:    value.Flag{Name: "choices", Shorthand: "d", Usage: "`number` of servers sampled for each job (default 2)"},
	sweeps:  true,
	aliases: []string{"choicecount"},
	set: func(s *Spec, text string) (err error) {
		s.Choices, err = value.Int(text, 1, MaxChoices)
		return err
	},
}, {
	Flag:    value.Flag{Name: "rho", Usage: "`load` of each server, as 0.9 or 90%"},
	sweeps:  true,
	aliases: []string{"ρ", "load", "utilization", "utilisation"},
	set: func(s *Spec, text string) (err error) {
		s.Load, err = value.ExactLoad(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "service-time", Usage: "mean service `time`, as 20ms; results use its unit"},
	set: func(s *Spec, text string) (err error) {
		s.ServiceTime, err = value.ParseTime(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "arrival-rate", Usage: "total arrival `rate`, as 270/s, in place of --rho"},
	set: func(s *Spec, text string) (err error) {
		s.ArrivalRate, err = value.ParseRate(text)
		return err
	},
}, {
	Flag:    value.Flag{Name: "replace", Usage: "sample with replacement"},
	boolean: true,
	set: func(s *Spec, text string) error {
		replace, err := value.Bool(text)
		s.Replace = &replace
		return err
	},
}, {
	Flag:  value.Flag{Name: "balancer", Usage: "sample as `name` does: envoy, nginx, haproxy, grpc, finagle or linkerd"},
	words: balancerNames(),
	set: func(s *Spec, text string) (err error) {
		s.Balancer, err = findBalancer(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "fraction", Usage: "`share` of jobs that get d choices; the rest get one"},
	set: func(s *Spec, text string) error {
		fraction, err := value.ExactShare(text)
		s.Fraction = &fraction
		return err
	},
}, {
	Flag:  value.Flag{Name: "arrivals", Usage: arrivals.Usage},
	words: arrivals.Completions,
	set: func(s *Spec, text string) (err error) {
		s.Arrivals, err = arrivals.Parse(text)
		return err
	},
}}

var solveFields = []field{{
	Flag:    value.Flag{Name: "percentile", Usage: "`list` of delay percentiles to bracket, as 50,99"},
	aliases: []string{"percentiles"},
	list:    true,
	set: func(s *Spec, text string) (err error) {
		s.Percentiles, err = value.Percentiles(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "tail", Usage: "bracket the probability of waiting, and the share of servers with at least 1, …, `K` jobs"},
	set: func(s *Spec, text string) (err error) {
		s.Tail, err = value.Int(text, 1, MaxTail)
		return err
	},
}, {
	Flag:    value.Flag{Name: "tol", Usage: "refine until upper/lower - 1 is at most `gap` (default: aim at 1e-3 for a few seconds)"},
	aliases: []string{"tolerance"},
	set: func(s *Spec, text string) (err error) {
		s.Tolerance, err = value.Tolerance(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "budget", Usage: "work limit, as a `multiple` of the default"},
	set: func(s *Spec, text string) (err error) {
		s.Budget, err = value.Positive(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "timeout", Usage: "stop after this `time` with the best bracket so far"},
	set: func(s *Spec, text string) (err error) {
		s.Timeout, err = value.Duration(text)
		return err
	},
}, {
	Flag: value.Flag{Name: "max-memory", Usage: "`size` limit for the solver's tables (default 2GiB)"},
	set: func(s *Spec, text string) (err error) {
		s.MaxMemory, err = value.Memory(text)
		return err
	},
}, {
	Flag:   value.Flag{Name: "threshold", Shorthand: "T", Usage: "also solve the two chains in which queues differ by at most this many `jobs`"},
	sweeps: true,
	set: func(s *Spec, text string) (err error) {
		s.Threshold, err = value.Int(text, 1, MaxThreshold)
		return err
	},
}, {
	Flag:    value.Flag{Name: "no-refine", Usage: "only the closed forms, and the chains of -T"},
	boolean: true,
	set: func(s *Spec, text string) (err error) {
		s.NoRefine, err = value.Bool(text)
		return err
	},
}, {
	Flag:  value.Flag{Name: "solver", Usage: "`method` for the chains of -T: auto, logred or sparse"},
	words: solverNames,
	set: func(s *Spec, text string) error {
		name, err := value.Choice(text, solverNames...)
		s.Solver = bounds.Solver(max(0, slices.Index(solverNames, name)))
		return err
	},
}}
