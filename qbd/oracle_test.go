package qbd

import (
	"context"
	"math"
	"math/big"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

var background = context.Background()

// wide is a matrix of 320-bit numbers. The oracle below uses the textbook
// formulas, subtractions and all, and relies on that width for its accuracy.
type wide [][]*big.Float

func wideNumber(v float64) *big.Float { return new(big.Float).SetPrec(320).SetFloat64(v) }

func wideFill(rows, cols int, entry func(i, j int) *big.Float) wide {
	w := make(wide, rows)
	for i := range w {
		for j := range cols {
			w[i] = append(w[i], entry(i, j))
		}
	}
	return w
}

func widen(t table) wide {
	return wideFill(len(t), len(t[0]), func(i, j int) *big.Float { return wideNumber(t[i][j]) })
}

func wideIdentity(n int) wide {
	w := widen(fillTable(n, n, func(_, _ int) float64 { return 0 }))
	for i := range w {
		w[i][i].SetInt64(1)
	}
	return w
}

func wideOnes(n int) wide { return widen(fillTable(n, 1, func(_, _ int) float64 { return 1 })) }

func (a wide) add(b wide) wide {
	return wideFill(len(a), len(a[0]), func(i, j int) *big.Float { return new(big.Float).Add(a[i][j], b[i][j]) })
}

func (a wide) neg() wide {
	return wideFill(len(a), len(a[0]), func(i, j int) *big.Float { return new(big.Float).Neg(a[i][j]) })
}

func (a wide) mul(b wide) wide {
	var term big.Float
	return wideFill(len(a), len(b[0]), func(i, j int) *big.Float {
		sum := wideNumber(0)
		for k := range b {
			sum.Add(sum, term.Mul(a[i][k], b[k][j]))
		}
		return sum
	})
}

func (a wide) inverse() wide {
	n := len(a)
	rows := a.neg().neg()
	for i, unit := range wideIdentity(n) {
		rows[i] = append(rows[i], unit...)
	}
	for k := range n {
		for i := k + 1; i < n; i++ {
			if new(big.Float).Abs(rows[i][k]).Cmp(new(big.Float).Abs(rows[k][k])) > 0 {
				rows[i], rows[k] = rows[k], rows[i]
			}
		}
		for i := range n {
			if i != k {
				factor := new(big.Float).Quo(rows[i][k], rows[k][k])
				for j, v := range rows[k] {
					rows[i][j].Sub(rows[i][j], new(big.Float).Mul(factor, v))
				}
			}
		}
	}
	return wideFill(n, n, func(i, j int) *big.Float { return new(big.Float).Quo(rows[i][n+j], rows[i][i]) })
}

func (a wide) narrow() *mat.Dense {
	out := mat.NewDense(len(a), len(a[0]), nil)
	out.Apply(func(i, j int, _ float64) float64 { v, _ := a[i][j].Float64(); return v }, out)
	return out
}

// withDiagonal makes the rows of local and others sum to zero to the full width.
func withDiagonal(local table, others ...wide) wide {
	w := widen(local)
	for _, b := range append(others, widen(local)) {
		for i, sum := range b.mul(wideOnes(len(b[0]))) {
			w[i][i].Sub(w[i][i], sum[0])
		}
	}
	return w
}

type exactSolution struct {
	r, g, boundary, phaseSum, phaseLevelSum *mat.Dense
}

// solveExactly finds R from its own equation, by the iteration for the solvent
// of a quadratic that squares its roots. It then proves R by its residual and
// by (I − R)⁻¹ ≥ 0, which holds for the least solution alone.
func solveExactly(t testing.TB, m model) exactSolution {
	a0, a2, r01, r10 := widen(m.a0), widen(m.a2), widen(m.r01), widen(m.r10)
	a1 := withDiagonal(m.a1, a0, a2)
	up, local, down, u := a0, a1, a2, a1
	for {
		n := local.inverse().neg()
		term := up.mul(n).mul(down)
		u, local = u.add(term), local.add(term).add(down.mul(n).mul(up))
		up, down = up.mul(n).mul(up), down.mul(n).mul(down)
		if mat.Norm(term.narrow(), 1) < 1e-120 {
			break
		}
	}
	r := a0.mul(u.inverse().neg())
	series := wideIdentity(len(r)).add(r.neg()).inverse()
	if off := mat.Norm(a0.add(r.mul(a1.add(r.mul(a2)))).narrow(), 1); off > 1e-60 || mat.Min(series.narrow()) < -1e-80 {
		t.Fatalf("the oracle's R is wrong: residual %g", off)
	}
	toOne := r01.mul(withDiagonal(m.a1, a0, r10).add(r.mul(a2)).inverse().neg())
	system := withDiagonal(m.r00, r01).add(toOne.mul(r10))
	for i, mass := range toOne.mul(series).mul(wideOnes(len(r))).add(wideOnes(len(system))) {
		system[i][0] = mass[0]
	}
	p0 := system.inverse()[:1]
	sum := p0.mul(toOne).mul(series)
	return exactSolution{r.narrow(), u.inverse().neg().mul(a2).narrow(), p0.narrow(), sum.narrow(), sum.mul(series).narrow()}
}

// worstEntry returns the largest relative error of an entry.
func worstEntry(got, want *mat.Dense) float64 {
	var off mat.Dense
	off.Apply(func(i, j int, v float64) float64 {
		if math.Abs(v) < 1e-80 { // a zero, but for the oracle's rounding
			return math.Abs(got.At(i, j)) / 1e-80
		}
		return math.Abs(got.At(i, j)/v - 1)
	}, want)
	return mat.Max(&off)
}

func rowVector(p []float64) *mat.Dense { return mat.NewDense(1, len(p), p) }

// solveTruncated solves the levels 0 to top as one finite chain.
func solveTruncated(t testing.TB, m model, top int) (levels table) {
	m0, n := len(m.r00), len(m.a1)
	first := func(l int) int { return min(l, 1)*m0 + max(l-1, 0)*n }
	size := first(top + 1)
	q := mat.NewDense(size, size, nil)
	put := func(b table, from, to int) {
		for i, row := range b {
			for j, v := range row {
				if a, b := first(from)+i, first(to)+j; a != b {
					q.Set(a, b, q.At(a, b)+v)
					q.Set(a, a, q.At(a, a)-v)
				}
			}
		}
	}
	put(m.r00, 0, 0)
	put(m.r01, 0, 1)
	put(m.r10, 1, 0)
	for l := 1; l <= top; l++ {
		put(m.a1, l, l)
		if l < top {
			put(m.a0, l, l+1)
			put(m.a2, l+1, l)
		}
	}
	// A step up from the top starts afresh, so that no state there is a trap.
	put(fillTable(n, 1, func(i, _ int) float64 { return floats.Sum(m.a0[i]) }), top, 0)
	for i := range size {
		q.Set(i, 0, 1)
	}
	var p mat.VecDense
	unit := mat.NewVecDense(size, nil)
	unit.SetVec(0, 1)
	if err := p.SolveVec(q.T(), unit); err != nil {
		t.Fatal(err)
	}
	for l := range top + 1 {
		levels = append(levels, p.RawVector().Data[first(l):first(l+1)])
	}
	return levels
}
