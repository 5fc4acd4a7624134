package qbdcmd

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli/clitest"
	"github.com/sqdbounds/sqdbounds/qbd"
	"github.com/sqdbounds/sqdbounds/qbd/mtx"
)

const butools = "testdata/butools"

type table = [][]float64

func solveJSON(t *testing.T, line string) (r report) {
	t.Helper()
	if err := json.Unmarshal([]byte(clitest.Output(t, New(), line+" --format json")), &r); err != nil {
		t.Fatal(err)
	}
	return r
}

// saved writes the blocks R00, R01, R10, A0, A1 and A2 to a new directory.
func saved(t *testing.T, b ...table) string {
	dir := t.TempDir()
	chain := qbd.Chain{R00: qbd.Block(b[0]), R01: qbd.Block(b[1]), R10: qbd.Block(b[2]), A0: qbd.Block(b[3]), A1: qbd.Block(b[4]), A2: qbd.Block(b[5])}
	if err := mtx.WriteChain(dir, chain); err != nil {
		t.Fatal(err)
	}
	return dir
}

func scalars(t *testing.T, values ...float64) string {
	var blocks []table
	for _, v := range values {
		blocks = append(blocks, table{{v}})
	}
	return saved(t, blocks...)
}

func TestPublishedExample(t *testing.T) {
	for _, flags := range []string{"", "--solver cyclic", "--shift", "--solver cyclic --shift --time continuous"} {
		r := solveJSON(t, butools+" --levels 4 "+flags)
		got := fmt.Sprintf("%.5g %.5g", r.Levels, r.Moments)
		if want := "[0.29094 0.20433 0.14547 0.10358] [2.46 14.608 128.88]"; got != want {
			t.Errorf("%s: got %s, want %s", flags, got, want)
		}
		if r.Residual > 1e-15 || math.Abs(floats.Sum(r.Levels)+float64(r.Beyond)-1) > 1e-15 || r.Estimate || len(r.Warnings) > 0 {
			t.Errorf("%s: %+v", flags, r)
		}
	}
}

// A walk that steps up with probability 0.2 and down with 0.5 has a geometric level.
func TestDiscreteWalkInEachFormat(t *testing.T) {
	dir := scalars(t, 0.8, 0.2, 0.5, 0.2, 0.3, 0.5)
	text := clitest.Output(t, New(), dir+" --matrices")
	for _, want := range []string{"discrete time", "Mean level  0.66666667", "Decay rate  0.4\n", "5+     0.01024", "A1 + A0 G\n  0.5\n"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	rows, err := csv.NewReader(strings.NewReader(clitest.Output(t, New(), dir+" --format csv"))).ReadAll()
	if mean, _ := strconv.ParseFloat(rows[1][0], 64); err != nil || rows[0][0] != "mean_level" || math.Abs(mean-2.0/3) > 1e-15 {
		t.Errorf("CSV is %v, %v", rows, err)
	}
	if r := solveJSON(t, dir+" --decay 0.4"); !r.Estimate || len(r.Warnings) != 1 || math.Abs(float64(r.MeanLevel)-2.0/3) > 1e-15 {
		t.Errorf("shortcut: %+v", r)
	}
}

func TestNearInstability(t *testing.T) {
	const up = 1 - 0x1p-40
	r := solveJSON(t, scalars(t, -up, up, 1, up, -1-up, 1)+" --moments 100 --levels 0")
	if len(r.Warnings) != 1 || r.Moments[99].Finite() || math.Abs(float64(r.MeanLevel)/0x1p40-1) > 1e-3 {
		t.Errorf("%+v", r)
	}
}

func TestExportedMatricesSolveTheirEquations(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "solution")
	r := solveJSON(t, butools+" --matrices --export "+dir)
	read := func(dir, name string) *mat.Dense {
		a, err := mtx.ReadFile(filepath.Join(dir, name+".mtx"), qbd.DefaultMaxMemory)
		if err != nil {
			t.Fatal(err)
		}
		return a.ToDense()
	}
	for name, want := range map[string]table{"G": r.G, "R": r.R, "U": r.U, "p0": {r.P0}, "p1": {r.P1}, "phase_sum": {r.PhaseSum}, "phase_level_sum": {r.PhaseLevelSum}} {
		if !mat.Equal(read(dir, name), qbd.Block(want)) {
			t.Errorf("%s differs between the file and the JSON", name)
		}
	}
	var up, down mat.Dense
	up.Mul(read(dir, "R"), read(dir, "U"))
	up.Add(&up, read(butools, "A0"))
	down.Mul(read(dir, "U"), read(dir, "G"))
	down.Add(&down, read(butools, "A2"))
	if off := max(mat.Norm(&up, 1), mat.Norm(&down, 1)); off > 1e-14 {
		t.Errorf("A0 + R·U and A2 + U·G are %g, not 0", off)
	}
}

