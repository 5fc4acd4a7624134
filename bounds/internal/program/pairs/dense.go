package pairs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// A dense is a small square matrix. Unlike gonum's it may be empty, and it never
// starts goroutines, which would spend more than the caller's one core.
type dense struct {
	n, stride int // rows and columns are padded with zeros to whole panels
	data      []float64
}

func diagonal(n int, value float64) dense {
	stride := wholePanels(n)
	d := dense{n, stride, make([]float64, stride*stride)}
	for i := range n {
		d.row(i)[i] = value
	}
	return d
}

func (a dense) row(i int) []float64 { return a.data[i*a.stride:][:a.n] }

// plus returns a + by·b.
func (a dense) plus(by float64, b dense) dense {
	sum := dense{a.n, a.stride, slices.Clone(a.data)}
	floats.AddScaled(sum.data, by, b.data)
	return sum
}

// timesTransposed returns a·bᵀ.
func (a dense) timesTransposed(b dense) dense {
	c := diagonal(a.n, 0)
	var dots [panel * panel]float64
	for i := 0; i < a.n; i += panel {
		for j := 0; j < a.n; j += panel {
			panelDots(&dots, a.data[i*a.stride:], a.stride, b.data[j*a.stride:], a.stride, a.stride)
			for k := range panel {
				copy(c.data[(i+k)*a.stride+j:][:panel], dots[k*panel:])
			}
		}
	}
	return c
}

// symmetric returns (a + aᵀ)/2.
func (a dense) symmetric() dense {
	s := diagonal(a.n, 0)
	for i := range a.n {
		for j, v := range a.row(i) {
			s.data[i*a.stride+j] = (v + a.data[j*a.stride+i]) / 2
		}
	}
	return s
}

// root returns the upper triangle U with UᵀU = a, if a is positive definite.
func (a dense) root() (u dense, ok bool) {
	u = dense{a.n, a.stride, slices.Clone(a.data)}
	for i := range a.n {
		row := u.row(i)
		if !(row[i] > 0) {
			return u, false
		}
		clear(row[:i])
		floats.Scale(1/math.Sqrt(row[i]), row[i:])
		for j := i + 1; j < a.n; j++ {
			floats.AddScaled(u.row(j)[j:], -row[j], row[j:])
		}
	}
	return u, true
}

// inverse returns that of a, if a is positive definite.
func (a dense) inverse() (inv dense, ok bool) {
	u, ok := a.root()
	inv = diagonal(a.n, 1)
	for i := range a.n {
		for k := range i {
			floats.AddScaled(inv.row(i), -u.row(k)[i], inv.row(k))
		}
		floats.Scale(1/u.row(i)[i], inv.row(i))
	}
	for i := a.n - 1; i >= 0; i-- {
		for k := i + 1; k < a.n; k++ {
			floats.AddScaled(inv.row(i), -u.row(i)[k], inv.row(k))
		}
		floats.Scale(1/u.row(i)[i], inv.row(i))
	}
	return inv.symmetric(), ok
}

// reach returns nearly the largest t ≤ limit for which a + t·d is positive definite.
func (a dense) reach(d dense, limit float64) float64 {
	inside := func(t float64) bool {
		_, ok := a.plus(t, d).root()
		return ok
	}
	t := limit
	for ; !inside(t); t /= 2 {
		if t < 1e-9 {
			return 0
		}
	}
	for step := t / 2; t < limit && step > t/64; step /= 2 {
		if inside(t + step) {
			t += step
		}
	}
	return t
}
