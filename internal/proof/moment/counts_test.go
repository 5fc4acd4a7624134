package moment

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// These tests hold each polynomial against its definition, in random states of pools
// that are written out server by server and worker by worker.

type testPool struct {
	speeds          []float64
	workers, buffer int
	service         model.Service
	choices         int
	replace         bool
	random, load    float64
	bursty          bool
}

func twoPhases() model.Service {
	s, _ := model.Hyperexponential(model.Balanced(outward.Exact(3)))
	return s
}

var testPools = []testPool{
	{speeds: []float64{1, 1, 1, 1}, workers: 1, choices: 2, load: 0.9},
	{speeds: []float64{2, 2, 2}, workers: 1, choices: 2, replace: true, load: 0.95},
	{speeds: []float64{1, 1, 1, 1}, workers: 1, choices: 3, load: 0.3},
	{speeds: []float64{1, 1, 1}, workers: 1, choices: 2, random: 0.5, load: 0.8},
	{speeds: []float64{3, 3, 2, 2}, workers: 2, service: twoPhases(), choices: 3, replace: true, random: 0.25, load: 0.7, bursty: true},
	{speeds: []float64{1, 1, 1}, workers: 2, service: model.Erlang(3), choices: 2, load: 0.6},
	{speeds: []float64{1, 0.5, 0.5}, workers: 1, buffer: 7, choices: 1, load: 0.5, bursty: true},
	{speeds: []float64{1, 1, 1, 1}, workers: 1, service: twoPhases(), choices: 1, load: 0.5},
	{speeds: []float64{1, 1, 1, 1}, workers: 3, buffer: 5, service: twoPhases(), choices: 4, load: 1.2},
}

// counts states the problem for a cost with the given slope.
func (p testPool) counts(value func(row, jobs int) float64, slope float64, side outward.Side) (*Counts, *model.Pool) {
	server, _ := model.NewServer(p.workers, p.buffer, p.service)
	pool := &model.Pool{Server: server, Routing: model.PowerOfD(len(p.speeds), p.choices, p.replace, p.random), Load: outward.Exact(p.load)}
	if p.bursty {
		pool.Arrivals = model.ScaledArrivals([][]float64{{0, 0.125}, {0.25, 0}}, [][]float64{{0.125, 0.125}, {0, 1.75}}, 0)
	}
	var cost model.Cost
	for i, speed := range p.speeds {
		if i == 0 || speed != p.speeds[i-1] {
			pool.Classes, cost.Slope = append(pool.Classes, model.Class{Speed: outward.Exact(speed)}), append(cost.Slope, slope*speed)
		}
		pool.Classes[len(pool.Classes)-1].Count++
	}
	for row := range len(pool.Classes) * pool.States() {
		values := make([]float64, 9)
		for jobs := range values[1:] {
			values[jobs+1] = value(row, jobs+1)
		}
		cost.Values = append(cost.Values, values)
	}
	return NewCounts(pool, cost, side), pool
}

func noCost(_, _ int) float64 { return 0 }

// free states the problem with no cost.
func (p testPool) free() *Counts {
	c, _ := p.counts(noCost, 0, outward.Upper)
	return c
}

// A testServer has the phase of each busy worker.
type testServer struct {
	class, jobs int
	phases      []int
}

func (s testServer) busy(phases int) []int {
	busy := make([]int, phases)
	for _, phase := range s.phases {
		busy[phase]++
	}
	return busy
}

func (p testPool) draw(c *Counts, random *rand.Rand) (servers []testServer) {
	base, most := random.IntN(6), 1+random.IntN(12)
	for class, k := range c.Classes {
		for range k.Count {
			s := testServer{class: class, jobs: max(0, base-2+random.IntN(most))}
			if p.buffer > 0 {
				s.jobs = min(s.jobs, p.buffer)
			}
			for range min(s.jobs, p.workers) {
				s.phases = append(s.phases, random.IntN(len(c.Finish)))
			}
			servers = append(servers, s)
		}
	}
	return servers
}

// joins returns each server's chance of the next job, over all samples.
func (p testPool) joins(servers []testServer) []float64 {
	n, total := len(servers), 0.0
	chances := make([]float64, n)
	var sample func(chosen []int)
	sample = func(chosen []int) {
		if len(chosen) == p.choices {
			chances[slices.MinFunc(chosen, func(a, b int) int { return servers[a].jobs - servers[b].jobs })]++
			total++
			return
		}
		for i := range n {
			if p.replace || !slices.Contains(chosen, i) {
				sample(append(chosen, i))
			}
		}
	}
	sample(nil)
	for i := range chances {
		chances[i] = (1-p.random)*chances[i]/total + p.random/float64(n)
	}
	return chances
}

