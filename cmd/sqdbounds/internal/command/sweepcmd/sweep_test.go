package sweepcmd

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
)

func sweep(t *testing.T, line string) (rows []runner.Row) {
	t.Helper()
	for text := range strings.Lines(clitest.Output(t, New(), line+" --format json")) {
		var row runner.Row
		if err := json.Unmarshal([]byte(text), &row); err != nil {
			t.Fatal(err)
		}
		rows = append(rows, row)
	}
	return rows
}

func TestLists(t *testing.T) {
	for _, c := range []struct {
		v    int
		text string
		want []float64
	}{
		{load, "0.1:0.9:0.1", []float64{0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9}},
		{load, "0.7:0.1:-0.3", []float64{0.7, 0.4, 0.1}},
		{load, "85%:99%:5%, 0.99", []float64{0.85, 0.9, 0.95, 0.99}},
		{load, "0.001:0.1:x10", []float64{0.001, 0.01, 0.1}},
		{servers, "2:4,10:30:10,7:7", []float64{2, 3, 4, 10, 20, 30, 7}},
		{servers, "1:1e3:x10", []float64{1, 10, 100, 1000}},
		{servers, "1:3:x1.2", []float64{1, 2, 3}},
		{servers, "64:10:x2", []float64{64, 32, 16}},
		{choices, "2,N", []float64{2, allServers}},
	} {
		if got, err := variables[c.v].list.Append(nil, c.text); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v", c.text, got, err)
		}
	}
}

func TestCombinationsAndTheirOrder(t *testing.T) {
	for line, want := range map[string]string{
		"-N 2,3 -d 3,1 -rho 0.5,0.2":                    "2 1 0.5|2 1 0.2|3 3 0.5|3 3 0.2|3 1 0.5|3 1 0.2",
		"-N 2 -N 3 -d N -rho 0.5":                       "2 2 0.5|3 3 0.5",
		"-N 2,3,4 -d 1,3,2 --paired -rho 0.5":           "2 1 0.5|3 3 0.5|4 2 0.5",
		"-N 2 -d 3 --replace -rho 0.5":                  "2 3 0.5",
		"-N 1:4 --arrival-rate 3/s --service-time 0.5s": "2 2 0.75|3 2 0.5|4 2 0.375",
	} {
		var got []string
		for _, row := range sweep(t, line+" --no-refine") {
			got = append(got, fmt.Sprint(row.Input.N, row.Input.D, row.Input.Rho))
		}
		if strings.Join(got, "|") != want {
			t.Errorf("%s: got %q", line, got)
		}
	}
}

