package proof_test

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

// law is a phase-type law of mean 1, as it is usually written: a job starts in a
// random phase, and after phase i goes to next[i], or finishes if that is −1.
type law struct {
	start, rate []float64
	next        []int
}

func mixture(weights, means []float64) law {
	var total, mean float64
	for i, w := range weights {
		total, mean = total+w, mean+w*means[i]
	}
	var l law
	for i, w := range weights {
		l.start, l.rate, l.next = append(l.start, w/total), append(l.rate, mean/total/means[i]), append(l.next, -1)
	}
	return l
}

// server is a number of jobs, and how many are being served in each phase.
type server struct {
	jobs int8
	in   [3]int8
}

// small is a pool that is written out state by state. It shares no code with the engine.
type small struct {
	speeds          []float64 // of each server; equal ones are neighbours
	workers, buffer int
	law             law
	choices         int
	replace         bool
	random, load    float64
	d0, d1          [][]float64
	longest         int // arrivals beyond this are lost; it must be too large to matter
}

// truth is what the pool really does.
type truth struct {
	small
	rate, lost           float64
	jobs, queued, served []float64            // by server
	found                []map[server]float64 // the rate of admissions, by server and what they find
	atLeast              []float64
}

// begin visits the states after a worker takes a job, if one is waiting for it.
func (p small) begin(s server, visit func(server, float64)) {
	if int(s.in[0]+s.in[1]+s.in[2]) == min(int(s.jobs), p.workers) {
		visit(s, 1)
		return
	}
	for phase, chance := range p.law.start {
		next := s
		next.in[phase]++
		visit(next, chance)
	}
}

// work visits the ends of a phase, with the next job not yet begun.
func (p small) work(s server, visit func(server, float64)) {
	for phase, rate := range p.law.rate {
		next := s
		if next.in[phase]--; p.law.next[phase] < 0 {
			next.jobs--
		} else {
			next.in[p.law.next[phase]]++
		}
		if s.in[phase] > 0 {
			visit(next, float64(s.in[phase])*rate)
		}
	}
}

// chances returns the probability that a job joins each server, by listing every sample.
func (p small) chances(servers []server) []float64 {
	n, chances, samples := len(servers), make([]float64, len(servers)), 0.0
	var draw func(sample []int)
	draw = func(sample []int) {
		if len(sample) == p.choices { // the first of the shortest wins
			chances[slices.MinFunc(sample, func(a, b int) int { return cmp.Compare(servers[a].jobs, servers[b].jobs) })]++
			samples++
			return
		}
		for i := range n {
			if p.replace || !slices.Contains(sample, i) {
				draw(append(sample, i))
			}
		}
	}
	draw(make([]int, 0, p.choices))
	for i := range chances {
		chances[i] = (1-p.random)*chances[i]/samples + p.random/float64(n)
	}
	return chances
}

