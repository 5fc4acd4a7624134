package bounds

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Limits on a System.
const (
	MaxServers     = 1_000_000
	maxConcurrency = 1000
	maxBuffer      = 100_000
	maxClasses     = 4
)

// System is a pool of servers behind one dispatcher that sees how many jobs each
// holds. A server is first come, first served. The unit of time is the mean
// service time at a server of speed 1.
//
// A bound holds for every number that rounds to Load, RandomShare or a Speed, such
// as the decimal that was typed. A RandomShare of 0 or 1 is exact.
type System struct {
	// Servers is N, from 1 to MaxServers.
	Servers int
	// Choices is d, the number of servers sampled for each job.
	Choices int
	// Load is ρ, the arrival rate over Concurrency times the sum of the speeds.
	// It is above 0, and below 1 unless there is a Buffer.
	Load float64
	// Replace samples with replacement. Choices may then exceed Servers.
	Replace bool
	// RandomShare is the share of jobs, from 0 to 1, that get one choice
	// instead of Choices.
	RandomShare float64
	// Routing, if not nil, replaces Choices, Replace and RandomShare by any
	// policy that looks only at ranks. Routing[k] is the probability that a job
	// joins one of the k longest queues, so it has Servers+1 entries and rises
	// from 0 to 1. It needs servers of one speed, exponential service and no Buffer.
	Routing []float64
	// Arrivals is the arrival process, which is scaled to the Load.
	// The zero value is Poisson.
	Arrivals Arrivals

	// Concurrency is the number of jobs that a server works on at once, up to
	// 1,000. Zero is 1.
	Concurrency int
	// Buffer, if positive, is the most jobs that a server holds, those in service
	// included, up to 100,000. A job whose chosen server is full is lost.
	Buffer int
	// Speeds, if not nil, divides the Servers into at most four classes.
	Speeds []Class
	// Service is the law of service times. The zero value is exponential.
	Service Service
}

// Class is a number of servers that work Speed times as fast as the unit.
type Class struct {
	Count int
	Speed float64
}

// textbook reports whether the servers have speed 1, one worker, exponential service and no buffer.
func (s System) textbook() bool {
	return s.Concurrency <= 1 && s.Buffer == 0 && s.Service.Phases() == 1 && !slices.ContainsFunc(s.Speeds, func(c Class) bool { return c.Speed != 1 }) && len(s.Speeds) <= 1
}

// pool encloses a valid system.
func (s System) pool() model.Pool {
	var routing model.Routing
	if s.Routing != nil {
		routing = model.ByRank(s.Routing)
	} else {
		routing = model.PowerOfD(s.Servers, s.Choices, s.Replace, s.RandomShare)
	}
	server, _ := model.NewServer(max(1, s.Concurrency), s.Buffer, s.Service.law)
	pool := model.Identical(server, routing, s.Arrivals.process, outward.Around(s.Load))
	if len(s.Speeds) > 0 {
		pool.Classes = nil
	}
	for _, class := range s.Speeds {
		pool.Classes = append(pool.Classes, model.Class{Count: class.Count, Speed: outward.Around(class.Speed)})
	}
	return pool
}
