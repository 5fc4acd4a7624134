package comparecmd

import "math"

// law is a delay in closed form, for Poisson arrivals and a service time of 1.
type law struct {
	wait, waitProbability float64
	// tail returns P(delay > t).
	tail func(t float64) float64
}

// singleQueue is the GI/M/1 queue in which a job waits with probability 1−idle.
// Its delay is exponential with rate idle.
func singleQueue(busy, idle float64) law {
	return law{busy / idle, busy, func(t float64) float64 { return math.Exp(-idle * t) }}
}

// randomLaw: each server is an M/M/1 queue.
func randomLaw(_ int, load float64) law { return singleQueue(load, 1-load) }

// roundRobinLaw: each server gets every Nth job, so it is an E_N/M/1 queue, and
// σ = (1 + (1−σ)/(ρN))^−N. Solving for 1−σ keeps its digits near ρ = 1.
func roundRobinLaw(servers int, load float64) law {
	n := float64(servers)
	logSigma := func(idle float64) float64 { return -n * math.Log1p(idle/(load*n)) }
	idle := bisect(0, 1, func(idle float64) bool { return idle >= -math.Expm1(logSigma(idle)) })
	return singleQueue(math.Exp(logSigma(idle)), idle)
}

// centralQueueLaw is M/M/N: with Erlang's probability C a job waits for an
// exponential time of rate a = N(1−ρ), and then it is served.
func centralQueueLaw(servers int, load float64) law {
	n := float64(servers)
	blocking := 1.0 // Erlang B, by its recursion
	for k := 1.0; k <= n && blocking > 0; k++ {
		blocking = load * n * blocking / (k + load*n*blocking)
		if blocking < 1e-300 {
			blocking = 0 // among subnormal numbers, rounding would halt its fall
		}
	}
	c, a := blocking/(1-load*(1-blocking)), n*(1-load)
	return law{c / a, c, func(t float64) float64 {
		// (e⁻ᵗ − e⁻ᵃᵗ)/(a−1), written so that it holds at and near a = 1.
		spread := t
		if a != 1 {
			spread = -math.Expm1(-math.Abs(a-1)*t) / math.Abs(a-1)
		}
		return math.Exp(-t) + c*math.Exp(-min(a, 1)*t)*spread
	}}
}

// percentile returns the delay that p percent of jobs do not exceed.
func (l law) percentile(p float64) float64 {
	beyond := func(t float64) bool { return l.tail(t) <= (100-p)/100 }
	high := 1.0
	for !beyond(high) {
		high *= 2
	}
	return bisect(0, high, beyond)
}

func (l law) figures(p, scale float64) figures {
	return figures{
		Delay:           point(exact, (1+l.wait)*scale),
		WaitingTime:     point(exact, l.wait*scale),
		Percentile:      percentile{p, point(exact, l.percentile(p)*scale)},
		WaitProbability: point(exact, l.waitProbability),
	}
}

// bisect returns the least float64 in (low, high] from which holds is true.
func bisect(low, high float64, holds func(float64) bool) float64 {
	for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
		if holds(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}
