package validate

import "slices"

// weightedRule draws two servers in proportion to their weights, and takes the
// one with fewer jobs for each unit of weight, or the second on a tie.
func weightedRule(weights []float64, replace bool) rule {
	total := sum(weights)
	return func(value []int8) (choices []choice) {
		for _, pair := range tuples(len(weights), 2, replace) {
			i, j := pair[0], pair[1]
			c := choice{j, weights[i] / total * weights[j] / total, 4}
			if !replace {
				c.probability /= 1 - weights[i]/total
			}
			if float64(value[i])/weights[i] < float64(value[j])/weights[j] {
				c.queue = i
			}
			choices = append(choices, c)
		}
		return choices
	}
}

// leastWeighted takes the fewest jobs for each unit of weight, with ties by weight.
func leastWeighted(weights []float64) rule {
	return func(value []int8) (choices []choice) {
		loads, tied := make([]float64, len(weights)), 0.0
		for i, w := range weights {
			loads[i] = float64(value[i]) / w
		}
		for i, w := range weights {
			if loads[i] == slices.Min(loads) {
				choices, tied = append(choices, choice{i, w, 2 * float64(len(weights))}), tied+w
			}
		}
		for i := range choices {
			choices[i].probability /= tied
		}
		return choices
	}
}

// rankedRule joins a queue that has one of the ranks, 0 being the shortest.
func rankedRule(n int, ranks ...int) rule {
	orders := tuples(n, n, false)
	return func(value []int8) (choices []choice) {
		for _, order := range orders {
			order = slices.Clone(order)
			slices.SortStableFunc(order, func(i, j int) int { return int(value[i] - value[j]) })
			for _, rank := range ranks {
				choices = append(choices, choice{order[rank], 1 / float64(len(orders)*len(ranks)), 2 * float64(n)})
			}
		}
		return choices
	}
}

// deadlines is Envoy's schedule for two servers of weights 2 and 1. It remembers
// by how many halves the second's deadline is the later, and which was taken last.
func (q queues) deadlines() smallChain {
	const lead, last = 2, 3
	c := q.chain(func(s state) []move {
		next := 1 - s[last]
		if s[lead] != 0 {
			next = int8(bit(s[lead] < 0))
		}
		m := q.arrival(s, choice{queue: int(next), probability: 1}, q.rate())
		m.to[lead], m.to[last] = s[lead]+[]int8{-1, 2}[next]*(s[next]+1), next
		return append(q.departures(s), m)
	})
	c.start[lead] = 1
	return c
}

// twoProxies remembers, as the bits of a number, which proxy sent each job in a
// queue. The first proxy has that share of the arrivals.
func (q queues) twoProxies(share float64, route rule) smallChain {
	return q.chain(func(s state) []move {
		moves := q.departures(s)
		own := [2][]int8{make([]int8, q.n), make([]int8, q.n)}
		for i := range q.n {
			moves[i].to[q.n+i] >>= 1
			for place := range s[i] {
				own[s[q.n+i]>>place&1][i]++
			}
		}
		for proxy, share := range []float64{share, 1 - share} {
			for _, c := range route(own[proxy]) {
				m := q.arrival(s, c, share*q.rate())
				if m.lost == 0 {
					m.to[q.n+c.queue] |= int8(proxy) << s[c.queue]
				}
				moves = append(moves, m)
			}
		}
		return moves
	})
}

// holding remembers how many jobs wait at the balancer, which has room for most.
func (q queues) holding(most int8, route rule) smallChain {
	c := q.chain(func(s state) []move {
		moves := q.departures(s)
		for i := range moves {
			taken := min(s[q.n], q.buffer-moves[i].to[i])
			moves[i].to[i] += taken
			moves[i].to[q.n] -= taken
		}
		for _, c := range route(s[:q.n]) {
			m := q.arrival(s, c, q.rate())
			if m.lost == 1 && s[q.n] < most {
				m.lost = 0
				m.to[q.n]++
			}
			moves = append(moves, m)
		}
		return moves
	})
	inServers := c.jobs
	c.jobs = func(s state) float64 { return inServers(s) + float64(s[q.n]) }
	return c
}

// workerTokens is blocking JIQ with two dispatchers and several workers. It
// remembers how many of each server's tokens the second dispatcher holds.
func (q queues) workerTokens(share float64) smallChain {
	return q.chain(func(s state) (moves []move) {
		for i, d := range q.departures(s) {
			d.rate, d.messages = d.rate/2, 1
			moves = append(moves, d)
			d.to[q.n+i]++
			moves = append(moves, d)
		}
		for r, share := range []float64{share, 1 - share} {
			held := make([]float64, q.n)
			for i := range held {
				held[i] = float64([]int8{q.pool - s[i] - s[q.n+i], s[q.n+i]}[r])
			}
			if sum(held) == 0 {
				moves = append(moves, move{to: s, rate: share * q.rate(), lost: 1})
				continue
			}
			for i, tokens := range held {
				m := q.arrival(s, choice{queue: i, probability: tokens / sum(held)}, share*q.rate())
				m.to[q.n+i] -= int8(r)
				moves = append(moves, m)
			}
		}
		return moves
	})
}

// twoOfThreeCopies is a closed system that copies each job to the two shortest of
// three queues. After the servers, 1 if busy, it lists the jobs that wait, each as
// one more than the server that has no copy of it.
func twoOfThreeCopies(population int) smallChain {
	const n = 3
	c := smallChain{
		jobs:       func(state) float64 { return float64(population) },
		throughput: func(s state) float64 { return float64(s[0] + s[1] + s[2]) },
	}
	for i := range population {
		c.start[i] = 1
	}
	arrive := func(s state, rate float64) (moves []move) {
		waiting, lengths := slices.Index(s[n:], 0), slices.Clone(s[:n])
		for i := range lengths {
			for _, spared := range s[n : n+waiting] {
				lengths[i] += int8(bit(int(spared) != i+1))
			}
		}
		for _, longest := range rankedRule(n, 2)(lengths) {
			m := move{to: s, rate: rate * longest.probability, messages: 2*n + 2}
			a, b := (longest.queue+1)%n, (longest.queue+2)%n
			if s[a] == 1 && s[b] == 1 {
				m.to[n+waiting] = int8(longest.queue + 1)
			} else {
				m.to[[]int{a, b}[s[a]]] = 1
			}
			moves = append(moves, m)
		}
		return moves
	}
	c.moves = func(s state) (moves []move) {
		for i := range n {
			to := s
			if k := n + slices.IndexFunc(s[n:], func(spared int8) bool { return int(spared) != i+1 }); s[k] == 0 {
				to[i] = 0
			} else {
				copy(to[k:], s[k+1:])
			}
			moves = append(moves, arrive(to, float64(s[i]))...)
		}
		return moves
	}
	return c
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

func sum(values []float64) (total float64) {
	for _, v := range values {
		total += v
	}
	return total
}
