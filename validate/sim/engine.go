package sim

import "math/rand/v2"

// maxBacklog limits the jobs, or copies, that one replication holds at a time.
const maxBacklog = 1 << 23

// engine is one replication in progress.
type engine interface {
	// advance lets that many more jobs arrive, and adds what it sees to t.
	advance(jobs int64, t *tally) error
}

func (m *model) newEngine(rng *rand.Rand) engine {
	switch {
	case m.markovian():
		return newMarkovEngine(m, rng.Uint64())
	case m.copies != nil:
		return newCopyEngine(m, rng)
	}
	return newEventEngine(m, rng)
}

// markovian reports whether the fast loop applies. It spends 1 + 1/ρ steps on a
// job, so at the lightest loads the event engine is the faster.
func (m *model) markovian() bool {
	poisson := m.Arrivals == nil || m.Arrivals == Renewal{} || m.Arrivals == Renewal{Exponential{}}
	return m.sampling != nil && m.Load >= 0.05 && poisson && m.Service == Exponential{} &&
		m.Buffer == 0 && m.PoolSize == 1 && m.Network == nil &&
		m.class == nil && m.weights == nil && len(m.dispatcher) == 1 && !m.ProcessorSharing
}
