package sim

import (
	"fmt"
	"math"
)

// model is a checked System with its defaults filled in.
type model struct {
	System
	traits
	servers
	service    variate
	weights    *weighting // nil if they are equal
	dispatcher lottery    // among those that have a router each
	wanted     wanted
	limit      float64 // no load from this on is stable without loss
	rate       float64 // of jobs from outside; in a closed system, a ceiling on throughput
	source     source  // nil in a closed system
	banks      int
	backlog    int // the most jobs, or copies, that an engine may hold
}

func newModel(s System) (*model, error) {
	m := &model{System: s, banks: 1, limit: 1, dispatcher: lottery{1}, backlog: maxBacklog}
	if m.Policy == nil {
		m.Policy = SQ{Choices: 2}
	}
	if m.Service == nil {
		m.Service = Exponential{}
	}
	if m.Fleet == nil {
		m.Fleet = &Fleet{}
	}
	if m.PoolSize == 0 {
		m.PoolSize = 1
	}
	if err := m.checkSizes(); err != nil {
		return nil, err
	}
	var err error
	if m.service, err = m.Service.variate(); err != nil {
		return nil, err
	}
	if m.servers, err = newServers(&m.System); err != nil {
		return nil, err
	}
	if m.weights, err = newWeighting(m.Fleet.Weights, m.Servers); err != nil {
		return nil, err
	}
	if m.traits, err = m.Policy.check(&m.System); err != nil {
		return nil, err
	}
	if err := m.checkBalancer(); err != nil {
		return nil, err
	}
	if m.Population > 0 {
		m.rate = min(float64(m.Population)/(m.unit+m.ThinkTime), m.capacity)
		return m, m.checkClosed()
	}
	return m, m.open()
}

func (m *model) checkSizes() error {
	switch {
	case m.Servers < 1 || m.Servers > MaxServers:
		return badInput("Servers", m.Servers, fmt.Sprintf("from 1 to %d", MaxServers))
	case m.PoolSize < 1 || m.PoolSize > MaxServers/m.Servers:
		return badInput("PoolSize", m.PoolSize, fmt.Sprintf("from 1 to %d with %d pools", MaxServers/m.Servers, m.Servers))
	case m.Buffer < 0 || m.Buffer > math.MaxInt32:
		return badInput("Buffer", m.Buffer, fmt.Sprintf("from 1 to %d, or 0 for no limit", math.MaxInt32))
	case m.Buffer > 0 && m.Buffer < m.PoolSize:
		return badInput("Buffer", m.Buffer, fmt.Sprintf("at least the pool size, %d, since it counts the jobs in service", m.PoolSize))
	case m.Population < 0 || m.Population > MaxPopulation:
		return badInput("Population", m.Population, fmt.Sprintf("from 1 to %d, or 0 for an open system", MaxPopulation))
	case m.BalancerQueue < Unlimited:
		return badInput("BalancerQueue", m.BalancerQueue, "0 or more, or Unlimited")
	case !(m.ThinkTime >= 0 && m.ThinkTime <= 1/minLoad):
		return badInput("ThinkTime", m.ThinkTime, fmt.Sprintf("from 0 to %g service times", 1/minLoad))
	}
	return nil
}

func (m *model) checkBalancer() error {
	const policy = "this policy"
	switch {
	case m.BalancerQueue != 0 && m.Buffer == 0:
		return &ConflictError{"a balancer queue", "servers without a buffer", "no server is ever full"}
	case m.weights != nil && !m.weighs:
		return &ConflictError{policy, "weights", "it has no rule for them"}
	case m.weights != nil && m.Fleet.SplitByWeight && !m.splits:
		return &ConflictError{policy, "groups by weight", "it does not sample"}
	case len(m.Fleet.Dispatchers) == 0:
		return nil
	case len(m.Fleet.Dispatchers) > 1 && m.sees == everything:
		return &ConflictError{policy, "several dispatchers", "it reads the servers' true state, which is the same for all of them"}
	}
	if err := checkWeights("Dispatchers", m.Fleet.Dispatchers, len(m.Fleet.Dispatchers)); err != nil {
		return err
	}
	if m.sees != tokens {
		m.dispatcher = newLottery(m.Fleet.Dispatchers)
	} else if len(m.Fleet.Dispatchers) > 1 && m.BalancerQueue > 0 {
		return &ConflictError{"several dispatchers with tokens", "a limited balancer queue", "their queues are not kept apart"}
	}
	return m.checkViews()
}

