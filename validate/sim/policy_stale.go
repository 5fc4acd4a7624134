package sim

// Stale is SQ on old information: every Period, each queue posts its length on a
// board, at the cost of one message, and jobs see only the board. With many
// choices and a long period, jobs herd towards the same few queues.
type Stale struct {
	Choices int
	Replace bool
	Period  float64
}

func (p Stale) check(sys *System) (traits, error) {
	if err := checkPeriod("Stale.Period", p.Period, sys); err != nil {
		return traits{}, err
	}
	return traits{memory: p.Period, sees: reports, confined: sampled(p.Choices, p.Replace, 0)}, checkChoices("Stale", p.Choices, p.Replace, sys.Servers)
}

func checkPeriod(field string, period float64, sys *System) error {
	if !(period > 0 && period <= 1e6) {
		return badInput(field, period, "above 0 and at most 1e6 service times")
	}
	return checkUpdates(field, period, sys.dispatchers()/period, sys)
}

func (p Stale) start(b *bank) router {
	return &staleRouter{p, b, newSampler(b, p.Replace), make([]int32, len(b.length)), nil}
}

type staleRouter struct {
	Stale
	*bank
	sample sampler
	board  []int32
	// shortest lists the best queues on the board, if jobs read all of it.
	shortest []int32
}

func (r *staleRouter) route() int {
	if len(r.shortest) > 0 {
		return int(r.shortest[r.rng.IntN(len(r.shortest))])
	}
	return r.sample.least(r.Choices, r.board)
}

func (r *staleRouter) tick() float64 {
	*r.messages += float64(copy(r.board, r.length))
	if r.Choices == len(r.board) && !r.Replace {
		r.shortest = append(r.shortest[:0], 0)
		for i := 1; i < len(r.board); i++ {
			switch least := r.board[r.shortest[0]]; {
			case r.board[i] < least:
				r.shortest = append(r.shortest[:0], int32(i))
			case r.board[i] == least:
				r.shortest = append(r.shortest, int32(i))
			}
		}
	}
	return r.Period
}
