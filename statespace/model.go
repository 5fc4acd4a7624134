package statespace

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/ordered"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
	"github.com/sqdbounds/sqdbounds/internal/shapes"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// Side selects one of the two bounding chains.
type Side int

const (
	// LowerChain redirects to states that are more balanced than the real one.
	LowerChain Side = iota
	// UpperChain redirects to states with more jobs than the real one.
	UpperChain
)

// Model is the real system: servers of rate 1, a policy and an arrival process.
type Model struct {
	Routing *Routing
	// Load is the arrival rate for each server.
	Load float64
	// D0 and D1 are the rates of a Markovian arrival process, without and with an
	// arrival, for one arrival per unit of time. The diagonal of D0 is not read.
	// Both are nil for Poisson arrivals.
	D0, D1 [][]float64
	// RateError bounds the relative error of each entry of D0 and D1.
	RateError float64
}

// Phases returns the number of arrival phases. Each shape has that many states
// on a level, and state shape·Phases + phase.
func (m Model) Phases() int { return max(1, len(m.D1)) }

func (m Model) rates() (d0, d1 [][]float64) {
	if m.D1 == nil {
		return [][]float64{{-1}}, [][]float64{{1}}
	}
	return m.D0, m.D1
}

func (m Model) pool() model.Pool {
	return model.Identical(model.Textbook(), m.Routing.policy, model.ScaledArrivals(m.D0, m.D1, m.RateError), outward.Around(m.Load))
}

func (m Model) check(set *Set) error {
	if m.Routing == nil || m.Routing.Servers() != set.servers {
		return fmt.Errorf("statespace: the model needs a routing for the set's %d servers", set.servers)
	}
	if !(m.Load > 0) || math.IsInf(m.Load, 1) {
		return fmt.Errorf("statespace: the load is %v; it must be above 0", m.Load)
	}
	d0, d1 := m.rates()
	for i := range max(len(d0), len(d1), 1) {
		if len(d0) != len(d1) || len(d0) == 0 || len(d0[i]) != len(d0) || len(d1[i]) != len(d0) {
			return fmt.Errorf("statespace: D0 and D1 must be square and of one size")
		}
		for j := range d0 {
			if !(d1[i][j] >= 0) || i != j && !(d0[i][j] >= 0) {
				return fmt.Errorf("statespace: row %d of D0 or D1 has a rate that is negative or NaN", i+1)
			}
		}
	}
	return nil
}

// Blocks returns the generator of one bounding chain on the set. The level is
// the length of the shortest queue, so the boundary is as large as every other
// level. It fails if the model does not fit the set, or has a negative rate.
func (m Model) Blocks(set *Set, side Side) (qbd.Chain, error) {
	c, err := m.Moves(set, side)
	if err != nil {
		return qbd.Chain{}, err
	}
	return shapes.Blocks(c), nil
}

// Moves returns one bounding chain on the set, in the compact form that this
// module's solver reads.
//
// Deprecated: the type of its result is internal. Use [Model.Blocks].
func (m Model) Moves(set *Set, side Side) (*lattice.Chain, error) {
	if err := m.check(set); err != nil {
		return nil, err
	}
	pool, redirect := m.pool(), chain.Jockey
	if side == UpperChain {
		redirect = chain.Add
	}
	c, err := chain.New(pool, &set.shapes, redirect, 0)
	if err != nil {
		return nil, fmt.Errorf("statespace: %w", err)
	}
	return shapes.Lattice(&pool, c), nil
}

// Cost returns Σ weights[k]·Z_k, where Z_k sums max(length − k, 0) over the
// queues, in the form that this module's solver reads. No weight may be negative,
// and one must be positive.
//
// Deprecated: the type of its result is internal. Use [Set.Shape].
func (m Model) Cost(set *Set, weights []float64) lattice.Cost {
	fill := func(p int, row []float64) {
		clear(row)
		for _, r := range set.shapes.At(p / m.Phases()) {
			for l := range row {
				for k, w := range weights {
					row[l] += w * float64(r.Count) * float64(max(0, l+int(r.Length)-k))
				}
			}
		}
	}
	terms := float64(len(weights)) * float64(set.servers)
	return lattice.Cost{Fill: fill, Linear: len(weights) - 1, Slope: ordered.Sum(weights) * float64(set.servers), Error: (terms + 4) * outward.Unit}
}
