package fluid

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

const (
	// A degree of the workers' polynomials is the last if it moves the wait by
	// less than settledWait of itself, or if the next would cost too much.
	settledWait = 1e-6
	// maxUncertainty is the most that the last degree may move the delay.
	maxUncertainty = 0.02
	// maxRoundWork limits the cost of solving the servers once, to a fraction of a
	// second. Once the delay has three digits, fineRoundWork does.
	maxRoundWork, fineRoundWork = 6e8, 1e7
	// maxPhaseWork limits the cost of them all, to a few seconds.
	maxPhaseWork = 6e9
	// settledRates is the largest gap that is left in the rates.
	settledRates = 1e-10
	// The first degree has up to firstTerms terms, and derivatives are taken with up
	// to cheapTerms, unless degree 1 has more.
	firstTerms, cheapTerms = 5, 12
	// windowFloor is the share of a class at the ends of its window. It is well
	// below clusterFloor, so that the ends do not disturb the levels reported.
	windowFloor = 1e-26
)

// phased solves a cluster whose service is not exponential. The unknowns are the
// rates at which a server gains a job at each level. They make each class a
// quasi-birth–death process, and the tail of those must give the same rates back.
type phased struct {
	cluster
	arrive []float64
	// Class c is kept to the levels from window[c][0] to window[c][1].
	window [][2]int
	work   *float64
}

// phased starts from the rates and the levels of o.
func (o *occupancy) phased() phased {
	p := phased{cluster: o.cluster, window: o.windows(), work: new(float64)}
	for _, rate := range o.arrive {
		p.arrive = append(p.arrive, math.Exp(rate))
	}
	return p
}

// withPhases goes on from exponential service to the cluster's own law, with
// polynomials of higher and higher degree.
func (o *occupancy) withPhases() (*Equilibrium, error) {
	c, e, p := o.cluster, o.equilibrium(nil), o.phased()
	exponential, stages, degree := p, stageCount(c.service), 1
	for degree < c.workers && termCount(stages, degree+1) <= firstTerms {
		degree++
	}
	for cheap := (*workers)(nil); ; {
		w := newWorkers(c.workers, c.service, degree)
		if cheap == nil || len(w.terms) <= cheapTerms {
			cheap = w
		}
		if o = p.settle(w, cheap); o == nil {
			p = exponential
			if o = p.approach(w); o == nil {
				return nil, fmt.Errorf("%w: the phases of service did not settle", ErrNoConvergence)
			}
		}
		last := e
		if e = o.equilibrium(w); degree == c.workers {
			return e, nil
		}
		e.Uncertainty = max(math.Abs(1-last.Delay/e.Delay), math.Abs(1-e.Jobs/e.Delay/c.rate()/(1-e.Loss)))
		degree = min(degree+1+degree/3, c.workers)
		cost := p.cost(termCount(stages, degree))
		switch {
		case cost > maxRoundWork && e.Uncertainty > maxUncertainty:
			return nil, fmt.Errorf("%w: %d stages of service are too many for %d workers", ErrNoConvergence, stages, c.workers)
		case cost > maxRoundWork, e.Uncertainty < 1e-3 && (cost > fineRoundWork || *p.work > maxPhaseWork/10),
			math.Abs(e.Waiting-last.Waiting) <= settledWait*e.Waiting+1e-15*e.Delay:
			return e, nil
		}
	}
}

// approach is settle from exponential service, with more and more of the jobs taking the law.
func (p *phased) approach(w *workers) (o *occupancy) {
	numeric.Approach(func(share float64) bool {
		mixed := w
		if share < 1 {
			mixed = newWorkers(p.workers, diluted(p.service, share), w.degree())
		}
		o = p.settle(mixed, mixed)
		return o != nil
	})
	return o
}

// cost is that of solving the servers once. A level has an overhead of some thousand operations.
func (p *phased) cost(terms float64) (sum float64) {
	for _, window := range p.window {
		sum += float64(window[1]-window[0]+1) * (terms*terms*(terms+60) + 2000)
	}
	return sum
}

