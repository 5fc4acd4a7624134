package param

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// The largest values of -d, -T and --tail.
const (
	MaxChoices   = 1_000_000
	MaxThreshold = bounds.MaxThreshold
	MaxTail      = 1000
)

// unless returns text, or "" for a field that is not set.
func unless(unset bool, text string) string {
	if unset {
		return ""
	}
	return text
}

var poolParams = []*Param{{
	Name: "servers", Shorthand: "N", Usage: "`number` of servers", Group: Pool, basic: true, Kind: Whole,
	Synonyms: []string{"replicas", "pods", "backends", "instances"},
	field:    bind(func(s *Spec) *int { return &s.Servers }, whole(1, bounds.MaxServers)),
	assigned: func(s Spec) string { return unless(s.Servers == 0, strconv.Itoa(s.Servers)) },
	key:      func(sc *Scenario, k *Key) { k.number("servers", float64(sc.Servers)) },
}, {
	Name: "concurrency", Usage: "`jobs` that one server works on at once; the rest wait in its queue", Group: Pool, Kind: Whole, Default: "1",
	Aliases: []string{"pool-size"},
	field:   bind(func(s *Spec) *int { return &s.Concurrency }, whole(1, sim.MaxServers)),
}, {
	Name: "buffer", Usage: "most `jobs` in a server, those in service included; more are lost", Group: Pool, Kind: Whole,
	field: bind(func(s *Spec) *int { return &s.Buffer }, whole(1, math.MaxInt32)),
}, {
	Name: "speeds", Usage: "`classes` of servers as count x speed, 4x1,4x0.5; also 1,1,0.25, or shares of -N, 75%x1,25%x0.5", Group: Pool, Kind: Series,
	field: bind(func(s *Spec) *Classes { return &s.Speeds }, parseClasses),
}, {
	Name: "service-time", Usage: "mean service `time` at speed 1, as 20ms; results use its unit", Group: Pool, basic: true,
	field: field{(*Spec).setServiceTime, (*Spec).clearServiceTime},
	key: func(sc *Scenario, k *Key) {
		k.number("service-time", sc.Spec.ServiceTime.Amount)
		k.Add("unit", sc.Spec.ServiceTime.Unit)
		if m := sc.Spec.Samples; m != nil {
			k.Add("samples", m.digest)
		}
	},
}, {
	Name: "service", Usage: "`law` of service times: " + lawNames + ", or samples:FILE", Group: Pool, Kind: File, Default: "exponential",
	Words: append(lawWords, "samples:"),
	field: field{(*Spec).setService, (*Spec).clearService},
}, {
	Name: "discipline", Usage: "`order` of service: fifo, or ps for all jobs in a server to share its workers", Group: Pool, Kind: Word, Default: "fifo",
	Words: []string{"fifo", "ps"},
	field: bind(func(s *Spec) *bool { return &s.ProcessorSharing }, func(text string) (bool, error) {
		name, err := value.Choice(text, "fifo", "ps")
		return name == "ps", err
	}),
}}

