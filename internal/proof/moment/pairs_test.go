package moment

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// single is M/M/1 at the load 1/2, with one job on average, and a certificate that
// proves it: h = S² for S jobs has the drift 1.5 − S, or 0.5 if S is 0.
func single() (*Pairs, *PairCertificate) {
	p := &Pairs{N: 1, Workers: 1, Arrivals: Exact(0.5), Routing: []Ball{{}, Exact(1)}, Weights: []float64{1}}
	frame := Frame{Unit: 1, Fit: [3]float64{0, 1, 0}, Rest: 1}
	return p, &PairCertificate{
		Steps: [][]float64{{2}, {4}, {6}, {8}}, Growth: []float64{2}, Frames: []Frame{frame, frame, frame, frame},
	}
}

// A square in distant levels adds nothing to any link, so only ε accounts for it.
func TestStrayTermsCount(t *testing.T) {
	p, c := single()
	if got := p.Check(c); got < 1 || got > 1+1e-12 {
		t.Fatalf("got %g, want 1", got)
	}
	// (Q_1·Q_3)² is 1 from three jobs on, where f + Gh is already at its maximum.
	c.Squares = Squares{[]Monomial{Product(Z(1), Z(3))}, [][]float64{{1}}}
	if got := p.Check(c); got < 2 || got > 2+1e-12 {
		t.Errorf("got %g, want 2", got)
	}
}

// With no cost, the square of a symbol at level 1 times one at level 3 is all of the
// bound. The first is Q_1, so only the reach of the second counts.
func TestStrayTermsAreTakenAtTheirReach(t *testing.T) {
	for _, c := range []struct {
		buffer int
		symbol Symbol
		reach  float64
	}{{2, Z(3), 0.25}, {2, R(3), 2}, {3, Z(3), 0.75}, {3, R(3), 3}} {
		p, cert := single()
		p.Buffer, p.Weights = c.buffer, []float64{0}
		cert.Steps, cert.Frames = slices.Repeat([][]float64{{0}}, c.buffer+1), cert.Frames[:3]
		cert.Frames[2] = Frame{Centre: 0.25, Unit: 1, Fit: [3]float64{-2}, Rest: 1} // z = Q − 1/4, r = Q + 2
		cert.Squares = Squares{[]Monomial{Product(Z(1), c.symbol)}, [][]float64{{1}}}
		if got, want := p.Check(cert), c.reach*c.reach; got < want || !near(got, want) {
			t.Errorf("%+v: got %g, want %g", c, got, want)
		}
	}
}

// Q_1·Q_3 equals Q_3, so a multiple of their difference changes no drift. But its
// links alone would prove less than the truth.
func TestStrayTermsCannotUndercutTheTruth(t *testing.T) {
	for by := -3.0; by <= 3; by += 0.125 {
		for _, m := range []Monomial{Product(Z(1), Z(3)), Product(Z(1), Z(2), Z(3)), Product(Z(1), Z(1), Z(3))} {
			p, c := single()
			c.Terms, c.Coefs = []Monomial{m}, []float64{by}
			for _, c.Steps[2][0] = range []float64{6, 6 - by} {
				if got := p.Check(c); !(got >= 1) {
					t.Errorf("%g times %v proves %g, below the truth of 1", by, m, got)
				}
			}
		}
	}
}