// changes returns the mean change of h by an arrival, and its drift by service.
func (p testPool) changes(c *Counts, servers []testServer, h func([]testServer) float64) (arrival, service float64) {
	change := func(i, jobs int, phases []int) float64 {
		next := slices.Clone(servers)
		next[i].jobs, next[i].phases = jobs, phases
		return h(next) - h(servers)
	}
	for i, chance := range p.joins(servers) {
		s := servers[i]
		if p.buffer == 0 || s.jobs < p.buffer {
			arrival += chance * change(i, s.jobs+1, append(slices.Clone(s.phases), 0)[:min(s.jobs+1, p.workers)])
		}
		for w, phase := range s.phases {
			others := slices.Delete(slices.Clone(s.phases), w, w+1)
			service += p.speeds[i] * c.Finish[phase].Mid * change(i, s.jobs-1, append(slices.Clone(others), 0)[:min(s.jobs-1, p.workers)])
			if phase+1 < len(c.Finish) {
				service += p.speeds[i] * c.Advance[phase].Mid * change(i, s.jobs, append(others, phase+1))
			}
		}
	}
	return arrival, service
}

func reaching(servers []testServer, k int) (count float64) {
	for _, s := range servers {
		if s.jobs >= k {
			count++
		}
	}
	return count
}

// symbols returns their values in a state.
func (p testPool) symbols(c *Chart, servers []testServer) (values [256]float64) {
	for i, chance := range p.joins(servers) {
		s := servers[i]
		values[Total] += float64(s.jobs)
		if p.buffer > 0 && s.jobs == p.buffer {
			values[Lost] += chance
		}
		for at, a := range c.States {
			ways := count(a.Class == s.class && a.Jobs <= s.jobs)
			for phase, n := range s.busy(len(c.Finish))[1:] {
				ways *= int(new(big.Int).Binomial(int64(n), int64(a.Busy[phase+1])).Int64())
			}
			values[Count(at)] += float64(ways)
		}
	}
	n, r := float64(len(servers)), (1+2*p.load)/(1+p.load)
	for k := 1; c.Cohesive() && reaching(servers, k) > 0; k++ {
		for j := 1; j < k; j++ {
			l, q := 1-reaching(servers, j)/n, reaching(servers, k)/n
			values[Spread] += math.Pow(r, float64(k-j)) * l * q * (1 + p.load*(2-l) - r*(1+p.load*q))
		}
	}
	for s := range values {
		values[s] -= float64(c.Centre[s])
	}
	return values
}

func (a Polynomial) at(values [256]float64) (sum float64) {
	for _, t := range a {
		product := t.Coef.Mid
		for _, s := range t.Of.Factors() {
			product *= values[s]
		}
		sum += product
	}
	return sum
}

// eachState visits random states of each pool, with a chart that holds them.
func eachState(side outward.Side, visit func(p testPool, pool *model.Pool, c *Chart, servers []testServer, random *rand.Rand)) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, p := range testPools {
		counts, pool := p.counts(func(int, int) float64 { return random.NormFloat64() }, 0.5, side)
		for range 4 {
			top, centre := p.workers+1+random.IntN(3), make([]int, 256)
			if p.load > 1 {
				top = p.buffer
			}
			for s := range centre {
				centre[s] = random.IntN(4)
			}
			c := counts.NewChart(counts.States(top), centre, 0, -1)
			for range 15 {
				visit(p, pool, c, p.draw(counts, random), random)
			}
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*(1+math.Abs(b)) }

func TestDriftsAgainstTheDefinition(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
		var h Polynomial
		for range 12 {
			var m Monomial
			for degree := 1 + random.IntN(3); m.Degree() < degree; {
				if s := Symbol(random.IntN(len(c.States) + 9)); c.Testable(s) {
					m = m.Times(Monomial{s})
				}
			}
			h = append(h, Term{m, Exact(random.NormFloat64())})
		}
		h = append(h, Term{Product(Total, Total), Exact(1)})
		var arrival, service Sum
		c.AddArrival(&arrival, h)
		c.AddService(&service, h)
		here := p.symbols(c, servers)
		a, s := p.changes(c.Counts, servers, func(next []testServer) float64 { return h.at(p.symbols(c, next)) })
		if !near(arrival.Terms.at(here), a) || !near(service.Terms.at(here), s) {
			t.Fatalf("%v in %v: got %g and %g, want %g and %g", p, servers, arrival.Terms.at(here), service.Terms.at(here), a, s)
		}
	})
}

