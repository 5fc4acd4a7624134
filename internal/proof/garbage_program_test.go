package proof_test

import (
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// program spoils the problem that it is shown, and offers an empty certificate.
func (v *vandal) program(l, stranger *proof.Ledger, q proof.Quantity) {
	from := []*proof.Ledger{l, l, l, stranger}[v.IntN(4)]
	l.Prove(q, outward.Side(v.IntN(2)), from.Pairs("vandal", func(p *moment.Pairs, offer func(*moment.PairCertificate) float64) {
		clear(p.Weights)
		clear(p.Routing)
		offer(&moment.PairCertificate{})
	}), nil)
}
