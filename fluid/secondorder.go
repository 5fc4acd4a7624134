package fluid

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/fluid/internal/numeric"
)

// maxExpansionLevels keeps the expansion of a long tail to a fraction of a second.
const maxExpansionLevels = 400

// routingTerms expands a(s), the rate of arrivals to a given fraction s of the
// servers, as a₀ + a₁/N + a₂/N². Index k holds the kth derivative.
type routingTerms struct {
	a0 [5]float64
	a1 [3]float64
	a2 float64
}

// routing expands ρF at s. Without replacement s^d becomes Π (s − j/N)/(1 − j/N)
// over j < d, whose terms follow from the sums of j and of j².
func (m Supermarket) routing(s float64, replace bool) routingTerms {
	d := float64(m.Choices)
	// derivative is the kth derivative of ρ(1−r)·sⁿ.
	derivative := func(n float64, k int) float64 {
		c := m.Load * (1 - m.RandomShare)
		for ; k > 0; k, n = k-1, n-1 {
			c *= n
		}
		if c == 0 {
			return 0
		}
		return c * math.Pow(s, n)
	}
	var t routingTerms
	for k := range t.a0 {
		t.a0[k] = derivative(d, k)
	}
	t.a0[1] += m.Load * m.RandomShare
	if !replace {
		sum, squares := d*(d-1)/2, d*(d-1)*(2*d-1)/6
		for k := range t.a1 {
			t.a1[k] = sum * (derivative(d, k) - derivative(d-1, k))
		}
		t.a2 = derivative(d-2, 0) * (1 - s) * (sum*sum*(1-s) - squares*(1+s)) / 2
	}
	return t
}

// expand returns V and A in E[s] = tail + V/N + A/N², from level 1 on. A is nil
// if the tail is too long for it. The centred state has second moments W/N + B/N²
// and third cumulants K/N², and the means follow level by level from the exact
// balance E[s_{k+1}] = E[a(s_k)]. docs/fluid-equations.md lists the equations.
func (m Supermarket) expand(tail []float64, replace bool) (first, second []float64, err error) {
	if m.isRandom() {
		return make([]float64, len(tail)-1), []float64{0}, nil
	}
	// Each order reaches one level further than the one before.
	n := len(trim(tail, negligible*m.Load)) + 1
	if n > maxExpansionLevels {
		return nil, nil, fmt.Errorf("queues reach more than %d jobs", maxExpansionLevels)
	}
	x := resized(tail[1:], n+1)
	terms := make([]routingTerms, n)
	j := mat.NewDense(n, n, nil)
	for i := range terms {
		terms[i] = m.routing(x[i], replace)
		j.Set(i, i, -1-terms[i].a0[1])
		if i > 0 {
			j.Set(i, i-1, terms[i-1].a0[1])
			j.Set(i-1, i, 1)
		}
	}
	lyapunov, err := numeric.NewLyapunov(j)
	if err != nil {
		return nil, nil, err
	}
	w, err := lyapunov.Solve(balancedNoise(n, func(i int) float64 { return x[i] - x[i+1] }))
	if err != nil {
		return nil, nil, err
	}
	v := make([]float64, n+1)
	for i, t := range terms {
		v[i+1] = t.a0[1]*v[i] + t.a0[2]*w.At(i, i)/2 + t.a1[0]
	}

	cumulant := thirdCumulants(terms, w, len(trim(tail, cumulantCutoff*m.Load))-1)
	if cumulant == nil {
		return v, nil, nil
	}
	third := func(i, k int) float64 { return cumulant.At(i, k) + 2*v[i]*w.At(i, k) + v[k]*w.At(i, i) }
	// flow(i, k) is the 1/N² term of E[a(s_i)·(s_k − tail_k)] that J·B leaves out.
	flow := func(i, k int) float64 {
		if i < 0 {
			return 0
		}
		t := &terms[i]
		return t.a0[2]*third(i, k)/2 + (t.a0[3]*w.At(i, i)/2+t.a1[1])*w.At(i, k) + t.a1[0]*v[k]
	}
	source := balancedNoise(n, func(i int) float64 { return v[i] - v[i+1] })
	source.Apply(func(i, k int, q float64) float64 {
		return q + flow(i-1, k) - flow(i, k) + flow(k-1, i) - flow(k, i)
	}, source)
	b, err := lyapunov.Solve(source)
	if err != nil {
		return nil, nil, err
	}
	a := make([]float64, n+1)
	for i, t := range terms {
		variance := w.At(i, i)
		a[i+1] = t.a0[1]*a[i] + t.a0[2]*b.At(i, i)/2 + t.a0[3]*third(i, i)/6 + t.a0[4]*variance*variance/8 +
			t.a1[1]*v[i] + t.a1[2]*variance/2 + t.a2
	}
	return v, a, nil
}
