package fluid

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

const (
	// maxTop is the longest queue that a cluster is solved for.
	maxTop = 100_000
	// maxLevelWork limits the levels of all descents, to a few seconds.
	maxLevelWork = 5e6
)

// lengths finds the occupancy of a cluster with exponential service.
//
// A server makes a birth–death process, whose birth rates are the same in all
// classes. So the mix of the classes at level 0 sets the mix at every level, and
// the servers can be taken as one class. Its tail follows downwards from the top
// level, where all the terms of the balance equations are positive and the far
// tail keeps its digits. The shares must then come out as those of the classes.
type lengths struct {
	occupancy
	// unknowns has the reach of the tail, and for each class but the first the
	// logarithm of its part of level 0 over that of the class before.
	unknowns []float64
	work     float64
}

// solveLengths solves c as if its service were exponential, down to the probability floor.
func solveLengths(c cluster, floor float64) (*occupancy, error) {
	q := lengths{occupancy: occupancy{cluster: c, floor: floor}, unknowns: []float64{1}}
	if c.load < 1 {
		q.unknowns[0] += c.load * float64(c.workers)
	}
	// Start from equal servers, and spread their speeds.
	mean := floats.Dot(c.shares, c.speeds)
	q.shares, q.speeds = []float64{1}, []float64{mean}
	solved := q.solve()
	if solved && len(c.shares) > 1 {
		solved = numeric.Approach(func(spread float64) bool {
			next := q
			next.shares, next.speeds = c.shares, slices.Clone(c.speeds)
			for i, v := range c.speeds {
				next.speeds[i] += (1 - spread) * (mean - v)
			}
			ok := q.work < maxLevelWork && next.solve()
			if q.work = next.work; ok {
				q = next
			}
			return ok
		})
	}
	if !solved {
		return nil, fmt.Errorf("%w: the queue lengths did not settle, or pass %d jobs", ErrNoConvergence, maxTop)
	}
	return &q.occupancy, nil
}

// logFinish is the logarithm of the rate at which class c finishes jobs at level k.
func (q *lengths) logFinish(c, k int) float64 {
	return math.Log(q.speeds[c] * float64(min(k, q.workers)))
}

// solve finds the unknowns by Newton's method, from the mix that the last arrival
// rates would give, and reports whether it did.
func (q *lengths) solve() bool {
	q.unknowns = resized(q.unknowns[:1], len(q.shares))
	before := 0.0
	for c, share := range q.shares {
		level, total := 0.0, 0.0
		for k, rate := range q.arrive {
			level += rate - q.logFinish(c, k+1)
			total = logSum(total, level)
		}
		empty := math.Log(share) - total
		if c > 0 {
			q.unknowns[c] = empty - before
		}
		before = empty
	}
	return numeric.Newton(q.unknowns, q.mismatch) && len(q.arrive) < maxTop
}

// mismatch descends at the current unknowns, and returns how far each class is from
// its share of the servers.
func (q *lengths) mismatch() []float64 {
	n := len(q.shares)
	gaps := slices.Repeat([]float64{math.NaN()}, n)
	if q.work > maxLevelWork {
		return gaps
	}
	total := q.descend()
	for c, share := range q.shares {
		gaps[c] = total + floats.LogSumExp(q.share[c]) - math.Log(share)
	}
	gaps[n-1] += q.logWithin(total) - total // d choices magnify an error in the total
	if limit, _ := q.loadLimit(); limit == 1 && math.Abs(1-q.load) < 1e-3 {
		gaps[n-1] = q.imbalance() + total
	}
	return gaps
}

// mix sets share to each class's part of each level, and returns the mean rate at
// which jobs finish there.
func (q *lengths) mix(top int) (finish []float64) {
	parts := make([]float64, len(q.shares))
	q.share, finish = nil, make([]float64, top+1)
	for c := range parts {
		parts[c], q.share = floats.Sum(q.unknowns[1:c+1]), append(q.share, make([]float64, top+1))
	}
	for k := range finish {
		finish[k] = -floats.LogSumExp(parts)
		for c := range parts {
			q.share[c][k] = parts[c] + finish[k]
			parts[c] = q.share[c][k] - q.logFinish(c, k+1)
		}
	}
	return finish
}

