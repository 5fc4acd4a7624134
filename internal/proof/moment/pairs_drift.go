package moment

import "slices"

// MaxLevels keeps every symbol of a pair certificate within its type.
const MaxLevels = 126

// Z is the symbol of the count Q_level, centred and scaled.
func Z(level int) Symbol { return Symbol(2 * level) }

// R is the symbol of what the frame's fit leaves of F(Q_level).
func R(level int) Symbol { return Symbol(2*level + 1) }

// Level is that of a symbol made by Z or R.
func (s Symbol) Level() int { return int(s / 2) }

// Link returns the k for which m is a function of Q_k and Q_{k+1}, if there is one.
func (m Monomial) Link() (k int, ok bool) {
	if m[0] == 0 {
		return 0, true
	}
	k = m[0].Level() - 1
	return k, m[m.Degree()-1].Level() >= k
}

// A Frame defines the symbols z and r of one level, exactly, by
//
//	Q = Centre + Unit·z,  F(Q) = Fit[0] + Fit[1]·z + Fit[2]·z² + Rest·r.
//
// Any numbers are valid; good ones make z and r of order 1 in the likely states.
type Frame struct {
	Centre, Unit float64
	Fit          [3]float64
	Rest         float64
}

// Symbols returns z and r at Q = x, where f is F(x).
func (fr Frame) Symbols(x int, f Ball) (z, r Ball) {
	z = Exact(float64(x)).Sub(Exact(fr.Centre)).Over(fr.Unit)
	fit := z.Scale(fr.Fit[2]).Add(Exact(fr.Fit[1])).Mul(z).Add(Exact(fr.Fit[0]))
	return z, f.Sub(fit).Over(fr.Rest)
}

// An Algebra writes functions of the counts as polynomials in the symbols.
// Frames[k-1] belongs to level k.
type Algebra struct {
	*Pairs
	Frames []Frame
}

// holding is Q_from − Q_to, the number of servers with from…to−1 jobs.
func (a Algebra) holding(from, to int) Polynomial {
	count := func(k int, sign float64) Polynomial {
		fr := a.Frames[k-1]
		return Polynomial{{Coef: Exact(sign * fr.Centre)}, {Monomial{Z(k)}, Exact(sign * fr.Unit)}}
	}
	return append(count(from, 1), count(to, -1)...)
}

// joining is F(Q_from) − F(Q_to), the probability of joining one of them.
func (a Algebra) joining(from, to int) Polynomial {
	routing := func(k int, sign float64) Polynomial {
		if k == 0 {
			return constant(Exact(sign))
		}
		fr, z := a.Frames[k-1], Z(k)
		return Polynomial{{Coef: Exact(sign * fr.Fit[0])}, {Monomial{z}, Exact(sign * fr.Fit[1])},
			{Monomial{z, z}, Exact(sign * fr.Fit[2])}, {Monomial{R(k)}, Exact(sign * fr.Rest)}}
	}
	return append(routing(from, 1), routing(to, -1)...)
}

// AddDrift adds c·Gm to s, where m is a product of z symbols and G is the generator.
func (a Algebra) AddDrift(s *Sum, c float64, m Monomial) {
	for _, z := range slices.Compact(m.Factors()) {
		k := z.Level()
		own, others := m.Split(z, z)
		power := own.Factors()
		// change is that of m when Q_k moves by step: with s = step/unit,
		// (z+s)ⁿ − zⁿ = Σ_{j≥1} C(n,j)·sʲ·zⁿ⁻ʲ.
		change := func(step float64) (terms Polynomial) {
			coef := Exact(1)
			for j := 1; j <= len(power); j++ {
				coef = coef.Scale(step * float64(len(power)-j+1)).Over(float64(j)).Over(a.Frames[k-1].Unit)
				terms = append(terms, Term{others.Times(Product(power[j:]...)), coef})
			}
			return terms
		}
		s.AddProduct(a.Arrivals.Scale(c), change(+1), a.joining(k-1, k))
		s.AddProduct(Exact(c).Scale(a.Service(k)), change(-1), a.holding(k, k+1))
	}
}
