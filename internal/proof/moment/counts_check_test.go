package moment

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// randomCertificate has one range, and a different test function in each arrival phase.
func randomCertificate(c *Chart, random *rand.Rand) *CountCertificate {
	cert := &CountCertificate{
		Top: c.Top, Curvature: random.Float64(), Slope: c.Slope + 1, Potential: goodPotential(c.Counts),
		Tails: [Tails]float64{0.1, 0.2, 0.3, 0.4, 0.5}, Ranges: []Range{{Centre: c.Centre[:]}},
	}
	x, y := Count(len(c.Classes)-1), Count(len(c.Classes))
	for range c.Arriving {
		root := func() []float64 { return []float64{random.NormFloat64(), random.NormFloat64()} }
		cert.Ranges[0].Phases = append(cert.Ranges[0].Phases, Cell{
			[]Monomial{Product(Total, y), Product(x, y)}, root(),
			[]Part{{[]Fact{{Kind: Started}, {Holding, []int{0, 1, 2}, 0}}, Squares{[]Monomial{{}, {y}}, [][]float64{root(), root()}}}},
		})
	}
	return cert
}

func TestRemainderAgainstTheDefinition(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
		if random.IntN(5) > 0 {
			return
		}
		cert, j, here := randomCertificate(c, random), random.IntN(len(c.Arriving)), p.symbols(c, servers)
		cells := cert.Ranges[0].Phases
		h := func(phase int) func([]testServer) float64 {
			return func(servers []testServer) float64 {
				at := p.symbols(c, servers)
				return cells[phase].test().at(at) + cert.Curvature*at[Total]*at[Total]
			}
		}
		_, want := p.changes(c.Counts, servers, h(j))
		want += c.Ceiling(cert.Slope).at(here)
		for k := range cells {
			arrival, _ := p.changes(c.Counts, servers, h(k))
			want += c.Arriving[j][k].Mid*arrival + c.Switching[j][k].Mid*(h(k)(servers)-h(j)(servers))
		}
		for i, tail := range c.Tails(cert.Potential, j) {
			want += cert.Tails[i] * tail.at(here)
		}
		part := cells[j].Parts[0]
		for _, root := range part.Roots {
			want += c.Fact(part.Facts[0]).at(here) * c.Fact(part.Facts[1]).at(here) * math.Pow(root[0]+root[1]*here[part.Basis[1][0]], 2)
		}
		if got, ok := c.remainder(cert, cells, j); !ok || !near(got.at(here), want) {
			t.Fatalf("%v in %v: got %g, want %g", p, servers, got.at(here), want)
		}
	})
}

// The model's rates, against figures worked out by hand.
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
	if b := Enclose(outward.Interval{Lower: 1, Upper: 3}); b.Lower() > 1 || b.Upper() < 3 {
		t.Errorf("%v misses 1 to 3", b)
	}
}

// Radii far above rounding show a reversed rounding as plainly as a wrong sign: the
// bound for wide rates must cover that for any rates within them.
func TestWideRatesCoverTheirPoints(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, p := range testPools[:8] {
		var points []float64
		var wide [6]float64
		for trial := range 7 {
			c, _ := p.counts(func(row, jobs int) float64 { return float64((row + jobs) % 3) }, 0.5, outward.Upper)
			chart := c.NewChart(c.States(p.workers+1), nil, 0, -1)
			cert := randomCertificate(chart, rand.New(rand.NewPCG(5, 6)))
			balls := slices.Concat([][]Ball{c.Finish, c.Advance}, c.Arriving, c.Switching)
			blur := func(b *Ball) {
				if trial == 0 {
					b.Rad += 1e-3 * b.Mid
				} else {
					b.Mid *= 1 + 0.999e-3*float64(2*random.IntN(2)-1)
				}
			}
			for _, row := range balls {
				for i := range row {
					blur(&row[i])
				}
			}
			for i := range c.Classes {
				blur(&c.Classes[i].Speed)
			}
			d, _ := c.drain(cert.Potential)
			cert.Tails[4] = 0
			points = []float64{d.surplus, d.step, -d.net, -d.gross, c.beyond(d), c.Check(cert)}
			for i, point := range points {
				if trial == 0 {
					wide[i] = point
				} else if !(point <= wide[i]+1e-12) || math.IsInf(wide[i], 0) {
					t.Errorf("%v: figure %d is %g for wide rates, and %g within them", p, i, wide[i], point)
				}
			}
		}
	}
}

