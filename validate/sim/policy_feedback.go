package sim

// SparseFeedback joins the queue with the lowest estimate, with ties broken at
// random. The dispatcher adds one to an estimate for each job that it sends, and
// resets it when the queue reports its length. Each report is one message.
type SparseFeedback struct {
	// Rate is the number of updates for each queue in a mean service time.
	Rate float64
	// Synchronous updates all queues together, every 1/Rate. Otherwise each is
	// updated at the times of its own Poisson process.
	Synchronous bool
	// IdleOnly suppresses the report of a queue that is not empty.
	IdleOnly bool
}

func (p SparseFeedback) check(sys *System) (traits, error) {
	if !(p.Rate >= 1e-6) {
		return traits{}, badInput("SparseFeedback.Rate", p.Rate, "at least 1e-6")
	}
	return traits{memory: 1 / p.Rate, sees: reports}, checkUpdates("SparseFeedback.Rate", p.Rate, p.Rate*sys.dispatchers(), sys)
}

func (p SparseFeedback) start(b *bank) router {
	return &feedbackRouter{p, b, newLadder(len(b.length))}
}

type feedbackRouter struct {
	SparseFeedback
	*bank
	estimates *ladder
}

func (r *feedbackRouter) route() int {
	queue := r.estimates.lowest(r.rng)
	if r.sys.BalancerQueue == 0 {
		r.sent(queue)
	}
	return queue
}

// A job that the balancer holds is counted where it goes in the end.
func (r *feedbackRouter) joined(queue int) {
	if r.sys.BalancerQueue != 0 {
		r.sent(queue)
	}
}

func (r *feedbackRouter) left(int) {}

func (r *feedbackRouter) sent(queue int) {
	// Estimates grow for ever if no queue is ever idle to report; past this
	// height they stop, and with them the ladder's memory.
	if r.estimates.count[queue] < maxBacklog {
		r.estimates.up(queue)
	}
}

func (r *feedbackRouter) tick() float64 {
	n := len(r.length)
	if !r.Synchronous {
		r.report(r.rng.IntN(n))
		return r.rng.ExpFloat64() / (r.Rate * float64(n))
	}
	for queue := range n {
		r.report(queue)
	}
	return 1 / r.Rate
}

func (r *feedbackRouter) report(queue int) {
	if !r.IdleOnly || r.length[queue] == 0 {
		*r.messages++
		r.estimates.set(queue, r.length[queue])
	}
}
