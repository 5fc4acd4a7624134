package proof_test

import (
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// program spoils the problem that it is shown, and offers empty certificates.
func (v *vandal) program(l, stranger *proof.Ledger, q proof.Quantity) {
	from := []*proof.Ledger{l, l, l, stranger}[v.IntN(4)]
	l.Prove(q, outward.Side(v.IntN(2)), from.Pairs("vandal", func(p *moment.Pairs, offer func(*moment.PairCertificate) float64) {
		clear(p.Weights)
		clear(p.Routing)
		offer(&moment.PairCertificate{})
	}), nil)
	l.Prove(q, outward.Side(v.IntN(2)), from.Tagged("vandal", func(p *moment.Tagged, offer func(*moment.TaggedCertificate) float64) {
		clear(p.Cost)
		p.Jobs = 0
		offer(&moment.TaggedCertificate{Ties: [][]float64{{v.number(0), 0}}, Price: v.number(0.01), Slope: v.number(0)})
	}), nil)
	l.Prove(q, outward.Side(v.IntN(2)), from.Counts("vandal", func(p *moment.Counts, offer func(*moment.CountCertificate) float64) {
		c := &moment.CountCertificate{Slope: p.Slope + float64(v.IntN(3)-1)}
		c.Potential = moment.Potential{Work: make([]float64, len(p.Finish)), Surplus: make([]float64, len(p.Arriving))}
		for i := range p.Finish {
			c.Potential.Work[i] = 1 / p.Finish[i].Add(p.Advance[i]).Mid
		}
		clear(p.Arriving[0])
		p.Crowding, p.Slope = 0, 0
		offer(c)
		c.Top, c.Ranges = p.Workers+v.IntN(3), []moment.Range{{Phases: make([]moment.Cell, len(p.Arriving))}}
		offer(c)
	}), nil)
}
