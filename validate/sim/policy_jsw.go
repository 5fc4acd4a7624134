package sim

// JSW joins the server with the smallest workload: the one that can start the job
// soonest, or else has been idle longest. Jobs then start in the order of their
// arrival, as from one central queue: with Poisson arrivals and exponential
// service this is M/M/N. It costs two messages for each server.
type JSW struct{}

func (JSW) check(sys *System) (traits, error) {
	const name = "smallest workload"
	switch {
	case sys.BalancerQueue != 0:
		return traits{}, &ConflictError{name, "a balancer queue", "it already acts as one shared queue"}
	case sys.ProcessorSharing && sys.PoolSize > 1:
		return traits{}, &ConflictError{name, "processor sharing among several workers", "no worker has a workload of its own"}
	}
	return traits{workloads: true}, nil
}

func (JSW) start(b *bank) router { return jswRouter{b, identity(len(b.length))} }

// jswRouter keeps the servers in a heap by the time at which they open. Only
// the top one ever gets a job.
type jswRouter struct {
	*bank
	heap []int32
}

func (r jswRouter) route() int {
	*r.messages += probes(len(r.length))
	return int(r.heap[0])
}

func (r jswRouter) joined(int) {
	sink(r.heap, func(a, b int32) bool { return r.opens(int(a)) < r.opens(int(b)) })
}

func (jswRouter) left(int) {}
