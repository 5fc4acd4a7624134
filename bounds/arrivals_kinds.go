package bounds

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/ordered"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

const (
	// rateRange is how far a scaled rate may be from 1, either way. It keeps every
	// rate a normal number at any load above 1e-270.
	rateRange = 1e30
	// maxSCV keeps the rates of a hyperexponential process within rateRange.
	maxSCV = 1e12
	// rowSumTolerance is how far a row of D0 + D1 may be from 0, relative to its rates.
	rowSumTolerance = 1e-9
)

// ErlangArrivals returns the renewal process whose times between arrivals are
// sums of the given number of equal exponential stages, from 1 to MaxPhases.
// It is smoother than Poisson: its SCV is 1/stages. The error is an *InputError.
func ErlangArrivals(stages int) (Arrivals, error) {
	if stages < 1 || stages > MaxPhases {
		return Arrivals{}, &InputError{"the number of stages", fmt.Sprint(stages), fmt.Sprintf("from 1 to %d", MaxPhases)}
	}
	return newArrivals(model.ErlangProcess(stages))
}

// HyperexponentialArrivals returns the renewal process whose times between
// arrivals are a mixture of two exponentials, each of which adds half of the
// mean. It is burstier than Poisson: scv, its squared coefficient of variation,
// is from 1 to 1e12. The error is an *InputError.
func HyperexponentialArrivals(scv float64) (Arrivals, error) {
	if !(scv >= 1 && scv <= maxSCV) {
		return Arrivals{}, &InputError{"the squared coefficient of variation", fmt.Sprint(scv), fmt.Sprintf("from 1 to %g", maxSCV)}
	}
	if scv == 1 {
		return Arrivals{}, nil
	}
	return newArrivals(model.BalancedProcess(scv))
}

// ModulatedArrivals returns the two-state Markov-modulated Poisson process
// (MMPP). In state i jobs arrive at ratei, and the state changes at leavei. Only
// the ratios of the four rates matter. One of the arrival rates may be 0, which
// gives an on-off source. The error is an *InputError.
func ModulatedArrivals(rate1, rate2, leave1, leave2 float64) (Arrivals, error) {
	for i, v := range []float64{rate1, rate2} {
		if !(v >= 0) || math.IsInf(v, 0) {
			return Arrivals{}, &InputError{fmt.Sprintf("the arrival rate in state %d", i+1), fmt.Sprint(v), "finite and at least 0"}
		}
	}
	for i, v := range []float64{leave1, leave2} {
		if !(v > 0) || math.IsInf(v, 0) {
			return Arrivals{}, &InputError{fmt.Sprintf("the rate of leaving state %d", i+1), fmt.Sprint(v), "finite and above 0"}
		}
	}
	return typedArrivals([][]float64{{0, leave1}, {leave2, 0}}, [][]float64{{rate1, 0}, {0, rate2}})
}

// MarkovianArrivals returns the MAP in which the phase changes from i to j at
// the rate d0[i][j] without an arrival, and at the rate d1[i][j] with one. Only
// the ratios of the rates matter.
//
// The matrices are square, with up to MaxPhases rows. Each row of d0 + d1 sums
// to 0 within 1e-9 of its rates; the diagonal of d0 is then rebuilt from the
// rest. Each phase leads to every other, and no positive rate is more than 1e30
// times above or below the mean arrival rate. The error is an *InputError, which
// counts rows and columns from 1.
func MarkovianArrivals(d0, d1 [][]float64) (Arrivals, error) {
	n := len(d0)
	if n < 1 || n > MaxPhases {
		return Arrivals{}, &InputError{"the number of phases", fmt.Sprint(n), fmt.Sprintf("from 1 to %d", MaxPhases)}
	}
	if len(d1) != n {
		return Arrivals{}, &InputError{"the number of rows of D1", fmt.Sprint(len(d1)), fmt.Sprintf("%d, as for D0", n)}
	}
	for i := range n {
		leaving := 0.0
		for k, row := range [][]float64{d0[i], d1[i]} {
			if len(row) != n {
				return Arrivals{}, &InputError{fmt.Sprintf("the length of row %d of D%d", i+1, k), fmt.Sprint(len(row)), fmt.Sprintf("%d, the number of rows", n)}
			}
			for j, v := range row {
				if k == 0 && j == i {
					continue
				}
				if !(v >= 0) || math.IsInf(v, 0) {
					return Arrivals{}, &InputError{fmt.Sprintf("row %d, column %d of D%d", i+1, j+1, k), fmt.Sprint(v), "finite and at least 0"}
				}
				leaving += v
			}
		}
		if sum := leaving + d0[i][i]; !(math.Abs(sum) <= rowSumTolerance*leaving) || math.IsInf(sum, 0) {
			return Arrivals{}, &InputError{fmt.Sprintf("the sum of row %d of D0 + D1", i+1), fmt.Sprintf("%.12g", sum), "0"}
		}
	}
	if from, to, found := unreachablePhase(d0, d1); found {
		return Arrivals{}, &InputError{"the process", fmt.Sprintf("reducible: phase %d never leads to phase %d", from+1, to+1), "irreducible"}
	}
	return typedArrivals(d0, d1)
}

