package param

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/erlang"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Within reports whether the system is identical exponential servers that
// differ from the default only in the named parameters.
func (s Spec) Within(names ...string) bool {
	return s.only(slices.Concat(names, []string{"servers", "service-time", "rho", "arrival-rate", "policy"}), ErrUnprovable) == nil
}

// Ranked reports whether the policy joins the shortest of some sampled queues.
func (sc *Scenario) Ranked() bool {
	return sc.Policy == "sqd" || sc.Policy == "random" || sc.Policy == "jsq"
}

// Erlang returns the M/M/c queue that each job of sc passes through, if there is one.
func (sc *Scenario) Erlang() (q erlang.Queue, ok bool) {
	s, workers := sc.Spec, max(1, sc.Spec.Concurrency)
	switch {
	case sc.Ranked() && (sc.Choices == 1 || sc.Servers == 1) && s.Within("concurrency", "choices", "replace", "balancer", "fraction"):
	case sc.Capacity().CmpFloat(1<<30) > 0:
		return q, false
	case sc.Policy == "jsw" && s.Within("concurrency"),
		sc.Ranked() && sc.Choices == sc.Servers && s.Buffer == workers && s.Within("concurrency", "choices", "buffer", "balancer-queue") && s.BalancerQueue == Unlimited:
		workers *= sc.Servers
	default:
		return q, false
	}
	if sc.Load.CmpFloat(1) >= 0 {
		return q, false
	}
	return erlang.New(workers, sc.Load.Mul(exact.Int(workers))), true
}
