package simulatecmd

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/edgelist"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const graphNames = "ring, torus, torus:ROWSxCOLUMNS, erdos-renyi:P or file:FILE"

func buildGraph(o *options, s *setup) (sim.Policy, error) {
	if err := o.require("graph", "ring"); err != nil {
		return nil, err
	}
	graph, err := o.graph(s)
	if err != nil {
		return nil, err
	}
	s.describe(fmt.Sprintf("%s with %s edges", o.text("graph"), output.Count(int64(graph.Edges()))))
	return sim.Neighbors{Graph: graph}, nil
}

func (o *options) graph(s *setup) (graph *sim.Graph, err error) {
	n := s.system.Servers
	kind, argument, _ := strings.Cut(o.text("graph"), ":")
	switch kind = strings.ToLower(kind); {
	case kind == "ring" && argument == "":
		graph, err = sim.Ring(n)
	case kind == "torus":
		var rows int
		if rows, err = torusRows(argument, n); err != nil {
			return nil, o.bad("graph", err)
		}
		graph, err = sim.Torus(rows, n/rows)
	case (kind == "erdos-renyi" || kind == "er") && argument != "":
		var p float64
		if p, err = value.Share(argument); err != nil {
			return nil, o.bad("graph", err)
		}
		graph, err = sim.ErdosRenyi(n, p, uint64(o.seed))
	case kind == "file" && argument != "":
		return readGraph(argument, s)
	default:
		return nil, o.bad("graph", errors.New("must be "+graphNames))
	}
	return graph, o.explain(err)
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
	sides, err := parseList(strings.ToLower(text), "x", func(side string) (int, error) { return value.Int(side, 1, n) })
	if err != nil || len(sides) != 2 || n%sides[0] != 0 || n/sides[0] != sides[1] {
		return 0, fmt.Errorf("must be torus:ROWSxCOLUMNS, with sides whose product is -N %d", n)
	}
	return sides[0], nil
}

func readGraph(path string, s *setup) (*sim.Graph, error) {
	file, err := textin.Open(path, textin.Options{Lossy: true})
	if err != nil {
		return nil, cli.BadInput(err)
	}
	defer file.Close()
	graph, warnings, err := edgelist.Read(file, s.system.Servers)
	s.warnings = append(s.warnings, warnings...)
	return graph, cli.BadInput(err)
}