func TestWeightsAreTriangular(t *testing.T) {
	for _, p := range append(testPools, testPool{speeds: []float64{1, 1}, workers: 4, service: model.Erlang(4), choices: 2, load: 0.5}) {
		c, _ := p.counts(func(int, int) float64 { return 0 }, 0, outward.Upper)
		states := c.States(p.workers + 2)
		for i, a := range states {
			for j, s := range states[:i+1] {
				if a.Weight(s) != count(i == j) {
					t.Fatalf("%v has the weight %d in the later %v", s, a.Weight(s), a)
				}
			}
		}
	}
}

func TestStatesAreLimited(t *testing.T) {
	p, _ := alone(outward.Upper)
	if most := 255 - symbols; len(p.States(most)) != most+1 || p.States(most+1) != nil {
		t.Errorf("got %d and %d states", len(p.States(most)), len(p.States(most+1)))
	}
}

// A polynomial that is the same on both sides of a joint may be written round other centres.
func TestSeamsFollowTheCentres(t *testing.T) {
	p, _ := alone(outward.Upper)
	q, states := Count(1), p.States(2)
	below, above := p.NewChart(states, []int{0, 1, 0, 0, 0, 1}, 0, 2), p.NewChart(states, []int{0, 5, 0, 0, 0, 0}, 3, -1)
	lower := Polynomial{{Monomial{q}, Exact(2)}, {Monomial{Total}, Exact(1)}}
	same, other := above.seam(below, append(lower, Term{Coef: Exact(2)}), lower), above.seam(below, lower, lower)
	if !near(same.Upper(), 0) || !near(other.Upper(), 2*2*1.5) {
		t.Errorf("got %v and %v", same, other)
	}
}

// One server has the drift λ − (λ + 1)·Q_1 + Q_2 of Q_1, with a radius on two terms.
func TestRadiiCount(t *testing.T) {
	p, _ := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 0.5}.counts(func(int, int) float64 { return 0 }, 0, outward.Upper)
	p.Arriving[0][0].Rad = 0.01
	cell := Cell{Terms: []Monomial{{Count(1)}}, Coefs: []float64{1}}
	if got := p.Check(&CountCertificate{Top: 2, Potential: goodPotential(p), Ranges: []Range{{Phases: []Cell{cell}}}}); got < 3.02 || !near(got, 3.02) {
		t.Errorf("got %.12g", got)
	}
}

func TestSpreadIsTakenAtItsMean(t *testing.T) {
	p, _ := testPools[0].counts(func(int, int) float64 { return 0 }, 0, outward.Upper)
	for want, facts := range map[float64][]Fact{3: {{Kind: Scattered}}, math.Inf(1): {{Kind: Scattered}, {Kind: Started}}} {
		cell := Cell{Parts: []Part{{facts, Squares{[]Monomial{{}}, [][]float64{{1}}}}}}
		got := p.Check(&CountCertificate{Top: 2, Potential: goodPotential(p), Ranges: []Range{{Phases: []Cell{cell}}}})
		if got < want || got > want+1e-9 {
			t.Errorf("%v: got %g, want %g", facts, got, want)
		}
	}
}

func TestEachConditionOfCohesionCounts(t *testing.T) {
	for _, change := range []func(*testPool){
		func(p *testPool) { p.speeds = []float64{2, 1, 1} }, func(p *testPool) { p.service = twoPhases() },
		func(p *testPool) { p.bursty = true }, func(p *testPool) { p.workers = 2 }, func(p *testPool) { p.buffer = 9 },
		func(p *testPool) { p.choices = 1 }, func(p *testPool) { p.random = 0.01 },
	} {
		p := testPools[0]
		change(&p)
		if c, _ := p.counts(func(int, int) float64 { return 0 }, 0, outward.Upper); c.Cohesive() {
			t.Errorf("%v is cohesive", p)
		}
	}
}

// Three quarters of the jobs may go to three servers, and those may all be slow.
func TestCrowdingTakesTheSlowestEnds(t *testing.T) {
	c, pool := testPool{speeds: []float64{2, 2, 2, 1}, workers: 1, choices: 1, load: 0.1}.counts(func(int, int) float64 { return 0 }, 0, outward.Upper)
	pool.Classes[0].Speed = outward.Interval{Lower: 0.5, Upper: 3}
	if got := NewCounts(pool, c.cost, outward.Upper).Crowding; got < 0.5 || !near(got, 0.5) {
		t.Errorf("got %g", got)
	}
}
