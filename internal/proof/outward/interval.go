package outward

import "math"

// Interval holds a real number. The result of each operation holds the exact
// result for all numbers in its operands.
type Interval struct{ Lower, Upper float64 }

// Exact returns the interval that holds only x.
func Exact(x float64) Interval { return Interval{x, x} }

// Count returns the interval that holds only n, which is at most 2⁵³.
func Count(n int) Interval { return Exact(float64(n)) }

// Around holds every number that rounds to x > 0, such as the decimal that was typed.
func Around(x float64) Interval { return Interval{DownToZero(x), Up(x)} }

// Positive holds every number from 0 up.
func Positive() Interval { return Interval{0, math.Inf(1)} }

// Within returns the numbers whose relative distance from x ≥ 0 is at most err.
func Within(x, err float64) Interval {
	return Exact(x).Mul(Interval{Lower.Add(1, -err), Upper.Add(1, err)})
}

// OneSided returns the interval that has only the given end.
func OneSided(s Side, end float64) Interval {
	if s == Lower {
		return Interval{end, math.Inf(1)}
	}
	return Interval{math.Inf(-1), end}
}

// End returns one end.
func (i Interval) End(s Side) float64 {
	if s == Lower {
		return i.Lower
	}
	return i.Upper
}

// Gap returns Upper/Lower − 1, as rounded.
func (i Interval) Gap() float64 { return i.Upper/i.Lower - 1 }

// Mid returns a number near the middle.
func (i Interval) Mid() float64 { return i.Lower + (i.Upper-i.Lower)/2 }

// Error bounds the distance from Mid to any number of i, relative to Mid, for Lower ≥ 0.
func (i Interval) Error() float64 {
	mid := i.Mid()
	return Upper.Div(max(Upper.Add(i.Upper, -mid), Upper.Add(mid, -i.Lower)), mid)
}

// Intersect joins two facts about one number.
func (i Interval) Intersect(j Interval) Interval {
	return Interval{Lower.Tighter(i.Lower, j.Lower), Upper.Tighter(i.Upper, j.Upper)}
}

// Add returns i + j.
func (i Interval) Add(j Interval) Interval {
	return Interval{Lower.Add(i.Lower, j.Lower), Upper.Add(i.Upper, j.Upper)}
}

// Sub returns i − j.
func (i Interval) Sub(j Interval) Interval { return i.Add(Interval{-j.Upper, -j.Lower}) }

// Mul returns i·j, for j ≥ 0.
func (i Interval) Mul(j Interval) Interval {
	least, most := j.Lower, j.Upper
	if i.Lower < 0 {
		least = j.Upper
	}
	if i.Upper < 0 {
		most = j.Lower
	}
	return Interval{Lower.Mul(i.Lower, least), Upper.Mul(i.Upper, most)}
}

// Div returns i/j, for a number in j that is above 0.
func (i Interval) Div(j Interval) Interval {
	least, most := j.Upper, max(0, j.Lower)
	if i.Lower < 0 {
		least = max(0, j.Lower)
	}
	if i.Upper < 0 {
		most = j.Upper
	}
	return Interval{Lower.Div(i.Lower, least), Upper.Div(i.Upper, most)}
}

// Pow returns iⁿ, for i ≥ 0 and n ≥ 0.
func (i Interval) Pow(n int) Interval {
	power := Exact(1)
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = power.Mul(i)
		}
		i = i.Mul(i)
	}
	return power
}

// Sqrt returns √i, for a number in i that is not negative.
func (i Interval) Sqrt() Interval {
	return Interval{DownToZero(math.Sqrt(max(0, i.Lower))), Up(math.Sqrt(i.Upper))}
}

// Log returns ln i, for i ≥ 0. It takes math.Log to be right to 14 digits.
func (i Interval) Log() Interval {
	log := func(x float64) float64 { // some assembly forms of math.Log misread subnormal numbers
		if x < tiny {
			return math.Log(x*0x1p200) - 200*math.Ln2
		}
		return math.Log(x)
	}
	return Interval{log(i.Lower), log(i.Upper)}.Mul(Interval{1 - 1e-14, 1 + 1e-14})
}
