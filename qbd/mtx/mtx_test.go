package mtx

import (
	"bytes"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/qbd"
)

type table = [][]float64

const testMemory = 1 << 20

func readText(text string) (*sparse.CSR, error) {
	return Read(strings.NewReader(text), "A0.mtx", testMemory)
}

func TestFilesWrittenBySciPy(t *testing.T) {
	for pattern, want := range map[string]table{
		"general_*":   {{-1.5, 0, 0.1}, {1e-12, 2e20, 0}},
		"symmetric_*": {{-3, 1, 2}, {1, -1, 0}, {2, 0, -2}},
		"skew_*":      {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
		"repeated":    {{0, 0, 3}, {4, 0, 0}},
		"pattern":     {{1, 0, 1}, {1, 1, 0}},
		"unsigned":    {{7}},
		"empty":       {{0, 0}, {0, 0}},
	} {
		paths, _ := filepath.Glob("testdata/" + pattern + ".mtx")
		if len(paths) == 0 {
			t.Errorf("no file matches %s", pattern)
		}
		for _, path := range paths {
			if got, err := ReadFile(path, testMemory); err != nil || !mat.Equal(got, qbd.Block(want)) {
				t.Errorf("%s: got %v, %v", path, got, err)
			}
		}
	}
}

func TestOtherLayouts(t *testing.T) {
	want := qbd.Block(table{{-1.5, 0.25}, {0.25, 0}})
	for name, text := range map[string]string{
		"padded, CRLF":   "%%MatrixMarket matrix coordinate real symmetric\r\n% Generated\r\n2 2 2\r\n1 1  -1.5\r\n2 1  0.25\r\n",
		"by columns":     "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 -1.5\n2 1 2.5e-1\n1 2 0.25",
		"upper side":     "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 .25\n1 1 -1.5\n",
		"any case, BOM":  "\ufeff%%matrixmarket Matrix ARRAY Real General\n\n 2\t2\n-1.5\n% caf\xe9\n2.5D-01\n\n+0.25\n0\n\n",
		"comment first":  "% rates\n%MatrixMarket matrix array real symmetric\n2 2\n-1.5\n0.25\n0\n",
		"spreadsheet":    "%%MatrixMarket;matrix;coordinate;real;symmetric\n2;2;2;;\n1;1;-1,5;;\n2;1;0,25;;\n",
		"cancelling":     "%%MatrixMarket matrix coordinate real symmetric\n2 2 4\n2 2 1\n1 1 -1.5\n2 1 0.25\n2 2 -1\n",
		"float indexing": "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1.0e+00 1.0e+00 -1.5e+00\n2.0e+00 1.0e+00 2.5e-01\n",
	} {
		if got, err := readText(text); err != nil || !mat.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

var badFiles = map[string]string{
	"":           "holds no matrix",
	"1 2\n3 4\n": "line 1: this is not a Matrix Market file",
	"%%MatrixMarket vector array real general\n":                             "must name a matrix",
	"%%MatrixMarket matrix dense real general\n":                             `format is "dense"`,
	"%%MatrixMarket matrix array complex general\n":                          `field is "complex"`,
	"%%MatrixMarket matrix array pattern general\n":                          "cannot be a pattern",
	"%%MatrixMarket matrix array real upper\n":                               `symmetry is "upper"`,
	"%%MatrixMarket matrix array real symmetric\n2 3\n":                      "cannot be symmetric",
	"%%MatrixMarket matrix array real general\n2 2\n1 2\n3 4\n":              "line 3: the line has 2 values",
	"%%MatrixMarket matrix array real general\n4294967296 4294967296\n":      "too large",
	"%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n": "line 4: there are entries on both sides",
	"%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n1 1 1\n":   "no entry on its diagonal",
	coordinateBanner + "\n":                                                  "before its size line",
	coordinateBanner + "\n2 2\n":                                             "line 2: the size line has 2 values",
	coordinateBanner + "\n0 2 0\n":                                           "at least one row",
	coordinateBanner + "\n2 2 -1\n":                                          "entries is -1",
	coordinateBanner + "\n1000000000000 2 0\n":                               "too large",
	coordinateBanner + "\n2 2 1000000000000\n":                               "too large",
	coordinateBanner + "\n2 2 2\n1 1 1\n":                                    "ends after 1 of its 2",
	coordinateBanner + "\n2 2 1\n1 1 1\n2 2 1\n":                             "line 4: there are more entries",
	coordinateBanner + "\n2 2 1\n0 1 1\n":                                    "line 3: row 0 is outside",
	coordinateBanner + "\n2 2 1\n1 3 1\n":                                    "line 3: column 3 is outside",
	coordinateBanner + "\n2 2 1\n1 1\n":                                      "line 3: the line has 2 values",
	coordinateBanner + "\n2 2 1\n1 1 nan\n":                                  "line 3",
	coordinateBanner + "\n2 2 1\n1.5 1 1\n":                                  "line 3",
}

func TestBadFilesAreNamed(t *testing.T) {
	for text, want := range badFiles {
		_, err := readText(text)
		if !errors.As(err, new(*textin.Error)) || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "A0.mtx") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func TestEveryBitSurvives(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	rows := table{{5e-324, math.MaxFloat64, 0, 1.234, 1e21}}
	for range 40 {
		rows = append(rows, make([]float64, 5))
		for j := range 5 {
			rows[len(rows)-1][j] = math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000)
		}
	}
	want := qbd.Block(rows)
	var coordinate, array bytes.Buffer
	if err := errors.Join(Write(&coordinate, "c", want), Write(&array, "two\nlines", want.ToDense())); err != nil {
		t.Fatal(err)
	}
	for _, text := range []string{coordinate.String(), array.String()} {
		if got, err := readText(text); err != nil || !mat.Equal(got, want) {
			t.Errorf("the matrix changed: %v", err)
		}
	}
}

func TestChainRoundTrip(t *testing.T) {
	one := func(v float64) *sparse.CSR { return qbd.Block(table{{v}}) }
	want := qbd.Chain{R00: one(1), R01: one(2), R10: one(3), A0: one(4), A1: one(5), A2: one(6)}
	parent := t.TempDir()
	dir := filepath.Join(parent, "lower")
	if err := WriteChain(dir, want); err != nil {
		t.Fatal(err)
	}
	if err := os.Rename(filepath.Join(dir, "A1.mtx"), filepath.Join(dir, "a1.MTX")); err != nil {
		t.Fatal(err)
	}
	got, paths, err := ReadChain(dir, testMemory)
	if err != nil || filepath.Base(paths["A1"]) != "a1.MTX" {
		t.Fatal(paths, err)
	}
	for i, b := range blocksOf(&got) {
		if v := (*b.matrix).At(0, 0); v != float64(i+1) {
			t.Errorf("%s holds %v", b.name, v)
		}
	}
	refused := func(dir, want string) {
		if _, _, err := ReadChain(dir, testMemory); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	refused(parent, "holds two chains")
	refused(paths["A0"], "is a file")
	refused(filepath.Join(dir, "none"), "no such directory")
	os.Rename(paths["R10"], paths["A0"]+".gz")
	refused(dir, "keep one")
	os.Remove(paths["A0"])
	if got, _, err := ReadChain(dir, testMemory); err != nil || got.R10 != nil || got.A0.At(0, 0) != 3 {
		t.Errorf("without R10: %+v, %v", got, err)
	}
	for name, want := range map[string]string{"R11": "use ReadLevels", "R02": "one level at a time", "R7_7": "no block for level 1"} {
		path := filepath.Join(dir, name+".mtx")
		os.Link(paths["A2"], path)
		refused(dir, want)
		os.Remove(path)
	}
	os.Remove(paths["R00"])
	refused(dir, "has no R00.mtx;")
}

// Any text is refused with its place, or is a matrix that survives being written.
func FuzzRead(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*.mtx")
	for _, path := range paths {
		text, _ := os.ReadFile(path)
		f.Add(string(text))
	}
	for text := range badFiles {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		a, err := readText(text)
		if err != nil {
			if !errors.As(err, new(*textin.Error)) {
				t.Fatalf("untyped error %v", err)
			}
			return
		}
		var first, second bytes.Buffer
		Write(&first, "", a)
		b, err := readText(first.String())
		if err != nil {
			if strings.Contains(first.String(), "Inf") { // repeated entries overflowed
				return
			}
			t.Fatal(err)
		}
		if Write(&second, "", b); first.String() != second.String() {
			t.Fatalf("%q became %q", &first, &second)
		}
	})
}