func (m *model) checkViews() error {
	if most := maxViews / (m.Servers * m.banks); len(m.dispatcher) > most {
		return badInput("Dispatchers", len(m.dispatcher), fmt.Sprintf("at most %d with this many servers", most))
	}
	return nil
}

// size is a measure of an engine's memory, apart from its backlog.
func (m *model) size() int {
	return m.Servers*m.banks*(m.PoolSize+len(m.dispatcher)-1) + m.Population
}

func (m *model) checkClosed() error {
	const closed, retries = "the closed system", "without think time, lost jobs would come back at once"
	switch {
	case m.Load != 0:
		return &ConflictError{closed, "a load", "its population sets the load"}
	case m.Arrivals != nil:
		return &ConflictError{closed, "an arrival process", "no job arrives from outside"}
	case m.blocks && m.ThinkTime == 0:
		return &ConflictError{closed, "blocking dispatchers", retries}
	case m.loses() && m.ThinkTime == 0:
		return &ConflictError{closed, "a bounded buffer", retries}
	case m.Network != nil:
		return &ConflictError{closed, "a network", "jobs enter and leave a network"}
	}
	return nil
}

// open checks the load and prepares the arrivals of an open system.
func (m *model) open() error {
	if m.ThinkTime > 0 {
		return &ConflictError{"think time", "an open system", "only a population of clients pauses"}
	}
	if m.loses() && !(m.Load >= minLoad && m.Load <= maxLoad) {
		return badInput("Load", m.Load, fmt.Sprintf("from %g to %g", minLoad, maxLoad))
	}
	if !m.loses() && !(m.Load >= minLoad && m.Load < 1) {
		return badInput("Load", m.Load, fmt.Sprintf("at least %g, and below 1 unless jobs can be lost", minLoad))
	}
	if !m.loses() && m.BalancerQueue == 0 {
		var overflowing int
		if m.limit, overflowing = m.loadLimit(); m.Load >= m.limit*(1-roundoff) && overflowing > 0 {
			return &UnstableError{m.limit, overflowing}
		}
	}
	m.rate = m.Load * m.capacity
	if m.Network != nil {
		busiest, err := m.Network.busiest(m.Servers * m.PoolSize)
		if err != nil {
			return err
		}
		m.banks = len(m.Network.Routing)
		m.rate /= busiest
		if err := m.checkViews(); err != nil {
			return err
		}
	}
	arrivals := m.Arrivals
	if arrivals == nil {
		arrivals = Renewal{Exponential{}}
	}
	var err error
	m.source, err = arrivals.prepare()
	return err
}

func (m *model) loses() bool { return m.Buffer > 0 && m.BalancerQueue != Unlimited || m.blocks }

// horizon estimates how many jobs pass before the system forgets its state,
// given its mean delay. The main term is the time that the spare capacity needs
// to clear a typical backlog, delay/(1−ρ): that is 1/(1−ρ)² for M/M/1.
func (m *model) horizon(delay float64) float64 {
	delay = max(delay, m.unit)
	spare := math.Abs(1 - m.Load/m.limit)
	switch {
	case m.ThinkTime > 0:
		spare = max(1-m.rate/m.capacity, 1/(1+delay/m.unit))
	case m.Population > 0:
		spare = 1 / (1 + delay/m.unit)
	case m.blocks:
		spare = max(spare, 0.5)
	case m.loses():
		held := float64(m.BalancerQueue) * m.dispatchers() / float64(m.Servers*m.PoolSize)
		spare = max(spare, 1/(1+float64(m.Buffer/m.PoolSize)+held))
	}
	// Many workers forget their own jobs in about one service time, unless they
	// are so busy that they act as one fast server.
	spare = min(spare, 1)
	clearing := (delay-m.unit)/spare + m.unit*min(1/spare, 1+1/(float64(m.PoolSize)*spare*spare))
	slow := m.slowest - m.unit + m.slowest*m.service.memory
	jobs := m.rate * (clearing + slow + m.memory + m.ThinkTime)
	if m.source != nil {
		jobs += m.source.memory()
	}
	return max(jobs, 1)
}
