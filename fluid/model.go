package fluid

import (
	"math/bits"

	"gonum.org/v1/gonum/mat"
)

// Model is a system of queues in the limit of infinitely many servers. Pass one
// to Trajectory for its transient, or to Refine for its finite-size correction.
type Model interface {
	// FixedPoint solves for the state at which the model is at rest.
	FixedPoint() (*Equilibrium, error)
	// equations may assume that FixedPoint has accepted the parameters. Whether
	// choices are made with replacement matters only at order 1/N.
	equations(replace bool) equations
}

// equations describes a model's dynamics on a state x of any length. Unless
// embed and tail say otherwise, x[i] is the fraction of servers with more than i
// jobs. Coordinates past the end of x are zero.
type equations struct {
	// drift sets dx to the derivative of x at time t. It is nil if only the fixed
	// point is known.
	drift func(t float64, x, dx []float64)
	// width is the number of coordinates for each queue length, if above 1.
	width int
	// head is the number of coordinates that come before those of the tail.
	head int
	// capacity is the most jobs that a server holds, or 0 for no limit.
	capacity int
	// served is the rate at which jobs finish, which is linear in x. If it is nil,
	// that rate is the fraction of busy servers.
	served func(x []float64) float64
	// embed returns the state that has a given tail, and tail is its inverse.
	embed, tail func([]float64) []float64
	// initial is the default starting tail, if that is not the empty system.
	initial []float64
	// admit, if not nil, refuses a starting tail that the model cannot have.
	admit func(tail []float64) error

	// noise returns Σ rate·jump·jumpᵀ at the fixed point x. It is nil if the
	// drift is not smooth there.
	noise func(x []float64) *mat.Dense
	// degree is that of the drift as a polynomial; it scales difference steps.
	degree int
	// draw is the covariance of coordinates i and j for one server drawn at
	// random. It is nil unless the drift needs correcting for distinct choices.
	draw func(x []float64, i, j int) float64
	// bias, if not nil, returns any other 1/N term of the drift.
	bias func(x []float64) []float64
}

// atLeast returns the fraction of servers with at least k jobs in the state x.
func atLeast(x []float64, k int) float64 {
	switch {
	case k <= 0:
		return 1
	case k > len(x):
		return 0
	}
	return x[k-1]
}

// power returns xⁿ for n ≥ 0, several times faster than math.Pow.
func power(x float64, n int) float64 {
	result := 1.0
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			result *= x
		}
		x *= x
	}
	return result
}

// chord returns (upperⁿ − lowerⁿ)/(upper − lower) and lowerⁿ, as n ≥ 1 grows bit by bit.
func chord(upper, lower float64, n int) (slope, low float64) {
	slope, high, low := 1.0, upper, lower
	for bit := bits.Len(uint(n)) - 2; bit >= 0; bit-- {
		slope, high, low = slope*(high+low), high*high, low*low
		if n>>bit&1 == 1 {
			slope, high, low = slope*upper+low, high*upper, low*lower
		}
	}
	return slope, low
}

// birthDeath returns the equations of servers that gain their kth job at the
// total rate join(x, k) and lose it at the rate speed(k) each.
func birthDeath(degree int, replace bool, speed func(k int) float64, join func(x []float64, k int) float64) equations {
	leave := func(x []float64, k int) float64 { return speed(k) * (x[k-1] - atLeast(x, k+1)) }
	return equations{
		drift: func(_ float64, x, dx []float64) {
			for i := range x {
				dx[i] = join(x, i+1) - leave(x, i+1)
			}
		},
		noise: func(x []float64) *mat.Dense {
			return balancedNoise(len(x), func(i int) float64 { return leave(x, i+1) })
		},
		degree: degree,
		draw:   nestedDraw(replace),
	}
}

func oneServer(int) float64 { return 1 }

func serverForEachJob(k int) float64 { return float64(k) }

// shortestOf returns the join rates when jobs take the shortest of d queues.
func shortestOf(d int, rate float64) func(x []float64, k int) float64 {
	return func(x []float64, k int) float64 {
		return rate * (power(atLeast(x, k-1), d) - power(atLeast(x, k), d))
	}
}

// balancedNoise is the noise of a model whose jumps change one coordinate by
// one: at rest, coordinate i rises as often as it falls, at the rate fall(i).
func balancedNoise(n int, fall func(i int) float64) *mat.Dense {
	q := mat.NewDense(n, n, nil)
	for i := range n {
		q.Set(i, i, 2*fall(i))
	}
	return q
}

// nestedDraw returns equations.draw for a state in which a server that counts
// towards one coordinate counts towards all earlier ones.
func nestedDraw(replace bool) func(x []float64, i, j int) float64 {
	if replace {
		return nil
	}
	return func(x []float64, i, j int) float64 { return x[max(i, j)] - x[i]*x[j] }
}
