package comparecmd

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

func compare(t *testing.T, line string) map[string]row {
	t.Helper()
	rows := map[string]row{}
	for text := range strings.Lines(clitest.Output(t, New(), line+" --jobs 2e5 --format json")) {
		var r row
		if err := json.Unmarshal([]byte(text), &r); err != nil {
			t.Fatal(err)
		}
		rows[string(r.Policy)] = r
	}
	return rows
}

func TestPoliciesRankAsTheyShould(t *testing.T) {
	rows := compare(t, "-N 4 -rho 0.8 --service-time 10ms")
	previous := math.Inf(1)
	for _, want := range []struct {
		policy, basis string
		messages      float64
	}{{"random", exact, 0}, {"round-robin", exact, 0}, {"sqd", proven, 4}, {"jsq", proven, 8}, {"jsw", exact, 8}} {
		r := rows[want.policy]
		delay, _ := r.Delay.middle()
		if r.Delay.Basis != want.basis || *r.Messages.Value != want.messages || delay >= previous || delay < 10 {
			t.Errorf("%s: %s delay %v after %v, %v messages", want.policy, r.Delay.Basis, delay, previous, *r.Messages.Value)
		}
		previous = delay
	}
	// The lower chain at a threshold too large to matter gives 9.3474 service times.
	if p := rows["sqd"].Percentile; p.Lower > 93.475 || p.Upper < 93.473 {
		t.Errorf("99th percentile %v", p)
	}
	// A job that finds a token does not wait, and each token is one message.
	if r := rows["jiq"]; r.Messages.Basis != simulated || math.Abs(*r.Messages.Value+*r.WaitProbability.Value-1) > 0.001 {
		t.Errorf("JIQ: %v messages, waiting probability %v", r.Messages, r.WaitProbability)
	}
}

func TestBasisFollowsTheSystem(t *testing.T) {
	for line, basis := range map[string]string{
		"-N 2 -rho 0.5 --arrivals h2:4 --policy random": proven,
		"-N 2 -rho 0.5 --arrivals h2:4 --policy jsw":    simulated,
		"-N 1e6 -rho 0.9 --policy jiq":                  asymptotic,
		"-N 3 -rho 0.9999 --policy jiq":                 unknown,
		"-N 3 -rho 0.999 --policy jiq":                  unknown,
		"-N 2 -rho 1e-9 --policy jiq":                   asymptotic,
	} {
		for _, r := range compare(t, line) {
			if r.Delay.Basis != basis {
				t.Errorf("%s: got %s, want %s", line, r.Delay.Basis, basis)
			}
		}
	}
}

func TestAnySystemAndPolicy(t *testing.T) {
	// Two servers of three workers: M/M/3 at random, and M/M/6 under least work.
	rows := compare(t, "-N 2 --concurrency 3 -rho 0.5 --policy random,jsw,round-robin")
	if r := rows["random"]; r.Delay.Basis != exact || math.Abs(*r.WaitProbability.Value-9.0/38) > 1e-12 {
		t.Errorf("random: %+v", r.figures)
	}
	if rows["jsw"].Delay.Basis != exact || rows["round-robin"].Delay.Basis != simulated {
		t.Errorf("got %+v", rows)
	}
	// At random, a server with room for one job loses the share ρ/(1+ρ).
	if loss := compare(t, "-N 3 --buffer 1 -rho 1.5 --policy random")["random"].Loss; loss.Lower > 0.601 || loss.Upper < 0.599 {
		t.Errorf("loss %v", loss)
	}
	rows = compare(t, "-N 8 -rho 0.7 --period 5 --policy sqd,stale")
	if rows["sqd"].Delay.Basis != proven || rows["stale"].Delay.Lower < rows["sqd"].Delay.Upper {
		t.Errorf("got %+v", rows)
	}
}

func TestWideBracketGetsASimulation(t *testing.T) {
	r := compare(t, "-N 27 -rho 0.7 --budget 1e-4 --policy sq-two-thirds")["sq-two-thirds"]
	if r.Input.D != 9 || r.Simulated == nil || r.Simulated.Delay.Upper < r.Delay.Lower || r.Simulated.Delay.Lower > r.Delay.Upper {
		t.Errorf("d = %d, proven %v, simulated %+v", r.Input.D, r.Delay, r.Simulated)
	}
}

func TestRegimesAndPlots(t *testing.T) {
	t.Chdir(t.TempDir())
	const flags = " --policy random,jsw --plot figure.svg --format csv"
	for line, words := range map[string][]string{
		"-N 4 -rho 0.9":                 {"Messages for each job", "Least work", "exact"},
		"-N 4:100:x5 -rho 0.9 --beta 1": {"Load 0.9", "Load 1 − 1/√N", "Random: exact"},
	} {
		rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+flags))).ReadAll()
		if last := rows[len(rows)-1]; err != nil || last[1] != "0.9" {
			t.Errorf("%s: got %v, %v", line, last, err)
		}
		svg, err := os.ReadFile("figure.svg")
		for _, word := range words {
			if !strings.Contains(string(svg), word) {
				t.Errorf("%s: the plot lacks %q (%v)", line, word, err)
			}
		}
	}
}

func TestBadInput(t *testing.T) {
	for line, mention := range map[string]string{
		"-rho 0.9":                     "-N is missing",
		"-N 4":                         "--rho is missing",
		"-N 1:1e6 -rho 0.9":            "at most 200",
		"-N 4 --beta 2":                "--beta 2",
		"-N 4 -rho 0.9 --policy best":  "round-robin",
		"-N 4 -rho 0.9 --policy sq:0":  "sq:D",
		"-N 4 -rho 0.9 --plot out.gif": "out.gif",
		"-N 4 -rho 0.9 --period 2":     "--period",
		"-N 4 -rho 0.9 -T 2":           "-T",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
}
