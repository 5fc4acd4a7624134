package bounds

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Limits on a law of service times.
const (
	maxStages, maxBranches = 100, 10
	// serviceRange limits the SCV, and the ratio of two means or of two probabilities.
	serviceRange = 1e9
)

// Service is a law of service times with mean 1. The zero value is exponential.
// H2Service, HyperexponentialService and ErlangService make the others. Bounds
// hold for all parameters that round to those given.
type Service struct{ law model.Service }

// Phases returns the number of exponential phases.
func (s Service) Phases() int { return s.law.Phases() }

// H2Service returns the mixture of two exponentials, each of which adds half of
// the mean, with the squared coefficient of variation scv ≥ 1. The error is an *InputError.
func H2Service(scv float64) (Service, error) {
	if scv == 1 {
		return Service{}, nil
	}
	if scv > 1 && scv <= serviceRange {
		if law, ok := model.Hyperexponential(model.Balanced(outward.Around(scv))); ok {
			return Service{law}, nil
		}
	}
	return Service{}, &InputError{"the squared coefficient of variation", fmt.Sprint(scv), fmt.Sprintf("1, or from 1.000001 to %g", serviceRange)}
}

// HyperexponentialService returns a mixture of up to ten exponentials. Only the
// ratios of the probabilities matter, and those of the means. The error is an *InputError.
func HyperexponentialService(probabilities, means []float64) (Service, error) {
	if n := len(means); n < 1 || n > maxBranches || len(probabilities) != n {
		return Service{}, &InputError{"the mixture", fmt.Sprintf("%d probabilities and %d means", len(probabilities), n), fmt.Sprintf("as many of each, from 1 to %d", maxBranches)}
	}
	for i, list := range [][]float64{probabilities, means} {
		if least, most := slices.Min(list), slices.Max(list); !(least >= 1e-100 && most <= math.Min(1e100, least*serviceRange)) {
			return Service{}, &InputError{[]string{"the list of probabilities", "the list of means"}[i], fmt.Sprint(list), fmt.Sprintf("positive, and within a factor of %g", serviceRange)}
		}
	}
	if slices.Min(means) == slices.Max(means) {
		return Service{}, nil
	}
	order := make([]int, len(means))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(means[a], means[b]) })
	// Any common factor will do, and these keep the products in range.
	heaviest, shortest := outward.Exact(slices.Max(probabilities)), outward.Exact(slices.Min(means))
	var weights, rates []model.Interval
	for _, i := range order {
		weights, rates = append(weights, outward.Around(probabilities[i]).Div(heaviest)), append(rates, shortest.Div(outward.Around(means[i])))
	}
	law, ok := model.Hyperexponential(weights, rates)
	if !ok {
		return Service{}, &InputError{"the list of means", fmt.Sprint(means), "without two that are equal, or nearly so"}
	}
	return Service{law}, nil
}

// ErlangService returns the sum of up to 100 equal exponential stages, whose
// squared coefficient of variation is 1/stages. The error is an *InputError.
func ErlangService(stages int) (Service, error) {
	if stages < 1 || stages > maxStages {
		return Service{}, &InputError{"the number of stages", fmt.Sprint(stages), fmt.Sprintf("from 1 to %d", maxStages)}
	}
	return Service{model.Erlang(stages)}, nil
}