// topShare is the logarithm of the share of the top level, where jobs finish at the
// given rate. The reach is where the tail passes the floor, so that level is at most
// so rare. Beyond the buffer, more reach makes it commoner.
func (q *lengths) topShare(top int, finish float64) float64 {
	reach, d, floor := q.unknowns[0], float64(q.choices), math.Log(q.floor)
	// The result is −sinh(z)/d, and z falls evenly with the reach.
	z, short := math.Asinh(-d*floor), float64(top)-reach
	if q.load >= 1 {
		z = -reach
	} else if short < 0 {
		z += short
	} else {
		next := min(math.Log(q.rate())+q.logWithin(floor)-finish, floor)
		z += min(short, 1)*(math.Asinh(-d*next)-z) + max(short-1, 0)
	}
	return -math.Sinh(min(max(z, -600), 600)) / d
}

// descend follows the tail down from the top, scales the shares to sum to 1, and
// returns the logarithm of what they summed to.
func (q *lengths) descend() float64 {
	top := int(min(max(math.Ceil(q.unknowns[0]), 1), float64(min(q.buffer, maxTop))))
	if q.load >= 1 {
		top = q.buffer
	}
	q.work += float64(top + 10)
	finish, level := q.mix(top), make([]float64, top+1)
	tail, rate := q.topShare(top, finish[top]), math.Log(q.rate())
	level[top], q.arrive = tail, make([]float64, top)
	for k := top; k > 0; k-- {
		flow := level[k] + finish[k]
		tail, level[k-1] = q.levelBelow(tail, flow-rate)
		q.arrive[k-1] = flow - level[k-1]
	}
	floats.AddConst(-tail, level)
	for _, share := range q.share {
		floats.Add(share, level)
	}
	return tail
}

// logWithin is allWithin in logarithms.
func (c cluster) logWithin(s float64) float64 {
	return logSum(math.Log(c.random)+s, math.Log1p(-c.random)+float64(c.choices)*s)
}

// levelBelow solves allWithin(tail + share) − allWithin(tail) = flow, and returns
// tail + share and share. All four are logarithms.
func (c cluster) levelBelow(tail, flow float64) (wider, share float64) {
	const tiny = -40 // eˣ is lost in 1 + eˣ below this
	d, chosen := float64(c.choices), math.Log1p(-c.random)
	// Without random jobs there is a closed form.
	rise := flow - chosen - d*tail
	wider, share = logSum(d*tail, flow-chosen)/d, tail+rise-math.Log(d)
	if rise > tiny {
		share = wider + math.Log(-math.Expm1(-logSum(0, rise)/d))
	}
	if c.random == 0 {
		return wider, share
	}
	// With them that is too high. The flow is convex in share, so Newton's steps fall to the root.
	random := math.Log(c.random)
	share = min(share, flow-random)
	for range 100 {
		wider = logSum(tail, share)
		slope := chosen + math.Log(d) + (d-1)*wider
		sampled := slope + share
		if share-tail+math.Log(d) > tiny {
			sampled = chosen + d*wider + math.Log(-math.Expm1(-d*logSum(0, share-tail)))
		}
		total := logSum(random+share, sampled)
		step := (total - flow) / math.Exp(share+logSum(random, slope)-total)
		if share -= step; !(step > 1e-9) {
			break
		}
	}
	return logSum(tail, share), share
}

// logSum returns log(eᵃ + eᵇ).
func logSum(a, b float64) float64 {
	if gap := math.Abs(a - b); gap < 750 {
		return max(a, b) + math.Log1p(math.Exp(-gap))
	}
	return max(a, b)
}
