package sim

import "fmt"

// Left is Vöcking's d-left rule. The queues are split into groups; a job samples
// one queue from each and joins the shortest, the leftmost on a tie. It costs
// two messages for each group.
type Left struct {
	// Groups holds the sizes of the groups from the left. They sum to Servers.
	Groups []int
	// Period, if positive, makes jobs read old lengths from a board, as under
	// Stale and at the same cost.
	Period float64
}

func (p Left) check(sys *System) (traits, error) {
	total := 0
	for _, size := range p.Groups {
		if size < 1 || size > sys.Servers {
			total = -1
			break
		}
		total += size
	}
	if total != sys.Servers {
		return traits{}, badInput("Left.Groups", fmt.Sprint(p.Groups), fmt.Sprintf("positive sizes that sum to the %d servers", sys.Servers))
	}
	if p.Period == 0 {
		return traits{sees: ownJobs}, nil
	}
	return traits{memory: p.Period, sees: reports}, checkPeriod("Left.Period", p.Period, sys)
}

func (p Left) start(b *bank) router {
	if p.Period == 0 {
		return &leftRouter{b, p.Groups, b.length, probes(len(p.Groups))}
	}
	return staleLeftRouter{&leftRouter{b, p.Groups, make([]int32, len(b.length)), 0}, p.Period}
}

type leftRouter struct {
	*bank
	groups []int
	seen   []int32 // the lengths, or the board
	cost   float64
}

func (r *leftRouter) route() int {
	*r.messages += r.cost
	best, first := r.rng.IntN(r.groups[0]), r.groups[0]
	for _, size := range r.groups[1:] {
		if r.seen[best] == 0 {
			break
		}
		if i := first + r.rng.IntN(size); r.seen[i] < r.seen[best] {
			best = i
		}
		first += size
	}
	return best
}

type staleLeftRouter struct {
	*leftRouter
	period float64
}

func (r staleLeftRouter) tick() float64 {
	*r.messages += float64(copy(r.seen, r.length))
	return r.period
}
