package dense

import (
	"sync"

	"gonum.org/v1/gonum/floats"
)

// Shape says which triangular matrix T a square one stands for. The entries
// outside the triangle are not read.
type Shape int

// Lower or Upper names the stored triangle; the others may be added to it.
const (
	Lower Shape = 0
	Upper Shape = 1
	// Transposed makes T the transpose of the stored triangle.
	Transposed Shape = 2
	// Unit takes the diagonal to be 1.
	Unit Shape = 4
	// Negated flips the sign of the entries off the diagonal, as for a chain's rates.
	Negated Shape = 8
)

// sign is what the stored entries off the diagonal are multiplied by.
func (s Shape) sign() float64 {
	if s&Negated != 0 {
		return -1
	}
	return 1
}

// forward reports whether T is lower triangular.
func (s Shape) forward() bool { return (s&Upper != 0) == (s&Transposed != 0) }

const (
	// leafRows is the size at which a recursion goes on row by row.
	leafRows = 8
	// solveCols is the most right-hand sides in one task, which then stay in cache.
	solveCols = blockCols
)

// half is where a recursion cuts n > leafRows rows.
func half(n int) int { return ceilDiv(n/2, leafRows) * leafRows }

// SolveLeft overwrites b with T⁻¹·b.
func (c Cores) SolveLeft(t Matrix, shape Shape, b Matrix) {
	mustMatch(t.Rows == t.Cols && t.Rows == b.Rows)
	c.solve(t, shape, b, b.Cols, func(t Matrix, shape Shape, b Matrix, from, to int) {
		substitute(t, shape, b.View(0, b.Rows, from, to))
	})
}

// SolveRight overwrites b with b·T⁻¹.
func (c Cores) SolveRight(t Matrix, shape Shape, b Matrix) {
	mustMatch(t.Rows == t.Cols && t.Rows == b.Cols)
	c.solve(t, shape^Transposed, b, b.Rows, func(t Matrix, shape Shape, b Matrix, from, to int) {
		buffer := transposes.Get().(*[]float64)
		defer transposes.Put(buffer)
		if size := b.Cols * (to - from); len(*buffer) < size {
			*buffer = make([]float64, size)
		}
		rows, x := b.View(from, to, 0, b.Cols), Matrix{b.Cols, to - from, *buffer, to - from}
		x.TransposeFrom(rows)
		substitute(t, shape, x)
		rows.TransposeFrom(x)
	})
}

var transposes = sync.Pool{New: func() any { return new([]float64) }}

// solve shares out the right-hand sides, which are independent.
func (c Cores) solve(t Matrix, shape Shape, b Matrix, sides int, some func(t Matrix, shape Shape, b Matrix, from, to int)) {
	t.check()
	b.check()
	if t.Rows == 0 {
		return
	}
	workers := c.workers(t.Rows, t.Rows/2, sides)
	parts := ceilDiv(ceilDiv(sides, solveCols), workers) * workers
	if workers == 1 {
		for i := range parts {
			some(t, shape, b, cut(sides, tileCols, parts, i), cut(sides, tileCols, parts, i+1))
		}
		return
	}
	share(workers, parts, func(i int) {
		some(t, shape, b, cut(sides, tileCols, parts, i), cut(sides, tileCols, parts, i+1))
	})
}

// substitute overwrites b with T⁻¹·b. It halves T, so that nearly all work is in products.
func substitute(t Matrix, shape Shape, b Matrix) {
	n := t.Rows
	if n <= leafRows || b.Cols == 0 {
		substituteRows(t, shape, b)
		return
	}
	h := half(n)
	first, second := t.View(0, h, 0, h), t.View(h, n, h, n)
	x, y := b.View(0, h, 0, b.Cols), b.View(h, n, 0, b.Cols)
	if !shape.forward() {
		first, second, x, y = second, first, y, x
	}
	between := t.View(h, n, 0, h)
	if shape&Upper != 0 {
		between = t.View(0, h, h, n)
	}
	substitute(first, shape, x)
	p := product{dst: y, a: between, b: x, alpha: -shape.sign(), beta: 1, transA: shape&Transposed != 0}
	p.block(0, y.Rows, 0, y.Cols)
	substitute(second, shape, y)
}

// substituteRows finds each row of the solution as a tile of one row.
func substituteRows(t Matrix, shape Shape, b Matrix) {
	n, width := t.Rows, active.width()
	row := tile{stepA: 1, stepB: b.Stride, rows: 1}
	rowT := t.Stride
	if shape&Transposed != 0 {
		rowT, row.stepA = 1, t.Stride
	}
	for known := range n {
		i, from := known, 0
		if !shape.forward() {
			i, from = n-1-known, n-known
		}
		inverse := 1.0
		if shape&Unit == 0 {
			inverse = 1 / t.At(i, i)
		}
		if known == 0 {
			if inverse != 1 {
				floats.Scale(inverse, b.Row(i))
			}
			continue
		}
		row.a, row.depth, row.alpha, row.beta = &t.Data[i*rowT+from*row.stepA], known, -shape.sign()*inverse, inverse
		for j := 0; j < b.Cols; j += width {
			row.b, row.c, row.cols = &b.Data[from*b.Stride+j], &b.Data[i*b.Stride+j], min(width, b.Cols-j)
			row.run()
		}
	}
}

// SolveVector overwrites x with T⁻¹·x.
func SolveVector(t Matrix, shape Shape, x []float64) {
	n := len(x)
	mustMatch(t.Rows == n && t.Cols == n)
	for step := range n {
		i := step
		if !shape.forward() {
			i = n - 1 - step
		}
		row, others := t.Row(i)[:i], x[:i]
		if shape&Upper != 0 {
			row, others = t.Row(i)[i+1:], x[i+1:]
		}
		if shape&Transposed == 0 {
			x[i] -= shape.sign() * Dot(row, others)
		}
		if shape&Unit == 0 {
			x[i] /= t.At(i, i)
		}
		if shape&Transposed != 0 {
			floats.AddScaled(others, -shape.sign()*x[i], row)
		}
	}
}
