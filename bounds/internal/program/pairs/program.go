package pairs

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"gonum.org/v1/gonum/floats"
)

// A level holds two interpolated functions of one count: the step Δg_k and a
// potential. The value of the dynamic program is taken as
// V_k(x) = potential(x) + ρN·F(x)·Δg_k(x−1), which keeps a steep F out of the interpolation.
type level struct {
	nodes           []int
	potential, step curve
	// factors has the table of each monomial in this level's moment.Symbols.
	factors map[moment.Monomial][]float64
}

// A program is the search for a certificate: minimise y[0] = V_0(N) subject to
//
//	V_k(x) − V_{k+1}(y) ≥ link k at (x, y)
//
// on a growing set of pairs x ≥ y, and to a semidefinite Gram matrix. From level K
// on, V_k and Δg_k are affine in k, so two more links stand for all the later ones.
type program struct {
	*squares
	interior.Problem
	levels   []level // 0…K, then the growth from one later level to the next
	links    []link  // 0…K, then their growth
	explicit int     // K
	rounds   int     // of cuts
}

// newProgram lays out the unknowns. The rows come with fill.
func (p *problem) newProgram(sh shape) *program {
	guesses := p.guesses[:sh.levels]
	pr := &program{squares: newSquares(p.newFamily(guesses, sh)), explicit: sh.levels}
	pr.First, pr.Matrices = []int{0}, pr.matrices
	pr.levels = []level{{nodes: []int{p.N}, potential: curve{nodes: []int{p.N}}}}
	unknowns := func(count, after int) (at int) {
		at = len(pr.First)
		pr.First = append(pr.First, slices.Repeat([]int{pr.levels[after].potential.at}, count)...)
		return at
	}
	for k := range sh.levels + 1 {
		if !p.Open(k + 1) {
			pr.levels = append(pr.levels, level{nodes: []int{0}})
			continue
		}
		l := level{nodes: p.nodes(guesses[min(k, sh.levels-1)], sh.nodes)}
		l.potential = curve{nodes: l.nodes, at: unknowns(len(l.nodes), k), pinned: p.Buffer == 0 && k+1 >= sh.levels}
		below := slices.Clone(l.nodes) // steps end at N−1
		below[len(below)-1]--
		below = slices.Compact(below)
		l.step = curve{nodes: below, at: unknowns(len(below), k)}
		pr.levels = append(pr.levels, l)
	}
	pr.SquaresAt = len(pr.First)
	for _, m := range pr.linked {
		k, _ := m.Link()
		unknowns(1, k)
	}
	pr.First = append(pr.First, slices.Repeat([]int{pr.SquaresAt}, len(pr.matrices)-len(pr.linked))...)
	pr.Cost = make([]float64, len(pr.First))
	pr.Cost[0] = 1
	return pr
}

// fill makes the tables, and a row for each pair of nodes.
func (pr *program) fill() {
	for k := range pr.levels {
		l := &pr.levels[k]
		l.potential.tabulate()
		l.step.tabulate()
		l.factors = map[moment.Monomial][]float64{}
	}
	last := len(pr.levels) - 2
	for k := range last {
		pr.links = append(pr.links, pr.newLink(k))
	}
	base, growth := &pr.levels[last], &pr.levels[last+1]
	if pr.Buffer == 0 {
		pr.links = append(pr.links,
			link{service: pr.Service(last), from: base, to: []*level{base, growth}, weight: pr.WeightBeyond(last) / float64(pr.N)},
			link{service: pr.Service(last), from: growth, to: []*level{growth}, strict: true})
	}
	for k := range pr.links {
		l := &pr.links[k]
		l.has = map[pair]bool{}
		for _, x := range l.from.nodes {
			for _, y := range l.to[0].nodes {
				pr.addRow(l, l.clamp(pair{x, y}))
			}
		}
	}
}

// factor returns the table of a monomial in the symbols of level k.
func (pr *program) factor(k int, m moment.Monomial) []float64 {
	if table, ok := pr.levels[k].factors[m]; ok {
		return table
	}
	table := slices.Repeat([]float64{1}, pr.N+1)
	for _, s := range m.Factors() {
		for x, f := range pr.Routing {
			v, r := pr.frames[k-1].Symbols(x, f)
			if s == moment.R(k) {
				v = r
			}
			table[x] *= v.Mid
		}
	}
	pr.levels[k].factors[m] = table
	return table
}

// reach returns about the largest absolute value of a symbol.
func (pr *program) reach(s moment.Symbol) float64 {
	return floats.Norm(pr.factor(s.Level(), moment.Product(s)), math.Inf(1))
}

// certificate reads one off a point.
func (pr *program) certificate(at interior.Point) *moment.PairCertificate {
	y := at.Y
	c := &moment.PairCertificate{Frames: pr.frames, Terms: pr.terms, Coefs: slices.Clone(y[pr.SquaresAt+len(pr.linked):][:len(pr.terms)])}
	c.Basis, c.Roots = pr.basis, pr.Roots(at)
	for _, l := range pr.levels[1 : len(pr.levels)-1] {
		c.Steps = append(c.Steps, l.step.values(y, pr.N))
	}
	c.Growth = pr.levels[len(pr.levels)-1].step.values(y, pr.N)
	return c
}
