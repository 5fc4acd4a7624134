package fit

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds"
)

const (
	// maxWorkers limits the levels of the queue that is solved for each
	// candidate. A larger pool is judged by a part of it, with its share of the arrivals.
	maxWorkers = 64
	// maxRoom limits them in a queue that loses jobs.
	maxRoom = 256
	// smallLoss is the share of lost jobs below which its relative error fades.
	smallLoss = 1e-3
	// replayedJobs is the least that a trace is repeated to, with new service times.
	replayedJobs = 400_000
	// widestPool is as large as a pool is taken to be, which limits the replay.
	widestPool = 10_000
	// extremeLoad and its inverse limit the load likewise.
	extremeLoad = 1e3
	// maxDoublings limits the queue to 2^maxDoublings jobs.
	maxDoublings = 40
)

// quantiles are those of the backlog that a fit aims at, beside its mean.
var quantiles = [...]float64{0.5, 0.75, 0.9, 0.99, 0.999}

// backlog describes the number of jobs that an arrival finds: its mean, and then
// the quantiles. These are interpolated, so that they move smoothly with a process.
// Last comes the share of arrivals that are lost, in units of smallLoss.
type backlog [2 + len(quantiles)]float64

const lost = len(backlog{}) - 1

// weights say how much each figure of a backlog counts. Users ask most for the
// mean, the 99th percentile and the loss.
var weights = backlog{2, 0.5, 0.5, 1, 1.5, 0.5, 1.5}

// errors returns the weighted relative errors of b, whose norm is their root mean square.
func (b backlog) errors(target backlog) []float64 {
	norm := floats.Norm(weights[:lost], 2)
	for i := range b {
		b[i] = weights[i] / norm * math.Log((1+b[i])/(1+target[i]))
	}
	return b[:]
}

// queue is one line before some workers with exponential service.
type queue struct {
	workers int
	// room is the most jobs that it holds, or 0 for no limit.
	room int
	// rate is that of one worker, in jobs for each mean gap of the whole trace.
	rate float64
	// keep is the share of the arrivals that come here.
	keep float64
}

func newQueue(pool bounds.System) queue {
	each := float64(max(1, pool.Concurrency))
	workers, depth := min(float64(pool.Servers)*each, widestPool), float64(pool.Buffer)/each
	if depth > maxRoom && pool.Load < 1 {
		depth = 0
	}
	depth = min(depth, maxRoom)
	part := min(workers, maxWorkers, math.Floor(maxRoom/max(depth, 1)))
	return queue{int(part), int(math.Round(part * depth)), 1 / (min(max(pool.Load, 1/extremeLoad), extremeLoad) * workers), part / workers}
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
			if q.room == 0 || jobs < q.room {
				jobs++
			}
		}
	}
	floats.Scale(1/seen, found)
	b, _, _ := q.describe(found)
	return b
}

// describe sums up the shares of arrivals that find 0, 1, … jobs. It also
// returns the share that find more, and how many quantiles it has placed.
func (q queue) describe(shares []float64) (b backlog, rest float64, placed int) {
	rest = 1
	for n, share := range shares {
		b[0] += float64(n) * share
		for ; placed < len(quantiles) && rest-share < 1-quantiles[placed]; placed++ {
			b[1+placed] = between(float64(n), rest, rest-share, quantiles[placed])
		}
		rest -= share
	}
	if q.room > 0 && len(shares) > q.room {
		b[lost] = shares[q.room] / smallLoss
	}
	return b, rest, placed
}

// solve returns the backlog of the MAP/M/c queue, for a process with one arrival
// per unit of time. It reports false if the queue is too near to unstable.
func (q queue) solve(p process) (b backlog, ok bool) {
	p = p.thinned(q.keep)
	c, phases := max(q.workers, q.room), p.d0.n
	// down is the law of the phase in which the queue is back at n jobs after an
	// arrival. A full queue never leaves.
	down := identity(phases)
	if q.room == 0 {
		if down, ok = q.firstPassage(p); !ok {
			return b, false
		}
	}
	// The shares of time at n jobs are those at n−1 times ratio[n−1].
	ratio := make([]matrix, c)
	for n := c; n > 0; n-- {
		rate := float64(min(n, q.workers)) * q.rate
		times := p.d0.plus(1, p.d1.times(down)).sojourn(slices.Repeat([]float64{rate}, phases))
		ratio[n-1], down = p.d1.times(times), times.scaled(rate)
	}
	level := p.d0.plus(1, p.d1.times(down)).stationary()
	rates, shares := p.d1.rowSums(), make([]float64, c, c+1)
	for n := range c {
		if shares[n] = floats.Dot(level, rates); shares[n] > 1e100 {
			floats.Scale(1/shares[n], level)
			floats.Scale(1/shares[n], shares)
		}
		level = ratio[n].after(level)
	}
	if q.room > 0 {
		shares = append(shares, floats.Dot(level, rates))
		floats.Scale(1/floats.Sum(shares), shares)
		b, _, _ = q.describe(shares)
		return b, !floats.HasNaN(b[:])
	}

	// From c jobs on the ratio is a constant R, and the sum of its powers is
	// (I + R)(I + R²)(I + R⁴)….
	powers, sum := []matrix{ratio[c-1]}, identity(phases)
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

	b, rest, placed := q.describe(shares)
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
