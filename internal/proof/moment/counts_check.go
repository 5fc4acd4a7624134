package moment

import (
	"math"
	"slices"
)

// A CountCertificate is a test function that is one polynomial for each range of the
// total and each arrival phase, with a proof for each that f + Gh is below a constant.
type CountCertificate struct {
	// Top is the most jobs of a state: the buffer, or else more than the workers.
	Top int
	// With no Ranges, only Slope and Potential count, and the bound is crude.
	Ranges []Range
	// Curvature times the square of the symbol Total is added to the test function on the
	// last range. All else there has that symbol once at most.
	Curvature float64
	Slope     float64        // for Chart.Ceiling
	Potential Potential      // for Chart.Tails
	Tails     [Tails]float64 // their weights, not negative
}

// A Range is the totals from From up to the next range. The first starts at 0.
type Range struct {
	From   int
	Centre []int // by symbol
	Phases []Cell
}

// A Cell is the part of a certificate for one range and one arrival phase.
type Cell struct {
	Terms []Monomial // of the test function, of degree 5 at most
	Coefs []float64
	Parts []Part // their sum cancels all of f + Gh but a constant
}

// A Part is a product of facts and a sum of squares, of degree 8 at most.
type Part struct {
	Facts []Fact
	Squares
}

// charts returns one for each range, or none unless c has the form that its fields describe.
func (p *Counts) charts(c *CountCertificate) (charts []*Chart) {
	if p.Choices < 1 || p.Choices > MaxChoices || !(slices.Min(c.Tails[:]) >= 0) ||
		!(c.Top == p.Buffer && c.Top > 0 || c.Top > p.Workers && (p.Buffer == 0 || c.Top < p.Buffer)) {
		return nil
	}
	states := p.States(c.Top)
	for i, r := range c.Ranges {
		to := -1
		if i+1 < len(c.Ranges) {
			if to = c.Ranges[i+1].From - 1; to < r.From || to > largest {
				return nil
			}
		}
		if states == nil || c.Ranges[0].From != 0 || len(r.Phases) != len(p.Arriving) ||
			slices.ContainsFunc(r.Centre, func(x int) bool { return x < 0 || x > largest }) {
			return nil
		}
		chart := p.NewChart(states, r.Centre, r.From, to)
		for _, cell := range r.Phases {
			if len(cell.Coefs) != len(cell.Terms) || slices.ContainsFunc(cell.Terms, func(m Monomial) bool {
				return !m.wellFormed(5, chart.Testable) || to < 0 && m.power(Total) > 1
			}) {
				return nil
			}
		}
		charts = append(charts, chart)
	}
	return charts
}

func (m Monomial) power(s Symbol) int {
	own, _ := m.Split(s, s)
	return own.Degree()
}

func (cell Cell) test() (h Polynomial) {
	for i, m := range cell.Terms {
		h = append(h, Term{m, Exact(cell.Coefs[i])})
	}
	return h
}

// Sizes is at least the absolute value of each symbol, or of its mean for Spread. It is
// of no use for a total with no end.
func (c *Chart) Sizes() (reach [256]float64) {
	span := func(s Symbol, from, to float64) { reach[s] = max(float64(c.Centre[s])-from, to-float64(c.Centre[s])) }
	span(Total, float64(c.From), float64(c.To))
	span(Lost, 0, 1)
	span(Spread, 0, meanSpread)
	for i, s := range c.States {
		span(Count(i), 0, float64(c.Classes[s.Class].Count)*float64(slices.Max(c.weights[i])))
	}
	return reach
}

