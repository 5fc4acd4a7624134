package sim

// SQ is the power-of-d rule: a job samples Choices queues and joins the
// shortest, with ties broken at random. It costs two messages for each choice,
// and none if there is only one. With weights it samples in proportion to them,
// and compares jobs for each unit of weight, as NGINX and HAProxy do.
type SQ struct {
	Choices int
	// Replace samples with replacement. Choices may then exceed Servers.
	Replace bool
	// RandomShare is the share of jobs, from 0 to 1, that get one choice instead.
	RandomShare float64
}

func (p SQ) check(sys *System) (traits, error) {
	if !(p.RandomShare >= 0 && p.RandomShare <= 1) {
		return traits{}, badInput("SQ.RandomShare", p.RandomShare, "from 0 to 1")
	}
	t := traits{sampling: &p, sees: ownJobs, weighs: true, splits: true, confined: sampled(p.Choices, p.Replace, p.RandomShare)}
	return t, checkChoices("SQ", p.Choices, p.Replace, sys.Servers)
}

func (p SQ) start(b *bank) router {
	if b.weights != nil {
		return &sqRouter{SQ: p, bank: b, weighted: newDrawer(b, p.Replace)}
	}
	return &sqRouter{SQ: p, bank: b, sample: newSampler(b, p.Replace)}
}

type sqRouter struct {
	SQ
	*bank
	sample   sampler
	weighted drawer
}

func (r *sqRouter) route() int {
	d := r.Choices
	if r.RandomShare > 0 && r.rng.Float64() < r.RandomShare {
		d = 1
	}
	*r.messages += probes(d)
	if r.weighted == nil {
		return r.sample.least(d, r.length)
	}
	best := r.weighted.draw(0)
	for k := 1; k < d; k++ {
		// Both balancers give a tie to the later draw.
		if i := r.weighted.draw(k); float64(r.length[i])*r.weight(best) <= float64(r.length[best])*r.weight(i) {
			best = i
		}
	}
	return best
}
