package counts

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/sdp"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A clique is some levels whose counts have all their joint moments up to a degree.
type clique struct {
	levels []int // ascending
	degree int
	order  int  // the most workers in later phases that one of its symbols picks
	local  bool // the moments are also taken with the total, squared if its range ends
}

// A cone is what is known of the moments on one range of the total.
type cone struct {
	*moment.Chart
	sdp.Cone
	moments  []use
	group    int                 // of the blocks being added
	products []moment.Polynomial // of each block's facts
	index    map[moment.Monomial]int32
	parts    []moment.Part // of each block, without the roots
	tests    []moment.Monomial
	drifts   map[moment.Monomial]*drift
	facts    map[string]moment.Polynomial
	scratch  []float64
}

// atoms returns the clique's symbols, and sums of them that are never negative and span
// them. Each is a count over the servers from one of its levels up to the next: of the ways
// to pick as many workers as its order, so and so many from each phase.
func (c *cone) atoms(q clique) (atoms [][]int, symbols []moment.Symbol) {
	for i, a := range c.States {
		band, own := slices.BinarySearch(q.levels, a.Jobs)
		later := min(a.Jobs, c.Workers) - a.Busy[0]
		if a.Jobs > 0 && (!own || later > q.order) {
			continue
		}
		end := c.Top + 1
		if a.Jobs > 0 {
			symbols, band = append(symbols, moment.Count(i)), band+1
		}
		if band < len(q.levels) {
			end = q.levels[band]
		}
		// A worker that the fullest of these servers could use counts as one in the first phase.
		atom, picked := make([]int, len(c.States)), slices.Clone(a.Busy)
		picked[0] = min(a.Jobs, c.Workers, q.order) - later
		for j, s := range c.States {
			if s.Class == a.Class && a.Jobs <= s.Jobs && s.Jobs < end {
				busy := slices.Clone(s.Busy)
				busy[0] += min(end-1, c.Workers) - min(s.Jobs, c.Workers)
				if atom[j] = moment.Ways(busy, picked); len(busy) == 1 {
					atom[j] = 1
				}
			}
		}
		atoms = append(atoms, atom)
	}
	return atoms, symbols
}

// choose visits every ascending list of count numbers below n, repeats allowed.
func choose(n, count int, visit func([]int)) {
	var extend func(chosen []int, from int)
	extend = func(chosen []int, from int) {
		if len(chosen) == count {
			visit(chosen)
			return
		}
		for i := from; i < n; i++ {
			extend(append(chosen, i), i)
		}
	}
	extend(nil, 0)
}

// monomials lists those of the symbols up to a degree, the lowest first.
func monomials(symbols []moment.Symbol, degree int) (all []moment.Monomial) {
	for count := range degree + 1 {
		choose(len(symbols), count, func(chosen []int) {
			var m moment.Monomial
			for _, i := range chosen {
				m = m.Times(moment.Monomial{symbols[i]})
			}
			all = append(all, m)
		})
	}
	return all
}

// products visits the facts of each product of count atoms. A repeated atom gives
// X·(X − 1)·…, which counts the ways to pick distinct servers.
func products(atoms [][]int, count int, visit func([]moment.Fact)) {
	choose(len(atoms), count, func(chosen []int) {
		var facts []moment.Fact
		for len(chosen) > 0 {
			repeats := 1
			for repeats < len(chosen) && chosen[repeats] == chosen[0] {
				repeats++
			}
			if repeats%2 == 1 {
				facts = append(facts, moment.Fact{Kind: moment.Holding, Of: atoms[chosen[0]]})
			}
			for n := repeats % 2; n < repeats; n += 2 {
				facts = append(facts, moment.Fact{Kind: moment.Integer, Of: atoms[chosen[0]], N: n})
			}
			chosen = chosen[repeats:]
		}
		visit(facts)
	})
}

// weights lists the products of count facts about the total's range.
func (c *cone) weights(count int) (all [][]moment.Fact) {
	started, unended := []moment.Fact{{Kind: moment.Started}}, []moment.Fact{{Kind: moment.Unended}}
	switch {
	case c.To < 0 && count == 2:
		return [][]moment.Fact{started, nil}
	case c.To < 0 || count == 0:
		return [][]moment.Fact{nil}
	}
	for n := range count + 1 {
		all = append(all, slices.Concat(slices.Repeat(started, n), slices.Repeat(unended, count-n)))
	}
	return all
}

