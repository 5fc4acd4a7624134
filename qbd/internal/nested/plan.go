package nested

import (
	"context"
	"math"
	"sync"
	"sync/atomic"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Cost is the price of a plan, or a limit on it.
type Cost struct{ Operations, Bytes float64 }

// Restart, as a home, stands for an added state that every state of level 0 enters at
// a vanishing rate, and that leads back to them all. The elimination then cannot fail
// for the choice of its home, and shows where a good one is.
const Restart = -1

// source is an added state that leads to every other at rate 1, and is never entered.
// The flow from it gives the time to reach home.
var source = state{-2, 0}

const (
	restartRate = 0x1p-700
	// leafStates is the size up to which a box is eliminated whole.
	leafStates = 40
)

// A Plan is the pattern of an elimination.
type Plan struct {
	Cost Cost

	ctx   context.Context
	chain *Chain
	top   int32
	home  state
	limit Cost
	root  *box
	boxes map[shape]*box
	// slot is 1 more than a state's place in the front at hand, or 0.
	slot         []int32
	largestFront float64
}

// A shape is all that a box's chain depends on.
type shape struct {
	part        *part
	height      int32
	bottom, top bool
}

type box struct {
	// front lists the states of the cut, and then those of the rim. Levels count
	// from the box's lowest.
	front  []state
	cut    int
	halves []half
	// moves are those between the cut and the front.
	moves []move

	// users counts the halves that are this box, and have yet to read watched.
	users atomic.Int32
	once  sync.Once
	// watched holds the rates on the rim by way of the box, and visits the time on
	// the cut for each unit of time on the rim.
	watched, visits dense.Matrix
}

type half struct {
	*box
	// raised is how far its lowest level is above that of the whole.
	raised int32
	// places are those of its rim in the front of the whole.
	places []int32
}

type move struct {
	from, to int32
	rate     float64
}

// Plan prepares to solve the levels 0 to top, where 1 less than a power of two is the
// cheapest. home is a state of level 0, or Restart. If the plan would pass the limit,
// or ctx ends, it is nil.
func (c *Chain) Plan(ctx context.Context, top, home int, limit Cost) *Plan {
	states := float64(c.boundary) + float64(top)*float64(len(c.arcs)-c.boundary)
	p := &Plan{Cost: Cost{Bytes: 20 * states}, ctx: ctx, chain: c, top: int32(top), home: state{int32(home), 0}, limit: limit, boxes: map[shape]*box{}}
	if states >= math.MaxInt32/8 || p.tooDear() {
		return nil
	}
	p.slot = make([]int32, int(states)+2)
	if p.root = p.box(c.tree.root, 0, p.top); p.tooDear() {
		return nil
	}
	p.slot, p.boxes = nil, nil
	return p
}

func (p *Plan) tooDear() bool {
	return p.Cost.Operations > p.limit.Operations || p.Cost.Bytes > p.limit.Bytes || p.ctx.Err() != nil
}

// index numbers the states level by level, after the two added ones.
func (p *Plan) index(s state) int {
	if s.vertex < 0 {
		return 2 + int(s.vertex) // on whatever level a box is
	}
	return 2 + int(s.vertex) + max(0, int(s.level)-1)*(len(p.chain.arcs)-p.chain.boundary)
}

// box plans the vertices of q on the levels low to high.
func (p *Plan) box(q *part, low, high int32) *box {
	key := shape{q, high - low, low == 0, high == p.top}
	if b := p.boxes[key]; b != nil {
		return b
	}
	b, t := new(box), &p.chain.tree
	p.boxes[key] = b
	rows := int(high - max(low, 1) + 1)
	count := func(vertices, phases int) int {
		if low > 0 {
			return phases * rows
		}
		return phases*rows + vertices - phases
	}

	// The cut is these vertices on these levels.
	vertices, from, to := t.order[q.from:q.to], low, high
	if count(len(vertices), q.phases) > leafStates {
		separator := t.split(q)
		// Halves of the same phases are the same chain, which is worth a longer cut.
		if rows >= 3 && q.phases > 0 && q.phases <= 2*count(len(separator), t.phasesIn(separator)) {
			from = (low + high + 1) / 2
			to = from
		} else {
			vertices = separator
		}
	}
	for _, v := range vertices {
		for l := from; l <= to; l++ {
			if s := (state{v, l}); p.chain.isPhase(v) == (l > 0) && s != p.home {
				b.front = append(b.front, s)
			}
		}
	}
	b.cut = len(b.front)
	p.Cost.Operations += 2.0 / 3 * math.Pow(float64(b.cut), 3)
	addHalf := func(q *part, from, to int32) {
		if !p.tooDear() && (from == 0 || q.phases > 0) {
			b.halves = append(b.halves, half{box: p.box(q, from, to), raised: from - low})
		}
	}
	switch {
	case from > low:
		addHalf(q, low, from-1)
		addHalf(q, to+1, high)
	case len(vertices) < int(q.to-q.from):
		for _, h := range q.halves {
			addHalf(h, low, high)
		}
	}
	if !p.tooDear() {
		p.join(b, low, func(s state) bool { return low <= s.level && s.level <= high && t.holds(q, s.vertex) && s != p.home })
		p.charge(b)
	}
	return b
}

// join finds the rim of b, and where its halves and its moves go in the front.
func (p *Plan) join(b *box, low int32, inside func(state) bool) {
	for i, s := range b.front {
		p.slot[p.index(s)] = int32(i + 1)
	}
	place := func(s state) int32 {
		slot := &p.slot[p.index(s)]
		if *slot == 0 {
			b.front = append(b.front, s)
			*slot = int32(len(b.front))
		}
		return *slot - 1
	}
	for k := range b.halves {
		h := &b.halves[k]
		h.users.Add(1)
		h.places = make([]int32, len(h.front)-h.cut)
		for i, s := range h.front[h.cut:] {
			h.places[i] = place(state{s.vertex, s.level + low + h.raised})
		}
	}
	for i := range int32(b.cut) {
		s := b.front[i]
		p.chain.neighbours(s, p.top, func(t state, a arc) {
			switch outside := !inside(t); {
			case a.leaving && (outside || p.slot[p.index(t)] > 0):
				b.moves = append(b.moves, move{i, place(t), a.rate})
			case outside:
				b.moves = append(b.moves, move{place(t), i, a.rate})
			}
		})
		b.moves = append(b.moves, move{place(source), i, 1})
		if p.home.vertex == Restart && s.level == 0 {
			b.moves = append(b.moves, move{i, place(p.home), restartRate}, move{place(p.home), i, 1})
		}
	}
	for i, s := range b.front {
		p.slot[p.index(s)] = 0
		b.front[i].level -= low
	}
}

// charge adds b's cost, but for the factors of its cut.
func (p *Plan) charge(b *box) {
	// Copying an entry of a front takes as long as this many operations in a product.
	const perEntry = 100
	// Beside the largest front, its halves and those of the other core are alive.
	const liveFronts = 4
	cut, front := float64(b.cut), float64(len(b.front))
	rim := front - cut
	p.Cost.Operations += 3*cut*cut*rim + 2*cut*rim*rim + perEntry*front*front
	p.Cost.Bytes += 8*cut*rim + 16*front + 24*float64(len(b.moves)) + 256
	p.Cost.Bytes += liveFronts * 8 * max(0, front*front-p.largestFront)
	p.largestFront = max(p.largestFront, front*front)
}
