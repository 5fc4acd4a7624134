package qbd

import (
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// shiftTolerance is how far a row of the shifted G may be from a
// distribution, and how far the passage times may be off.
const shiftTolerance = 1e-9

// shiftedPassage uses the shift of He, Meini and Rhee. With Q = 1·uᵀ and u
// uniform, G − Q solves G's equation for the blocks A0, A1 + A0·Q and A2 − A2·Q,
// and has the eigenvalue 0 where G has 1. The steps then converge at once
// however small the drift is, but their matrices have entries of both signs.
func (d *denseSolver) shiftedPassage() (passage, error) {
	upRate, downRate, leaving := sums(d.up), sums(d.down), sums(d.up, d.local, d.down)
	u := 1 / float64(len(leaving))
	// G is the same for any scaling of the rows, and pivoting wants them alike.
	up, local, down := d.clone(d.up), d.clone(d.local), d.clone(d.down)
	for i, rate := range leaving {
		for j := range leaving {
			up.Row(i)[j] /= rate
			local.Set(i, j, (local.At(i, j)+upRate[i]*u)/rate)
			down.Set(i, j, (down.At(i, j)-downRate[i]*u)/rate)
		}
	}
	addToDiagonal(local, -1)

	reduce := d.signedLogReduction
	if d.settings.Method == CyclicReduction {
		reduce = d.signedCyclicReduction
	}
	g, steps := reduce(up, local, down)
	if g.Rows > 0 && !d.failed() && d.unshift(g, u) {
		// One step of G = (−U)⁻¹·A2 does not subtract, and damps the errors. G is stochastic.
		g = d.sojournsOf(d.mulAdd(d.local, d.up, g), sums(d.down)).times(d.down)
		for i, sum := range sums(g) {
			scaled(g.Row(i), sum)
		}
		// The times are (−A0 − U)⁻¹, and the rows of A0 + U sum to (A0 − A2)·1.
		floats.Sub(downRate, upRate)
		times := d.sojournsOf(d.mulAdd(d.plus(d.local, d.up), d.up, g), downRate)
		if !d.failed() && d.keepsDigits(times) {
			return passage{g: g, tailSum: times.after(d.up), steps: steps}, nil
		}
	}
	return passage{}, &ConvergenceError{d.settings.Method, "the shift loses too many digits on this chain; solve it without"}
}

// keepsDigits tests passage times that were found with subtraction. Their
// relative error is about a rounding for each change of level on the way down.
// That must be small, or else not far above what the drift costs any method.
func (d *denseSolver) keepsDigits(times sojourns) bool {
	limit := max(shiftTolerance/roundoff, 1e4/d.slack)
	return !slices.ContainsFunc(times.timesVector(sums(d.up, d.down)), func(changes float64) bool { return !(changes <= limit) })
}

// unshift turns G − Q into G. Rounding leaves noise where G has no path, which
// would join closed classes, so those entries are set to zero.
func (d *denseSolver) unshift(g matrix, u float64) (ok bool) {
	for i, reachable := range d.passagePattern() {
		row := g.Row(i)
		for j := range row {
			row[j] = max(row[j]+u, 0) * float64(reachable.Bit(j))
		}
		sum := dense.Sum(row)
		if !(math.Abs(sum-1) <= shiftTolerance) {
			return false
		}
		floats.Scale(1/sum, row)
	}
	return true
}

// passagePattern returns the positive entries of each row of G as a set of
// bits: the least solution of G = A2 ∨ A1·G ∨ A0·G².
func (d *denseSolver) passagePattern() []*big.Int {
	_, m := d.jumps.sizes()
	rows := make([]*big.Int, m)
	for i := range rows {
		rows[i] = new(big.Int)
	}
	d.jumps.A2.DoNonZero(func(i, j int, _ float64) { rows[i].SetBit(rows[i], j, 1) })
	var before, back big.Int
	for changed := true; changed && !d.failed(); {
		changed = false
		for i, row := range rows {
			before.Set(row)
			back.SetInt64(0)
			d.jumps.A1.DoRowNonZero(i, func(_, j int, _ float64) { row.Or(row, rows[j]) })
			d.jumps.A0.DoRowNonZero(i, func(_, j int, _ float64) { back.Or(&back, rows[j]) })
			for j := range back.BitLen() {
				if back.Bit(j) == 1 {
					row.Or(row, rows[j])
				}
			}
			changed = changed || row.Cmp(&before) != 0
		}
	}
	return rows
}

// signedLogReduction is logReduction for blocks of any sign; local has its
// diagonal. It returns an empty matrix if it does not converge.
func (d *denseSolver) signedLogReduction(up, local, down matrix) (g matrix, steps int) {
	stay := d.negativeInverse(local)
	up, down = d.mul(stay, up), d.mul(stay, down)
	g, climb := down, up
	for steps = 1; steps <= maxSteps && !d.failed(); steps++ {
		back := d.mulAdd(d.mul(up, down), down, up)
		addToDiagonal(back, -1)
		visits := d.negativeInverse(back)
		up, down = d.mul(visits, d.mul(up, up)), d.mul(visits, d.mul(down, down))
		term := d.mul(climb, down)
		if g = d.plus(g, term); mat.Norm(exported(term), math.Inf(1)) <= roundoff {
			return g, steps
		}
		climb = d.mul(climb, up)
	}
	return matrix{}, steps
}

// signedCyclicReduction is to cyclicReduction as signedLogReduction is to logReduction.
func (d *denseSolver) signedCyclicReduction(up, local, down matrix) (g matrix, steps int) {
	firstLocal, firstDown := local, down
	for steps = 1; steps <= maxSteps && !d.failed(); steps++ {
		stay := d.negativeInverse(local)
		above, below := d.mul(up, stay), d.mul(down, stay)
		term := d.mul(above, down)
		if firstLocal = d.plus(firstLocal, term); mat.Norm(exported(term), math.Inf(1)) <= roundoff*roundoff {
			return d.mul(d.negativeInverse(firstLocal), firstDown), steps
		}
		up, local, down = d.mul(above, up), d.mulAdd(d.plus(local, term), below, up), d.mul(below, down)
	}
	return matrix{}, steps
}

// negativeInverse returns (−q)⁻¹, by elimination with pivoting.
func (a *algebra) negativeInverse(q matrix) matrix {
	out := identity(q.Rows)
	floats.Scale(-1, out.Data)
	if !a.failed() && !dense.All.Solve(a.clone(q), out) {
		a.broken = true
	}
	return out
}