// addClique adds blocks that say most of what holds for a clique's moments.
func (c *cone) addClique(q clique) {
	atoms, symbols := c.atoms(q)
	add := func(extra []moment.Fact, degree, inTotal int) {
		for w, weight := range c.weights(inTotal) {
			c.group++
			for count := degree % 2; count <= degree; count += 2 {
				// Products of many atoms are numerous, and gain little.
				if count > 2 && len(atoms) > 5 && (count > 3 || len(atoms) > 18 || c.From > 0 || c.To >= 0) {
					break
				}
				basis, weight := monomials(symbols, (degree-count)/2), weight
				// One block with the total in its basis says more than the two for its squares.
				if inTotal == 2 && c.To >= 0 && len(basis) > 1 && w != 1 {
					if w == 2 {
						continue
					}
					for _, m := range basis {
						basis = append(basis, m.Times(moment.Monomial{moment.Total}))
					}
					weight = nil
				}
				products(atoms, count, func(facts []moment.Fact) { c.addBlock(slices.Concat(extra, facts, weight), basis) })
			}
		}
	}
	last := q.levels[len(q.levels)-1]
	if !q.local {
		add(nil, q.degree, 0)
	} else {
		add(nil, q.degree, 2)
		c.group--
		add([]moment.Fact{{Kind: moment.Deep, Of: q.levels}}, q.degree-1, 1)
		if last == len(q.levels) {
			c.group--
			add([]moment.Fact{{Kind: moment.Crowded, N: last}}, q.degree-2, 1)
		}
	}
	if q.local && c.Open() && c.Buffer > 0 {
		add([]moment.Fact{{Kind: moment.Refused}}, q.degree-1, 1)
		if last == c.Top {
			add([]moment.Fact{{Kind: moment.Outnumbered}}, q.degree-1, 1)
			add([]moment.Fact{{Kind: moment.Admitted}}, q.degree-c.Choices, 2)
		}
	}
	c.tests = append(c.tests, monomials(slices.DeleteFunc(symbols, func(s moment.Symbol) bool { return !c.Testable(s) }), max(1, q.degree-max(c.Choices, 2)+1))...)
}

// span lists the levels from low to high.
func span(low, high int) (levels []int) {
	for k := low; k <= high; k++ {
		levels = append(levels, k)
	}
	return levels
}

// addBlock says that a product of facts times any square of the basis has no negative mean.
func (c *cone) addBlock(facts []moment.Fact, basis []moment.Monomial) {
	product := moment.Polynomial{{Coef: moment.Exact(1)}}
	for _, f := range facts {
		key := fmt.Sprint(f.Kind, f.N, f.Of)
		if c.facts[key] == nil {
			c.facts[key] = c.Fact(f)
		}
		product = product.Times(c.facts[key])
	}
	product = slices.DeleteFunc(product, negligible)
	for i, a := range basis {
		for _, b := range basis[:i+1] {
			for _, t := range product {
				m := t.Of.Times(a.Times(b))
				at, known := c.index[m]
				if !known {
					at, c.index[m], c.moments = int32(len(c.moments)), int32(len(c.moments)), append(c.moments, use{m, c.group, 0})
				}
				c.moments[at].last = c.group
			}
		}
	}
	c.products, c.parts = append(c.products, product), append(c.parts, moment.Part{Facts: facts, Squares: moment.Squares{Basis: basis}})
}

// A use is the first and the last group of blocks that have a moment.
type use struct {
	of          moment.Monomial
	first, last int
}

// finish numbers the moments so that each group's lie together, and writes the blocks in them.
func (c *cone) finish() {
	slices.SortStableFunc(c.moments, func(a, b use) int { return cmp.Or(a.last-b.last, b.first-a.first) })
	size := c.Sizes()
	if c.To < 0 {
		size[moment.Total] = float64(3 * c.Top * c.Servers)
	}
	for at, m := range c.moments {
		c.index[m.of], c.Reach = int32(at), append(c.Reach, measure(m.of, &size))
	}
	for k, product := range c.products {
		var block sdp.Block
		basis, shifted, largest := c.parts[k].Basis, slices.Clone(product), 0.0
		for _, t := range product {
			largest += math.Abs(t.Coef.Mid) * measure(t.Of, &size)
		}
		for i, a := range basis {
			block.Scale = append(block.Scale, largest*measure(a.Times(a), &size))
			for _, b := range basis[:i+1] {
				for k, t := range product {
					shifted[k].Of = t.Of.Times(a.Times(b))
				}
				entry, _ := c.vector(shifted)
				block.Entries = append(block.Entries, entry)
			}
		}
		c.Blocks = append(c.Blocks, block)
	}
}

