package validate

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// exactChainTasks check each policy on a few servers against its Markov chain.
// Bounded buffers keep the chains finite, and the high load makes loss common.
func exactChainTasks(bool) []task {
	return slices.Concat(samplingChainTasks(), graphChainTasks(), tokenChainTasks(), memoryChainTasks(), systemChainTasks(), balancerChainTasks(), poolChainTasks())
}

func (q queues) system(policy sim.Policy) sim.System {
	return sim.System{Servers: q.n, Load: q.load, Buffer: int(q.buffer), PoolSize: int(q.pool), Policy: policy}
}

func againstChain(name string, sys sim.System, chain smallChain) task {
	name += fmt.Sprintf(", N=%d", sys.Servers)
	if sys.Load > 0 {
		name += fmt.Sprintf(" ρ=%g", sys.Load)
	}
	if sys.Buffer > 0 {
		name += fmt.Sprintf(", buffer %d", sys.Buffer)
	}
	return task{name, "the policy's Markov chain, solved by brute force", func(p *probe) error {
		want, err := chain.solve()
		if err != nil {
			return err
		}
		got, err := p.simulate(sys, 3e5)
		if err != nil {
			return err
		}
		p.equals("delay", want.delay, got.Delay)
		if want.loss > 0 {
			p.equals("loss", want.loss, got.Loss)
		}
		p.equals("messages", want.messages, got.Messages)
		return nil
	}}
}

func samplingChainTasks() []task {
	q := queues{n: 4, load: 0.9, buffer: 3}
	check := func(name string, policy sim.Policy, route rule) task {
		return againstChain(name, q.system(policy), q.under(route))
	}
	return []task{
		check("SQ(2)", sim.SQ{Choices: 2}, sampling(4, 2, false, 4)),
		check("SQ(3) with replacement", sim.SQ{Choices: 3, Replace: true}, sampling(4, 3, true, 6)),
		check("JSQ", sim.JSQ{}, sampling(4, 4, false, 8)),
		check("3 choices for 30% of jobs", sim.SQ{Choices: 3, RandomShare: 0.7}, mixture(0.3, sampling(4, 3, false, 6), sampling(4, 1, false, 0))),
		check("weak threshold 1", sim.Threshold{Limit: 1}, thresholdRule(4, 1, false, false)),
		check("strong threshold 1 with replacement", sim.Threshold{Limit: 1, Strong: true, Replace: true}, thresholdRule(4, 1, true, true)),
		check("2-left with groups of 1 and 3", sim.Left{Groups: []int{1, 3}}, leftRule(4, 1, 4)),
	}
}

func graphChainTasks() []task {
	check := func(name string, q queues, build func() (*sim.Graph, error), adjacent func(i, j int) bool) task {
		graph, err := build()
		if err != nil {
			return task{name, "", func(*probe) error { return err }}
		}
		return againstChain(name, q.system(sim.Neighbors{Graph: graph}), q.under(onGraph(q.n, adjacent)))
	}
	next := func(i, j, size int) bool { return (i+1)%size == j || (j+1)%size == i }
	five := queues{n: 5, load: 0.9, buffer: 3}
	return []task{
		check("ring", five, func() (*sim.Graph, error) { return sim.Ring(5) }, func(i, j int) bool { return next(i, j, 5) }),
		check("torus of 2 by 3", queues{n: 6, load: 0.9, buffer: 2}, func() (*sim.Graph, error) { return sim.Torus(2, 3) },
			func(i, j int) bool { return i%3 == j%3 || i/3 == j/3 && next(i%3, j%3, 3) }),
		check("Erdős–Rényi graph with every edge", five, func() (*sim.Graph, error) { return sim.ErdosRenyi(5, 1, 0) }, func(int, int) bool { return true }),
		check("star and a lone vertex", five, func() (*sim.Graph, error) { return sim.NewGraph(5, [][2]int{{0, 1}, {2, 0}, {0, 3}, {3, 0}}) },
			func(i, j int) bool { return min(i, j) == 0 && max(i, j) < 4 }),
	}
}

