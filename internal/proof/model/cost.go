package model

import (
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Cost is a sum over the servers of a function of each one's own state. It is 0
// for an empty real server.
type Cost struct {
	// Values[class·States + state][jobs] is the function. The rows have one
	// length, at least 2, and may share their memory.
	Values [][]float64
	// Slope[class] ≥ 0 is what each job adds beyond the end of a row.
	Slope []float64
	// Error bounds the relative error of every number. It is 0 except in the
	// parts that Split makes for Majorization, where no number is negative.
	Error float64
}

// Last returns the last number of jobs in a row.
func (c Cost) Last() int { return len(c.Values[0]) - 1 }

// Clone returns a cost that shares no memory with c.
func (c Cost) Clone() Cost {
	rows := slices.Clone(c.Values)
	for i, row := range rows {
		if i > 0 && &row[0] == &c.Values[i-1][0] {
			rows[i] = rows[i-1]
		} else {
			rows[i] = slices.Clone(row)
		}
	}
	return Cost{rows, slices.Clone(c.Slope), c.Error}
}

// Exact returns a cost with no Error that is on the given side of c.
func (c Cost) Exact(side outward.Side) Cost {
	if c.Error == 0 {
		return c
	}
	out := c.Clone() // it has one row
	for _, list := range [][]float64{out.Values[0], out.Slope} {
		for i, v := range list {
			list[i] = outward.Within(v, 2*c.Error).End(side)
		}
	}
	out.Error = 0
	return out
}

// IsZero reports whether the cost is 0 in every state.
func (c Cost) IsZero() bool {
	nonzero := func(row []float64) bool { return slices.ContainsFunc(row, func(v float64) bool { return v != 0 }) }
	return !nonzero(c.Slope) && !slices.ContainsFunc(c.Values, nonzero)
}

// Split returns two costs that rise in the order and are nowhere negative, such
// that gain − loss is on the given side of c. The loss is zero if c rises, but
// for rounding.
func (s *Server) Split(c Cost, o Order, side outward.Side) (gain, loss Cost) {
	switch o {
	case ByServer:
		return s.rising(c, side)
	case Majorization:
		return convex(c, side)
	}
	return c, Cost{}
}

// negligible is the share of a cost's size below which a fall is not worth a
// bound of its own.
const negligible = 1e-12

// rising gives the loss every fall of c on the way up from the empty server.
// The gain is c + loss, made to rise again after rounding.
func (s *Server) rising(c Cost, side outward.Side) (gain, loss Cost) {
	gain, loss = Cost{Slope: c.Slope}, Cost{Slope: make([]float64, len(c.Slope))}
	least, most, fall := 0.0, 0.0, 0.0
	for _, row := range c.Values {
		gain.Values, loss.Values = append(gain.Values, slices.Clone(row)), append(loss.Values, make([]float64, len(row)))
		least, most = min(least, slices.Min(row)), max(most, slices.Max(row))
	}
	s.covers(c, false, func(k0, m0, k1, m1 int) {
		step := max(0, outward.Upper.Add(c.Values[k0][m0], -c.Values[k1][m1]))
		loss.Values[k1][m1] = max(loss.Values[k1][m1], outward.Upper.Add(loss.Values[k0][m0], step))
		fall = max(fall, loss.Values[k1][m1])
	})
	if least == 0 && fall <= negligible*most {
		loss = Cost{}
	}
	for k, row := range loss.Values {
		for m, v := range row {
			gain.Values[k][m] = side.Add(c.Values[k][m], v)
		}
	}
	s.covers(c, side == outward.Lower, func(k0, m0, k1, m1 int) {
		if g := gain.Values; side == outward.Lower {
			g[k0][m0] = min(g[k0][m0], g[k1][m1])
		} else {
			g[k1][m1] = max(g[k0][m0], g[k1][m1])
		}
	})
	return gain, loss
}

// covers visits each entry of c with each entry just above it in the order,
// upwards or downwards.
func (s *Server) covers(c Cost, down bool, visit func(row0, jobs0, row1, jobs1 int)) {
	width := c.Last() + 1
	for i := range len(c.Values) * width {
		if down {
			i = len(c.Values)*width - 1 - i
		}
		row, jobs := i/width, i%width
		if jobs+1 < width {
			visit(row, jobs, row, jobs+1)
		}
		for _, step := range s.steps[row%s.States()] {
			if !step.Done {
				visit(row, jobs, row-row%s.States()+step.To, jobs)
			}
		}
	}
}

// convex writes a cost of one row as Σ w_k·(jobs − k)⁺, and sorts the terms by sign.
func convex(c Cost, side outward.Side) (gain, loss Cost) {
	row, last := c.Values[0], c.Last()
	var parts [2]Cost
	for i := range parts {
		// A slope is a sum of up to last+1 weights, and a value of up to last slopes.
		parts[i] = Cost{[][]float64{make([]float64, last+1)}, []float64{0}, float64(4*last+4) * outward.Unit}
	}
	before := 0.0
	for k := range row {
		slope := c.Slope[0]
		if k < last {
			slope = side.Add(row[k+1], -row[k])
		}
		weight := side.Add(slope, -before)
		for i, w := range []float64{weight, -weight} {
			if parts[i].Slope[0] += max(0, w); k < last {
				parts[i].Values[0][k+1] = parts[i].Values[0][k] + parts[i].Slope[0]
			}
		}
		before = slope
	}
	return parts[0], parts[1]
}
