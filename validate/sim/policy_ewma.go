package sim

import (
	"math"
	"slices"
)

// PeakEWMA samples Choices servers and joins the one with the least cost: its
// estimated latency times one more than its pending jobs. This is the rule of
// Linkerd, and one of Finagle's. The estimate jumps up to any longer latency that
// a reply shows, moves towards a shorter one, and decays towards 0 whenever it is
// read, all by the time since its last change. It needs no messages.
type PeakEWMA struct {
	Choices int
	Replace bool
	// Decay is the time in which an estimate falls by the factor e.
	Decay float64
}

func (p PeakEWMA) check(sys *System) (traits, error) {
	if !(p.Decay >= 1e-6 && p.Decay <= 1e9) {
		return traits{}, badInput("PeakEWMA.Decay", p.Decay, "from 1e-6 to 1e9 service times")
	}
	t := traits{sees: ownJobs, weighs: true, splits: true, memory: p.Decay, confined: sampled(p.Choices, p.Replace, 0)}
	return t, checkChoices("PeakEWMA", p.Choices, p.Replace, sys.Servers)
}

func (p PeakEWMA) start(b *bank) router {
	return &ewmaRouter{p, b, newDrawer(b, p.Replace), slices.Repeat([]estimate{{latency: 1}}, len(b.length))}
}

type estimate struct{ latency, changed float64 }

type ewmaRouter struct {
	PeakEWMA
	*bank
	sample    drawer
	estimates []estimate
}

func (r *ewmaRouter) observe(server int, latency float64) float64 {
	e := &r.estimates[server]
	if latency < e.latency {
		latency += (e.latency - latency) * math.Exp((e.changed-*r.now)/r.Decay)
	}
	*e = estimate{latency, *r.now}
	return latency
}

func (r *ewmaRouter) route() int {
	best, least := 0, math.Inf(1)
	for k := range r.Choices {
		i := r.sample.draw(k)
		if cost := r.observe(i, 0) * float64(r.length[i]+1); cost < least {
			best, least = i, cost
		}
	}
	return best
}

func (r *ewmaRouter) joined(int)      {}
func (r *ewmaRouter) left(server int) { r.observe(server, r.latency) }

func (r *ewmaRouter) shift(by float64) {
	for i := range r.estimates {
		r.estimates[i].changed -= by
	}
}
