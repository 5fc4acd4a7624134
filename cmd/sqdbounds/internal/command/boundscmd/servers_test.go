package boundscmd

import (
	"encoding/csv"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

func checkNarrow(t *testing.T, what string, got record.Interval, want float64) {
	t.Helper()
	if !holds(got, want) || got.Upper > 1.01*got.Lower {
		t.Errorf("%s: got %v, want a narrow bracket on %v", what, got, want)
	}
}

// Under one choice each server is a queue of its own, with a closed form.
func TestServersReachTheEngine(t *testing.T) {
	for line, delay := range map[string]float64{
		"-N 3 --concurrency 2 --arrival-rate 150/s": 20 * 4.0 / 3, // M/M/2 at load 1/2
		"-N 3 --pool-size 2 --rho 0.5":              20 * 4.0 / 3,
		"-N 2 --service h2:4 --rho 0.5":             20 * 3.5, // Pollaczek and Khinchine
		"-N 1 --service mixture:3x1,1x5 --rho 0.5":  20 * 2.75,
		"-N 1 --service erlang:2 --rho 0.5":         20 * 1.75,
		"-N 2 --speeds 100%x2 --rho 0.5":            20,
	} {
		r := solveJSON(t, line+" -d 1 --service-time 20ms")
		checkNarrow(t, line, r.Delay.Interval, delay)
		if !(math.Abs(float64(r.Asymptotic)/delay-1) < 1e-6) {
			t.Errorf("%s: the asymptotic delay is %v, want %v", line, r.Asymptotic, delay)
		}
	}
}

// M/M/1/2 at load 2 holds 0, 1 and 2 jobs for 1, 2 and 4 sevenths of the time.
func TestLossAndThroughput(t *testing.T) {
	const line = "-N 7 -d 1 --buffer 2 --arrival-rate 700/s --service-time 20ms"
	r := solveJSON(t, line)
	checkNarrow(t, "loss", r.Loss, 4.0/7)
	checkNarrow(t, "throughput", r.Throughput, 0.3)
	checkNarrow(t, "jobs", r.JobsPerServer, 10.0/7)
	checkNarrow(t, "wait", r.WaitingTime, 20*2.0/3)
	text := clitest.Output(t, New(), line)
	if !strings.Contains(text, r.Loss.String()) || !strings.Contains(text, "to 300.") || !strings.Contains(text, "buffer 2") {
		t.Errorf("the text lacks the loss, 300 jobs/s or the buffer:\n%s", text)
	}
}

// Each server gets 25 jobs/s, and serves 100/s or 50/s.
func TestClasses(t *testing.T) {
	const line = "--speeds 2,1,2 -d 1 --arrival-rate 75/s --service-time 20ms"
	r := solveJSON(t, line)
	if len(r.Classes) != 2 || r.Classes[0].Count != 2 || r.Classes[1].Speed != 1 || r.Input.N != 3 || r.Input.Rho != 0.3 || r.LoadLimit < 0.5999 || r.LoadLimit > 0.6001 {
		t.Fatalf("got %+v and %+v", r.Input, r.Bounds)
	}
	checkNarrow(t, "share", r.Classes[0].Share, 2.0/3)
	checkNarrow(t, "utilization", r.Classes[1].Utilization, 0.5)
	checkNarrow(t, "delay", r.Classes[0].Delay, 1000.0/75)
	rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+" --format csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{"speeds": "2x2,1x1", "basis": "proven", "class2_delay_upper": "40"} {
		if i := slices.Index(rows[0], name); i < 0 || !strings.HasPrefix(rows[1][i], want) {
			t.Errorf("column %s should start with %s in %q", name, want, rows)
		}
	}
}

// A sixth of the jobs sample only the slow servers, which serve 2/5.2 ms.
func TestUnstablePool(t *testing.T) {
	clitest.Refuses(t, New(), "--speeds 2x26,2x1 --service-time 5.2ms --arrival-rate 4000/s",
		"the 2 slow servers overflow above 2,308 jobs/s, though the pool is at load 0.22")
	clitest.Refuses(t, New(), "--speeds 1,3 -d 1 --rho 0.5", "the slow server overflows above load 0.5")
}

func TestUnprovableSystemsGetACommand(t *testing.T) {
	for flags, command := range map[string]string{
		"--policy jiq --percentile 99 --budget 2": "-N 5 --rho 0.5 --policy jiq --percentile 99",
		"--service constant":                      "-N 5 --service constant --rho 0.5",
		"--arrivals pareto:3 -d N^0.5":            "-N 5 --rho 0.5 --arrivals pareto:3 -d 'N^0.5'",
		"--policy weak-threshold -T 0":            "-N 5 --rho 0.5 --policy weak-threshold -T 0",
		"--balancer linkerd --speeds 4x1,1x2":     "-N 5 --speeds 4x1,1x2 --rho 0.5 --balancer linkerd",
		"--service erlang:500":                    "-N 5 --service erlang:500 --rho 0.5",
		"--proxies 4":                             "-N 5 --rho 0.5 --proxies 4",
		"--speeds 5,6,7,8,9":                      "-N 5 --speeds 5,6,7,8,9 --rho 0.5",
		"--concurrency 2000":                      "-N 5 --concurrency 2000 --rho 0.5",
	} {
		clitest.Refuses(t, New(), "-N 5 --rho 0.5 "+flags, strings.Fields(flags)[0], "cannot be proven", "sqdbounds simulate "+command+"\n")
	}
	clitest.Refuses(t, New(), "-N 5 --rho 0.5 --policy stale", "needs --period")
	clitest.Refuses(t, New(), "-N 5 --rho 0.5 --workers 8", "--concurrency")
}

// Servers eight times as fast have an eighth of the delay, here below one service time.
func TestRefinedEstimateOfFastServers(t *testing.T) {
	slow, fast := solveJSON(t, "--speeds 3x0.5 --rho 0.5").Refined, solveJSON(t, "--speeds 3x4 --rho 0.5").Refined
	if slow == nil || fast == nil || !(fast.Estimate < 1) {
		t.Fatalf("got %v at speed 0.5 and %v at speed 4", slow, fast)
	}
	if !(math.Abs(float64(8*fast.Estimate/slow.Estimate)-1) < 1e-6) {
		t.Errorf("got %v at speed 4, want an eighth of %v", fast.Estimate, slow.Estimate)
	}
}
