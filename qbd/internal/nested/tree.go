package nested

import (
	"math"
	"slices"
)

// A tree cuts the vertices into ever smaller parts, as far as it is asked to.
type tree struct {
	chain *Chain
	root  *part
	// order lists the vertices so that each part is a range, and place is its inverse.
	order, place []int32
	// depth is the distance from the start of the latest search, or unseen.
	depth []int32
}

const unseen = -1

// A part is the vertices order[from:to]. Once it is cut, order[cut:to] separates its halves.
type part struct {
	from, cut, to int32
	phases        int
	halves        []*part
}

func (t *tree) init(c *Chain) {
	n := len(c.arcs)
	t.chain, t.order, t.depth = c, make([]int32, n), make([]int32, n)
	for v := range t.order {
		t.order[v] = int32(v)
	}
	t.place = slices.Clone(t.order)
	t.root = t.newPart(0, int32(n))
}

func (t *tree) newPart(from, to int32) *part {
	return &part{from: from, cut: unseen, to: to, phases: t.phasesIn(t.order[from:to])}
}

func (t *tree) phasesIn(vertices []int32) (count int) {
	for _, v := range vertices {
		if t.chain.isPhase(v) {
			count++
		}
	}
	return count
}

func (t *tree) holds(p *part, vertex int32) bool {
	return vertex >= 0 && p.from <= t.place[vertex] && t.place[vertex] < p.to
}

// split cuts p, unless that has been done, and returns the separator.
func (t *tree) split(p *part) []int32 {
	if p.cut == unseen {
		first, second, separator := t.separate(p)
		copy(t.order[p.from:], slices.Concat(first, second, separator))
		for i := p.from; i < p.to; i++ {
			t.place[t.order[i]] = i
		}
		p.cut = p.from
		for _, half := range [][]int32{first, second} {
			if size := int32(len(half)); size > 0 {
				p.halves = append(p.halves, t.newPart(p.cut, p.cut+size))
				p.cut += size
			}
		}
	}
	return t.order[p.cut:p.to]
}

// separate takes a layer of a breadth-first search from a far vertex as the separator
// (George and Liu, "An Automatic Nested Dissection Algorithm for Irregular Finite
// Element Problems").
func (t *tree) separate(p *part) (first, second, separator []int32) {
	members := t.order[p.from:p.to]
	n := len(members)
	// A hub would put all others in one layer.
	for _, v := range members {
		if t.isHub(v, p) {
			separator = append(separator, v)
		} else {
			first = append(first, v)
		}
	}
	if len(separator) > 0 {
		return first, nil, separator
	}

	t.forget(members)
	found := t.search(p, members[0], first[:0])
	if len(found) < n {
		// Share out the components, which need no separator.
		cut := len(found)
		for _, v := range members {
			if t.depth[v] == unseen {
				if abs(2*len(found)-n) < abs(2*cut-n) {
					cut = len(found)
				}
				found = t.search(p, v, found)
			}
		}
		return found[:cut], found[cut:], nil
	}
	t.forget(members)
	found = t.search(p, found[n-1], found[:0])

	// The best layer is the smallest for the product of the sizes on its two sides.
	from, to, best := 0, n, math.Inf(1)
	for i, j := 0, 0; i < n; i = j {
		for j < n && t.depth[found[j]] == t.depth[found[i]] {
			j++
		}
		if score := float64(j-i) / (float64(i) * float64(n-j)); score < best {
			from, to, best = i, j, score
		}
	}
	if from == 0 {
		return nil, nil, found
	}
	first = slices.Clone(found[:from])
	for _, v := range found[from:to] {
		if slices.ContainsFunc(t.chain.arcs[v], func(a arc) bool { return t.holds(p, a.other) && t.depth[a.other] > t.depth[v] }) {
			separator = append(separator, v)
		} else {
			first = append(first, v)
		}
	}
	return first, found[to:], separator
}

// isHub reports whether v has far more neighbours in p than a vertex of a mesh would.
func (t *tree) isHub(v int32, p *part) bool {
	limit, arcs := 40+4*int(math.Sqrt(float64(p.to-p.from))), t.chain.arcs[v]
	if len(arcs) <= limit {
		return false
	}
	// In a wide band, every vertex has many.
	inside, theirs := 0, 0
	for _, a := range arcs {
		if a.other != v && t.holds(p, a.other) {
			inside, theirs = inside+1, theirs+len(t.chain.arcs[a.other])
		}
	}
	return inside > limit && inside > 4*(theirs/inside)
}

func (t *tree) forget(vertices []int32) {
	for _, v := range vertices {
		t.depth[v] = unseen
	}
}

// search appends to found the unseen vertices of p that are connected to start, nearest first.
func (t *tree) search(p *part, start int32, found []int32) []int32 {
	t.depth[start] = 0
	next := len(found)
	for found = append(found, start); next < len(found); next++ {
		v := found[next]
		for _, a := range t.chain.arcs[v] {
			if t.holds(p, a.other) && t.depth[a.other] == unseen {
				t.depth[a.other], found = t.depth[v]+1, append(found, a.other)
			}
		}
	}
	return found
}

// Band returns the vertices in an order that keeps neighbours close (Cuthill and
// McKee), with the hubs last.
func (c *Chain) Band() []int32 {
	t := &c.tree
	t.forget(t.order)
	var hubs, found []int32
	for _, v := range t.order {
		if t.isHub(v, t.root) {
			t.depth[v], hubs = 0, append(hubs, v)
		}
	}
	for _, v := range t.order {
		if t.depth[v] == unseen {
			component := t.search(t.root, v, nil)
			t.forget(component)
			found = t.search(t.root, component[len(component)-1], found)
		}
	}
	slices.Reverse(found)
	return append(found, hubs...)
}

func abs(x int) int { return max(x, -x) }
