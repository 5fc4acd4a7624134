package sim

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

const (
	maxClasses = 10_000
	// Beyond these speeds the clock or the percentiles' buckets are too coarse.
	minSpeed, maxSpeed = 1e-4, 1e4
)

// Class is Count servers that work Speed times as fast as a server of speed 1.
type Class struct {
	Count int
	Speed float64
}

// servers is what a model knows of its servers' speeds.
type servers struct {
	class    []int32 // of each server; nil without Speeds
	capacity float64 // of a bank, in jobs for each unit of time
	// unit is the mean service time at the mean speed, and slowest at the least.
	unit, slowest float64
}

func newServers(sys *System) (servers, error) {
	if len(sys.Fleet.Speeds) == 0 {
		return servers{capacity: float64(sys.Servers * sys.PoolSize), unit: 1, slowest: 1}, nil
	}
	if len(sys.Fleet.Speeds) > maxClasses {
		return servers{}, badInput("Speeds", fmt.Sprintf("%d classes", len(sys.Fleet.Speeds)), fmt.Sprintf("at most %d classes", maxClasses))
	}
	var s servers
	var count int64
	for _, c := range sys.Fleet.Speeds {
		if !(c.Speed >= minSpeed && c.Speed <= maxSpeed) || c.Count < 1 || c.Count > MaxServers {
			return s, badInput("Speeds", fmt.Sprintf("%d×%g", c.Count, c.Speed), fmt.Sprintf("positive counts of speeds from %g to %g", minSpeed, maxSpeed))
		}
		count += int64(c.Count)
		s.capacity += float64(c.Count) * float64(sys.PoolSize) * c.Speed
		s.slowest = max(s.slowest, 1/c.Speed)
	}
	if count != int64(sys.Servers) {
		return s, badInput("Speeds", fmt.Sprintf("%d servers", count), fmt.Sprintf("classes of %d servers in all", sys.Servers))
	}
	for k, c := range sys.Fleet.Speeds {
		s.class = append(s.class, slices.Repeat([]int32{int32(k)}, c.Count)...)
	}
	s.unit = float64(sys.Servers*sys.PoolSize) / s.capacity
	return s, nil
}

func (m *model) speed(server int) float64 {
	if m.class == nil {
		return 1
	}
	return m.Fleet.Speeds[m.class[server]].Speed
}

// loadLimit returns a load at which some servers must overflow, and their number:
// those that the policy cannot keep enough jobs away from. It is 1 and 0 if there
// are none. For SQ with equal weights it is the exact limit (Foss and Chernova).
func (m *model) loadLimit() (limit float64, overflowing int) {
	limit = 1
	if m.usable > 0 && m.class == nil && len(m.dispatcher) == 1 {
		return m.usable, int(math.Round(m.usable * float64(m.Servers)))
	}
	if m.confined == nil || m.class == nil && m.weights == nil {
		return limit, 0
	}
	share := func(i int32) float64 { return 1 / float64(m.Servers) }
	if m.weights != nil {
		share = func(i int32) float64 { return m.Fleet.Weights[i] / m.weights.total }
	}
	try := func(capacity, confined float64, count int) {
		if load := capacity / m.capacity / confined; load < 1-1e-9 && load <= limit*(1+1e-9) {
			limit, overflowing = load, count
		}
	}
	order := identity(m.Servers)
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(m.speed(int(a))/share(a), m.speed(int(b))/share(b)) })
	if m.weights != nil && m.Fleet.SplitByWeight {
		for _, group := range m.weights.groups {
			capacity := 0.0
			for _, i := range group {
				capacity += m.speed(int(i)) * float64(m.PoolSize)
			}
			try(capacity, float64(len(group))*share(group[0]), len(group))
		}
	}
	var set subset
	var capacity float64
	for _, i := range order[:m.Servers-1] {
		set.add(share(i))
		capacity += m.speed(int(i)) * float64(m.PoolSize)
		try(capacity, m.confined(set, m), set.count)
	}
	return limit, overflowing
}

// subset describes some servers by their probabilities p of being drawn.
type subset struct {
	count int
	share float64 // Σ p
	// pair is the probability that two draws without replacement both fall in the set.
	pair float64
	odds float64 // Σ p/(1−p)
}

func (s *subset) add(p float64) {
	s.pair += p*s.odds + p/(1-p)*s.share
	s.count, s.share, s.odds = s.count+1, s.share+p, s.odds+p/(1-p)
}
