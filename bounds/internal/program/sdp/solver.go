package sdp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A point is an iterate or a direction. The cells' parts follow each other, and so do
// their blocks, each stored in full.
type point struct {
	y, slack []float64 // slack is A(y), once the point is feasible
	nu, x    []float64
}

// A cell is a Cell with its places in a point, and its factors.
type cell struct {
	Cell
	first      int   // of its unknowns
	starts     []int // of each block
	transposes []transpose
	normal     *skyline.Matrix // L, where L·Lᵀ is its normal matrix
	solved     dense.Matrix    // B·L⁻ᵀ
}

func (c *cell) own(y []float64) []float64 { return y[c.first:][:len(c.Reach)] }

func (c *cell) block(v []float64, k int) dense.Matrix {
	return square(v[c.starts[k]:], len(c.Blocks[k].Scale))
}

func square(data []float64, n int) dense.Matrix {
	return dense.Matrix{Rows: n, Cols: n, Stride: n, Data: data[:n*n]}
}

// A Solver is an infeasible primal-dual interior-point method, with the HKM
// direction and Mehrotra's corrector.
type Solver struct {
	cells   []cell
	sums    []float64
	at      point
	path    []point   // the points before it
	inverse []float64 // of at.slack
	order   float64   // the sum of the blocks' sizes
	schur   *skyline.Matrix
	places  [][2]int // the row and column of each entry of a block
	scalars []int    // where the blocks of size 1 are
	blocks  [][2]int // where the others are, and their sizes
	scratch []float64
}

// New starts on a central point that has the given duality gap.
func New(p Problem, gap float64) *Solver {
	s := &Solver{sums: p.Sums, schur: skyline.New(make([]int, len(p.Sums)))}
	transposes, unknowns, size, largest := map[*Cone][]transpose{}, 0, 0, 0
	for _, given := range p.Cells {
		n := len(given.Reach)
		if transposes[given.Cone] == nil {
			count := make([]int32, n)
			transposes[given.Cone] = make([]transpose, len(given.Blocks))
			for k := range given.Blocks {
				if len(given.Blocks[k].Scale) > 1 {
					transposes[given.Cone][k] = given.Blocks[k].transpose(count)
				}
			}
		}
		c := cell{Cell: given, first: unknowns, transposes: transposes[given.Cone], normal: skyline.New(given.first()), solved: dense.New(len(given.Rows), n)}
		for _, b := range c.Blocks {
			n := len(b.Scale)
			if c.starts = append(c.starts, size); n == 1 {
				s.scalars = append(s.scalars, size)
			} else {
				s.blocks = append(s.blocks, [2]int{size, n})
			}
			size, largest, s.order = size+n*n, max(largest, n), s.order+float64(n)*weight(n)
		}
		s.cells, unknowns = append(s.cells, c), unknowns+n
	}
	for a := range largest {
		for b := range a + 1 {
			s.places = append(s.places, [2]int{a, b})
		}
	}
	s.at = point{make([]float64, unknowns), make([]float64, size), make([]float64, len(p.Sums)), make([]float64, size)}
	s.inverse = make([]float64, size)
	for _, c := range s.cells {
		for k, b := range c.Blocks {
			for i, scale := range b.Scale {
				c.block(s.at.slack, k).Set(i, i, scale)
				c.block(s.at.x, k).Set(i, i, gap/s.order/scale*weight(len(b.Scale)))
			}
		}
	}
	return s
}

// weight is that of a block in the barrier. Without it the many blocks of size 1 would
// press the path against the others' boundaries.
func weight(size int) float64 {
	if size == 1 {
		return 1
	}
	return 5
}

// Gap is the duality gap: about how far the dual's value is from the optimum.
func (s *Solver) Gap() float64 { return floats.Dot(s.at.x, s.at.slack) }

// apply returns A(y).
func (s *Solver) apply(y []float64) []float64 {
	out := make([]float64, len(s.at.x))
	for i := range s.cells {
		c := &s.cells[i]
		own := c.own(y)
		for k, b := range c.Blocks {
			m, n := out[c.starts[k]:], len(b.Scale)
			for e, entry := range b.Entries {
				a, b, v := s.places[e][0], s.places[e][1], entry.dot(own)
				m[a*n+b], m[b*n+a] = v, v
			}
		}
	}
	return out
}

// residual returns cost + Bᵀν + A*(x).
func (s *Solver) residual(nu, x []float64) []float64 {
	out := make([]float64, len(s.at.y))
	for i := range s.cells {
		c := &s.cells[i]
		own := c.own(out)
		copy(own, c.Cost)
		for r, row := range c.Rows {
			row.AddTo(own, nu[c.Equations[r]])
		}
		for k, b := range c.Blocks {
			m, n := x[c.starts[k]:], len(b.Scale)
			for e, entry := range b.Entries {
				a, b := s.places[e][0], s.places[e][1]
				if a == b {
					entry.AddTo(own, m[a*n+b])
				} else {
					entry.AddTo(own, 2*m[a*n+b])
				}
			}
		}
	}
	return out
}

// unmet returns Sums − B·y.
func (s *Solver) unmet(y []float64) []float64 {
	out := slices.Clone(s.sums)
	for i := range s.cells {
		c := &s.cells[i]
		for r, row := range c.Rows {
			out[c.Equations[r]] -= row.dot(c.own(y))
		}
	}
	return out
}

