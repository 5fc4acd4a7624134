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
		c := p.free()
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

// One server has the drift λ − (λ + 1)·Q_1 + Q_2 of Q_1, with a radius on two terms.
func TestRadiiCount(t *testing.T) {
	p := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 0.5}.free()
	p.Arriving[0][0].Rad = 0.01
	cell := Cell{Terms: []Monomial{{Count(1)}}, Coefs: []float64{1}}
	if got := p.Check(&CountCertificate{Top: 2, Potential: goodPotential(p), Ranges: []Range{{Phases: []Cell{cell}}}}); got < 3.02 || !near(got, 3.02) {
		t.Errorf("got %.12g", got)
	}
}

func TestSpreadIsTakenAtItsMean(t *testing.T) {
	p := testPools[0].free()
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
		if p.free().Cohesive() {
			t.Errorf("%v is cohesive", p)
		}
	}
}

// Both test functions are linear, with positive differences, so the seam is attained where
// the counts are largest. They are written round different centres.
func TestSeamAgainstTheDefinition(t *testing.T) {
	p := testPools[4].free()
	q, states := Count(2), p.States(3) // the busy servers of the first class, which has two
	below, above := p.NewChart(states, []int{Total: 2, 6: 3}, 0, 6), p.NewChart(states, []int{Total: 4, 6: 1}, 7, -1)
	lower := Polynomial{{Monomial{q}, Exact(2)}, {Monomial{Total}, Exact(1)}}
	h := Polynomial{{Monomial{q}, Exact(7)}, {Monomial{Total}, Exact(5)}}
	rate, miss := p.Rate(0).Mid+p.Rate(1).Mid+2*(3+3+2+2)*(p.Finish[0].Mid+p.Finish[1].Mid), 0.0
	for _, total := range []float64{6, 7} {
		miss += 7*(2-1) + 5*(total-4) - 2*(2-3) - (total - 2)
	}
	if got := above.seam(below, h, lower); !near(got.Mid, rate*miss) {
		t.Errorf("got %v, want %g", got, rate*miss)
	}
}

// The two test functions differ by 1 at both totals, and moves may come at the rate 1.75.
func TestSeamCoversWideRates(t *testing.T) {
	p := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 0.5}.free()
	p.Arriving[0][0].Rad = 0.25
	ranges := []Range{{Phases: []Cell{{}}}, {From: 3, Phases: []Cell{{Terms: []Monomial{{}}, Coefs: []float64{1}}}}}
	if got := p.Check(&CountCertificate{Top: 2, Potential: goodPotential(p), Ranges: ranges}); got < 3.5 || !near(got, 3.5) {
		t.Errorf("got %.12g, want 3.5", got)
	}
}

// M/M/1/1 at the load 2 is busy for 2/3 of the time, and h = Q_1/3 makes f + Gh that constant.
func TestTopAtTheBuffer(t *testing.T) {
	p, _ := testPool{speeds: []float64{1}, workers: 1, buffer: 1, choices: 1, load: 2}.counts(func(int, int) float64 { return 1 }, 0, outward.Upper)
	cell := Cell{Terms: []Monomial{{Count(1)}}, Coefs: []float64{1.0 / 3}}
	if got := p.Check(&CountCertificate{Top: 1, Ranges: []Range{{Phases: []Cell{cell}}}}); got <= 2.0/3 || !near(got, 2.0/3) {
		t.Errorf("got %.17g", got)
	}
}