// Check returns a number that is at least the cost's mean, or +Inf.
func (p *Counts) Check(c *CountCertificate) float64 {
	if c == nil || !(c.Slope >= p.Slope) {
		return math.Inf(1)
	} else if c.Ranges == nil {
		return p.crude(c)
	}
	charts := p.charts(c)
	if charts == nil {
		return math.Inf(1)
	}
	jobs := Exact(float64(c.Top)).Scale(float64(p.Servers)) // at least the mean total
	if d, ok := p.drain(c.Potential); ok {
		jobs = jobs.Add(Exact(p.beyond(d)))
	} else if charts[0].Open() {
		return math.Inf(1)
	}
	highest, stray := math.Inf(-1), Ball{}
	for i, chart := range charts {
		reach := chart.Sizes()
		if chart.To < 0 { // the symbol occurs once at most, so its mean size will do
			reach[Total] = jobs.Add(Exact(float64(chart.Centre[Total]))).Size()
		}
		for j := range p.Arriving {
			left, ok := chart.remainder(c, c.Ranges[i].Phases, j)
			if !ok {
				return math.Inf(1)
			}
			for _, t := range left {
				switch {
				case t.Of == Monomial{}:
					highest = max(highest, t.Coef.Upper())
				case t.Of.power(Spread) > 1 || chart.To < 0 && t.Of.power(Total)+t.Of.power(Spread) > 1:
					return math.Inf(1)
				default:
					stray = stray.Add(t.worst(&reach))
				}
			}
			if i > 0 {
				stray = stray.Add(chart.seam(charts[i-1], append(c.Ranges[i].Phases[j].test(), chart.bowl(c)...), c.Ranges[i-1].Phases[j].test()))
			}
		}
	}
	return finite(stray.Add(Exact(highest)).Upper())
}

// bowl is the part of the test function that all arrival phases share.
func (c *Chart) bowl(cert *CountCertificate) Polynomial {
	if c.To >= 0 {
		return nil
	}
	return Polynomial{{Monomial{Total, Total}, Exact(cert.Curvature)}}
}

// remainder expands f + Gh + the tails + the parts, in arrival phase j.
func (c *Chart) remainder(cert *CountCertificate, cells []Cell, j int) (_ Polynomial, ok bool) {
	var sum, arrived Sum
	one, here := constant(Exact(1)), cells[j].test()
	sum.AddScaled(Exact(1), c.Ceiling(cert.Slope))
	for k, cell := range cells {
		arrived.AddScaled(c.Arriving[j][k], append(cell.test(), c.bowl(cert)...))
		if k != j {
			sum.AddScaled(c.Switching[j][k], cell.test())
			sum.AddScaled(c.Switching[j][k].Scale(-1), here)
		}
	}
	c.AddArrival(&sum, arrived.Terms)
	c.AddService(&sum, append(here, c.bowl(cert)...))
	if c.Open() {
		for i, tail := range c.Tails(cert.Potential, j) {
			sum.AddScaled(Exact(cert.Tails[i]), tail)
		}
	}
	for _, part := range cells[j].Parts {
		product, room := one, len(Monomial{})
		for _, f := range part.Facts {
			fact := c.Fact(f)
			if room -= fact.degree(); room < 0 {
				return nil, false
			}
			product = product.Times(fact)
		}
		if !part.Squares.wellFormed(room/2, c.known) {
			return nil, false
		}
		var squares Sum
		part.Squares.addTo(&squares)
		sum.AddProduct(Exact(1), product, squares.Terms)
	}
	return sum.Terms, true
}

func (a Polynomial) degree() (most int) {
	for _, t := range a {
		most = max(most, t.Of.Degree())
	}
	return most
}

// seam bounds what the drifts miss where a move crosses between c and the range
// below it: the rate of all moves, times the most that their test functions h and
// lower differ by at the two totals that meet.
func (c *Chart) seam(below *Chart, h, lower Polynomial) (miss Ball) {
	rate, reach := Ball{}, c.Sizes()
	for j := range c.Arriving {
		rate = rate.Add(c.Rate(j))
	}
	for _, class := range c.Classes {
		for _, finish := range c.Finish {
			rate = rate.Add(class.Speed.Mul(finish).Scale(float64(class.Count)).Scale(float64(c.Workers)))
		}
	}
	reach[Total] = 0 // both are written round the total in question
	for _, total := range []int{below.To, c.From} {
		var own, other [256]int
		for s := range other {
			other[s] = c.Centre[s] - below.Centre[s]
		}
		own[Total], other[Total] = total-c.Centre[Total], total-below.Centre[Total]
		var difference Sum
		negated := lower.Times(constant(Exact(-1)))
		difference.AddScaled(Exact(1), slices.Concat(h, negated))
		difference.AddChange(h, &own)
		difference.AddChange(negated, &other)
		for _, t := range difference.Terms {
			miss = miss.Add(t.worst(&reach))
		}
	}
	return miss.Mul(rate)
}
