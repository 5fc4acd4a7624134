package sim

// Threshold samples one queue and stays there if it holds at most Limit jobs.
// Otherwise it samples a second. Each length that is read costs two messages.
type Threshold struct {
	Limit int
	// Strong joins the shorter of the two. The weak rule joins the second unseen.
	Strong bool
	// Replace lets the second choice be the first again.
	Replace bool
}

func (p Threshold) check(sys *System) (traits, error) {
	if p.Limit < 0 {
		return traits{}, badInput("Threshold.Limit", p.Limit, "0 or more")
	}
	if sys.Servers == 1 && !p.Replace {
		return traits{}, badInput("Servers", 1, "at least 2 for a second choice without replacement")
	}
	return traits{sees: ownJobs, confined: sampled(2, p.Replace, 0)}, nil
}

func (p Threshold) start(b *bank) router { return &thresholdRouter{p, b, newSampler(b, p.Replace)} }

type thresholdRouter struct {
	Threshold
	*bank
	sample sampler
}

func (r *thresholdRouter) route() int {
	first := r.sample.draw(0)
	*r.messages += 2
	if int(r.length[first]) <= r.Limit {
		return first
	}
	second := r.sample.draw(1)
	if r.Strong {
		*r.messages += 2
		if r.length[first] <= r.length[second] {
			return first
		}
	}
	return second
}
