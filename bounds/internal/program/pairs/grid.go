package pairs

import (
	"math"
	"slices"
)

// order is the number of nodes in one piece of an interpolant.
const order = 6

// nodes picks count integers from 0 to n, or all of them. They crowd round the
// guess, and at both ends, where the counts' noise is smallest.
func (p *problem) nodes(g guess, count int) []int {
	n := p.N
	// F falls off within about this distance of N.
	fall := 1 / max(1-p.Routing[n-1].Mid, 1/float64(n))
	count = min(count, n+1)
	density := make([]float64, n)
	for x := range density {
		at := float64(x) + 0.5
		above := float64(n) - at
		density[x] = 1/math.Hypot(at-g.mean, 2*g.spread) + 0.7/math.Sqrt(at*above) + 0.3/(min(at, above)+1) + 1.5/(above+fall-1)
	}
	// Scale the density to count−1 in all, with at most one node for each integer.
	mass := func(scale float64) (sum float64) {
		for _, d := range density {
			sum += min(1, scale*d)
		}
		return sum
	}
	lo, hi := 0.0, 1/slices.Min(density)
	for range 30 {
		if mid := (lo + hi) / 2; mass(mid) < float64(count-1) {
			lo = mid
		} else {
			hi = mid
		}
	}
	nodes, sum := []int{0}, 0.0
	for x, d := range density[:n-1] {
		step := min(1, hi*d)
		sum += step
		if sum+step/2 >= float64(len(nodes)) && len(nodes) < count-1 {
			nodes = append(nodes, x+1)
		}
	}
	return append(nodes, n)
}

// A curve is a function on the integers up to its last node, by piecewise
// Lagrange interpolation of the unknowns at, at+1, …. With no nodes it is zero.
type curve struct {
	nodes    []int
	at       int
	pinned   bool // at zero where x = 0
	stencils []stencil
}

// A stencil gives a curve's value at one point from those at the nodes first, first+1, ….
type stencil struct {
	first   int
	weights []float64
}

func (c *curve) tabulate() {
	if c.nodes == nil {
		return
	}
	c.stencils = make([]stencil, c.nodes[len(c.nodes)-1]+1)
	width := min(order, len(c.nodes))
	for x := range c.stencils {
		above, isNode := slices.BinarySearch(c.nodes, x)
		if isNode {
			c.stencils[x] = stencil{above, []float64{1}}
			continue
		}
		first := min(max(above-width/2, 0), len(c.nodes)-width)
		piece := c.nodes[first : first+width]
		weights := make([]float64, width)
		for i, a := range piece {
			weights[i] = 1
			for _, b := range piece {
				if b != a {
					weights[i] *= float64(x-b) / float64(a-b)
				}
			}
		}
		c.stencils[x] = stencil{first, weights}
	}
	for x, s := range c.stencils {
		if c.pinned && s.first == 0 {
			c.stencils[x] = stencil{1, s.weights[1:]}
		}
	}
}

// values returns the curve's table at the unknowns y, padded with zeros to size.
func (c *curve) values(y []float64, size int) []float64 {
	table := make([]float64, size)
	for x, s := range c.stencils {
		for i, w := range s.weights {
			table[x] += w * y[c.at+s.first+i]
		}
	}
	return table
}
