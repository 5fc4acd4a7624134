package relax

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

var sides = []outward.Side{outward.Lower, outward.Upper}

// tandem is two exponential queues in series. The first is the phase, and turns
// jobs away when it holds size−1; the second is the level. For a large size both
// are M/M/1 queues (Jackson), so the mean level is ρ/(1−ρ).
func tandem(size int, load float64) (*lattice.Chain, lattice.Cost) {
	always := func(rate float64) []float64 { return []float64{rate, rate, rate} }
	c := &lattice.Chain{
		Step: 1, Height: make([]int32, size), Class: make([]int32, size),
	}
	c.Start, c.Rules = []int32{0}, []lattice.Rule{{Rate: always(load)}, {Shift: 1, Rate: always(8)}, {Shift: -1, Rate: []float64{0, 1, 1}}}
	for p := range int32(size) {
		c.Moves, c.Height[p] = append(c.Moves, lattice.Move{To: p, Rule: 2}), p
		if p > 0 {
			c.Moves = append(c.Moves, lattice.Move{To: p - 1, Rule: 1})
		}
		if int(p) < size-1 {
			c.Moves = append(c.Moves, lattice.Move{To: p + 1})
		}
		c.Start = append(c.Start, int32(len(c.Moves)))
	}
	return c, lattice.Cost{Slope: 1, Fill: func(_ int, row []float64) {
		for l := range row {
			row[l] = float64(l)
		}
	}}
}

func check(c *lattice.Chain, f lattice.Cost, h *certificate.Function, side outward.Side) float64 {
	if h == nil {
		return side.Nothing()
	}
	return certificate.Bound(&c.Chain, certificate.Cost{Fill: f.Fill, Slope: func(int, outward.Side) float64 { return f.Slope }}, h, side)
}

type outcome struct {
	Trial
	Bound float64
}

func (s *Solver) bound(f lattice.Cost, side outward.Side, tolerance float64) outcome {
	trial := s.Solve(context.Background(), f, side, tolerance)
	bound := check(s.chain, f, trial.Function, side)
	trial.Function = nil
	return outcome{trial, bound}
}

// The M/M/3/7 queue has rates that depend on the level, and a last level.
func TestFiniteChainWithSeveralWorkers(t *testing.T) {
	c := &lattice.Chain{Step: 1, Height: []int32{0}, Class: []int32{0}}
	c.Start, c.Moves = []int32{0, 2}, []lattice.Move{{Rule: 0}, {Rule: 1}}
	c.Rules = []lattice.Rule{{Shift: 1, Rate: []float64{4, 4, 4, 4, 4, 4, 4, 0}}, {Shift: -1, Rate: []float64{0, 1, 2, 3}}}
	_, cost := tandem(1, 1)
	var total, mean float64
	for n, weight := 0.0, 1.0; n <= 7; n, weight = n+1, weight*4/min(n+1, 3) {
		total, mean = total+weight, mean+n*weight
	}
	for _, side := range sides {
		if excess := side.Sign() * (New(c, 4, nil).bound(cost, side, 1e-9).Bound - mean/total); excess < 0 || excess > 1e-9 {
			t.Errorf("side %v is off by %v", side, excess)
		}
	}
}

func TestBoundClosesOnAProductForm(t *testing.T) {
	for _, load := range []float64{0.01, 0.5, 0.9, 0.999} {
		c, cost := tandem(20, load)
		want := load / (1 - load)
		for _, side := range sides {
			got := New(c, 24, nil).bound(cost, side, 1e-8*(1+want))
			if excess := side.Sign() * (got.Bound - want) / (1 + want); excess < 0 || excess > 2e-8 {
				t.Errorf("load %v, side %v: %+v, want %v", load, side, got, want)
			}
		}
	}
}

func TestStoppingEarlyOnlyWidensTheBound(t *testing.T) {
	c, cost := tandem(20, 0.9)
	for _, side := range sides {
		full := New(c, 12, nil)
		best, loose := full.bound(cost, side, 1e-9).Bound, 0
		for limit := 0.0; limit < full.Work(); limit += full.Work() / 60 {
			s := New(c, 12, nil)
			s.Limit = limit
			got := s.bound(cost, side, 1e-9).Bound
			if !(side.Sign()*(got-9) >= 0) {
				t.Fatalf("after %v operations the bound is %v, and the mean 9", limit, got)
			}
			if !math.IsInf(got, 0) && math.Abs(got-9) > 10*math.Abs(best-9) {
				loose++
			}
		}
		if loose == 0 {
			t.Error("no early stop gave a finite, wider bound")
		}
	}
}

func TestCorruptionOnlyWidensTheBound(t *testing.T) {
	c, cost := tandem(20, 0.9)
	rng := rand.New(rand.NewPCG(1, 1))
	for _, side := range sides {
		s := New(c, 12, nil)
		clean, wider := s.bound(cost, side, 1e-9).Bound, 0
		for range 500 {
			h := *s.last.h
			h.Values, h.Tilt, h.Base = slices.Clone(h.Values), slices.Clone(h.Tilt), slices.Clone(h.Base)
			noise := rng.NormFloat64() * math.Pow(10, -6*rng.Float64())
			switch part := [][]float64{h.Values, h.Tilt, h.Base}[rng.IntN(3)]; rng.IntN(4) {
			case 0:
				h.A, h.B = h.A*(1+noise), h.B+noise
			case 1:
				for i := range part {
					part[i] *= 1 + noise
				}
			default:
				part[rng.IntN(len(part))] += noise
			}
			got := check(c, cost, &h, side)
			if !(side.Sign()*(got-9) >= 0) {
				t.Fatalf("a corrupted solution proves %v, and the mean is 9", got)
			}
			if side.Sign()*(got-clean) > 0 {
				wider++
			}
		}
		if wider < 400 {
			t.Errorf("only %d of 500 corruptions showed", wider)
		}
	}
}

func TestUnstableChainIsReported(t *testing.T) {
	c, cost := tandem(20, 1.01)
	if got := New(c, 8, nil).bound(cost, outward.Upper, 1e-6); !got.Unstable || !math.IsInf(got.Bound, 1) || math.Abs(got.Drift-0.01) > 0.002 {
		t.Errorf("got %+v", got)
	}
}

func TestTwoHalvesGiveTheSameDigitsOnOneCore(t *testing.T) {
	c, cost := tandem(20, 0.5)
	const levels = splitAbove / 50
	var got [2]outcome
	for i, cores := range []int{1, 2} {
		before := runtime.GOMAXPROCS(cores)
		s := New(c, levels, nil)
		got[i] = s.bound(cost, outward.Upper, 1e-3)
		if runtime.GOMAXPROCS(before); s.main.middle == s.main.phases {
			t.Fatal("the grid was not split")
		}
	}
	if got[0] != got[1] || got[0].Bound < 1 || got[0].Bound > 1.002 {
		t.Errorf("got %+v", got)
	}
}
