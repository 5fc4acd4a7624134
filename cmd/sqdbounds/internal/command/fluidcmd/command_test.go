package fluidcmd

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

func run(t *testing.T, line string) (r queues) {
	t.Helper()
	if err := json.Unmarshal([]byte(clitest.Output(t, New(), line+" --format json")), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func near(t *testing.T, what string, got, want, margin float64) {
	t.Helper()
	if !(math.Abs(got-want) <= margin) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// The delays are published figures or closed forms.
func TestFlagsReachTheModels(t *testing.T) {
	for line, delay := range map[string]float64{
		"-rho 0.9": 2.6141, "--model supermarket -d 5 -rho 99%": 2.9017, "--model random -rho 0.9": 10,
		"--policy sq:5 -rho 99%": 2.9017, "-N 5 -d N -rho 99% --timeout 1h --tail 2": 2.9017, "--policy random -rho 0.9": 10,
		"--model customer-types --fraction 0 -rho 0.5":              2,
		"--model erlang --stages 20 -rho 0.9":                       1.8065,
		"--model weak-threshold -T 0 -rho 0.5":                      1.3333,
		"--model weak-threshold -T best -rho 0.95":                  4.1274,
		"--model strong-threshold -T 0 -rho 0.9":                    2.6141,
		"--model d-left -rho 0.9":                                   2.59727,
		"--model d-left --alpha 0.529 -rho 0.9":                     2.59028,
		"--model d-left --alpha 529,471 -rho 0.9":                   2.59028,
		"--model d-left --alpha best -rho 0.5":                      1.24880,
		"--model closed -d 1 --jobs-per-server 2":                   3,
		"--model buffer -d 1 --buffer 2 -rho 200%":                  5.0 / 3,
		"--model jiq --dispatchers 3,1 -rho 0.8":                    1.5,
		"--model jiq --dispatchers 3,1 --token-shares 3,1 -rho 0.8": 1,
		"--model jiq --dispatchers 3,1 --exchange-rate 2 -rho 0.8":  1,
		"--service erlang:20 -rho 0.9":                              1.8065, "--service gamma:0.05 -rho 0.9": 1.8065, "--buffer 2 -d 1 -rho 2": 5.0 / 3,
		"--concurrency 2 -d 1 -rho 0.5": 4.0 / 3, "--policy random --service h2:4 -rho 0.5": 3.5,
		"--policy jsq --concurrency 2 --buffer 5 -rho 1.5 -N 9": 2.5,
		"-d 1 --speeds 50%x1,50%x3 -rho 0.25":                   (2 + 0.4) / 2, "-d 1 --speeds 1,3,3,1 --arrival-rate 2/s --service-time 1s": (2 + 0.4) / 2,
		"--model erlang --stages 2 --service mixture:1,3 -d 1 -rho 0.5": 1 + 1.5*1.25/2,
		"--network tandem:3 -rho 0.9":                                   3 * 2.61406, "--model d-left --network tandem:2 -rho 0.9": 2 * 2.59727,
		"--network 0,0.5/0.4,0 --entry 1,0 -d 1 -rho 0.8":                   1.25/0.2 + 0.625/0.6,
		"--model random -N 6 --arrival-rate 270/s --service-time 20ms":      200,
		"--model erlang --stages 4 --aware -d 1 -rho 0.5 --service-time 2s": 3.25,
	} {
		near(t, line, *run(t, line).Delay, delay, 1e-4)
	}
	near(t, "Erlang B", *run(t, "--model pools -d 1 --pool-size 2 -rho 1").Loss, 0.4, 1e-12)
	near(t, "JSQ pools", *run(t, "--model jsq-pools --pool-size 2 --pool-load 4").Loss, 0.5, 1e-12)
	near(t, "blocking", *run(t, "--model jiq --dispatchers 3,1 --blocking -rho 1.5").Loss, 0.5, 1e-12)
}

func TestRefinedAndUnits(t *testing.T) {
	r := run(t, "-rho 0.9 -N 10 --balancer envoy --service-time 20ms")
	near(t, "first order", *r.Refined.FirstOrder*0.9/20, 2.7513, 1e-4)
	near(t, "second order", *r.Refined.SecondOrder*0.9/20, 2.8045, 1e-4)
	near(t, "tail", r.Tail[0]+r.Tail[2], 1.729, 1e-12)

	r = run(t, "--model jsq -rho 0.5 -N 10 --service-time 20ms --percentile 50 --until 40 --points 2")
	near(t, "median", r.Percentiles[0].Delay, 20*math.Ln2, 1e-9)
	near(t, "time", r.Trajectory[1].Time, 20, 0)
	near(t, "distance", r.Trajectory[1].Distance, 0.5/math.E, 1e-9)
	if r.Refined != nil || len(r.Warnings) != 1 {
		t.Errorf("JSQ has no expansion, but got %v with warnings %q", r.Refined, r.Warnings)
	}
}

func TestClassesBanksAndLongestQueue(t *testing.T) {
	r := run(t, "-d 1 --speeds 1x3,3x1 -rho 0.5 --service-time 10ms")
	for i, want := range []class{{1, 3, 0.25, 0.25, 10 / 2.25}, {3, 1, 0.75, 0.75, 10 / 0.25}} {
		got := r.Classes[i]
		near(t, "class", float64(got.Count-want.Count)+math.Abs(got.Speed-want.Speed)+math.Abs(got.Share-want.Share)+math.Abs(got.Utilization-want.Utilization), 0, 1e-9)
		near(t, "its delay", got.Delay, want.Delay, 1e-9)
	}
	near(t, "second bank", run(t, "--network 0,0.5/0,0 -d 1 -rho 0.8").Banks[1].Delay, 1/0.6, 1e-12)
	// The tail 0.9^(2^k − 1) is 1.3e-3 at level 6, and 1.5e-6 at level 7.
	r = run(t, "-rho 0.9 -N 10000 --until 2000")
	near(t, "longest queue", r.Longest.Length, 6, 0)
	near(t, "its probability", r.Longest.Probability, math.Pow(1-math.Pow(0.9, 127), 1e4), 1e-5)
	near(t, "longest over time", r.LongestUntil.Length, 7, 0)
	if header := clitest.Output(t, New(), "--speeds 5x1,5x2 -rho 0.5 --format csv"); !strings.Contains(header, ",longest_queue,class1_speed,class1_share,") {
		t.Errorf("CSV: %s", header)
	}
}

func TestEveryModelInEveryFormat(t *testing.T) {
	values := map[string]string{"fraction": "0.5", "stages": "2", "jobs-per-server": "2", "buffer": "3", "threshold": "1",
		"beta": "2", "pool-load": "2", "duration": "700", "rho": "0.6", "servers": "20"}
	for _, m := range models {
		line := "--model " + m.name
		for flag, value := range values {
			if m.takes(flag) && (flag != "buffer" && flag != "fraction" || slices.Contains(m.needs, flag)) && !(flag == "pool-load" && m.solve != nil) && !(flag == "rho" && m.takes("pool-load")) {
				line += " --" + flag + " " + value
			}
		}
		for _, line := range []string{line, line + " --until 3 --points 6"} {
			plot := filepath.Join(t.TempDir(), "figure.svg")
			text := clitest.Output(t, New(), line+" --plot "+plot)
			if picture, _ := os.ReadFile(plot); strings.Contains(text, "NaN") || !strings.Contains(string(picture), "</svg>") {
				t.Errorf("%s: no plot, or a NaN in\n%s", line, text)
			}
			if !json.Valid([]byte(clitest.Output(t, New(), line+" --format json"))) {
				t.Errorf("%s: bad JSON", line)
			}
			rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+" --format csv"))).ReadAll()
			if err != nil || len(rows) < 2 || strings.Contains(line, "until") && (len(rows) != 8 || rows[7][0] != "3") {
				t.Errorf("%s: CSV %v, %v", line, rows, err)
			}
		}
	}
}

