package sim

// RoundRobin sends jobs to the queues in turn, and with weights to each at
// even intervals of 1/weight. It needs no messages.
type RoundRobin struct{}

func (RoundRobin) check(*System) (traits, error) {
	return traits{sees: ownJobs, weighs: true, confined: sampled(1, true, 0)}, nil
}

func (RoundRobin) start(b *bank) router {
	if b.weights != nil {
		return newSchedule(len(b.length), func(server int) float64 { return 1 / b.weight(server) })
	}
	return &roundRobinRouter{n: len(b.length)}
}

type roundRobinRouter struct{ last, n int }

func (r *roundRobinRouter) route() int {
	r.last = (r.last + 1) % r.n
	return r.last
}
