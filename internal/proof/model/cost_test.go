package model

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

func randomCost(rng *rand.Rand, classes, states int) (c Cost) {
	for range classes {
		for state := range states {
			row := make([]float64, 4)
			for jobs := 1 - min(1, state); jobs < len(row); jobs++ {
				row[jobs] = rng.NormFloat64() * math.Pow(10, -2*rng.Float64())
			}
			c.Values = append(c.Values, row)
		}
		c.Slope = append(c.Slope, rng.Float64())
	}
	return c
}

// at returns a cost in one state, also beyond the end of its row.
func at(c Cost, states, row, jobs int) number {
	if c.Values == nil {
		return number{}
	}
	return bin(c.Values[row][min(jobs, c.Last())]).Add(bin(c.Slope[row/states]).Mul(exact.Int(max(0, jobs-c.Last()))))
}

func TestSplitByServerRisesAndEncloses(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 1)), server(2, 0, threeBranches)
	states := s.States()
	for trial := range 12 {
		c, side := randomCost(rng, 2, states), sides[trial%2]
		for row := 0; row < len(c.Values) && trial < 6; row++ { // it rises but for a little noise
			for jobs, v := range c.Values[row] {
				if c.Values[row][jobs] = 1e-14 * math.Abs(v); jobs > 1 {
					c.Values[row][jobs]++
				}
			}
		}
		if trial < 2 {
			c.Values[0][1] = -1e-15
		}
		gain, loss := s.Split(c, ByServer, side)
		if loss.IsZero() != (trial >= 2 && trial < 6) {
			t.Fatalf("trial %d has the loss %v", trial, loss)
		}
		for row := range c.Values {
			for jobs := range c.Last() + 2 {
				if off := at(gain, states, row, jobs).Sub(at(loss, states, row, jobs)).Sub(at(c, states, row, jobs)); !beside(side.Other(), 0, off, 1e-13) {
					t.Fatalf("trial %d: row %d is off by %v at %d jobs", trial, row, off, jobs)
				}
			}
		}
		for _, part := range []Cost{gain, loss} {
			for row, values := range part.Values {
				if values[0] < 0 || row%states == 0 && values[0] != 0 || !slices.IsSorted(values) {
					t.Fatalf("trial %d: row %d is %v", trial, row, values)
				}
				for other, counts := range s.counts {
					below := s.counts[row%states][0] >= counts[0] && s.counts[row%states][2] <= counts[2]
					for jobs, v := range values {
						if below && v > part.Values[row-row%states+other][jobs] {
							t.Fatalf("trial %d: the cost falls from row %d to %v", trial, row, counts)
						}
					}
				}
			}
		}
	}
}

func TestSplitByServerLosesOnlyTheFalls(t *testing.T) {
	s := Textbook()
	if _, loss := s.Split(Cost{Values: [][]float64{{0, 3, 1, 5, 4}}, Slope: []float64{1}}, ByServer, outward.Upper); !slices.Equal(loss.Values[0], []float64{0, 0, 2, 2, 3}) {
		t.Errorf("the loss is %v", loss)
	}
}

// The parts stand for sums of hinges with weights ≥ 0, whose difference is on the
// side of the cost. The weights are found again here, and added up exactly.
func TestSplitForMajorizationIsConvexAndEncloses(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(2, 2)), Textbook()
	for trial := range 60 {
		c, side := randomCost(rng, 1, 1), sides[trial%2]
		gain, loss := s.Split(c, Majorization, side)
		var values, slopes [2]number
		before := 0.0
		for jobs := range c.Last() + 3 {
			for i, part := range []Cost{gain, loss} {
				if at(part.Exact(outward.Lower), 1, 0, jobs).Cmp(values[i]) > 0 || at(part.Exact(outward.Upper), 1, 0, jobs).Cmp(values[i]) < 0 || part.Exact(side).Error != 0 {
					t.Fatalf("trial %d: %v is not within %v at %d jobs", trial, values[i], part, jobs)
				}
			}
			if off := values[0].Sub(values[1]).Sub(at(c, 1, 0, jobs)); !beside(side.Other(), 0, off, 1e-13) {
				t.Fatalf("trial %d is off by %v at %d jobs", trial, off, jobs)
			}
			slope := c.Slope[0]
			if jobs < c.Last() {
				slope = side.Add(c.Values[0][jobs+1], -c.Values[0][jobs])
			}
			weight := side.Add(slope, -before)
			slopes, before = [2]number{slopes[0].Add(bin(max(0, weight))), slopes[1].Add(bin(max(0, -weight)))}, slope
			values = [2]number{values[0].Add(slopes[0]), values[1].Add(slopes[1])}
		}
		if same, none := s.Split(c, Equality, side); !reflect.DeepEqual(same.Exact(side), c) || !none.IsZero() {
			t.Fatalf("no order splits %v into %v and %v", c, same, none)
		}
	}
}

func TestCloneAndIsZero(t *testing.T) {
	shared := []float64{0, 1}
	c := Cost{[][]float64{shared, shared, {0, 2}}, []float64{0}, 0}
	clone := c.Clone()
	if !reflect.DeepEqual(clone, c) {
		t.Errorf("the clone is %v", clone)
	}
	for _, row := range clone.Values {
		clear(row)
	}
	if !clone.IsZero() || c.Values[0][1] != 1 || c.Values[2][1] != 2 || c.IsZero() {
		t.Errorf("clearing the clone leaves %v and %v", clone, c)
	}
	if clone.Slope[0] = 1; clone.IsZero() {
		t.Error("a slope counts as zero")
	}
}

// Each step here is 1 + 2⁻⁶⁰, or a sum like it.
func TestSplitRoundsEveryStepOutwards(t *testing.T) {
	s, up := Textbook(), outward.Up
	for want, row := range map[float64][]float64{up(1): {0, 1, -0x1p-60}, up(2): {0, 0x1p-60, 0, 2, 0}} {
		if _, loss := s.Split(Cost{Values: [][]float64{row}, Slope: []float64{0}}, ByServer, outward.Lower); loss.Values[0][len(row)-1] != want {
			t.Errorf("%v has the loss %v", row, loss)
		}
	}
	gain, _ := s.Split(Cost{Values: [][]float64{{0, -0x1p-60, 1}}, Slope: []float64{0}}, Majorization, outward.Upper)
	if gain.Values[0][2] != up(up(1)) || gain.Error < 12*outward.Unit {
		t.Errorf("the gain is %v", gain)
	}
}
