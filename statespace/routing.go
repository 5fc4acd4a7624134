package statespace

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/internal/outward"
)

// negligible is the probability below which the tables stop telling values
// apart, so that no rate underflows.
const negligible = 1e-40

// Routing is a policy that looks only at ranks: F(k) is the probability that a
// job joins one of the k longest queues. It is held as two tables that enclose
// F. Each is a policy in its own right, one no worse than F and one no better,
// so rounding in F cannot spoil a bound.
type Routing struct {
	below, above []float64
}

// PowerOfD returns the policy that samples choices servers and joins the
// shortest queue among them. A share randomShare of jobs samples only one.
func PowerOfD(servers, choices int, replace bool, randomShare float64) (*Routing, error) {
	if servers < 1 || choices < 1 || choices > servers && !replace || !(randomShare >= 0 && randomShare <= 1) {
		return nil, fmt.Errorf("statespace: no policy has %d servers, %d choices, replacement %t and a random share of %v", servers, choices, replace, randomShare)
	}
	r := &Routing{below: make([]float64, servers+1), above: make([]float64, servers+1)}
	lo, hi := 1.0, 1.0
	for k := servers - 1; k > 0; k-- {
		share := float64(k) / float64(servers)
		switch {
		case !replace && k < choices:
			lo, hi = 0, 0
		case hi <= negligible:
			lo, hi = 0, negligible
		case replace || choices == 1:
			lo, hi = outward.Pow(outward.Down(share), outward.Up(share), choices)
		default: // C(k,d) = C(k+1,d)·(k+1−d)/(k+1)
			ratio := float64(k+1-choices) / float64(k+1)
			lo, hi = outward.DownToZero(lo*outward.Down(ratio)), outward.Up(hi*outward.Up(ratio))
		}
		r.below[k], r.above[k] = lo, hi
		if randomShare > 0 {
			// F rises with the share, which stands for any number that rounds to it.
			r.below[k], _ = mix(lo, outward.Down(share), outward.Down(randomShare))
			_, r.above[k] = mix(hi, outward.Up(share), min(1, outward.Up(randomShare)))
		}
	}
	return r.tidy(), nil
}

// ByRank returns the policy with F(k) = f[k]. The table has one entry more than
// there are servers, and rises from 0 to 1.
func ByRank(f []float64) (*Routing, error) {
	if len(f) < 2 || f[0] != 0 || f[len(f)-1] != 1 {
		return nil, fmt.Errorf("statespace: a routing table must start at 0 and end at 1")
	}
	for k := 1; k < len(f); k++ {
		if !(f[k] >= f[k-1]) {
			return nil, fmt.Errorf("statespace: the routing table goes from %v to %v at entry %d; it must not fall", f[k-1], f[k], k)
		}
	}
	r := &Routing{below: append([]float64(nil), f...), above: append([]float64(nil), f...)}
	return r.tidy(), nil
}

// Servers returns N.
func (r *Routing) Servers() int { return len(r.below) - 1 }

// At returns bounds on F(k), for k from 0 to N.
func (r *Routing) At(k int) (below, above float64) { return r.below[k], r.above[k] }

// tidy makes both tables rise from 0 to 1, moving entries only outwards.
func (r *Routing) tidy() *Routing {
	n := r.Servers()
	r.below[0], r.above[0], r.below[n], r.above[n] = 0, 0, 1, 1
	for k := 1; k < n; k++ {
		if r.above[k] > 0 {
			r.above[k] = min(1, max(r.above[k], r.above[k-1], negligible))
		}
		r.above[k] = max(r.above[k], r.above[k-1])
	}
	for k := n - 1; k > 0; k-- {
		if r.below[k] = min(r.below[k], r.below[k+1]); r.below[k] < negligible {
			r.below[k] = 0
		}
	}
	return r
}

// mix returns bounds on (1−w)·a + w·b, for a, b ≥ 0 and w in [0, 1].
func mix(a, b, w float64) (below, above float64) {
	below = outward.DownToZero(outward.DownToZero(outward.DownToZero(1-w)*a) + outward.DownToZero(w*b))
	above = outward.Up(outward.Up(outward.Up(1-w)*a) + outward.Up(w*b))
	return below, above
}