func TestRefusals(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, mention := range map[string]string{
		"-N 3 -rho 0.1:0.9":                               "needs a step",
		"-N 3 -rho 0.1:0.1:0.9,0.1:0.2:0.9":               "longer than the range",
		"-N 3 -rho 0.1:1:0.1":                             "below 1",
		"-N 3 -rho 0.1:0.9:0":                             "the step",
		"-N 3 -rho 0.1:0.9:1e-300":                        "at most 1000000",
		"-N 1:2:x1.0000000001 -rho 0.5":                   "at most 1000000",
		"-N 1:999 -d 1:999 -T 1:999 -rho 0.5":             "at most 1,000,000",
		"-N 2:8:x1 -rho 0.5":                              "above 1",
		"-N 3,,4 -rho 0.5":                                "-N",
		"-rho 0.5":                                        "-N is missing",
		"-N 2,3 -d 4 -rho 0.5":                            "--replace",
		"-N 2,3 -T 1:3 --paired -rho 0.5":                 "same number",
		"-N 3 -rho 0.5 --seed 2":                          "needs --simulate",
		"-N 3 -rho 0.5 --plot f.svg":                      "two values",
		"-N 2:40 -rho 0.1,0.2 --plot f.svg --against rho": "36 panels",
		"-N 2:4 -rho 0.5 --plot f.svg --shard 1/2":        "join the shards",
		"-N 2:4 -rho 0.5 --plot no/f.svg -o f.csv":        "cannot plot",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
	if left, _ := os.ReadDir("."); len(left) > 0 {
		t.Errorf("a refusal left %v behind", left)
	}
}

// With seven loads, shards and resumed runs start inside chains of warm starts.
const warmSweep = "-N 3,4 -rho 0.2:0.8:0.1 --format json "

func TestDigitsDependOnNeitherShardsNorCoresNorResuming(t *testing.T) {
	whole := clitest.Output(t, New(), warmSweep+"--workers 1")
	joined := ""
	for i := 1; i <= 3; i++ {
		joined += clitest.Output(t, New(), fmt.Sprintf("%s--workers %d --shard %d/3", warmSweep, i+1, i))
	}
	if joined != whole || strings.Count(whole, "\n") != 14 {
		t.Errorf("the shards:\n%s\nthe whole:\n%s", joined, whole)
	}

	dir := t.TempDir()
	path, direct, resumed := filepath.Join(dir, "f.jsonl"), filepath.Join(dir, "a.svg"), filepath.Join(dir, "b.svg")
	os.WriteFile(path, []byte(whole[:strings.Index(whole, `{"row":10,`)+20]), 0o666)
	clitest.Output(t, New(), warmSweep+"--resume -o "+path+" --plot "+resumed)
	clitest.Output(t, New(), warmSweep+"--plot "+direct)
	if got, _ := os.ReadFile(path); string(got) != whole {
		t.Errorf("the resumed file:\n%s", got)
	}
	a, _ := os.ReadFile(direct)
	if b, _ := os.ReadFile(resumed); len(a) == 0 || !slices.Equal(a, b) {
		t.Error("the plot of a resumed run differs")
	}
}

func TestRandomRoutingMatchesMM1(t *testing.T) {
	for _, row := range sweep(t, "-N 3 -d 1 -rho 0.3,0.6 --service-time 10ms --simulate --jobs 200000") {
		exact := 10 / (1 - row.Input.Rho)
		if float64(row.Delay.Lower) > exact*(1+1e-12) || float64(row.Delay.Upper) < exact*(1-1e-12) {
			t.Errorf("the bracket %v misses %v", row.Delay.Interval, exact)
		}
		if s := row.Simulated; math.Abs(float64(s.Mean)-exact) > 2*float64(s.HalfWidth) || float64(s.HalfWidth) > exact/10 {
			t.Errorf("simulated %+v, exact %v", s, exact)
		}
	}
}

func TestInterruptLeavesNoUnfinishedRowInAFile(t *testing.T) {
	ctx, interrupt := context.WithCancel(context.Background())
	interrupt()
	path := filepath.Join(t.TempDir(), "f.jsonl")
	o := clitest.RunWith(ctx, New(), "", strings.Fields(warmSweep+"-o "+path)...)
	if data, _ := os.ReadFile(path); len(data) > 0 || o.Status != cli.StatusFailed || !strings.Contains(o.Stderr, "--resume") {
		t.Errorf("got %+v and %q", o, data)
	}
}

func TestPlots(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.svg")
	for _, c := range []struct {
		line        string
		has, hasNot []string
	}{
		// At N = 6, d = 2 and T = 3 the upper chain needs a load below 0.8355.
		{"--paired -N 3,6 -T 2,3 -rho 0.5,0.9", []string{">(a) N = 3, T = 2<", ">(b) N = 6, T = 3<", ">ρ = 0.835<", "Load ρ", "Refined"}, []string{"(c)", "Simulated"}},
		{"-N 6 -T 2:4 -rho 0.9 --service-time 2ms", []string{">Threshold T<", "turns unstable", "(ms)"}, []string{"(a)"}},
		{"-N 2:4 -d 2,N -rho 0.5 --overlay d --simulate --jobs 1000", []string{">Servers N<", "d = N: proven", "d = 2: asymptotic", "Simulated"}, []string{"d = N: asymptotic", "unstable"}},
		{"-N 4 -d 1,2 -rho 0.2:0.4:0.1 --against d --percentile 99", []string{">Choices d<", ">(c) ρ = 0.4<", "Percentile 99"}, nil},
		{"-N 3 -rho 0.3,0.6 --policy jiq --jobs 1e4 --percentile 99", []string{"policy jiq", "Percentile 99, simulated"}, []string{"proven", "Proven", "Power-of-d"}},
		{"-N 2 -rho 0.8,1.2 --buffer 2", []string{"buffer 2", "Proven"}, []string{"Simulated"}},
	} {
		clitest.Output(t, New(), c.line+" --no-refine --plot "+path)
		svg, _ := os.ReadFile(path)
		for _, text := range slices.Concat(c.has, c.hasNot) {
			if want := slices.Contains(c.has, text); strings.Contains(string(svg), text) != want {
				t.Errorf("%s: the plot should have %q: %t", c.line, text, want)
			}
		}
	}
}

func TestMissedToleranceSurvivesResuming(t *testing.T) {
	args := strings.Fields("-N 6 -d 1,2 -rho 0.9 --no-refine --tol 1e-6 --resume -o " + filepath.Join(t.TempDir(), "f.csv"))
	for range 2 {
		if o := clitest.Run(New(), args...); o.Status != cli.StatusTolerance || !strings.Contains(o.Stderr, "1 of 2 rows") {
			t.Errorf("got %+v", o)
		}
	}
}
