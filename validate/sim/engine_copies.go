package sim

import "math/rand/v2"

// replica is one copy of a job, in the queue of one server.
type replica struct {
	arrived, started float64 // started is set once the copy is first in its queue
	server           int32
	before, after    int32 // in the queue; after also links the free list
	sibling          int32 // the copies of a job form a ring
}

// copyEngine runs redundancy with cancellation on completion, the one policy
// under which a job is in several queues and may leave from the middle of one.
// An event's id is a server; it is void unless its stamp is still the server's.
type copyEngine struct {
	*model
	rng *rand.Rand

	clock
	due               calendar
	router            *redundancyRouter
	head, tail, stamp []int32
	replicas          []replica
	free              int32
	occupancy         occupancy
	messages          float64
}

func newCopyEngine(m *model, rng *rand.Rand) *copyEngine {
	n := m.Servers
	e := &copyEngine{
		model: m, rng: rng, free: none, clock: newClock(m, rng),
		head: make([]int32, n), tail: make([]int32, n), stamp: make([]int32, n),
	}
	for i := range n {
		e.head[i], e.tail[i] = none, none
	}
	e.occupancy.queues = float64(n)
	e.router = m.copies.start(&bank{rng: rng, messages: &e.messages, length: make([]int32, n)}).(*redundancyRouter)
	return e
}

func (e *copyEngine) advance(jobs int64, t *tally) error {
	for left := jobs; left > 0; {
		until, arrival := e.step(e.due.next())
		for e.due.next() <= until {
			if ev := e.due.pop(); ev.stamp == e.stamp[ev.id] {
				e.complete(e.head[ev.id], t)
			}
		}
		if len(e.replicas) > e.backlog {
			return ErrBacklog
		}
		if arrival {
			e.drawArrival()
			e.arrive()
			left--
		}
	}
	t.arrived += float64(jobs)
	t.messages += e.messages
	e.occupancy.flush(t, e.now)
	e.due.shift(e.now)
	for i := range e.replicas {
		e.replicas[i].arrived -= e.now
		e.replicas[i].started -= e.now
	}
	e.restart()
	e.messages = 0
	return nil
}

func (e *copyEngine) arrive() {
	first, last := int32(none), int32(none)
	for _, server := range e.router.choose() {
		id := e.free
		if id == none {
			id, e.replicas = int32(len(e.replicas)), append(e.replicas, replica{})
		} else {
			e.free = e.replicas[id].after
		}
		before := e.tail[server]
		e.replicas[id] = replica{arrived: e.now, server: int32(server), before: before, after: none, sibling: last}
		e.tail[server] = id
		if before == none {
			e.begin(int32(server), id)
		} else {
			e.replicas[before].after = id
		}
		e.router.length[server]++
		e.occupancy.rise(e.router.length[server], e.now)
		if last = id; first == none {
			first = id
		}
	}
	e.replicas[first].sibling = last
}

// begin voids the server's service, and starts one for the copy id, if any.
func (e *copyEngine) begin(server, id int32) {
	e.head[server] = id
	e.stamp[server]++
	if id != none {
		e.replicas[id].started = e.now
		e.due.push(event{e.now + e.service.draw(e.rng)/e.speed(int(server)), server, e.stamp[server]})
	}
}

// complete removes all the copies of a job. Its wait ended when the first began.
func (e *copyEngine) complete(winner int32, t *tally) {
	arrived, started := e.replicas[winner].arrived, e.now
	for id := winner; ; {
		r := e.replicas[id]
		if r.after == none {
			e.tail[r.server] = r.before
		} else {
			e.replicas[r.after].before = r.before
		}
		if r.before == none {
			started = min(started, r.started)
			e.begin(r.server, r.after)
			if e.class != nil {
				t.class(e.class[r.server]).busy += e.now - r.started
			}
		} else {
			e.replicas[r.before].after = r.after
		}
		e.router.length[r.server]--
		e.occupancy.fall(e.router.length[r.server], e.now)
		e.replicas[id].after, e.free = e.free, id
		if id = r.sibling; id == winner {
			break
		}
	}
	t.served(e.now-arrived, started-arrived, &e.wanted)
	if e.class != nil {
		t.class(e.class[e.replicas[winner].server]).add(classTally{done: 1, delay: e.now - arrived})
	}
}
