package validate

import (
	"math"
	"testing"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// The brute-force solver is an oracle, so it is held to closed forms itself.
func TestChainSolver(t *testing.T) {
	const load, buffer = 0.8, 3
	var mass, jobs float64
	for k := range buffer + 1 {
		mass, jobs = mass+math.Pow(load, float64(k)), jobs+float64(k)*math.Pow(load, float64(k))
	}
	loss := math.Pow(load, buffer) / mass
	delay := jobs / mass / (load * (1 - loss))
	q, random := queues{n: 2, load: load, buffer: buffer}, sampling(2, 1, false, 0)
	for name, c := range map[string]struct {
		chain smallChain
		want  exact
	}{
		"M/M/1/B":           {q.under(random), exact{delay, loss, 0}},
		"with a board":      {q.stale(4, random), exact{delay, loss, 1 / (4 * load)}},
		"with a sole stage": {q.staged(1, true, random), exact{delay, loss, 0}},
		"Erlang B":          {queues{n: 3, load: load, buffer: 1}.dispatchers([]float64{1}, []float64{1}, 0, true), exact{1, erlangB(3, 3*load), 1 - erlangB(3, 3*load)}},
		"closed, 3 by 4":    {queues{n: 3, buffer: 4}.closed(sampling(3, 1, false, 0)), exact{2, 0, 0}},
	} {
		got, err := c.chain.solve()
		if off := math.Abs(got.delay-c.want.delay) + math.Abs(got.loss-c.want.loss) + math.Abs(got.messages-c.want.messages); err != nil || !(off < 1e-10) {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, c.want)
		}
	}
}

func TestPoolChain(t *testing.T) {
	one := func(speed float64) []sim.Class { return []sim.Class{{Count: 1, Speed: speed}} }
	random := sim.SQ{Choices: 1}
	erlang2 := sim.MAP{D0: [][]float64{{-3, 3}, {0, -3}}, D1: [][]float64{{0, 0}, {3, 0}}}
	sigma := gm1Root(erlangTransform(2, 0.6))
	for _, c := range []struct {
		pool pool
		want figures
	}{
		{pool{one(2), 3, 0, 1, 0.5, random, poisson}, figures{"delay": mmnDelay(3, 0.5) / 2, "waiting probability": erlangC(3, 0.5), "throughput": 3, waitLateName: erlangC(3, 0.5) * math.Exp(-1.5)}},
		{pool{one(1), 1, 0, 2, 0.4, random, poisson}, figures{"delay": pollaczekKhinchine(0.4, 2), tailName(1): 0.4}},
		{pool{one(1), 1, 0, 0.5, 0.4, random, poisson}, figures{"delay": pollaczekKhinchine(0.4, 0.5)}},
		{pool{one(1), 1, 0, 1, 0.6, random, erlang2}, figures{"delay": 1 / (1 - sigma), percentileName(99): math.Log(100) / (1 - sigma)}},
		{pool{one(1), 3, 3, 4, 1.5, random, poisson}, figures{"loss": erlangB(3, 4.5), "delay": 1, "wait": 0}},
		{pool{[]sim.Class{{Count: 2, Speed: 1}, {Count: 1, Speed: 2}}, 1, 0, 1, 0.15, random, poisson}, figures{className(0, "delay"): 1 / 0.8, className(1, "utilization"): 0.1}},
	} {
		got, err := c.pool.truth(20_000)
		for name, want := range c.want {
			if r := got[name]; err != nil || !r.overlaps(exactly(want)) || r.High-r.Low > 1e-6 {
				t.Errorf("%v, %s: got %v, %v; want %v", c.pool, name, r, err, want)
			}
		}
	}
}
