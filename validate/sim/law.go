package sim

import "math/rand/v2"

// Law is the distribution of a service time or of the time between arrivals.
// Every law is scaled to the mean 1.
type Law interface{ variate() (variate, error) }

// variate is a checked Law, shared by all replications.
type variate struct {
	draw func(rng *rand.Rand) float64
	// memory is the time scale of the law's slowest part, if that is beyond the mean.
	memory float64
	// atoms is true if single values have a probability of their own.
	atoms bool
	// caveat warns of service with this law.
	caveat string
}

// Laws with a long tail take as their memory the time beyond which jobs bring a
// hundredth of the work, up to this limit.
const maxMemory = 1e4

// Exponential is the memoryless law.
type Exponential struct{}

func (Exponential) variate() (variate, error) { return variate{draw: (*rand.Rand).ExpFloat64}, nil }

// Constant always takes one unit of time.
type Constant struct{}

func (Constant) variate() (variate, error) {
	// Servers that start together stay in step for some rounds.
	return variate{draw: func(*rand.Rand) float64 { return 1 }, memory: 1, atoms: true}, nil
}
