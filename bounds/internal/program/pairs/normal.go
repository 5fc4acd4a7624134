package pairs

import "gonum.org/v1/gonum/floats"

// inner returns the trace of matrix·a, for a symmetric a.
func inner(matrix []entry, a dense) (sum float64) {
	for _, e := range matrix {
		sum += e.value * a.data[e.i*a.stride+e.j]
	}
	return sum
}

// factor forms and factors the normal equations. inverse is that of the Gram matrix.
func (s *search) factor(inverse dense) {
	h := s.normal
	clear(h.data)
	s.addRows()
	s.addSquares(inverse)
	for i := range s.first {
		h.rows[i][i-h.first[i]] *= 1 + 1e-14
	}
	h.factor()
}

// addRows adds Σ (mass/slack)·row·rowᵀ.
func (s *search) addRows() {
	h := s.normal
	for i := range s.rows {
		r := &s.rows[i]
		d := s.at.mass[i] / s.at.slack[i]
		for a, c := range r.columns {
			by, target, first := d*r.values[a], h.rows[c], int32(h.first[c])
			columns := r.columns[:a+1]
			for b, v := range r.values[:len(columns)] {
				target[columns[b]-first] += by * v
			}
		}
	}
}

// addSquares adds trace(A·moments·B·inverse) for all matrices A and B.
func (s *search) addSquares(inverse dense) {
	n, stride := inverse.n, inverse.stride
	u, half := diagonal(n, 0), diagonal(n, 0)
	used := make([]bool, n)
	// The columns of left and right are the few of moments and of inverse·B that
	// matter, each in both, so that left·rightᵀ is symmetric.
	left, right := make([]float64, 2*stride*stride), make([]float64, 2*stride*stride)
	var dots [panel * panel]float64
	for i, matrix := range s.matrices {
		width := 0
		for _, e := range matrix {
			floats.AddScaled(half.row(e.i), e.value/4, inverse.row(e.j))
			floats.AddScaled(half.row(e.j), e.value/4, inverse.row(e.i))
			for _, k := range [...]int{e.i, e.j} {
				if !used[k] {
					used[k], width = true, width+2
				}
			}
		}
		width = wholePanels(width)
		clear(left[:width*stride])
		clear(right[:width*stride])
		column := 0
		for k := range used {
			if !used[k] {
				continue
			}
			x := s.at.moments.row(k)
			for j, v := range half.row(k) {
				at := j*width + column
				left[at], left[at+1], right[at], right[at+1] = x[j], v, v, x[j]
			}
			clear(half.row(k))
			used[k], column = false, column+2
		}
		for a := 0; a < n; a += panel {
			for b := 0; b <= a; b += panel { // entries have j ≤ i
				panelDots(&dots, left[a*width:], width, right[b*width:], width, width)
				for k := range panel {
					*(*[panel]float64)(u.data[(a+k)*stride+b:]) = [panel]float64(dots[k*panel:])
				}
			}
		}
		c := s.squaresAt + i
		target := s.normal.rows[c][s.squaresAt-s.normal.first[c]:]
		for j, other := range s.matrices[:i+1] {
			target[j] += inner(other, u)
		}
	}
}
