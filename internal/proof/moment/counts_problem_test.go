package moment

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// The model's rates, against figures worked out below.
func TestCountsOfAPool(t *testing.T) {
	c, _ := testPool{speeds: []float64{3, 1, 1}, workers: 2, service: model.Erlang(2), choices: 2, load: 0.5, bursty: true}.
		counts(func(_, jobs int) float64 { return float64(jobs) }, 1, outward.Lower)
	v := goodPotential(c)
	d, _ := c.drain(v)
	// The rate is 5. The two slow servers get a third of the jobs, and all three have the speed 5.
	// The surplus of 0.6 leaves a rise of 1.75 − 1.25·0.6 = 1, and the work is 1 and 1/2.
	got := []float64{c.Arriving[0][1].Mid, c.Switching[0][1].Mid, c.Switching[0][0].Mid, c.Rate(0).Mid, c.Crowding, c.Slope, d.step, d.surplus, d.gross, d.net, c.beyond(d)}
	if want := []float64{0.625, 1.25, 0, 1.25, 0.2, -1, 2, 1.8, 2, 1, 8.75 * 3.8}; !slices.EqualFunc(got, want, near) {
		t.Errorf("got %v, want %v", got, want)
	}
	// With no ranges, the lower bound on the jobs is 0.
	if got := c.Check(&CountCertificate{Slope: -1, Potential: v}); !near(got, 0) {
		t.Errorf("the crude bound is %g", got)
	}
}

func TestEncloseHoldsBothEnds(t *testing.T) {
	for _, i := range []outward.Interval{{Lower: 1, Upper: 3}, {Lower: -1e-30, Upper: 1}} {
		b := Enclose(i)
		mid, rad := exact.Binary(b.Mid), exact.Binary(b.Rad)
		if mid.Sub(rad).CmpFloat(i.Lower) > 0 || mid.Add(rad).CmpFloat(i.Upper) < 0 {
			t.Errorf("%v misses an end of %v", b, i)
		}
	}
}

// Crowding is held against every set of servers, at the worst ends of speeds that overlap.
func TestCrowdingAgainstEverySet(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	for range 100 {
		p := testPool{speeds: []float64{5, 4, 3, 2, 1}, workers: 1, choices: 1 + random.IntN(3), random: random.Float64(), load: 0.1}
		c, pool := p.counts(noCost, 0, outward.Upper)
		for i := range pool.Classes {
			slowest := 0.1 + random.Float64()
			pool.Classes[i].Speed = outward.Interval{Lower: slowest, Upper: slowest + random.Float64()}
		}
		want := exact.Int(0)
		for set := 1; set < 1<<len(p.speeds); set++ {
			x, speed := 0, exact.Int(0)
			for i, class := range pool.Classes {
				if set>>i&1 == 1 {
					x, speed = x+1, speed.Add(exact.Binary(class.Speed.Lower))
				}
			}
			if ratio := exact.Binary(pool.Routing.At(x).Upper).Quo(speed); ratio.Cmp(want) > 0 {
				want = ratio
			}
		}
		if got := NewCounts(pool, c.cost, outward.Upper).Crowding; want.CmpFloat(got) > 0 || !near(got, want.Float()) {
			t.Fatalf("%v: got %.17g, want %.17g", pool.Classes, got, want.Float())
		}
	}
}

func TestCostsGoOnBeyondTheirTable(t *testing.T) {
	c, _ := alone(outward.Lower)
	if got := c.Costs(c.States(2)[1])(c.Affine + 4); !near(got.Mid, -float64(c.Affine+4)) {
		t.Errorf("got %v", got)
	}
}

func TestCeilingIsAboveTheCost(t *testing.T) {
	for _, side := range []outward.Side{outward.Lower, outward.Upper} {
		eachState(side, func(p testPool, pool *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
			want, exact := 0.0, true
			for i, s := range servers {
				for state := range pool.States() {
					same := true
					for phase, n := range s.busy(pool.Phases()) {
						same = same && (phase == 0 || pool.InPhase(state, phase) == n)
					}
					if same {
						want += c.cost.Values[s.class*pool.States()+state][min(s.jobs, 8)] + 0.5*p.speeds[i]*float64(max(0, s.jobs-8))
					}
				}
				exact = exact && (s.jobs < c.Top || !c.Open())
			}
			got := c.Ceiling(c.Slope + float64(random.IntN(2))).at(p.symbols(c, servers))
			if want *= side.Sign(); got < want-1e-9 || exact && !near(got, want) {
				t.Fatalf("%v in %v: got %g for a cost of %g", p, servers, got, want)
			}
		})
	}
}

func TestCeilingTakesTheTopOfEachBall(t *testing.T) {
	c := testPools[0].free()
	for wide := 2; wide <= c.Affine; wide++ {
		cost := func(jobs int) Ball { return Ball{Rad: float64(count(jobs == wide))} }
		if got := c.ceiling(cost, 2, 0); got < 1 || !near(got, 1) {
			t.Errorf("a radius of 1 at %d jobs: got %g", wide, got)
		}
	}
	// A cost of 0 is a ball round 0, and in the empty pool every symbol is 0.
	if got := c.NewChart(c.States(2), nil, 0, -1).Ceiling(0).at([256]float64{}); got < 0 {
		t.Errorf("got %g for no cost", got)
	}
}
