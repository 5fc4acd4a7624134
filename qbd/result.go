package qbd

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/ordered"
)

// Result is the stationary distribution (p₀, p₁, p₂, …) of a chain, where p_l
// is the row vector of level l. The methods read the fields: leave them as they are.
type Result struct {
	// Method and Time are those that were used, never Auto or DetectTime.
	Method Method
	Time   Time
	// Estimate is true for ScalarShortcut, which does not solve the chain exactly.
	Estimate bool

	// Boundary is p₀.
	Boundary []float64
	// PhaseSum is Σ p_l and PhaseLevelSum is Σ l·p_l, both over l ≥ 1. They give
	// the mean of any cost that is linear in the level in each phase. If SolveLevels
	// has levels above 0 of another size than A1, the sums start after the last of those.
	PhaseSum, PhaseLevelSum []float64
	// MeanLevel is the mean of the level.
	MeanLevel float64
	// DecayRate is the factor by which the probability of a high level falls
	// from one to the next: the spectral radius of R, among the phases that occur.
	DecayRate float64
	// Up and Down are the mean rates at which the level rises and falls, far from
	// the boundary. If that depends on the phase in which the chain left the
	// boundary, they are those with the highest ratio.
	Up, Down float64

	// Unentered lists the phases, counted from 0, that were left out because the
	// chain never enters them in its steady state, and they are unstable or closed.
	Unentered []int

	// G, R and U are as in Matrices, and p_{l+1} = p_l·R above the boundary. They
	// are nil for Sparse and ScalarShortcut, and where Unentered phases have none.
	G, R, U *mat.Dense

	// Iterations counts the steps of the method.
	Iterations int
	// Residual is the largest of Residuals.
	Residual  float64
	Residuals Residuals

	// levels holds p₁ … p_L, at least one. Each later level is the one before
	// times step, which is R, or times tailRatio if step is empty.
	levels    [][]float64
	tailRatio float64
	// tailSum is R + R² + …, found without forming I − R.
	step, tailSum matrix
	// Above the first boundaryLevels of them, the levels and those matrices hold only
	// the phases in kept, unless that is nil. The others have probability 0.
	boundaryLevels int
	kept           []int
	// queue is nil where the sojourn time cannot be found.
	queue *queue
}

// Residuals say how well a Result satisfies its equations. Each is relative,
// so that about 1e-16 is the best that can be had.
type Residuals struct {
	// Balance is Σ |flow in − flow out| / Σ flow out, over the states of the
	// levels that were solved for and of the next one.
	Balance float64
	// G and R are the ∞-norms of the left sides of their equations, over the
	// norm of the sum of the terms' absolute values. They are 0 if G and R are nil.
	G, R float64
}

// Drift returns Up − Down, which is negative.
func (r *Result) Drift() float64 { return r.Up - r.Down }

// Level returns a new slice with p_l, or nil if l is negative.
func (r *Result) Level(l int) []float64 {
	p := r.storedLevel(l)
	if l > r.boundaryLevels && r.kept != nil {
		return spread(p, r.kept, len(r.PhaseSum))
	}
	return p
}

// storedLevel is Level on the kept phases.
func (r *Result) storedLevel(l int) []float64 {
	switch {
	case l < 0:
		return nil
	case l == 0:
		return slices.Clone(r.Boundary)
	case l <= len(r.levels):
		return slices.Clone(r.levels[l-1])
	}
	p, steps := slices.Clone(r.levels[len(r.levels)-1]), l-len(r.levels)
	if r.step.Rows == 0 {
		floats.Scale(math.Pow(r.tailRatio, float64(steps)), p)
		return p
	}
	power, a := r.step, algebra{ctx: context.Background()}
	for ; steps > 2*len(p); steps /= 2 { // a square costs as much as len(p) steps
		if steps%2 == 1 {
			p = vecMul(p, power)
		}
		power = a.mul(power, power)
	}
	for range steps {
		p = vecMul(p, power)
	}
	return p
}

// LevelProbabilities returns the probabilities of the levels 0 to n−1.
func (r *Result) LevelProbabilities(n int) []float64 {
	var out, p []float64
	for l := range n {
		if r.step.Rows > 0 && l > len(r.levels) {
			p = vecMul(p, r.step)
		} else {
			p = r.storedLevel(l)
		}
		out = append(out, min(1, ordered.Sum(p)))
	}
	return out
}

