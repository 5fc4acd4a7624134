package bounds

import (
	"context"
	"fmt"
	"math"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/qbd"
)

// Sigma returns σ at the given load: the factor by which the probability of a
// long queue falls with each further job, if all servers share one queue. The
// lower chain's level probabilities decay as σ^N.
//
// For Poisson arrivals σ is the load, and for any renewal process it is what
// RenewalSigma gives. In general it is the spectral radius of R in the MAP/M/1
// queue. A σ below 1e-150 may be returned as 0.
func (a Arrivals) Sigma(load float64) (float64, error) {
	if err := checkSigmaLoad(load); err != nil {
		return 0, err
	}
	// Rounding hides the drift above heavy, where 1 − σ is in proportion to
	// 1 − load. Below light σ is at most load·rateRange, and rates may underflow.
	const heavy, light = 1 - 0x1p-43, 1e-150 / rateRange
	switch {
	case a.IsPoisson():
		return load, nil
	case load < light:
		return 0, nil
	case load > heavy:
		sigma, err := a.Sigma(heavy)
		return 1 - (1-sigma)*(1-load)/(1-heavy), err
	}
	// The block is factor·rates + diagonal·I.
	block := func(factor float64, rates [][]float64, diagonal float64) *sparse.CSR {
		rows := make([][]float64, len(rates))
		for i, row := range rates {
			for _, v := range row {
				rows[i] = append(rows[i], factor*v)
			}
			rows[i][i] += diagonal
		}
		return qbd.Block(rows)
	}
	d0, d1 := a.Rates()
	up, down := block(load, d1, 0), block(0, d1, 1)
	chain := qbd.Chain{R00: block(load, d0, 0), R01: up, R10: down, A0: up, A1: block(load, d0, -1), A2: down}
	res, err := qbd.Solve(context.Background(), chain, &qbd.Settings{Method: qbd.CyclicReduction})
	if err != nil {
		return 0, fmt.Errorf("bounds: σ: %w", err)
	}
	return res.DecayRate, nil
}

// RenewalSigma returns σ for any renewal process: the root below 1 of
// x = A*(N(1−x)), where A* is the Laplace transform of the time between arrivals
// at the rate load·N. The root does not depend on N.
//
// transform(s) is the mean of exp(−s·X), where X is the time between arrivals
// scaled to the mean 1. The error of σ is about that of transform over 1 − load.
// The error returned is an *InputError.
func RenewalSigma(transform func(s float64) float64, load float64) (float64, error) {
	if err := checkSigmaLoad(load); err != nil {
		return 0, err
	}
	if transform == nil {
		return 0, &InputError{"the transform", "nil", "a function"}
	}
	// The transform is convex in x, so it lies above x before the root and below
	// it from there to 1. Halving the range of bit patterns finds a root of any size.
	low, high := uint64(0), math.Float64bits(1)
	for high-low > 1 {
		mid := low + (high-low)/2
		x := math.Float64frombits(mid)
		s := min((1-x)/load, math.MaxFloat64)
		v := transform(s)
		// Jensen's inequality gives the lower limit, and catches a mean above 1.
		if !(v >= math.Exp(-s)*(1-1e-6) && v <= 1) {
			return 0, &InputError{fmt.Sprintf("the transform at %g", s), fmt.Sprint(v), "from exp(−s) to 1, as for a time of mean 1"}
		}
		if v >= x {
			low = mid
		} else {
			high = mid
		}
	}
	return math.Float64frombits(low), nil
}

// ConstantSigma returns σ for arrivals at constant intervals, the least σ of
// any renewal process at that load. The error is an *InputError.
func ConstantSigma(load float64) (float64, error) {
	return RenewalSigma(func(s float64) float64 { return math.Exp(-s) }, load)
}

func checkSigmaLoad(load float64) error {
	if !(load > 0 && load < 1) {
		return &InputError{"Load", fmt.Sprint(load), "above 0 and below 1"}
	}
	return nil
}
