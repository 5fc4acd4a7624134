package model

import (
	"math"
	"math/big"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// convexEnvelope takes tables below and above a policy F. It returns values at or
// below H, the lower convex hull of the first, and values at or above
// H + ε·(k/N − H), with the least ε ≤ 1 that lifts that above the second.
func convexEnvelope(below, above []float64) (floor, ceiling []float64) {
	n := len(below) - 1
	corners := []int{0}
	for k := 1; k <= n; k++ {
		for len(corners) > 1 && !bendsUp(below, corners[len(corners)-2], corners[len(corners)-1], k) {
			corners = corners[:len(corners)-1]
		}
		corners = append(corners, k)
	}
	hull, room, epsilon := make([]Interval, n+1), make([]Interval, n+1), 0.0
	for i, b := range corners[1:] {
		for a, k := corners[i], corners[i]+1; k <= b; k++ {
			left := outward.Count(b - k).Div(outward.Count(b - a))
			right := outward.Count(k - a).Div(outward.Count(b - a))
			hull[k] = left.Mul(outward.Exact(below[a])).Add(right.Mul(outward.Exact(below[b])))
			room[k] = outward.Count(k).Div(outward.Count(n)).Sub(hull[k])
			epsilon = max(epsilon, outward.Exact(above[k]).Sub(hull[k]).Div(room[k]).Upper)
		}
	}
	floor, ceiling = slices.Clone(below), slices.Clone(above)
	for k := range hull {
		floor[k], ceiling[k] = hull[k].Lower, hull[k].Add(room[k].Mul(outward.Exact(min(1, epsilon)))).Upper
	}
	return floor, ceiling
}

// bendsUp reports exactly whether f's slope from b to c exceeds that from a to b.
func bendsUp(f []float64, a, b, c int) bool {
	before, after := (f[b]-f[a])*float64(c-b), (f[c]-f[b])*float64(b-a)
	if size := math.Abs(after) + math.Abs(before); math.Abs(after-before) > 8*outward.Unit*size || size == 0 {
		return after > before
	}
	exact := func(from, to, times int) *big.Float {
		x := new(big.Float).SetPrec(1200).Sub(big.NewFloat(f[to]), big.NewFloat(f[from]))
		return x.Mul(x, big.NewFloat(float64(times)))
	}
	return exact(b, c, b-a).Cmp(exact(a, b, c-b)) > 0
}
