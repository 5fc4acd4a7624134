package qbd

import "slices"

// digraph lists the successors of each node.
type digraph [][]int32

// connections returns a graph with the components of the one that build makes, from at
// most the given number of edges in each row of each block. A sample that is strongly
// connected will do, and saves the time of a pass over full blocks. build reports
// whether it left any edge out.
func connections(nodes int, build func(g digraph, most int) (sampled bool)) digraph {
	const sample, blocks = 4, 4
	g, room := make(digraph, nodes), make([]int32, nodes*sample*blocks)
	for i := range g {
		g[i] = room[i*sample*blocks:][: 0 : sample*blocks]
	}
	if !build(g, sample) {
		return g
	}
	if components, _ := g.components(); len(components) > 1 {
		g = make(digraph, nodes)
		build(g, nodes)
	}
	return g
}

// spaced returns the k-th of most places among n, evenly spaced from the one after row.
func spaced(row, k, most, n int) int {
	if n <= most {
		return k
	}
	return (row + 1 + k*(n/most)) % n
}

// graphOf has the components of the sum of the parts.
func graphOf(nodes int, parts ...placed) digraph {
	return connections(nodes, func(g digraph, most int) (sampled bool) {
		for _, p := range parts {
			for i := range p.RawMatrix().I {
				cols, _ := entries(p.CSR, i)
				sampled = sampled || len(cols) > most
				for k := range min(most, len(cols)) {
					g[p.row+i] = append(g[p.row+i], int32(p.col+cols[spaced(i, k, most, len(cols))]))
				}
			}
		}
		return sampled
	})
}

// patternOf has the components of the positive entries of the square matrix a.
func patternOf(a matrix) digraph {
	return connections(a.Rows, func(g digraph, most int) bool {
		for i := range g {
			for k := range min(most, a.Cols) {
				if j := spaced(i, k, most, a.Cols); a.At(i, j) > 0 {
					g[i] = append(g[i], int32(j))
				}
			}
		}
		return a.Cols > most
	})
}

// components returns the strongly connected components, each in rising order,
// and the component of each node. It is Tarjan's algorithm with its own stack:
// gonum's recurses, and keeps maps that are too slow for a million phases.
func (g digraph) components() (components [][]int, of []int) {
	const open = -1
	of = slices.Repeat([]int{open}, len(g))
	order, low, next := make([]int, len(g)), make([]int, len(g)), make([]int, len(g))
	var path, pending []int
	seen := 0
	visit := func(v int) {
		seen++
		order[v], low[v] = seen, seen
		path, pending = append(path, v), append(pending, v)
	}
	for root := range g {
		if order[root] == 0 {
			visit(root)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			if next[v] < len(g[v]) {
				w := int(g[v][next[v]])
				if order[w] == 0 {
					visit(w) // the edge is taken again once w is done
					continue
				}
				if of[w] == open {
					low[v] = min(low[v], low[w])
				}
				next[v]++
				continue
			}
			path = path[:len(path)-1]
			if low[v] == order[v] {
				first := len(pending) - 1
				for pending[first] != v {
					first--
				}
				members := slices.Clone(pending[first:])
				slices.Sort(members)
				for _, w := range members {
					of[w] = len(components)
				}
				components, pending = append(components, members), pending[:first]
			}
		}
	}
	return components, of
}

// closedClasses returns the components that no edge leaves, by first member.
func (g digraph) closedClasses() [][]int {
	components, of := g.components()
	if len(components) == 1 {
		return components
	}
	closed := slices.DeleteFunc(components, func(members []int) bool {
		return slices.ContainsFunc(members, func(v int) bool {
			return slices.ContainsFunc(g[v], func(w int32) bool { return of[w] != of[v] })
		})
	})
	slices.SortFunc(closed, func(a, b []int) int { return a[0] - b[0] })
	return closed
}

// phaseGraph has the components of A0 + A1 + A2.
func phaseGraph(jumps Chain) digraph {
	_, m := jumps.sizes()
	return graphOf(m, placed{CSR: jumps.A0}, placed{CSR: jumps.A1}, placed{CSR: jumps.A2})
}

// phaseClasses returns the sets of phases in which the chain may stay for good
// while it is far from the boundary.
func phaseClasses(jumps Chain) [][]int { return phaseGraph(jumps).closedClasses() }

// mergedGraph is that of the chain with all levels above 0 merged into one. The
// phases are numbered after the states of level 0.
func mergedGraph(jumps Chain) digraph {
	m0, m := jumps.sizes()
	return graphOf(m0+m, placed{jumps.R00, 0, 0}, placed{jumps.R01, 0, m0}, placed{jumps.R10, m0, 0},
		placed{jumps.A0, m0, m0}, placed{jumps.A1, m0, m0}, placed{jumps.A2, m0, m0})
}

func mergedClasses(jumps Chain) [][]int { return mergedGraph(jumps).closedClasses() }

// occurrence is false for states of level 0, and phases, that are surely transient.
type occurrence struct{ boundary, phases []bool }

// occurringStates needs a chain that has passed checkClasses.
func occurringStates(jumps Chain) occurrence {
	m0, m := jumps.sizes()
	occurs := make([]bool, m0+m)
	for _, v := range mergedClasses(jumps)[0] {
		occurs[v] = true
	}
	return occurrence{occurs[:m0], occurs[m0:]}
}

// checkClasses finds the reducibility that shows in mergedClasses. Classes that
// differ only in how phase and level go together, such as by parity, are left to
// the methods.
func checkClasses(jumps Chain) error {
	m0, _ := jumps.sizes()
	state := func(v int) State {
		if v < m0 {
			return State{0, v}
		}
		return State{1, v - m0}
	}
	if closed := mergedClasses(jumps); len(closed) > 1 {
		return &ReducibleError{state(closed[0][0]), state(closed[1][0])}
	}
	if stuck := stuckClasses(jumps); len(stuck) > 0 {
		return &ReducibleError{State{1, stuck[0][0]}, State{2, stuck[0][0]}}
	}
	return nil
}

// stuckClasses returns the closed classes of phases that never change the level.
// Each is a closed class on every level.
func stuckClasses(jumps Chain) [][]int {
	return slices.DeleteFunc(phaseClasses(jumps), func(class []int) bool {
		return slices.ContainsFunc(class, func(i int) bool { return jumps.A0.RowNNZ(i)+jumps.A2.RowNNZ(i) > 0 })
	})
}
