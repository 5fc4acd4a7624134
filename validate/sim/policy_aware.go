package sim

// AwareSQ is SQ for jobs that see how many stages of Erlang service each sampled
// server has left, and join the one with the fewest. Under SQ they are unaware:
// they see only the number of jobs. It costs two messages for each choice.
type AwareSQ struct {
	Choices int
	Replace bool
}

func (p AwareSQ) check(sys *System) (traits, error) {
	const name = "aware customers"
	if _, ok := sys.Service.(Erlang); !ok {
		return traits{}, &ConflictError{name, "service that is not Erlang", "there are no stages to count"}
	}
	if err := singleServers(name, sys, "stages are counted at a single server"); err != nil {
		return traits{}, err
	}
	if sys.ProcessorSharing {
		return traits{}, &ConflictError{name, "processor sharing", "stages are counted for one job in service"}
	}
	return traits{confined: sampled(p.Choices, p.Replace, 0)}, checkChoices("AwareSQ", p.Choices, p.Replace, sys.Servers)
}

func (p AwareSQ) start(b *bank) router {
	n := len(b.length)
	return &awareRouter{b, newSampler(b, p.Replace), p.Choices, b.sys.Service.(Erlang).Stages, make([]int, n), make([]float64, n)}
}

// awareRouter needs no event for each stage. Given the length of a service, the
// boundaries between its stages are independent and uniform over it, so they
// can be drawn when somebody looks.
type awareRouter struct {
	*bank
	sample          sampler
	choices, stages int
	// At the last look, ahead boundaries lay in the remaining span of service.
	ahead []int
	span  []float64
}

func (r *awareRouter) stagesLeft(queue int) int {
	if r.length[queue] == 0 {
		return 0
	}
	span, ahead := r.ends[queue]-*r.now, 0
	for range r.ahead[queue] {
		if r.rng.Float64()*r.span[queue] < span {
			ahead++
		}
	}
	r.ahead[queue], r.span[queue] = ahead, span
	return int(r.length[queue]-1)*r.stages + ahead + 1
}

func (r *awareRouter) route() int {
	*r.messages += probes(r.choices)
	best := r.sample.draw(0)
	fewest := r.stagesLeft(best)
	for k := 1; k < r.choices && fewest > 0; k++ {
		i := r.sample.draw(k)
		if stages := r.stagesLeft(i); stages < fewest {
			best, fewest = i, stages
		}
	}
	return best
}

func (r *awareRouter) joined(queue int) {
	if r.length[queue] == 1 {
		r.begin(queue)
	}
}

func (r *awareRouter) left(queue int) { r.begin(queue) }

func (r *awareRouter) begin(queue int) {
	r.ahead[queue], r.span[queue] = r.stages-1, r.ends[queue]-*r.now
}
