package proof_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/tilt"
)

// tilts offers each proposal as it is, and ever more damaged. The figures have much room,
// so the two exponential moments behind them are compared with the truth as well.
func (v *vandal) tilts(t *testing.T, e example) {
	l, _ := proof.New(e.pool, nil)
	for _, offer := range tilt.Propose(&e.pool) {
		for range 12 {
			l.Tilt(offer)
			offer.Z = 1 + v.number(offer.Z-1)
			for _, list := range append(offer.Arrivals, offer.Queue, offer.Wait, offer.Own) {
				v.damage(list)
			}
		}
	}
	l.EachTilt(func(z, found, held float64) {
		if wantFound, wantHeld := e.moments(z); found < wantFound || held < wantHeld {
			t.Errorf("%v: at %v the moments are %v and %v, above %v and %v", e, z, wantFound, wantHeld, found, held)
		}
	})
	if check(t, e, e.figures(e.sys, read(l)), math.Inf(1)); math.IsInf(l.Percentile(99).Upper, 1) {
		t.Errorf("%v: no tilt proved anything", e)
	}
}

// moments returns the means of z^(jobs − C + 1) over the arrivals, and over time for all servers
// over the rate of arrivals. They leave out what is too rare for the brute-force chain to resolve.
func (q truth) moments(z float64) (found, held float64) {
	term := func(share float64, jobs int) float64 {
		return max(0, share-1e-12) * math.Pow(z, float64(jobs-q.workers+1))
	}
	for _, rates := range q.found {
		for s, rate := range rates {
			found += term(rate/q.rate, int(s.jobs))
		}
	}
	for jobs, share := range q.atLeast {
		if jobs+1 < len(q.atLeast) {
			share -= q.atLeast[jobs+1]
		}
		held += term(share, jobs) * float64(len(q.speeds)) / q.rate
	}
	return found + term(q.lost/q.rate, q.buffer), held
}

func TestGarbageTiltsOnlyWidenTheBrackets(t *testing.T) {
	eachExample(t, func(t *testing.T, e example, rng *rand.Rand) { (&vandal{Rand: rng}).tilts(t, e) })
}

// Under random routing the moments have the least room.
func TestGarbageTiltsWithErlangServiceAndBursts(t *testing.T) {
	t.Parallel()
	for i, c := range []struct{ servers, choices, workers, stages int }{{1, 1, 1, 1}, {1, 1, 1, 3}, {1, 1, 2, 3}, {2, 1, 1, 1}, {2, 2, 1, 2}} {
		p := small{speeds: []float64{1, 1}[:c.servers], workers: c.workers, choices: c.choices, load: 0.5, longest: 70}
		for stage := range c.stages {
			p.law = law{append(p.law.start, float64(max(0, 1-stage))), append(p.law.rate, float64(c.stages)), append(p.law.next, (stage+2)%(c.stages+1)-1)}
		}
		arrivals, _ := bounds.ModulatedArrivals(0.5, 2.5, 0.5, 1.5)
		p.d0, p.d1 = arrivals.Rates()
		server, _ := model.NewServer(c.workers, 0, model.Erlang(c.stages))
		pool := model.Identical(server, model.PowerOfD(c.servers, c.choices, false, 0), model.ScaledArrivals(p.d0, p.d1, 1e-15), outward.Around(p.load))
		e := example{truth: p.solve(t), pool: pool, sys: bounds.System{Speeds: []bounds.Class{{Count: c.servers, Speed: 1}}}}
		(&vandal{Rand: rand.New(rand.NewPCG(uint64(i), 3))}).tilts(t, e)
	}
}
