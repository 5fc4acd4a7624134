package chain

import (
	"math"

	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Cost returns f as a function of the chain's state. No number of f may be negative.
func (c *Chain) Cost(f model.Cost) certificate.Cost {
	last, states, phases, runs := f.Last(), c.pool.States(), c.pool.Arrivals.Phases(), 0
	for i := range c.shapes.Len() {
		runs = max(runs, len(c.shapes.At(i)))
	}
	return certificate.Cost{
		Fill: func(p int, row []float64) {
			clear(row)
			for _, r := range c.shapes.At(p / phases) {
				values, slope := f.Values[r.Kind], f.Slope[int(r.Kind)/states]
				for l := range row {
					if jobs := l + int(r.Length); jobs <= last {
						row[l] += float64(r.Count) * values[jobs]
					} else {
						row[l] += float64(r.Count) * (values[last] + slope*float64(jobs-last))
					}
				}
			}
		},
		// From a level on, every server has at least that many jobs.
		Slope: func(level int, side outward.Side) (sum float64) {
			for i, class := range c.pool.Classes {
				step := outward.Within(f.Slope[i], 2*f.Error).End(side)
				for _, values := range f.Values[i*states:][:states] {
					for jobs := level; jobs < last; jobs++ {
						rise := outward.Within(values[jobs+1], 2*f.Error).Sub(outward.Within(values[jobs], 2*f.Error))
						step = side.Sign() * math.Max(side.Sign()*step, side.Sign()*rise.End(side))
					}
				}
				sum = side.Add(sum, side.Mul(float64(class.Count), step))
			}
			return sum
		},
		Error: f.Error + float64(runs+3)*outward.Unit, // every term is positive
	}
}

// Lost returns the rate at which jobs go to full servers, as a multiple of the
// mean rate of arrivals. It rises in the order ByServer.
func (c *Chain) Lost() certificate.Cost {
	side, phases := c.redirect.Side(), c.pool.Arrivals.Phases()
	intensity := make([]float64, phases)
	for p := range intensity {
		intensity[p] = c.pool.Arrivals.Intensity(p).End(side)
	}
	return certificate.Cost{
		Fill: func(p int, row []float64) {
			s, full := c.shapes.At(p/phases), 0
			for l := range row {
				for ; len(s) > 0 && l+int(s[0].Length) >= c.pool.Buffer(); s = s[1:] {
					full += int(s[0].Count)
				}
				row[l] = side.Mul(intensity[p%phases], c.pool.Routing.At(full).End(side))
			}
		},
		Slope: func(level int, side outward.Side) float64 {
			if side == outward.Lower {
				return 0
			}
			return c.pool.Arrivals.Peak()
		},
	}
}
