package comparecmd

import (
	"math"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// closedForm returns the figures of sc, if a formula gives them.
func closedForm(sc *param.Scenario, p float64) (f figures, ok bool) {
	var wait, waitProbability, late float64
	if q, ok := sc.Erlang(); ok {
		b := q.DelayPercentile(p)
		late, wait, waitProbability = b.Lower.Add(b.Upper).Float()/2, q.Wait().Lower.Float(), q.Waits.Lower.Float()
	} else if sc.Policy == "round-robin" && sc.Spec.Within() {
		busy, idle := roundRobin(sc.Servers, sc.Load.Float())
		late, wait, waitProbability = -math.Log((100-p)/100)/idle, busy/idle, busy
	} else {
		return f, false
	}
	scale := sc.Spec.Scale()
	return figures{
		Delay:           point(exact, (1+wait)*scale),
		WaitingTime:     point(exact, wait*scale),
		Percentile:      percentile{p, point(exact, late*scale)},
		WaitProbability: point(exact, waitProbability),
	}, true
}

// roundRobin returns the probability σ that a job waits, and 1−σ, which is the
// rate of its exponential delay. Each server gets every Nth job, so it is an
// E_N/M/1 queue, and σ = (1 + (1−σ)/(ρN))^−N. Solving for 1−σ keeps its digits
// near ρ = 1.
func roundRobin(servers int, load float64) (busy, idle float64) {
	n := float64(servers)
	logSigma := func(idle float64) float64 { return -n * math.Log1p(idle/(load*n)) }
	low, high := 0.0, 1.0
	for idle = 0.5; low < idle && idle < high; idle = (low + high) / 2 {
		if idle >= -math.Expm1(logSigma(idle)) {
			high = idle
		} else {
			low = idle
		}
	}
	return math.Exp(logSigma(high)), high
}
