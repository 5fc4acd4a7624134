package fluid

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxClasses is the most classes of speeds that a Cluster accepts.
	maxClasses = 4
	// maxSpeedRatio limits the fastest speed over the slowest.
	maxSpeedRatio = 1e6
	// clusterFloor is the least tail entry of a Cluster.
	clusterFloor = 1e-20
)

// Cluster is the supermarket model with real servers. Each job joins the one with
// the fewest jobs among Choices random servers, a random one on a tie. A server
// works on its first Concurrency jobs, and the others wait in order. The unit of
// time is the mean service time at speed 1.
//
// The zero values of the fields after Load give the [Supermarket] model.
// [Trajectory] and [Refine] need exponential service, or else one worker, one
// speed, no buffer and an Erlang law.
type Cluster struct {
	// Choices is d, at least 1.
	Choices int
	// Load is the offered work over the capacity of all workers, above 0. With a
	// Buffer it may be 1 or more.
	Load float64
	// RandomShare is the share of jobs that get one choice instead of d.
	RandomShare float64
	// Concurrency is the number of workers in a server, up to MaxCapacity; 0 is 1.
	Concurrency int
	// Buffer is the most jobs in a server, from Concurrency to MaxCapacity, or 0
	// for no limit. A job whose chosen server is full is lost.
	Buffer int
	// Speeds has up to four classes of servers. Nil is all at speed 1.
	Speeds []Class
	// Service is a mixture of Erlang laws, which is scaled to mean 1. Nil is
	// exponential.
	Service []Branch
}

// Class is the servers of one speed.
type Class struct {
	// Share is in proportion to the number of servers, and so may be that number.
	Share, Speed float64
}

// ClassResult is the steady state of a [Class].
type ClassResult struct {
	// Share is the class's part of the jobs served, Utilization the busy part of
	// its workers, and Delay the mean time that its jobs stay.
	Share, Utilization, Delay float64
}

// UnstableError reports that the slowest servers get more jobs than they can
// serve, however long their queues: some jobs sample only those.
type UnstableError struct {
	// Limit is the load below which the model is stable.
	Limit float64
	// Share is the part of the servers that overflows at that load.
	Share float64
}

func (e *UnstableError) Error() string {
	return fmt.Sprintf("fluid: unstable: the slowest %.4g%% of the servers overflow from load %.6g on", 100*e.Share, e.Limit)
}

// FixedPoint solves for the steady state. Its tail ends at 1e-20. The error is an
// [*UnstableError] if the slow servers overflow.
func (m Cluster) FixedPoint() (*Equilibrium, error) {
	c, err := m.resolve()
	if err != nil {
		return nil, err
	}
	if special := m.special(); special != nil {
		return special.FixedPoint()
	}
	e, err := c.solve(clusterFloor)
	if err == nil && m.Speeds == nil {
		e.Classes = nil
	}
	return e, err
}

// special returns the model that is m with more known about it, or nil.
func (m Cluster) special() Model {
	switch {
	case m.Concurrency > 1 || m.Speeds != nil:
	case m.Buffer > 0:
		if m.RandomShare == 0 && stageCount(m.Service) <= 1 {
			return Buffer{m.Choices, m.Load, m.Buffer}
		}
	case stageCount(m.Service) <= 1:
		return Supermarket{m.Choices, m.Load, m.RandomShare}
	case len(m.Service) == 1 && m.RandomShare == 0:
		return Erlang{Choices: m.Choices, Load: m.Load, Stages: m.Service[0].Stages}
	}
	return nil
}

// cluster is a Cluster that has been checked, without zero values that stand for others.
type cluster struct {
	choices         int
	load, random    float64
	workers, buffer int
	shares, speeds  []float64 // from the slowest class to the fastest
	order           []int     // their places in Speeds
	service         []Branch
}