func TestBadChainsAreNamed(t *testing.T) {
	clitest.Refuses(t, New(), scalars(t, -1, 1, 2, 1, -4, 2), "A1.mtx, A0.mtx and A2.mtx, row 1", "sums to -1")
	clitest.Refuses(t, New(), scalars(t, -1, 1, 2, -1, -1, 2), "A0.mtx, row 1, column 1", "negative")
	clitest.Refuses(t, New(), scalars(t, -1, 1, 2, 2, -3, 1), "A0.mtx and A2.mtx, row 1", "swapped")
	clitest.Refuses(t, New(), scalars(t, -2, 2, 1, 2, -3, 1), "A0.mtx and A2.mtx", "row 1", "unstable", "drift, 1,")
	clitest.Refuses(t, New(), scalars(t, 0, 1, 2, 1, 0, 2), "sums to 3, not 1", "discrete time")
	one, two := table{{1}}, table{{2}}
	clitest.Refuses(t, New(), saved(t, table{{-1}}, one, two, table{{1, 0}}, table{{-3}}, two), "A0.mtx: the block is 1×2; it must be 1×1")
	clitest.Refuses(t, New(), saved(t, table{{-1, 0}, {0, 0}}, table{{1}, {0}}, table{{2, 0}}, one, table{{-3}}, two), "reducible", "row 2 of", "R00.mtx")

	rounded := scalars(t, -0.33333, 1.0/3, 1, 1.0/3, -1.3333, 1)
	clitest.Refuses(t, New(), rounded, "--row-sum-tol 2e-04")
	if r := solveJSON(t, rounded+" --row-sum-tol 2e-04"); math.Abs(float64(r.MeanLevel)-0.5) > 1e-15 {
		t.Errorf("mean level %v", r.MeanLevel)
	}
	os.WriteFile(filepath.Join(rounded, "A2.mtx"), []byte("%%MatrixMarket matrix array real general\n99999999999 99999999999\n"), 0o666)
	clitest.Refuses(t, New(), rounded, "A2.mtx, line 2", "--max-memory")
}

func TestBadFlags(t *testing.T) {
	for line, want := range map[string]string{
		"":                                       "one directory",
		"a b":                                    "one directory",
		"testdata":                               "has no R00.mtx",
		butools + " --solver shortcut":           "needs --decay",
		butools + " --decay 1":                   "--decay 1",
		butools + " --solver cyclic --decay 0.5": "go with --solver shortcut",
		butools + " --solver sparse --shift":     "--shift goes with",
		butools + " --matrices --format csv":     "no CSV form",
		butools + " --moments 101":               "--moments 101",
		butools + " --row-sum-tol 2":             "--row-sum-tol 2",
		butools + " --time discrete":             "is negative",
		butools + " --decay 0.5 --shortcut-levels 100000 --max-memory 1MiB": "--max-memory is 1",
	} {
		clitest.Refuses(t, New(), line, want)
	}
}

func TestInterrupt(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if got := clitest.RunWith(ctx, New(), "", butools); got.Status != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, "interrupted") {
		t.Errorf("%+v", got)
	}
}
