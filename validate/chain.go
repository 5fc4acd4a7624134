package validate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// state is a state of a small chain: first the queues, then what the policy remembers.
type state [12]int8

// move is a transition, with the jobs that it loses and the messages that it costs.
type move struct {
	to                   state
	rate, lost, messages float64
}

// smallChain is a Markov chain written straight from a policy's definition. It
// is solved by brute force, over all the states that can be reached.
type smallChain struct {
	start state
	moves func(s state) []move
	// jobs is the number in the system, and throughput the rate at which they leave.
	jobs, throughput func(s state) float64
	// update, if not nil, is a jump that is made once every period.
	update func(s state) (to state, messages float64)
	period float64
}

// exact holds a chain's long-run averages. Loss and messages are for each arrival.
type exact struct{ delay, loss, messages float64 }

// arc is a move between numbered states.
type arc struct {
	from, to int
	rate     float64
}

// explored is a smallChain with its states numbered.
type explored struct {
	states         []state
	arcs           []arc
	jump           []int
	lost, messages []float64 // rates in each state
	fastest        float64
}

func (c smallChain) explore() *explored {
	e := &explored{}
	index := map[state]int{}
	number := func(s state) int {
		if _, ok := index[s]; !ok {
			index[s], e.states = len(e.states), append(e.states, s)
		}
		return index[s]
	}
	for i := number(c.start); i < len(e.states); i++ {
		var out, lost, messages float64
		rates := map[state]int{} // the place of the arc to each target
		for _, m := range c.moves(e.states[i]) {
			lost, messages = lost+m.rate*m.lost, messages+m.rate*m.messages
			if m.rate == 0 || m.to == e.states[i] {
				continue
			}
			if _, ok := rates[m.to]; !ok {
				rates[m.to], e.arcs = len(e.arcs), append(e.arcs, arc{from: i, to: number(m.to)})
			}
			e.arcs[rates[m.to]].rate += m.rate
			out += m.rate
		}
		e.lost, e.messages, e.fastest = append(e.lost, lost), append(e.messages, messages), max(e.fastest, out)
		to := e.states[i]
		if c.update != nil {
			to, _ = c.update(to)
		}
		e.jump = append(e.jump, number(to))
	}
	return e
}

// evolve returns the law after a time, and its average over that time, by
// uniformisation: the number of steps is Poisson with mean fastest·time.
func (e *explored) evolve(law []float64, time float64) (end, average []float64) {
	n, mean := len(law), e.fastest*time
	end, average = make([]float64, n), make([]float64, n)
	now, next := append([]float64(nil), law...), make([]float64, n)
	weight, beyond := math.Exp(-mean), 1.0
	for k := 1.0; k < mean || weight > 1e-16; k++ {
		beyond -= weight
		for i, p := range now {
			end[i] += weight * p
			average[i] += beyond / mean * p
		}
		copy(next, now)
		for _, a := range e.arcs {
			flow := now[a.from] * (a.rate / e.fastest)
			next[a.from] -= flow
			next[a.to] += flow
		}
		now, next = next, now
		weight *= mean / k
	}
	return end, average
}

var errNoConvergence = errors.New("the exact chain did not converge")

// stationary solves the balance equations by Gauss–Seidel, damped so that it cannot cycle.
func (e *explored) stationary() ([]float64, error) {
	const damping = 0.95
	arcs := slices.Clone(e.arcs)
	slices.SortStableFunc(arcs, func(a, b arc) int { return a.to - b.to })
	law, out := slices.Repeat([]float64{1e-300}, len(e.states)), make([]float64, len(e.states))
	law[0] = 1
	for _, a := range arcs {
		out[a.from] += a.rate
	}
	for range 100_000 {
		change, next := 0.0, 0
		for i := range law {
			in := 0.0
			for ; next < len(arcs) && arcs[next].to == i; next++ {
				in += law[arcs[next].from] * arcs[next].rate
			}
			step := damping * (in/out[i] - law[i])
			law[i], change = law[i]+step, change+math.Abs(step)
		}
		total := sum(law)
		if floats.Scale(1/total, law); change < 1e-13*total {
			return law, nil
		}
	}
	return nil, errNoConvergence
}

// solve runs a chain with updates period after period, until its law repeats.
func (c smallChain) solve() (exact, error) {
	e := c.explore()
	if c.update == nil {
		law, err := e.stationary()
		if err != nil {
			return exact{}, err
		}
		return c.measure(e, law, law), nil
	}
	law := make([]float64, len(e.states))
	law[0] = 1
	for range 10_000 {
		end, average := e.evolve(law, c.period)
		next := make([]float64, len(law))
		for i, p := range end {
			next[e.jump[i]] += p
		}
		change := 0.0
		for i := range law {
			change += math.Abs(next[i] - law[i])
		}
		if law = next; change < 1e-11 {
			return c.measure(e, end, average), nil
		}
	}
	return exact{}, errNoConvergence
}

func (c smallChain) measure(e *explored, end, average []float64) exact {
	var jobs, served, lost, messages float64
	for i, s := range e.states {
		jobs += average[i] * c.jobs(s)
		served += average[i] * c.throughput(s)
		lost += average[i] * e.lost[i]
		messages += average[i] * e.messages[i]
		if c.update != nil {
			_, cost := c.update(s)
			messages += end[i] * cost / c.period
		}
	}
	return exact{delay: jobs / served, loss: lost / (served + lost), messages: messages / (served + lost)}
}
