package sim

// maxCopies limits the copies of a job that run side by side.
const maxCopies = 1000

// Redundancy queues a copy of each job at Choices different servers, and
// cancels the others when one of them starts. The job is thus served where the
// workload was least, and counts towards that queue alone. Each extra copy
// costs two messages: one to send it and one to cancel it.
type Redundancy struct {
	Choices int
	// Replace samples with replacement; a server drawn twice gets one copy.
	Replace bool
	// OnCompletion cancels only when a copy completes. Copies then have
	// independent service times, and all of them count towards the queues. With
	// service less variable than exponential, loads below 1 can be unstable.
	OnCompletion bool
}

func (p Redundancy) check(sys *System) (traits, error) {
	if err := checkCopies("redundancy", sys); err != nil {
		return traits{}, err
	}
	if err := checkChoices("Redundancy", p.Choices, p.Replace, sys.Servers); err != nil || !p.OnCompletion {
		return traits{workloads: true, confined: sampled(p.Choices, p.Replace, 0)}, err
	}
	const completion = "redundancy with cancellation on completion"
	switch {
	case p.Choices > maxCopies:
		return traits{}, badInput("Redundancy.Choices", p.Choices, "at most 1000 with cancellation on completion")
	case sys.Population > 0:
		return traits{}, &ConflictError{completion, "the closed system", "it is defined for one open bank"}
	case sys.Network != nil:
		return traits{}, &ConflictError{completion, "a network", "it is defined for one open bank"}
	}
	return traits{copies: &p}, singleServers(completion, sys, "its copies queue at single servers")
}

// checkCopies refuses what has no meaning with copies that wait in several queues.
func checkCopies(policy string, sys *System) error {
	switch {
	case sys.Buffer > 0:
		return &ConflictError{policy, "a bounded buffer", "copies that are later cancelled would take up its places"}
	case sys.ProcessorSharing:
		return &ConflictError{policy, "processor sharing", "every copy would start at once"}
	}
	return nil
}

func (p Redundancy) start(b *bank) router {
	return &redundancyRouter{bank: b, sample: newSampler(b, p.Replace), choices: p.Choices, taken: make([]bool, len(b.length))}
}

type redundancyRouter struct {
	*bank
	sample  sampler
	choices int
	taken   []bool
	chosen  []int
}

// choose returns the distinct servers that get a copy, in random order.
func (r *redundancyRouter) choose() []int {
	r.chosen = r.chosen[:0]
	for k := range r.choices {
		if i := r.sample.draw(k); !r.taken[i] {
			r.taken[i] = true
			r.chosen = append(r.chosen, i)
		}
	}
	for _, i := range r.chosen {
		r.taken[i] = false
	}
	*r.messages += 2 * float64(len(r.chosen)-1)
	return r.chosen
}

func (r *redundancyRouter) route() int { return r.firstToOpen(r.choose()) }
