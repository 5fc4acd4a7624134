package moment

import "slices"

// MaxChoices is the largest d for which rates are written as polynomials.
const MaxChoices = 4

// A Chart writes functions of the pool's state as polynomials, on one range of the total.
// Each symbol stands for its quantity less an integer centre.
type Chart struct {
	*Counts
	States []State
	Top    int // the most jobs of a state; below the buffer, it stands for that many or more
	Centre [256]int
	From   int // the range of the total
	To     int // −1 for no end

	weights            [][]int // of each state in each symbol
	arrivals, services []move
}

// A move adds to each symbol, at a rate.
type move struct {
	by   [256]int
	rate Polynomial
}

// A linear function of the symbols, with integer coefficients that are exact.
type linear struct {
	Polynomial      // without the constant
	constant   Ball // which the centres add to
}

// less is f − n.
func (f linear) less(n int) Polynomial {
	return append(slices.Clone(f.Polynomial), Term{Coef: f.constant.Sub(Exact(float64(n)))})
}

func (f linear) polynomial() Polynomial { return f.less(0) }

// sum writes that of g over the servers, plus total times the total, in the symbols. The
// weights are triangular with a unit diagonal, so one state after the other settles its own.
func (c *Chart) sum(total int64, g func(state int) int) (f linear) {
	add := func(s Symbol, by int64) {
		f.Polynomial = append(f.Polynomial, Term{Monomial{s}, Exact(float64(by))})
		f.constant = f.constant.Add(Exact(float64(by)).Scale(float64(c.Centre[s])))
	}
	if total != 0 {
		add(Total, total)
	}
	settled := make([]int64, len(c.States))
	for i, s := range c.States {
		by := int64(g(i)) - settled[i]
		if by == 0 {
			continue
		} else if s.Jobs == 0 {
			f.constant = f.constant.Add(Exact(float64(by)).Scale(float64(c.Classes[s.Class].Count)))
		} else {
			add(Count(i), by)
		}
		for j, weight := range c.weights[i] {
			settled[j] += by * int64(weight)
		}
	}
	return f
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// holding counts the servers in one state.
func (c *Chart) holding(state int) Polynomial {
	return c.sum(0, func(i int) int { return count(i == state) }).polynomial()
}

// level is Q_k.
func (c *Chart) level(k int) linear {
	return c.sum(0, func(i int) int { return count(c.States[i].Jobs >= k) })
}

// left counts the jobs that each server has beyond the highest marked level that it reaches.
func (c *Chart) left(marked func(level int) bool) linear {
	floor := make([]int, c.Top+1)
	for k := 1; k <= c.Top; k++ {
		if floor[k] = floor[k-1]; marked(k) {
			floor[k] = k
		}
	}
	return c.sum(1, func(i int) int { return -floor[c.States[i].Jobs] })
}

// beyond is Σ_{l>k} Q_l, for k up to Top.
func (c *Chart) beyond(k int) linear { return c.left(func(l int) bool { return l <= k }) }

// Times multiplies two polynomials.
func (a Polynomial) Times(b Polynomial) Polynomial {
	var s Sum
	s.AddProduct(Exact(1), a, b)
	return s.Terms
}

// slope is (F(x) − F(y))/(x − y). F(x) is a product of d factors (x − i)/(N − i), and
// they go from y to x one at a time.
func (c *Chart) slope(x, y linear) Polynomial {
	n, sum := float64(c.Servers), Sum{}
	for changed := range c.Choices {
		part, share := constant(Exact(1)), Exact(1).Sub(c.Random)
		for i := range c.Choices {
			taken := i
			if c.Replace {
				taken = 0
			}
			if share = share.Over(n - float64(taken)); i < changed {
				part = part.Times(x.less(taken))
			} else if i > changed {
				part = part.Times(y.less(taken))
			}
		}
		sum.AddScaled(share, part)
	}
	sum.Add(Monomial{}, c.Random.Over(n))
	return sum.Terms
}

// routing is F(Q_k).
func (c *Chart) routing(k int) Polynomial {
	return c.slope(c.level(k), linear{}).Times(c.level(k).polynomial())
}

// Open reports whether queues can be longer than Top.
func (c *Chart) Open() bool { return c.Buffer == 0 || c.Top < c.Buffer }

// NewChart takes the states up to top jobs, and the centres of the symbols from 0 on.
func (p *Counts) NewChart(states []State, centre []int, from, to int) *Chart {
	c := &Chart{Counts: p, States: states, From: from, To: to}
	for _, a := range states {
		weights := make([]int, len(states))
		for i, s := range states {
			weights[i] = a.Weight(s)
		}
		c.Top, c.weights = max(c.Top, a.Jobs), append(c.weights, weights)
	}
	copy(c.Centre[:], centre)
	c.Centre[Lost], c.Centre[Spread] = 0, 0
	between := func(from, to int, rate Polynomial) move {
		m := move{[256]int{Total: states[to].Jobs - states[from].Jobs}, rate}
		for i, weights := range c.weights {
			m.by[Count(i)] = weights[to] - weights[from]
		}
		return m
	}
	for i, s := range states {
		here := c.holding(i)
		if s.Jobs < c.Top {
			c.arrivals = append(c.arrivals, between(i, s.Joined, here.Times(c.slope(c.level(s.Jobs), c.level(s.Jobs+1)))))
		}
		for _, step := range s.Service {
			c.services = append(c.services, between(i, step.To, here.Times(constant(step.Rate))))
		}
	}
	if c.Open() {
		c.arrivals = append(c.arrivals, move{[256]int{Total: 1}, c.deepening()})
	}
	return c
}

// deepening is the probability that a job is let into a queue of Top or more.
func (c *Chart) deepening() Polynomial {
	if c.Buffer == 0 {
		return c.routing(c.Top)
	}
	return append(c.routing(c.Top), Term{Monomial{Lost}, Exact(-1)})
}

// AddChange adds to s what h gains when each symbol grows by its entry of by.
func (s *Sum) AddChange(h Polynomial, by *[256]int) {
	var expand func(kept Monomial, rest []Symbol, c Ball, changed bool)
	expand = func(kept Monomial, rest []Symbol, c Ball, changed bool) {
		if len(rest) == 0 {
			if changed {
				s.Add(kept, c)
			}
			return
		}
		expand(kept.Times(Monomial{rest[0]}), rest[1:], c, changed)
		if by[rest[0]] != 0 {
			expand(kept, rest[1:], c.Scale(float64(by[rest[0]])), true)
		}
	}
	for i := range h {
		factors := h[i].Of[:h[i].Of.Degree()]
		if slices.ContainsFunc(factors, func(f Symbol) bool { return by[f] != 0 }) {
			expand(Monomial{}, factors, h[i].Coef, false)
		}
	}
}

func addMoves(s *Sum, moves []move, h Polynomial) {
	for i := range moves {
		var change Sum
		change.AddChange(h, &moves[i].by)
		s.AddProduct(Exact(1), change.Terms, moves[i].rate)
	}
}

// AddArrival adds to s the mean change of h by one arrival.
func (c *Chart) AddArrival(s *Sum, h Polynomial) { addMoves(s, c.arrivals, h) }

// AddService adds to s the drift of h by service.
func (c *Chart) AddService(s *Sum, h Polynomial) { addMoves(s, c.services, h) }

// Testable reports whether a test function may have the symbol. The moves say
// nothing true about the count of an open top level.
func (c *Chart) Testable(s Symbol) bool {
	return s == Total || s >= symbols && c.known(s) && !(c.Open() && c.States[s-symbols].Jobs == c.Top)
}

func (c *Chart) known(s Symbol) bool { return int(s) < len(c.States)+symbols }