// settle finds the rates for w by Newton's method, with the derivatives of cheap, and
// returns the occupancy. If it fails, it leaves p as it was and returns nil.
func (p *phased) settle(w, cheap *workers) *occupancy {
	if *p.work > maxPhaseWork {
		return nil
	}
	q := phased{p.cluster, slices.Clone(p.arrive), slices.Clone(p.window), p.work}
	o := q.occupancy(w)
	for range 40 {
		if o = q.widen(w, o); o == nil {
			break
		}
		gap := q.gap(o, q.arrive)
		size, tailSettled := floats.Norm(gap, 2), true
		// Rates too small to matter to the others are taken from the tail, which keeps their digits.
		small := func(k int, rate float64) bool { return max(rate, q.arrive[k]) < 1e-9*q.rate() }
		wanted := o.arrivals()
		for k, rate := range wanted {
			tailSettled = tailSettled && !(small(k, rate) && math.Abs(rate-q.arrive[k])*math.Exp(o.level(k)) > 1e-5*max(rate*math.Exp(o.level(k)), q.rate()*windowFloor))
		}
		step := make([]float64, len(gap))
		if size > settledRates {
			step = q.direction(w, cheap, gap)
		} else if tailSettled {
			*p = q
			return o
		}
		for length := 1.0; ; length /= 2 {
			if length < 0.05 {
				return nil
			}
			next := q.moved(step, length)
			for k, rate := range wanted {
				if next.arrive[k] = max(next.arrive[k], q.arrive[k]/10); small(k, rate) {
					next.arrive[k] = rate
				}
			}
			if o = next.occupancy(w); floats.Norm(next.gap(o, q.arrive), 2) < max(size*(1-length/4), settledRates) {
				q = next
				break
			}
		}
	}
	return nil
}

// gap returns how far the rates are below those that o asks for, each in units of
// the mean rate plus the given one. It leaves out the levels below all windows.
func (p *phased) gap(o *occupancy, units []float64) []float64 {
	gap, low := o.arrivals(), len(p.arrive)
	for _, window := range p.window {
		low = min(low, window[0])
	}
	for k, rate := range p.arrive {
		gap[k] = (gap[k] - rate) / (p.rate() + units[k])
	}
	return gap[low:]
}

// moved returns p after a step, which is in the units of a gap.
func (p *phased) moved(step []float64, length float64) phased {
	next, low := *p, len(p.arrive)-len(step)
	next.arrive = slices.Clone(p.arrive)
	for i, s := range step {
		next.arrive[low+i] += length * s * (p.rate() + p.arrive[low+i])
	}
	return next
}

// direction returns the Newton step for a gap, from differences along GMRES's vectors.
func (p *phased) direction(w, cheap *workers, gap []float64) []float64 {
	const h = 1e-7
	base := gap
	if cheap != w {
		base = p.gap(p.occupancy(cheap), p.arrive)
	}
	return numeric.GMRES(func(v []float64) []float64 {
		next := p.moved(v, h)
		change := next.gap(next.occupancy(cheap), p.arrive)
		floats.Sub(change, base)
		floats.Scale(-1/h, change)
		return change
	}, gap, min(max(floats.Norm(gap, 2), 1e-5), 0.01), 100)
}

// widen extends the windows until their ends are rare in o, and returns the occupancy
// then, or nil if they grow too long or the work is spent.
func (p *phased) widen(w *workers, o *occupancy) *occupancy {
	for ; *p.work < maxPhaseWork; o = p.occupancy(w) {
		wide := true
		for c, window := range p.window {
			from, to := window[0], window[1]
			rare, more := math.Log(windowFloor*p.shares[c]), 2+(to-from)/4
			if o.share[c][from] > rare {
				from = max(from-more, 0)
			}
			if o.share[c][to] > rare {
				to = min(to+more, p.buffer)
			}
			if p.window[c] = [2]int{from, to}; to > maxTop {
				return nil
			}
			for len(p.arrive) < to {
				p.arrive = append(p.arrive, p.rate()*p.slope(math.Inf(-1), math.Inf(-1)))
			}
			wide = wide && p.window[c] == window
		}
		if wide {
			return o
		}
	}
	return nil
}

// occupancy solves the servers at the present rates.
func (p *phased) occupancy(w *workers) *occupancy {
	*p.work += p.cost(float64(len(w.terms)))
	o := &occupancy{cluster: p.cluster, floor: clusterFloor, arrive: make([]float64, len(p.arrive))}
	for k, rate := range p.arrive {
		o.arrive[k] = math.Log(max(rate, smallest))
	}
	for c, window := range p.window {
		from := window[0]
		phases, gain := w.steady(from, window[1], func(k int) float64 { return p.arrive[k] / p.speeds[c] })
		share := slices.Repeat([]float64{math.Inf(-1)}, len(p.arrive)+1)
		share[from] = 0
		for i, g := range gain {
			share[from+i+1] = share[from+i] + o.arrive[from+i] + math.Log(g/p.speeds[c])
		}
		floats.AddConst(math.Log(p.shares[c])-floats.LogSumExp(share), share)
		o.share, o.phases = append(o.share, share), append(o.phases, append(make([][]float64, from), phases...))
	}
	return o
}
