package qbdcmd

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/boundscmd"
)

// The delay is worked out from the exported files alone.
func TestExportReadsBackToTheSameDelay(t *testing.T) {
	const servers, load = 4, 0.6
	for _, flags := range []string{"-T 3", "-T 3 --arrivals mmpp:1,3,0.5,1", "-T 12"} {
		dir := t.TempDir()
		var bounds struct {
			Threshold struct{ Lower, Upper float64 }
		}
		out := clitest.Output(t, boundscmd.New(), "-N 4 --rho 0.6 --no-refine --format json --export "+dir+" "+flags)
		if err := json.Unmarshal([]byte(out), &bounds); err != nil {
			t.Fatal(err)
		}
		for side, want := range map[string]float64{"lower": bounds.Threshold.Lower, "upper": bounds.Threshold.Upper} {
			text, _ := os.ReadFile(filepath.Join(dir, side, "states.csv"))
			states, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
			if err != nil || len(states) == 0 {
				t.Fatal(err)
			}
			first, solvers := slices.Index(states[0], "m1"), []string{"sparse"}
			if len(states) < 100 {
				solvers = append(solvers, "auto")
			}
			for _, solver := range solvers {
				r := solveJSON(t, filepath.Join(dir, side)+" --matrices --solver "+solver)
				waiting := 0.0
				for i, state := range states[1:] {
					for _, cell := range state[first : first+servers] {
						queue, _ := strconv.ParseFloat(cell, 64)
						waiting += r.P0[i]*max(queue-1, 0) + r.PhaseSum[i]*(queue-1) + r.PhaseLevelSum[i]
					}
				}
				if got := 1 + waiting/(load*servers); !(math.Abs(got/want-1) <= 1e-8) {
					t.Errorf("%s, %s chain, %s: delay %v, want %v", flags, side, solver, got, want)
				}
			}
		}
	}
}
