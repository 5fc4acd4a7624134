package validate

import (
	"fmt"
	"math"
)

// poolPercentiles are those of the figures, and poolTail is the longest queue in them.
var poolPercentiles = []float64{50, 99}

const poolTail = 4

// found is what a job finds in the server that it joins.
type found struct {
	class      int
	jobs, long int8
}

// solve returns the pool's figures, and the number of its states.
func (p pool) solve() (figures, int, error) {
	e := p.chain().explore()
	law, err := e.stationary()
	if err != nil {
		return nil, 0, err
	}
	class := p.class()
	n, route := len(class), p.routing(len(class))
	offered, scale := p.rate()
	f, joins := figures{}, map[found]float64{}
	var lost, waited float64
	var atLeast [poolTail + 1]float64
	served, jobs, busy := make([]float64, len(p.classes)), make([]float64, len(p.classes)), make([]float64, len(p.classes))
	for index, s := range e.states {
		for i, probability := range route(s) {
			k, rate := class[i], law[index]*scale*sum(p.arrivals.D1[s[phase]])*probability
			jobs[k] += law[index] * float64(s[i])
			busy[k] += law[index] * float64(min(s[i], p.workers))
			for length := range min(s[i], poolTail) + 1 {
				atLeast[length] += law[index] / float64(n)
			}
			if s[i] == p.buffer {
				lost += rate
				continue
			}
			served[k] += rate
			waited += rate * float64(bit(s[i] >= p.workers))
			joins[found{k, s[i], s[n+i]}] += rate
		}
	}
	throughput := sum(served)
	f["delay"], f["wait"] = sum(jobs)/throughput, (sum(jobs)-sum(busy))/throughput
	f["waiting probability"], f["loss"], f["throughput"] = waited/throughput, lost/offered, throughput
	for length := 1; length <= poolTail; length++ {
		f[tailName(length)] = atLeast[length]
	}
	for k, c := range p.classes {
		f[className(k, "share")] = served[k] / throughput
		f[className(k, "utilization")] = busy[k] / float64(c.Count) / float64(p.workers)
		f[className(k, "delay")] = jobs[k] / served[k]
	}
	var tails []func(float64) float64
	for k := range p.classes {
		tails = append(tails, p.delayTail(k, joins))
	}
	for _, percent := range poolPercentiles {
		f[percentileName(percent)] = fallsTo(throughput*(1-percent/100), func(t float64) (rate float64) {
			for _, tail := range tails {
				rate += tail(t)
			}
			return rate
		})
	}
	return f, len(e.states), nil
}

func tailName(length int) string            { return fmt.Sprintf("share with %d or more", length) }
func className(k int, what string) string   { return fmt.Sprintf("class %d, %s", k+1, what) }
func percentileName(percent float64) string { return fmt.Sprintf("percentile %g", percent) }

// delayTail returns the rate of the jobs of a class that stay longer than a time.
// It follows one job by uniformisation: it waits for the completions ahead of it,
// which later jobs cannot affect, and is then served.
func (p pool) delayTail(class int, joins map[found]float64) func(float64) float64 {
	share, rate := p.branches()
	c, width := int(p.workers), int(p.workers)+1
	fastest := float64(c) * rate[0]
	// waiting[k·width+long] has k completions to wait for; at k = 0 it starts.
	waiting := make([]float64, (int(p.buffer)+1)*width)
	for jobs := range p.buffer {
		for long := range width {
			waiting[max(0, int(jobs)-c+1)*width+long] += joins[found{class, jobs, int8(long)}]
		}
	}
	var serving [2]float64
	var remaining []float64 // after each number of steps
	for len(remaining) == 0 || remaining[len(remaining)-1] > 1e-14 {
		remaining = append(remaining, sum(waiting)+serving[0]+serving[1])
		for b := range serving {
			serving[b] = (serving[b] + share[b]*sum(waiting[:width])) * (1 - rate[b]/fastest)
		}
		clear(waiting[:width])
		for i := width; i < len(waiting); i++ {
			mass, long := waiting[i], i%width
			for b, busy := range []int{c - long, long} {
				if flow := mass * float64(busy) * rate[b] / fastest; flow > 0 {
					waiting[i] -= flow
					waiting[i-width-b] += flow * share[0]
					waiting[i-width-b+1] += flow * share[1]
				}
			}
		}
	}
	return func(t float64) (tail float64) {
		mean := t * fastest * p.classes[class].Speed
		logWeight := -mean
		for steps, mass := range remaining {
			tail += mass * math.Exp(logWeight)
			logWeight += math.Log(mean / float64(steps+1))
		}
		return tail
	}
}

// fallsTo returns the time at which a falling function reaches the level.
func fallsTo(level float64, f func(float64) float64) float64 {
	low, high := 0.0, 1.0
	for f(high) > level {
		high *= 2
	}
	for high-low > 1e-12*high {
		if mid := (low + high) / 2; f(mid) > level {
			low = mid
		} else {
			high = mid
		}
	}
	return high
}

// truth returns a range for each figure. A pool without a buffer is solved with
// a long one, and its ranges allow for ten times the effect of two more places.
func (p pool) truth(mostStates int) (map[string]Range, error) {
	const solved = 1e-8 // the relative error of a solution
	var shorter figures
	unlimited := p.buffer == 0
	for length := p.workers + 6; unlimited; length += length / 3 {
		p.buffer = length
		f, states, err := p.solve()
		if err != nil {
			return nil, err
		}
		if shorter = f; f["loss"] < 1e-10 || 3*states > mostStates || length > 90 {
			p.buffer += 2
			break
		}
	}
	f, _, err := p.solve()
	ranges := map[string]Range{}
	for name, x := range f {
		margin := solved * (x + 1e-4)
		if unlimited {
			margin += 10 * math.Abs(x-shorter[name])
		}
		ranges[name] = within(x, margin)
	}
	if unlimited {
		ranges["loss"] = exactly(0)
	}
	return ranges, err
}
