package sim

import (
	"cmp"
	"math/rand/v2"
)

const none = -1

// The ids of events other than completions.
const (
	tickEvent = -1 // of a router; the stamp is its place in tickers
	wakeEvent = -2 // a client has thought long enough
)

// job is a job in the event engine.
type job struct {
	// At the present bank: when it came, how long the balancer held it, how long
	// it waited in all, and its service time at its server's speed.
	entered, held, waited, work float64
	delay, wait                 float64 // at earlier banks
	bank, dispatcher, queue     int32
	next                        int32 // in its line, or in the free list
}

// move is a job on its way to a bank, or a new job if that is none.
type move struct {
	job  int32
	bank int
}

// eventEngine follows each job. The id of a completion is the job, or under
// processor sharing its server's place in sharers.
type eventEngine struct {
	*model
	rng *rand.Rand

	clock
	due       calendar
	moving    []move // the jobs that arrive at this instant
	moved     int    // how many of them have
	tickers   []ticker
	ticking   []int32
	stations  []station
	sharers   []sharer // for all banks; nil unless servers share
	entry     lottery
	jobs      []job
	free      int32
	occupancy occupancy
	messages  float64
}

func newEventEngine(m *model, rng *rand.Rand) *eventEngine {
	e := &eventEngine{model: m, rng: rng, free: none, entry: lottery{1}, stations: make([]station, m.banks)}
	e.occupancy.queues = float64(m.Servers * m.banks)
	if m.ProcessorSharing {
		e.sharers = make([]sharer, m.Servers*m.banks)
	}
	onward := make([]lottery, m.banks)
	if m.Network != nil {
		e.entry, onward = m.Network.lotteries()
	}
	for k := range e.stations {
		s := &e.stations[k]
		s.open(e)
		s.onward = onward[k]
		for _, d := range s.dispatchers {
			if r, ok := d.router.(ticker); ok {
				e.due.push(event{id: tickEvent, stamp: int32(len(e.tickers))})
				e.tickers = append(e.tickers, r)
			}
		}
	}
	e.clock = newClock(m, rng)
	for range m.Population {
		if m.ThinkTime > 0 {
			e.think()
		} else {
			e.dispatch(e.newJob(), 0, nil) // without think time no job is lost
		}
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
	e.moving, e.moved, e.ticking = e.moving[:0], 0, e.ticking[:0]
	until, arrival := e.step(e.due.next())
	for e.due.next() <= until {
		switch ev := e.due.pop(); {
		case ev.id == tickEvent:
			e.ticking = append(e.ticking, ev.stamp)
		case ev.id == wakeEvent:
			e.moving = append(e.moving, move{job: none})
		case e.sharers == nil:
			e.complete(ev.id, t)
		case ev.stamp == e.sharers[ev.id].stamp:
			e.completeShared(ev.id, t)
		}
	}
	for _, i := range e.ticking {
		e.due.push(event{e.now + e.tickers[i].tick(), tickEvent, i})
	}
	if arrival {
		e.moving = append(e.moving, move{job: none})
		e.drawArrival()
	}
}

func (e *eventEngine) restartClock() {
	e.due.shift(e.now)
	for i := range e.jobs {
		e.jobs[i].entered -= e.now
	}
	for k := range e.stations {
		e.stations[k].shift(e.now)
	}
	for i := range e.sharers {
		e.sharers[i].shift(e.now)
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

// release ends a job, served or lost. In a closed system its client sends another.
func (e *eventEngine) release(id int32) {
	e.jobs[id].next, e.free = e.free, id
	switch {
	case e.ThinkTime > 0:
		e.think()
	case e.Population > 0:
		e.moving = append(e.moving, move{job: none})
	}
}

func (e *eventEngine) think() {
	e.due.push(event{time: e.now + e.ThinkTime*e.rng.ExpFloat64(), id: wakeEvent})
}

// dispatch lets one of bank k's dispatchers place the job, hold it or lose it.
func (e *eventEngine) dispatch(id int32, k int, t *tally) {
	s, j := &e.stations[k], &e.jobs[id]
	j.entered, j.bank, j.dispatcher = e.now, int32(k), int32(e.dispatcher.draw(e.rng))
	d := &s.dispatchers[j.dispatcher]
	switch q := d.route(); {
	case q != blocked && (e.Buffer == 0 || int(s.length[q]) < e.Buffer):
		e.join(id, s, q)
	case d.held < e.BalancerQueue || e.BalancerQueue == Unlimited:
		d.held++
		s.held.push(e.jobs, id)
	default:
		t.lost++
		e.release(id)
	}
}

// join puts the job in server q, which has room.
func (e *eventEngine) join(id int32, s *station, q int) {
	j := &e.jobs[id]
	j.queue, j.held, j.work = int32(q), e.now-j.entered, e.service.draw(e.rng)
	if e.class != nil {
		j.work /= e.speed(q)
	}
	if s.clears != nil {
		workers := s.clears[q*e.PoolSize:][:e.PoolSize]
		workers[0] = max(workers[0], e.now) + j.work
		sink(workers, cmp.Less)
	}
	s.length[q]++
	e.occupancy.rise(s.length[q], e.now)
	switch {
	case e.sharers != nil:
		place := j.bank*int32(e.Servers) + j.queue
		e.sharers[place].add(id, j.work, e.now, e.PoolSize)
		e.sharers[place].reschedule(&e.due, place, e.PoolSize)
	case int(s.length[q]) <= e.PoolSize:
		e.begin(id, s)
	default:
		s.waiting[q].push(e.jobs, id)
	}
	s.dispatchers[j.dispatcher].joined(q)
}

func (e *eventEngine) begin(id int32, s *station) {
	j := &e.jobs[id]
	j.waited = e.now - j.entered
	s.ends[j.queue] = e.now + j.work
	e.due.push(event{time: e.now + j.work, id: id})
}

// completeShared counts as a job's wait whatever it took beyond its service time.
func (e *eventEngine) completeShared(place int32, t *tally) {
	id := e.sharers[place].finish(e.now)
	e.sharers[place].reschedule(&e.due, place, e.PoolSize)
	j := &e.jobs[id]
	if j.waited = e.now - j.entered - j.work; e.now+j.waited <= e.instantEnd() {
		j.waited = 0
	}
	e.complete(id, t)
}

// complete ends a service, fills the room that it leaves, and sends the job on or out.
func (e *eventEngine) complete(id int32, t *tally) {
	j := &e.jobs[id]
	s, q, stay := &e.stations[j.bank], int(j.queue), j.waited+j.work
	s.length[q]--
	e.occupancy.fall(s.length[q], e.now)
	if s.waiting[q].count > 0 {
		e.begin(s.waiting[q].pop(e.jobs), s)
	}
	s.dispatchers[j.dispatcher].left(q, stay-j.held)
	for s.held.count > 0 && int(s.length[q]) < e.Buffer {
		next := s.held.pop(e.jobs)
		s.dispatchers[e.jobs[next].dispatcher].held--
		e.join(next, s, q)
	}
	if e.class != nil {
		t.class(e.class[q]).add(classTally{done: 1, delay: stay, busy: j.work})
	}
	t.held += j.held
	j.delay += stay
	j.wait += j.waited
	if s.onward != nil {
		if k := s.onward.draw(e.rng); k < len(e.stations) {
			e.moving = append(e.moving, move{id, k})
			return
		}
	}
	t.served(j.delay, j.wait, &e.wanted)
	e.release(id)
}
