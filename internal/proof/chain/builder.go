package chain

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// rareShare is the probability below which a run's arrivals are not listed, so
// that no rate underflows or comes near the routing table's floor.
const rareShare = 1e-70

// ramp is the factor max(0, min(level + start, top)), by which a rate depends on the level.
type ramp struct{ start, top int32 }

// always is the ramp that is 1 on every level.
var always = ramp{1, 1}

// use says how a move's rate depends on its ramp.
type use int32

const (
	scaled   use = iota // in proportion
	lost                // the same, but for the upper chain's horizon
	admitted            // where a job is not lost
)

// rule identifies a certificate.Rule.
type rule struct {
	rate  uint64
	ramp  ramp
	shift int32
	use   use
}

// builder assembles the moves phase by phase, and stores equal rules once.
type builder struct {
	walker
	out   certificate.Chain
	rules map[rule]int32
	high  int // the level from which no rate changes
	// The rates of the arrival process, and of each kind of server.
	silent, arrival [][]float64
	steps           [][]model.Step
	shareError      float64
}

// event is a move of the servers, apart from the phase of the arrivals.
type event struct {
	to   target
	rate float64 // or for an arrival, its probability
	ramp ramp    // for an arrival, where the server is full
}

func newBuilder(c *Chain) *builder {
	b := &builder{walker: walker{Chain: c}, rules: map[rule]int32{}, high: max(2, c.pool.Workers(), c.horizon)}
	mid := func(rate model.Interval) float64 {
		b.out.RateError = max(b.out.RateError, rate.Error())
		return rate.Mid()
	}
	rate, phases := c.pool.Rate(), c.pool.Arrivals.Phases()
	b.silent, b.arrival = make([][]float64, phases), make([][]float64, phases)
	for p := range phases {
		for q := range phases {
			silent, arrival := c.pool.Arrivals.Rates(p, q)
			b.silent[p], b.arrival[p] = append(b.silent[p], mid(silent.Mul(rate))), append(b.arrival[p], mid(arrival.Mul(rate)))
		}
	}
	for _, class := range c.pool.Classes {
		for state := range c.pool.States() {
			steps := c.pool.Steps(state)
			for i := range steps {
				steps[i].Rate = outward.Exact(mid(steps[i].Rate.Mul(class.Speed)))
			}
			b.steps = append(b.steps, steps)
		}
	}
	return b
}

func (b *builder) build() certificate.Chain {
	phases := len(b.arrival)
	b.out.Start = make([]int32, 1, b.shapes.Len()*phases+1)
	b.out.Moves = make([]certificate.Move, 0, 2*len(b.shapes.runs)*phases)
	var arrivals, services []event
	for s := range b.shapes.Len() {
		arrivals, services = b.arrivals(arrivals[:0], s), b.services(services[:0], s)
		stay := target{int32(s), 0}
		for p := range phases {
			for _, e := range services {
				b.move(e.to, p, e.rate, e.ramp, scaled)
			}
			for q, rate := range b.arrival[p] {
				b.move(stay, q, b.silent[p][q], always, scaled)
				for i := 0; i < len(arrivals) && rate > 0; i++ {
					e := arrivals[i]
					b.move(e.to, q, rate*e.rate, e.ramp, admitted)
					b.move(stay, q, rate*e.rate, e.ramp, lost)
				}
			}
			b.out.Start = append(b.out.Start, int32(len(b.out.Moves)))
		}
	}
	// A rate has one error of each kind, and three more roundings.
	b.out.RateError = 1.01 * (b.out.RateError + b.shareError + 3*outward.Unit)
	b.out.Omitted = outward.Upper.Mul(b.out.Omitted, outward.Upper.Mul(b.pool.Rate().Upper, b.pool.Arrivals.Peak())) + 1e-300 // and underflow
	return b.out
}

// arrivals lists where a job may go. Tied queues share the probability of their ranks.
func (b *builder) arrivals(list []event, from int) []event {
	s, rank, omitted := b.shapes.At(from), 0, 0.0
	for i := 0; i < len(s); {
		end, tied := s.Tied(i)
		share := b.pool.Routing.At(rank + tied).Sub(b.pool.Routing.At(rank))
		if rank += tied; share.Lower < rareShare {
			i, omitted = end, outward.Upper.Add(omitted, share.Upper)
			continue
		}
		if share.Upper-share.Lower > b.shareError*share.Lower {
			b.shareError = max(b.shareError, 2*share.Error())
		}
		for ; i < end; i++ {
			list = append(list, event{b.outcome(from, i, +1, s[i].Kind), share.Mid() * (float64(s[i].Count) / float64(tied)), b.full(s[i].Length)})
		}
	}
	b.out.Omitted = max(b.out.Omitted, omitted)
	return list
}

// full returns the ramp that is 1 on the levels where a queue of that length loses a job.
func (b *builder) full(length int32) ramp {
	first := max(0, int32(b.pool.Buffer())-length)
	if b.pool.Buffer() == 0 || b.admitsAll() && int(first) >= b.horizon {
		return ramp{}
	}
	return ramp{1 - min(first, int32(b.horizon)), 1}
}

// admitsAll reports whether no job is lost from the horizon on.
func (b *builder) admitsAll() bool { return b.redirect == Add && b.horizon < b.pool.Buffer() }

// services lists what the workers may do.
func (b *builder) services(list []event, from int) []event {
	states := int32(b.pool.States())
	for i, r := range b.shapes.At(from) {
		for _, step := range b.steps[r.Kind] {
			jobs := int32(0)
			if step.Done {
				jobs = -1
			}
			active := ramp{min(r.Length-int32(step.Ahead), int32(step.Count)), int32(step.Count)}
			list = append(list, event{b.outcome(from, i, jobs, r.Kind/states*states+int32(step.To)), float64(r.Count) * step.Rate.Lower, active})
		}
	}
	return list
}

// move gives the present phase a move, unless it would never lead anywhere else.
func (b *builder) move(to target, arrivalPhase int, rate float64, by ramp, use use) {
	phase := to.shape*int32(len(b.arrival)) + int32(arrivalPhase)
	if rate == 0 || use == lost && by.top == 0 || to.shift == 0 && int(phase) == b.out.Phases() {
		return
	}
	key := rule{math.Float64bits(rate), by, int32(to.shift), use}
	id, known := b.rules[key]
	if !known {
		rates := make([]float64, b.high+1)
		for level := range rates {
			factor := max(0, min(int32(level)+by.start, by.top))
			if use != scaled && b.admitsAll() && level >= b.horizon {
				factor = 0
			}
			if use == admitted {
				factor = 1 - factor
			}
			rates[level] = rate * float64(factor)
		}
		id = int32(len(b.out.Rules))
		b.rules[key], b.out.Rules = id, append(b.out.Rules, certificate.Rule{Shift: to.shift, Rate: rates})
	}
	b.out.Moves = append(b.out.Moves, certificate.Move{To: phase, Rule: id})
}
