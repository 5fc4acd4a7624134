package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A matrix is small and square.
type matrix struct{ dense.Matrix }

func diagonal(n int, value float64) matrix {
	d := matrix{dense.New(n, n)}
	for i := range n {
		d.Set(i, i, value)
	}
	return d
}

// plus returns a + by·b.
func (a matrix) plus(by float64, b matrix) matrix {
	sum := matrix{a.Clone()}
	floats.AddScaled(sum.Data, by, b.Data)
	return sum
}

// times returns a·b.
func (a matrix) times(b matrix) matrix {
	c := diagonal(a.Rows, 0)
	dense.One.Mul(c.Matrix, 1, a.Matrix, b.Matrix, dense.AB, 0)
	return c
}

// symmetric returns (a + aᵀ)/2.
func (a matrix) symmetric() matrix {
	s := diagonal(a.Rows, 0)
	s.TransposeFrom(a.Matrix)
	floats.Add(s.Data, a.Data)
	floats.Scale(0.5, s.Data)
	return s
}
