package binscmd

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
)

func run(t *testing.T, line string) (r report) {
	t.Helper()
	if err := json.Unmarshal([]byte(clitest.Output(t, New(), line+" --format json")), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

func TestPredictions(t *testing.T) {
	// Two choices give tanh; the others are from tables 1 and 2 of the D-left paper.
	for line, want := range map[string]float64{
		"--balls-per-bin 2": math.Tanh(2), "--left": 0.7717, "--left --alpha 0.585": 0.7758, "--left --alpha best": 0.7758,
	} {
		if r := run(t, line); r.Tail[0] != 1 || math.Abs(r.Tail[1]-want) > 1e-4 || math.Abs(r.Empty-(1-want)) > 1e-4 {
			t.Errorf("%s: tail %v and empty %v, want %v", line, r.Tail, r.Empty, want)
		}
	}
	if r := run(t, "-N 1e15 --no-throw"); r.Thrown != nil || r.MaxLoad.Load != 5 {
		t.Errorf("%+v", r)
	}
}

func TestThrow(t *testing.T) {
	r := run(t, "-d 3 -N 20000")
	if r.Thrown.MaxLoad != r.MaxLoad.Load || math.Abs(r.Thrown.Empty-r.Empty) > 0.01 || r.Thrown.Counts[0] != 20000 {
		t.Errorf("%+v does not fit %+v", r.Thrown, r)
	}
	if other := run(t, "-d 3 -N 20000 --seed 2"); other.Thrown.Empty == r.Thrown.Empty {
		t.Error("the seed changes nothing")
	}
	if r = run(t, "-N 3 --balls-per-bin 0.01"); r.Thrown.Empty != 1 || r.Thrown.MaxLoad != 0 {
		t.Errorf("no balls: %+v", r.Thrown)
	}
}

func TestRepeatedThrows(t *testing.T) {
	// Table 3 of the Supermarket paper has s₂ = 0.1765 and s₃ = 0.00051 for d = 3.
	const line = "-d 3 -N 1000 --throws 400"
	r := run(t, line)
	if math.Abs(r.Thrown.Tail[2]-0.1765) > 1e-3 || r.Thrown.Counts[0] != 400_000 || len(r.Thrown.Maxima) != 2 {
		t.Fatalf("%+v", r.Thrown)
	}
	two, three, want := r.Thrown.Maxima[0], r.Thrown.Maxima[1], math.Exp(-0.51)
	if two.Load != 2 || two.Throws+three.Throws != 400 || math.Abs(two.Probability-want) > 0.005 || math.Abs(float64(two.Throws)-400*want) > 30 {
		t.Errorf("%+v", r.Thrown.Maxima)
	}
	if table := clitest.Output(t, New(), line+" --format csv"); !strings.Contains(table, fmt.Sprintf(",%d\n", two.Throws)) {
		t.Error(table)
	}
}

func TestTrajectoryAndPlot(t *testing.T) {
	plot := filepath.Join(t.TempDir(), "bins.svg")
	table := clitest.Output(t, New(), "-N 1000 --trajectory --points 2 --levels 1 --format csv --plot "+plot)
	if !strings.HasPrefix(table, "time,jobs_per_server,distance,tail_1\n") || !strings.Contains(table, ",0.462117") { // tanh ½
		t.Error(table)
	}
	if picture, _ := os.ReadFile(plot); !strings.Contains(string(picture), "Thrown") {
		t.Error("the plot does not show the throw")
	}
}

func TestRefusals(t *testing.T) {
	for line, mention := range map[string]string{
		"--alpha 0.6": "--left", "--left -d 1": "-d", "--balls-per-bin 1e4": "--balls-per-bin", "-N 1e9": "--no-throw",
		"--seed 3": "-N", "--left -d 4 -N 3": "every group", "-N 1e8 -d 200": "-N",
		"--throws 3": "-N", "-N 1e8 --throws 100": "--throws", "-N 9 --throws 2 --no-throw": "--no-throw",
	} {
		clitest.Refuses(t, New(), line, mention)
	}
}
