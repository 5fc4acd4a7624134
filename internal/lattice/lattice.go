// Package lattice is a quasi-birth-death chain as the sparse solver reads it: the
// checker's compact form, with hints.
package lattice

import "github.com/sqdbounds/sqdbounds/internal/proof/certificate"

// The parts of a chain.
type (
	Rule = certificate.Rule
	Move = certificate.Move
)

// Chain is a chain with hints, which change only how fast the solver converges.
type Chain struct {
	certificate.Chain
	// Level·Step + Height[p] is the chain's slow coordinate, such as its number
	// of jobs. Phases of equal Height and Class should behave alike.
	Step          int
	Height, Class []int32
	// If Block is above 1, each run of that many phases has the same moves within it.
	Block int
}

// Cost is a function of the state that is linear from some level on.
type Cost struct {
	// Fill writes the cost of phase p on levels 0 to len(row)−1.
	Fill func(p int, row []float64)
	// From the level Linear on, the cost rises by Slope with each level. Slope is
	// not 0, and is negative only for a lower bound.
	Linear int
	Slope  float64
	// Error bounds the relative error of Slope and of each value from Fill.
	Error float64
}