func tokenChainTasks() []task {
	q, none := queues{n: 3, load: 0.8, buffer: 3}, queues{n: 4, load: 0.8, buffer: 1}
	shares, even := []float64{0.85, 0.15}, []float64{0.5, 0.5}
	blocking := func(policy sim.JIQ) sim.System { return sim.System{Servers: none.n, Load: none.load, Policy: policy} }
	idle, idleOne := queues{n: 3, load: 0.9, buffer: 5, reportsBelow: 1}, queues{n: 3, load: 0.9, buffer: 5, reportsBelow: 2}
	return []task{
		againstChain("JIQ", idle.system(sim.JIQ{}), idle.under(shortUpTo(3, 0))),
		againstChain("idle-one-first", idleOne.system(sim.IdleOneFirst{}), idleOne.under(shortUpTo(3, 1))),
		againstChain("JIQ with 2 unequal dispatchers", q.system(sim.JIQ{Shares: shares}), q.dispatchers(shares, even, 0, false)),
		againstChain("JIQ with token allotment", q.system(sim.JIQ{Shares: shares, TokenShares: shares}), q.dispatchers(shares, shares, 0, false)),
		againstChain("blocking JIQ with 2 unequal dispatchers", blocking(sim.JIQ{Shares: shares, Block: true}), none.dispatchers(shares, even, 0, true)),
		againstChain("blocking JIQ with token exchange", blocking(sim.JIQ{Shares: shares, Block: true, ExchangeRate: 1.5}), none.dispatchers(shares, even, 1.5, true)),
	}
}

func memoryChainTasks() []task {
	q, pair := queues{n: 3, load: 0.8, buffer: 3}, queues{n: 2, load: 0.7, buffer: 3}
	feedback := func(name string, f sim.SparseFeedback) task {
		return againstChain(name, pair.system(f), pair.feedback(f.Rate, f.Synchronous, f.IdleOnly))
	}
	return []task{
		againstChain("SQ(2) on a board of period 2", q.system(sim.Stale{Choices: 2, Period: 2}), q.stale(2, sampling(3, 2, false, 0))),
		againstChain("JSQ on a board of period 2", q.system(sim.Stale{Choices: 3, Period: 2}), q.stale(2, sampling(3, 3, false, 0))),
		againstChain("2-left on a board of period 2", q.system(sim.Left{Groups: []int{2, 1}, Period: 2}), q.stale(2, leftRule(3, 2, 0))),
		feedback("sparse feedback", sim.SparseFeedback{Rate: 0.5}),
		feedback("synchronous sparse feedback", sim.SparseFeedback{Rate: 0.5, Synchronous: true}),
		feedback("sparse feedback from idle servers", sim.SparseFeedback{Rate: 1.5, IdleOnly: true}),
	}
}

func systemChainTasks() []task {
	q, pools, closed := queues{n: 3, load: 0.9, buffer: 3}, queues{n: 3, load: 0.9, pool: 3, buffer: 4}, queues{n: 4, buffer: 6}
	erlang := func(policy sim.Policy) sim.System {
		sys := q.system(policy)
		sys.Service = sim.Erlang{Stages: 3}
		return sys
	}
	two := sampling(3, 2, false, 4)
	return []task{
		againstChain("SQ(2), Erlang-3 service, unaware", erlang(sim.SQ{Choices: 2}), q.staged(3, false, two)),
		againstChain("SQ(2), Erlang-3 service, aware", erlang(sim.AwareSQ{Choices: 2}), q.staged(3, true, two)),
		againstChain("SQ(2) over pools of 3", pools.system(sim.SQ{Choices: 2}), pools.under(two)),
		againstChain("SQ(2), closed with 6 jobs", sim.System{Servers: 4, Population: 6}, closed.closed(sampling(4, 2, false, 4))),
	}
}

