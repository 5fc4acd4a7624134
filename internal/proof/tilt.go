package proof

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Tilt proposes the numbers of "The exponential moment" in docs/proofs.md. Z is at
// least 1, and each u and w is above 0 and at most 1.
type Tilt struct {
	Z float64
	// Queue, Wait and Own are u, u′ and u″, by the phase of a service.
	Queue, Wait, Own []float64
	// Arrivals is 1 − w, which keeps the digits of its differences, by class and arrival
	// phase. With a buffer it may be nil.
	Arrivals [][]float64
}

// decay is what a Tilt proves, where n is a server's jobs less C − 1.
type decay struct {
	z       Interval
	workers int
	// found is at least the mean of zⁿ over the arrivals, and held at least that of Σ zⁿ over
	// the rate of arrivals. Tilt leaves out the factor 1/ρ − s of both, which can still narrow.
	found, held float64
	// P(wait > t) ≤ e^(−waitRate·(t − shift)), and P(delay > t) ≤ factor·e^(−rate·(t − shift)).
	waitRate, waitFactor, rate, factor, shift float64
}

// fits reports whether x has n entries, each above 0 and at most 1.
func fits(x []float64, n int) bool { return len(x) == n && slices.Min(x) > 0 && slices.Max(x) <= 1 }

// falls bounds r_p(u, z) from below, for each phase p.
func falls(s model.Service, u []float64, z Interval) (r []float64) {
	for phase, here := range u {
		finish, advance := s.Rates(phase)
		to := func(next int) Interval { return outward.Exact(u[next]).Div(outward.Exact(here)) }
		r = append(r, one.Sub(to(0).Div(z)).Mul(finish).Add(one.Sub(to(min(phase+1, len(u)-1))).Mul(advance)).Lower)
	}
	return r
}

// Tilt checks a proposal, and records what it proves.
func (l *Ledger) Tilt(t Tilt) {
	p, z := &l.pool, outward.Exact(t.Z)
	if !(t.Z >= 1) || !fits(t.Queue, p.Phases()) || !fits(t.Wait, p.Phases()) || !fits(t.Own, p.Phases()) {
		return
	}
	e := decay{z: z, workers: p.Workers(), factor: outward.Upper.Div(t.Own[0], slices.Min(t.Own))}
	e.waitRate = outward.Exact(slices.Min(falls(p.Service(), t.Wait, z))).Div(l.closed.perWorker).Lower
	e.waitFactor = one.Div(outward.Exact(slices.Min(t.Wait)).Pow(p.Workers() - 1).Mul(outward.Exact(t.Wait[0]))).Upper
	own := slices.Min(falls(p.Service(), t.Own, outward.Exact(math.MaxFloat64)))
	if e.rate = min(e.waitRate, outward.Exact(own).Mul(p.Speeds()).Lower); !(e.rate > 0) {
		return
	}
	e.found, e.held = l.moments(t)
	l.mu.Lock()
	l.tilts = append(l.tilts, e)
	l.mu.Unlock()

	const method = "exponential moment"
	if e = l.complete(e); p.Buffer() > 0 {
		l.record(Quantity{Kind: Lost}, Interval{Upper: e.over(e.found, p.Buffer())}, method)
	}
	l.record(Quantity{Kind: Queued}, Interval{Upper: e.shift}, method)
}

// moments returns found and held, which are infinite unless every σ is positive.
func (l *Ledger) moments(t Tilt) (found, held float64) {
	p, none := &l.pool, math.Inf(1)
	bad := func(x []float64) bool {
		return len(x) != p.Arrivals.Phases() || !(slices.Min(x) >= 0 && slices.Max(x) < 1)
	}
	if len(t.Arrivals) != len(p.Classes) || slices.ContainsFunc(t.Arrivals, bad) {
		return none, none
	}
	z, strained := outward.Exact(t.Z), outward.Exact(l.closed.strained)
	r := falls(p.Service(), t.Queue, z)
	idle := outward.Exact(r[0]).Mul(outward.Exact(t.Queue[0]))
	for j := range p.Arrivals.Phases() {
		fall, rise := none, 0.0
		for class, less := range t.Arrivals {
			var drift, joined Interval
			here := outward.Exact(less[j])
			for k, there := range less {
				silent, arrival := p.Arrivals.Rates(j, k)
				drift = drift.Add(here.Sub(outward.Exact(there)).Mul(silent.Add(arrival)))
				joined = joined.Add(one.Sub(outward.Exact(there)).Mul(arrival))
			}
			drift = drift.Mul(p.Rate()).Div(p.Classes[class].Speed.Mul(outward.Count(p.Workers())))
			for phase, u := range t.Queue {
				fall = min(fall, outward.Exact(r[phase]).Mul(one.Sub(here)).Sub(drift).Mul(outward.Exact(u).Pow(p.Workers())).Lower)
			}
			rise = max(rise, z.Sub(one).Mul(strained).Mul(joined).Upper)
		}
		sigma := outward.Exact(fall).Sub(outward.Exact(rise))
		if !(sigma.Lower > 0) {
			return none, none
		}
		found = max(found, idle.Mul(strained).Mul(p.Arrivals.Intensity(j)).Div(sigma).Upper)
		held = max(held, idle.Mul(l.closed.perWorker).Div(sigma).Upper)
	}
	return found, held
}

// complete adds what depends on the share of jobs that are served.
func (l *Ledger) complete(e decay) decay {
	p, served := &l.pool, l.served()
	idle := one.Div(p.Load).Sub(served).Upper
	e.found, e.held = outward.Upper.Mul(e.found, idle), outward.Upper.Mul(e.held, idle)
	factor := outward.Exact(e.waitFactor)
	log := factor.Mul(outward.Exact(e.found)).Div(served).Add(one.Sub(one.Div(e.z.Pow(e.workers - 1)))).Log()
	if p.Buffer() > 0 {
		log.Upper = min(log.Upper, e.z.Log().Mul(outward.Count(p.Buffer()-e.workers)).Add(factor.Log()).Upper)
	}
	e.shift = outward.Upper.Div(log.Upper, e.waitRate)
	return e
}

// decays returns all that the tilts prove by now.
func (l *Ledger) decays() []decay {
	l.mu.RLock()
	list := slices.Clone(l.tilts)
	l.mu.RUnlock()
	for i, e := range list {
		list[i] = l.complete(e)
	}
	return list
}

// over turns found or held into a bound for the servers with at least k jobs.
func (e decay) over(moment float64, k int) float64 {
	n := k - e.workers + 1
	return outward.Exact(moment).Mul(e.z.Pow(-n)).Div(e.z.Pow(n)).Upper // a power below 0 is 1
}

// beyond bounds the share of served jobs whose delay, or else whose wait, exceeds t. It uses e^x ≥ (1 + x/n)ⁿ.
func (e decay) beyond(kind Kind, t Interval) float64 {
	const n = 1 << 26
	if kind == WaitLate {
		e.rate, e.factor = e.waitRate, 1
	}
	x := max(0, t.Sub(outward.Exact(e.shift)).Mul(outward.Exact(e.rate)).Lower)
	return outward.Exact(e.factor).Div(outward.Exact(x).Div(outward.Count(n)).Add(one).Pow(n)).Upper
}
