package plan

import (
	"errors"
	"math"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// Each figure of the M/M/1 queue must be met just above its value and missed
// just below, and a limit that is the value itself must not be missed.
func TestProveAgainstClosedForms(t *testing.T) {
	open := bounds.System{Servers: 1, Choices: 1, Load: 0.75}
	lossy := bounds.System{Servers: 1, Choices: 1, Load: 2, Buffer: 2}
	for target, sys := range map[Target]bounds.System{
		{Delay, 4, 0}:                  open,
		{Wait, 3, 0}:                   open,
		{Delay, 4 * math.Log(100), 99}: open,
		{Wait, 4 * math.Log(7.5), 90}:  open,
		{Loss, 4.0 / 7, 0}:             lossy,
		{Delay, 5.0 / 3, 0}:            lossy,
	} {
		for factor, want := range map[float64]Verdict{0.999: Misses, 1.001: Meets, 1: Undecided} {
			scaled := target
			scaled.Max *= factor
			f, err := Prove(t.Context(), sys, nil, 0.01, scaled)
			if err != nil || f.Verdict != want || f.Brackets[0].Lower > target.Max || f.Brackets[0].Upper < target.Max {
				t.Errorf("%+v: got %+v, %v", scaled, f, err)
			}
		}
	}
}

func TestOneMissedTargetIsAMiss(t *testing.T) {
	sys := bounds.System{Servers: 1, Choices: 1, Load: 0.5} // the percentiles are 1.39 and 9.21
	for limit, want := range map[float64]Verdict{9: Misses, 10: Meets} {
		if f, err := Prove(t.Context(), sys, nil, 0.01, Target{Max: 2, Percentile: 50}, Target{Max: limit, Percentile: 99}); err != nil || f.Verdict != want {
			t.Errorf("limit %v: got %+v, %v", limit, f, err)
		}
	}
}

func TestBadTargets(t *testing.T) {
	for _, target := range []Target{{}, {Max: math.NaN()}, {Max: 1, Percentile: 100}, {Loss, 0.1, 99}, {7, 1, 0}} {
		_, err := Prove(t.Context(), bounds.System{Servers: 1, Choices: 1, Load: 0.5}, nil, 1, target)
		if _, ok := errors.AsType[*bounds.InputError](err); !ok {
			t.Errorf("%+v: got %v", target, err)
		}
	}
}