func (p small) solve(t testing.TB) truth {
	type state struct {
		servers [4]server
		phase   int
	}
	type edge struct {
		from int
		rate float64
	}
	n, limit := len(p.speeds), cmp.Or(p.buffer, p.longest)
	q := truth{small: p, jobs: make([]float64, n), queued: make([]float64, n), served: make([]float64, n), atLeast: make([]float64, max(limit, 8)+1)}
	for _, speed := range p.speeds {
		q.rate, q.found = q.rate+p.load*speed*float64(p.workers), append(q.found, map[server]float64{})
	}
	states, index, into, out := []state{{}}, map[state]int{{}: 0}, [][]edge{nil}, []float64{0}
	for at := 0; at < len(states); at++ {
		link := func(i int, s server, phase int, rate float64) {
			to := states[at]
			to.servers[i], to.phase = s, phase
			key := func(s server) int { return ((int(s.jobs)*9+int(s.in[0]))*9+int(s.in[1]))*9 + int(s.in[2]) }
			for range n { // servers of one speed are interchangeable
				for j := 1; j < n; j++ {
					if a, b := to.servers[j-1], to.servers[j]; p.speeds[j-1] == p.speeds[j] && key(a) > key(b) {
						to.servers[j-1], to.servers[j] = b, a
					}
				}
			}
			if to == states[at] || rate <= 0 {
				return
			}
			if _, known := index[to]; !known {
				index[to], states, into, out = len(states), append(states, to), append(into, nil), append(out, 0)
			}
			into[index[to]], out[at] = append(into[index[to]], edge{at, rate}), out[at]+rate
		}
		now := states[at]
		for i, chance := range p.chances(now.servers[:n]) {
			s := now.servers[i]
			p.work(s, func(next server, rate float64) {
				p.begin(next, func(next server, share float64) { link(i, next, now.phase, p.speeds[i]*rate*share) })
			})
			if int(s.jobs) < limit {
				s.jobs++
			}
			for phase := range p.d0 {
				link(i, now.servers[i], phase, q.rate*p.d0[now.phase][phase]/float64(n))
				p.begin(s, func(next server, share float64) { link(i, next, phase, q.rate*p.d1[now.phase][phase]*chance*share) })
			}
		}
	}

	weights := make([]float64, len(states))
	for i := range weights {
		weights[i] = 1 / math.Pow(float64(i+1), 3)
	}
	for moved, sweep := 1.0, 0; moved > 1e-14; sweep++ {
		if moved = 0; sweep > 1e5 {
			t.Fatalf("the brute-force chain did not converge for %+v", p)
		}
		sum := 0.0
		for i := range weights {
			flow := 0.0
			for _, e := range into[i] {
				flow += weights[e.from] * e.rate
			}
			step := 0.95 * (flow/out[i] - weights[i])
			weights[i], moved, sum = weights[i]+step, moved+math.Abs(step), sum+weights[i]+step
		}
		for i := range weights {
			weights[i] /= sum
		}
	}
	for at, now := range states {
		w, arriving := weights[at], 0.0
		for _, rate := range p.d1[now.phase] {
			arriving += w * q.rate * rate
		}
		for i, chance := range p.chances(now.servers[:n]) {
			s := now.servers[i]
			q.jobs[i], q.queued[i] = q.jobs[i]+w*float64(s.jobs), q.queued[i]+w*float64(max(0, int(s.jobs)-p.workers))
			for k := range s.jobs + 1 {
				q.atLeast[k] += w / float64(n)
			}
			if int(s.jobs) == limit {
				q.lost += arriving * chance
			} else {
				q.served[i] += arriving * chance
				q.found[i][s] += arriving * chance
			}
		}
	}
	if p.buffer == 0 && q.atLeast[limit] > 1e-11 {
		t.Fatalf("the brute-force chain is cut too low for %+v: %v", p, q.atLeast[limit])
	}
	return q
}

// sum adds a figure over the servers from one index up to another.
func sum(byServer []float64, from, to int) (total float64) {
	for _, v := range byServer[from:min(to, len(byServer))] {
		total += v
	}
	return total
}

func (q truth) throughput() float64 { return sum(q.served, 0, 9) }

// late follows every admitted job for the time t, and returns the share that is
// still there, or still queued.
func (q truth) late(t float64, queued bool) float64 {
	total := 0.0
	for i, found := range q.found {
		clock := slices.Max(q.law.rate) * float64(q.workers)
		ahead, own := map[server]float64{}, make([]float64, len(q.law.rate))
		arrive := func(ahead map[server]float64, own []float64, s server, mass float64) {
			for phase, chance := range q.law.start {
				if int(s.jobs) < q.workers && !queued {
					own[phase] += mass * chance
				}
			}
			if int(s.jobs) >= q.workers {
				q.begin(s, func(s server, share float64) { ahead[s] += mass * share })
			}
		}
		for s, rate := range found {
			arrive(ahead, own, s, rate)
		}
		mean := clock * q.speeds[i] * t
		for ticks := 0.0; ticks < mean+9*math.Sqrt(mean)+15; ticks++ {
			logFactorial, _ := math.Lgamma(ticks + 1)
			weight := math.Exp(ticks*math.Log(max(mean, 1e-300)) - mean - logFactorial)
			nextAhead, nextOwn := map[server]float64{}, make([]float64, len(own))
			for s, mass := range ahead {
				total, nextAhead[s] = total+weight*mass, nextAhead[s]+mass
				q.work(s, func(next server, rate float64) {
					nextAhead[s] -= mass * rate / clock
					arrive(nextAhead, nextOwn, next, mass*rate/clock)
				})
			}
			for phase, mass := range own {
				total, nextOwn[phase] = total+weight*mass, nextOwn[phase]+mass*(1-q.law.rate[phase]/clock)
				if next := q.law.next[phase]; next >= 0 {
					nextOwn[next] += mass * q.law.rate[phase] / clock
				}
			}
			ahead, own = nextAhead, nextOwn
		}
	}
	return total / q.throughput()
}