func TestMalformedPairCertificatesProveNothing(t *testing.T) {
	term := func(m Monomial) func(*Pairs, *PairCertificate) {
		return func(_ *Pairs, c *PairCertificate) { c.Terms, c.Coefs = []Monomial{m}, []float64{0} }
	}
	square := func(m Monomial, root ...float64) func(*Pairs, *PairCertificate) {
		return func(_ *Pairs, c *PairCertificate) { c.Squares = Squares{[]Monomial{m}, [][]float64{root}} }
	}
	z := Z(1)
	for name, spoil := range map[string]func(*Pairs, *PairCertificate){
		"term with r":            term(Product(R(1), Z(2))),
		"term at last frame":     term(Product(Z(4))),
		"term of level 0":        term(Monomial{1}),
		"term out of order":      term(Monomial{Z(1), Z(2), Z(1)}),
		"term with a hole":       term(Monomial{Z(2), 0, Z(1)}),
		"term of degree 8":       term(Monomial{z, z, z, z, z, z, z, z}),
		"square of degree 5":     square(Monomial{z, z, z, z, z}, 0),
		"square out of order":    square(Monomial{Z(1), Z(3)}, 0),
		"square unframed":        square(Product(Z(5)), 0),
		"square of level 0":      square(Monomial{1}, 0),
		"short root":             square(Product(z)),
		"NaN root":               square(Product(z), math.NaN()),
		"no steps":               func(_ *Pairs, c *PairCertificate) { c.Steps, c.Frames = nil, nil },
		"long steps":             func(_ *Pairs, c *PairCertificate) { c.Steps[1] = []float64{4, 4} },
		"no growth":              func(_ *Pairs, c *PairCertificate) { c.Growth = nil },
		"frames beyond steps":    func(_ *Pairs, c *PairCertificate) { c.Steps = c.Steps[:3] },
		"spare coefficient":      func(_ *Pairs, c *PairCertificate) { c.Coefs = []float64{1} },
		"tail below workers":     func(p *Pairs, _ *PairCertificate) { p.Workers = 5 },
		"one level, two workers": func(p *Pairs, c *PairCertificate) { p.Workers, c.Steps, c.Frames = 2, c.Steps[:1], nil },
		"tail below buffer":      func(p *Pairs, _ *PairCertificate) { p.Buffer = 4 },
		"overload":               func(p *Pairs, _ *PairCertificate) { p.Arrivals = Ball{0.5, 0.5} },
		"falling routing":        func(p *Pairs, _ *PairCertificate) { p.Routing[0] = Exact(1.5) },
		"infinite gain":          func(p *Pairs, _ *PairCertificate) { p.Weights[0] = math.Inf(-1) },
	} {
		p, c := single()
		if spoil(p, c); !math.IsInf(p.Check(c), 1) {
			t.Errorf("%s: got %g", name, p.Check(c))
		}
	}
	if p, _ := single(); !math.IsInf(p.Check(nil), 1) {
		t.Error("no certificate proves a bound")
	}
}

func TestValidate(t *testing.T) {
	for name, c := range map[string]struct {
		change func(*Pairs)
		valid  bool
	}{
		"no servers":            {func(p *Pairs) { p.N, p.Routing = 0, p.Routing[:1] }, false},
		"no workers":            {func(p *Pairs) { p.Workers, p.Buffer = 0, 3 }, false},
		"negative buffer":       {func(p *Pairs) { p.Buffer = -1 }, false},
		"long routing":          {func(p *Pairs) { p.Routing = append(p.Routing, Exact(1)) }, false},
		"falling routing":       {func(p *Pairs) { p.Routing[0] = Exact(1.5) }, false},
		"no cost":               {func(p *Pairs) { p.Weights = nil }, false},
		"possible overload":     {func(p *Pairs) { p.Arrivals = Ball{0.75, 0.5} }, false},
		"routing that may rise": {func(p *Pairs) { p.Routing = []Ball{{1, 0.5}, {0.5, 0.25}} }, true},
		"overload of a buffer":  {func(p *Pairs) { p.Arrivals, p.Buffer = Exact(2), 3 }, true},
	} {
		p, _ := single()
		if c.change(p); (p.Validate() == nil) != c.valid {
			t.Errorf("%s: got %v", name, p.Validate())
		}
	}
}

// randomPairs has terms and squares in neighbouring levels only, so nothing is left to ε.
func randomPairs(random *rand.Rand, buffer int) (*Pairs, *PairCertificate) {
	const n = 3
	numbers := func(count int) (x []float64) {
		for range count {
			x = append(x, random.NormFloat64())
		}
		return x
	}
	p := &Pairs{N: n, Workers: 2, Buffer: buffer, Arrivals: Exact(4), Routing: []Ball{{}, Exact(0.25), Exact(0.375), Exact(1)}, Weights: numbers(6)}
	c := &PairCertificate{Growth: numbers(n), Terms: []Monomial{Product(Z(1), Z(1), Z(1)), Product(Z(2), Z(2))}, Coefs: numbers(2)}
	c.Squares = Squares{[]Monomial{{}, {R(2)}, Product(Z(2), Z(3), Z(3), R(3))}, [][]float64{numbers(3), numbers(3)}}
	for range 3 {
		c.Steps = append(c.Steps, numbers(n))
		c.Frames = append(c.Frames, Frame{random.NormFloat64(), 2 + random.Float64(), [3]float64(numbers(3)), 3})
	}
	return p, c
}

