package counts

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/sdp"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A test is one test function: a polynomial on some neighbouring ranges.
type test struct {
	phase  int // the one on which it is not zero, but 0 stands for all
	first  int // of the ranges
	pieces []moment.Polynomial
}

// A program looks for the moments that make the cost largest, among those for which
// every test has no drift. Its dual is a certificate.
type program struct {
	*moment.Counts
	sdp.Problem
	potential moment.Potential
	slope     float64
	cones     []*cone
	tests     []test            // of each equation after the first ones
	tails     [moment.Tails]int // their equations, or 0
	testsAt   int
}

func newProgram(p *moment.Counts, sh shape, v moment.Potential) *program {
	pr, states := &program{Counts: p, potential: v}, p.States(sh.top)
	pr.Sums = []float64{1}
	starts := append([]int{0}, sh.cuts...)
	for b, from := range starts {
		to, high := -1, math.Inf(1)
		if b+1 < len(starts) {
			to, high = starts[b+1]-1, float64(starts[b+1])
		} else if b > 0 {
			high = float64(from + 2*p.Servers)
		}
		g := simulate(p, states, float64(from), high, 1<<14)
		if p.Servers > 300 && len(starts) == 1 {
			g.settle(p, states)
		}
		centre := g.centre(states)
		if to < 0 { // this keeps the moments with the total apart from the others
			centre[moment.Total] = from
		}
		c := newCone(p.NewChart(states, centre, from, to), sh.cliques(p))
		pr.cones = append(pr.cones, c)
		cost, mass := make([]float64, len(c.Reach)), sdp.Vector{At: []int32{c.index[moment.Monomial{}]}, Values: []float64{1}}
		for range p.Arriving {
			pr.Cells = append(pr.Cells, sdp.Cell{Cone: &c.Cone, Cost: cost, Equations: []int{0}, Rows: []sdp.Vector{mass}})
		}
	}
	var tails [][moment.Tails]moment.Polynomial // by cell
	for _, c := range pr.cones {
		for phase := 0; c.Open() && phase < len(p.Arriving); phase++ {
			tails = append(tails, c.Tails(v, phase))
		}
	}
	for i := 0; tails != nil && i < moment.Tails; i++ {
		pr.addTail(i, tails)
	}
	pr.testsAt = len(pr.Sums)
	pr.addTests()
	return pr
}

// setCost takes that of p, which must have the same pool. It returns the most that
// this changes the cost of all servers by, to first order.
func (pr *program) setCost(p *moment.Counts) (change float64) {
	// The least slope that leaves the cost of the top states as it is.
	pr.Counts, pr.slope = p, p.Slope
	for _, s := range pr.cones[0].States {
		for jobs, cost := s.Jobs+1, p.Costs(s); s.Jobs == pr.cones[0].Top && jobs <= p.Affine; jobs++ {
			pr.slope = max(pr.slope, (cost(jobs).Mid-cost(s.Jobs).Mid)/float64(jobs-s.Jobs))
		}
	}
	for b, c := range pr.cones {
		c.Counts = p
		cost := pr.cell(b, 0).Cost
		before := slices.Clone(cost)
		clear(cost)
		for _, t := range c.Ceiling(pr.slope) {
			if at, known := c.index[t.Of]; known {
				cost[at] = t.Coef.Mid
			}
		}
		for at := range cost {
			change = max(change, math.Abs(cost[at]-before[at])*c.Reach[at])
		}
	}
	return change
}

func (pr *program) cell(b, phase int) *sdp.Cell { return &pr.Cells[b*len(pr.Arriving)+phase] }

// addTail says that one of the tails has no negative mean, if the cones have its moments.
func (pr *program) addTail(i int, tails [][moment.Tails]moment.Polynomial) {
	var rows []sdp.Vector
	for k, tail := range tails {
		row, ok := pr.cones[k/len(pr.Arriving)].vector(tail[i])
		if !ok || row.At == nil {
			return
		}
		rows = append(rows, row)
	}
	unit := sdp.Vector{At: []int32{0}, Values: []float64{1}}
	n := float64(pr.Servers)
	pr.Cells = append(pr.Cells, sdp.Cell{Cone: &sdp.Cone{Blocks: []sdp.Block{{Entries: []sdp.Vector{unit}, Scale: []float64{n * n}}}, Reach: []float64{1}}})
	for k, row := range rows {
		pr.Cells[k].Equations, pr.Cells[k].Rows = append(pr.Cells[k].Equations, len(pr.Sums)), append(pr.Cells[k].Rows, row)
	}
	slack := &pr.Cells[len(pr.Cells)-1]
	slack.Equations, slack.Rows = []int{len(pr.Sums)}, []sdp.Vector{{At: unit.At, Values: []float64{-1}}}
	pr.tails[i], pr.Sums = len(pr.Sums), append(pr.Sums, 0)
}

// spline returns a quadratic B-spline in the total, which starts on range i, or before
// the first if i is −1 or −2. Its pieces agree at both totals of each joint. The last
// three have no end, and finish as a constant, a line and a parabola.
func (pr *program) spline(i int) test {
	knot := func(k int) float64 {
		if k < 0 {
			return float64(k * pr.Servers)
		}
		return float64(pr.cones[k].From)
	}
	last := min(i+3, len(pr.cones)-1)
	t := test{first: max(i, 0)}
	for b := t.first; b <= min(i+2, last); b++ {
		var coefs [3]float64
		for k := i; k <= b; k++ {
			weight, d := 1.0, float64(pr.cones[b].Centre[moment.Total])-knot(k)
			for other := i; other <= last; other++ {
				if other != k {
					weight /= knot(other) - knot(k)
				}
			}
			coefs = [3]float64{coefs[0] + weight*d*(d+1), coefs[1] + weight*(2*d+1), coefs[2] + weight}
		}
		var piece moment.Polynomial
		for power, m := range monomials([]moment.Symbol{moment.Total}, 2) {
			if pr.cones[b].To >= 0 || power <= 2-(last-i) {
				piece = append(piece, moment.Term{Of: m, Coef: moment.Exact(coefs[power])})
			}
		}
		t.pieces = append(t.pieces, piece)
	}
	return t
}

