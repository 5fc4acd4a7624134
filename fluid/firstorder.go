package fluid

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

const (
	// maxCoordinates limits the dense matrices of an expansion.
	maxCoordinates = 600
	maxDegree      = 100
)

// expand returns the coefficient of 1/N in the mean state, near the given
// fixed point. With drift f + b/N, Jacobian J and noise Q, the state
// has covariance W/N and mean offset V/N, where
//
//	J·W + W·Jᵀ + Q = 0,  J·V + ½f″:W + b = 0.
//
// Choosing distinct servers turns each product of fractions in f into a
// U-statistic, which adds −½f″:Σ to b, with Σ the covariance of one draw.
func expand(eq equations, state []float64) ([]float64, error) {
	if eq.drift == nil {
		return nil, errors.New("the terms in 1/N are not known for this model")
	}
	if eq.noise == nil {
		return nil, errors.New("the model has no smooth drift to expand in 1/N")
	}
	if eq.degree > maxDegree {
		return nil, fmt.Errorf("differences cannot resolve more than %d choices", maxDegree)
	}
	// One more level than the limit needs: a rare server may be drawn twice.
	width := max(eq.width, 1)
	levels := (len(trim(state, negligible*floats.Max(state)))+width-1)/width + 1
	if eq.capacity > 0 {
		levels = min(levels, eq.capacity)
	}
	if levels*width > maxCoordinates {
		return nil, fmt.Errorf("the tail needs %d coordinates, and the limit is %d", levels*width, maxCoordinates)
	}
	x := resized(state, levels*width)
	j := jacobian(eq, x)
	lyapunov, err := numeric.NewLyapunov(j)
	if err != nil {
		return nil, err
	}
	w, err := lyapunov.Solve(eq.noise(x))
	if err != nil {
		return nil, err
	}
	if eq.draw != nil {
		w.Apply(func(i, j int, v float64) float64 { return v - eq.draw(x, i, j) }, w)
	}
	v := curvature(eq, x, w)
	if eq.bias != nil {
		floats.Add(v, eq.bias(x))
	}
	factors, err := numeric.Factor(j, 0)
	if err != nil {
		return nil, err
	}
	floats.Scale(-1, v)
	factors.SolveVector(v)
	return v, nil
}

// jacobian differentiates the drift by a five-point stencil, to about 1e-12.
func jacobian(eq equations, x []float64) *mat.Dense {
	n, h := len(x), 1e-3/float64(eq.degree)
	j := mat.NewDense(n, n, nil)
	y, ahead, behind := slices.Clone(x), make([]float64, n), make([]float64, n)
	for k := range n {
		for _, s := range [...]struct{ step, weight float64 }{{h, 8}, {2 * h, -1}} {
			y[k] = x[k] + s.step
			eq.drift(0, y, ahead)
			y[k] = x[k] - s.step
			eq.drift(0, y, behind)
			for i := range n {
				j.RawRowView(i)[k] += s.weight * (ahead[i] - behind[i]) / (12 * h)
			}
		}
		y[k] = x[k]
	}
	return j
}

// curvature returns ½f″:W as ½Σₖ f″(eₖ, Wₖ), by mixed central differences.
func curvature(eq equations, x []float64, w *mat.Dense) []float64 {
	n, h := len(x), 2e-4/float64(eq.degree)
	sum, y, dy := make([]float64, n), make([]float64, n), make([]float64, n)
	for k := range n {
		row := w.RawRowView(k)
		size := max(floats.Max(row), -floats.Min(row))
		if size < smallest {
			continue
		}
		for _, a := range [...]float64{h, -h} {
			for _, b := range [...]float64{h, -h} {
				floats.AddScaledTo(y, x, b/size, row)
				y[k] += a
				eq.drift(0, y, dy)
				floats.AddScaled(sum, size/(8*a*b), dy)
			}
		}
	}
	return sum
}