// definition returns f + Gh + σ at the counts q[0] = N, q[1], …, with the links from K on left out.
func (c *PairCertificate) definition(p *Pairs, q [4]int) (sum float64) {
	value := func(m Monomial, q [4]int) float64 {
		v := 1.0
		for _, s := range m.Factors() {
			fr, x := c.Frames[s.Level()-1], q[s.Level()]
			z := (float64(x) - fr.Centre) / fr.Unit
			if s == R(s.Level()) {
				z = (p.Routing[x].Mid - fr.Fit[0] - fr.Fit[1]*z - fr.Fit[2]*z*z) / fr.Rest
			}
			v *= z
		}
		return v
	}
	change := func(k, by int) float64 {
		next := q
		next[k] += by
		sum := float64(by) * c.Steps[k-1][min(q[k], next[k])]
		for i, m := range c.Terms {
			sum += c.Coefs[i] * (value(m, next) - value(m, q))
		}
		return sum
	}
	for k := 1; k <= 3; k++ {
		if sum += p.Weights[k-1] * float64(q[k]) / 3; q[k] < q[k-1] && (p.Buffer == 0 || k <= p.Buffer) {
			sum += p.Arrivals.Mid * (p.Routing[q[k-1]].Mid - p.Routing[q[k]].Mid) * change(k, 1)
		}
		if k < 3 && q[k] > q[k+1] {
			sum += float64(min(k, 2)*(q[k]-q[k+1])) * change(k, -1)
		}
	}
	for _, root := range c.Roots {
		sum += math.Pow(root[0]+root[1]*value(c.Basis[1], q)+root[2]*value(c.Basis[2], q), 2)
	}
	return sum
}

// tailByDefinition is V_K, as the docs give it.
func (c *PairCertificate) tailByDefinition(p *Pairs) (v [4]float64) {
	var a, b [4]float64
	w, beta := slices.Max(p.Weights[3:]), 0.0
	link := func(x, y int, from, to float64) float64 {
		return 4*(p.Routing[x].Mid-p.Routing[y].Mid)*to - 2*float64(x-y)*from
	}
	for x := 1; x <= 3; x++ {
		a[x], b[x] = math.Inf(-1), math.Inf(-1)
		for y := range x {
			b[x] = max(b[x], link(x, y, c.Growth[x-1], c.Growth[y])+b[y])
			a[x] = max(a[x], w*float64(y)/3+link(x, y, c.Steps[2][x-1], c.Steps[2][y]+c.Growth[y])+a[y]+b[y])
		}
		beta = max(beta, (w*float64(x)/3+b[x])/(2*float64(x)-4*p.Routing[x].Mid))
	}
	for x := range v {
		v[x] = a[x] + beta*4*p.Routing[x].Mid
	}
	return v
}

func TestPairsAgainstTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 200 {
		p, c := randomPairs(random, trial%2*2)
		want, tail := math.Inf(-1), c.tailByDefinition(p)
		for code := range 64 {
			if q := [4]int{3, code / 16, code / 4 % 4, code % 4}; q[1] >= q[2] && q[2] >= q[3] && (q[3] == 0 || p.Buffer == 0) {
				want = max(want, c.definition(p, q)+tail[q[3]])
			}
		}
		got := p.Check(c)
		if got < want-1e-11 || !near(got, want) {
			t.Fatalf("trial %d: got %.12g, want %.12g", trial, got, want)
		}
		// Rates that are off by less than their radii must cover the true ones.
		for _, b := range []*Ball{&p.Arrivals, &p.Routing[1], &p.Routing[2]}[trial%3:][:1] {
			*b = Ball{b.Mid * (1 + 0.01*float64(2*random.IntN(2)-1)), b.Mid * 0.0101}
		}
		if wide := p.Check(c); wide < got {
			t.Fatalf("trial %d: got %g for wide rates, and %g within them", trial, wide, got)
		}
	}
}

// With no test function and the weight 1, V(1) is λ/(1 − λ), which is 3 at the top of the ball.
func TestTailCoversWideArrivals(t *testing.T) {
	p, c := single()
	p.Arrivals, c.Steps[3], c.Growth = Ball{0.5, 0.25}, []float64{0}, []float64{0}
	if got := p.tail(c)[1]; !(got >= 3) || math.IsInf(got, 0) {
		t.Errorf("got %g, want at least 3", got)
	}
}
