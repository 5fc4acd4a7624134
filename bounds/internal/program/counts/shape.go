package counts

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A shape is the size of a program.
type shape struct {
	top int
	// reach[n] is the last level in the test functions of degree n+1. The linear ones
	// have all levels in any case, but then only neighbouring ones have joint moments.
	reach [4]int
	local int // the highest degree of those that vary with the total
	skip  int // the first levels, which those of higher degree leave out
	// order, if not 0, limits that of the symbols in the test functions of higher degree.
	order int
	cuts  []int // where the ranges of the total start, after the first
}

// cliques lists those that the test functions' drifts need, the largest first.
func (sh shape) cliques(p *moment.Counts) (cliques []clique) {
	rate, done := max(p.Choices, 2), 1 // the degree of a rate, and the levels covered
	order := func(more int) int {      // the drift of a symbol has those of the next order
		if sh.order == 0 {
			return p.Workers
		}
		return min(sh.order+more, p.Workers)
	}
	for n, last := range slices.Backward(sh.reach[:]) {
		q := clique{span(1, min(last, sh.top)), n + rate, order(1 - min(n, 1)), n < sh.local}
		if !q.local {
			q.levels = q.levels[min(sh.skip, len(q.levels)):]
		}
		if len(q.levels) > 0 && (len(cliques) == 0 || len(q.levels) > len(cliques[len(cliques)-1].levels) || q.local != cliques[len(cliques)-1].local || q.order > cliques[len(cliques)-1].order) {
			if cliques = append(cliques, q); q.levels[0] == 1 && q.local == (sh.local > 0) && sh.order == 0 {
				done = len(q.levels)
			}
		}
	}
	for k := done; k < sh.top || len(cliques) == 0; k++ {
		levels := []int{k, min(k+1, sh.top)}
		local := sh.local > 0 && sh.order == 0
		if local {
			levels = []int{1, k, k + 1, sh.top}
		}
		cliques = append(cliques, clique{slices.Compact(levels), rate, order(2), local})
	}
	if order(2) < p.Workers {
		cliques = append(cliques, clique{span(1, sh.top), 1, p.Workers, false})
	}
	return cliques
}

// moments estimates how many a cell has, on a range with no end and on one with an end.
func (sh shape) moments(p *moment.Counts, width [][]int) (last, other float64) {
	// among counts the monomials of exactly that degree in the states of some levels.
	among := func(levels []int, order, degree int) float64 {
		symbols, count := 0, 1.0
		for _, k := range levels {
			symbols += width[k][order]
		}
		for i := range degree {
			count *= float64(symbols+i) / float64(i+1)
		}
		return count
	}
	cliques := sh.cliques(p)
	for i, q := range cliques {
		for degree := range q.degree + 1 {
			var plain, local float64 // the most that it shares with an earlier clique
			for _, earlier := range cliques[:i] {
				if shared := slices.DeleteFunc(slices.Clone(q.levels), func(k int) bool { return !slices.Contains(earlier.levels, k) }); degree <= earlier.degree {
					if plain = max(plain, among(shared, min(q.order, earlier.order), degree)); earlier.local {
						local = max(local, among(shared, min(q.order, earlier.order), degree))
					}
				}
			}
			if all := among(q.levels, q.order, degree); q.local {
				last, other = last+2*all-plain-local, other+3*all-plain-2*local
			} else {
				last, other = last+all-plain, other+all-plain
			}
		}
	}
	return last, other
}

// A rung is a shape with the work of one step, in operations of about a nanosecond,
// the steps that it usually takes, and the bytes that it needs.
type rung struct {
	shape
	stepWork, steps, memory float64
}

func (r rung) work() float64 { return (r.steps + 3) * r.stepWork }

func (sh shape) rung(p *moment.Counts, width [][]int) rung {
	last, other := sh.moments(p, width)
	degree := float64(max(sh.cliques(p)[0].degree, 3))
	// cell is a fit to timings. The blocks of a higher degree, or of a range with an end, are larger.
	cell := func(moments, blocks float64) float64 {
		if degree > 3 {
			blocks *= degree / 2
		}
		return blocks*12*moments*moments*(1+moments/10000) + 3000*moments
	}
	phases, cuts := float64(len(p.Arriving)), float64(len(sh.cuts))
	single := 1.0
	if sh.local == 0 {
		single = 1.6
	}
	bounded := 2.4
	if sh.local < 2 {
		bounded = 1.3
	}
	tests := phases * (last + cuts*other/3) / 6
	return rung{
		shape:    sh,
		steps:    max(27, 17+7.5*math.Log10(float64(p.Servers))) + 3*cuts,
		stepWork: phases*(cell(last, single)+cuts*cell(other, bounded))*(0.85+0.15*phases) + tests*tests*tests/100,
		memory:   8*phases*(last*last+cuts*other*other)*(0.7+0.2*phases) + 8*tests*tests + (11000*degree-25000)*phases*(last+cuts*other),
	}
}

// A profile is where the queues are, by a guess.
type profile struct {
	width        [][]int // the symbols of each level that has some, up to each order
	full, bulk   int     // the last level that nearly all servers reach, and the last that a few do
	jobs, spread float64 // the total's mean and standard deviation
	load         float64
	open         bool // whether the argument for long queues holds
}

// thinTail reports whether a cost lies beyond the bulk of a pool with two choices and a few dozen
// idle servers. With fewer, levels count more; with more, small programs do.
func (f profile) thinTail(p *moment.Counts, deep int) bool {
	idle := float64(p.Servers) * (1 - f.load)
	return deep > 0 && p.Cohesive() && p.Choices == 2 && f.load <= 0.96 && idle > 8 && (idle < 20 || f.bulk <= 5 && idle < 80)
}

