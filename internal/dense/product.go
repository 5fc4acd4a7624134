package dense

import (
	"sync"
	"unsafe"
)

// Form says which factors of a product are transposed.
type Form int

// The products A·B, A·Bᵀ, Aᵀ·B and Aᵀ·Bᵀ.
const (
	AB Form = iota
	ABt
	AtB
	AtBt
)

// B is copied, a block at a time, into the order in which the kernel reads it. The
// block stays in the second-level cache while the rows of A pass by (Goto and van
// de Geijn, "Anatomy of High-Performance Matrix Multiplication").
const (
	blockDepth = 256
	blockCols  = 10 * tileCols
	// Copying B does not pay for fewer rows of A, or for a B of fewer entries,
	// which fits the first-level cache as it lies.
	packRows, packEntries = 2 * tileRows, 64 * 64
)

// Mul sets dst to alpha times the product of a and b, plus beta·dst. With beta = 0,
// dst is not read. It must not overlap a or b.
func (c Cores) Mul(dst Matrix, alpha float64, a, b Matrix, form Form, beta float64) {
	c.multiply(&product{dst, a, b, alpha, beta, form&AtB != 0, form&ABt != 0, false})
}

// MulLower is Mul for the entries on and below the diagonal of dst, and leaves the
// others alone. With b = a it is a symmetric rank-k update.
func (c Cores) MulLower(dst Matrix, alpha float64, a, b Matrix, form Form, beta float64) {
	c.multiply(&product{dst, a, b, alpha, beta, form&AtB != 0, form&ABt != 0, true})
}

type product struct {
	dst, a, b             Matrix
	alpha, beta           float64
	transA, transB, lower bool
}

func (m Matrix) sizes(transposed bool) (rows, cols int) {
	if transposed {
		return m.Cols, m.Rows
	}
	return m.Rows, m.Cols
}

func (c Cores) multiply(p *product) {
	rows, depth := p.a.sizes(p.transA)
	inner, cols := p.b.sizes(p.transB)
	mustMatch(depth == inner && rows == p.dst.Rows && cols == p.dst.Cols)
	p.dst.check()
	p.a.check()
	p.b.check()
	if rows == 0 || cols == 0 || depth == 0 {
		p.scale()
		return
	}
	parts, workers := ceilDiv(cols, blockCols), c.workers(rows, cols, depth)
	if workers == 1 {
		for j := range parts {
			p.block(0, rows, cut(cols, tileCols, parts, j), cut(cols, tileCols, parts, j+1))
		}
		return
	}
	// Each task copies its own columns of B. So cut the rows only as far as it takes
	// to give every worker the same number of tasks.
	bands := 1
	for parts*bands%workers != 0 && parts*bands < 8*workers {
		bands++
	}
	if bands > ceilDiv(rows, packRows) {
		bands, parts = 1, ceilDiv(parts, workers)*workers
	}
	q, wide, tall := *p, parts, bands
	share(workers, wide*tall, func(task int) {
		i, j := task%tall, task/tall
		q.block(cut(rows, tileRows, tall, i), cut(rows, tileRows, tall, i+1),
			cut(cols, tileCols, wide, j), cut(cols, tileCols, wide, j+1))
	})
}

// scale is the product of no terms.
func (p *product) scale() {
	for i := range p.dst.Rows {
		row := p.dst.Row(i)
		if p.lower {
			row = row[:min(i+1, len(row))]
		}
		if p.beta == 0 {
			clear(row)
		}
		for j := range row {
			row[j] *= p.beta
		}
	}
}

type workspace struct {
	b    [blockDepth*blockCols + cacheLine]float64
	a    [blockDepth * tileRows]float64
	tile [tileRows * tileCols]float64
}

// cacheLine is in entries.
const cacheLine = 8

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// block computes rows [row, endRow) of at most blockCols columns.
func (p *product) block(row, endRow, col, endCol int) {
	if p.lower {
		row, endCol = max(row, col), min(endCol, endRow)
	}
	if row >= endRow || col >= endCol {
		return
	}
	_, depth := p.a.sizes(p.transA)
	packB := p.transB || endRow-row >= packRows && depth*(endCol-col) > packEntries
	packA := p.transA && packB && endCol-col > 2*tileCols
	var w *workspace
	if packB || p.lower {
		w = workspaces.Get().(*workspace)
		defer workspaces.Put(w)
	}
	width, layers := active.width(), ceilDiv(depth, blockDepth)
	t := tile{rowC: p.dst.Stride, alpha: p.alpha, beta: p.beta}
	for layer := range layers {
		k := cut(depth, 1, layers, layer)
		t.depth = cut(depth, 1, layers, layer+1) - k
		// Column col+j of B starts at b[j*skip], where j is a multiple of width.
		var b []float64
		skip := 1
		if packB {
			b, skip, t.stepB = p.packB(w, k, t.depth, col, endCol), t.depth, width
		} else {
			b, t.stepB = p.b.Data[k*p.b.Stride+col:], p.b.Stride
		}
		for i := row; i < endRow; i += tileRows {
			t.rows = min(tileRows, endRow-i)
			switch {
			case packA:
				Matrix{t.depth, t.rows, w.a[:], tileRows}.CopyFrom(p.a.View(k, k+t.depth, i, i+t.rows))
				t.a, t.rowA, t.stepA = &w.a[0], 1, tileRows
			case p.transA:
				t.a, t.rowA, t.stepA = &p.a.Data[k*p.a.Stride+i], 1, p.a.Stride
			default:
				t.a, t.rowA, t.stepA = &p.a.Data[i*p.a.Stride+k], p.a.Stride, 1
			}
			for j := col; j < endCol && !(p.lower && j >= i+t.rows); j += width {
				t.b, t.c, t.cols = &b[(j-col)*skip], &p.dst.Data[i*p.dst.Stride+j], min(width, endCol-j)
				if p.lower && j+t.cols-1 > i {
					p.diagonalTile(t, w, i, j)
				} else {
					t.run()
				}
			}
		}
		t.beta = 1
	}
}

// packB copies rows [k, k+depth) of B into strips of the kernel's width.
func (p *product) packB(w *workspace, k, depth, col, endCol int) []float64 {
	packed := w.b[-uintptr(unsafe.Pointer(&w.b))/8%cacheLine:]
	width := active.width()
	if p.transB {
		for j := col; j < endCol; j += width {
			cols := min(width, endCol-j)
			Matrix{depth, cols, packed[(j-col)*depth:], width}.TransposeFrom(p.b.View(j, j+cols, k, k+depth))
		}
		return packed
	}
	for l := range depth {
		row := p.b.Row(k + l)[col:endCol]
		for j := 0; j < len(row); j += width {
			copy(packed[j*depth+l*width:], row[j:min(j+width, len(row))])
		}
	}
	return packed
}

// diagonalTile runs the tile at (i, j) on a copy, and keeps its lower part.
func (p *product) diagonalTile(t tile, w *workspace, i, j int) {
	lowerPart := func(r int) []float64 { return p.dst.Row(i + r)[j:][:min(t.cols, max(0, i+r-j+1))] }
	clear(w.tile[:t.rows*tileCols])
	for r := range t.rows {
		copy(w.tile[r*tileCols:], lowerPart(r))
	}
	t.c, t.rowC = &w.tile[0], tileCols
	t.run()
	for r := range t.rows {
		copy(lowerPart(r), w.tile[r*tileCols:])
	}
}
