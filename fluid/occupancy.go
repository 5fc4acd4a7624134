package fluid

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// occupancy is a state of a cluster. Shares and rates are held as logarithms.
type occupancy struct {
	cluster
	// floor is the least tail entry that is reported.
	floor float64
	// share[c][k] is the part of all servers that are of class c and hold k jobs.
	share [][]float64
	// arrive[k] is the rate at which a server with k jobs gains one, below the top level.
	arrive []float64
	// phases[c][k] has the phases of those servers, unless service is exponential.
	phases [][][]float64
}

// level is the part of the servers that hold k jobs.
func (o *occupancy) level(k int) float64 {
	sum := o.share[0][k]
	for _, share := range o.share[1:] {
		sum = logSum(sum, share[k])
	}
	return sum
}

// loss is the part of the jobs that is lost.
func (o *occupancy) loss() float64 {
	top := len(o.arrive)
	if top < o.buffer {
		return math.Inf(-1)
	}
	full := o.level(top)
	if full > -math.Ln2 { // the other servers then have more digits
		others := 0.0
		for k := range top {
			others += math.Exp(o.level(k))
		}
		full = math.Log1p(-others)
	}
	return o.logWithin(full)
}

// imbalance is 0 at rest, where idle − lost = 1 − load in shares of the capacity, and
// positive if the queues are too long. Near load 1 it is the only test that still
// tells where the queues stand.
func (o *occupancy) imbalance() float64 {
	idle, capacity := math.Inf(-1), 0.0
	for c, speed := range o.speeds {
		capacity += speed * float64(o.workers) * math.Exp(floats.LogSumExp(o.share[c]))
		for k, share := range o.share[c][:min(o.workers, len(o.arrive)+1)] {
			if share > idle-50 {
				idle = logSum(idle, share+math.Log(speed*float64(o.workers-k)))
			}
		}
	}
	return logSum(math.Log(o.load)+o.loss(), math.Log(max(1-o.load, 0))) - logSum(idle-math.Log(capacity), math.Log(max(o.load-1, 0)))
}

// arrivals returns the rates, not in logarithms, at which the sampling brings jobs to
// each level. They are lowered with the imbalance, which does not move the state of rest.
func (o *occupancy) arrivals() []float64 {
	top, rate := len(o.arrive), o.rate()
	if o.load > 0.5 && o.load < 2 && o.choices > 1 {
		rate *= math.Exp(-math.Asinh(o.imbalance()) / 10)
	}
	levels, below := make([]float64, top+1), make([]float64, top+2)
	for k := range levels {
		levels[k] = o.level(k)
		below[k+1] = below[k] + math.Exp(levels[k])
	}
	rates, tail := make([]float64, top), levels[top]
	for k := top - 1; k >= 0; k-- {
		above := tail
		if below[k+1] < 0.5 {
			above = math.Log1p(-below[k+1])
		}
		rates[k], tail = rate*o.slope(above, levels[k]), logSum(tail, levels[k])
	}
	return rates
}

// slope is that of the chord of allWithin over the servers at one level, from the
// logarithms of their share and of the share above them.
func (c cluster) slope(above, share float64) float64 {
	d, wider := float64(c.choices), min(logSum(above, share), 0)
	if c.choices == 1 {
		return 1
	}
	sampled := math.Exp((d - 1) * wider)
	if rise := logSum(0, share-above); rise > 1e-200 {
		sampled *= math.Expm1(-d*rise) / math.Expm1(-rise)
	} else {
		sampled *= d
	}
	return c.random + (1-c.random)*sampled
}

// windows returns for each class the levels that are not rare, and one more each way.
func (o *occupancy) windows() (list [][2]int) {
	for c, share := range o.share {
		from, to, rare := 0, len(o.arrive), math.Log(windowFloor*o.shares[c])
		for from+1 < to && share[from+1] < rare {
			from++
		}
		for to-1 > from && share[to-1] < rare {
			to--
		}
		list = append(list, [2]int{from, to})
	}
	return list
}

// equilibrium sums up. The workers are those of the phases, or nil for exponential service.
func (o *occupancy) equilibrium(w *workers) *Equilibrium {
	n, top := len(o.shares), len(o.arrive)
	e := &Equilibrium{Tail: make([]float64, top+1), Loss: math.Exp(o.loss()), Classes: make([]ClassResult, n), state: make([]float64, n*top)}
	served, queued := 0.0, 0.0
	for c, speed := range o.speeds {
		var tail, busy, waiting float64
		for k := top; k > 0; k-- {
			tail += math.Exp(o.share[c][k])
			e.Tail[k] += tail
			e.state[(k-1)*n+c] = tail
			if k <= o.workers {
				busy += tail
			} else {
				waiting += tail
				e.WaitProbability += math.Exp(o.share[c][k-1] + o.arrive[k-1])
			}
		}
		e.Classes[o.order[c]] = ClassResult{speed * busy, min(busy/o.shares[c]/float64(o.workers), 1), (1 + waiting/max(busy, smallest)) / speed}
		served, queued, e.Jobs = served+speed*busy, queued+waiting, e.Jobs+busy+waiting
	}
	e.Tail[0] = 1
	for k := range top {
		e.Tail[k+1] = min(e.Tail[k+1], e.Tail[k])
	}
	e.Tail = e.Tail[:min(max(2, len(trim(e.Tail, o.floor))), maxLevels+1)]
	for c := range e.Classes {
		e.Classes[c].Share /= served
	}
	e.Delay, e.Waiting, e.WaitProbability = e.Jobs/served, queued/served, min(e.WaitProbability/served, 1)
	waits := e.WaitProbability > 1e-15
	e.findPhases = sync.OnceValues(func() (*Equilibrium, error) { return o.delayPhases(w, waits) })
	return e
}
