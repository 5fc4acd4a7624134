package figure

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// shows reports whether the axis has a place for x. The limit keeps the
// arithmetic on ranges finite.
func (a Axis) shows(x float64) bool {
	return math.Abs(x) <= 1e300 && (!a.Log || x >= 1e-300)
}

// limits returns the ends of the axis: the range of the values with a margin,
// unless an end is fixed.
func (a Axis) limits(values []float64, margin float64) (low, high float64) {
	to, from := func(x float64) float64 { return x }, func(x float64) float64 { return x }
	if a.Log {
		to, from = math.Log10, func(x float64) float64 { return math.Pow(10, max(-305, min(x, 305))) }
	}
	low, high = math.Inf(1), math.Inf(-1)
	for _, x := range values {
		if a.shows(x) {
			low, high = min(low, to(x)), max(high, to(x))
		}
	}
	if low > high {
		low, high = 0, 1
	}
	fixedLow, fixedHigh := a.Min != 0 && a.shows(a.Min), a.Max != 0 && a.shows(a.Max)
	if fixedLow {
		low = to(a.Min)
	} else if a.FromZero && !a.Log {
		low, fixedLow = 0, true
	}
	if fixedHigh {
		high = to(a.Max)
	}
	pad := margin * (high - low)
	if high-low <= 1e-9*math.Abs(low) || high-low < 1e-290 {
		pad = max(math.Abs(low)/10, 0.01)
		if a.Log {
			pad = 0.3
		}
		if a.Integer && !a.Log {
			pad = max(pad, 1)
		}
		high, fixedHigh = low, false
	}
	if !fixedLow {
		low -= pad
	}
	if !fixedHigh {
		high += pad
	}
	return from(low), from(high)
}

// ticks places labels at round numbers.
func (a Axis) ticks(low, high float64) []plot.Tick {
	if a.Log && high/low > 5 {
		return a.logTicks(low, high)
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/7)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(step*factor) <= 7 {
			step *= factor
			break
		}
	}
	if a.Integer {
		step = max(step, 1)
	}
	var ticks []plot.Tick
	for k := math.Ceil(low/step - 1e-9); k*step <= high+step*1e-9; k++ {
		ticks = append(ticks, plot.Tick{Value: max(low, min(k*step, high)), Label: tickLabel(k * step)})
	}
	return ticks
}

func (a Axis) logTicks(low, high float64) []plot.Tick {
	decades := math.Log10(high) - math.Log10(low)
	stride := int(math.Ceil(decades / 8))
	for stride > 2 && stride%5 != 0 {
		stride++
	}
	var ticks []plot.Tick
	for power := int(math.Floor(math.Log10(low))); math.Pow10(power) <= high; power++ {
		for digit := 1; digit <= 9; digit++ {
			x := float64(digit) * math.Pow10(power)
			switch {
			case x < low || x > high || a.Integer && x < 1:
			case digit == 1 && power%stride == 0 || decades < 2.7 && (digit == 2 || digit == 5):
				ticks = append(ticks, plot.Tick{Value: x, Label: tickLabel(x)})
			case decades <= 6:
				ticks = append(ticks, plot.Tick{Value: x})
			}
		}
	}
	return ticks
}

// tickLabel writes x without the noise that multiplying by a step leaves.
func tickLabel(x float64) string {
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', 12, 64), 64)
	switch {
	case x == 0:
		return "0"
	case math.Abs(x) >= 1e-3 && math.Abs(x) <= 1e6:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

// configure sets up one of gonum's axes.
func (a Axis) configure(axis *plot.Axis, low, high float64) {
	axis.Min, axis.Max = low, high
	axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(labelSize), sans(smallSize)
	axis.Label.Padding, axis.Padding, axis.Tick.Length = 4, 0, 4
	axis.Tick.Marker = plot.ConstantTicks(a.ticks(low, high))
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
}
