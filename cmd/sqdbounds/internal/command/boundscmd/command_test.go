package boundscmd

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

func decode(t *testing.T, text string) record.Record {
	t.Helper()
	var r record.Record
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		t.Fatalf("%v in %q", err, text)
	}
	return r
}

func solveJSON(t *testing.T, line string) record.Record {
	t.Helper()
	return decode(t, clitest.Output(t, NewRoot(), line+" --format json"))
}

// holds allows for the rounding of x, and of the decimal load behind it.
func holds(i record.Interval, x float64) bool {
	return float64(i.Lower) <= x*(1+1e-11) && x*(1-1e-11) <= float64(i.Upper)
}

// The reference figures come from dense cyclic reduction in NumPy.
func TestUnstableUpperChain(t *testing.T) {
	r := solveJSON(t, "-N 6 -d 2 -T 3 -rho 0.9")
	chains := r.Threshold
	if chains == nil || chains.BlockSize != 56 || math.Abs(float64(chains.Lower)-2.896634) > 1e-6 ||
		chains.Upper.Finite() || math.Abs(float64(chains.UpperLoadLimit)-0.835459) > 1e-6 {
		t.Errorf("chains: %+v", chains)
	}
	if !holds(r.Delay.Interval, 3.295388) || r.Delay.Gap > 1e-3 || !r.Delay.Certified || math.Abs(float64(r.Asymptotic)-2.614057) > 1e-6 {
		t.Errorf("delay %+v, asymptotic %v", r.Delay, r.Asymptotic)
	}
}

func TestSingleQueuesInMilliseconds(t *testing.T) {
	// Each server is M/M/1 at load 3/4: the delay is exponential with mean 80 ms.
	for _, system := range []string{"-N 1 -arrival-rate 37.5/s", "-N 4 -d 1 -rho 75%", "-N 3 -fraction 0 -rho 0.75"} {
		r := solveJSON(t, system+" -service-time 20ms -percentile 50 -percentile 99 -tail 2")
		if len(r.Percentiles) != 2 || len(r.Tail) != 3 || r.Input.Unit != "ms" {
			t.Fatalf("%s: got %+v", system, r)
		}
		for want, got := range map[float64]record.Interval{
			80: r.Delay.Interval, 60: r.WaitingTime, 3: r.JobsPerServer, 0.75: *r.WaitProbability, 0.5625: r.Tail[2],
			80 * math.Ln2: r.Percentiles[0].Interval, 80 * math.Log(100): r.Percentiles[1].Interval,
		} {
			if !holds(got, want) || got.Upper > 1.02*got.Lower {
				t.Errorf("%s: got %v, want a narrow bracket on %v", system, got, want)
			}
		}
	}
}

func TestFormatsAgree(t *testing.T) {
	const line = "-N 3 -rho 0.7 -percentile 99"
	r := solveJSON(t, line)
	if text := clitest.Output(t, New(), line); !strings.Contains(text, r.Delay.Interval.String()) {
		t.Errorf("the text lacks %v:\n%s", r.Delay.Interval, text)
	}
	rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), line+" -format csv"))).ReadAll()
	if err != nil || len(rows) != 2 {
		t.Fatalf("got %v, %v", rows, err)
	}
	cells := map[string]output.Number{}
	for i, name := range rows[0] {
		x, _ := strconv.ParseFloat(rows[1][i], 64)
		cells[name] = output.Number(x)
	}
	if cells["delay_lower"] != r.Delay.Lower || cells["p99_upper"] != r.Percentiles[0].Upper {
		t.Errorf("CSV %v, JSON %+v", rows, r)
	}
}

func TestStoppingEarlyStillAnswers(t *testing.T) {
	ended, cancel := context.WithCancel(context.Background())
	cancel()
	for _, c := range []struct {
		ctx    context.Context
		flags  string
		status int
	}{
		{ended, "", cli.StatusOK},
		{ended, "-tol 1e-6 -percentile 99 -tail 1 -T 3", cli.StatusTolerance},
		{context.Background(), "-tol 1e-9 -timeout 20ms", cli.StatusTolerance},
		{context.Background(), "-tol 1e-9 -max-memory 1MB -budget 0.01", cli.StatusTolerance},
		{context.Background(), "-tol 1e-9 -no-refine", cli.StatusTolerance},
		{context.Background(), "-budget 0.001", cli.StatusOK},
	} {
		o := clitest.RunWith(c.ctx, New(), "", strings.Fields("-N 8 -rho 0.9 -format json "+c.flags)...)
		if r := decode(t, o.Stdout); o.Status != c.status || !holds(r.Delay.Interval, 3.09412) || !r.Delay.Upper.Finite() {
			t.Errorf("%q: status %d, delay %+v", c.flags, o.Status, r.Delay)
		}
	}
}

func TestBadInput(t *testing.T) {
	for line, mention := range map[string]string{
		"-N 6 -rho 0":                     "--rho 0: must be above 0 and below 1",
		"-N 6 -rho 1":                     "--rho 1: must be above 0 and below 1",
		"-N 6 -rho NaN":                   "--rho NaN",
		"-N 3,6 -rho 0.9":                 "sweep",
		"-N 6 -rho 0,9":                   "decimal point",
		"-N 6 -rho 90":                    "0.9",
		"-N 0 -rho 0.9":                   "-N 0: must be a whole number from 1",
		"-N 6 -T 0 -rho 0.9":              "-T 0",
		"-N 6 -d 7 -rho 0.9":              "--replace",
		"-N 200 -T 50 -rho 0.9":           "is the largest that fits",
		"-N 6 -rho 0.9 -tol 0":            "--tol 0",
		"-N 6 -rho 0.9 -format xml":       "text, json or csv",
		"-N 6 -rho 0.9 -percentile 100":   "--percentile 100",
		"-N 6 -rho 0.9 -arrivals weibull": "--arrivals weibull",
		"-N 6 -rho 0.9 -export out":       "needs -T",
	} {
		clitest.Refuses(t, NewRoot(), line, mention)
	}
}