func TestFactsAgainstTheDefinition(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
		here, total := p.symbols(c, servers), 0
		for _, s := range servers {
			total += s.jobs
		}
		c.From, c.To = total-random.IntN(2), total+random.IntN(2)
		sizes := c.Sizes()
		for s := range Count(len(c.States)) {
			if s != 0 && s != Spread && math.Abs(here[s]) > sizes[s]+1e-12 {
				t.Fatalf("symbol %d is %g, beyond %g", s, here[s], sizes[s])
			}
		}
		for kind := Holding - 1; kind <= Torn+1; kind++ {
			f := Fact{kind, append(random.Perm(9)[:random.IntN(9)], -1), random.IntN(10) - 1}
			if got := c.Fact(f).at(here); got < -1e-9 {
				t.Fatalf("%v in %v: %v is %g", p, servers, f, got)
			}
		}
		level, cut, n := 1+random.IntN(c.Top), 0.0, float64(len(servers))
		for k := level + 1; reaching(servers, k) > 0; k++ {
			cut += reaching(servers, k)
		}
		var states []int
		for _, s := range c.States {
			states = append(states, count(s.Jobs >= level))
		}
		q, lost := reaching(servers, level), here[Lost]
		for _, want := range []struct {
			Fact
			value float64
		}{
			{Fact{Holding, states, 0}, q}, {Fact{Integer, states, 1}, (q - 1) * (q - 2)},
			{Fact{Kind: Started}, float64(total - c.From)}, {Fact{Kind: Unended}, float64(c.To - total)},
			{Fact{Deep, []int{level}, 0}, float64(total) - float64(level)*q}, {Fact{Crowded, nil, level}, (q - 1) * cut},
			{Fact{Kind: Refused}, lost}, {Fact{Kind: Outnumbered}, reaching(servers, c.Top)/n - lost},
		} {
			if got := c.Fact(want.Fact).at(here); !near(got, want.value) {
				t.Fatalf("%v in %v: %v is %g, want %g", p, servers, want.Fact, got, want.value)
			}
		}
		if c.To = -1; c.Fact(Fact{Kind: Unended}) != nil {
			t.Fatal("a range with no end has one")
		}
	})
}

// With one long queue and the others empty, the part of Spread is all its terms from Top on.
func TestSpreadIsTight(t *testing.T) {
	for i, p := range testPools {
		counts := p.free()
		if counts.Cohesive() != (i < 3) {
			t.Errorf("%v: cohesive is %v", p, counts.Cohesive())
		}
		c := counts.NewChart(counts.States(p.workers+2), nil, 0, -1)
		if !counts.Cohesive() {
			if c.Fact(Fact{Kind: Scattered}) != nil || c.Fact(Fact{Kind: Torn}) != nil {
				t.Errorf("%v has facts about the spread", p)
			}
			continue
		}
		servers, n := make([]testServer, len(p.speeds)), float64(len(p.speeds))
		servers[0] = testServer{jobs: c.Top + 4, phases: []int{0}}
		want, r := 0.0, (1+2*p.load)/(1+p.load)
		for k := c.Top; k <= c.Top+4; k++ {
			want += (math.Pow(r, float64(k-1)) + math.Pow(r, float64(k-2))) * (n - 1) / n / n * (1 + p.load*(1+1/n) - r*(1+p.load/n))
		}
		here := p.symbols(c, servers)
		if got := here[Spread] - c.Fact(Fact{Torn, []int{1, 2}, 4}).at(here); !near(got, want) {
			t.Errorf("%v: got %g, want %g", p, got, want)
		}
	}
}

