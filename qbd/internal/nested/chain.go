package nested

import (
	"slices"

	"github.com/james-bowman/sparse"
)

// A Chain is a QBD laid out for elimination. Its vertices are the states of level 0,
// and then the phases. It is not safe for concurrent use.
type Chain struct {
	boundary int
	// arcs holds each move twice, at its start and at its end.
	arcs [][]arc
	// climbs marks the phases that reach no step down without a step up.
	climbs []bool
	tree   tree
}

// An arc is a move as one of its two vertices sees it.
type arc struct {
	other int32
	// shift is the change of level in the direction of the move.
	shift   int8
	leaving bool
	rate    float64
}

// New returns the chain with the blocks R00, R01, R10, A0, A1 and A2, with all rates
// divided by unit. The local blocks have no diagonal. R00 alone is a finite chain.
func New(unit float64, blocks ...*sparse.CSR) *Chain {
	m0, _ := blocks[0].Dims()
	n := m0
	if len(blocks) > 1 {
		n += blocks[1].RawMatrix().J
	}
	c := &Chain{boundary: m0, arcs: make([][]arc, n)}
	for k, b := range blocks {
		row, col, shift := [6]int{0, 0, m0, m0, m0, m0}[k], [6]int{0, m0, 0, m0, m0, m0}[k], [6]int8{0, 1, -1, 1, 0, -1}[k]
		b.DoNonZero(func(i, j int, rate float64) {
			i, j = row+i, col+j
			c.arcs[i] = append(c.arcs[i], arc{int32(j), shift, true, rate / unit})
			c.arcs[j] = append(c.arcs[j], arc{int32(i), shift, false, rate / unit})
		})
	}
	c.tree.init(c)
	c.findClimbers()
	return c
}

func (c *Chain) findClimbers() {
	c.climbs = make([]bool, len(c.arcs))
	var falling []int32
	for v := c.boundary; v < len(c.arcs); v++ {
		if c.climbs[v] = !slices.ContainsFunc(c.arcs[v], func(a arc) bool { return a.leaving && a.shift < 0 }); !c.climbs[v] {
			falling = append(falling, int32(v))
		}
	}
	for k := 0; k < len(falling); k++ {
		for _, a := range c.arcs[falling[k]] {
			if !a.leaving && a.shift == 0 && c.climbs[a.other] {
				c.climbs[a.other], falling = false, append(falling, a.other)
			}
		}
	}
}

// AddsPaths reports whether the chain that is cut off has paths that the whole does not.
func (c *Chain) AddsPaths() bool { return slices.Contains(c.climbs, true) }

type state struct{ vertex, level int32 }

func (c *Chain) isPhase(vertex int32) bool { return int(vertex) >= c.boundary }

// neighbours calls f for each move out of s and into it. A step up from the top is left
// out. If the chain would then be stuck there, the step changes the phase alone.
func (c *Chain) neighbours(s state, top int32, f func(t state, a arc)) {
	for _, a := range c.arcs[s.vertex] {
		t := state{a.other, s.level - int32(a.shift)}
		if a.leaving {
			t.level = s.level + int32(a.shift)
		}
		if t.level <= top && c.isPhase(t.vertex) == (t.level > 0) {
			f(t, a)
		}
		if s.level != top || a.shift <= 0 || !c.isPhase(t.vertex) || t.vertex == s.vertex {
			continue
		}
		if a.leaving && c.climbs[s.vertex] || !a.leaving && c.climbs[t.vertex] {
			f(state{t.vertex, top}, a)
		}
	}
}