// typedArrivals scales checked rates.
func typedArrivals(d0, d1 [][]float64) (Arrivals, error) {
	if !slices.ContainsFunc(d1, func(row []float64) bool { return slices.Max(row) > 0 }) {
		return Arrivals{}, &InputError{"every arrival rate", "0", "above 0 in at least one phase"}
	}
	for _, row := range slices.Concat(d0, d1) {
		// A subnormal number may be off by more than one rounding.
		if i := slices.IndexFunc(row, func(v float64) bool { return v > 0 && v < 0x1p-1022 }); i >= 0 {
			return Arrivals{}, &InputError{"a rate", fmt.Sprint(row[i]), "0 or at least 2.3e-308"}
		}
	}
	return newArrivals(model.TypedProcess(d0, d1))
}

func newArrivals(p model.Process) (Arrivals, error) {
	a := Arrivals{process: p.Scaled()}
	if a.Phases() == 1 {
		return Arrivals{}, nil
	}
	d0, d1 := a.Rates()
	for i := range d0 {
		for j, v := range slices.Concat(d0[i], d1[i]) {
			if j != i && v > 0 && !(v >= 1/rateRange && v <= rateRange) {
				return Arrivals{}, &InputError{fmt.Sprintf("a rate out of phase %d", i+1),
					fmt.Sprintf("%.3g times the mean arrival rate", v), fmt.Sprintf("from %g to %g times that, or 0", 1/rateRange, rateRange)}
			}
		}
	}
	a.scv, a.correlation = p.Variability()
	return a, nil
}

// lead returns the number of arrivals by which each phase is ahead of the first,
// or nil. It solves λ(phase) + Dβ = 1.
func (a Arrivals) lead() []float64 {
	d0, d1 := a.Rates()
	n := len(d0)
	system, beta := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i := range n {
		for j := range n {
			if rate := d0[i][j] + d1[i][j]; j != i {
				system.Set(i, j, rate)
				system.Set(i, i, system.At(i, i)-rate)
			}
		}
		system.Set(i, 0, -1) // β(0) is 0, so its column serves for the mean rate
		beta.SetVec(i, -ordered.Sum(d1[i]))
	}
	if beta.SolveVec(system, beta) != nil {
		return nil
	}
	beta.SetVec(0, 0)
	return beta.RawVector().Data
}

// unreachablePhase looks for a phase that phase 0 does not reach, or that does
// not reach phase 0.
func unreachablePhase(d0, d1 [][]float64) (from, to int, found bool) {
	missed := func(linked func(i, j int) bool) int {
		seen := make([]bool, len(d0))
		seen[0] = true
		for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
			for j := range seen {
				if !seen[j] && linked(queue[0], j) {
					seen[j], queue = true, append(queue, j)
				}
			}
		}
		return slices.Index(seen, false)
	}
	forwards := func(i, j int) bool { return d0[i][j] > 0 || d1[i][j] > 0 }
	if to = missed(forwards); to >= 0 {
		return 0, to, true
	}
	from = missed(func(i, j int) bool { return forwards(j, i) })
	return from, 0, from >= 0
}
