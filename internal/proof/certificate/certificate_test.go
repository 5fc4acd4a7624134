package certificate

import (
	"math"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

var sides = []outward.Side{outward.Lower, outward.Upper}

var level = Cost{Slope: func(int, outward.Side) float64 { return 1 }, Fill: func(_ int, row []float64) {
	for l := range row {
		row[l] = float64(l)
	}
}}

// mm1 is the M/M/1 queue at load 3/4, whose mean level is 3, with the solution
// 2·l·(l+1) of its Poisson equation times scale.
func mm1(scale float64) (*Chain, *Function) {
	c := &Chain{
		Start: []int32{0, 2}, Moves: []Move{{Rule: 0}, {Rule: 1}},
		Rules: []Rule{{Shift: 1, Rate: []float64{0.75, 0.75, 0.75}}, {Shift: -1, Rate: []float64{0, 1, 1}}},
	}
	return c, &Function{Levels: 3, Values: []float64{0, 4 * scale, 12 * scale}, A: 2 * scale, B: 14 * scale, Tilt: []float64{0}, Base: []float64{24 * scale}}
}

func TestExactSolutionGivesTheMean(t *testing.T) {
	for _, side := range sides {
		c, h := mm1(1 + side.Sign()*1e-12)
		if excess := side.Sign() * (Bound(c, level, h, side) - 3); excess < 0 || excess > 1e-11 {
			t.Errorf("side %v is off by %v", side, excess)
		}
		// A slope on the wrong side is wrong at some level, however small it is.
		if got := Bound(c, level, h, side.Other()); !math.IsInf(got, int(-side.Sign())) {
			t.Errorf("the wrong slope proves %v", got)
		}
	}
}

func TestBrokenFunctionsProveNothing(t *testing.T) {
	for _, side := range sides {
		for i, spoil := range []func(*Function){
			func(h *Function) { h.Values[1] = math.NaN() },
			func(h *Function) { h.Values[0] = math.Inf(1) },
			func(h *Function) { h.Base[0] = math.NaN() },
			func(h *Function) { h.A = math.Inf(1) },
			func(h *Function) { h.B = math.Inf(-1) },
			func(h *Function) { h.Values = h.Values[1:] },
			func(h *Function) { h.Values = append(h.Values, 0) },
			func(h *Function) { h.Tilt = nil },
			func(h *Function) { h.Base = nil },
		} {
			c, h := mm1(1 + side.Sign()*1e-9)
			if spoil(h); !math.IsInf(Bound(c, level, h, side), int(side.Sign())) {
				t.Errorf("case %d proves %v", i, Bound(c, level, h, side))
			}
		}
	}
}

func TestUnstableChainHasNoUpperBound(t *testing.T) {
	c, h := mm1(-2) // this h has the right slope, but is not bounded below
	c.Rules[0].Rate = []float64{1.25, 1.25, 1.25}
	if got := Bound(c, level, h, outward.Upper); !math.IsInf(got, 1) {
		t.Errorf("got %v", got)
	}
}

// exactDrift is f + Qh in one state, with no rounding.
func exactDrift(c *Chain, h *Function, p, l int) *big.Rat {
	rat := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	at := func(p, l int) *big.Rat {
		if l < h.Levels {
			return rat(h.Values[p*h.Levels+l])
		}
		t, v := big.NewRat(int64(l-h.Levels), 1), rat(h.A)
		return v.Mul(v, t).Add(v, rat(h.B)).Add(v, rat(h.Tilt[p])).Mul(v, t).Add(v, rat(h.Base[p]))
	}
	sum := big.NewRat(int64(l), 1)
	for _, m := range c.From(p) {
		if rule := c.Rules[m.Rule]; rule.At(l) > 0 {
			v := at(int(m.To), l+rule.Shift)
			sum.Add(sum, v.Sub(v, at(p, l)).Mul(v, rat(rule.At(l))))
		}
	}
	return sum
}

func TestBoundIsTheExactExtremeRoundedOutwards(t *testing.T) {
	rng, finite := rand.New(rand.NewPCG(1, 1)), 0
	for trial := range 60 {
		phases, side, size := 1+rng.IntN(4), sides[trial%2], math.Pow(10, 8*rng.Float64())
		c, h := &Chain{Start: []int32{0}}, &Function{Levels: 3 + rng.IntN(3), A: side.Sign() * (5 + size), B: size * rng.NormFloat64()}
		for range phases {
			for shift := -1; shift <= 1; shift++ {
				rule := Rule{Shift: shift, Rate: []float64{rng.Float64(), rng.Float64(), rng.Float64()}}
				if shift < 0 {
					rule.Rate[0], rule.Rate[2] = 0, 1+rng.Float64()
				}
				c.Moves, c.Rules = append(c.Moves, Move{To: rng.Int32N(int32(phases)), Rule: int32(len(c.Rules))}), append(c.Rules, rule)
			}
			c.Start, h.Tilt, h.Base = append(c.Start, int32(len(c.Moves))), append(h.Tilt, size*rng.NormFloat64()/4), append(h.Base, size*rng.NormFloat64())
			for range h.Levels {
				h.Values = append(h.Values, size*rng.NormFloat64())
			}
		}
		got := Bound(c, level, h, side)
		if math.IsInf(got, 0) {
			continue
		}
		finite++
		nearest := math.Inf(1)
		for p := range phases {
			for _, l := range []int{0, 1, 2, 3, 4, 5, 6, 7, 1000, 1 << 30} {
				room := new(big.Rat).SetFloat64(got)
				distance, _ := room.Sub(room, exactDrift(c, h, p, l)).Float64()
				nearest = min(nearest, side.Sign()*distance)
			}
		}
		if nearest < 0 || nearest > 1e-12*(5+size) {
			t.Fatalf("trial %d: the bound is %v from the exact extreme", trial, nearest)
		}
	}
	if finite < 30 {
		t.Errorf("only %d trials gave a bound", finite)
	}
}

// The chain that is meant has other rates, a higher cost or a move more than the
// one that is listed, and its exact mean is known.
func TestStatedErrorsAreAllowedFor(t *testing.T) {
	const e = 1e-6
	for _, side := range sides {
		off := side.Sign() * e
		for name, c := range map[string]struct {
			state func(*Chain, *Cost)
			load  float64
			scale float64
		}{
			"rates":   {func(c *Chain, _ *Cost) { c.RateError = e }, 0.75 * (1 + off) / (1 - off), 1},
			"cost":    {func(_ *Chain, f *Cost) { f.Error = e }, 0.75, 1 + off},
			"omitted": {func(c *Chain, _ *Cost) { c.Omitted = e }, min(0.75+e, 0.75/(1+e)+max(0, 2*off)), 1},
		} {
			mean, finite := c.scale*c.load/(1-c.load), 0
			for margin := 1e-12; margin < 0.1; margin *= 2 {
				chain, h := mm1(1 + side.Sign()*margin)
				cost := level
				c.state(chain, &cost)
				got := Bound(chain, cost, h, side)
				if side.Sign()*(got-mean) < 0 {
					t.Errorf("%s, side %v: %v does not hold for the mean %v", name, side, got, mean)
				} else if !math.IsInf(got, 0) {
					finite++
				}
			}
			if finite < 4 {
				t.Errorf("%s, side %v: only %d bounds were finite", name, side, finite)
			}
		}
	}
}

// The level is 0 or 1, with equal rates, so its mean is 1/2. The function is
// exact there, and whatever it is on levels that are never reached does not count.
func TestFiniteChainNeedsNoTail(t *testing.T) {
	c := &Chain{Start: []int32{0, 2}, Moves: []Move{{Rule: 0}, {Rule: 1}}, Rules: []Rule{{1, []float64{1, 0}}, {-1, []float64{0, 1}}}}
	h := &Function{Levels: 2, Values: []float64{0, 0.5}, Tilt: []float64{0}, Base: []float64{0}}
	for _, side := range sides {
		if excess := side.Sign() * (Bound(c, level, h, side) - 0.5); excess < 0 || excess > 1e-13 {
			t.Errorf("side %v is off by %v", side, excess)
		}
		short := &Function{Levels: 1, Values: []float64{0}, Tilt: []float64{0}, Base: []float64{0}}
		if got := Bound(c, level, short, side); got != side.Nothing() {
			t.Errorf("a function that stops below the last level proves %v", got)
		}
	}
}

// The slope is known only to be from 1 to 2, so each side must allow for its own end.
func TestTailTakesTheSlopeOnItsOwnSide(t *testing.T) {
	vague := Cost{Fill: level.Fill, Slope: func(_ int, side outward.Side) float64 { return 1 + float64(side) }}
	for _, side := range sides {
		if c, h := mm1(1.5); Bound(c, vague, h, side) != side.Nothing() {
			t.Errorf("side %v proves %v", side, Bound(c, vague, h, side))
		}
	}
}

// twoStates is a finite chain that goes from level 0 to level 1 and back, by the given moves.
func twoStates(up ...float64) *Chain {
	c := &Chain{Moves: []Move{{}}, Rules: []Rule{{-1, []float64{0, 1}}}}
	for i, rate := range up {
		c.Moves, c.Rules = append(c.Moves, Move{Rule: int32(i + 1)}), append(c.Rules, Rule{1, []float64{rate, 0}})
	}
	c.Start = []int32{0, int32(len(c.Moves))}
	return c
}

func rising(by float64) *Function {
	return &Function{Levels: 2, Values: []float64{0, by}, Tilt: []float64{0}, Base: []float64{0}}
}

// Each small term is lost when it is added to the first, as is a product that underflows.
func TestLostTermsAreAllowedFor(t *testing.T) {
	free := Cost{Slope: level.Slope, Fill: func(_ int, row []float64) { clear(row) }}
	rates := append([]float64{1}, slices.Repeat([]float64{0x1p-54}, 1024)...)
	for _, side := range sides {
		if got := side.Sign() * Bound(twoStates(rates...), free, rising(side.Sign()), side); got < 1+0x1p-44 || got > 1+1e-11 {
			t.Errorf("side %v: the long sum is %v", side, got)
		}
		if got := side.Sign() * Bound(twoStates(slices.Repeat([]float64{0.25}, 64)...), free, rising(side.Sign()*5e-324), side); got < 16*5e-324 || got > 1e-200 {
			t.Errorf("side %v: the tiny sum is %v", side, got)
		}
	}
}

// An omitted move from level 0 to level 1 adds its rate times the rise of h.
func TestOmittedMovesCountWithTheWholeFunction(t *testing.T) {
	c := twoStates(1)
	if c.Omitted = 0.125; Bound(c, level, rising(0.5), outward.Upper) < 1.125*0.5 {
		t.Errorf("got %v", Bound(c, level, rising(0.5), outward.Upper))
	}
}

func TestFiniteChainWithBrokenFunctionProvesNothing(t *testing.T) {
	for _, side := range sides {
		for _, by := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
			if got := Bound(twoStates(1), level, rising(by), side); got != side.Nothing() {
				t.Errorf("a rise by %v proves %v", by, got)
			}
		}
	}
}

