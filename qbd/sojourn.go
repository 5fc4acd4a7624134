package qbd

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// Read the level as a number of jobs: a step up is an arrival, and a step down is the
// departure of the oldest job. A job that arrives as the n-th leaves at the n-th step
// down. Arrivals find the place n and the phase at the rates a·Sⁿ⁻¹, with
// S = (−U)⁻¹·A0. So jobs of age t are at the place n at the rates a·Sⁿ⁻¹·X(t), where
//
//	X′ = X·(A0 + A1) + S·X·A2,  X(0) = I,
//
// and P(sojourn time > t) = start·X(t)·1, with start the law of the phase just after
// an arrival. Every term below is non-negative.

// queue holds what the sojourn time needs. The rates are in the solver's unit.
type queue struct {
	up, local, down, g matrix
	unit               float64
	start              []float64
}

func (d *denseSolver) queue(g matrix, res *Result) *queue {
	start := vecMul(res.PhaseSum, d.up)
	d.jumps.R01.DoNonZero(func(i, j int, v float64) { start[j] += res.Boundary[i] * (v / d.unit) })
	return &queue{d.up, d.local, d.down, g, d.unit, start}
}

// ErrNoSojourn is the cause of the error when a Result has no sojourn time.
var ErrNoSojourn = errors.New("qbd: no sojourn time")

// sojourn returns S and the law of the phase just after an arrival.
func (r *Result) sojourn(a *algebra) (s matrix, start []float64, err error) {
	q, why := r.queue, ""
	switch {
	case r.Time == Discrete:
		why = "in discrete time, an arrival and a departure in one step do not show in the level"
	case r.boundaryLevels > 0:
		why = "it needs the same rates on every level above 0"
	case q == nil:
		why = "it needs one of the reductions"
	case isZero(q.start):
		why = "no job arrives"
	}
	if why != "" {
		return s, nil, fmt.Errorf("%w: %s", ErrNoSojourn, why)
	}
	s = a.sojournsOf(a.mulAdd(q.local, q.up, q.g), sums(q.down)).times(q.up)
	return s, scaled(slices.Clone(q.start), dense.Sum(q.start)), nil
}

func (r *Result) sojournOutcome(a *algebra) error {
	if a.broken {
		return rangeError(r.Method)
	}
	return a.ctx.Err()
}

// SojournMoments returns the first n moments of a job's time in a first-come,
// first-served queue whose level is its number of jobs. A moment beyond the range of a
// float64 is +Inf. It needs a Chain in continuous time, solved by a reduction;
// otherwise the error wraps ErrNoSojourn.
func (r *Result) SojournMoments(ctx context.Context, n int) ([]float64, error) {
	a := &algebra{ctx: ctx}
	s, start, err := r.sojourn(a)
	if err != nil {
		return nil, err
	}
	q := r.queue
	between := a.sojournsOf(a.plus(q.local, q.up), sums(q.down))
	next := between.after(q.down)
	// x is the integral of k·tᵏ⁻¹·X(t), over scale.
	x, scale := identity(s.Rows), 1.0
	var moments []float64
	for k := 1; k <= n && !a.failed(); k++ {
		x = a.steinSum(s, between.after(x), next)
		size := dense.Dot(start, sums(x))
		scaled(x.Data, size)
		scale *= float64(k) * size / q.unit
		moments = append(moments, scale)
	}
	return moments, r.sojournOutcome(a)
}

// steinSum returns the sum of leftʲ·x·rightʲ over j ≥ 0, by doubling the terms taken.
func (a *algebra) steinSum(left, x, right matrix) matrix {
	for range maxSteps {
		term := a.mul(a.mul(left, x), right)
		small := negligibleBeside(sums(term), sums(x))
		if floats.Add(x.Data, term.Data); small || a.failed() {
			return x
		}
		left, right = a.mul(left, left), a.mul(right, right)
	}
	a.broken = true
	return x
}

// maxSojournWork limits SojournTail to about a minute. It counts multiply-adds.
const maxSojournWork = 2e12

// SojournTail returns, for each of the times, the probability that a job stays longer.
// It needs what SojournMoments does. Its work grows as the longest time, times the
// highest rate; if that would take minutes, the error is a *ConvergenceError.
func (r *Result) SojournTail(ctx context.Context, times []float64) ([]float64, error) {
	a := &algebra{ctx: ctx}
	s, start, err := r.sojourn(a)
	if err != nil || len(times) == 0 {
		return nil, err
	}
	// Uniformisation: the phase changes at the ticks of a Poisson clock.
	q := r.queue
	leaving := sums(q.up, q.local, q.down)
	rate := slices.Max(leaving)
	stay, leave := a.plus(q.up, q.local), a.clone(q.down)
	for i, v := range leaving {
		stay.Row(i)[i] += rate - v
	}
	scaled(stay.Data, rate)
	scaled(leave.Data, rate)

	ticks := func(t float64) float64 { return max(0, t) * q.unit * rate }
	most := 0.0
	for _, t := range times {
		if math.IsNaN(t) {
			return nil, &SettingError{"times", "NaN", "numbers"}
		}
		most = max(most, ticks(t))
	}
	most += poissonReach(most)
	// Beside its three products, a tick has a fixed cost.
	m := float64(s.Rows)
	limit := maxSojournWork / (3*m*m*m + 500*m*m + 1e5)
	// longer[k] is the probability of a stay of more than k ticks.
	longer := []float64{1}
	for x := identity(s.Rows); float64(len(longer)) <= most && longer[len(longer)-1] > 0x1p-1000 && !a.failed(); {
		// Give up early if the tail has hardly begun to fall.
		if n := float64(len(longer)); most > limit && (n > limit || n > 1000 && -math.Log(longer[len(longer)-1])*limit/n < 1) {
			return nil, &ConvergenceError{r.Method, fmt.Sprintf("the distribution of the sojourn time needs %.3g steps; ask for shorter times, or for its moments", most)}
		}
		ahead := a.mul(s, x)
		later := a.mul(x, stay)
		a.product(later, ahead, leave, 1)
		a.release(x, ahead)
		x = later
		longer = append(longer, dense.Dot(start, sums(x)))
	}
	tail := make([]float64, len(times))
	for i, t := range times {
		tail[i] = min(1, poissonMean(longer, ticks(t)))
	}
	return tail, r.sojournOutcome(a)
}

// poissonReach is how far above its mean a Poisson variable lies with probability below 1e-18.
func poissonReach(mean float64) float64 { return 30 + 9*math.Sqrt(mean) }

// poissonMean returns the mean of f[K] for a Poisson variable K, where f falls, and is
// 0 beyond its end.
func poissonMean(f []float64, mean float64) float64 {
	if !(mean < 2*float64(len(f))+2000) {
		return 0
	}
	var sum, total float64
	add := func(k int, weight float64) {
		if total += weight; k < len(f) {
			sum += weight * f[k]
		}
	}
	mode := int(mean)
	for k, weight := mode, 1.0; k >= 0 && weight > 0x1p-1000; k, weight = k-1, weight*float64(k)/mean {
		add(k, weight)
	}
	for k, weight := mode+1, mean/float64(mode+1); weight > roundoff*roundoff; k, weight = k+1, weight*mean/float64(k+1) {
		add(k, weight)
	}
	return sum / total
}