func TestRefusals(t *testing.T) {
	for line, mention := range map[string]string{
		"":                                         "--rho is missing",
		"-rho 1":                                   "--rho",
		"-rho 0.9 --stages 3":                      "erlang",
		"-rho 0.9 --start 2":                       "--until",
		"-rho 0.9 -N 2 -d 3":                       "without replacement",
		"-rho 0.9 --plot figure.gif":               "figure.gif",
		"-rho 0.9 --until 1 --start 1,2":           "--start-tail",
		"-rho 0.9 --until 1 --start-tail 0,1":      "--start-tail",
		"--model erlang -rho 0.9":                  "--stages is missing",
		"--model d-left -rho 0.9 -d 1":             "-d is 1",
		"--model d-left -rho 0.9 --alpha 53":       "--alpha",
		"--model pools -rho 0.9":                   "--concurrency",
		"-rho 0.9 --arrivals erlang:2":             "simulate does",
		"-rho 0.9 --policy stale":                  "--policy stale",
		"-rho 0.9 -d N":                            "needs -N",
		"--model halfin-whitt --beta -1":           "--beta",
		"--model d-left -rho 0.9 -d 3 --alpha 1,1": "--alpha",
		"--model closed --jobs-per-server 2 --until 1 --start 1":  "2 jobs for each server",
		"--model jiq -rho 0.5 --dispatchers 1,2 --token-shares 1": "--token-shares",
		"-rho 0.7 --speeds 4x1,4x0.2":                             "50% of the servers overflow from load 0.666667", "-rho 0.5 --speeds 1,2,3,4,5": "--speeds is 5 classes",
		"-rho 0.5 --service constant": "simulate takes any law", "-rho 0.5 --service h2:4 --until 1": "--until",
		"-rho 0.5 --network tandem:2 --buffer 2": "--network", "-rho 0.5 --network 0,1/1,0": "--network", "-rho 0.5 --network tandem:2 --percentile 99": "--percentile",
		"-rho 0.5 --model erlang --stages 2 --service h2:4": "mixture", "-rho 0.5 --model erlang --stages 2 --aware --buffer 2": "--buffer",
		"--arrivals h2:4": "no limit model takes it",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
}

func TestNonConvergenceIsAFailure(t *testing.T) {
	if out := clitest.Run(New(), "--rho", "0.9", "--until", "1e12"); out.Status != 1 || out.Stdout != "" || !strings.Contains(out.Stderr, "no convergence") {
		t.Errorf("%+v", out)
	}
}
