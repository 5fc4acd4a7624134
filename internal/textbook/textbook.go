// Package textbook builds well-known queues as QBDs of any size, for tests and benchmarks.
package textbook

import (
	"math"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/qbd"
)

// rules gives the moves out of a state. Level 2 stands for all above it.
type rules func(level, phase int, move func(shift, to int, rate float64))

func chainOf(m0, m int, moves rules) qbd.Chain {
	sizes := [4]int{m0, m, m, m}
	block := func(level, shift int) *sparse.CSR {
		start, index, data := []int{0}, []int{}, []float64{}
		for i := range sizes[level] {
			moves(level, i, func(s, to int, rate float64) {
				if to < 0 || level+s < 0 || to >= sizes[level+s] {
					return
				}
				if s == shift {
					index, data = append(index, to), append(data, rate)
				}
				if shift == 0 {
					index, data = append(index, i), append(data, -rate)
				}
			})
			start = append(start, len(index))
		}
		return sparse.NewCSR(sizes[level], sizes[level+shift], start, index, data)
	}
	return qbd.Chain{R00: block(0, 0), R01: block(0, 1), R10: block(1, -1), A0: block(2, 1), A1: block(2, 0), A2: block(2, -1)}
}

// A Queue is a chain with its mean level and decay rate, which are NaN where no closed
// form is known.
type Queue struct {
	Name        string
	Chain       qbd.Chain
	Mean, Decay float64
}

// Queues returns queues with m phases. In those with two queues, the one that is the
// phase has room for m − 1 jobs, which its closed form takes to be enough.
func Queues(m int, load float64) []Queue {
	unknown, mm1 := math.NaN(), load/(1-load)
	tandem := func(second float64) qbd.Chain {
		return chainOf(m, m, func(_, j int, move func(int, int, float64)) {
			move(1, j, 1)
			move(-1, min(j+1, m-1), 1/load)
			move(0, j-1, 1/second)
		})
	}
	// Erlang's B formula, and from it the probability of waiting.
	blocking := 1.0
	for k := 1; k < m; k++ {
		blocking = 1 / (1 + float64(k)/(load*float64(m-1)*blocking))
	}
	waiting := blocking / (1 - load*(1-blocking))
	k := float64(m)
	return []Queue{
		{"Tandem", tandem(0.5), mm1, load},
		// Every phase is likely here.
		{"Tandem, second queue at load 1", tandem(1), mm1, load},
		{"Tandem, second queue overloaded", tandem(1.1), mm1, load},
		{"Tandem, second queue as the level", chainOf(m, m, func(_, j int, move func(int, int, float64)) {
			move(0, j+1, 1)
			move(1, j-1, 2)
			move(-1, j, 1/load)
		}), mm1, unknown},
		{"Priority, low class as the level", chainOf(m, m, func(_, j int, move func(int, int, float64)) {
			move(0, j+1, load/2)
			move(0, j-1, 1)
			if move(1, j, load/2); j == 0 {
				move(-1, j, 1)
			}
		}), mm1 - load/(2-load), unknown},
		{"Priority, high class as the level", chainOf(m, m, func(level, j int, move func(int, int, float64)) {
			move(1, j, load/2)
			move(-1, j, 1)
			if move(0, j+1, load/2); level == 0 {
				move(0, j-1, 1)
			}
		}), load / (2 - load), unknown},
		{"On/off sources", chainOf(m, m, func(_, on int, move func(int, int, float64)) {
			move(1, on, float64(on))
			move(0, on+1, 0.3*float64(m-1-on))
			move(0, on-1, 0.7*float64(on))
			move(-1, on, 0.3*(k-1)/load)
		}), unknown, unknown},
		{"M/Ek/1", chainOf(1, m, func(level, j int, move func(int, int, float64)) {
			if move(1, j, load); level > 0 && j < m-1 {
				move(0, j+1, k)
			} else if level > 0 {
				move(-1, 0, k)
			}
		}), load + load*mm1*(1+1/k)/2, unknown},
		{"Ek/M/1", chainOf(m, m, func(_, j int, move func(int, int, float64)) {
			move(-1, j, 1/load)
			move((j+1)/m, (j+1)%m, k)
		}), load / (1 - erlangRoot(load, k)), erlangRoot(load, k)},
		// The level is the number waiting, and the phase that of busy servers.
		{"M/M/c", chainOf(m, m, func(level, busy int, move func(int, int, float64)) {
			switch {
			case level == 0:
				move((busy+1)/m, min(busy+1, m-1), load*(k-1))
				move(0, busy-1, float64(busy))
			case busy == m-1:
				move(1, busy, load*(k-1))
				move(-1, busy, k-1)
			}
		}), waiting * mm1, load},
	}
}

// erlangRoot solves σ = (1 + (1 − σ)/(k·load))^−k, by bisection.
func erlangRoot(load, k float64) float64 {
	low, high := 0.0, 1.0
	for range 200 {
		if sigma := (low + high) / 2; math.Log(sigma) < -k*math.Log1p((1-sigma)/(k*load)) {
			low = sigma
		} else {
			high = sigma
		}
	}
	return low
}