var trafficParams = []*Param{{
	Name: "rho", Usage: "`load` of the pool, as 0.9 or 90%; 1 or more only if jobs can be lost", Group: Traffic, basic: true,
	Aliases: []string{"load", "ρ"}, Synonyms: []string{"utilization", "utilisation"}, Rival: "arrival-rate",
	field:    bind(func(s *Spec) *exact.Number { return &s.Load }, ParseLoad),
	assigned: func(s Spec) string { return unless(s.Load.Sign() == 0, s.Load.String()) },
	key:      func(sc *Scenario, k *Key) { k.number("rho", sc.keyLoad()) },
}, {
	Name: "arrival-rate", Usage: "total arrival `rate`, as 270/s, in place of --rho", Group: Traffic, basic: true,
	Synonyms: []string{"rps", "qps", "rpm", "requestrate"}, Rival: "rho",
	field:    bind(func(s *Spec) *value.Rate { return &s.ArrivalRate }, value.ParseRate),
	assigned: func(s Spec) string { return unless(!s.HasRate(), s.ArrivalRate.PerSecond.String()+"/s") },
	key:      noKey,
}, {
	Name: "arrivals", Usage: arrivals.Usage + "; to simulate, also a law of --service", Group: Traffic, basic: true, Kind: File, Default: "poisson",
	Words: arrivals.Completions,
	field: field{(*Spec).setArrivals, func(s *Spec) { s.Arrivals, s.wholeArrivals, s.gaps = nil, nil, nil }},
	key:   func(sc *Scenario, k *Key) { k.Add("arrivals", sc.Spec.keyArrivals()) },
}, {
	Name: "busiest", Usage: "use only the busiest stretch of this `length` in the trace, as 10min", Group: Traffic,
	field: field{(*Spec).setBusiest, func(s *Spec) { s.Arrivals, s.busiest = s.wholeArrivals, 0 }},
}, {
	Name: "population", Usage: "close the system, with this many `clients`, in place of --rho", Group: Traffic, Kind: Whole,
	field: bind(func(s *Spec) *int { return &s.Population }, whole(1, sim.MaxPopulation)),
}, {
	Name: "think-time", Usage: "mean `time` for which a client pauses between a reply and its next request", Group: Traffic, Default: "0",
	field: bind(func(s *Spec) *relative { return &s.thinkTime }, func(text string) (relative, error) {
		if strings.TrimSpace(text) == "0" {
			return relative{}, nil
		}
		return parseRelativeTime(text)
	}),
}}

var balancingParams = []*Param{{
	Name: "choices", Shorthand: "d", Usage: "`number` of servers sampled for each job, or N, log, sqrt or N^0.67 (default 2)", Group: Balancing, basic: true,
	Words: []string{"N", "log", "sqrt"}, Synonyms: []string{"choicecount"},
	field:    bind(func(s *Spec) *int { return &s.Choices }, func(text string) (int, error) { return parseChoices(text, 0) }),
	assigned: func(s Spec) string { return unless(s.Choices == 0, strconv.Itoa(s.Choices)) },
	key:      func(sc *Scenario, k *Key) { k.number("choices", float64(sc.Choices)) },
}, {
	Name: "replace", Usage: "sample with replacement", Group: Balancing, basic: true, Kind: Switch, Default: "false", Rival: "balancer",
	field: bind(func(s *Spec) **bool { return &s.Replace }, optional(value.Bool)),
	key:   func(sc *Scenario, k *Key) { k.Add("replace", unless(!sc.Replace, "true")) },
}, {
	Name: "balancer", Usage: "sample as `name` does: " + strings.Join(balancerNames(), ", "), Group: Balancing, basic: true, Kind: Word, Rival: "replace",
	Words: balancerNames(),
	field: bind(func(s *Spec) **Balancer { return &s.Balancer }, findBalancer),
	// Without weights, a balancer is no more than its sampling mode.
	key: func(sc *Scenario, k *Key) { k.Add("balancer", unless(sc.Weights == nil, sc.Spec.Text("balancer"))) },
}, {
	Name: "fraction", Usage: "`share` of jobs that get d choices; the rest get one", Group: Balancing, basic: true, Default: "1",
	field: bind(func(s *Spec) **exact.Number { return &s.Fraction }, optional(value.ExactShare)),
	key: func(sc *Scenario, k *Key) {
		if f := sc.Spec.Fraction; f != nil {
			k.number("random-share", 1-f.Float())
		}
	},
}, {
	Name: "policy", Usage: "`name` of the policy, such as sq:3, jsq, round-robin or jiq; simulate --help lists them", Group: Balancing, Kind: Word, Default: "sqd",
	Words: append(policyNames(), "sq:"),
	field: bind(func(s *Spec) *string { return &s.policy }, parsePolicy),
}, {
	Name: "dispatchers", Usage: "`number` of proxies that each count only their own jobs, or their shares of the arrivals, as 0.8,0.2", Group: Balancing, Kind: Series, Default: "1",
	Aliases: []string{"proxies"},
	field:   bind(func(s *Spec) *[]float64 { return &s.Dispatchers }, parseDispatchers),
}, {
	Name: "weights", Usage: "the balancer's `weights`, written as --speeds is", Group: Balancing, Kind: Series,
	field: bind(func(s *Spec) *Classes { return &s.Weights }, parseClasses),
}, {
	Name: "balancer-queue", Usage: "with --buffer, most `jobs` that wait at the balancer for room, or unlimited", Group: Balancing, Kind: Word, Default: "0",
	Words: []string{"unlimited"},
	field: bind(func(s *Spec) *int { return &s.BalancerQueue }, parseQueue),
}}