// ladder lists the shapes that suit a pool, in about the order of their work. The
// cost needs the levels up to deep.
func (f profile) ladder(p *moment.Counts, deep int) (ladder []shape) {
	n, local := float64(p.Servers), 4
	mixed := p.Workers > 1 && len(p.Finish) > 1
	add := func(sh shape) {
		if mixed {
			sh.order = 1
		}
		sh.top = min(max(sh.top, deep, p.Workers+1), len(f.width)-1)
		if sh.local = min(sh.local, local); p.Buffer > 0 && (!f.open || p.Buffer <= sh.top+3) {
			sh.top, sh.local, sh.cuts = p.Buffer, 0, nil
			if !mixed {
				sh.reach[0] = 0
			}
		}
		if sh.top < len(f.width) && (sh.top > p.Workers || sh.top == p.Buffer) {
			ladder = append(ladder, sh)
		}
	}
	bulk := max(f.bulk, p.Workers, 2)
	add(shape{top: p.Workers + 1})
	add(shape{top: bulk + 1})
	if !mixed {
		add(shape{top: bulk + 1, local: 1})
	}
	switch {
	case mixed:
		// The states are many, so most tests know only how many workers are in each phase.
		for k := range bulk {
			add(shape{top: bulk + 1, reach: [4]int{bulk + 1, k}, local: 1})
		}
		for local := 1; local <= 2; local++ {
			for top := bulk + local - 1; top < bulk+10; top++ {
				add(shape{top: top, reach: [4]int{top, top - 1}, local: local})
			}
		}
	case p.Cohesive() && f.load > 0.96:
		// The total has a long tail, which gets a range of its own. Further levels would
		// cost the facts about the spread, which do more for any cost.
		ladder, deep = nil, 0
		for top := 6; top <= 11; top++ {
			add(shape{top: top, reach: [4]int{0, top}, local: 2})
		}
		for top := 8; top <= 24; top++ {
			cut := min(float64(top-1)*n, (1.2-math.Log2(1-f.load)*0.7)*n+4.5/(1-f.load))
			add(shape{top: top, reach: [4]int{0, top}, local: 2, cuts: []int{int(cut)}})
		}
	case f.thinTail(p, deep):
		// Such a cost needs the total in the tests of degree 3, and then degree 4, more than it
		// needs levels. Those that are nearly always empty would drown the program in rounding.
		deep = 0
		add(shape{top: min(8, bulk+2), reach: [4]int{0, 8}, local: 2})
		for k := min(bulk, 6); k <= bulk+1; k++ {
			add(shape{top: k + 1, reach: [4]int{0, k + 1, k}, local: 3})
		}
		for k := bulk - 1; k <= bulk; k++ {
			add(shape{top: bulk + 2, reach: [4]int{0, bulk + 2, bulk + 1, k}, local: 3})
		}
		if n*(1-f.load) < 15 {
			add(shape{top: bulk + 3, reach: [4]int{0, bulk + 3, bulk + 2, bulk}, local: 3})
		}
	case p.Cohesive() && bulk > 5:
		// The facts about the spread make up for the levels left out.
		deep = 0
		for top := 5; top <= 8; top++ {
			add(shape{top: top, reach: [4]int{0, top}, local: 2})
		}
		add(shape{top: 8, reach: [4]int{0, 8, 6}, local: 2})
		first := 5
		if n*(1-f.load) > 8 { // with many idle servers, more levels do more for the mean
			add(shape{top: 9, reach: [4]int{9, 8, 7}, local: 2})
			first = 7
		}
		for k := first; k <= 14; k++ {
			for top := k + 1; top <= k+2; top++ {
				add(shape{top: top, reach: [4]int{0, top, k}, local: 3})
			}
		}
	case f.full > 2:
		// The queues move together over several levels, far from empty.
		window := func(size int) shape {
			high := min(bulk+size/10, (f.full+bulk+size+2)/2)
			return shape{top: max(bulk, high+1), reach: [4]int{0, high}, local: 1, skip: max(0, high-size)}
		}
		for size := 3; size <= 24; size++ {
			add(window(size))
		}
		for size := 5; size <= 24 && f.spread > n/8 && (p.Buffer == 0 || f.open); size++ {
			sh := window(size)
			sh.reach[0] = sh.top
			for _, at := range []float64{-0.7, 1.3, 3.3} {
				sh.cuts = append(sh.cuts, int(f.jobs+at*max(f.spread, 2)))
			}
			add(sh)
		}
	default:
		for k := 2; k <= bulk; k++ {
			add(shape{top: max(k+1, min(bulk+1, k+3)), reach: [4]int{k + 3, k}, local: 2})
		}
		// Long bursts leave a long tail, for which more levels do more than a higher degree.
		bursty := len(p.Arriving) > 1 && bulk > 10
		for k := bulk - 1; k < bulk+3 && bursty; k++ {
			add(shape{top: k + 7, reach: [4]int{k + 7, k}, local: 2})
		}
		for k := max(bulk-3, 2); k < bulk && !bursty; k++ {
			add(shape{top: bulk + 1, reach: [4]int{bulk + 1, bulk, k}, local: 2})
		}
		for more := range 8 {
			top := bulk + 1 + more
			add(shape{top: top + 1, reach: [4]int{top + 1, top, bulk + more - 1}, local: 2})
			add(shape{top: top, reach: [4]int{top, top, bulk + more}, local: 3})
		}
	}
	return ladder
}
