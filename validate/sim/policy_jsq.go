package sim

import "math"

// JSQ joins the shortest of all queues, with ties broken at random. It costs
// two messages for each queue. With weights it compares jobs for each unit of
// weight, and breaks ties in proportion to the weights.
type JSQ struct{}

func (JSQ) check(sys *System) (traits, error) {
	return traits{sampling: &SQ{Choices: sys.Servers}, sees: ownJobs, weighs: true}, nil
}

func (JSQ) start(b *bank) router {
	if b.weights == nil {
		return jsqRouter{b, newLadder(len(b.length))}
	}
	r := weightedJSQRouter{bank: b, group: make([]int32, len(b.length)), place: make([]int32, len(b.length))}
	for g, group := range b.weights.groups {
		r.sorted = append(r.sorted, newLadder(len(group)))
		for i, server := range group {
			r.group[server], r.place[server] = int32(g), int32(i)
		}
	}
	return r
}

type jsqRouter struct {
	*bank
	sorted *ladder
}

func (r jsqRouter) route() int {
	*r.messages += probes(len(r.length))
	return r.sorted.lowest(r.rng)
}

func (r jsqRouter) joined(queue int) { r.sorted.up(queue) }
func (r jsqRouter) left(queue int)   { r.sorted.down(queue) }

// weightedJSQRouter sorts the servers of each weight apart.
type weightedJSQRouter struct {
	*bank
	sorted       []*ladder
	group, place []int32
}

func (r weightedJSQRouter) route() int {
	*r.messages += probes(len(r.length))
	best, least, tied := 0, math.Inf(1), 0.0
	for g, l := range r.sorted {
		weight := r.weight(int(r.weights.groups[g][0]))
		load, mass := float64(l.lowestCount())/weight, weight*float64(l.start[l.lowestCount()+1])
		if load < least*(1-roundoff) {
			best, least, tied = g, load, mass
		} else if load <= least*(1+roundoff) {
			if tied += mass; r.rng.Float64()*tied < mass {
				best = g
			}
		}
	}
	return int(r.weights.groups[best][r.sorted[best].lowest(r.rng)])
}

func (r weightedJSQRouter) joined(queue int) { r.sorted[r.group[queue]].up(int(r.place[queue])) }
func (r weightedJSQRouter) left(queue int)   { r.sorted[r.group[queue]].down(int(r.place[queue])) }
