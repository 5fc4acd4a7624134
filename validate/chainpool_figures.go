package validate

import (
	"fmt"
	"math"
	"slices"
)

// The percentiles, the longest queue and the times that the figures are for.
var poolPercentiles = []float64{50, 99}

const (
	poolTail                       = 4
	poolDeadline, poolWaitDeadline = 2, 0.5
	lateName, waitLateName         = "share that stays over 2", "share that waits over 0.5"
)

// found is what a job finds in the server that it joins.
type found struct {
	class        int
	jobs, second int8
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
	f["jobs at a server"] = sum(jobs) / float64(n)
	var stays, waits [][]float64
	for k := range p.classes {
		stay, wait := p.follow(k, joins)
		stays, waits = append(stays, stay), append(waits, wait)
	}
	f[lateName], f[waitLateName] = p.beyond(stays, poolDeadline)/throughput, p.beyond(waits, poolWaitDeadline)/throughput
	for _, percent := range poolPercentiles {
		f[percentileName(percent)] = fallsTo(throughput*(1-percent/100), func(t float64) float64 { return p.beyond(stays, t) })
	}
	return f, len(e.states), nil
}

func tailName(length int) string            { return fmt.Sprintf("share with %d or more", length) }
func className(k int, what string) string   { return fmt.Sprintf("class %d, %s", k+1, what) }
func percentileName(percent float64) string { return fmt.Sprintf("percentile %g", percent) }

// stepRate is that of the steps in follow, at speed 1. No state is left faster.
func (p pool) stepRate() float64 { return 2 * float64(p.workers) }

// follow returns the rate of the jobs of a class that are still there, and that
// still wait, after each number of steps of a uniformised chain. A job waits for
// the completions ahead of it, which later jobs cannot affect, and is then served.
func (p pool) follow(class int, joins map[found]float64) (stay, wait []float64) {
	law, c, width := p.service(), int(p.workers), int(p.workers)+1
	// waiting[k·width+second] has k completions to wait for; at k = 0 it starts.
	waiting := make([]float64, (int(p.buffer)+1)*width)
	for jobs := range p.buffer {
		for second := range width {
			waiting[max(0, int(jobs)-c+1)*width+second] += joins[found{class, jobs, int8(second)}]
		}
	}
	var serving [2]float64
	for len(stay) == 0 || stay[len(stay)-1] > 1e-14 {
		stay, wait = append(stay, sum(waiting)+serving[0]+serving[1]), append(wait, sum(waiting[width:]))
		for b := range serving {
			serving[b] += law.start[b] * sum(waiting[:width])
		}
		onward := serving[0] * law.onward / p.stepRate()
		serving[0] -= serving[0]*law.finish[0]/p.stepRate() + onward
		serving[1] -= serving[1]*law.finish[1]/p.stepRate() - onward
		before := slices.Clone(waiting)
		clear(waiting[:width])
		move := func(from, to int, rate float64) {
			if flow := before[from] * rate / p.stepRate(); flow > 0 {
				waiting[from] -= flow
				waiting[to] += flow
			}
		}
		for i := width; i < len(waiting); i++ {
			second := i % width
			move(i, i+1, float64(c-second)*law.onward)
			for b, busy := range []int{c - second, second} {
				move(i, i-width-b, float64(busy)*law.finish[b]*law.start[0])
				move(i, i-width-b+1, float64(busy)*law.finish[b]*law.start[1])
			}
		}
	}
	return stay, wait
}

// beyond turns each class's rates after a number of steps into the total after a time.
func (p pool) beyond(rates [][]float64, t float64) (total float64) {
	for k, c := range p.classes {
		mean := t * p.stepRate() * c.Speed
		logWeight := -mean
		for steps, rate := range rates[k] {
			total += rate * math.Exp(logWeight)
			logWeight += math.Log(mean / float64(steps+1))
		}
	}
	return total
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
