package sim

// station is a bank with the state that its routers do not see.
type station struct {
	bank
	dispatchers []dispatcher
	waiting     []line  // in each server
	held        line    // at the balancer
	onward      lottery // nil outside a network
}

// dispatcher is a router with its view of the bank.
type dispatcher struct {
	router
	watcher watcher // the router, if it is one
	view    *bank
	own     bool // the view counts only the jobs that it sent
	held    int  // its jobs in the balancer's queue
}

func (s *station) open(e *eventEngine) {
	n := e.Servers
	s.bank = bank{sys: &e.System, weights: e.weights, rng: e.rng, now: &e.now, messages: &e.messages, length: make([]int32, n), ends: make([]float64, n)}
	if e.workloads {
		s.clears = make([]float64, n*e.PoolSize)
	}
	s.waiting = make([]line, n)
	s.dispatchers = make([]dispatcher, len(e.dispatcher))
	for i := range s.dispatchers {
		d := &s.dispatchers[i]
		d.view = &s.bank
		if d.own = len(s.dispatchers) > 1 && e.sees == ownJobs; d.own {
			view := s.bank
			view.length, view.messages = make([]int32, n), new(float64) // it asks nobody
			d.view = &view
		}
		d.router = e.Policy.start(d.view)
		d.watcher, _ = d.router.(watcher)
	}
}

func (s *station) shift(by float64) {
	for _, times := range [][]float64{s.ends, s.clears} {
		for i := range times {
			times[i] -= by
		}
	}
	for _, d := range s.dispatchers {
		if r, ok := d.router.(shifter); ok {
			r.shift(by)
		}
	}
}

func (d *dispatcher) joined(server int) {
	if d.own {
		d.view.length[server]++
	}
	if d.watcher != nil {
		d.watcher.joined(server)
	}
}

func (d *dispatcher) left(server int, latency float64) {
	if d.own {
		d.view.length[server]--
	}
	if d.watcher != nil {
		d.view.latency = latency
		d.watcher.left(server)
	}
}

// line is a first-come, first-served list of jobs, linked through job.next.
type line struct{ first, last, count int32 }

func (l *line) push(jobs []job, id int32) {
	if l.count++; l.count == 1 {
		l.first = id
	} else {
		jobs[l.last].next = id
	}
	l.last = id
}

func (l *line) pop(jobs []job) int32 {
	id := l.first
	l.first, l.count = jobs[id].next, l.count-1
	return id
}
