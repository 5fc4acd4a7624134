package fluid

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

var (
	// ErrNoConvergence is wrapped by the error of a solver that could not reach
	// its tolerance within its limits of work and size.
	ErrNoConvergence = errors.New("fluid: no convergence")
	// ErrNoExpansion is wrapped by the error of Refine when there is no usable
	// correction in 1/N.
	ErrNoExpansion = errors.New("fluid: no refined estimate")
)

// InputError reports a parameter that is out of range.
type InputError struct {
	Field   string // such as "Load"
	Value   string // what it was
	Allowed string // such as "above 0 and below 1"
}

func (e *InputError) Error() string {
	return fmt.Sprintf("fluid: %s is %s; it must be %s", e.Field, e.Value, e.Allowed)
}

func checkCount(field string, value, least, most int) error {
	if value < least || value > most {
		return &InputError{field, fmt.Sprint(value), fmt.Sprintf("from %d to %d", least, most)}
	}
	return nil
}

func checkAtLeast(field string, value, least int) error {
	return checkReal(field, float64(value), value >= least, fmt.Sprint("at least ", least))
}

// checkReal refuses a value that is not finite or for which ok is false.
func checkReal(field string, value float64, ok bool, allowed string) error {
	if !ok || math.IsNaN(value) || math.IsInf(value, 0) {
		return &InputError{field, fmt.Sprint(value), allowed}
	}
	return nil
}

func checkPositive(field string, value, most float64) error {
	return checkReal(field, value, value > 0 && value <= most, fmt.Sprint("above 0 and at most ", most))
}

func checkLoad(load float64) error {
	return checkReal("Load", load, load > 0 && load < 1, "above 0 and below 1")
}

func checkChoices(d int) error { return checkAtLeast("Choices", d, 1) }

func checkRandomShare(r float64) error {
	return checkReal("RandomShare", r, r >= 0 && r <= 1, "from 0 to 1")
}

// proportions scales n weights to sum to 1; nil stands for equal ones. No share
// may be below least.
func proportions(field string, weights []float64, n int, least float64) ([]float64, error) {
	if weights == nil {
		return slices.Repeat([]float64{1 / float64(n)}, n), nil
	}
	if len(weights) != n {
		return nil, &InputError{field, fmt.Sprint(weights), fmt.Sprintf("a list of %d numbers", n)}
	}
	shares, sum := make([]float64, n), floats.SumCompensated(weights)
	for i, w := range weights {
		if shares[i] = w / sum; !(w > 0 && shares[i] >= least) {
			return nil, &InputError{field, fmt.Sprint(weights), fmt.Sprintf("positive numbers, each at least %v of their sum", least)}
		}
	}
	return shares, nil
}

// checkHeadroom refuses a load at which a solver that loses a factor 1/(1−ρ) of
// its accuracy would keep fewer than six digits.
func checkHeadroom(load float64) error {
	if 1-load >= 0.99e-9 {
		return nil
	}
	return fmt.Errorf("%w: load %v is too close to 1 for this model in double precision", ErrNoConvergence, load)
}
