package proof

import (
	"errors"
	"sync"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Interval holds a real number.
type Interval = outward.Interval

// Ledger is the narrowest proven bracket on each quantity of one pool. It is safe
// for concurrent use.
type Ledger struct {
	pool   model.Pool
	closed *closedForms
	whole  *Ledger // of which this is a group, or nil

	last    [2]lastMeasure // by side
	mu      sync.RWMutex
	known   map[Quantity]Interval
	methods [2]string
	tilts   []decay
}

// ErrUnstable means that the pool is not proven to have a steady state.
var ErrUnstable = errors.New("proof: the pool is not proven stable")

// New returns a ledger that knows the closed forms. lead may be nil; it is best
// if it has the number of arrivals by which each phase is ahead of the mean.
func New(pool model.Pool, lead []float64) (*Ledger, error) {
	if !pool.Stable() {
		return nil, ErrUnstable
	}
	l := &Ledger{pool: pool.Clone(), known: map[Quantity]Interval{}}
	l.closed = newClosedForms(&l.pool, lead)
	l.methods = [2]string{"service alone", "no method"}
	if pool.Buffer() > 0 {
		l.methods[outward.Upper] = "full buffers"
		l.record(Quantity{Kind: Lost}, Interval{Upper: l.closed.lost()}, l.methods[outward.Upper])
	}
	for _, form := range l.closed.queued() {
		if l.methods[form.side] == "service alone" && l.closed.balanced {
			l.methods[form.side] = form.name
		}
		l.record(Quantity{Kind: Queued}, outward.OneSided(form.side, form.value), form.name)
	}
	return l, nil
}

// Pool returns the pool that the ledger speaks of.
func (l *Ledger) Pool() model.Pool { return l.pool.Clone() }

// Known returns the bracket on q that methods have proven directly.
func (l *Ledger) Known(q Quantity) Interval {
	l.mu.RLock()
	defer l.mu.RUnlock()
	if i, ok := l.known[q]; ok {
		return i
	}
	return outward.Positive()
}

// Methods names the method behind each end of Delay.
func (l *Ledger) Methods() [2]string {
	l.mu.RLock()
	defer l.mu.RUnlock()
	return l.methods
}

// record is the only way in. The method is credited with the end of Delay that it moves.
func (l *Ledger) record(q Quantity, proven Interval, method string) {
	before := l.Delay()
	l.mu.Lock()
	old, ok := l.known[q]
	if !ok {
		old = outward.Positive()
	}
	now := old.Intersect(proven)
	l.known[q] = now
	l.mu.Unlock()

	after := l.Delay()
	for _, side := range []outward.Side{outward.Lower, outward.Upper} {
		if q.Class == 0 && q.Kind <= Lost && after.End(side) != before.End(side) && (now.End(side) != old.End(side)) != (q.Kind == Served) {
			l.mu.Lock()
			l.methods[side] = method
			l.mu.Unlock()
		}
	}
}

// Witness is a checker for one ledger's pool, with the search that feeds it.
type Witness struct {
	ledger *Ledger
	name   string
	// takes reports whether mean is valid for costs that rise in the order.
	takes func(model.Order) bool
	// mean bounds a cost's mean over the rate of arrivals, and lost the quantity Lost.
	mean func(model.Cost, outward.Side) float64
	lost func(outward.Side) float64
}

// orders has the coarsest first: every cost rises in Equality.
var orders = []model.Order{model.Equality, model.ByServer, model.Majorization}

// Rises reports whether q can be bounded in the order without a second witness.
func (l *Ledger) Rises(q Quantity, side outward.Side, o model.Order) bool {
	m, ok := l.measure(q, side)
	if !ok || !l.pool.Keeps(o) {
		return q.Kind == Lost && o == model.ByServer
	}
	_, loss := l.pool.Split(m.cost, o, side)
	return loss.IsZero()
}

// Prove has own bound one side of q, and records the result. If q does not rise
// in an order that own respects, it is the difference of two costs that do, and
// the second is bounded from the other side, at the same time, by other. That may
// be nil, and own too; the closed forms then stand in.
func (l *Ledger) Prove(q Quantity, side outward.Side, own, other *Witness) {
	if own == nil {
		own = l.closedWitness()
	}
	if own.ledger != l || other != nil && other.ledger != l || side != outward.Lower && side != outward.Upper {
		return
	}
	if q == (Quantity{Kind: Lost}) && own.lost != nil {
		l.record(q, outward.OneSided(side, own.lost(side)), own.name)
		return
	} else if q == (Quantity{Kind: Lost}) {
		q, side = Quantity{Kind: Served}, side.Other()
	}
	m, ok := l.measure(q, side)
	var gain, loss model.Cost
	var order model.Order
	for _, o := range orders {
		if ok && own.takes(o) && (gain.Values == nil || !loss.IsZero()) {
			if g, rest := l.pool.Split(m.cost, o, side); gain.Values == nil || rest.IsZero() {
				gain, loss, order = g, rest, o
			}
		}
	}
	if gain.Values == nil {
		return
	}
	var wg sync.WaitGroup
	var less float64
	if !loss.IsZero() {
		wg.Go(func() {
			if less = l.closed.mean(loss.Exact(side.Other()), side.Other()); other != nil && other.takes(order) {
				less = side.Other().Tighter(less, other.mean(loss, side.Other()))
			}
		})
	}
	value := own.mean(gain, side)
	wg.Wait()
	l.conclude(q, side, m.constant, side.Add(value, -less), own.name)
}

// conclude records q from a bound on the mean of its cost.
func (l *Ledger) conclude(q Quantity, side outward.Side, constant, mean float64, method string) {
	value := outward.OneSided(side, mean)
	if (q.Kind == Late || q.Kind == WaitLate) && !q.Convex {
		value = value.Div(l.served()).Add(outward.Exact(constant))
	}
	l.record(q, outward.OneSided(side, value.End(side)), method)
}

func (l *Ledger) closedWitness() *Witness {
	return &Witness{ledger: l, name: "closed forms", takes: func(o model.Order) bool { return o == model.Equality }, mean: l.closed.mean}
}

// perJob divides a bound by the rate of arrivals.
func (l *Ledger) perJob(bound float64, side outward.Side) float64 {
	return outward.OneSided(side, bound).Div(l.pool.Rate()).End(side)
}
