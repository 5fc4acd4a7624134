package pairs

import (
	"cmp"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// squares describes the sums of squares that cancel the drift of a polynomial
// test function, but for monomials in neighbouring counts. Their Gram matrices
// are the semidefinite combinations of matrices.
type squares struct {
	family
	// matrices has one element for each of linked, then one for each of the
	// family's terms, then those that stand for the zero polynomial.
	matrices [][]interior.Entry
	linked   []moment.Monomial // what is left for the links, in their order

	place map[moment.Monomial]interior.Entry // where each product of the basis first occurs
}

func newSquares(f family) *squares {
	s := &squares{family: f, place: map[moment.Monomial]interior.Entry{}}
	var zeros [][]interior.Entry
	for i, a := range s.basis {
		for j, b := range s.basis[:i+1] {
			m := a.Times(b)
			if e, ok := s.place[m]; ok {
				// Products of four different symbols are many, and gain next to nothing.
				if len(slices.Compact(m.Factors())) < 4 {
					zeros = append(zeros, []interior.Entry{e, {I: i, J: j, Value: -1}})
				}
				continue
			}
			s.place[m] = interior.Entry{I: i, J: j, Value: 1}
			if _, ok := m.Link(); ok {
				s.linked = append(s.linked, m)
			}
		}
	}

	slices.SortStableFunc(s.linked, func(a, b moment.Monomial) int { return cmp.Compare(a[0].Level(), b[0].Level()) })
	for _, m := range s.linked {
		s.matrices = append(s.matrices, []interior.Entry{s.place[m]})
	}
	for _, m := range s.terms {
		var matrix []interior.Entry
		var drift moment.Sum
		moment.Algebra{Pairs: s.Pairs, Frames: s.frames}.AddDrift(&drift, 1, m)
		for _, d := range drift.Terms {
			// A monomial with no place has a zero coefficient or a negligible r.
			if e, ok := s.place[d.Of]; ok && d.Coef.Mid != 0 {
				matrix = append(matrix, interior.Entry{I: e.I, J: e.J, Value: -d.Coef.Mid})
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
func merged(matrix []interior.Entry) []interior.Entry {
	slices.SortStableFunc(matrix, func(a, b interior.Entry) int { return cmp.Or(a.I-b.I, a.J-b.J) })
	out := matrix[:0]
	for _, e := range matrix {
		if last := len(out) - 1; last >= 0 && out[last].I == e.I && out[last].J == e.J {
			out[last].Value += e.Value
		} else {
			out = append(out, e)
		}
	}
	return out
}
