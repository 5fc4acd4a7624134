package pairs

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"gonum.org/v1/gonum/floats"
)

// A pair is a value of x = Q_k and y = Q_{k+1}.
type pair struct{ x, y int }

// A link is the part of a program that belongs to the pairs of two levels.
type link struct {
	from    *level
	to      []*level // the next level is their sum
	weight  float64  // the cost of each unit of y
	service float64  // of a server with k jobs
	strict  bool     // y is below x
	terms   []linkTerm
	ofX     [][]float64 // the distinct factors in x of the terms
	pairs   []pair      // those that have a row
	rows    []int       // and that row
	has     map[pair]bool
}

// A linkTerm is the linked monomial ofX[inX][x]·ofY[y], with its unknown.
type linkTerm struct {
	unknown, inX int
	ofY          []float64
}

func (pr *program) newLink(k int) link {
	l := link{service: pr.Service(k), from: &pr.levels[k], to: []*level{&pr.levels[k+1]}, weight: pr.Weight(k+1) / float64(pr.N)}
	var inX []moment.Monomial
	for i, m := range pr.linked {
		if at, _ := m.Link(); at != k {
			continue
		}
		ofX, ofY := m.Split(moment.Z(k), moment.R(k))
		if !slices.Contains(inX, ofX) {
			inX, l.ofX = append(inX, ofX), append(l.ofX, pr.factor(k, ofX))
		}
		l.terms = append(l.terms, linkTerm{pr.SquaresAt + i, slices.Index(inX, ofX), pr.factor(k+1, ofY)})
	}
	return l
}

// clamp lowers y to what the link allows, but not below 0.
func (l *link) clamp(at pair) pair {
	if l.strict {
		return pair{at.x, max(min(at.y, at.x-1), 0)}
	}
	return pair{at.x, min(at.y, at.x)}
}

// addRow gives a pair its row, and reports whether it needed one.
func (pr *program) addRow(l *link, at pair) bool {
	x, y := at.x, at.y
	if l.has[at] || x == 0 && l.from.potential.pinned {
		return false
	}
	longest := (2*order+1)*(1+len(l.to)) + len(l.terms)
	r := interior.Row{Columns: make([]int32, 0, longest), Values: make([]float64, 0, longest), Constant: -l.weight * float64(y)}
	putCurve := func(c *curve, x int, by float64) {
		if x < 0 || by == 0 || c.nodes == nil {
			return
		}
		for i, w := range c.stencils[x].weights {
			r.Add(c.at+c.stencils[x].first+i, by*w)
		}
	}
	putCurve(&l.from.potential, x, 1)
	putCurve(&l.from.step, x-1, l.service*float64(x-y)+pr.Arrivals.Mid*pr.Routing[x].Mid)
	for _, to := range l.to {
		putCurve(&to.potential, y, -1)
		putCurve(&to.step, y-1, -pr.Arrivals.Mid*pr.Routing[y].Mid)
		putCurve(&to.step, y, -pr.Arrivals.Mid*(pr.Routing[x].Mid-pr.Routing[y].Mid))
	}
	for _, t := range l.terms {
		r.Add(t.unknown, -l.ofX[t.inX][x]*t.ofY[y])
	}
	l.has[at] = true
	l.pairs, l.rows = append(l.pairs, at), append(l.rows, len(pr.Rows))
	pr.Rows = append(pr.Rows, r)
	return true
}

// slackFunction returns the value that the row of any pair of a link has at the
// unknowns u, for the price of a few multiplications.
func (pr *program) slackFunction(l *link, u []float64) func(pair) float64 {
	size := pr.N + 1
	ofX, down := l.from.potential.values(u, size), append([]float64{0}, l.from.step.values(u, size)...)
	ofY, up, f := make([]float64, size), make([]float64, size), make([]float64, size)
	for x := range f {
		f[x], ofY[x] = pr.Routing[x].Mid, l.weight*float64(x)
	}
	for _, to := range l.to {
		floats.Add(ofY, to.potential.values(u, size))
		floats.AddScaled(up, pr.Arrivals.Mid, to.step.values(u, size))
	}
	for x := 1; x < size; x++ {
		ofX[x] += pr.Arrivals.Mid * f[x] * down[x]
		ofY[x] += f[x] * up[x-1]
	}
	partners := make([][]float64, len(l.ofX))
	for i := range partners {
		partners[i] = make([]float64, size)
	}
	for _, t := range l.terms {
		floats.AddScaled(partners[t.inX], u[t.unknown], t.ofY)
	}
	return func(at pair) float64 {
		x, y := at.x, at.y
		v := ofX[x] - ofY[y] + l.service*float64(x-y)*down[x] - (f[x]-f[y])*up[y]
		for i, partner := range partners {
			v -= l.ofX[i][x] * partner[y]
		}
		return v
	}
}
