package arrivals

import (
	"errors"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/textin"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]struct {
		spec, description string
		phases            int
	}{
		"Poisson":               {"poisson", "Poisson arrivals", 1},
		"erlang:1":              {"erlang:1", "Poisson arrivals", 1},
		" ERLANG: 010":          {"erlang:10", "Erlang arrivals with 10 stages (SCV 0.1)", 10},
		"h2:4.0":                {"h2:4", "hyperexponential arrivals (SCV 4)", 2},
		"mmpp:1, 5, 1e-2, 0.09": {"mmpp:1,5,0.01,0.09", "Markov-modulated Poisson arrivals (SCV 1.56, lag-1 correlation 0.17)", 2},
		"mmpp:2:0:1:1":          {"mmpp:2,0,1,1", "Markov-modulated Poisson arrivals (SCV 2)", 2},
	} {
		p, err := Parse(text, Files{})
		if err != nil || p.Spec != want.spec || p.Description != want.description || p.Arrivals.Phases() != want.phases {
			t.Errorf("%q: got %+v, %v", text, p, err)
		}
	}
	for text, want := range map[string]string{
		"": "must be poisson, erlang:K", "erlnag:2": "did you mean erlang?", "constant": "erlang:K comes nearer", "poisson:3": "takes no number",
		"erlang": "as in erlang:2", "erlang:2.5": "whole number", "erlang:101": "from 1 to 100",
		"h2:NaN": "as in h2:4", "h2:0.5": "erlang:K has 1/K", "h2:1e13": "from 1 to 1e+12",
		"mmpp:1,2,3": "four numbers", "mmpp:1,2,x,4": "four numbers", "mmpp:1,2,0,4": "leaving state 1 is 0",
		"map:": "as in map:", "map:none.txt": "none.txt", "trace": "as in trace:", "trace:none.csv#2": "none.csv",
	} {
		if _, err := Parse(text, Files{}); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "bounds:") {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func fromText(text string, read func(*textin.Reader) (*Process, error)) (*Process, error) {
	r, err := textin.NewReader(strings.NewReader(text), "file", textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	return read(r)
}

var goodMAPs = map[string]string{
	"plain":        "-1.5 0.5\n0.25 -5.25\n\n1 0\n0 5\n",
	"labels":       "# bursts\nRates [1/s] of 2024\nD0 =\n  -1.5\t0.5\n  0.25\t-5.25\nD1:\n  1\t0\n  0\t5\n",
	"remarks":      "-1.5 0.5 # calm\n0.25 -5.25 # burst\n1 0\n0 5\n",
	"spreadsheet":  "\ufeffD0;;\r\n-1,5;0,5;\r\n0,25;-5,25;\r\n;;\r\nD1;;\r\n1;0;\r\n0;5;\r\n",
	"side by side": "D0,,,D1,\n-1.5,0.5,,1,0\n0.25,-5.25,,0,5\n",
	"row labels":   "D0,-1.5,0.5\nD0,0.25,-5.25\nD1,1,0\nD1,0,5\n",
	"MATLAB":       "D0 = [-1.5 0.5; ...\n 0.25 -5.25]; % no arrival\nD1 = [1, 0; 0, 5];\n",
	"NumPy":        "D0 = np.array([[-1.5, .5], [.25, -5.25]])\nD1 = np.array([[1., 0], [0, 5.]])\n",
	"nested JSON":  `{"map":{"phases":2,"d0":[[-1.5,0.5],[0.25,-5.25]],"d1":[[1,0],[0,5]]}}`,
	"MATLAB scale": "D0 =\n\n   1.0e+03 *\n\n   -0.0015    0.0005\n    0.00025   -0.00525\n\nD1 =\n\n     1     0\n     0     5\n",
	"MATLAB disp":  "   1.0e+02 *\n\n   -0.015    0.005\n    0.0025   -0.0525\n\n     1     0\n     0     5\n",
	"MATLAB wide":  "ans =\n\n  1.0e+01 *\n\n  Columns 1 through 2\n\n  -0.15 0.05\n  0.025 -0.525\n\n  Columns 3 and 4\n\n  0.1 0\n  0 0.5\n",
	"R":            "$D0\n      [,1]  [,2]\n[1,] -1.50  0.50\n[2,]  0.25 -5.25\n\n$D1\n     [,1] [,2]\n[1,]    1    0\n[2,]    0    5\n",
	"R wide":       "[[1]]\n [,1]\n[1,] -1.5\n[2,] 0.25\n [,2]\n[1,] 0.5\n[2,] -5.25\n2 x 2 sparse Matrix of class \"dgCMatrix\"\n[1,] 1 .\n[2,] . 5\n",
	"Mathematica":  "Out[3]= {{-3/2, 5.`*^-1}, {1/4,\n -5.25}}\nOut[4]= {{1., 0}, {0, 5}}\n",
	"MatrixForm":   "Out[3]//MatrixForm=\n-1.5\t0.5\n0.25\t-5.25\nOut[4]//MatrixForm=\n1\t0\n0\t5\n",
	"JSON":         "{\n\"d1\": [\n[\n1,\n0\n],\n[0,5]],\"d0\":[[-1.5,0.5],[0.25,-5.25]]}",
}

func TestMAPFiles(t *testing.T) {
	want, _ := bounds.ModulatedArrivals(1, 5, 0.5, 0.25)
	for name, text := range goodMAPs {
		if p, err := fromText(text, readMAP); err != nil || !reflect.DeepEqual(p.Arrivals, want) || p.Notes != nil {
			t.Errorf("%s: got %+v, %v", name, p, err)
		}
	}
	if p, err := fromText("-1.5001 0.5\n0.25 -5.25\n1 0\n0 5\n", readMAP); err != nil || !reflect.DeepEqual(p.Arrivals, want) || len(p.Notes) != 1 {
		t.Errorf("rounded diagonal: got %+v, %v", p, err)
	}
	dir := t.TempDir()
	os.WriteFile(filepath.Join(dir, "D0.mtx"), []byte("%%MatrixMarket matrix array real general\n2 2\n-1.5\n0.25\n0.5\n-5.25\n"), 0o666)
	os.WriteFile(filepath.Join(dir, "D1.mtx"), []byte("%%MatrixMarket matrix coordinate integer symmetric\n2 2 2\n1 1 1\n2 2 5\n"), 0o666)
	if p, err := Parse("map:"+dir, Files{}); err != nil || !reflect.DeepEqual(p.Arrivals, want) {
		t.Errorf("directory: got %+v, %v", p, err)
	}
}

var badMAPs = map[string]string{
	"":                             "no row of numbers",
	"-2 1\n1 -2\n1 0\n":            "3 rows of 2 numbers",
	"-2 1\n1 -2\n1\n0 1\n":         "line 3: the row has 1 numbers",
	"-2 1\n1 -2\nl 0\n0 1\n":       `line 3: "l" is not a number`,
	"-2 1\n1 -2\n1 0\n0 2\n":       "sum of row 2 of D0 + D1 is 1",
	"-2 3\n1 -2\n-1 0\n0 1\n":      "row 1, column 1 of D1 is -1",
	"NaN 1\n1 -2\n1 0\n0 1\n":      `line 1 was taken for a title, since "NaN"`,
	"-1 0\n0 -2\n1 0\n0 2\n":       "reducible",
	"[-2 1; 1 -2] [1 0; 0 1":       "ends inside a bracket",
	"[-2 1; 1 -2]]":                "was not opened",
	"[-2 1; 1 -2]":                 "hold 4 numbers",
	"[-1/0] [1/3]":                 `"-1/0" is not a number`,
	"{{-a, a}}":                    `"-a" is not a number`,
	"[1,] -1 1\n[2,] 1\n":          "differ in length",
	"%%MatrixMarket matrix array":  "D0.mtx and D1.mtx",
	strings.Repeat("0 ", 20001):    "at most 100 phases",
	strings.Repeat("[0]\n", 20001): "at most 100 phases",
}

func TestBadMAPFilesAreNamed(t *testing.T) {
	for text, want := range badMAPs {
		if _, err := fromText(text, readMAP); !errors.As(err, new(*textin.Error)) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzMAP(f *testing.F) {
	for _, text := range goodMAPs {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		p, err := fromText(text, readMAP)
		if err != nil {
			if !errors.As(err, new(*textin.Error)) {
				t.Fatalf("untyped error %v", err)
			}
			return
		}
		if sigma, err := p.Arrivals.Sigma(0.5); err != nil || !(sigma > 0 && sigma <= 1 && p.Arrivals.SCV() > 0) {
			t.Fatalf("σ %v, SCV %v, error %v", sigma, p.Arrivals.SCV(), err)
		}
	})
}