// equalServers has exponential service at speed 1. A buffer of 0 is none.
func equalServers(choices int, load float64, workers, buffer int) cluster {
	return cluster{choices: choices, load: load, workers: workers, buffer: cmp.Or(buffer, math.MaxInt), shares: []float64{1}, speeds: []float64{1}, order: []int{0}}
}

func (m Cluster) resolve() (cluster, error) {
	c := equalServers(m.Choices, m.Load, max(m.Concurrency, 1), m.Buffer)
	c.random, c.service = m.RandomShare, m.Service
	err := cmp.Or(checkChoices(m.Choices), checkRandomShare(m.RandomShare), checkCount("Concurrency", m.Concurrency, 0, MaxCapacity))
	if m.Buffer == 0 {
		err = cmp.Or(err, checkLoad(m.Load))
	} else {
		err = cmp.Or(err, checkCount("Buffer", m.Buffer, c.workers, MaxCapacity), checkPositive("Load", m.Load, MaxCapacity))
	}
	most := maxMixtureStages
	if m.special() != nil {
		most = MaxStages
	}
	if err = cmp.Or(err, checkService(m.Service, most)); err != nil || m.Speeds == nil {
		return c, err
	}
	if n := len(m.Speeds); n < 1 || n > maxClasses {
		return c, &InputError{"Speeds", fmt.Sprint(n, " classes"), fmt.Sprint("from 1 to ", maxClasses, " classes")}
	}
	c.shares, c.speeds, c.order = nil, nil, nil
	for i := range m.Speeds {
		c.order = append(c.order, i)
	}
	slices.SortStableFunc(c.order, func(i, j int) int { return cmp.Compare(m.Speeds[i].Speed, m.Speeds[j].Speed) })
	for _, i := range c.order {
		class := m.Speeds[i]
		c.shares, c.speeds = append(c.shares, class.Share), append(c.speeds, class.Speed)
	}
	if slow, fast := floats.Min(c.speeds), floats.Max(c.speeds); floats.HasNaN(c.speeds) || slow < 1e-100 || fast > min(maxSpeedRatio*slow, 1e100) {
		return c, &InputError{"Speeds", fmt.Sprint(c.speeds), fmt.Sprintf("positive speeds within a factor of %g", maxSpeedRatio)}
	}
	if c.shares, err = proportions("Speeds", c.shares, len(c.shares), 1e-9); err != nil || m.Buffer > 0 {
		return c, err
	}
	if limit, share := c.loadLimit(); c.load >= limit*(1-1e-14) && limit < 1 {
		return c, &UnstableError{limit, share}
	}
	return c, nil
}

// rate is that of the arrivals, for each server.
func (c cluster) rate() float64 { return c.load * float64(c.workers) * floats.Dot(c.shares, c.speeds) }

// allWithin is the probability that a job samples only from a share s of the servers.
func (c cluster) allWithin(s float64) float64 { return c.random*s + (1-c.random)*power(s, c.choices) }

// loadLimit returns the least load at which the jobs that sample only from the
// slowest servers are too many for them, and the share of those servers.
func (c cluster) loadLimit() (limit, slowest float64) {
	limit, slowest = 1, 1
	for i := 1; i < len(c.speeds); i++ {
		share, capacity := floats.Sum(c.shares[:i]), floats.Dot(c.shares[:i], c.speeds[:i])
		if load := capacity / floats.Dot(c.shares, c.speeds) / c.allWithin(share); c.speeds[i-1] < c.speeds[i] && load < limit {
			limit, slowest = load, share
		}
	}
	return limit, slowest
}

// solve returns the steady state, with the tail down to floor.
func (c cluster) solve(floor float64) (*Equilibrium, error) {
	if c.choices == 1 || c.random == 1 {
		c.choices, c.random = 1, 0
	}
	o, err := solveLengths(c, floor)
	if err != nil {
		return nil, err
	}
	if stageCount(c.service) > 1 {
		return o.withPhases()
	}
	return o.equilibrium(nil), nil
}
