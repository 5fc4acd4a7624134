package sim

import "fmt"

// CJSQ is a sloppy JSQ, of the class CJSQ(n) with n = Slack: a job joins one of
// the Slack+1 shortest queues, drawn uniformly. It costs as much as JSQ.
type CJSQ struct {
	Slack int
	// Worst always takes the longest of them, which bounds the whole class.
	Worst bool
}

func (p CJSQ) check(sys *System) (traits, error) {
	if p.Slack < 0 || p.Slack >= sys.Servers {
		return traits{}, badInput("CJSQ.Slack", p.Slack, fmt.Sprintf("from 0 to %d, one less than the servers", sys.Servers-1))
	}
	t := traits{sees: ownJobs}
	if p.Worst {
		// The Slack shortest queues get no job, so only the others work.
		t.usable = 1 - float64(p.Slack)/float64(sys.Servers)
	}
	return t, nil
}

func (p CJSQ) start(b *bank) router { return cjsqRouter{p, jsqRouter{b, newLadder(len(b.length))}} }

type cjsqRouter struct {
	CJSQ
	jsqRouter
}

func (r cjsqRouter) route() int {
	*r.messages += probes(len(r.length))
	rank := r.Slack
	if !r.Worst {
		rank = r.rng.IntN(r.Slack + 1)
	}
	return r.sorted.ranked(rank, r.rng)
}
