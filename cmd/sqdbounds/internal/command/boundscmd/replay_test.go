package boundscmd

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

func replayed(t *testing.T, stdin, line string) (r record.Record, text string) {
	t.Helper()
	o := clitest.RunWith(context.Background(), New(), stdin, strings.Fields(line+" --format json")...)
	if err := json.Unmarshal([]byte(o.Stdout), &r); err != nil || r.Replay == nil {
		t.Fatalf("%s: %v: %s%s", line, err, o.Stdout, o.Stderr)
	}
	return r, clitest.RunWith(context.Background(), New(), stdin, strings.Fields(line)...).Stdout
}

// Even gaps make D/M/1, whose delay is exponential with the mean 1/(1−σ), where
// σ = exp(−(1−σ)/ρ). No fit is as smooth, and at this load it shows.
func TestReplayOfEvenGaps(t *testing.T) {
	sigma := 0.0
	for range 1000 {
		sigma = math.Exp(-(1 - sigma) / 0.8)
	}
	r, text := replayed(t, strings.Repeat("25 ms\n", 50), "-N 1 --arrivals gaps:- --service-time 20ms --percentile 90 --tol 0.05")
	for want, got := range map[float64]record.Replayed{20 / (1 - sigma): r.Replay.Delay, 20 / (1 - sigma) * math.Log(10): r.Replay.Percentiles[0]} {
		if math.Abs(float64(got.Mean)-want) > 2*float64(got.HalfWidth) || float64(got.HalfWidth) > 0.03*want {
			t.Errorf("got %v, want %v", got, want)
		}
	}
	if r.Input.Rho != 0.8 || r.Fit.Column != "1" || r.Fit.Stamps != "start" || r.Replay.Differs || !strings.Contains(text, "Replay of the file") {
		t.Errorf("got %+v, %+v:\n%s", r.Input, r.Fit, text)
	}
}

// One ramp in a short trace is fitted by its moments, which miss it.
func TestAFitThatMissesComesFirst(t *testing.T) {
	var times string
	for i := range 150 {
		times += fmt.Sprintln(math.Sqrt(float64(i)))
	}
	r, text := replayed(t, times, "-N 2 -rho 0.8 --arrivals trace:- --tol 0.05")
	if !r.Replay.Differs || !strings.HasPrefix(text, "Warning: The fit and the replay differ much") || !strings.Contains(r.Warnings[0], "too low for the file") {
		t.Errorf("got\n%s", text)
	}
}
