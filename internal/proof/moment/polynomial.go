package moment

import "slices"

// A Symbol is a variable of a polynomial. Zero stands for none.
type Symbol uint8

// A Monomial is a product of symbols, in descending order and padded with zeros.
type Monomial [8]Symbol

// Product multiplies at most eight symbols.
func Product(symbols ...Symbol) (m Monomial) {
	for _, s := range symbols {
		m = m.Times(Monomial{s})
	}
	return m
}

// Degree is the number of factors.
func (m Monomial) Degree() (n int) {
	for n < len(m) && m[n] != 0 {
		n++
	}
	return n
}

// Factors lists the symbols.
func (m Monomial) Factors() []Symbol { return m[:m.Degree()] }

// Times panics if the degree overflows, rather than drop a factor.
func (m Monomial) Times(o Monomial) (product Monomial) {
	a, b := m.Degree(), o.Degree()
	for i, j := 0, 0; i < a || j < b; {
		if m[i] >= o[j] { // the padding is below every symbol
			product[i+j], i = m[i], i+1
		} else {
			product[i+j], j = o[j], j+1
		}
	}
	return product
}

// Split returns the factors from low to high, and the others.
func (m Monomial) Split(low, high Symbol) (own, others Monomial) {
	i, j := 0, 0
	for _, s := range m[:m.Degree()] {
		if low <= s && s <= high {
			own[i], i = s, i+1
		} else {
			others[j], j = s, j+1
		}
	}
	return own, others
}

// wellFormed reports whether m is in order, has at most that degree, and has only allowed symbols.
func (m Monomial) wellFormed(degree int, allowed func(Symbol) bool) bool {
	return m == Product(m[:]...) && m.Degree() <= degree &&
		!slices.ContainsFunc(m.Factors(), func(s Symbol) bool { return !allowed(s) })
}

// A Term is a multiple of a monomial.
type Term struct {
	Of   Monomial
	Coef Ball
}

// A Polynomial is a sum of terms. Their order fixes the last digits of all that follows.
type Polynomial []Term

func constant(c Ball) Polynomial { return Polynomial{{Coef: c}} }

// A Sum collects terms, and merges those of one monomial. The zero value is 0.
type Sum struct {
	Terms Polynomial
	index map[Monomial]int
}

// Add adds c·m.
func (s *Sum) Add(m Monomial, c Ball) {
	if i, ok := s.index[m]; ok {
		s.Terms[i].Coef = s.Terms[i].Coef.Add(c)
		return
	}
	if s.index == nil {
		s.index = map[Monomial]int{}
	}
	s.index[m], s.Terms = len(s.Terms), append(s.Terms, Term{m, c})
}

// AddScaled adds c·a.
func (s *Sum) AddScaled(c Ball, a Polynomial) {
	for _, t := range a {
		s.Add(t.Of, c.Mul(t.Coef))
	}
}

// AddProduct adds c·a·b.
func (s *Sum) AddProduct(c Ball, a, b Polynomial) {
	for _, u := range a {
		by := c.Mul(u.Coef)
		for _, v := range b {
			s.Add(u.Of.Times(v.Of), by.Mul(v.Coef))
		}
	}
}

// Squares is a sum of squares. Each row of Roots holds the coefficients that one
// polynomial to be squared has for the monomials of Basis.
type Squares struct {
	Basis []Monomial
	Roots [][]float64
}

func (q Squares) wellFormed(degree int, allowed func(Symbol) bool) bool {
	return !slices.ContainsFunc(q.Basis, func(m Monomial) bool { return !m.wellFormed(degree, allowed) }) &&
		!slices.ContainsFunc(q.Roots, func(root []float64) bool { return len(root) != len(q.Basis) })
}

// addTo expands the squares.
func (q Squares) addTo(s *Sum) {
	for i, a := range q.Basis {
		for j, b := range q.Basis[:i+1] {
			var sum Ball
			for _, root := range q.Roots {
				if root[i] != 0 {
					sum = sum.Add(Exact(root[i]).Scale(root[j]))
				}
			}
			if j < i {
				sum = sum.Scale(2)
			}
			s.Add(a.Times(b), sum)
		}
	}
}

// worst is at least |t| where each symbol's absolute value is at most its reach.
func (t Term) worst(reach *[256]float64) Ball {
	worst := Exact(t.Coef.Size())
	for _, s := range t.Of[:t.Of.Degree()] {
		worst = worst.Scale(reach[s])
	}
	return worst
}