// The argument for the mean of Spread is a drift inequality that holds in every state.
func TestSpreadAgainstItsDrift(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, _ *rand.Rand) {
		n, r := float64(len(servers)), (1+2*p.load)/(1+p.load)
		arrival, service := p.changes(c.Counts, servers, func(servers []testServer) (sum float64) {
			for _, a := range servers {
				sum += (1 + 2*p.load) / (p.load * n) * float64(a.jobs*(a.jobs+1)/2)
				for _, b := range servers {
					for e := 1; e < a.jobs-b.jobs; e++ {
						sum += math.Pow(r, float64(a.jobs-b.jobs-e)) * float64(e*(e+1)/2) / n / n
					}
				}
			}
			return sum
		})
		drift := (c.Rate(0).Mid*arrival + service) / p.speeds[0]
		if got := c.Tails(goodPotential(c.Counts), 0)[4].at(p.symbols(c, servers)); c.Cohesive() && got < drift || !c.Cohesive() && got != 0 {
			t.Fatalf("%v in %v: the tail is %g, and the drift %g", p, servers, got, drift)
		}
	})
}

// alone is M/M/1 at the load 1/2, with one job on average, and a certificate that proves
// it on two ranges, with h = S² + S.
func alone(side outward.Side) (*Counts, *CountCertificate) {
	p, _ := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 0.5}.counts(func(_, jobs int) float64 { return float64(jobs) }, 1, side)
	root := func(x float64) Squares { return Squares{[]Monomial{{}}, [][]float64{{math.Sqrt(x)}}} }
	// The drift is 0.5·(2S + 2) − 2S·Q_1 = 1 − S + 2S·(1 − Q_1), and S·(Q_1 − 1) is the sum of two facts.
	parts := func() []Part {
		return []Part{{[]Fact{{Kind: Crowded, N: 1}}, root(2)}, {[]Fact{{Integer, []int{0, 1, 1}, 0}}, root(2)}}
	}
	return p, &CountCertificate{
		Top: 2, Slope: 1, Curvature: 1, Potential: goodPotential(p),
		Ranges: []Range{
			{0, nil, []Cell{{[]Monomial{{Total, Total}, {Total}}, []float64{1, 1}, parts()}}},
			{3, []int{0, 4}, []Cell{{[]Monomial{{Total}, {}}, []float64{9, 20}, parts()}}},
		},
	}
}

func TestWhatFailsToCancelCounts(t *testing.T) {
	square := func(m Monomial) Part { return Part{Squares: Squares{[]Monomial{m}, [][]float64{{1}}}} }
	fact := func(kind Kind) Part { return Part{[]Fact{{Kind: kind}}, square(Monomial{}).Squares} }
	add := func(b int, part Part) func(*CountCertificate) {
		return func(c *CountCertificate) { c.Ranges[b].Phases[0].Parts = append(c.Ranges[b].Phases[0].Parts, part) }
	}
	for name, c := range map[string]struct {
		spoil func(*CountCertificate)
		want  float64
	}{
		"nothing":             {func(*CountCertificate) {}, 1},
		"a constant":          {add(0, square(Monomial{})), 2},
		"a count":             {add(1, square(Monomial{Count(1)})), 2},
		"a bounded total":     {add(0, square(Monomial{Total})), 5},
		"the mean of a total": {add(1, fact(Started)), 1 + 1 + (2 + 1 + 4)},
		"a step at the joint": {func(c *CountCertificate) { c.Ranges[1].Phases[0].Coefs[1]++ }, 1 + 2*1.5},
		"a third range": {func(c *CountCertificate) {
			c.Ranges = []Range{c.Ranges[0], {1, nil, c.Ranges[0].Phases}, c.Ranges[1]}
		}, 1},
		// 0.5·Q_1 − 0.5·(S − Q_1), where S reaches 2, or 7 on average from its centre of 4.
		"a tail": {func(c *CountCertificate) { c.Tails[0] = 1 }, 1 + (1 + 1) + (1 + 3.5)},
		// The cost is at most 1 up to the worker, and E Z is at most 0.5/0.5.
		"no ranges": {func(c *CountCertificate) { c.Ranges = nil }, 2},
	} {
		p, cert := alone(outward.Upper)
		if c.spoil(cert); p.Check(cert) < c.want || p.Check(cert) > c.want+1e-10 {
			t.Errorf("%s: got %.12g, want %g", name, p.Check(cert), c.want)
		}
	}
}

