package moment

import (
	"math"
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
		"term with r":         term(Product(R(1), Z(2))),
		"term at last frame":  term(Product(Z(4))),
		"term of level 0":     term(Monomial{1}),
		"term out of order":   term(Monomial{Z(1), Z(2), Z(1)}),
		"term with a hole":    term(Monomial{Z(2), 0, Z(1)}),
		"term of degree 8":    term(Monomial{z, z, z, z, z, z, z, z}),
		"square of degree 5":  square(Monomial{z, z, z, z, z}, 0),
		"square out of order": square(Monomial{Z(1), Z(3)}, 0),
		"square unframed":     square(Product(Z(5)), 0),
		"short root":          square(Product(z)),
		"NaN root":            square(Product(z), math.NaN()),
		"no steps":            func(_ *Pairs, c *PairCertificate) { c.Steps, c.Frames = nil, nil },
		"long steps":          func(_ *Pairs, c *PairCertificate) { c.Steps[1] = []float64{4, 4} },
		"no growth":           func(_ *Pairs, c *PairCertificate) { c.Growth = nil },
		"frames beyond steps": func(_ *Pairs, c *PairCertificate) { c.Steps = c.Steps[:3] },
		"spare coefficient":   func(_ *Pairs, c *PairCertificate) { c.Coefs = []float64{1} },
		"tail below workers":  func(p *Pairs, _ *PairCertificate) { p.Workers = 5 },
		"tail below buffer":   func(p *Pairs, _ *PairCertificate) { p.Buffer = 4 },
		"overload":            func(p *Pairs, _ *PairCertificate) { p.Arrivals = Ball{0.5, 0.5} },
		"falling routing":     func(p *Pairs, _ *PairCertificate) { p.Routing[0] = Exact(1.5) },
		"no cost":             func(p *Pairs, _ *PairCertificate) { p.Weights = nil },
		"infinite gain":       func(p *Pairs, _ *PairCertificate) { p.Weights[0] = math.Inf(-1) },
	} {
		p, c := single()
		if spoil(p, c); !math.IsInf(p.Check(c), 1) {
			t.Errorf("%s: got %g", name, p.Check(c))
		}
	}
}
