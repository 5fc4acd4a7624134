package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// maxWorkers limits the levels of the queue that is solved for each
	// candidate. A larger pool is judged by a part of it, with its share of the arrivals.
	maxWorkers = 64
	// replayedJobs is the least that a trace is repeated to, with new service times.
	replayedJobs = 400_000
	// widestPool is as large as a pool is taken to be, which limits the replay.
	widestPool = 10_000
	// maxDoublings limits the queue to 2^maxDoublings jobs.
	maxDoublings = 40
)

// quantiles are those of the backlog that a fit aims at, beside its mean.
var quantiles = [...]float64{0.5, 0.75, 0.9, 0.99, 0.999}

// backlog describes the number of jobs that an arrival finds: its mean, and then
// the quantiles. These are interpolated, so that they move smoothly with a process.
type backlog [1 + len(quantiles)]float64

// weights say how much each figure of a backlog counts. Users ask most for the
// mean and the 99th percentile.
var weights = backlog{2, 0.5, 0.5, 1, 1.5, 0.5}

// errors returns the weighted relative errors of b, whose norm is their root mean square.
func (b backlog) errors(target backlog) []float64 {
	norm := floats.Norm(weights[:], 2)
	for i := range b {
		b[i] = weights[i] / norm * math.Log((1+b[i])/(1+target[i]))
	}
	return b[:]
}

// queue is one line before some workers with exponential service.
type queue struct {
	workers int
	// rate is that of one worker, in jobs for each mean gap of the whole trace.
	rate float64
	// keep is the share of the arrivals that come here.
	keep float64
}

func newQueue(workers int, load float64) queue {
	workers = min(workers, widestPool)
	part := min(workers, maxWorkers)
	return queue{part, 1 / (load * float64(workers)), float64(part) / float64(workers)}
}

// between places a quantile between n and n+1, given the shares of arrivals that
// find at least n and at least n+1 jobs.
func between(n, atLeast, above, quantile float64) float64 {
	return n + (atLeast-(1-quantile))/(atLeast-above)
}

// replay runs the trace through the queue, round and round.
func (q queue) replay(gaps []float64) backlog {
	meanGap := floats.Sum(gaps) / float64(len(gaps))
	rng := rand.New(rand.NewPCG(1, 1))
	var found []float64
	jobs, seen, work := 0, 0.0, rng.ExpFloat64()
	// The first passes only fill the queue, for at least 20 service times.
	warmup := math.Ceil(20 / q.rate / float64(len(gaps)))
	for pass := 0.0; pass <= warmup || seen < replayedJobs*q.keep || seen < replayedJobs/10; pass++ {
		for _, gap := range gaps {
			for left := gap / meanGap * q.rate; jobs > 0; jobs-- {
				busy := float64(min(jobs, q.workers))
				if work > left*busy {
					work -= left * busy
					break
				}
				left, work = left-work/busy, rng.ExpFloat64()
			}
			if q.keep < 1 && rng.Float64() >= q.keep {
				continue
			}
			if pass >= warmup {
				for len(found) <= jobs {
					found = append(found, 0)
				}
				found[jobs]++
				seen++
			}
			jobs++
		}
	}
	floats.Scale(1/seen, found)
	b, _, _ := describe(found)
	return b
}

// describe sums up the shares of arrivals that find 0, 1, … jobs. It also
// returns the share that find more, and how many quantiles it has placed.
func describe(shares []float64) (b backlog, rest float64, placed int) {
	rest = 1
	for n, share := range shares {
		b[0] += float64(n) * share
		for ; placed < len(quantiles) && rest-share < 1-quantiles[placed]; placed++ {
			b[1+placed] = between(float64(n), rest, rest-share, quantiles[placed])
		}
		rest -= share
	}
	return b, rest, placed
}

// solve returns the backlog of the MAP/M/c queue, for a process with one arrival
// per unit of time. It reports false if the queue is too near to unstable.
func (q queue) solve(p process) (backlog, bool) {
	p = p.thinned(q.keep)
	c, phases := q.workers, p.d0.n
	down, ok := q.firstPassage(p)
	if !ok {
		return backlog{}, false
	}
	// The shares of time at n jobs are those at n−1 times ratio[n−1].
	ratio := make([]matrix, c)
	for n := c; n > 0; n-- {
		rate := float64(n) * q.rate
		times := p.d0.plus(1, p.d1.times(down)).sojourn(slices.Repeat([]float64{rate}, phases))
		ratio[n-1], down = p.d1.times(times), times.scaled(rate)
	}
	level := p.d0.plus(1, p.d1.times(down)).stationary()
	rates, shares := p.d1.rowSums(), make([]float64, c)
	for n := range c {
		shares[n] = floats.Dot(level, rates)
		level = ratio[n].after(level)
	}

	// From c jobs on the ratio is a constant R, and the sum of its powers is
	// (I + R)(I + R²)(I + R⁴)….
	powers, sum := []matrix{ratio[c-1]}, newMatrix(phases)
	for i := range phases {
		sum.row(i)[i] = 1
	}
	for r := powers[0]; !(slices.Max(r.v) < 1e-9); r = r.times(r) {
		if len(powers) > maxDoublings {
			return backlog{}, false
		}
		sum = sum.plus(1, sum.times(r))
		powers = append(powers, r.times(r))
	}
	beyond := sum.times(p.d1).rowSums()
	total := floats.Sum(shares) + floats.Dot(level, beyond)
	floats.Scale(1/total, shares)
	floats.Scale(1/total, level)

	b, rest, placed := describe(shares)
	b[0] += float64(c-1)*rest + floats.Dot(sum.after(level), beyond)
	for ; placed < len(quantiles); placed++ {
		n, at := float64(c), level
		for j, power := range slices.Backward(powers) {
			if next := power.after(at); floats.Dot(next, beyond) >= 1-quantiles[placed] {
				n, at = n+math.Ldexp(1, j), next
			}
		}
		b[1+placed] = between(n, floats.Dot(at, beyond), floats.Dot(powers[0].after(at), beyond), quantiles[placed])
	}
	return b, !floats.HasNaN(b[:])
}

// firstPassage returns G, the law of the phase in which a busy queue first holds
// one job less, by the logarithmic reduction of Latouche and Ramaswami.
func (q queue) firstPassage(p process) (g matrix, ok bool) {
	rate, exit := float64(q.workers)*q.rate, p.d1.rowSums()
	floats.AddConst(rate, exit)
	times := p.d0.sojourn(exit)
	up, down := times.times(p.d1), times.scaled(rate)
	g, path := down, up
	for range maxDoublings {
		up2, down2 := up.times(up), down.times(down)
		visits := up.times(down).plus(1, down.times(up)).sojourn(up2.plus(1, down2).rowSums())
		up, down = visits.times(up2), visits.times(down2)
		g, path = g.plus(1, path.times(down)), path.times(up)
		if slices.Max(path.v) < 1e-12 {
			return g, true
		}
	}
	return g, false
}
