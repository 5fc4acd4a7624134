package simulatecmd

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func systemOf(t *testing.T, line string) sim.System {
	t.Helper()
	o, cmd := &options{}, &cobra.Command{}
	o.addFlags(cmd)
	if err := cmd.ParseFlags(strings.Fields(line)); err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	s, err := o.resolve()
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	return s.System
}

func TestPolicyFlags(t *testing.T) {
	graph := func(g *sim.Graph, err error) sim.Policy {
		if err != nil {
			t.Fatal(err)
		}
		return sim.Neighbors{Graph: g}
	}
	for line, want := range map[string]sim.Policy{
		"":                                     sim.SQ{Choices: 2},
		"-N 1":                                 sim.SQ{Choices: 1},
		"-d 3 --fraction 25% --balancer envoy": sim.SQ{Choices: 3, Replace: true, RandomShare: 0.75},
		"--policy sq:3":                        sim.SQ{Choices: 3},
		"-d log":                               sim.SQ{Choices: 4},
		"-d sqrt":                              sim.SQ{Choices: 10},
		"-d N":                                 sim.SQ{Choices: 100},
		"-N 1000 -d N^(2/3)":                   sim.SQ{Choices: 100},
		"--aware --service erlang:4":           sim.AwareSQ{Choices: 2},
		"--policy random":                      sim.Random{},
		"--policy round-robin":                 sim.RoundRobin{},
		"--policy JSQ":                         sim.JSQ{},
		"--policy jsw":                         sim.JSW{},
		"--policy idle-one-first":              sim.IdleOneFirst{},

		"--policy jiq --dispatchers 3 --blocking":                                      sim.JIQ{Block: true},
		"--policy jiq --dispatchers 80%,20% --token-shares 4,1 --exchange-rate 2":      sim.JIQ{TokenShares: []float64{4, 1}, ExchangeRate: 2},
		"--policy weak-threshold -T 0":                                                 sim.Threshold{},
		"--policy strong-threshold --replace":                                          sim.Threshold{Limit: 1, Strong: true, Replace: true},
		"--policy d-left -d 3":                                                         sim.Left{Groups: []int{34, 33, 33}},
		"--policy d-left --alpha 0.53 --period 2":                                      sim.Left{Groups: []int{53, 47}, Period: 2},
		"--policy d-left --groups 10,20,70":                                            sim.Left{Groups: []int{10, 20, 70}},
		"--policy redundancy -d 3 --cancel completion":                                 sim.Redundancy{Choices: 3, OnCompletion: true},
		"--policy stale --period 1s --service-time 20ms":                               sim.Stale{Choices: 2, Period: 50},
		"--policy sparse-feedback --update-rate 10/s --service-time 20ms --idle-only":  sim.SparseFeedback{Rate: 0.2, IdleOnly: true},
		"--policy sparse-feedback --update-rate 0.5 --service-time 20ms --synchronous": sim.SparseFeedback{Rate: 0.5, Synchronous: true},

		"--policy rsq -d 3":                                      sim.ReplicateToShortest{Copies: 3},
		"--policy cjsq --slack 4 --worst":                        sim.CJSQ{Slack: 4, Worst: true},
		"--policy peak-ewma -d 3 --decay 1s --service-time 20ms": sim.PeakEWMA{Choices: 3, Decay: 50},
		"--balancer linkerd --service-time 100ms":                sim.PeakEWMA{Choices: 2, Decay: 100},
		"--balancer istio --weights 50x3,50x2":                   sim.WeightedLeastRequest{},
		"--balancer envoy --weights 100x3":                       sim.SQ{Choices: 2, Replace: true},

		"--graph ring":                      graph(sim.Ring(100)),
		"--graph torus":                     graph(sim.Torus(10, 10)),
		"--policy graph --graph torus:4x25": graph(sim.Torus(4, 25)),
		"--graph erdos-renyi:0.1 --seed 9":  graph(sim.ErdosRenyi(100, 0.1, 9)),
	} {
		if got := systemOf(t, "-N 100 --rho 0.5 "+line).Policy; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", line, got, want)
		}
	}
}

