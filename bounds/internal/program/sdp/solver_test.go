package sdp

import (
	"math"
	"testing"
)

// Two cells hold the moments 1, x, x² of two measures. Their masses add up to 1, and the
// second moments to 4, so the largest mean of c·x is 2·|c| for the larger |c|.
func TestLargestMean(t *testing.T) {
	unit := func(at int32) Vector { return Vector{[]int32{at}, []float64{1}} }
	cone := &Cone{Blocks: []Block{{[]Vector{unit(0), unit(1), unit(2)}, []float64{1, 10}}}, Reach: []float64{1, 1, 1}}
	p := Problem{Sums: []float64{1, 4}}
	for _, c := range []float64{1, -1.5} {
		p.Cells = append(p.Cells, Cell{cone, []float64{0, c, 0}, []int{0, 1}, []Vector{unit(0), unit(2)}})
	}
	s := New(p, 1e4)
	solve := func(want float64) (steps int) {
		for ; steps < 50 && s.Gap() > 1e-8 && s.Step(0); steps++ {
		}
		if d := s.Dual(); math.Abs(d.Value-want) > 1e-7 || d.Excess > 1e-9 {
			t.Errorf("got %g with an excess of %g, want %g", d.Value, d.Excess, want)
		}
		return steps
	}
	cold := solve(3)
	p.Cells[1].Cost[1] = -1.51
	if s.Rewind(0.01); solve(3.02) >= cold {
		t.Errorf("a nearby cost takes the %d steps of a cold start", cold)
	}
}
