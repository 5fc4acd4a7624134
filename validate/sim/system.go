package sim

// Limits on the size of a System.
const (
	// MaxServers limits the servers of all pools and banks together.
	MaxServers = 1_000_000
	// MaxPopulation limits the jobs in a closed system.
	MaxPopulation = 4_000_000

	// Unlimited, as System.BalancerQueue, holds any number of jobs.
	Unlimited = -1

	// maxViews limits the dispatchers times the servers.
	maxViews = 10_000_000
	// Beyond these loads the clock cannot resolve both services and arrivals.
	minLoad, maxLoad = 1e-6, 1e3
)

// System is a set of servers and the way that jobs reach them.
type System struct {
	// Servers is N, the number of queues: of pools if PoolSize is set, and in
	// each bank if Network is set.
	Servers int
	// Load is ρ, the offered work over the capacity of all the servers. It must
	// be below 1 unless jobs can be lost, and 0 in a closed system.
	Load float64
	// Policy assigns jobs to queues. Nil is SQ{Choices: 2}.
	Policy Policy
	// Service is the law of service times at speed 1. Nil is exponential.
	Service Law
	// Arrivals is the arrival process, scaled to the load. Nil is Poisson.
	Arrivals Arrivals

	// Buffer, if positive, is the most jobs that a queue holds, those in
	// service included. A job that is sent to a full queue is lost, or held
	// in the BalancerQueue.
	Buffer int
	// PoolSize, if above 1, puts that many servers behind each queue. With
	// Buffer equal to PoolSize, a job starts at once or is lost.
	PoolSize int
	// Population, if positive, closes the system: that many jobs circulate, and
	// each is dispatched again as soon as it is served.
	Population int
	// Network, if not nil, joins several banks, each with its own dispatcher.
	// Load is then the load of the busiest bank.
	Network *Network

	// Fleet, if not nil, tells the servers apart, or gives them several dispatchers.
	Fleet *Fleet
	// ProcessorSharing serves all the jobs in a server at once, each with an
	// equal share of its PoolSize workers and at most one of them.
	ProcessorSharing bool
	// BalancerQueue is the number of jobs, or Unlimited, that each dispatcher
	// holds when the server that it chose is full. A server that finishes a job
	// takes the oldest of them while it has room. It needs a Buffer.
	BalancerQueue int
	// ThinkTime is the mean of an exponential pause, in a closed system, between
	// the end of a client's job, served or lost, and its next.
	ThinkTime float64
}

// Fleet is how the servers and the dispatchers of a bank differ from each other.
type Fleet struct {
	// Speeds, if not nil, divides the servers into classes, in order. Nil gives
	// them all the speed 1, which is the unit of time.
	Speeds []Class
	// Weights, if not nil, has the balancer's weight for each server. Each
	// policy that takes weights says how it uses them.
	Weights []float64
	// SplitByWeight makes SQ and PeakEWMA use the weights as Finagle does: the
	// servers of one weight form a group, a job draws a group by its total
	// weight, and it samples within that group.
	SplitByWeight bool
	// Dispatchers, if not nil, has each dispatcher's share of the arrivals. Each
	// runs the policy by itself, and counts only the jobs that it has sent, at no
	// cost in messages. Where servers report to it, they report all their jobs.
	Dispatchers []float64
}

// Validate reports the first value out of range as an *InputError, the first
// senseless combination as a *ConflictError, or an *UnstableError.
func (s System) Validate() error {
	_, err := newModel(s)
	return err
}

func (s *System) dispatchers() float64 { return float64(max(1, len(s.Fleet.Dispatchers))) }