func measure(m moment.Monomial, size *[256]float64) float64 {
	product := 1.0
	for _, s := range m[:m.Degree()] {
		product *= size[s]
	}
	return product
}

// negligible reports whether a term may be what rounding left of a cancellation.
func negligible(t moment.Term) bool { return math.Abs(t.Coef.Mid) <= 4*t.Coef.Rad }

// vector writes a polynomial without repeated monomials in the moments, if the cone has them all.
func (c *cone) vector(p moment.Polynomial) (v sdp.Vector, ok bool) {
	v.At = make([]int32, 0, len(p))
	c.scratch = slices.Grow(c.scratch[:0], len(c.index))[:len(c.index)]
	for _, t := range p {
		if negligible(t) {
			continue
		}
		at, known := c.index[t.Of]
		if !known {
			return sdp.Vector{}, false
		}
		v.At, c.scratch[at] = append(v.At, at), t.Coef.Mid
	}
	slices.SortFunc(v.At, cmp.Compare)
	v.Values = make([]float64, len(v.At))
	for i, at := range v.At {
		v.Values[i] = c.scratch[at]
	}
	return v, true
}

// A drift is a monomial and its changes, in the moments.
type drift struct {
	itself, arrival, service sdp.Vector
	plain, closed            bool // whether the cone has the monomial, and its changes
}

func (c *cone) drift(m moment.Monomial) *drift {
	if c.drifts[m] == nil {
		var arrival, service moment.Sum
		d, h := new(drift), moment.Polynomial{{Of: m, Coef: moment.Exact(1)}}
		d.itself, d.plain = c.vector(h)
		c.AddArrival(&arrival, h)
		if d.arrival, d.closed = c.vector(arrival.Terms); d.closed {
			c.AddService(&service, h)
			d.service, d.closed = c.vector(service.Terms)
		}
		c.drifts[m] = d
	}
	return c.drifts[m]
}

// addTail adds the blocks that tie the total to the counts. If the moments are local,
// and the pool allows it, they also keep a few long queues from holding many jobs.
func (c *cone) addTail(local, whole bool) {
	one, deep := []moment.Monomial{{}}, []moment.Fact{{Kind: moment.Deep, Of: span(1, c.Top)}}
	if c.Buffer > 0 {
		c.addBlock([]moment.Fact{{Kind: moment.Refused}}, one)
		c.addBlock([]moment.Fact{{Kind: moment.Admitted}}, one)
	}
	if !local {
		c.addBlock(deep, one)
		return
	}
	atoms, _ := c.atoms(clique{levels: []int{1, c.Top}, order: 1})
	for _, weight := range c.weights(1) {
		products(atoms, 1, func(facts []moment.Fact) { c.addBlock(slices.Concat(deep, weight, facts), one) })
		c.addBlock(append([]moment.Fact{{Kind: moment.Crowded, N: c.Top}}, weight...), one)
		if whole && c.Cohesive() {
			c.addBlock(append([]moment.Fact{{Kind: moment.Scattered}}, weight...), one)
			for _, depth := range []int{2, 4, 7, 14} {
				for _, short := range []int{2, c.Top} {
					c.addBlock(append([]moment.Fact{{Kind: moment.Torn, N: depth, Of: span(1, short)}}, weight...), one)
				}
			}
		}
	}
}

// newCone takes the largest cliques first.
func newCone(chart *moment.Chart, cliques []clique) *cone {
	c := &cone{Chart: chart, index: map[moment.Monomial]int32{}, drifts: map[moment.Monomial]*drift{}, facts: map[string]moment.Polynomial{}}
	var local, whole bool
	for _, q := range slices.Backward(cliques) {
		c.addClique(q)
		local, whole = local || q.local, whole || q.local && q.degree > 2 && len(q.levels) == c.Top
	}
	if c.Open() {
		c.addTail(local, whole)
	}
	c.finish()
	return c
}
