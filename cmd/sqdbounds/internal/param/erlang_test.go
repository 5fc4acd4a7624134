package param

import (
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

func TestErlangIsOnlyForSharedQueues(t *testing.T) {
	// At the load 1/2, the mean wait of M/M/c is 1, 1/3 and 2/23 for c = 1, 2 and 4.
	waits := map[int]exact.Number{1: exact.Int(1), 2: exact.Int(1).Quo(exact.Int(3)), 4: exact.Int(2).Quo(exact.Int(23))}
	const held = "buffer=2 balancer-queue=unlimited "
	for workers, systems := range map[int][]string{
		1: {"d=1", "policy=random", "N=1", "N=1 d=3 replace=true fraction=0.5", "d=1 balancer=nginx"},
		2: {"d=1 concurrency=2", "N=1 concurrency=2", "policy=jsw", "policy=jsq buffer=1 balancer-queue=unlimited"},
		4: {"policy=jsw concurrency=2", held + "concurrency=2", held + "concurrency=2 d=N", "N=4 policy=jsw rho= arrival-rate=2/s service-time=1s"},
		0: {
			"", "policy=jsq", "policy=round-robin", "policy=jiq", "policy=redundancy d=1", "N=4 graph=ring",
			"d=1 buffer=9", "d=1 service=erlang:2", "d=1 arrivals=erlang:2", "d=1 speeds=1,2", "d=1 weights=1,2",
			"d=1 discipline=ps", "d=1 network=tandem:2", "d=1 rho= population=3",
			"policy=jsw buffer=9", "policy=jsw service=erlang:2", "policy=jsw arrivals=erlang:2", "policy=jsw speeds=1,2",
			// A job can wait while a worker is idle, or is lost.
			held, held + "concurrency=2 N=3", held + "concurrency=2 replace=true", held + "concurrency=2 balancer=envoy",
			held + "concurrency=2 fraction=0.5", held + "concurrency=2 dispatchers=2", held + "concurrency=2 balancer-queue=9",
		},
	} {
		for _, pairs := range systems {
			sc, err := resolve("N=2 rho=0.5 " + pairs)
			if err != nil {
				t.Errorf("%s: %v", pairs, err)
			} else if q, ok := sc.Erlang(); ok != (workers > 0) || ok && q.Wait().Upper.Cmp(waits[workers]) != 0 {
				t.Errorf("%s: got %v, %v; want %d workers", pairs, q, ok, workers)
			}
		}
	}
}
