package pairs

import (
	"cmp"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// An entry stands for value·basis[i]·basis[j]: value/2 at (i,j) and at (j,i), with j ≤ i.
type entry struct {
	i, j  int
	value float64
}

// squares describes the sums of squares that cancel the drift of a polynomial
// test function, but for monomials in neighbouring counts. Their Gram matrices
// are the semidefinite combinations of matrices.
type squares struct {
	family
	// matrices has one element for each of linked, then one for each of the
	// family's terms, then those that stand for the zero polynomial.
	matrices [][]entry
	linked   []moment.Monomial // what is left for the links, in their order

	place map[moment.Monomial]entry // where each product of the basis first occurs
}

func newSquares(f family) *squares {
	s := &squares{family: f, place: map[moment.Monomial]entry{}}
	var zeros [][]entry
	for i, a := range s.basis {
		for j, b := range s.basis[:i+1] {
			m := a.Times(b)
			if e, ok := s.place[m]; ok {
				// Products of four different symbols are many, and gain next to nothing.
				if len(slices.Compact(m.Factors())) < 4 {
					zeros = append(zeros, []entry{e, {i, j, -1}})
				}
				continue
			}
			s.place[m] = entry{i, j, 1}
			if _, ok := m.Link(); ok {
				s.linked = append(s.linked, m)
			}
		}
	}

	slices.SortStableFunc(s.linked, func(a, b moment.Monomial) int { return cmp.Compare(a[0].Level(), b[0].Level()) })
	for _, m := range s.linked {
		s.matrices = append(s.matrices, []entry{s.place[m]})
	}
	for _, m := range s.terms {
		var matrix []entry
		var drift moment.Sum
		moment.Algebra{Pairs: s.Pairs, Frames: s.frames}.AddDrift(&drift, 1, m)
		for _, d := range drift.Terms {
			// A monomial with no place has a zero coefficient or a negligible r.
			if e, ok := s.place[d.Of]; ok && d.Coef.Mid != 0 {
				matrix = append(matrix, entry{e.i, e.j, -d.Coef.Mid})
			}
		}
		s.matrices = append(s.matrices, matrix)
	}
	s.matrices = append(s.matrices, zeros...)
	for i, matrix := range s.matrices {
		s.matrices[i] = merged(matrix)
	}
	return s
}

// merged sums the entries that share a place.
func merged(matrix []entry) []entry {
	slices.SortStableFunc(matrix, func(a, b entry) int { return cmp.Or(a.i-b.i, a.j-b.j) })
	out := matrix[:0]
	for _, e := range matrix {
		if last := len(out) - 1; last >= 0 && out[last].i == e.i && out[last].j == e.j {
			out[last].value += e.value
		} else {
			out = append(out, e)
		}
	}
	return out
}