func TestSystemFlags(t *testing.T) {
	for line, want := range map[string]sim.System{
		"--rho 150% --buffer 3 --service constant":                                 {Load: 1.5, Buffer: 3, Service: sim.Constant{}},
		"--arrival-rate 600/s --service-time 20ms --pool-size 4":                   {Load: 0.75, PoolSize: 4},
		"--rho 0.5 --speeds 3x1,1x0.5 --discipline ps --service gamma:2":           {Load: 0.5, Fleet: &sim.Fleet{Speeds: []sim.Class{{Count: 3, Speed: 1}, {Count: 1, Speed: 0.5}}}, ProcessorSharing: true, Service: sim.Gamma{SCV: 2}},
		"--rho 0.5 --proxies 2 --service values:90%x1,10%x20":                      {Load: 0.5, Fleet: &sim.Fleet{Dispatchers: []float64{1, 1}}, Service: sim.Samples{Times: []float64{1, 20}, Weights: []float64{0.9, 0.1}}},
		"--rho 0.5 --weights 2,1,1,1 --balancer finagle --service mixture:1,1,4":   {Load: 0.5, Fleet: &sim.Fleet{Weights: []float64{2, 1, 1, 1}, SplitByWeight: true}, Service: sim.ExponentialMixture{Means: []float64{1, 4}, Weights: []float64{2, 1}}},
		"--rho 0.5 --buffer 1 --balancer-queue unlimited --arrivals weibull:2":     {Load: 0.5, Buffer: 1, BalancerQueue: sim.Unlimited, Arrivals: sim.Renewal{Gap: sim.Weibull{Shape: 2}}},
		"--population 9 --think-time 1s --service-time 20ms --service lognormal:3": {Population: 9, ThinkTime: 50, Service: sim.Lognormal{SCV: 3}},
		"--population 9 --think-time 0 --service pareto:3":                         {Population: 9, Service: sim.Pareto{Shape: 3}},
		"--rho 0.5 --service h2:4 --arrivals constant":                             {Load: 0.5, Service: sim.Hyperexponential{SCV: 4}, Arrivals: sim.Renewal{Gap: sim.Constant{}}},
		"--rho 0.5 --network tandem:2":                                             {Load: 0.5, Network: &sim.Network{Routing: [][]float64{{0, 1}, {0, 0}}}},
		"--rho 0.5 --network 0,0.5/0.4,0 --entry 3,1 --arrivals erlang:3":          {Load: 0.5, Network: &sim.Network{Entry: []float64{3, 1}, Routing: [][]float64{{0, 0.5}, {0.4, 0}}}, Arrivals: sim.Renewal{Gap: sim.Erlang{Stages: 3}}},
	} {
		want.Servers, want.Policy = 4, sim.SQ{Choices: 2}
		if got := systemOf(t, "-N 4 "+line); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", line, got, want)
		}
	}
}

func reportOf(t *testing.T, line string) *report {
	t.Helper()
	r := &report{}
	if err := json.Unmarshal([]byte(clitest.Output(t, New(), line+" --format json")), r); err != nil {
		t.Fatal(err)
	}
	return r
}

func (e estimate) covers(x float64) bool { return math.Abs(float64(e.Mean)-x) <= float64(e.HalfWidth) }

func TestFormatsAgreeWithMM1(t *testing.T) {
	const line = "-N 3 -rho 0.5 --policy random --service-time 20ms --jobs 2e5 --percentile 90 --confidence 0.9999"
	r := reportOf(t, line)
	if !r.Delay.covers(40) || !r.Wait.covers(20) || !r.Percentiles[0].covers(40*math.Ln10) || !r.Tail[2].covers(0.25) || r.Jobs != 200_000 || r.Input.Unit != "ms" {
		t.Errorf("%+v", r)
	}
	rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+" --format csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if delay, _ := strconv.ParseFloat(rows[1][slices.Index(rows[0], "delay")], 64); delay != float64(r.Delay.Mean) {
		t.Errorf("CSV has %q", rows)
	}
	if text := clitest.Output(t, New(), line); !strings.Contains(text, r.Delay.String()+" ms") || !strings.Contains(text, "not bounds") {
		t.Error(text)
	}
}

