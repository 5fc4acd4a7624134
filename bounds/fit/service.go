package fit

import (
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
)

const (
	// maxServiceStages keeps an Erlang law within the reach of the proofs.
	maxServiceStages = 4
	// shortestBranch is the least mean of a branch, since a much faster one only slows the proof.
	shortestBranch = 0.1
)

// ServiceResult is a law of service times beside the times that it was fitted to.
type ServiceResult struct {
	Service bounds.Service
	// Mean is that of the times, in their unit.
	Mean float64
	// SCV is their variance over their squared mean, and FittedSCV that of the law.
	SCV, FittedSCV float64
}

// Service fits a law to measured service times, which may be in any unit. It is
// exponential if their SCV is near 1. Below that it is the Erlang law of up to four
// stages with the nearest SCV. Above, it is a mixture of two exponentials with
// their SCV and, as nearly as it can, their third moment. The error is a
// *bounds.InputError.
func Service(times []float64) (*ServiceResult, error) {
	mean, err := checkedMean("service times", times)
	if err != nil {
		return nil, err
	}
	seen := measure(times, mean, 2)
	r := &ServiceResult{Mean: mean, SCV: seen.scv, FittedSCV: 1}
	// Two standard errors for exponential times, within what matters to a queue.
	switch near := min(max(4/math.Sqrt(float64(len(times))), 0.03), 0.2); {
	case seen.scv > 1+near:
		probabilities, means := branches(seen)
		r.Service, err = bounds.HyperexponentialService(probabilities, means)
		r.FittedSCV = seen.scv
	case seen.scv < 1-near:
		stages := 1
		for stages < maxServiceStages && seen.scv < (1/float64(stages)+1/float64(stages+1))/2 {
			stages++
		}
		r.Service, err = bounds.ErlangService(stages)
		r.FittedSCV = 1 / float64(stages)
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// branches returns two exponentials for an SCV above 1. A branch's mean is then
// a variable with two values, whose k-th moment is that of the times over k!.
func branches(f figures) (probabilities, means []float64) {
	variance := (f.scv - 1) / 2
	spread := math.Sqrt(variance)
	skew := (f.third/6 - 1 - 3*variance) / (variance * spread)
	tilt := max(math.Exp(math.Asinh(skew/2)), spread/(1-shortestBranch))
	return regimes{between: variance, tilt: tilt}.levels()
}
