package fit

// figures describe a series of gaps, scaled to the mean 1.
type figures struct {
	// third is the mean cube, and correlation that between neighbours.
	scv, third, correlation float64
	// dispersion is the variance of the sum of a window of gaps, over their
	// number. It is the SCV if the gaps are independent, and more under bursts.
	dispersion float64
}

// windowFor returns the number of gaps in a window, given all n. With 200
// windows in a trace, the dispersion has a standard error of about 8%.
func windowFor(n int) int { return min(max(n/200, 2), 1000) }

func measure(gaps []float64, mean float64, window int) figures {
	var f figures
	var sum float64
	for i, gap := range gaps {
		x := gap / mean
		f.scv += (x - 1) * (x - 1)
		f.third += x * x * x
		if i > 0 {
			f.correlation += (x - 1) * (gaps[i-1]/mean - 1)
		}
		if sum += x - 1; i >= window {
			sum -= gaps[i-window]/mean - 1
		}
		if i >= window-1 {
			f.dispersion += sum * sum
		}
	}
	n, k := float64(len(gaps)), float64(window)
	// Below this the gaps differ only by the rounding of the timestamps.
	if f.scv < 1e-12*n {
		return figures{third: 1}
	}
	// The windows vary about the trace's own mean, which hides k/n of their variance.
	return figures{f.scv / n, f.third / n, f.correlation / f.scv, f.dispersion / (n - k + 1) / k / (1 - k/n)}
}