// Weighted random routing makes three M/M/1 queues.
func TestClasses(t *testing.T) {
	const line = "--speeds 1x2,2x0.5 --weights 4,1,1 --policy random --arrival-rate 75/s --service-time 20ms --jobs 2e5 --confidence 0.9999"
	r := reportOf(t, line)
	if c := r.Classes[1]; c.Count != 2 || c.Speed != 0.5 || !c.Share.covers(1.0/3) || !c.Utilization.covers(0.5) || !c.Delay.covers(80) || math.Abs(float64(r.Throughput.Mean)-0.075) > 1e-12 {
		t.Errorf("%+v", r)
	}
	if text := clitest.Output(t, New(), line); !strings.Contains(text, " 75 jobs/s") || !strings.Contains(text, r.Classes[1].Delay.String()+" ms") {
		t.Error(text)
	}
}

func TestIgnoredWeightsAreFlagged(t *testing.T) {
	const line = "-N 3 -rho 0.5 --balancer grpc --jobs 2e4"
	if r := reportOf(t, line+" --weights 9,1,1"); r.Delay.Mean > 2 || len(r.Warnings) == 0 || !strings.Contains(r.Warnings[0], "--weights") {
		t.Errorf("%+v", r)
	}
}

func TestHelpAllNamesEveryParameter(t *testing.T) {
	help := clitest.Output(t, New(), "--help-all")
	for _, p := range param.Table {
		if p.OfSystem() && !strings.Contains(help, "--"+p.Name+" ") {
			t.Errorf("no --%s", p.Name)
		}
	}
}

func TestEstimateText(t *testing.T) {
	for want, e := range map[string]estimate{
		"2.6474 ± 0.0083": {2.64741, 0.00834}, "1235 ± 567": {1234.6, 567}, "4": {4, 0}, "3.00e-9 ± 2.0e-9": {3e-9, 2e-9},
	} {
		if e.String() != want {
			t.Errorf("got %s, want %s", e, want)
		}
	}
}

func write(t *testing.T, name, text string) {
	if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	// Jobs come in pairs, and the second of each waits for one whole service.
	var trace strings.Builder
	for i := range 201 {
		trace.WriteString(strconv.Itoa(1000+i/2*7) + "\n")
	}
	write(t, "trace.txt", trace.String())
	if r := reportOf(t, "-N 1 -rho 0.5 --service constant --arrivals trace:trace.txt#tick=0 --jobs 2e4"); math.Abs(float64(r.Delay.Mean)-1.5) > 1e-3 {
		t.Errorf("pairs of jobs: %+v", r)
	}
	write(t, "edges.csv", "from;to\r\n1;2\r\n2;3\r\n3;4\r\n4;1\r\n")
	const line = "-N 4 -rho 0.5 --jobs 2e4 --graph "
	if file, ring := reportOf(t, line+"file:edges.csv"), reportOf(t, line+"ring"); file.Delay != ring.Delay {
		t.Errorf("the file gives %v, the ring %v", file.Delay, ring.Delay)
	}
	clitest.Refuses(t, New(), "-N 3 -rho 0.5 --graph file:edges.csv", "edges.csv", "line 4")
}

// An on-off source is hyperexponential; here σ solves σ = 3/(s + 4 − 1/(s+1)) with s = 3(1−σ).
func TestModulatedArrivals(t *testing.T) {
	sigma := 0.0
	for range 1000 {
		s := 3 * (1 - sigma)
		sigma = 3 / (s + 4 - 1/(s+1))
	}
	if r := reportOf(t, "-N 1 -rho 0.5 --arrivals mmpp:3,0,1,1 --jobs 2e5 --confidence 0.9999"); !r.Delay.covers(1 / (1 - sigma)) {
		t.Errorf("got %v, want %g", r.Delay, 1/(1-sigma))
	}
}

func TestTolerance(t *testing.T) {
	if r := reportOf(t, "-N 6 -rho 0.5 --tol 0.5%"); r.Delay.HalfWidth > 0.005*r.Delay.Mean {
		t.Errorf("%v", r.Delay)
	}
	out := clitest.Run(New(), strings.Fields("-N 6 -rho 0.5 --tol 1e-5 --jobs 1e4")...)
	if out.Status != 3 || !strings.Contains(out.Stdout, "Mean delay") || !strings.Contains(out.Stderr, "--tol") {
		t.Errorf("%+v", out)
	}
}