var detailParams = []*Param{{
	Name: "aware", Usage: "compare the stages of Erlang service that are left, not the jobs", Group: Detail, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.Aware }, value.Bool),
}, {
	Name: "decay", Usage: "`time` in which peak-ewma forgets a latency, in service times or as 10s (default 10s)", Group: Detail,
	field: bind(func(s *Spec) *relative { return &s.decay }, parseRelativeTime),
}, {
	Name: "slack", Usage: "cjsq joins one of the `n`+1 shortest queues", Group: Detail, Kind: Whole,
	field: bind(func(s *Spec) *int { return &s.slack }, whole(0, sim.MaxServers-1)),
}, {
	Name: "worst", Usage: "cjsq always joins the longest of them", Group: Detail, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.worst }, value.Bool),
}, {
	Name: "groups", Usage: "`sizes` of the d-left groups, as 53,47 (default: d equal groups)", Group: Detail, Kind: Series,
	field: bind(func(s *Spec) *[]int { return &s.groups }, listOf(",", whole(1, bounds.MaxServers))),
}, {
	Name: "alpha", Usage: "`share` of the left d-left group, as 0.53; in a limit, also all sizes as 4,3,3, or best", Group: Detail, Kind: Series,
	field: bind(func(s *Spec) *Alpha { return &s.Alpha }, parseAlpha),
}, {
	Name: "cancel", Usage: "cancel the other copies at this `event`: start or completion", Group: Detail, Kind: Word, Default: "start",
	Words: []string{"start", "completion"},
	field: bind(func(s *Spec) *string { return &s.cancel }, oneOf("start", "completion")),
}, {
	Name: "period", Usage: "`time` between updates of the load information, in service times or as 50ms", Group: Detail,
	field: bind(func(s *Spec) *relative { return &s.period }, parseRelativeTime),
}, {
	Name: "update-rate", Usage: "`rate` of each queue's reports, for each service time or as 20/s", Group: Detail,
	field: bind(func(s *Spec) *relative { return &s.updateRate }, parseRelativeRate),
}, {
	Name: "synchronous", Usage: "all queues report together, at regular times", Group: Detail, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.synchronous }, value.Bool),
}, {
	Name: "idle-only", Usage: "only empty queues report", Group: Detail, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.idleOnly }, value.Bool),
}, {
	Name: "blocking", Usage: "lose a job whose dispatcher knows of no idle server", Group: Detail, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.Blocking }, value.Bool),
}, {
	Name: "token-shares", Usage: "`weights` of the dispatchers for an idle server's token (default: equal)", Group: Detail, Kind: Series,
	field: bind(func(s *Spec) *[]float64 { return &s.tokenShares }, parseNumbers),
}, {
	Name: "exchange-rate", Usage: "`rate` at which a token moves to a random dispatcher, for each service time or as 20/s", Group: Detail, Default: "0",
	field: bind(func(s *Spec) *relative { return &s.exchangeRate }, parseRelativeRate),
}, {
	Name: "graph", Usage: "`graph` of the servers: " + graphNames, Group: Detail, Kind: File,
	field: bind(func(s *Spec) *string { return &s.graph }, parseGraph),
}, {
	Name: "network", Usage: "join banks of N servers: tandem:K, or a routing `matrix` such as 0,0.5/0.4,0", Group: Detail, Kind: Series,
	Words: []string{"tandem:"},
	field: bind(func(s *Spec) *[][]float64 { return &s.network }, parseRouting),
}, {
	Name: "entry", Usage: "`weights` of the banks for jobs from outside (default: the first bank)", Group: Detail, Kind: Series,
	field: bind(func(s *Spec) *[]float64 { return &s.entry }, parseNumbers),
}}

