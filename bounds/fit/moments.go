package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// The chains grow with the phases, so a fit has few: up to maxStages with no
// correlation, and up to twice maxRegimeStages with it.
const maxStages, maxRegimeStages = 16, 4

// Moments fits a process of up to 16 phases to the gaps between arrivals, which
// may be in any unit. It matches their SCV, their dispersion, the correlation of
// neighbours and their third moment, in that order of priority. The fit has one
// time scale. The error is a *bounds.InputError.
func Moments(gaps []float64) (*Result, error) {
	mean, err := checkedMean("gaps", gaps)
	if err != nil {
		return nil, err
	}
	window := windowFor(len(gaps))
	seen := measure(gaps, mean, window)
	m := chooseRegimes(seen, len(gaps), window)
	a, err := m.arrivals()
	if err != nil {
		return nil, err
	}
	return &Result{
		Arrivals: a, Window: window,
		Trace:  Burstiness{seen.scv, seen.correlation, seen.dispersion},
		Fitted: burstinessOf(a, window),
	}, nil
}

// regimes is the model that is fitted. Each gap is the mean of the present
// regime times an independent draw from a shape of mean 1. After each gap the
// regime is kept with probability keep, and otherwise drawn afresh. So
//
//	1 + SCV = (1 + between)·(1 + within)
//	correlation at lag j = keep^j · between/SCV
//
// where between is the variance of the regime's mean and within the shape's SCV.
// With an exponential shape this is a two-phase MAP.
type regimes struct {
	between, within, keep float64
	// tilt t puts the two means at 1 + t·√between and 1 − √between/t.
	tilt float64
}

// lagSum returns 2·Σ (1 − j/window)·keep^(j−1) over the lags j within a window.
func lagSum(keep float64, window int) float64 {
	sum, power := 0.0, 1.0
	for j := 1; j < window; j++ {
		sum += 2 * (1 - float64(j)/float64(window)) * power
		power *= keep
	}
	return sum
}

// solveRising returns the x from 0 to limit at which the rising f is nearest to target.
func solveRising(f func(float64) float64, target, limit float64) float64 {
	low, high := 0.0, limit
	for range 60 {
		if mid := (low + high) / 2; f(mid) < target {
			low = mid
		} else {
			high = mid
		}
	}
	return low
}

// chooseRegimes matches the SCV, then the dispersion, then the lag-1
// correlation, then the third moment, as far as the phases allow. It ignores a
// correlation within three standard errors of 0.
func chooseRegimes(f figures, gaps, window int) regimes {
	n, k := float64(gaps), float64(window)
	covariance, excess := f.correlation*f.scv, f.dispersion-f.scv
	noise := f.scv / math.Sqrt(n) // of a covariance
	lasting := excess > 3*noise*math.Sqrt(2*(k-1)*(2*k-1)/(3*k))
	// The most variance that the regimes can take, and what an exponential shape leaves them.
	most, plain := (1+f.scv)/(1+1.0/maxRegimeStages)-1, (f.scv-1)/2
	longest := 1 - 1/(10*k)

	var m regimes
	switch {
	case most <= 0 || !lasting && math.Abs(covariance) <= 3*noise:
		m.between = max(plain, 0)
	case lasting:
		m.keep = longest
		if covariance > 0 {
			m.keep = solveRising(func(x float64) float64 { return lagSum(x, window) }, excess/covariance, longest)
		}
		m.between = min(excess/(m.keep*lagSum(m.keep, window)), most)
		// Two phases will do if they also give the lag-1 correlation nearly right.
		keepFor := func(between float64) float64 {
			return solveRising(func(x float64) float64 { return x * lagSum(x, window) }, excess/between, longest)
		}
		if plain > 0 {
			keep := keepFor(plain)
			if plain*keep*lagSum(keep, window) > 0.99*excess && math.Abs(plain*keep-covariance) <= 3*noise+0.1*covariance {
				m.between = plain
			}
		}
		m.keep = keepFor(m.between)
	case covariance > 0:
		m.between = most
		if plain >= 2*covariance {
			m.between = plain
		}
		m.keep = min(covariance/m.between, longest)
	default:
		// Gaps alternate most when the two regimes are equally likely.
		m.between, m.tilt = min(most, 0.9), 1
		m.keep = max(covariance/m.between, -0.95)
	}
	m.within = max((1+f.scv)/(1+m.between)-1, 1.0/maxStages)
	if m.between == plain {
		m.within = 1
	}
	if m.between > 0 && m.tilt == 0 {
		spread := math.Sqrt(m.between)
		skew := (f.third/shapeOf(m.within).third - 1 - 3*m.between) / (m.between * spread)
		// The long regime must occur in the trace, and the short one keep a mean of 1/100.
		m.tilt = max(min(math.Exp(math.Asinh(skew/2)), math.Sqrt(n)), spread/0.99)
	}
	return m
}

// shape is a phase-type distribution of mean 1. A gap starts in phase i with
// probability start[i] and leaves it at rate[i]. It then ends, unless the phases
// are stages and there is a next one.
type shape struct {
	start, rate []float64
	stages      bool
	third       float64
}

// shapeOf returns two exponentials with balanced means if scv is above 1, and
// otherwise a mixture of Erlang distributions with k and k−1 stages.
func shapeOf(scv float64) shape {
	if scv > 1 {
		p := (1 + math.Sqrt((scv-1)/(scv+1))) / 2
		q := 1 / (2 * (scv + 1) * p)
		return shape{start: []float64{p, q}, rate: []float64{2 * p, 2 * q}, third: 0.75 * (1/(p*p) + 1/(q*q))}
	}
	k := math.Ceil(1/scv - 1e-9)
	skip := max(0, (k*scv-math.Sqrt(max(0, k*(1+scv)-k*k*scv)))/(1+scv))
	s := shape{start: make([]float64, int(k)), rate: make([]float64, int(k)), stages: true}
	if s.start[0] = 1 - skip; k > 1 {
		s.start[1] = skip
	}
	floats.AddConst(k-skip, s.rate)
	s.third = k * (k + 1) * (k + 2 - 3*skip) / math.Pow(k-skip, 3)
	return s
}

// levels returns the probability and the mean of each regime.
func (m regimes) levels() (share, mean []float64) {
	if m.between == 0 {
		return []float64{1}, []float64{1}
	}
	spread, t := math.Sqrt(m.between), m.tilt
	return []float64{t * t / (1 + t*t), 1 / (1 + t*t)}, []float64{1 - spread/t, 1 + spread*t}
}

func (m regimes) arrivals() (bounds.Arrivals, error) {
	share, mean := m.levels()
	s := shapeOf(m.within)
	k := len(s.rate)
	var d0, d1 [][]float64
	for from := range share {
		for i, rate := range s.rate {
			without, with := make([]float64, k*len(share)), make([]float64, k*len(share))
			rate /= mean[from]
			without[from*k+i] = -rate
			if s.stages && i < k-1 {
				without[from*k+i+1] = rate
			} else {
				for to := range share {
					next := (1 - m.keep) * share[to]
					if to == from {
						next += m.keep
					}
					floats.AddScaled(with[to*k:][:k], rate*next, s.start)
				}
			}
			d0, d1 = append(d0, without), append(d1, with)
		}
	}
	return bounds.MarkovianArrivals(d0, d1)
}
