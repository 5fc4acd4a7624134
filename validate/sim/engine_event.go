package sim

import "math/rand/v2"

const none = -1

// job is a job in the event engine.
type job struct {
	joined, work float64 // at the present queue
	delay, wait  float64 // so far
	bank, queue  int32
	next         int32 // in its queue, or in the free list
}

// move is a job on its way to a bank, or a new job if that is none.
type move struct {
	job  int32
	bank int
}

// station is a bank with the state that its router does not see.
type station struct {
	bank
	router     router
	watcher    watcher // the router, if it is one
	head, tail []int32 // of the jobs that wait; head is none if there are none
	onward     lottery // nil outside a network
}

// eventEngine follows each job through first-come, first-served queues. An
// event's id is the job that completes, or ^k for a tick of bank k's router.
type eventEngine struct {
	*model
	rng       *rand.Rand
	histogram bool

	clock
	moving    []move // the jobs that arrive at this instant
	moved     int    // how many of them have
	ticks     []event
	due       calendar
	stations  []station
	entry     lottery
	jobs      []job
	free      int32
	occupancy occupancy
	messages  float64
}

func newEventEngine(m *model, rng *rand.Rand, histogram bool) *eventEngine {
	e := &eventEngine{model: m, rng: rng, histogram: histogram, free: none, entry: lottery{1}}
	n := m.Servers
	e.occupancy.queues = float64(n * m.banks)
	e.stations = make([]station, m.banks)
	var onward []lottery
	if m.Network != nil {
		e.entry, onward = m.Network.lotteries()
	}
	for k := range e.stations {
		s := &e.stations[k]
		s.bank = bank{&m.System, rng, &e.now, &e.messages, make([]int32, n), make([]float64, n), make([]float64, n)}
		s.head, s.tail = make([]int32, n), make([]int32, n)
		for i := range s.head {
			s.head[i] = none
		}
		s.router = m.Policy.start(&s.bank)
		s.watcher, _ = s.router.(watcher)
		if _, ok := s.router.(ticker); ok {
			e.due.push(event{id: ^int32(k)})
		}
		if onward != nil {
			s.onward = onward[k]
		}
	}
	e.clock = newClock(m, rng)
	for range m.Population {
		e.dispatch(e.newJob(), 0, nil) // a closed system loses no job
	}
	e.messages = 0
	return e
}

func (e *eventEngine) advance(jobs int64, t *tally) error {
	for left := jobs; left > 0; {
		if e.moved == len(e.moving) {
			e.nextInstant(t)
			continue
		}
		if len(e.jobs) > e.backlog {
			return ErrBacklog
		}
		next := e.moving[e.moved]
		e.moved++
		if next.job == none {
			next = move{e.newJob(), e.entry.draw(e.rng)}
			left--
		}
		e.dispatch(next.job, next.bank, t)
	}
	t.arrived += float64(jobs)
	t.messages += e.messages
	e.messages = 0
	e.occupancy.flush(t, e.now)
	e.restartClock()
	return nil
}

// nextInstant ends the services that are due, then lets the routers tick, and
// leaves the arrivals, which come last, in e.moving.
func (e *eventEngine) nextInstant(t *tally) {
	e.moving, e.moved, e.ticks = e.moving[:0], 0, e.ticks[:0]
	until, arrival := e.step(e.due.next())
	for e.due.next() <= until {
		if ev := e.due.pop(); ev.id < 0 {
			e.ticks = append(e.ticks, ev)
		} else {
			e.complete(ev.id, t)
		}
	}
	for _, ev := range e.ticks {
		ev.time = e.now + e.stations[^ev.id].router.(ticker).tick()
		e.due.push(ev)
	}
	if arrival {
		e.moving = append(e.moving, move{job: none})
		e.drawArrival()
	}
}

func (e *eventEngine) restartClock() {
	e.due.shift(e.now)
	for i := range e.jobs {
		e.jobs[i].joined -= e.now
	}
	for k := range e.stations {
		s := &e.stations[k]
		for i := range s.ends {
			s.ends[i] -= e.now
			s.clears[i] -= e.now
		}
	}
	e.restart()
}

func (e *eventEngine) newJob() int32 {
	id := e.free
	if id == none {
		e.jobs = append(e.jobs, job{})
		return int32(len(e.jobs) - 1)
	}
	e.free = e.jobs[id].next
	e.jobs[id] = job{}
	return id
}

func (e *eventEngine) release(id int32) { e.jobs[id].next, e.free = e.free, id }

// dispatch lets bank k's router place the job, or lose it.
func (e *eventEngine) dispatch(id int32, k int, t *tally) {
	s := &e.stations[k]
	q := s.router.route()
	if q == blocked || e.Buffer > 0 && int(s.length[q]) == e.Buffer {
		t.lost++
		e.release(id)
		return
	}
	j := &e.jobs[id]
	j.bank, j.queue, j.next = int32(k), int32(q), none
	j.joined, j.work = e.now, e.Service.draw(e.rng)
	s.clears[q] = max(s.clears[q], e.now) + j.work
	s.length[q]++
	e.occupancy.rise(s.length[q], e.now)
	switch {
	case int(s.length[q]) <= e.PoolSize:
		e.begin(id, s)
	case s.head[q] == none:
		s.head[q], s.tail[q] = id, id
	default:
		e.jobs[s.tail[q]].next, s.tail[q] = id, id
	}
	if s.watcher != nil {
		s.watcher.joined(q)
	}
}

func (e *eventEngine) begin(id int32, s *station) {
	j := &e.jobs[id]
	wait := e.now - j.joined
	j.wait += wait
	j.delay += wait + j.work
	s.ends[j.queue] = e.now + j.work
	e.due.push(event{time: e.now + j.work, id: id})
}

// complete ends a service, starts the next one, and sends the job on or out.
func (e *eventEngine) complete(id int32, t *tally) {
	j := &e.jobs[id]
	s, q := &e.stations[j.bank], int(j.queue)
	s.length[q]--
	e.occupancy.fall(s.length[q], e.now)
	if first := s.head[q]; first != none {
		s.head[q] = e.jobs[first].next
		e.begin(first, s)
	}
	if s.watcher != nil {
		s.watcher.left(q)
	}
	if s.onward != nil {
		if k := s.onward.draw(e.rng); k < len(e.stations) {
			e.moving = append(e.moving, move{id, k})
			return
		}
	}
	t.served(j.delay, j.wait, e.histogram)
	e.release(id)
	if e.Population > 0 {
		e.moving = append(e.moving, move{job: none})
	}
}
