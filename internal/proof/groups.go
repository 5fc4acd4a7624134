package proof

import (
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Splits reports whether the pool can be bounded through groups of its servers,
// and whether they are then the pool itself, as they are under random routing.
func (l *Ledger) Splits() (ok, exactly bool) {
	p := &l.pool
	exactly = len(p.Classes) == 1 && p.Routing.Random()
	return exactly || p.Keeps(model.Majorization) && p.Routing.Fair(), exactly
}

// Group returns a new ledger for n of the servers with their share of the
// arrivals, or nil if that would say nothing about the pool.
func (l *Ledger) Group(n int) *Ledger {
	if ok, exactly := l.Splits(); !ok || n < 1 || n > l.pool.Servers() || exactly && n > 1 {
		return nil
	}
	g, err := New(l.pool.Group(n), nil)
	if err != nil {
		return nil
	}
	g.whole = l
	return g
}

// Part is a number of equal groups.
type Part struct {
	Group *Ledger
	Count int
}

// ForGroups returns what the groups must have proven for Combine to bound q.
func (l *Ledger) ForGroups(q Quantity) Quantity {
	_, exactly := l.Splits()
	q.Convex = !exactly && q != Quantity{Kind: Queued}
	return q
}

// Combine bounds q by what the ledgers of a split into groups know.
func (l *Ledger) Combine(q Quantity, parts []Part, method string) {
	var mean Interval
	asked, servers := l.ForGroups(q), l.pool.Servers()
	left := servers
	for _, part := range parts {
		if part.Group.whole != l || part.Count < 0 || part.Count > left/part.Group.pool.Servers() {
			return
		}
		n := part.Count * part.Group.pool.Servers()
		left, mean = left-n, mean.Add(part.Group.Known(asked).Mul(outward.Count(n).Div(outward.Count(servers))))
	}
	_, exactly := l.Splits()
	switch {
	case left > 0 || q.Convex:
	case exactly:
		l.record(q, mean, method)
	case !asked.Convex:
		l.record(q, outward.OneSided(outward.Upper, mean.Upper), method)
	default:
		if m, ok := l.measure(q, outward.Upper); ok {
			_, loss := l.pool.Split(m.cost, model.Majorization, outward.Upper)
			less := l.closed.mean(loss.Exact(outward.Lower), outward.Lower)
			l.conclude(q, outward.Upper, m.constant, outward.Upper.Add(mean.Upper, -less), method)
		}
	}
}
