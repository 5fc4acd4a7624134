package model

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// rare is the probability below which the table stops telling values apart.
const rare = 1e-100

// Routing is a policy that looks only at ranks: F(k) is the probability that a
// job joins one of the k longest queues. Equal queues have equal chances.
type Routing struct {
	f []Interval
	// floor is at or below a convex policy that is at most F, and ceiling at or
	// above one that is at least F. Both are nil if F is convex itself; the
	// ceiling is empty if F(k) > k/N somewhere.
	floor, ceiling []float64

	choices int
	replace bool
	random  Interval
}

// PowerOfD samples choices servers and joins the shortest queue among them. The
// share randomShare of the jobs samples only one. Unless that is 0 or 1, it stands
// for any number that rounds to it.
func PowerOfD(servers, choices int, replace bool, randomShare float64) Routing {
	random := outward.Exact(randomShare)
	if randomShare > 0 && randomShare < 1 {
		random = outward.Around(randomShare)
	}
	r := Routing{f: make([]Interval, servers+1), choices: choices, replace: replace, random: random}
	r.f[servers] = outward.Exact(1)
	all := outward.Exact(1) // the probability that all samples are among the k
	for k := servers - 1; k > 0; k-- {
		share := outward.Count(k).Div(outward.Count(servers))
		switch {
		case !replace && k < choices:
			all = Interval{}
		case all.Upper <= rare:
			all = Interval{Upper: rare}
		case replace || choices == 1:
			all = share.Pow(choices)
		default: // C(k,d) = C(k+1,d)·(k+1−d)/(k+1)
			all = all.Mul(outward.Count(k + 1 - choices)).Div(outward.Count(k + 1))
		}
		if r.f[k] = all; random.Upper > 0 {
			r.f[k] = all.Mul(outward.Exact(1).Sub(random)).Add(share.Mul(random))
		}
	}
	return r
}

// ByRank returns the policy with F(k) = f[k], which must rise from 0 to 1. The
// entries are exact, except that the float64 nearest to k/N stands for k/N.
func ByRank(f []float64) Routing {
	n := len(f) - 1
	r, below, above, fair := Routing{}, slices.Clone(f), slices.Clone(f), true
	for k, v := range f {
		share := float64(k) / float64(n)
		if fair = fair && v <= share; v == share {
			below[k], above[k] = outward.Lower.Div(float64(k), float64(n)), outward.Upper.Div(float64(k), float64(n))
		}
		r.f = append(r.f, Interval{Lower: below[k], Upper: above[k]})
	}
	if r.floor, r.ceiling = convexEnvelope(below, above); !fair {
		r.ceiling = []float64{}
	}
	return r
}

// Servers returns N.
func (r *Routing) Servers() int { return len(r.f) - 1 }

// At returns F(k), for k from 0 to N.
func (r *Routing) At(k int) Interval { return r.f[k] }

// Choices returns d, or 0 for a policy that was given as a table.
func (r *Routing) Choices() int { return r.choices }

// Sampling returns whether a policy with Choices > 0 samples with replacement,
// and the share of jobs that get one choice.
func (r *Routing) Sampling() (replace bool, random Interval) { return r.replace, r.random }

// Random reports whether each job picks its server uniformly.
func (r *Routing) Random() bool { return r.choices == 1 || r.random.Lower == 1 }

// Fair reports whether F(k) ≤ k/N for every k.
func (r *Routing) Fair() bool { return r.ceiling == nil || len(r.ceiling) > 0 }

// Floor is at most H(k), for a convex policy H ≤ F.
func (r *Routing) Floor(k int) float64 {
	if r.floor == nil {
		return r.f[k].Lower
	}
	return r.floor[k]
}

// group reads the ceiling of a fair policy off at the ranks j·N/n.
func (r *Routing) group(n int) Routing {
	ceiling := func(k int64) float64 {
		if r.ceiling == nil {
			return r.f[k].Upper
		}
		return r.ceiling[k]
	}
	up, table := outward.Upper, make([]float64, n+1)
	for j := 1; j < n; j++ {
		rank := int64(j) * int64(r.Servers())
		k, rest := rank/int64(n), float64(rank%int64(n))
		value := up.Div(up.Add(up.Mul(float64(n)-rest, ceiling(k)), up.Mul(rest, ceiling(k+1))), float64(n))
		table[j] = min(max(value, table[j-1]), float64(j)/float64(n))
	}
	table[n] = 1
	return ByRank(table)
}
