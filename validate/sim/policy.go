package sim

import (
	"fmt"
	"math/rand/v2"
)

// Policy is a rule that assigns jobs to queues. Each one documents the messages
// that it is charged: the control traffic, without the job itself.
type Policy interface {
	// check is given a System whose defaults are filled in.
	check(sys *System) (traits, error)
	// start returns the policy's state for one bank of one replication.
	start(b *bank) router
}

// traits is what the engines need to know about a policy.
type traits struct {
	blocks bool    // it discards jobs, so any load is stable
	memory float64 // the time for which it keeps old information
	// sampling, if not nil, is the same policy as a case of SQ, for the fast loop.
	sampling *SQ
	// copies, if not nil, asks for the engine that runs copies side by side.
	copies *Redundancy

	sees      sight
	weighs    bool // it has a rule for Fleet.Weights
	splits    bool // and for Fleet.SplitByWeight
	workloads bool // it reads bank.clears
	// confined, if not nil, gives a probability with which a job goes to a set of
	// servers, however long their queues are.
	confined func(set subset, m *model) float64
	// usable, if positive, is the most servers that work at once, as a share.
	usable float64
}

// sight is what each of several dispatchers knows under a policy.
type sight int

const (
	everything sight = iota // so the policy has only one
	ownJobs                 // each counts the jobs that it has sent
	reports                 // each is told the true lengths, now and then
	tokens                  // the router itself plays all the dispatchers
)

// router chooses a queue for a job, or returns blocked.
type router interface{ route() int }

const blocked = -1

// watcher is a router that is told of each change, after it is complete.
type watcher interface {
	joined(queue int)
	left(queue int)
}

// ticker is a router with events of its own. The first is at time 0, and each
// returns the time until the next.
type ticker interface{ tick() float64 }

// shifter is a router that keeps times, and is told when the clock is put back.
type shifter interface{ shift(by float64) }

// bank is the part of an engine's state that a router sees.
type bank struct {
	sys      *System
	rng      *rand.Rand
	now      *float64
	messages *float64
	weights  *weighting // nil if they are equal
	length   []int32
	// ends is when a single server will have finished the job in service.
	ends []float64
	// clears has, for each server, a heap of the times at which its workers will
	// have finished all the jobs that it now holds.
	clears []float64
	// latency is the time that the job which has just left spent in its server.
	latency float64
}

func (b *bank) weight(server int) float64 {
	if b.weights == nil {
		return 1
	}
	return b.sys.Fleet.Weights[server]
}

// opens returns when a job that joined the server now could start.
func (b *bank) opens(server int) float64 { return b.clears[server*b.sys.PoolSize] }

// firstToOpen returns the one of the servers that starts a job soonest.
func (b *bank) firstToOpen(servers []int) int {
	best := servers[0]
	for _, i := range servers[1:] {
		if max(b.opens(i), *b.now) < b.opens(best) {
			best = i
		}
	}
	return best
}

func checkChoices(policy string, choices int, replace bool, servers int) error {
	if replace && (choices < 1 || choices > MaxServers) {
		return badInput(policy+".Choices", choices, fmt.Sprintf("from 1 to %d", MaxServers))
	}
	if !replace && (choices < 1 || choices > servers) {
		return badInput(policy+".Choices", choices, fmt.Sprintf("from 1 to %d without replacement", servers))
	}
	return nil
}

// singleServers refuses pools for a policy that has no meaning with them.
func singleServers(policy string, sys *System, reason string) error {
	if sys.PoolSize > 1 {
		return &ConflictError{policy, "several workers in a server", reason}
	}
	return nil
}

// checkUpdates refuses a rate of updates for each server that would swamp the jobs.
func checkUpdates(field string, value, rate float64, sys *System) error {
	jobs := sys.Load * float64(sys.PoolSize)
	if sys.Population > 0 {
		jobs = min(float64(sys.PoolSize), float64(sys.Population)/float64(sys.Servers)/(1+sys.ThinkTime))
	}
	if jobs > 0 && rate > maxHidden*jobs {
		return badInput(field, value, fmt.Sprintf("such that there are at most %d updates for each job", maxHidden))
	}
	return nil
}

// probes is the cost of asking d queues for their length: a query and a reply
// each. A single choice needs no question.
func probes(d int) float64 {
	if d == 1 {
		return 0
	}
	return 2 * float64(d)
}
