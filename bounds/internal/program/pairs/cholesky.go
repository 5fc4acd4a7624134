package pairs

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// A skyline is the lower triangle of a symmetric matrix whose row i starts at
// column first[i]. The rows of a panel start and end together.
type skyline struct {
	first []int
	rows  [][]float64
	data  []float64
}

// alignPanels pads first to whole panels and moves each start to a panel's edge.
func alignPanels(first []int) []int {
	aligned := make([]int, wholePanels(len(first)))
	for i := 0; i < len(first); i += panel {
		start := i
		for _, f := range first[i:min(i+panel, len(first))] {
			start = min(start, f/panel*panel)
		}
		for j := range panel {
			aligned[i+j] = start
		}
	}
	return aligned
}

func newSkyline(first []int) *skyline {
	s := &skyline{first: alignPanels(first)}
	width := func(i int) int { return i/panel*panel + panel - s.first[i] }
	total := 0
	for i := range s.first {
		total += width(i)
	}
	s.data = make([]float64, total)
	rest := s.data
	for i := range s.first {
		s.rows = append(s.rows, rest[:width(i)])
		rest = rest[width(i):]
	}
	return s
}

// panel returns the storage of the panel that starts at row i.
func (s *skyline) panel(i int) []float64 { return s.rows[i][:panel*len(s.rows[i])] }

// factorWork is the number of multiplications in factor.
func factorWork(first []int) float64 {
	first = alignPanels(first)
	work := 0
	for i := 0; i < len(first); i += panel {
		for j := first[i]; j <= i; j += panel {
			work += panel * panel * (j - max(first[i], first[j]) + 8*panel)
		}
	}
	return float64(work)
}

// factor overwrites the matrix with its Cholesky factor, whose diagonal it stores
// inverted. An unknown whose pivot is lost to rounding is held at zero.
func (s *skyline) factor() {
	var dots [panel * panel]float64
	for i := 0; i < len(s.first); i += panel {
		fi := s.first[i]
		for j := fi; j <= i; j += panel {
			fj := s.first[j]
			from := max(fi, fj)
			panelDots(&dots, s.panel(i)[from-fi:], len(s.rows[i]), s.panel(j)[from-fj:], len(s.rows[j]), j-from)
			for a := range panel {
				u := s.rows[i+a][j-fi:][:panel]
				for b := range min(panel, i+a-j+1) {
					v := s.rows[j+b][j-fj:][:panel]
					sum := u[b] - dots[a*panel+b]
					for c := range b {
						sum -= u[c] * v[c]
					}
					switch {
					case j+b < i+a:
						u[b] = sum * v[b]
					case sum > 1e-15*u[b]:
						u[b] = 1 / math.Sqrt(sum)
					default:
						u[b] = 0
					}
				}
			}
		}
	}
}

// solve overwrites x with the solution for the right-hand side x.
func (s *skyline) solve(x []float64) {
	for i := range x {
		f, row := s.first[i], s.rows[i]
		x[i] = (x[i] - floats.Dot(row[:i-f], x[f:i])) * row[i-f]
	}
	for i := len(x) - 1; i >= 0; i-- {
		f, row := s.first[i], s.rows[i]
		x[i] *= row[i-f]
		floats.AddScaled(x[f:i], -x[i], row[:i-f])
	}
}