// TailProbability returns the probability that the level is at least l. It
// sums the tail itself, so that a small value keeps its digits.
func (r *Result) TailProbability(l int) float64 {
	if l <= 0 {
		return 1
	}
	sum := 0.0
	for ; l < len(r.levels); l++ {
		sum += ordered.Sum(r.levels[l-1])
	}
	p := r.storedLevel(l)
	return min(1, sum+ordered.Sum(p)+ordered.Sum(r.beyond(p)))
}

// MaxMoment is the highest order that Moment takes.
const MaxMoment = 100

// Moment returns the mean of the k-th power of the level, which is +Inf if it
// is beyond the range of a float64. It panics unless 0 ≤ k ≤ MaxMoment.
func (r *Result) Moment(k int) float64 {
	if k < 0 || k > MaxMoment {
		panic("qbd: order of moment out of range")
	}
	if k == 0 {
		return 1
	}
	last := len(r.levels)
	sum := 0.0
	for l := 1; l < last; l++ {
		if mass := ordered.Sum(r.levels[l-1]); mass > 0 {
			sum += math.Pow(float64(l), float64(k)) * mass
		}
	}
	// Write (L+n)^k = Σ_j c_j·C(n,j), by (L+n)·C(n,j) = (L+j)·C(n,j) + (j+1)·C(n,j+1).
	c := make([]float64, k+1)
	c[0] = 1
	for range k {
		for j := k; j > 0; j-- {
			c[j] = float64(last+j)*c[j] + float64(j)*c[j-1]
		}
		c[0] *= float64(last)
	}
	// Σ_n C(n,j)·Rⁿ = (I + K)·K^j with K = R + R² + …, so that no term is negative.
	p := r.beyond(r.levels[last-1])
	floats.Add(p, r.levels[last-1])
	for _, weight := range c {
		if mass := ordered.Sum(p); mass > 0 {
			sum += weight * mass
		}
		if math.IsInf(sum, 1) {
			break
		}
		p = r.beyond(p)
	}
	return sum
}

// beyond returns p·(R + R² + …): all that lies above a level of the tail that holds p.
func (r *Result) beyond(p []float64) []float64 {
	if r.tailSum.Rows > 0 {
		return vecMul(p, r.tailSum)
	}
	return floats.ScaleTo(make([]float64, len(p)), r.tailRatio/(1-r.tailRatio), p)
}

// normalise scales Boundary and levels to a distribution, and derives the sums.
func (r *Result) normalise() error {
	last := len(r.levels)
	// The levels L+n, n ≥ 1, hold p_L·K in all, and Σ n·p_{L+n} = p_L·K·(I + K).
	r.PhaseSum = r.beyond(r.levels[last-1])
	r.PhaseLevelSum = r.beyond(r.PhaseSum)
	floats.AddScaled(r.PhaseLevelSum, float64(last+1), r.PhaseSum)
	for i, p := range r.levels {
		floats.Add(r.PhaseSum, p)
		floats.AddScaled(r.PhaseLevelSum, float64(i+1), p)
	}
	total := ordered.Sum(r.Boundary) + ordered.Sum(r.PhaseSum)
	for _, p := range append([][]float64{r.Boundary, r.PhaseSum, r.PhaseLevelSum}, r.levels...) {
		for i := range p {
			if p[i] /= total; !(p[i] >= 0) || math.IsInf(p[i], 0) {
				return rangeError(r.Method)
			}
		}
	}
	r.MeanLevel = ordered.Sum(r.PhaseLevelSum)
	return nil
}

// finish adds the residuals to what a method has found.
func (r *Result) finish(jumps Chain) error {
	r.Residuals.Balance = balanceResidual(jumps, r)
	r.Residual = max(r.Residuals.Balance, r.Residuals.G, r.Residuals.R)
	if math.IsNaN(r.Residual + r.DecayRate) {
		return rangeError(r.Method)
	}
	return nil
}

func rangeError(m Method) error {
	return &ConvergenceError{m, "the rates are too far apart for the range of a float64"}
}
