package sim

// ReplicateToShortest queues a copy of each job at the Copies shortest queues,
// and cancels the others when one of them starts. Copies that wait count towards
// the lengths that later jobs compare, but not towards the results. One copy is
// JSQ, and a copy at every server is JSW. It costs as much as JSQ, and two
// messages for each extra copy.
type ReplicateToShortest struct{ Copies int }

func (p ReplicateToShortest) check(sys *System) (traits, error) {
	if p.Copies < 1 || p.Copies > min(sys.Servers, maxCopies) {
		return traits{}, badInput("ReplicateToShortest.Copies", p.Copies, between(1, min(sys.Servers, maxCopies)))
	}
	return traits{workloads: true}, checkCopies("replication to the shortest queues", sys)
}

func (p ReplicateToShortest) start(b *bank) router {
	return &rsqRouter{jsqRouter: jsqRouter{b, newLadder(len(b.length))}, chosen: make([]int, p.Copies)}
}

// rsqRouter knows at once which copy will start first, and when. The others
// only stand in its ladder until then.
type rsqRouter struct {
	jsqRouter
	chosen []int
	spare  calendar // an event's id is the queue of a copy that is then cancelled
}

func (r *rsqRouter) route() int {
	for r.spare.next() <= *r.now+resolution {
		r.sorted.down(int(r.spare.pop().id))
	}
	*r.messages += probes(len(r.length)) + 2*float64(len(r.chosen)-1)
	r.sorted.shortest(r.chosen, r.rng)
	// Of copies that could start at once, that in the shortest queue does.
	best := r.firstToOpen(r.chosen)
	for _, i := range r.chosen {
		if start := r.opens(best); i != best && start > *r.now {
			r.sorted.up(i)
			r.spare.push(event{time: start, id: int32(i)})
		}
	}
	return best
}

func (r *rsqRouter) shift(by float64) { r.spare.shift(by) }
