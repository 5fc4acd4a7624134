package plancmd

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
)

func TestAnswersOnEachBasis(t *testing.T) {
	const ten = " --arrival-rate 10/s --service-time 1s"
	for line, want := range map[string]struct {
		servers float64
		basis   string
	}{
		// Erlang C, for 10 erlangs: 13 servers answer 79.6% within a ninth of a service time, and 14 answer 88.8%.
		"--policy jsw --arrival-rate 200/h --service-time 3min --percentile 80 --max-wait 20s":      {14, planner.Proven},
		"--policy jsq --buffer 1 --balancer-queue unlimited --percentile 80 --max-wait 111ms" + ten: {14, planner.Proven},
		// M/M/2 at load 1/2 waits exactly a third of a service time.
		"--policy jsw --arrival-rate 20/min --service-time 3s --max-wait 1s": {2, planner.Proven},
		// Erlang B, for any law of service: 17 servers lose 1.29%, and 18 lose 0.71%.
		"--policy jsq --buffer 1 --service constant --max-loss 1%" + ten: {18, planner.Simulated},
		// E_N/M/1: the delay is 2.07 on 14 servers, and 1.80 on 15.
		"--policy round-robin --max-delay 2s" + ten: {15, planner.Simulated},
		// M/M/1: the delay is 2.25 on 18 servers, and 2.11 on 19.
		"-d 1 --basis simulated --max-delay 2.18s" + ten: {19, planner.Simulated},
	} {
		p, _ := runPlan(t.Context(), t, line)
		if p.Answer == nil || *p.Answer != want.servers || p.Basis != want.basis || p.Status != plan.Tight {
			t.Errorf("%s: got %s", line, clitest.Run(New(), strings.Fields(line)...).Stdout)
		}
	}
}

// Two servers at load 0.9 have a delay of 5.475, and so a wait of 4.475.
func TestWaitIsNotDelay(t *testing.T) {
	if p, _ := runPlan(t.Context(), t, "-rho 0.9 --max-wait 4.5"); *p.Answer != 2 || p.Basis != planner.Proven || p.AnswerProof.Lower > 4.476 {
		t.Errorf("got %+v", p)
	}
}

func TestCopiesMayBeatTheCapacity(t *testing.T) {
	p, _ := runPlan(t.Context(), t, "--arrival-rate 2.05/s --service-time 1s --policy redundancy --cancel completion --service h2:20 --max-delay 3s")
	if p.Status != plan.Gap || p.FailsAt != nil {
		t.Errorf("got %+v", p)
	}
}

func TestSimulatedIsSaidInEveryFormat(t *testing.T) {
	const line = "--policy round-robin --arrival-rate 2/s --service-time 1s --max-delay 1.5s"
	if text := clitest.Output(t, New(), line); !strings.Contains(text, "Simulated to meet it") || strings.Contains(text, "Proven to meet") {
		t.Error(text)
	}
	rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+" --format csv"))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for column, want := range map[string]string{"basis": "simulated", "certified": "false", "answer_upper": ""} {
		if got := rows[1][slices.Index(rows[0], column)]; got != want {
			t.Errorf("%s is %q", column, got)
		}
	}
	if p, _ := runPlan(t.Context(), t, line); p.AnswerProof != nil || p.AnswerSimulation == nil {
		t.Errorf("got %+v", p)
	}
	clitest.Refuses(t, New(), line+" --basis proven", "--policy round-robin", "cannot be proven")
}

// Four servers have a delay of exactly the limit, so any verdict on them is luck.
func TestRepeatedLooksSeldomDecideATie(t *testing.T) {
	const line = "-N 4 -d 1 --step 0.5 --basis simulated --jobs 4e5"
	if p, _ := runPlan(t.Context(), t, line+" --max-delay 2.1"); p.Status != plan.Tight {
		t.Errorf("a limit 5%% above the delay is %s", p.Status)
	}
	decided := 0
	for seed := range 20 {
		p, _ := runPlan(t.Context(), t, fmt.Sprint(line, " --max-delay 2 --seed ", seed))
		if p.Status != plan.Unknown {
			decided++
		}
	}
	if decided > 1 {
		t.Errorf("%d of 20 runs gave a verdict", decided)
	}
}

// A minute's burst in every hour is far more than any short fit expects.
func TestTraceMustMeetTheTargetInItsReplay(t *testing.T) {
	t.Chdir(t.TempDir())
	var log strings.Builder
	rng, now := rand.New(rand.NewPCG(1, 2)), 0.0
	for range 3000 {
		rate := 0.2
		if int(now)%3600 < 60 {
			rate = 4
		}
		now += rng.ExpFloat64() / rate
		fmt.Fprintf(&log, "%.3f\n", 1.7e9+now)
	}
	if err := os.WriteFile("log.txt", []byte(log.String()), 0o666); err != nil {
		t.Fatal(err)
	}
	p, _ := runPlan(t.Context(), t, "--arrivals trace:log.txt --service-time 1s --percentile 99 --max-delay 15s")
	// With 3 servers a burst leaves 60 jobs behind, which take 20 s.
	if p.Answer == nil || *p.Answer < 4 || p.Replay == nil || p.Replay.Percentiles[0].Mean > 15 || p.Fit == nil {
		t.Errorf("got %+v", p)
	}
}

func TestBadTargets(t *testing.T) {
	for line, mention := range map[string]string{
		"-N 6 --max-loss 1%":                                       "--buffer",
		"-N 6 --buffer 2 --max-loss 0":                             "above 0",
		"-N 6 --buffer 2 --max-loss 1% --percentile 99":            "--percentile",
		"-N 2 --buffer 2 --max-loss 50% --step 1e-9":               "--step",
		"-N 6 --max-wait 20s":                                      "--max-wait 20s",
		"-N 6 --max-delay 3 -T 2":                                  "-T 2",
		"--find servers --speeds 2x1,2x0.5 -rho 0.5 --max-delay 3": "as shares",
		"--find choices -N 6 -rho 0.5 --policy jiq --max-delay 3":  "does not apply",
		"-N 6 --policy stale --max-delay 3":                        "--period",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
}