// times multiplies a test by a monomial that is centred as on its middle range.
func (pr *program) times(t test, m moment.Monomial) test {
	product, middle := test{first: t.first}, pr.cones[t.first+len(t.pieces)/2]
	for i, piece := range t.pieces {
		var moved moment.Sum
		var by [256]int
		for _, s := range m.Factors() {
			by[s] = pr.cones[t.first+i].Centre[s] - middle.Centre[s]
		}
		moved.Add(m, moment.Exact(1))
		moved.AddChange(moment.Polynomial{{Of: m, Coef: moment.Exact(1)}}, &by)
		product.pieces = append(product.pieces, piece.Times(moved.Terms))
	}
	return product
}

// addTests tries each monomial times each spline, and times 1 if that is not their sum.
func (pr *program) addTests() {
	var candidates []moment.Monomial
	seen, whole := map[moment.Monomial]bool{}, test{}
	for _, c := range pr.cones {
		whole.pieces = append(whole.pieces, moment.Polynomial{{Coef: moment.Exact(1)}})
		for _, m := range c.tests {
			if !seen[m] {
				seen[m], candidates = true, append(candidates, m)
			}
		}
	}
	last := len(pr.cones) - 1
	missed := map[moment.Monomial]bool{}
	for i := -2; i < last; i++ {
		spline := pr.spline(i)
		for k, m := range candidates {
			// All splines but the last two add up to a constant, which tests nothing.
			if !pr.addForPhases(pr.times(spline, m), k > 0 || i > -2) && i < last-1 {
				missed[m] = true
			}
		}
	}
	pr.addTest(pr.spline(last))
	for _, m := range candidates {
		if missed[m] && last > 0 {
			pr.addForPhases(pr.times(whole, m), true)
		}
	}
}

// addForPhases adds t on each arrival phase but the first, and if shared on all at once.
// Phases that change fast would drown the shared test in rounding if it were left to their sum.
func (pr *program) addForPhases(t test, shared bool) bool {
	if shared && !pr.addTest(t) {
		return false
	}
	for t.phase = 1; t.phase < len(pr.Arriving); t.phase++ {
		pr.addTest(t)
	}
	return true
}

// addTest says that t has no drift, and reports whether the cones have the moments for that.
func (pr *program) addTest(t test) bool {
	switches := t.phase > 0
	for i, piece := range t.pieces {
		for _, term := range piece {
			if d := pr.cones[t.first+i].drift(term.Of); !d.closed || switches && !d.plain {
				return false
			}
		}
	}
	for i, piece := range t.pieces {
		c := pr.cones[t.first+i]
		for j := range pr.Arriving {
			arrival, service, itself := pr.Rate(j).Mid, 1.0, 0.0
			if switches {
				arrival, itself = pr.Arriving[j][t.phase].Mid, pr.Switching[j][t.phase].Mid
				if j != t.phase {
					service = 0
				}
				for k := 0; j == t.phase && k < len(pr.Switching); k++ {
					itself -= pr.Switching[j][k].Mid
				}
			}
			sum, row := make([]float64, len(c.Reach)), sdp.Vector{}
			for _, term := range piece {
				d := c.drift(term.Of)
				d.arrival.AddTo(sum, arrival*term.Coef.Mid)
				d.service.AddTo(sum, service*term.Coef.Mid)
				d.itself.AddTo(sum, itself*term.Coef.Mid)
			}
			for at, v := range sum {
				if v != 0 {
					row.At, row.Values = append(row.At, int32(at)), append(row.Values, v)
				}
			}
			if cell := pr.cell(t.first+i, j); row.At != nil {
				cell.Equations, cell.Rows = append(cell.Equations, len(pr.Sums)), append(cell.Rows, row)
			}
		}
	}
	pr.Sums, pr.tests = append(pr.Sums, 0), append(pr.tests, t)
	return true
}

// certificate reads one off a dual point.
func (pr *program) certificate(d sdp.Dual) *moment.CountCertificate {
	cert := &moment.CountCertificate{Top: pr.cones[0].Top, Slope: pr.slope, Potential: pr.potential}
	for i, equation := range pr.tails {
		if equation > 0 {
			cert.Tails[i] = max(0, d.Multipliers[equation])
		}
	}
	for b, c := range pr.cones {
		r := moment.Range{From: c.From, Centre: slices.Clone(c.Centre[:])}
		for phase := range pr.Arriving {
			var h moment.Sum
			for k, t := range pr.tests {
				if i := b - t.first; 0 <= i && i < len(t.pieces) && (t.phase == phase || t.phase == 0) {
					h.AddScaled(moment.Exact(d.Multipliers[pr.testsAt+k]), t.pieces[i])
				}
			}
			cell := moment.Cell{Parts: slices.Clone(c.parts)}
			for _, t := range h.Terms {
				if c.To < 0 && t.Of == moment.Product(moment.Total, moment.Total) {
					cert.Curvature = t.Coef.Mid
				} else {
					cell.Terms, cell.Coefs = append(cell.Terms, t.Of), append(cell.Coefs, t.Coef.Mid)
				}
			}
			for k := range cell.Parts {
				cell.Parts[k].Roots = d.Roots(b*len(pr.Arriving)+phase, k)
			}
			r.Phases = append(r.Phases, cell)
		}
		cert.Ranges = append(cert.Ranges, r)
	}
	return cert
}
