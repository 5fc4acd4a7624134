package sim

// Random sends each job to a queue drawn uniformly, or in proportion to the
// weights. It needs no messages.
type Random struct{}

func (Random) check(*System) (traits, error) {
	return traits{sampling: &SQ{Choices: 1, Replace: true}, sees: ownJobs, weighs: true, confined: sampled(1, true, 0)}, nil
}

func (Random) start(b *bank) router { return randomRouter{b} }

type randomRouter struct{ *bank }

func (r randomRouter) route() int {
	if r.weights != nil {
		return r.weights.servers.draw(r.rng)
	}
	return r.rng.IntN(len(r.length))
}
