package qbd

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// decayRate returns the spectral radius η of R among the phases that the chain
// reaches from p₁. It works on K = R + R² + …, whose radius η/(1−η) keeps its
// digits at both ends of the range.
func (d *denseSolver) decayRate(p1 []float64, k matrix) float64 {
	// The product p₁·K itself may underflow.
	occurs := vecMul(signs(p1), k)
	components, _ := patternOf(k).components()
	decay := 0.0
	for _, members := range components {
		if slices.ContainsFunc(members, func(i int) bool { return occurs[i] > 0 }) {
			decay = max(decay, d.componentDecay(d.gather(k, members, members), members[0]))
		}
	}
	return decay
}

// tiny is the size below which underflow may have taken digits from an entry.
const tiny = 0x1p-960

// componentDecay takes the part k of K on a component that holds the given phase.
func (d *denseSolver) componentDecay(k matrix, phase int) float64 {
	radius, sure := d.perronRoot(k)
	// Along a band, entries that have underflowed may still bear on the radius.
	if !sure || k.Rows > 1 && slices.ContainsFunc(k.Data, func(v float64) bool { return v < tiny }) {
		components, of := phaseGraph(d.jumps).components()
		// A band that is not narrow would take far longer than the dense solution did.
		narrow := min(cheapBand, max(1e5, math.Pow(float64(k.Rows), 3)/300))
		if b := newBand(d.jumps, d.unit, components[of[phase]]); b.work <= narrow {
			if eta, ok := b.decayRate(d.ctx); ok {
				return eta
			}
		}
	}
	return radius / (1 + radius)
}

func signs(p []float64) []float64 {
	out := make([]float64, len(p))
	for i, v := range p {
		if v > 0 {
			out[i] = 1
		}
	}
	return out
}

// perronRoot returns the spectral radius of the positive matrix k. It runs the
// power method until the bounds of Collatz and Wielandt meet, and squares the
// matrix whenever that is slow. It is sure if they meet on all entries.
func (a *algebra) perronRoot(k matrix) (root float64, sure bool) {
	const (
		stepsPerSquare = 30
		maxSquares     = 64
	)
	n, x := k.Rows, ones(k.Rows)
	power := k
	for squares := 0; squares < maxSquares && !a.failed(); squares++ {
		for range stepsPerSquare {
			y := vecMul(x, k)
			low, high, all := math.Inf(1), 0.0, true
			for i := range y {
				if x[i] > tiny && y[i] > tiny {
					low, high = min(low, y[i]/x[i]), max(high, y[i]/x[i])
				} else {
					all = false
				}
			}
			root = dense.Sum(y) / dense.Sum(x)
			if high <= low*(1+4*float64(n)*roundoff) {
				return root, all
			}
			if squares > 0 {
				y = vecMul(x, power)
			}
			if x = y; !scaleToOne(x) {
				return root, false
			}
		}
		factor := a.clone(power)
		if !scaleToOne(factor.Data) {
			break
		}
		power = a.mul(factor, factor)
		a.release(factor)
	}
	return root, false
}

// scaleToOne divides x by its largest entry, if that is positive.
func scaleToOne(x []float64) bool {
	top := floats.Max(x)
	for i := range x {
		x[i] /= top
	}
	return top > 0
}
