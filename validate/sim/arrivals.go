package sim

import "math/rand/v2"

// Arrivals is an arrival process: a [Renewal], a [MAP] or a [Trace]. Only its
// shape matters, since it is scaled to the system's load.
type Arrivals interface {
	prepare() (source, error)
}

// source is a checked arrival process of rate 1, shared by all replications.
type source interface {
	// stream returns a function that gives the successive times between arrivals.
	stream(rng *rand.Rand) func() float64
	// memory is the number of arrivals over which the process is correlated.
	memory() float64
}

// Renewal has independent times between arrivals, drawn from Gap.
type Renewal struct{ Gap Law }

func (r Renewal) prepare() (source, error) {
	if r.Gap == nil {
		r.Gap = Exponential{}
	}
	gap, err := r.Gap.variate()
	return renewalSource{gap}, err
}

type renewalSource struct{ gap variate }

func (r renewalSource) stream(rng *rand.Rand) func() float64 {
	return func() float64 { return r.gap.draw(rng) }
}

func (r renewalSource) memory() float64 { return r.gap.memory }
