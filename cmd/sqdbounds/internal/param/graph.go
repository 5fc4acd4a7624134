package param

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/edgelist"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const graphNames = "ring, torus, torus:ROWSxCOLUMNS, erdos-renyi:P or file:FILE"

// parseGraph checks the kind of graph. The rest depends on N.
func parseGraph(text string) (string, error) {
	kind, argument, _ := strings.Cut(strings.ToLower(strings.TrimSpace(text)), ":")
	if kind == "torus" || kind == "ring" && argument == "" || slices.Contains([]string{"erdos-renyi", "er", "file"}, kind) && argument != "" {
		return strings.TrimSpace(text), nil
	}
	return "", errors.New("must be " + graphNames)
}

func buildGraph(s Spec, m *Simulation) (sim.Policy, error) {
	if err := s.require("graph", "ring"); err != nil {
		return nil, err
	}
	graph, err := m.graph(s.graph)
	if err != nil {
		return nil, s.Bad("graph", plain{err})
	}
	m.describe(fmt.Sprintf("%s with %s edges", s.graph, output.Count(int64(graph.Edges()))))
	return sim.Neighbors{Graph: graph}, nil
}

func (m *Simulation) graph(text string) (*sim.Graph, error) {
	n := m.System.Servers
	switch kind, argument, _ := strings.Cut(text, ":"); strings.ToLower(kind) {
	case "ring":
		return sim.Ring(n)
	case "torus":
		rows, err := torusRows(argument, n)
		if err != nil {
			return nil, err
		}
		return sim.Torus(rows, n/rows)
	case "file":
		return m.readGraph(argument)
	default:
		p, err := value.Share(argument)
		if err != nil {
			return nil, err
		}
		return sim.ErdosRenyi(n, p, m.Settings.Seed)
	}
}

// torusRows reads "ROWSxCOLUMNS". Empty text asks for a square.
func torusRows(text string, n int) (int, error) {
	if text == "" {
		side := int(math.Sqrt(float64(n)))
		if side*side != n {
			return 0, fmt.Errorf("-N %d is not a square, so give the sides, as torus:ROWSxCOLUMNS", n)
		}
		return side, nil
	}
	sides, err := listOf("x", whole(1, n))(strings.ToLower(text))
	if err != nil || len(sides) != 2 || n%sides[0] != 0 || n/sides[0] != sides[1] {
		return 0, fmt.Errorf("must be torus:ROWSxCOLUMNS, with sides whose product is -N %d", n)
	}
	return sides[0], nil
}

func (m *Simulation) readGraph(path string) (*sim.Graph, error) {
	in, name, err := m.spec.Files.Open(path)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	file, err := textin.NewReader(in, name, textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	graph, warnings, err := edgelist.Read(file, m.System.Servers)
	m.Warnings = append(m.Warnings, warnings...)
	return graph, err
}
