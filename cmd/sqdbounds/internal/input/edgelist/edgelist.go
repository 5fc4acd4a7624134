// Package edgelist reads a graph from a file with one edge on each line.
package edgelist

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// Read returns the graph on n vertices that r lists, and sentences about what it
// had to leave out. Vertices are whole numbers, and are renumbered from 0 in their
// order, so it does not matter where the file starts to count.
func Read(r *textin.Reader, n int) (*sim.Graph, []string, error) {
	table, err := textin.NewTable(r, textin.Layout{Comments: "#%", Spaces: true, SeveralColumns: true, IsData: isData})
	if err != nil {
		return nil, nil, err
	}
	l := list{table: table, limit: n, seen: map[int]int{}}
	l.columns, l.named = namedColumns(table.Header)
	for {
		fields, err := table.Next()
		if err == io.EOF {
			break
		}
		if err == nil {
			err = l.add(fields)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if len(l.edges) == 0 {
		return nil, nil, &textin.Error{File: r.Name(), Err: errors.New("holds no edges; each line needs the numbers of two servers, such as 0 1")}
	}
	if l.weighted && n == 3 && len(l.edges) == 3 && len(l.seen) <= 2 {
		// A wider matrix has already been refused for its number of fields.
		return nil, nil, &textin.Error{File: r.Name(), Err: errors.New("looks like an adjacency matrix; give one edge on each line")}
	}
	l.renumber()
	graph, err := sim.NewGraph(n, l.edges)
	return graph, l.warnings(r.Name()), err
}

// isData takes a row as an edge even if one of its ends is wrong, so that a faulty
// first edge is reported and not skipped as a header.
func isData(fields []string) bool {
	numbers := slices.DeleteFunc(slices.Clone(fields), func(f string) bool { return !textin.IsNumber(f) })
	return textin.IsNumber(fields[0]) || len(numbers) >= 2 || len(numbers) == 1 && len(fields) == 2
}

// namedColumns finds the two ends of an edge in a header. They are otherwise the
// first two columns.
func namedColumns(header []string) (columns [2]int, ok bool) {
	for _, names := range [][2]string{{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"u", "v"}} {
		for end, name := range names {
			columns[end] = slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(h, name) })
		}
		if min(columns[0], columns[1]) >= 0 {
			return columns, true
		}
	}
	return [2]int{0, 1}, false
}

type list struct {
	table    *textin.Table
	limit    int
	columns  [2]int
	named    bool
	seen     map[int]int
	edges    [][2]int
	weighted bool
}

// startsRemark finds a comment, or the attributes in braces that NetworkX writes.
func startsRemark(field string) bool {
	return strings.HasPrefix(field, "{") || strings.HasPrefix(field, "#") && !textin.StartsWithSheetError(field)
}

func (l *list) add(fields []string) error {
	if i := slices.IndexFunc(fields, startsRemark); i >= 0 && !l.named {
		fields = fields[:i]
	}
	switch {
	case len(fields) <= max(l.columns[0], l.columns[1]):
		return l.table.Errorf("an edge needs two servers")
	case len(fields) > 3 && !l.named:
		return l.table.Errorf("has %d fields, but an edge is two servers; in a wider table, name their columns source and target", len(fields))
	case len(l.edges) == sim.MaxEdges:
		return l.table.Errorf("the limit is %d edges", sim.MaxEdges)
	}
	l.weighted = l.weighted || len(fields) == 3 && !l.named
	var edge [2]int
	for end, column := range l.columns {
		v, err := l.table.Int(fields[column])
		if err != nil {
			return err
		}
		if l.seen[v], edge[end] = 0, v; len(l.seen) > l.limit {
			return l.table.Errorf("server %d makes %d different servers, but -N is %d", v, len(l.seen), l.limit)
		}
	}
	l.edges = append(l.edges, edge)
	return nil
}

func (l *list) renumber() {
	for i, v := range slices.Sorted(maps.Keys(l.seen)) {
		l.seen[v] = i
	}
	for i, e := range l.edges {
		l.edges[i] = [2]int{l.seen[e[0]], l.seen[e[1]]}
	}
}

func (l *list) warnings(file string) []string {
	var warnings []string
	if l.weighted {
		warnings = append(warnings, fmt.Sprintf("The third column of %s is ignored. If the servers are not in the first two, name their columns source and target.", file))
	}
	if len(l.seen) < l.limit {
		warnings = append(warnings, fmt.Sprintf("%s names only %d of the %d servers; the rest have no neighbours.", file, len(l.seen), l.limit))
	}
	return warnings
}
