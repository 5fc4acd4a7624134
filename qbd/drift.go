package qbd

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// driftMargin is the least 1 − Up/Down that rounding cannot explain.
const driftMargin = 64 * roundoff

// testDrift applies Neuts's condition α·A0·1 < α·A2·1 to the stationary
// distribution α of each closed class of A0 + A1 + A2. It returns 1 − Up/Down.
func testDrift(res *Result, classes [][]int, upRate, downRate []float64, unit float64, alphaOf func(class []int) ([]float64, error)) (slack float64, err error) {
	for k, class := range classes {
		alpha, err := alphaOf(class)
		if err != nil {
			return 0, err
		}
		var up, down float64
		for i, p := range alpha {
			up += p * upRate[class[i]]
			down += p * downRate[class[i]]
		}
		if up >= down*(1-driftMargin) {
			return 0, &UnstableError{up * unit, down * unit, class[0]}
		}
		if k == 0 || up/down > res.Up/res.Down {
			res.Up, res.Down, slack = up*unit, down*unit, 1-up/down
		}
	}
	return slack, nil
}

func (d *denseSolver) testDrift(res *Result) (err error) {
	all := d.plus(d.up, d.down)
	defer d.release(all)
	floats.Add(all.Data, d.local.Data)
	upRate, downRate := sums(d.up), sums(d.down)
	d.descent = math.Inf(1)
	d.slack, err = testDrift(res, phaseClasses(d.jumps), upRate, downRate, d.unit, func(class []int) ([]float64, error) {
		alpha, poisson := d.stationary(all, class)
		descent, size, h := 0.0, 0.0, make([]float64, len(class))
		for k, i := range class {
			h[k] = downRate[i] - upRate[i]
			descent, size = descent+alpha[k]*h[k], size+alpha[k]*(downRate[i]+upRate[i])
		}
		if poisson != nil {
			floats.AddConst(-descent, h)
			poisson(h)
			if better, terms := d.descentBy(spread(h, class, all.Rows), spread(alpha, class, all.Rows)); terms < size {
				descent = better
			}
		}
		d.descent = min(d.descent, descent)
		return alpha, d.outcome(nil)
	})
	return err
}

// descentBy returns Down − Up to full relative precision, and the sum of the absolute
// values of its terms. For any h, that is the mean under α of the rate at which
// h(phase) − level grows. If h solves the Poisson equation, the rate is nearly the same
// in every phase, so the errors in α do not matter. Each rate is summed in twice the
// working precision (Ogita, Rump and Oishi, "Accurate Sum and Dot Product").
func (d *denseSolver) descentBy(h, alpha []float64) (descent, terms float64) {
	// On a common grid, the differences below are exact.
	_, exponent := math.Frexp(max(1, largest(h)))
	if exponent > 50 {
		return 0, math.Inf(1)
	}
	for i, v := range h {
		h[i] = math.Ldexp(math.Round(math.Ldexp(v, 51-exponent)), exponent-51)
	}
	for i, weight := range alpha {
		var sum, lost float64
		for k, block := range []matrix{d.down, d.local, d.up} {
			from := h[i] + float64(k-1)
			for j, rate := range block.Row(i) {
				term := float64(rate * (h[j] - from))
				next := sum + term
				added := next - sum
				lost += (sum - (next - added)) + (term - added) + math.FMA(rate, h[j]-from, -term)
				sum = next
			}
		}
		descent, terms = descent+weight*(sum+lost), terms+weight*math.Abs(sum+lost)
	}
	return descent, terms
}