func TestCloneSharesNothing(t *testing.T) {
	c := twoStates(1)
	clone := c.Clone()
	if !reflect.DeepEqual(clone, *c) {
		t.Errorf("the clone is %v", clone)
	}
	clear(clone.Start)
	clear(clone.Moves)
	if clear(clone.Rules[0].Rate); !reflect.DeepEqual(c, twoStates(1)) {
		t.Errorf("clearing the clone leaves %v", c)
	}
}

// Each of these is an allowance that no example needs in full.
func TestAllowances(t *testing.T) {
	if got := (&Function{A: 1, B: -2}).largest(); got != 2 {
		t.Errorf("the largest number is %v", got)
	}
	if got := Bound(twoStates(), level, rising(0), outward.Upper); got < 1+30*outward.Unit {
		t.Errorf("one move leaves the bound %v", got)
	}
	// The cost starts one level above the stored ones, where f + Qh is at its highest: 1 + 15/4.
	c, _ := mm1(0)
	late := Cost{Slope: level.Slope, Fill: func(_ int, row []float64) { clear(row) }, Error: 0.01}
	h := &Function{Levels: 3, Values: make([]float64, 3), A: 2.5, B: -2.5, Tilt: []float64{0}, Base: []float64{0}}
	if got := Bound(c, late, h, outward.Upper); got < 4.76 || got > 4.78 {
		t.Errorf("an uncertain slope leaves the bound %v", got)
	}
}
