package qbd

import (
	"slices"

	"github.com/james-bowman/sparse"
)

// A subset holds some states of level 0 and some phases, each in rising order.
type subset struct{ boundary, phases []int }

// subsetOf takes nodes of mergedGraph, in rising order.
func subsetOf(nodes []int, m0 int) subset {
	split, _ := slices.BinarySearch(nodes, m0)
	s := subset{slices.Clone(nodes[:split]), append([]int{}, nodes[split:]...)}
	for i := range s.phases {
		s.phases[i] -= m0
	}
	return s
}

func (s subset) size() int { return len(s.boundary) + len(s.phases) }

// within returns s, which counts within outer, in outer's own numbers.
func (s subset) within(outer subset) subset {
	return subset{pick(outer.boundary, s.boundary), pick(outer.phases, s.phases)}
}

func pick(from, index []int) []int {
	out := make([]int, len(index))
	for k, i := range index {
		out[k] = from[i]
	}
	return out
}

// spread returns n numbers, with p at the given places and 0 elsewhere.
func spread(p []float64, places []int, n int) []float64 {
	out := make([]float64, n)
	for k, i := range places {
		out[i] = p[k]
	}
	return out
}

// restrict returns the chain on s, without the moves that leave s. If s has no phase,
// the chain gets one that is never entered.
func restrict(jumps Chain, s subset) Chain {
	b, p := s.boundary, s.phases
	if len(p) == 0 {
		down := func(cols int) *sparse.CSR { return assemble(1, cols, placed{CSR: Block([][]float64{{1}})}) }
		return Chain{subblock(jumps.R00, b, b), assemble(len(b), 1), down(len(b)), assemble(1, 1), assemble(1, 1), down(1)}
	}
	return Chain{subblock(jumps.R00, b, b), subblock(jumps.R01, b, p), subblock(jumps.R10, p, b),
		subblock(jumps.A0, p, p), subblock(jumps.A1, p, p), subblock(jumps.A2, p, p)}
}

func subblock(b *sparse.CSR, rows, cols []int) *sparse.CSR {
	if i, j := b.Dims(); i == len(rows) && j == len(cols) {
		return b
	}
	start := make([]int, 1, len(rows)+1)
	var index []int
	var data []float64
	for _, i := range rows {
		b.DoRowNonZero(i, func(_, j int, v float64) {
			if k, kept := slices.BinarySearch(cols, j); kept {
				index, data = append(index, k), append(data, v)
			}
		})
		start = append(start, len(index))
	}
	return sparse.NewCSR(len(rows), len(cols), start, index, data)
}

// embed makes the solution on s one of the whole chain.
func (r *Result) embed(s subset, jumps Chain) {
	m0, m := jumps.sizes()
	r.Boundary = spread(r.Boundary, s.boundary, m0)
	r.PhaseSum, r.PhaseLevelSum = spread(r.PhaseSum, s.phases, m), spread(r.PhaseLevelSum, s.phases, m)
	if r.kept != nil && len(s.phases) > 0 {
		s.phases = pick(s.phases, r.kept)
	}
	r.kept, r.G, r.R, r.U = s.phases, nil, nil, nil
}

// enteredStates returns the closed class of mergedGraph that level 0 leads to, if there
// is just one and it has states of level 0.
func enteredStates(jumps Chain) (s subset, ok bool) {
	m0, _ := jumps.sizes()
	g := mergedGraph(jumps)
	reached := g.reach(upTo(m0), len(g))
	closed := slices.DeleteFunc(g.closedClasses(), func(class []int) bool {
		_, found := slices.BinarySearch(reached, class[0])
		return !found
	})
	return subsetOf(closed[0], m0), len(closed) == 1 && closed[0][0] < m0
}

// reach returns the given nodes and the nearest that they lead to, in rising order. It
// stops once there are most.
func (g digraph) reach(from []int, most int) []int {
	seen, found := make([]bool, len(g)), slices.Clone(from)
	for _, v := range from {
		seen[v] = true
	}
	for k := 0; k < len(found) && len(found) < most; k++ {
		for _, w := range g[found[k]] {
			if !seen[w] {
				seen[w], found = true, append(found, int(w))
			}
		}
	}
	slices.Sort(found)
	return found
}