func balancerChainTasks() []task {
	q, pair, four := queues{n: 3, load: 0.9, buffer: 3}, queues{n: 2, load: 0.9, buffer: 4}, queues{n: 4, load: 0.8, buffer: 3}
	with := func(sys sim.System, fleet sim.Fleet) sim.System { sys.Fleet = &fleet; return sys }
	weights := []float64{4, 1, 2}
	weighted := func(policy sim.Policy) sim.System { return with(q.system(policy), sim.Fleet{Weights: weights}) }
	proxies := func(policy sim.Policy) sim.System {
		return with(q.system(policy), sim.Fleet{Dispatchers: []float64{0.7, 0.3}})
	}
	two := sim.SQ{Choices: 2}
	split := with(four.system(two), sim.Fleet{Weights: []float64{1, 1, 1, 2}, SplitByWeight: true})
	splitRule := mixture(0.6, sampling(3, 2, false, 4), amongSets([][]int{{3}}, func([]int) float64 { return 4 }))
	short, workers := queues{n: 3, load: 0.95, buffer: 2}, queues{n: 2, load: 0.8, pool: 3, buffer: 3}
	return []task{
		againstChain("SQ(2) with weights 4, 1, 2", weighted(two), q.under(weightedRule(weights, false))),
		againstChain("SQ(2) with replacement and weights 4, 1, 2", weighted(sim.SQ{Choices: 2, Replace: true}), q.under(weightedRule(weights, true))),
		againstChain("JSQ with weights 4, 1, 2", weighted(sim.JSQ{}), q.under(leastWeighted(weights))),
		againstChain("SQ(2) within groups by weights 1, 1, 1, 2", split, four.under(splitRule)),
		againstChain("least request with weights 2, 1", with(pair.system(sim.WeightedLeastRequest{}), sim.Fleet{Weights: []float64{2, 1}}), pair.deadlines()),
		againstChain("SQ(2) at 2 proxies", proxies(two), q.twoProxies(0.7, sampling(3, 2, false, 0))),
		againstChain("JSQ at 2 proxies", proxies(sim.JSQ{}), q.twoProxies(0.7, sampling(3, 3, false, 0))),
		againstChain("SQ(2) with a balancer queue of 3", sim.System{Servers: 3, Load: 0.95, Buffer: 2, BalancerQueue: 3}, short.holding(3, sampling(3, 2, false, 4))),
		againstChain("blocking JIQ with 2 dispatchers and 3 workers",
			sim.System{Servers: 2, PoolSize: 3, Load: 0.8, Policy: sim.JIQ{Block: true}, Fleet: &sim.Fleet{Dispatchers: []float64{0.7, 0.3}}}, workers.workerTokens(0.7)),
		againstChain("CJSQ(2)", four.system(sim.CJSQ{Slack: 2}), four.under(rankedRule(4, 0, 1, 2))),
		againstChain("the worst of CJSQ(1)", four.system(sim.CJSQ{Slack: 1, Worst: true}), four.under(rankedRule(4, 1))),
		againstChain("copies at the 2 shortest, closed with 5 jobs", sim.System{Servers: 3, Population: 5, Policy: sim.ReplicateToShortest{Copies: 2}}, twoOfThreeCopies(5)),
	}
}

// poolChainTasks check every figure of pools that have all the features of a real server.
func poolChainTasks() (tasks []task) {
	all := pool{
		classes: []sim.Class{{Count: 2, Speed: 1.5}, {Count: 1, Speed: 0.5}}, workers: 2, buffer: 5, scv: 3, load: 0.85,
		policy:   sim.SQ{Choices: 2, Replace: true, RandomShare: 0.25},
		arrivals: sim.MAP{D0: [][]float64{{-6, 0.5}, {0.25, -1.25}}, D1: [][]float64{{5, 0.5}, {0, 1}}},
	}
	erlang := pool{classes: []sim.Class{{Count: 2, Speed: 0.5}}, workers: 3, buffer: 6, scv: 0.5, load: 0.9, policy: sim.SQ{Choices: 2}, arrivals: poisson}
	for _, pool := range []pool{all, erlang} {
		tasks = append(tasks, task{pool.String(), "the pool's Markov chain, solved by brute force", func(p *probe) error {
			want, err := pool.truth(0)
			if err != nil {
				return err
			}
			return p.simulatePool(pool.simulation(), 5e5, want)
		}})
	}
	return tasks
}
