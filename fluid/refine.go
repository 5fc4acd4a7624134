package fluid

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Refined is the refined mean-field estimate for N servers: the limit plus the
// first terms of its expansion in 1/N. It is not a bound.
type Refined struct {
	// FirstOrder is the mean delay with the 1/N term, or 0 for EdgeOrientation.
	FirstOrder float64
	// SecondOrder is the mean delay with the 1/N² term too, or 0 where that is
	// not known: for models other than Supermarket, and for very long tails.
	SecondOrder float64
	// Tail and Loss are those of Equilibrium with their 1/N terms, kept within
	// [0, 1]. The tail leaves out the levels that are too rare to matter.
	Tail []float64
	Loss float64
	// Doubtful is set when the terms are too large for the series to be trusted,
	// as happens when N(1−ρ) is near 1 or below, or d is comparable with N.
	Doubtful bool
}

// Delay returns the estimate of the highest order that is known.
func (r *Refined) Delay() float64 {
	if r.SecondOrder > 0 {
		return r.SecondOrder
	}
	return r.FirstOrder
}

// negligible is the share of the busy servers below which a level is left out
// of an expansion.
const negligible = 1e-10

// Refine estimates the steady state of m on a finite number of servers, whose
// choices are made with or without replacement. The error wraps ErrNoExpansion
// if the model is not smooth, its tail is too long, or the estimate is not a
// possible delay.
func Refine(m Model, servers int, replace bool) (*Refined, error) {
	limit, err := m.FixedPoint()
	if err != nil {
		return nil, err
	}
	if err := checkAtLeast("Servers", servers, 1); err != nil {
		return nil, err
	}
	eq := m.equations(replace)
	if eq.draw != nil && eq.degree > servers {
		return nil, &InputError{"Servers", fmt.Sprint(servers), fmt.Sprintf("at least the %d choices made without replacement", eq.degree)}
	}
	if c, ok := m.(Cluster); ok && c.special() != nil {
		m = c.special()
	}
	var first, second []float64
	if s, ok := m.(Supermarket); ok {
		first, second, err = s.expand(limit.Tail, replace)
	} else {
		first, err = expand(eq, limit.state)
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %v", ErrNoExpansion, err)
	}

	n, shift := float64(servers), first
	if eq.tail != nil {
		first = eq.tail(first)[1:]
	}
	r := &Refined{Tail: []float64{1}}
	for i, v := range first {
		r.Tail = append(r.Tail, min(max(atLeast(limit.Tail[1:], i+1)+v/n, 0), r.Tail[i]))
	}
	r.Tail = trim(r.Tail, 10*negligible*limit.Tail[1])
	// Little's law gives delay = jobs/throughput, and both means are linear in
	// the state.
	jobs, throughput, busy := floats.SumCompensated(first)/n, first[0]/n, limit.Tail[1]
	if eq.served != nil {
		throughput, busy = eq.served(shift)/n, limit.Jobs/limit.Delay
	}
	// A smaller change of throughput is within the error of the differences.
	if r.Loss = limit.Loss; eq.capacity > 0 && math.Abs(throughput)*n > 1e-7*busy {
		r.Loss = min(max(limit.Loss-(1-limit.Loss)*throughput/busy, 0), 1)
	}
	r.Doubtful = math.Abs(jobs) > limit.Jobs/2 || eq.degree > max(2, servers/2)
	if limit.Delay == 0 {
		return r, nil
	}
	term := (jobs - limit.Delay*throughput) / busy
	// No delay is below the service time, which is 1 unless the speeds differ.
	least := 1.0
	if limit.Classes != nil {
		least = 1 / slices.MaxFunc(m.(Cluster).Speeds, func(a, b Class) int { return cmp.Compare(a.Speed, b.Speed) }).Speed
	}
	possibleDelay := func(t float64) bool { return t > least*(1-1e-9) && !math.IsInf(t, 0) }
	if r.FirstOrder = limit.Delay + term; !possibleDelay(r.FirstOrder) {
		return nil, fmt.Errorf("%w: the 1/N term is not small at N = %d", ErrNoExpansion, servers)
	}
	r.FirstOrder = max(r.FirstOrder, least)
	if second != nil {
		next := floats.SumCompensated(second) / n / n / busy
		if possibleDelay(r.FirstOrder + next) {
			r.SecondOrder = max(r.FirstOrder+next, 1)
		}
		r.Doubtful = r.Doubtful || r.SecondOrder == 0 || math.Abs(next) > max(math.Abs(term)/2, 1e-3)
	}
	return r, nil
}

// trim drops the entries below least from the end of a tail.
func trim(tail []float64, least float64) []float64 {
	for len(tail) > 1 && tail[len(tail)-1] < least {
		tail = tail[:len(tail)-1]
	}
	return tail
}

// resized returns a copy of x that is cut, or padded with zeros, to length n.
func resized(x []float64, n int) []float64 {
	y := make([]float64, n)
	copy(y, x)
	return y
}
