package qbd

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// roundoff is the unit roundoff of a float64.
const roundoff = 0x1p-53

type matrix = dense.Matrix

// algebra does the dense work that takes time m³, and leaves out the rows and
// columns that are zero. Once ctx has ended, or once broken is set, that work is
// skipped and results are meaningless. So a formula needs no check of its own: the
// caller asks failed after a group of them.
type algebra struct {
	ctx context.Context
	// broken records a pivot that was not positive and finite.
	broken bool
	// spare is storage to use again, which saves clearing it and faulting it in.
	spare [][]float64
}

func (a *algebra) failed() bool { return a.broken || a.ctx.Err() != nil }

// scratch returns a matrix with any entries.
func (a *algebra) scratch(rows, cols int) matrix {
	i := slices.IndexFunc(a.spare, func(s []float64) bool { return len(s) == rows*cols })
	if i < 0 {
		return dense.New(rows, cols)
	}
	out := matrix{Rows: rows, Cols: cols, Data: a.spare[i], Stride: cols}
	a.spare = slices.Delete(a.spare, i, i+1)
	return out
}

// release hands over whole matrices that are needed no longer.
func (a *algebra) release(matrices ...matrix) {
	const most = 8
	for _, m := range matrices {
		a.spare = append(a.spare, m.Data)
	}
	a.spare = slices.Delete(a.spare, 0, max(0, len(a.spare)-most))
}

func (a *algebra) clone(x matrix) matrix {
	out := a.scratch(x.Rows, x.Cols)
	out.CopyFrom(x)
	return out
}

// plus returns x + y.
func (a *algebra) plus(x, y matrix) matrix {
	out := a.scratch(x.Rows, x.Cols)
	floats.AddTo(out.Data, x.Data, y.Data)
	return out
}

// mul returns x·y.
func (a *algebra) mul(x, y matrix) matrix {
	dst := a.scratch(x.Rows, y.Cols)
	a.product(dst, x, y, 0)
	return dst
}

// mulAdd returns c + x·y.
func (a *algebra) mulAdd(c, x, y matrix) matrix {
	dst := a.clone(c)
	a.product(dst, x, y, 1)
	return dst
}

// product sets dst to x·y + keep·dst, where keep is 0 or 1.
func (a *algebra) product(dst, x, y matrix, keep float64) {
	var rows, inner, cols []int
	gather := !isFull(x) || !isFull(y)
	if gather {
		rows, cols = usedRows(x), usedCols(y)
		inner = slices.DeleteFunc(usedCols(x), func(k int) bool { return isZero(y.Row(k)) })
		gather = worthGathering(share(rows, x.Rows) * share(inner, x.Cols) * share(cols, y.Cols))
	}
	if !gather {
		a.inPanels(x.Rows, y, func(from, to int) {
			dense.All.Mul(dst.View(from, to, 0, dst.Cols), 1, x.View(from, to, 0, x.Cols), y, dense.AB, keep)
		})
		return
	}
	x, y = a.gather(x, rows, inner), a.gather(y, inner, cols)
	part := a.mul(x, y)
	if keep == 0 {
		dst.Zero()
	}
	addAt(dst, rows, cols, part)
	a.release(x, y, part)
}

// inPanels cuts the work of n vectors against m, so that it stops soon after ctx ends.
func (a *algebra) inPanels(n int, m matrix, work func(from, to int)) {
	const multiplyAdds, least = 1 << 30, 1024
	panel := max(least, multiplyAdds/(1+m.Rows*m.Cols))
	for from := 0; from < n && !a.failed(); from += panel {
		work(from, min(n, from+panel))
	}
}

// sojourns stands for (−Q)⁻¹: the mean times spent in each state before the exit.
type sojourns struct {
	*algebra
	lu      matrix
	factors dense.Factors
}

// sojournsOf takes Q to have the off-diagonal entries of rates and the row sums
// −exit. It takes over the storage of both.
func (a *algebra) sojournsOf(rates matrix, exit []float64) sojourns {
	s := sojourns{algebra: a, lu: rates}
	if !a.failed() {
		var ok bool
		s.factors, ok = dense.All.Eliminate(rates, exit, len(exit))
		a.broken = !ok
	}
	return s
}

func (s sojourns) done() { s.release(s.lu) }

// times returns (−Q)⁻¹·b.
func (s sojourns) times(b matrix) matrix {
	return s.solveUsed(b, upTo(b.Rows), usedCols(b), func(x matrix) {
		s.inPanels(x.Cols, s.lu, func(from, to int) { s.factors.Left(dense.All, x.View(0, x.Rows, from, to)) })
	})
}

// after returns b·(−Q)⁻¹.
func (s sojourns) after(b matrix) matrix {
	return s.solveUsed(b, usedRows(b), upTo(b.Cols), func(x matrix) {
		s.inPanels(x.Rows, s.lu, func(from, to int) { s.factors.Right(dense.All, x.View(from, to, 0, x.Cols)) })
	})
}

func (s sojourns) solveUsed(b matrix, rows, cols []int, solve func(matrix)) matrix {
	out := s.clone(b)
	if !worthGathering(share(rows, b.Rows) * share(cols, b.Cols)) {
		solve(out)
		return out
	}
	part := s.gather(b, rows, cols)
	solve(part)
	out.Zero()
	addAt(out, rows, cols, part)
	s.release(part)
	return out
}

// timesVector returns (−Q)⁻¹·x.
func (s sojourns) timesVector(x []float64) []float64 {
	x = slices.Clone(x)
	if !s.failed() {
		s.factors.Column(x)
	}
	return x
}

// sums returns the row sums of the given matrices side by side.
func sums(blocks ...matrix) []float64 {
	out := make([]float64, blocks[0].Rows)
	for _, b := range blocks {
		for i := range out {
			out[i] += dense.Sum(b.Row(i))
		}
	}
	return out
}

// vecMul returns the row vector p times a.
func vecMul(p []float64, a matrix) []float64 {
	out := make([]float64, a.Cols)
	for i, v := range p {
		if v != 0 {
			floats.AddScaled(out, v, a.Row(i))
		}
	}
	return out
}

// mulVec returns a times the column vector x.
func mulVec(a matrix, x []float64) []float64 {
	out := make([]float64, a.Rows)
	for i := range out {
		out[i] = dense.Dot(a.Row(i), x)
	}
	return out
}

func ones(n int) []float64 { return slices.Repeat([]float64{1}, n) }

func identity(n int) matrix {
	out := dense.New(n, n)
	addToDiagonal(out, 1)
	return out
}

func addToDiagonal(a matrix, value float64) {
	for i := range a.Rows {
		a.Row(i)[i] += value
	}
}

// exported returns a as gonum's type, with the same storage.
func exported(a matrix) *mat.Dense {
	var out mat.Dense
	out.SetRawMatrix(blas64.General(a))
	return &out
}
