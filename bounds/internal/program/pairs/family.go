package pairs

import (
	"github.com/sqdbounds/sqdbounds/internal/ordered"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// total is the search's symbol for the jobs in the polynomial's levels, centred
// and scaled. Under heavy load it is the slowest variable by far. The checker does
// not know it: certificates have it written out.
const total moment.Symbol = 255

// A family is the monomials of the test function's polynomial, and those whose
// combinations are squared.
type family struct {
	*problem
	frames       []moment.Frame
	terms, basis []moment.Monomial
	total        moment.Polynomial // the symbol total, in the z symbols
	job          float64           // what one job adds to it
}

// newFamily covers the shape's levels from low to high. It has every product of two
// counts, and those of three that lie within the shape's core or band.
func (p *problem) newFamily(guesses []guess, sh shape) family {
	f, depth := family{problem: p, basis: []moment.Monomial{{}}}, sh.high
	near := func(high, low int) bool { return high <= sh.core || high-low <= sh.band }
	for i := 1; i <= depth+1; i++ {
		z, degree := moment.Z(i), 1
		if i <= sh.core || sh.band > 0 {
			degree = 2
		}
		fr, exactFit := p.frame(guesses[i-1], degree)
		if f.frames = append(f.frames, fr); i < sh.low-1 || !p.Open(i) {
			continue
		}
		f.basis = append(f.basis, moment.Product(z))
		if i > depth {
			break
		}
		if exactFit || degree == 2 {
			f.basis = append(f.basis, moment.Product(z, z))
		}
		if !exactFit {
			f.basis = append(f.basis, moment.Product(moment.R(i)))
		}
		if i == sh.low-1 {
			continue
		}
		if sh.low > 1 && i <= sh.core {
			f.basis = append(f.basis, moment.Product(z, moment.Z(sh.low-1)))
		}
		for k := sh.low; k < i; k++ { // a power of one count is part of its g
			f.terms = append(f.terms, moment.Product(z, moment.Z(k)))
			if near(i, k) {
				f.basis = append(f.basis, moment.Product(z, moment.Z(k)))
				for j := k; j <= i; j++ {
					f.terms = append(f.terms, moment.Product(z, moment.Z(j), moment.Z(k)))
				}
			}
		}
	}
	if sh.band == 0 {
		return f
	}

	var units []float64
	for _, fr := range f.frames[:depth] {
		units = append(units, fr.Unit)
	}
	f.job = 1 / ordered.Sum(units)
	f.terms = append(f.terms, moment.Product(total, total, total))
	for i := 1; i <= depth; i++ {
		z := moment.Z(i)
		f.total = append(f.total, moment.Term{Of: moment.Product(z), Coef: moment.Exact(units[i-1] * f.job)})
		f.basis, f.terms = append(f.basis, moment.Product(total, z)), append(f.terms, moment.Product(total, total, z))
		for k := 1; k <= i; k++ {
			if near(i, k) {
				f.terms = append(f.terms, moment.Product(total, z, moment.Z(k)))
			}
		}
	}
	return f
}

// drift returns Gm for a product m = totalᵃ·rest. A jump turns it into
// (total ± job)ᵃ·(rest + its change), which the binomial theorem expands.
func (f *family) drift(m moment.Monomial) moment.Polynomial {
	own, rest := m.Split(total, total)
	power, depth := own.Factors(), len(f.frames)-1
	drift, up, down := moment.Sum{}, 1.0, 1.0
	in := moment.Algebra{Pairs: f.Pairs, Frames: f.frames}
	for b := 0; b <= len(power); b++ {
		var part moment.Sum
		in.AddDrift(&part, up, down, rest)
		if b > 0 {
			whole := moment.Polynomial{{Of: rest, Coef: moment.Exact(1)}}
			part.AddProduct(f.Arrivals.Scale(up), whole, in.Joining(0, depth))
			part.AddProduct(moment.Exact(down), whole, in.Holding(1, depth+1))
		}
		for _, t := range part.Terms {
			drift.Add(t.Of.Times(moment.Product(power[b:]...)), t.Coef)
		}
		by := f.job * float64(len(power)-b) / float64(b+1)
		up, down = up*by, -down*by
	}
	return drift.Terms
}

// writtenOut rewrites polynomials, given as coefficients of monomials, without total.
func (f *family) writtenOut(monomials []moment.Monomial, polynomials ...[]float64) ([]moment.Monomial, [][]float64) {
	var plain []moment.Monomial
	out, index := make([][]float64, len(polynomials)), map[moment.Monomial]int{}
	var add func(source int, m moment.Monomial, c float64)
	add = func(source int, m moment.Monomial, c float64) {
		if m[0] == total {
			for _, t := range f.total {
				add(source, t.Of.Times(moment.Product(m[1:]...)), c*t.Coef.Mid)
			}
			return
		}
		at, known := index[m]
		if !known {
			at, index[m], plain = len(plain), len(plain), append(plain, m)
		}
		for i, coefs := range polynomials {
			if !known {
				out[i] = append(out[i], 0)
			}
			out[i][at] += c * coefs[source]
		}
	}
	for source, m := range monomials {
		add(source, m, 1)
	}
	return plain, out
}
