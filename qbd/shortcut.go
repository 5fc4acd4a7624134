package qbd

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// shortcut solves the balance equations of the levels 0 to L with the number η
// in place of R, so that level L's own block is A1 + η·A2. Those equations have
// no exact solution unless R acts on p_L as η does. What is left over goes into
// the diagonal of level 0, and shows in the residual.
func (d *denseSolver) shortcut(res *Result) error {
	eta := d.settings.Decay
	res.Estimate, res.DecayRate, res.tailRatio = true, eta, eta
	upRate, downRate := sums(d.up), sums(d.down)

	// From the top down: next[l] takes p_l to p_{l+1}, and stay inverts the
	// block of the level at hand, with the returns from above put in.
	returns := d.clone(d.down)
	floats.Scale(eta, returns.Data)
	var next []matrix
	var stay sojourns
	for l := d.settings.ShortcutLevels; l >= 1 && !d.failed(); l-- {
		if l < d.settings.ShortcutLevels {
			next = append(next, stay.after(d.up))
			stay.done()
			returns = d.mul(next[len(next)-1], d.down)
		}
		exit := floats.SubTo(make([]float64, len(upRate)), upRate, sums(returns))
		floats.Add(exit, downRate)
		floats.Add(returns.Data, d.local.Data)
		stay = d.sojournsOf(returns, exit)
	}
	if d.broken {
		return &ConvergenceError{ScalarShortcut, fmt.Sprintf("the chain has no positive solution that decays by %v", eta)}
	}
	if d.failed() {
		return nil
	}
	if _, err := d.solveBoundary(res, stay); err != nil || d.failed() {
		return err
	}
	for _, step := range slices.Backward(next) {
		res.levels = append(res.levels, vecMul(res.levels[len(res.levels)-1], step))
	}
	return res.normalise()
}
