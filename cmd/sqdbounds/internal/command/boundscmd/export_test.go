package boundscmd

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

// A reader who has only the files gets the printed delays back.
func TestExport(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, process := range []string{"poisson", "erlang:2"} {
		r := solveJSON(t, "-N 3 -T 2 -rho 0.5 -no-refine -export out -arrivals "+process)
		for side, want := range map[string]float64{"lower": float64(r.Threshold.Lower), "upper": float64(r.Threshold.Upper)} {
			if got := 1 + waitingJobs(t, filepath.Join("out", side))/1.5; got < want-1e-9 || got > want+1e-9 {
				t.Errorf("%s, %s chain: the files give %v, the command %v", process, side, got, want)
			}
		}
	}
}

// waitingJobs solves the chain in dir for the mean number of jobs that wait.
func waitingJobs(t *testing.T, dir string) float64 {
	chain, _, err := mtx.ReadChain(dir, 1<<30)
	if err != nil {
		t.Fatal(err)
	}
	file, err := os.Open(filepath.Join(dir, "states.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	states, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	solution, err := qbd.Solve(t.Context(), chain, nil)
	if err != nil {
		t.Fatal(err)
	}
	sum := 0.0
	for level := range 100 {
		for i, p := range solution.Level(level) {
			for _, cell := range states[i+1][2:] {
				length, _ := strconv.Atoi(cell)
				sum += p * float64(max(0, level+length-1))
			}
		}
	}
	return sum
}

func TestExportKeepsAFileInItsWay(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("out", []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	clitest.Refuses(t, New(), "-N 3 -T 2 -rho 0.5 -export out", "is a file")
	if data, err := os.ReadFile("out"); string(data) != "mine" {
		t.Errorf("the file now holds %q, %v", data, err)
	}
}