// solverNames is indexed by bounds.Solver.
var solverNames = []string{bounds.AutoSolver: "auto", bounds.LogReduction: "logred", bounds.Sparse: "sparse"}

// SolverName returns the value of --solver that selects s.
func SolverName(s bounds.Solver) string { return solverNames[s] }

var methodParams = []*Param{{
	Name: "percentile", Usage: "`list` of percentiles of the delay, as 50,99", Group: Results, Kind: List,
	Aliases: []string{"percentiles"},
	field:   bind(func(s *Spec) *[]float64 { return &s.Percentiles }, value.Percentiles),
	key: func(sc *Scenario, k *Key) {
		for _, p := range sc.Spec.Percentiles {
			k.number("percentile", p)
		}
	},
}, {
	Name: "tail", Usage: "give the probability of waiting, and the share of servers with at least 1, …, `K` jobs", Group: Results, Kind: Whole,
	field: bind(func(s *Spec) *int { return &s.Tail }, whole(0, MaxTail)),
	key:   func(sc *Scenario, k *Key) { k.number("tail", float64(sc.Spec.Tail)) },
}, {
	Name: "tol", Usage: "refine until upper/lower - 1 is at most `gap` (default: aim at 1e-3 for a few seconds)", Group: Effort,
	Aliases: []string{"tolerance"},
	field:   bind(func(s *Spec) *float64 { return &s.Tolerance }, value.Tolerance),
	key:     func(sc *Scenario, k *Key) { k.number("tol", sc.Spec.Tolerance) },
}, {
	Name: "budget", Usage: "work limit, as a `multiple` of the default", Group: Effort,
	field: bind(func(s *Spec) *float64 { return &s.Budget }, value.Positive),
	key:   func(sc *Scenario, k *Key) { k.number("budget", sc.Spec.Budget) },
}, {
	Name: "timeout", Usage: "stop after this `time`, with what is known by then", Group: Effort,
	field: bind(func(s *Spec) *time.Duration { return &s.Timeout }, value.Duration),
	key:   noKey,
}, {
	Name: "max-memory", Usage: "`size` limit for the solver's tables (default 2GiB)", Group: Effort,
	field: bind(func(s *Spec) *int64 { return &s.MaxMemory }, value.Memory),
	key:   noKey,
}, {
	Name: "no-refine", Usage: "only the closed forms, and the chains of -T", Group: Effort, Kind: Switch, Default: "false",
	field: bind(func(s *Spec) *bool { return &s.NoRefine }, value.Bool),
}, {
	Name: "threshold", Shorthand: "T", Usage: "also solve the two chains in which queues differ by at most this many `jobs`; under a threshold policy, its threshold", Group: Chains,
	field:    bind(func(s *Spec) *int { return &s.Threshold }, parseThreshold),
	assigned: func(s Spec) string { return unless(s.Threshold == 0, strconv.Itoa(s.Threshold)) },
	key:      func(sc *Scenario, k *Key) { k.number("threshold", float64(sc.Spec.Threshold)) },
}, {
	Name: "solver", Usage: "`method` for the chains of -T: auto, logred or sparse", Group: Chains, Kind: Word, Default: "auto",
	Words: solverNames,
	field: bind(func(s *Spec) *bounds.Solver { return &s.Solver }, func(text string) (bounds.Solver, error) {
		name, err := value.Choice(text, solverNames...)
		return bounds.Solver(max(0, slices.Index(solverNames, name))), err
	}),
}, {
	Name: "jobs", Usage: "`number` of jobs to simulate", Group: Simulating, Kind: Whole,
	field: bind(func(s *Spec) *int64 { return &s.Jobs }, func(text string) (int64, error) { return value.Int64(text, 100, sim.MaxJobs) }),
	key:   noKey, // a row adds these two where it is simulated
}, {
	Name: "seed", Usage: "`number` that selects the random numbers", Group: Simulating, Default: "1",
	field: bind(func(s *Spec) **int64 { return &s.seed }, optional(func(text string) (int64, error) { return value.Int64(text, 0, math.MaxInt64) })),
	key:   noKey,
}}
