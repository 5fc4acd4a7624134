package validate

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/fluid"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const limitSource = "the limit model, against a simulation of the system"

// limitCase is a limit model and the system on n servers that tends to it.
type limitCase struct {
	name    string
	model   fluid.Model
	replace bool
	system  func(n int) sim.System
}

func anySize(sys sim.System) func(int) sim.System {
	return func(n int) sim.System {
		sized := sys
		sized.Servers = n
		return sized
	}
}

func smoothLimits() []limitCase {
	const load = 0.7
	return []limitCase{
		{"customer types", fluid.Supermarket{Choices: 3, Load: load, RandomShare: 0.4}, true,
			anySize(sim.System{Load: load, Policy: sim.SQ{Choices: 3, Replace: true, RandomShare: 0.4}})},
		{"aware Erlang-4", fluid.Erlang{Choices: 2, Load: load, Stages: 4, Aware: true}, true,
			anySize(sim.System{Load: load, Policy: sim.AwareSQ{Choices: 2, Replace: true}, Service: sim.Erlang{Stages: 4}})},
		{"unaware Erlang-4", fluid.Erlang{Choices: 3, Load: load, Stages: 4}, false,
			anySize(sim.System{Load: load, Policy: sim.SQ{Choices: 3}, Service: sim.Erlang{Stages: 4}})},
		{"closed", fluid.Closed{Choices: 2, Jobs: 1}, false,
			func(n int) sim.System { return sim.System{Servers: n, Population: n} }},
		{"buffer 2", fluid.Buffer{Choices: 2, Load: load, Capacity: 2}, true,
			anySize(sim.System{Load: load, Policy: sim.SQ{Choices: 2, Replace: true}, Buffer: 2})},
		{"strong threshold 1", fluid.Threshold{Load: load, Threshold: 1, Strong: true}, true,
			anySize(sim.System{Load: load, Policy: sim.Threshold{Limit: 1, Strong: true, Replace: true}})},
		{"weak threshold 1", fluid.Threshold{Load: load, Threshold: 1}, true,
			anySize(sim.System{Load: load, Policy: sim.Threshold{Limit: 1, Replace: true}})},
		{"3-left, groups 5:3:2", fluid.DLeft{Choices: 3, Load: load, Shares: []float64{5, 3, 2}}, false,
			func(n int) sim.System {
				return sim.System{Servers: n, Load: load, Policy: sim.Left{Groups: []int{n / 2, 3 * n / 10, n / 5}}}
			}},
		{"pools of 3", fluid.Pools{Choices: 2, ArrivalRate: 3 * load, Capacity: 3}, true,
			anySize(sim.System{Load: load, Policy: sim.SQ{Choices: 2, Replace: true}, PoolSize: 3, Buffer: 3})},
	}
}

// otherLimits have no expansion in 1/N.
func otherLimits() []limitCase {
	const load = 0.7
	cases := []limitCase{
		{"round robin", fluid.RoundRobin{Load: load}, false, anySize(sim.System{Load: load, Policy: sim.RoundRobin{}})},
		{"JSQ", fluid.JSQ{Load: load}, false, anySize(sim.System{Load: load, Policy: sim.JSQ{}})},
		{"JIQ", fluid.JIQ{Load: load}, false, anySize(sim.System{Load: load, Policy: sim.JIQ{}})},
		{"JSQ pools of 3", fluid.Pools{ArrivalRate: 1.5, Capacity: 3}, false,
			anySize(sim.System{Load: 0.5, Policy: sim.JSQ{}, PoolSize: 3, Buffer: 3})},
	}
	for _, blocking := range []bool{false, true} {
		for _, cure := range []struct {
			name   string
			tokens []float64
			rate   float64
		}{{"", nil, 0}, {", tokens 5:3:2", []float64{5, 3, 2}, 0}, {", exchange rate 1", nil, 1}} {
			shares := []float64{7, 2, 1}
			cases = append(cases, limitCase{
				fmt.Sprintf("JIQ dispatchers 7:2:1, blocking %t%s", blocking, cure.name),
				fluid.Dispatchers{Load: load, Shares: shares, TokenShares: cure.tokens, ExchangeRate: cure.rate, Blocking: blocking}, false,
				anySize(sim.System{Load: load, Policy: sim.JIQ{Shares: shares, TokenShares: cure.tokens, ExchangeRate: cure.rate, Block: blocking}}),
			})
		}
	}
	return cases
}

func limitSimulationTasks(full bool) []task {
	var tasks []task
	for _, c := range smoothLimits() {
		// The 1/N term is added to the limit, so the quick suite checks both at once.
		if tasks = append(tasks, c.refinedTask()); full {
			tasks = append(tasks, c.limitTask())
		}
	}
	for _, c := range otherLimits() {
		tasks = append(tasks, c.limitTask())
	}
	return append(tasks, scalingTasks()...)
}

// limitTask allows 3/N for the finite size, which is above every 1/N term here.
func (c limitCase) limitTask() task {
	const n = 500
	return task{fmt.Sprintf("%s, N=%d", c.name, n), limitSource, func(p *probe) error {
		e, err := c.model.FixedPoint()
		if err != nil {
			return err
		}
		res, err := p.simulate(c.system(n), 7e5, 99)
		if err != nil {
			return err
		}
		p.compare("delay", within(e.Delay, 3.0/n), p.interval(res.Delay))
		if e.Loss > 0 {
			p.compare("loss", within(e.Loss, 3.0/n), p.interval(res.Loss))
		}
		if len(e.Tail) > 2 {
			p.compare("tail at 2", within(e.Tail[2], 3.0/n), p.interval(res.Tail[2]))
		}
		percentile, err := e.Percentile(99)
		if err == nil {
			p.compare("99th percentile", relative(percentile, 3.0/n), p.interval(res.Percentiles[0].Delay))
		}
		return err
	}}
}

// refinedTask asks that the 1/N term be right to a quarter on a small system,
// where the next term is about a tenth of it.
func (c limitCase) refinedTask() task {
	const n = 10
	return task{fmt.Sprintf("%s, N=%d", c.name, n), "the 1/N term, against a simulation of the system", func(p *probe) error {
		e, err := c.model.FixedPoint()
		if err != nil {
			return err
		}
		refined, err := fluid.Refine(c.model, n, c.replace)
		if err != nil {
			return err
		}
		res, err := p.simulate(c.system(n), 7e5)
		if err != nil {
			return err
		}
		if e.Loss > 0 {
			p.compare("loss", within(refined.Loss, math.Abs(refined.Loss-e.Loss)/4), p.interval(res.Loss))
		} else {
			p.compare("delay", within(refined.FirstOrder, math.Abs(refined.FirstOrder-e.Delay)/4), p.interval(res.Delay))
		}
		return nil
	}}
}
