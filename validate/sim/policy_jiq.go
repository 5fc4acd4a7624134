package sim

import (
	"fmt"
	"math"
)

const maxDispatchers = MaxServers

// JIQ is join-the-idle-queue. A worker that falls idle leaves a token with a
// dispatcher, and a dispatcher sends each job to the server of one of its tokens.
// The zero value has one dispatcher. Each token that is issued, moved or revoked
// costs one message.
type JIQ struct {
	// Shares has one weight for each dispatcher: its share of the arrivals. Nil
	// takes Fleet.Dispatchers.
	Shares []float64
	// Block discards a job whose dispatcher has no token. Otherwise the job goes
	// to a random server, one of whose tokens, if it has any out, is revoked.
	Block bool
	// TokenShares, if not nil, weights the dispatchers in an idle server's draw,
	// which is otherwise uniform. Setting it to Shares cures unequal loads.
	TokenShares []float64
	// ExchangeRate is the rate at which each token moves to a dispatcher drawn
	// uniformly, which is the other cure.
	ExchangeRate float64
}

func (p JIQ) check(sys *System) (traits, error) {
	t := traits{blocks: p.Block, sees: tokens}
	if len(p.Shares) > 0 && len(sys.Fleet.Dispatchers) > 0 {
		return t, &ConflictError{"JIQ.Shares", "Fleet.Dispatchers", "both give the dispatchers"}
	}
	if p.Block && sys.Buffer > 0 {
		return t, &ConflictError{"blocking dispatchers", "a bounded buffer", "no job ever waits"}
	}
	r := len(p.shares(sys))
	if r > maxDispatchers {
		return t, badInput("JIQ.Shares", fmt.Sprintf("%d weights", r), fmt.Sprintf("at most %d weights", maxDispatchers))
	}
	if len(p.Shares) > 0 {
		if err := checkWeights("JIQ.Shares", p.Shares, r); err != nil {
			return t, err
		}
	}
	if p.TokenShares != nil {
		if err := checkWeights("JIQ.TokenShares", p.TokenShares, r); err != nil {
			return t, err
		}
	}
	if !(p.ExchangeRate >= 0) || math.IsInf(p.ExchangeRate, 1) {
		return t, badInput("JIQ.ExchangeRate", p.ExchangeRate, "finite, and 0 or more")
	}
	if r == 1 && (p.ExchangeRate > 0 || p.TokenShares != nil) {
		return t, &ConflictError{"token allotment or exchange", "a single dispatcher", "it holds every token"}
	}
	if r > 1 && sys.Load > 0 {
		// Tokens drift to the least loaded dispatcher no faster than jobs free them.
		t.memory = 2 / sys.Load
	}
	return t, checkUpdates("JIQ.ExchangeRate", p.ExchangeRate, p.ExchangeRate*float64(sys.PoolSize), sys)
}

func (p JIQ) shares(sys *System) []float64 {
	switch {
	case len(p.Shares) > 0:
		return p.Shares
	case len(sys.Fleet.Dispatchers) > 0:
		return sys.Fleet.Dispatchers
	}
	return []float64{1}
}

func (p JIQ) start(b *bank) router {
	n, shares := len(b.length)*b.sys.PoolSize, p.shares(b.sys)
	r := &jiqRouter{
		bank: b, block: p.Block, arrival: newLottery(shares), workers: b.sys.PoolSize,
		tokens: make([][]int32, len(shares)), holder: make([]int32, n), place: make([]int32, n),
	}
	if p.TokenShares != nil {
		r.allotment = newLottery(p.TokenShares)
	}
	for worker := range n {
		r.issue(worker)
	}
	if p.ExchangeRate > 0 {
		return exchangeRouter{r, p.ExchangeRate * float64(n)}
	}
	return r
}

// jiqRouter numbers the workers server by server, the busy ones of each first.
type jiqRouter struct {
	*bank
	block              bool
	workers            int // of a server
	arrival, allotment lottery
	tokens             [][]int32 // of each dispatcher
	holder, place      []int32   // an idle worker's token is tokens[holder][place]
}

func (r *jiqRouter) route() int {
	if held := r.tokens[r.arrival.draw(r.rng)]; len(held) > 0 {
		return r.take(int(held[r.rng.IntN(len(held))]))
	}
	if r.block {
		return blocked
	}
	server := r.rng.IntN(len(r.length))
	idle := r.workers - int(r.length[server])
	if idle > 0 {
		*r.messages++
	}
	if idle > 1 {
		r.take((server+1)*r.workers - 1 - r.rng.IntN(idle))
	}
	return server
}

// take swaps a worker's token with that of the next to start in its server, which it returns.
func (r *jiqRouter) take(worker int) int {
	server := worker / r.workers
	next := server*r.workers + int(r.length[server])
	r.holder[worker], r.holder[next] = r.holder[next], r.holder[worker]
	r.place[worker], r.place[next] = r.place[next], r.place[worker]
	r.tokens[r.holder[worker]][r.place[worker]] = int32(worker)
	r.tokens[r.holder[next]][r.place[next]] = int32(next)
	return server
}

func (r *jiqRouter) joined(server int) {
	if jobs := int(r.length[server]); jobs <= r.workers {
		r.withdraw(server*r.workers + jobs - 1)
	}
}

func (r *jiqRouter) left(server int) {
	if jobs := int(r.length[server]); jobs < r.workers {
		r.issue(server*r.workers + jobs)
	}
}

func (r *jiqRouter) issue(worker int) {
	if r.allotment != nil {
		r.give(worker, r.allotment.draw(r.rng))
	} else {
		r.give(worker, r.rng.IntN(len(r.tokens)))
	}
}

func (r *jiqRouter) give(worker, dispatcher int) {
	*r.messages++
	r.holder[worker], r.place[worker] = int32(dispatcher), int32(len(r.tokens[dispatcher]))
	r.tokens[dispatcher] = append(r.tokens[dispatcher], int32(worker))
}

func (r *jiqRouter) withdraw(worker int) {
	held := r.tokens[r.holder[worker]]
	last := held[len(held)-1]
	held[r.place[worker]], r.place[last] = last, r.place[worker]
	r.tokens[r.holder[worker]] = held[:len(held)-1]
}

// exchangeRouter rings each worker's clock at the exchange rate, and moves its
// token if it has one out.
type exchangeRouter struct {
	*jiqRouter
	rate float64 // of all the clocks together
}

func (r exchangeRouter) tick() float64 {
	if worker := r.rng.IntN(len(r.holder)); worker%r.workers >= int(r.length[worker/r.workers]) {
		r.withdraw(worker)
		r.give(worker, r.rng.IntN(len(r.tokens)))
	}
	return r.rng.ExpFloat64() / r.rate
}
