package qbd

import (
	"context"
	"math"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
)

// denseSolver solves one chain with dense matrices.
type denseSolver struct {
	algebra
	jumps    Chain
	settings Settings
	// unit is the power of two by which all rates are divided.
	unit float64
	// up, local and down are A0, the off-diagonal part of A1, and A2.
	up, local, down matrix
	// slack is 1 − Up/Down, and descent is Down − Up. Each is the least over the
	// closed classes of phases.
	slack, descent float64
}

// denseMemory is about the peak of the heap in bytes, garbage included.
func denseMemory(jumps Chain, s Settings) float64 {
	boundary, phases := jumps.sizes()
	m0, m := float64(boundary), float64(phases)
	squares := 32.0
	if s.Method == ScalarShortcut {
		squares = 12 + 2*float64(s.ShortcutLevels)
	}
	return 8*(squares*m*m+4*m0*m0+6*m0*m) + 128*float64(s.ShortcutLevels)
}

func newDenseSolver(ctx context.Context, jumps Chain, s Settings) (*denseSolver, error) {
	if need := denseMemory(jumps, s); need > float64(s.MaxMemory) {
		return nil, &SizeError{s.Method, need, s.MaxMemory}
	}
	d := &denseSolver{algebra: algebra{ctx: ctx}, jumps: jumps, settings: s, unit: rateUnit(jumps)}
	d.up, d.local, d.down = d.expand(jumps.A0), d.expand(jumps.A1), d.expand(jumps.A2)
	return d, nil
}

func solveDense(ctx context.Context, jumps Chain, s Settings) (*Result, error) {
	d, err := newDenseSolver(ctx, jumps, s)
	if err != nil {
		return nil, err
	}
	res := &Result{Method: s.Method}
	switch err = d.testDrift(res); {
	case err != nil || d.failed():
	case s.Method == ScalarShortcut:
		err = d.shortcut(res)
	default:
		err = d.matrixGeometric(res)
	}
	if err := d.outcome(err); err != nil {
		return nil, err
	}
	return res, nil
}

// outcome returns the first cause of failure, if there is one.
func (d *denseSolver) outcome(err error) error {
	switch {
	case d.ctx.Err() != nil:
		return d.ctx.Err()
	case err == nil && d.broken:
		return rangeError(d.settings.Method)
	}
	return err
}

// rateUnit returns the power of two at or just below the largest rate.
func rateUnit(jumps Chain) float64 {
	top := 0.0
	for _, b := range jumps.blocks() {
		top = max(top, largest((*b).RawMatrix().Data))
	}
	_, exponent := math.Frexp(top)
	return math.Ldexp(1, exponent-1)
}

func (d *denseSolver) expand(b *sparse.CSR) matrix {
	out := d.scratch(b.Dims())
	for i := range out.Rows {
		cols, values := entries(b, i)
		row := out.Row(i)
		clear(row)
		for k, j := range cols {
			row[j] = values[k] / d.unit
		}
	}
	return out
}

// matrixGeometric finds G, and from it all the rest.
func (d *denseSolver) matrixGeometric(res *Result) error {
	p, err := d.firstPassage()
	if err != nil || d.failed() {
		return err
	}
	u := d.mulAdd(d.local, d.up, p.g)
	if res.tailSum = p.tailSum; p.tailSum.Rows == 0 {
		res.tailSum = d.tailSum(u, p.time)
	}
	// G is stochastic, so U's rows sum to −A2·1. R10·1 equals that only within the
	// tolerance of the row sums.
	stay := d.sojournsOf(d.clone(u), scaled(rowSums(d.jumps.R10), d.unit))
	entered, err := d.solveBoundary(res, stay)
	if err != nil || d.failed() {
		return err
	}
	stay.done()
	res.DecayRate = d.decayRate(entered, res.tailSum)
	m, r := d.matrices(p, u)
	res.G, res.R, res.U, res.Iterations, res.Residuals, res.step = m.G, m.R, m.U, m.Iterations, m.Residuals, r
	if err := res.normalise(); err != nil || d.failed() {
		return err
	}
	res.queue = d.queue(p.g, res)
	return nil
}

// scaled divides x by unit, in place.
func scaled(x []float64, unit float64) []float64 {
	for i := range x {
		x[i] /= unit
	}
	return x
}

// tailSum returns R + R² + … = A0·(−A0 − U)⁻¹. That matrix may be singular to working
// precision. But it takes the mean passage times to 1, so with its columns scaled by
// them its row sums are known, and it can be inverted without subtraction.
func (d *denseSolver) tailSum(u matrix, time []float64) matrix {
	rates, up := d.plus(u, d.up), d.clone(d.up)
	for i := range time {
		floats.Mul(rates.Row(i), time)
		floats.Mul(up.Row(i), time)
	}
	stay := d.sojournsOf(rates, ones(len(time)))
	defer d.release(rates, up)
	return stay.after(up)
}

// solveBoundary sets p₀ and p₁, up to a factor. stay holds the mean times spent on
// level 1 before the chain falls to level 0. entered is positive where p₁ is, even
// if that underflows.
func (d *denseSolver) solveBoundary(res *Result, stay sojourns) (entered []float64, err error) {
	up, censored, back := d.expand(d.jumps.R01), d.expand(d.jumps.R00), d.expand(d.jumps.R10)
	toLevelOne := stay.after(up)
	defer d.release(up, censored, back, toLevelOne)
	// Every state leads to level 0, so the chain watched on level 0 alone has
	// as many closed classes as the whole.
	if d.product(censored, toLevelOne, back, 1); d.failed() {
		return nil, nil
	}
	closed := patternOf(censored).closedClasses()
	if len(closed) > 1 {
		return nil, &ReducibleError{State{0, closed[0][0]}, State{0, closed[1][0]}}
	}
	p, _ := d.stationary(censored, closed[0])
	res.Boundary = spread(p, closed[0], censored.Rows)
	res.levels = [][]float64{vecMul(res.Boundary, toLevelOne)}
	return vecMul(spread(ones(len(closed[0])), closed[0], censored.Rows), toLevelOne), nil
}
