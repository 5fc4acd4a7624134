package bounds

import (
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// MaxServers is the largest pool that Solve accepts.
const MaxServers = 1_000_000

// System is a pool of identical servers behind one dispatcher. Service is
// exponential with mean 1 and first come, first served.
//
// A bound holds for every number that rounds to Load or RandomShare, such as the
// decimal that was typed.
type System struct {
	// Servers is N, from 1 to MaxServers.
	Servers int
	// Choices is d, the number of servers sampled for each job.
	Choices int
	// Load is ρ, the arrival rate for each server: 0 < Load < 1.
	Load float64
	// Replace samples with replacement. Choices may then exceed Servers.
	Replace bool
	// RandomShare is the share of jobs, from 0 to 1, that get one choice
	// instead of Choices.
	RandomShare float64
	// Routing, if not nil, replaces Choices, Replace and RandomShare by any
	// policy that looks only at ranks. Routing[k] is the probability that a job
	// joins one of the k longest queues, so it has Servers+1 entries and rises
	// from 0 to 1.
	Routing []float64
	// Arrivals is the arrival process, which is scaled to the rate
	// Load·Servers. The zero value is Poisson.
	Arrivals Arrivals
}

// pool encloses a valid system.
func (s System) pool() model.Pool {
	var routing model.Routing
	if s.Routing != nil {
		routing = model.ByRank(s.Routing)
	} else {
		routing = model.PowerOfD(s.Servers, s.Choices, s.Replace, s.RandomShare)
	}
	return model.Identical(model.Textbook(), routing, s.Arrivals.process, outward.Around(s.Load))
}
