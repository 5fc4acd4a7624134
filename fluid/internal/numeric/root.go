package numeric

import "math"

// Bisect returns the last float64 in [lo, hi] at which below holds, given that
// it holds up to some point and not beyond; 0 ≤ lo ≤ hi. It halves the range of
// bit patterns, so at most 64 calls find a root of any size to the last digit.
func Bisect(lo, hi float64, below func(float64) bool) float64 {
	a, b := math.Float64bits(lo), math.Float64bits(hi)+1
	for b-a > 1 {
		if mid := a + (b-a)/2; below(math.Float64frombits(mid)) {
			a = mid
		} else {
			b = mid
		}
	}
	return math.Float64frombits(a)
}

// Root returns the zero of a falling function within ±limit, or the nearer end.
// It is quick near the guess, and its last call of f is at the result.
func Root(guess, limit float64, f func(float64) float64) float64 {
	b, fb := guess, f(guess)
	a, fa := b, fb
	for step := 1e-3; (fa > 0) == (fb > 0); step *= 8 {
		next := min(max(b+math.Copysign(step, fb), -limit), limit)
		if !(math.Abs(fb) > 1e-15) || next == b {
			return b
		}
		a, fa, b, fb = b, fb, next, f(next)
	}
	// False position as changed by Anderson and Björck, with bisection where it stalls.
	for i, width := 1, math.Abs(b-a); math.Abs(fb) > 1e-15 && math.Abs(b-a) > 4e-16*math.Abs(b) && i < 400; i++ {
		x := b - fb*(b-a)/(fb-fa)
		if x == b && !math.IsInf(fa, 0) && math.Abs(fb) < 1e-11 {
			break
		}
		if i%4 == 0 {
			if math.Abs(b-a) > width/2 {
				x = (a + b) / 2
			}
			width = math.Abs(b - a)
		}
		if !(x > min(a, b) && x < max(a, b)) {
			x = (a + b) / 2
		}
		fx := f(x)
		if (fx > 0) != (fb > 0) {
			a, fa = b, fb
		} else if scale := 1 - fx/fb; scale > 0 {
			fa *= scale
		} else {
			fa /= 2
		}
		b, fb = x, fx
	}
	return b
}
