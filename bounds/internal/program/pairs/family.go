package pairs

import "github.com/sqdbounds/sqdbounds/internal/proof/moment"

// A family is the monomials of the test function's polynomial, and those whose
// combinations are squared.
type family struct {
	*problem
	frames       []moment.Frame
	terms, basis []moment.Monomial
}

// newFamily covers the shape's levels from low to high. It has every product of two
// counts, and those of three that lie within the shape's core.
func (p *problem) newFamily(guesses []guess, sh shape) family {
	f, depth := family{problem: p, basis: []moment.Monomial{{}}}, sh.high
	for i := 1; i <= depth+1; i++ {
		z, degree := moment.Z(i), 1
		if i <= sh.core {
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
			if i <= sh.core {
				f.basis = append(f.basis, moment.Product(z, moment.Z(k)))
				for j := k; j <= i; j++ {
					f.terms = append(f.terms, moment.Product(z, moment.Z(j), moment.Z(k)))
				}
			}
		}
	}
	return f
}
