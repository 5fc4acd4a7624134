package moment

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// roundoff is twice the largest relative error of one operation.
	roundoff = 0x1p-52
	// underflow exceeds the absolute error of any few operations on subnormals,
	// yet its square is still normal, which keeps the arithmetic fast.
	underflow = 0x1p-400
)

// A Ball is a real number known to lie within Rad of Mid. An overflow leaves an
// infinity or a NaN in it, which every later operation keeps.
type Ball struct{ Mid, Rad float64 }

// Exact is x alone.
func Exact(x float64) Ball { return Ball{Mid: x} }

// rounded encloses a result whose midpoint took one rounded operation and whose
// radius took at most six.
func rounded(mid, rad float64) Ball {
	return Ball{mid, (rad+roundoff*math.Abs(mid))*(1+8*roundoff) + underflow}
}

// Add encloses a + b.
func (a Ball) Add(b Ball) Ball { return rounded(a.Mid+b.Mid, a.Rad+b.Rad) }

// Sub encloses a − b.
func (a Ball) Sub(b Ball) Ball { return rounded(a.Mid-b.Mid, a.Rad+b.Rad) }

// Mul encloses a·b.
func (a Ball) Mul(b Ball) Ball {
	return rounded(float64(a.Mid*b.Mid), math.Abs(a.Mid)*b.Rad+a.Rad*(math.Abs(b.Mid)+b.Rad))
}

// Scale encloses a·x.
func (a Ball) Scale(x float64) Ball { return a.Mul(Exact(x)) }

// Over encloses a/x.
func (a Ball) Over(x float64) Ball { return rounded(a.Mid/x, a.Rad/math.Abs(x)) }

// Div encloses a/b, for a positive b.
func (a Ball) Div(b Ball) Ball {
	return a.Mul(Enclose(outward.Exact(1).Div(outward.Interval{Lower: b.Lower(), Upper: b.Upper()})))
}

// Upper is at least every number in the ball.
func (a Ball) Upper() float64 { return math.Nextafter(a.Mid+a.Rad, math.Inf(1)) }

// Lower is at most every number in the ball.
func (a Ball) Lower() float64 { return math.Nextafter(a.Mid-a.Rad, math.Inf(-1)) }

// Size is at least the absolute value of every number in the ball.
func (a Ball) Size() float64 { return Ball{math.Abs(a.Mid), a.Rad}.Upper() }