func TestMalformedCountCertificatesProveNothing(t *testing.T) {
	type spoiler = func(*Counts, *CountCertificate)
	term := func(b int, m Monomial) spoiler {
		return func(_ *Counts, c *CountCertificate) {
			cell := &c.Ranges[b].Phases[0]
			cell.Terms, cell.Coefs = append(cell.Terms, m), append(cell.Coefs, 0)
		}
	}
	part := func(b int, m Monomial, root []float64, facts ...Fact) spoiler {
		return func(_ *Counts, c *CountCertificate) {
			c.Ranges[b].Phases[0].Parts = []Part{{facts, Squares{[]Monomial{m}, [][]float64{root}}}}
		}
	}
	q, zero, twice := Count(1), []float64{0}, Fact{Integer, []int{0, 1}, 0}
	for name, spoil := range map[string]spoiler{
		"term at the top":     term(0, Monomial{Count(2)}),
		"term of no state":    term(0, Monomial{Count(3)}),
		"term with the loss":  term(0, Monomial{Lost}),
		"term with spread":    term(0, Monomial{Spread}),
		"term out of order":   term(0, Monomial{Total, q}),
		"term of degree 6":    term(0, Monomial{q, q, q, q, q, q}),
		"unshared curvature":  term(1, Monomial{Total, Total}),
		"square of the total": part(1, Monomial{Total}, zero),
		"square of spread":    part(0, Monomial{Spread}, zero),
		"square of no state":  part(0, Monomial{Count(3)}, zero),
		"square of degree 10": part(0, Monomial{q, q, q, q}, zero, twice),
		"facts of degree 10":  part(0, Monomial{}, zero, twice, twice, twice, twice, twice),
		"short root":          part(0, Monomial{}, nil),
		"NaN root":            part(0, Monomial{}, []float64{math.NaN()}),
		"spare coefficient":   func(_ *Counts, c *CountCertificate) { c.Ranges[0].Phases[0].Terms = nil },
		"no phases":           func(_ *Counts, c *CountCertificate) { c.Ranges[1].Phases = nil },
		"late start":          func(_ *Counts, c *CountCertificate) { c.Ranges[0].From = 1 },
		"empty range":         func(_ *Counts, c *CountCertificate) { c.Ranges[1].From = 0 },
		"falling ranges": func(_ *Counts, c *CountCertificate) {
			c.Ranges = []Range{c.Ranges[0], {5, nil, c.Ranges[0].Phases}, c.Ranges[1]}
		},
		"many choices":       func(p *Counts, _ *CountCertificate) { p.Choices, p.Replace = MaxChoices+1, true },
		"huge range":         func(_ *Counts, c *CountCertificate) { c.Ranges[1].From = math.MaxInt },
		"no ranges":          func(_ *Counts, c *CountCertificate) { c.Ranges = c.Ranges[:0] },
		"nothing at all":     func(_ *Counts, c *CountCertificate) { c.Ranges, c.Potential = c.Ranges[:0], Potential{} },
		"negative centre":    func(_ *Counts, c *CountCertificate) { c.Ranges[0].Centre = []int{0, -1} },
		"huge centre":        func(_ *Counts, c *CountCertificate) { c.Ranges[0].Centre = []int{0, math.MaxInt} },
		"top at the workers": func(_ *Counts, c *CountCertificate) { c.Top = 1 },
		"top of no jobs":     func(_ *Counts, c *CountCertificate) { c.Top = 0 },
		"huge top":           func(_ *Counts, c *CountCertificate) { c.Top = math.MaxInt },
		"top above buffer":   func(p *Counts, c *CountCertificate) { p.Buffer, c.Top = 3, 4 },
		"low slope":          func(_ *Counts, c *CountCertificate) { c.Slope = 0.99 },
		"negative tail":      func(_ *Counts, c *CountCertificate) { c.Tails[1] = -1e-9 },
		"NaN tail":           func(_ *Counts, c *CountCertificate) { c.Tails[2] = math.NaN() },
		"no potential":       func(_ *Counts, c *CountCertificate) { c.Potential.Work = nil },
		"no surplus":         func(_ *Counts, c *CountCertificate) { c.Potential.Surplus, c.Ranges = nil, nil },
		"NaN potential":      func(_ *Counts, c *CountCertificate) { c.Potential.Work[0] = math.NaN() },
		"overload":           func(p *Counts, _ *CountCertificate) { p.Crowding = 2 },
		"routing by a table": func(p *Counts, _ *CountCertificate) { p.Choices = 0 },
	} {
		p, c := alone(outward.Upper)
		if spoil(p, c); !math.IsInf(p.Check(c), 1) {
			t.Errorf("%s: got %g", name, p.Check(c))
		}
	}
	if p, _ := alone(outward.Upper); !math.IsInf(p.Check(nil), 1) {
		t.Error("no certificate proves a bound")
	}
}