func TestStoppedDuringWarmup(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if out := clitest.RunWith(ctx, New(), "", "-N", "6", "--rho", "0.5"); out.Status != 1 || out.Stdout != "" || !strings.Contains(out.Stderr, "stopped") {
		t.Errorf("%+v", out)
	}
}

func TestRefusals(t *testing.T) {
	clitest.Refuses(t, New(), "-rho 0.5", "-N")
	clitest.Refuses(t, New(), "-N 4", "--rho")
	clitest.Refuses(t, New(), "-N 4 --arrival-rate 500/s --service-time 20ms", "200/s")
	clitest.Refuses(t, New(), "-N 4 --population 5 --arrivals poisson", "closed system", "arrival process")
	for line, mentions := range map[string][]string{
		"-rho 1.2":                               {"--rho", "--buffer"},
		"-rho 90":                                {"0.9"},
		"-rho NaN --buffer 2":                    {"--rho"},
		"-rho -1 --buffer 2":                     {"--rho"},
		"-d 5":                                   {"-d 5", "without replacement"},
		"-d N^2":                                 {"-d N^2"},
		"-d two":                                 {"-d two", "sqrt"},
		"--policy jsq -d 3":                      {"--policy jsq", "-d"},
		"--period 2":                             {"--policy sqd", "--period", "stale"},
		"--policy stale":                         {"--period"},
		"--policy stale --period 5ms":            {"--service-time"},
		"--policy stale --period 1e-9":           {"--period", "updates"},
		"--policy idle-one-first --pool-size 2":  {"idle-one-first", "several workers"},
		"--policy jsw --dispatchers 2":           {"--policy jsw", "several dispatchers"},
		"--policy jiq --weights 2,1,1,1":         {"--policy jiq", "weights"},
		"--policy peak-ewma --balancer nginx":    {"--balancer", "latency"},
		"--aware --service erlang:2 --proxies 2": {"--aware", "several dispatchers"},
		"--policy cjsq":                          {"--slack"},
		"--policy cjsq --slack 4":                {"--slack", "0 to 3"},
		"--policy cjsq --slack 2 --worst":        {"unstable", "0.5"},
		"--speeds 2x26,2x1":                      {"unstable", "2 slow servers"},
		"--speeds 3x1,1x1e-5":                    {"--speeds"},
		"--service lognormal:0":                  {"--service", "variation"},
		"--service values:50%x1":                 {"--service", "100%"},
		"--policy jiq --dispatchers 1,-1":        {"--dispatchers"},
		"--policy d-left --groups 1,2":           {"--groups", "4 servers"},
		"--policy d-left --alpha 0.01":           {"--alpha"},
		"--policy d-left -d 3 --alpha 0.5":       {"-d 3", "--alpha"},
		"--aware":                                {"aware customers", "Erlang"},
		"--population 5":                         {"--population", "--rho"},
		"--service pareto:1":                     {"--service", "finite mean"},
		"--arrivals h2:0.5":                      {"--arrivals"},
		"--arrivals trace:absent.txt":            {"absent.txt"},
		"--graph torus:3x3":                      {"--graph", "-N 4"},
		"--graph file:absent.txt":                {"absent.txt"},
		"--network 0,1/1,0":                      {"--network", "leaves"},
		"--entry 1":                              {"--network"},
		"--buffer 2 --pool-size 3":               {"--buffer", "--pool-size 3"},
		"--confidence 0":                         {"--confidence"},
		"--jobs 1000 --replications 50":          {"--replications"},
	} {
		clitest.Refuses(t, New(), "-N 4 -rho 0.5 "+line, mentions...)
	}
}

func TestRareEventsAreFlagged(t *testing.T) {
	warnings := strings.Join(reportOf(t, "-N 100 -rho 0.1 --policy jsq --buffer 9 --jobs 2e4").Warnings, " ")
	if !strings.Contains(warnings, "0 waited") || !strings.Contains(warnings, "0 were lost") {
		t.Error(warnings)
	}
	if warnings := reportOf(t, "-N 2 -rho 0.9 --buffer 1 --jobs 2e5").Warnings; len(warnings) > 0 {
		t.Errorf("a loss system warns %q", warnings)
	}
}
