package statespace

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// Routing is a policy that looks only at ranks: F(k) is the probability that a
// job joins one of the k longest queues.
type Routing struct{ policy model.Routing }

// PowerOfD returns the policy that samples choices servers and joins the
// shortest queue among them. A share randomShare of jobs samples only one.
func PowerOfD(servers, choices int, replace bool, randomShare float64) (*Routing, error) {
	if servers < 1 || choices < 1 || choices > servers && !replace || !(randomShare >= 0 && randomShare <= 1) {
		return nil, fmt.Errorf("statespace: no policy has %d servers, %d choices, replacement %t and a random share of %v", servers, choices, replace, randomShare)
	}
	return &Routing{model.PowerOfD(servers, choices, replace, randomShare)}, nil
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
	return &Routing{model.ByRank(f)}, nil
}

// Servers returns N.
func (r *Routing) Servers() int { return r.policy.Servers() }

// At returns bounds on F(k), for k from 0 to N.
func (r *Routing) At(k int) (below, above float64) {
	f := r.policy.At(k)
	return f.Lower, f.Upper
}