// subtract takes the symmetric part of a·b·inverse from v, block by block.
func (s *Solver) subtract(v []float64, by float64, a, b []float64) {
	for _, i := range s.scalars {
		v[i] -= by * a[i] * b[i] * s.inverse[i]
	}
	for _, block := range s.blocks {
		at, n := block[0], block[1]
		s.scratch = slices.Grow(s.scratch[:0], 2*n*n)[:2*n*n]
		left, whole := square(s.scratch, n), square(s.scratch[n*n:], n)
		dense.One.Mul(left, by/2, square(a[at:], n), square(b[at:], n), dense.AB, 0)
		dense.One.Mul(whole, 1, left, square(s.inverse[at:], n), dense.AB, 0)
		for i := range n {
			for j, w := range whole.Row(i) {
				v[at+i*n+j] -= w + whole.Data[j*n+i]
			}
		}
	}
}

// direction returns the Newton step to the point at which x would be target if the
// slack stayed as it is. Each round after the first removes what rounding left.
func (s *Solver) direction(target, violation []float64, rounds int) point {
	to := point{slices.Clone(s.at.y), slices.Clone(violation), slices.Clone(s.at.nu), slices.Clone(target)}
	s.subtract(to.x, 1, s.at.x, violation)
	for range rounds {
		y, nu := s.residual(to.nu, to.x), s.unmet(to.y)
		s.solve(y, nu)
		slack := s.apply(y)
		s.subtract(to.x, 1, s.at.x, slack)
		floats.Add(to.y, y)
		floats.Add(to.nu, nu)
		floats.Add(to.slack, slack)
	}
	floats.Sub(to.y, s.at.y)
	floats.Sub(to.nu, s.at.nu)
	floats.Sub(to.x, s.at.x)
	return to
}

// reach returns nearly the largest t ≤ limit for which v + t·d is positive definite.
func (s *Solver) reach(v, d []float64, limit float64) float64 {
	t := limit
	for _, i := range s.scalars {
		if v[i]+t*d[i] < 0 {
			t = -v[i] / d[i]
		}
	}
	for _, block := range s.blocks {
		at, n := block[0], block[1]
		t = Reach(square(v[at:], n), square(d[at:], n), t, &s.scratch)
	}
	return t
}

// invert reports whether the slack is positive definite.
func (s *Solver) invert() bool {
	for _, i := range s.scalars {
		s.inverse[i] = 1 / s.at.slack[i]
	}
	for _, block := range s.blocks {
		at, n := block[0], block[1]
		if !Invert(square(s.inverse[at:], n), square(s.at.slack[at:], n)) {
			return false
		}
	}
	return true
}

// Step takes one, aiming at a gap no smaller than least, and reports whether it could.
func (s *Solver) Step(least float64) bool {
	at := &s.at
	if !s.invert() {
		return false
	}
	s.factor()
	violation, target := s.apply(at.y), make([]float64, len(at.x))
	floats.Sub(violation, at.slack)
	d := s.direction(target, violation, 1)
	primal, dual := s.reach(at.slack, d.slack, 1), s.reach(at.x, d.x, 1)
	gap, after := s.Gap(), 0.0
	for i, x := range at.x {
		after += (x + dual*d.x[i]) * (at.slack[i] + primal*d.slack[i])
	}
	centring := min(1, max(0.01, after*after/(gap*gap)))
	floats.ScaleTo(target, max(centring*gap, min(least, gap))/s.order, s.inverse)
	for _, b := range s.blocks {
		floats.Scale(weight(b[1]), target[b[0]:][:b[1]*b[1]])
	}
	s.subtract(target, math.Sqrt(primal*dual), d.x, d.slack) // as much of the second-order term as can be trusted
	d = s.direction(target, violation, 2)
	const share = 0.95 // of the way to the boundary
	primal, dual = share*s.reach(at.slack, d.slack, 1/share), share*s.reach(at.x, d.x, 1/share)
	if !(primal+dual > 1e-4) || math.IsNaN(floats.Sum(d.y)) {
		return false
	}
	s.path = append(s.path, point{slices.Clone(at.y), slices.Clone(at.slack), slices.Clone(at.nu), slices.Clone(at.x)})
	floats.AddScaled(at.y, primal, d.y)
	floats.AddScaled(at.slack, primal, d.slack)
	floats.AddScaled(at.nu, dual, d.nu)
	floats.AddScaled(at.x, dual, d.x)
	return true
}

// Rewind goes back to the last point whose gap was at least the given one. After a
// change of the cells' costs, that is a far better start than the first point or the last.
func (s *Solver) Rewind(gap float64) {
	for len(s.path) > 0 && s.Gap() < gap {
		s.at, s.path = s.path[len(s.path)-1], s.path[:len(s.path)-1]
	}
}

// A Dual is a copy of the dual point.
type Dual struct {
	Multipliers []float64
	// Value is the dual objective, and Excess what its residual can add to that.
	Value, Excess float64
	x             []float64
	cells         []cell
}

// Dual returns the current one.
func (s *Solver) Dual() Dual {
	d := Dual{Multipliers: slices.Clone(s.at.nu), Value: -floats.Dot(s.sums, s.at.nu), x: slices.Clone(s.at.x), cells: s.cells}
	residual := s.residual(s.at.nu, s.at.x)
	for i := range s.cells {
		for k, r := range s.cells[i].own(residual) {
			d.Excess += math.Abs(r) * s.cells[i].Reach[k]
		}
	}
	return d
}

// Roots returns vectors whose outer products add up to the X of a block.
func (d Dual) Roots(cell, block int) [][]float64 { return Roots(d.cells[cell].block(d.x, block)) }
