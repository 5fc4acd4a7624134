package qbdcmd

import (
	"bytes"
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

// directory saves the named blocks.
func directory(t *testing.T, blocks map[string]table) string {
	dir := t.TempDir()
	for name, rows := range blocks {
		var text bytes.Buffer
		mtx.Write(&text, name, qbd.Block(rows))
		if err := os.WriteFile(filepath.Join(dir, name+".mtx"), text.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// M/M/2 and M/M/3 with arrivals at rate 1 and service at rate 2.
func TestBoundariesAndDefaults(t *testing.T) {
	for name, c := range map[string]struct {
		blocks map[string]table
		mean   float64
		notes  int
	}{
		"four blocks":      {map[string]table{"R00": {{-1}}, "A0": {{1}}, "A1": {{-3}}, "A2": {{2}}}, 1, 0},
		"implied diagonal": {map[string]table{"R00": {{-1}}, "R01": {{1}}, "R10": {{2}}, "A0": {{1}}, "A1": {{-5}}, "A2": {{4}}}, 8.0 / 15, 1},
		"given diagonal":   {map[string]table{"R00": {{-1}}, "R10": {{2}}, "R11": {{-3}}, "A0": {{1}}, "A1": {{-5}}, "A2": {{4}}}, 8.0 / 15, 0},
		"three servers":    {map[string]table{"R00": {{-1}}, "R10": {{2}}, "r2_1": {{4}}, "A0": {{1}}, "A1": {{-7}}, "A2": {{6}}}, 83.0 / 165, 0},
		"never entered": {map[string]table{"R00": {{-1}}, "R01": {{1, 0}}, "R10": {{2}, {1}},
			"A0": {{1, 0}, {0, 2}}, "A1": {{-3, 0}, {0, -3}}, "A2": {{2, 0}, {0, 1}}}, 1, 1},
	} {
		if r := solveJSON(t, directory(t, c.blocks)); math.Abs(float64(r.MeanLevel)-c.mean) > 1e-15 || len(r.Warnings) != c.notes {
			t.Errorf("%s: mean %v, notes %q", name, r.MeanLevel, r.Warnings)
		}
	}
	blocks := map[string]table{"R00": {{-1, 0}, {0, -1}}, "A0": {{1}}, "A1": {{-3}}, "A2": {{2}}}
	clitest.Refuses(t, New(), directory(t, blocks), "R01.mtx, which is not there", "must be 2×1")
	blocks["R00"], blocks["R11"] = table{{-1}}, table{{-4}}
	clitest.Refuses(t, New(), directory(t, blocks), "R11.mtx, A0.mtx and A2.mtx, row 1", "sums to -1")
	blocks["R11"] = table{{-3}}
	clitest.Refuses(t, New(), directory(t, blocks)+" --sojourn", "--sojourn: it needs the same rates")
}

// A walk that rises at rate 4 and falls at rate 1 ever falls with probability 1/4.
func TestMatricesOfATransientChain(t *testing.T) {
	blocks := map[string]table{"A0": {{4}}, "A1": {{-5}}, "A2": {{1}}}
	three := directory(t, blocks)
	blocks["R00"] = table{{-4}}
	four := directory(t, blocks)
	for line, status := range map[string]int{three: 0, four + " --fundamental": 0, four + " --matrices": 2} {
		got := clitest.RunWith(context.Background(), New(), "", strings.Fields(line+" --format json")...)
		var r fundamentalReport
		if err := json.Unmarshal([]byte(got.Stdout), &r); err != nil || got.Status != status || r.Stable || fmt.Sprintf("%.12g", []table{r.G, r.R, r.U}) != "[[[0.25]] [[1]] [[-4]]]" {
			t.Errorf("%s: %+v", line, got)
		}
	}
	clitest.Refuses(t, New(), four, "unstable", "--fundamental")
	clitest.Refuses(t, New(), three+" --levels 3", "give R00.mtx")
	clitest.Refuses(t, New(), three+" --format csv", "no CSV form")
	clitest.Output(t, New(), three+" --export "+four)
	if g, err := mtx.ReadFile(filepath.Join(four, "G.mtx"), 0); err != nil || math.Abs(g.At(0, 0)-0.25) > 1e-15 {
		t.Errorf("the saved G is %v, %v", g, err)
	}
}

func TestPublishedSojournTime(t *testing.T) {
	s := solveJSON(t, butools+" --sojourn-over 0:1:0.5").Sojourn
	if got, want := fmt.Sprintf("%.5g %v %.5g", s.Moments, s.Times, s.Tail), "[0.70236 1.0017 2.1463] [0 0.5 1] [1 0.48738 0.24203]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if text := clitest.Output(t, New(), butools+" --sojourn-over 0.5 --format csv"); !strings.Contains(text, "sojourn_moment_3,sojourn_over_0.5") {
		t.Errorf("CSV is %s", text)
	}
}

func TestBadFlags(t *testing.T) {
	for line, want := range map[string]string{
		"":                                       "one directory",
		"a b":                                    "one directory",
		"testdata":                               "has no R00.mtx",
		butools + " --solver shortcut":           "needs --decay",
		butools + " --sojourn-over -1":           "from 0 on",
		butools + " --sojourn --solver sparse":   "need --solver logred",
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
