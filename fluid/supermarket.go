package fluid

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Supermarket sends each job to the shortest of Choices random queues:
//
//	ds_k/dt = ρ(F(s_{k−1}) − F(s_k)) − (s_k − s_{k+1}),  F(s) = r·s + (1−r)·s^d.
//
// One choice is random assignment. With r > 0 it is the model of customer types.
type Supermarket struct {
	// Choices is d, at least 1.
	Choices int
	// Load is ρ, above 0 and below 1.
	Load float64
	// RandomShare is r, the share of jobs that get one choice instead of d.
	RandomShare float64
}

// FixedPoint follows s_{k+1} = ρF(s_k) in logarithms, which keeps the accuracy
// of both the first levels under heavy load and the far tail.
func (m Supermarket) FixedPoint() (*Equilibrium, error) {
	r := m.RandomShare
	err := cmp.Or(checkChoices(m.Choices), checkLoad(m.Load), checkRandomShare(r))
	if err != nil {
		return nil, err
	}
	tail := []float64{1, m.Load}
	if m.isRandom() {
		return geometricEquilibrium(tail, m.Load, 1-m.Load), nil
	}
	gap := 1 - m.Load + m.Load*(1-r)
	for u := -math.Log(m.Load); ; {
		if (1-r)*math.Exp(-float64(m.Choices-1)*u) <= 1e-17*r*gap {
			return geometricEquilibrium(tail, m.Load*r, gap), nil
		}
		u += m.fall(u)
		if math.Exp(-u) < smallest {
			return queueEquilibrium(tail, 0), nil
		}
		if len(tail) > maxLevels {
			e := queueEquilibrium(tail, m.remainder(u))
			e.decay = math.NaN()
			return e, nil
		}
		tail = append(tail, math.Exp(-u))
	}
}

func (m Supermarket) isRandom() bool { return m.Choices == 1 || m.RandomShare == 1 }

// fall returns log(s_k/s_{k+1}) where s_k = e⁻ᵘ.
func (m Supermarket) fall(u float64) float64 {
	r, exponent := m.RandomShare, -float64(m.Choices-1)*u
	if loss := (1 - r) * math.Expm1(exponent); loss > -0.5 {
		return -math.Log(m.Load) - math.Log1p(loss)
	}
	return -math.Log(m.Load) - math.Log(r+(1-r)*math.Exp(exponent))
}

// remainder sums the tail from the entry e⁻ᵘ on. A tail that still matters after
// maxLevels falls so slowly that the Euler–Maclaurin formula gives eight digits.
func (m Supermarket) remainder(u float64) float64 {
	density := func(u float64) float64 {
		step := m.fall(u)
		return math.Exp(-u) / (step - (m.fall(u+step)-step)/2)
	}
	sum := math.Exp(-u) * (0.5 + m.fall(u)/12)
	for ; u < 50; u *= 2 {
		sum += quad.Fixed(density, u, 2*u, 20, nil, 0)
	}
	return sum
}

func (m Supermarket) equations(replace bool) equations {
	c := equalServers(m.Choices, m.Load, 1, 0)
	c.random = m.RandomShare
	return c.equations(replace)
}
