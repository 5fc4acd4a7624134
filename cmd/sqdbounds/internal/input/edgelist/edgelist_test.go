package edgelist

import (
	"reflect"
	"strings"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func read(text string, n int) (*sim.Graph, []string, error) {
	r, err := textin.NewReader(strings.NewReader(text), "edges.txt", textin.Options{Lossy: true})
	if err != nil {
		return nil, nil, err
	}
	return Read(r, n)
}

var forms = map[string]string{
	"clean":              "0 1\n1 2\n1 3\n",
	"counted from 1":     "1 2\n2 3\n2 4",
	"any numbers":        "10\t200\n200\t201\n200\t999\n",
	"both directions":    "0 1\n1 0\n2 1\n3 1\n1 1\n",
	"comments":           "# rack\n% of four\n0 1 # uplink\n\n1 2\n1 3\n",
	"NetworkX":           "0 1 {}\n1 2 {'weight': 3, 'up': True}\n1 3 {}\n",
	"Excel":              "\ufeffsep=;\r\nRack A;;\r\nfirst;second;\r\n0;1;\r\n;;\r\n\"1\";\"2\";\r\n1,0;3,0;\r\n",
	"Gephi":              "Source,Target,Type,Id,Weight\n0,1,Undirected,7,1\n1,2,Undirected,8,1\n1,3,Undirected,9,2.5\n",
	"pandas":             ",source,target\n0,0,1\n1,1,2\n2,1,3\n",
	"UTF-16":             "\xff\xfe0\x00,\x001\x00\n\x001\x00,\x002\x00\n\x001\x00,\x003\x00",
	"a legacy code page": "# caf\xe9\n0,1\n1,2\n1,3\n",
}

func TestEveryFormReadsAlike(t *testing.T) {
	want, _ := sim.NewGraph(4, [][2]int{{0, 1}, {1, 2}, {1, 3}})
	for name, text := range forms {
		if got, warnings, err := read(text, 4); err != nil || warnings != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v, %v", name, got, warnings, err)
		}
	}
}

func TestWarnings(t *testing.T) {
	graph, warnings, err := read("0 1 0.5\n1 2 2\n", 5)
	if all := strings.Join(warnings, " "); err != nil || graph.Vertices() != 5 || !strings.Contains(all, "third column") || !strings.Contains(all, "3 of the 5") {
		t.Errorf("%+v, %v, %v", graph, warnings, err)
	}
}

func TestFaults(t *testing.T) {
	for text, want := range map[string]string{
		"":                      "edges.txt",
		"a b\nb c\n":            "edges.txt",
		"0 x\n1 2\n":            "line 1",
		"from,to\n,1\n1,2\n":    "line 2",
		"0,1\n#REF!,2\n":        "line 2",
		"0,1\n2,#N/A\n":         "line 2",
		"x 0\n1 2\n":            "line 1",
		"0 1\n2\n":              "line 2",
		"0 1\n1 2.5\n":          "line 2",
		"0 1 2 3\n":             "4 fields",
		"0 1\n2 3\n":            "-N is 3",
		"from,to\n0,1\n,2\n":    "line 3",
		"0 1 0\n1 0 1\n0 1 0\n": "adjacency matrix",
	} {
		if _, _, err := read(text, 3); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range forms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if graph, _, err := read(text, 4); err == nil && (graph.Vertices() != 4 || graph.Edges() > 6) {
			t.Errorf("%+v", graph)
		}
	})
}
