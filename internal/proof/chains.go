package proof

import (
	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Chain is a bounding chain of a ledger's pool.
type Chain struct {
	ledger *Ledger
	chain  chain.Chain
	side   outward.Side
}

// ChainSearch offers trial functions for the cost f, which is linear from the
// given level on. Each offer returns the chain's bound from that function.
type ChainSearch func(f certificate.Cost, linear int, offer func(*certificate.Function) float64)

// NewChain is chain.New for the ledger's pool. It also returns the chain to read.
func (l *Ledger) NewChain(lengths *chain.Set, redirect chain.Redirect, horizon int) (*Chain, *chain.Chain, error) {
	c, err := chain.New(l.pool, lengths, redirect, horizon)
	if err != nil {
		return nil, nil, err
	}
	return &Chain{l, *c, redirect.Side()}, c, nil
}

// Witness returns the chain as a witness for its own side.
func (c *Chain) Witness(name string, search ChainSearch) *Witness {
	bound := func(f certificate.Cost, linear int, side outward.Side) float64 {
		best := side.Nothing()
		if side == c.side {
			search(f, linear, func(h *certificate.Function) float64 {
				proven := c.chain.Bound(f, h)
				best = side.Tighter(best, proven)
				return proven
			})
		}
		return best
	}
	w := &Witness{ledger: c.ledger, name: name, takes: c.chain.Ordered, mean: func(f model.Cost, side outward.Side) float64 {
		if f.IsZero() {
			return 0
		}
		return c.ledger.perJob(bound(c.chain.Cost(f), f.Last(), side), side)
	}}
	if buffer := c.ledger.pool.Buffer(); buffer > 0 { // so the chain is ordered ByServer
		w.lost = func(side outward.Side) float64 { return bound(c.chain.Lost(), buffer, side) }
	}
	return w
}
