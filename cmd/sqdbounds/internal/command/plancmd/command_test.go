package plancmd

import (
	"cmp"
	"context"
	"encoding/json"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
)

func runPlan(ctx context.Context, t *testing.T, line string) (planner.Report, int) {
	t.Helper()
	o := clitest.RunWith(ctx, New(), "", strings.Fields(line+" --format json")...)
	var p planner.Report
	if err := json.Unmarshal([]byte(o.Stdout), &p); err != nil {
		t.Fatalf("%s: %v in %+v", line, err, o)
	}
	limit := cmp.Or(p.Target.MaxDelay, p.Target.MaxWait, p.Target.MaxLoss)
	if f := p.AnswerProof; p.Answer != nil && p.Basis == planner.Proven && (f == nil || float64(f.Upper) > limit) {
		t.Errorf("%s: the answer rests on %+v", line, f)
	}
	if f := p.FailsAtProof; f != nil && p.Basis == planner.Proven && float64(f.Lower) < limit {
		t.Errorf("%s: the miss rests on %+v", line, f)
	}
	return p, o.Status
}

func TestKnownAnswers(t *testing.T) {
	for line, want := range map[string][2]float64{
		// With one choice the delay is exponential with mean 1/(1−ρ).
		"-N 5 -d 1 --max-delay 3": {0.6666, 0.6667},
		"-N 1 --max-delay 1e6":    {0.9999, 1},
		"-N 1 --service-time 20ms --percentile 99 --max-delay 0.2s --step 0.01":  {0.53, 0.54},
		"-d 1 --arrival-rate 270/s --service-time 20ms --max-delay 45ms":         {10, 9},
		"--find servers --arrival-rate 100/s --service-time 20ms --max-delay 1s": {3, 2},
		// A delay of exactly 12 s meets a target of 12 s, and misses one a hair below.
		"--arrival-rate 55/min --service-time 1s --max-delay 12s": {1, 0},
		"-N 4 -d 1 --max-delay 10":                                {0.9, 0.9001},
		// Three servers give 1.00448, and a million give more than 1.006.
		"--find servers -d 3 --rho 0.3 --arrivals erlang:10 --max-delay 1.006": {3, 2},
		// At load 0.9 two choices give 5.475 on two servers and 4.274 on three,
		// where one gives 10 and no policy beats M/M/3's 3.72.
		"--find servers -rho 0.9 --max-delay 5":      {3, 2},
		"--find choices -N 3 -rho 0.9 --max-delay 5": {2, 1},
	} {
		p, status := runPlan(t.Context(), t, line)
		if status != cli.StatusOK || p.Status != plan.Tight || [2]float64{*p.Answer, *cmp.Or(p.FailsAt, new(0.0))} != want {
			t.Errorf("%s: got %s", line, clitest.Run(New(), strings.Fields(line)...).Stdout)
		}
	}
}

func TestAsymptoticAdviceCanMiss(t *testing.T) {
	// At load 0.9 the limit is 2.6141 and three servers give 4.274.
	text := clitest.Output(t, New(), "-N 3 --max-delay 2.615 --step 0.01")
	if want := "would advise load 0.9, which is proven to miss"; !strings.Contains(strings.Join(strings.Fields(text), " "), want) {
		t.Errorf("the text lacks %q:\n%s", want, text)
	}
}

func TestImpossibleTargets(t *testing.T) {
	for line, mention := range map[string]string{
		"-N 6 --max-delay 1":                           "service alone",
		"-N 6 --percentile 99 --max-delay 4.6":         "service alone",
		"--find choices -N 3 -rho 0.9 --max-delay 3.5": "even at d = 3",
		"-d 1 -rho 0.9 --max-delay 9":                  "lower the load",
		"-N 1 --max-delay 1.00001":                     "--step",
	} {
		p, status := runPlan(t.Context(), t, line)
		if status != cli.StatusFailed || p.Answer != nil || p.Status != plan.Impossible || !strings.Contains(p.Explanation, mention) {
			t.Errorf("%s: status %d, %+v", line, status, p)
		}
	}
}

func TestAHairBelowTheDelayIsMissed(t *testing.T) {
	text := clitest.Output(t, New(), "--arrival-rate 55/min --service-time 1s --max-delay 11.99999999999999999999s")
	if !strings.Contains(text, "meet it  2 servers") || !strings.Contains(text, "miss it  1 server") {
		t.Error(text)
	}
}

func TestUnsettledCandidatesAreAdmitted(t *testing.T) {
	const line = "-rho 0.9 --arrivals erlang:2 --max-delay 1.1"
	o := clitest.Run(New(), strings.Fields(line)...)
	if strings.Contains(o.Stdout, "Fewest") || !strings.Contains(o.Stdout, "not every bolder") || !strings.Contains(o.Stderr, "(undecided)") {
		t.Errorf("got %+v", o)
	}
}

func TestStoppedSearchClaimsNothingUnproven(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if p, _ := runPlan(ctx, t, "-N 30 --max-delay 3"); p.Status != plan.Stopped {
		t.Errorf("got %+v", p)
	}
}

func TestBadInput(t *testing.T) {
	for line, mention := range map[string]string{
		"-N 6":                        "--max-delay is missing",
		"-N 6 -rho 0.9 --max-delay 3": "--find is missing",
		"-N 6 --max-delay 200ms":      "needs --service-time",
		"-N 6 --max-delay 200 --service-time 20ms":              "with a unit",
		"-N 6 --max-delay NaN":                                  "--max-delay NaN",
		"--find rho -N 6 -rho 0.9 --max-delay 3":                "leave out --rho",
		"--find rho --max-delay 3":                              "-N is missing",
		"--find servers -N 6 -rho 0.9 --max-delay 3":            "leave out -N",
		"--find choices -N 6 -d 2 -rho 0.9 --max-delay 3":       "leave out -d",
		"--arrival-rate 1e9/s --service-time 1s --max-delay 3s": "largest pool",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
}
