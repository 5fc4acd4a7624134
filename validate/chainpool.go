package validate

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// pool is SQ(d) on a few real servers, small enough to solve by brute force. A
// state has each server's jobs, then how many of its workers are in the second
// phase of service, and last the phase of the arrivals.
type pool struct {
	classes         []sim.Class
	workers, buffer int8
	scv             float64 // of service: 1 is exponential, more is hyperexponential, and 0.5 is Erlang
	load            float64
	policy          sim.SQ
	arrivals        sim.MAP // of one or two phases, at any rate
}

// figures are the long-run measures of a pool, by their names in a check.
type figures map[string]float64

const phase = len(state{}) - 1

var poisson = sim.MAP{D0: [][]float64{{-1}}, D1: [][]float64{{1}}}

// class returns the class of each server.
func (p pool) class() (class []int) {
	for k, c := range p.classes {
		class = append(class, slices.Repeat([]int{k}, c.Count)...)
	}
	return class
}

// rate is that of the arrivals, and scale the factor that brings the MAP to it.
func (p pool) rate() (rate, scale float64) {
	for _, c := range p.classes {
		rate += p.load * float64(c.Count) * c.Speed * float64(p.workers)
	}
	d0, d1 := p.arrivals.D0, p.arrivals.D1
	if len(d0) == 1 {
		return rate, rate / d1[0][0]
	}
	up, down := d0[0][1]+d1[0][1], d0[1][0]+d1[1][0]
	return rate, rate * (up + down) / (down*sum(d1[0]) + up*sum(d1[1]))
}

// service is a law of two phases, at speed 1.
type service struct {
	start, finish [2]float64 // the probability of starting in each, and the rate of finishing
	onward        float64    // the rate from the first to the second
}

// A hyperexponential job is drawn short or long as it starts, which is not how the bounds see it.
func (p pool) service() service {
	switch {
	case p.scv == 1:
		return service{start: [2]float64{1, 0}, finish: [2]float64{1, 1}}
	case p.scv < 1:
		return service{[2]float64{1, 0}, [2]float64{0, 2}, 2}
	}
	short := (1 + math.Sqrt((p.scv-1)/(p.scv+1))) / 2
	return service{start: [2]float64{short, 1 - short}, finish: [2]float64{2 * short, 2 * (1 - short)}}
}

// states returns about how many states the chain has with that buffer.
func (p pool) states(buffer int8) float64 {
	own, states := float64(buffer+1), float64(len(p.arrivals.D0))
	if p.scv != 1 {
		own *= float64(p.workers + 1)
	}
	for _, c := range p.classes {
		states *= combin.GeneralizedBinomial(own+float64(c.Count)-1, float64(c.Count))
	}
	return states
}

// routing remembers its outcomes, since only the ranks of the lengths matter.
func (p pool) routing(n int) func(s state) []float64 {
	route := mixture(p.policy.RandomShare, sampling(n, 1, false, 0), sampling(n, p.policy.Choices, p.policy.Replace, 0))
	known := map[state][]float64{}
	return func(s state) []float64 {
		var ranks state
		for i := range n {
			for j := range n {
				ranks[i] += int8(bit(s[i] > s[j]))
			}
		}
		if known[ranks] == nil {
			known[ranks] = make([]float64, n)
			for _, c := range route(ranks[:n]) {
				known[ranks][c.queue] += c.probability
			}
		}
		return known[ranks]
	}
}

func (p pool) chain() smallChain {
	class := p.class()
	n, route := len(class), p.routing(len(class))
	law := p.service()
	_, scale := p.rate()
	return smallChain{moves: func(s state) (moves []move) {
		// add enters a move, after which server i starts a job if starts is true.
		add := func(to state, i int, starts bool, rate float64) {
			if starts {
				moves = append(moves, move{to: sorted(to, class), rate: rate * law.start[0]})
				to[n+i]++
				rate *= law.start[1]
			}
			moves = append(moves, move{to: sorted(to, class), rate: rate})
		}
		for i, k := range class {
			for second, busy := range []int8{min(s[i], p.workers) - s[n+i], s[n+i]} {
				to := s
				to[i]--
				to[n+i] -= int8(second)
				add(to, i, s[i] > p.workers, float64(busy)*law.finish[second]*p.classes[k].Speed)
			}
			to := s
			to[n+i]++
			add(to, i, false, float64(min(s[i], p.workers)-s[n+i])*law.onward*p.classes[k].Speed)
		}
		for j := range p.arrivals.D0 {
			next := s
			next[phase] = int8(j)
			add(next, 0, false, scale*max(0, p.arrivals.D0[s[phase]][j]))
			for i, probability := range route(s) {
				to := next
				to[i] = min(s[i]+1, p.buffer)
				add(to, i, s[i] < p.workers, scale*p.arrivals.D1[s[phase]][j]*probability)
			}
		}
		return moves
	}}
}

// sorted puts the servers of each class in order, which merges states that differ only by name.
func sorted(s state, class []int) state {
	n := len(class)
	for i := range n {
		for j := i; j > 0 && class[j-1] == class[j] && cmp.Or(s[j-1]-s[j], s[n+j-1]-s[n+j]) > 0; j-- {
			s[j-1], s[j], s[n+j-1], s[n+j] = s[j], s[j-1], s[n+j], s[n+j-1]
		}
	}
	return s
}
