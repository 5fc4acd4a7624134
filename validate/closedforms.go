package validate

import (
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// simulated returns a task that simulates sys and hands the result to compare.
func simulated(name, source string, sys sim.System, jobs int64, compare func(*probe, *sim.Result)) task {
	return task{name, source, func(p *probe) error {
		res, err := p.simulate(sys, jobs, 50, 99)
		if err == nil {
			compare(p, res)
		}
		return err
	}}
}

// equals checks an estimate against a value that is exact but for rounding.
func (p *probe) equals(what string, expected float64, e sim.Estimate) {
	p.compare(what, relative(expected, 1e-9), p.interval(e))
}

func delayIs(delay float64) func(*probe, *sim.Result) {
	return func(p *probe, r *sim.Result) { p.equals("delay", delay, r.Delay) }
}

// tailAt is 0 beyond the longest queue that was seen.
func tailAt(r *sim.Result, k int) sim.Estimate {
	if k >= len(r.Tail) {
		return sim.Estimate{}
	}
	return r.Tail[k]
}

// closedFormTasks check the simulator against textbook queues.
func closedFormTasks(bool) []task {
	return slices.Concat(independentQueueTasks(), serviceLawTasks(), arrivalLawTasks(), multiServerTasks(), redundancyTasks(), networkTasks(), realSystemTasks())
}

func independentQueueTasks() []task {
	const n, load = 4, 0.6
	mm1 := func(p *probe, r *sim.Result) {
		p.equals("delay", 1/(1-load), r.Delay)
		p.equals("waiting time", load/(1-load), r.Wait)
		p.equals("waiting probability", load, r.WaitProbability)
		p.equals("queue length", load/(1-load), r.QueueLength)
		p.equals("share with 3 jobs or more", load*load*load, tailAt(r, 3))
		for _, q := range r.Percentiles {
			p.equals(fmt.Sprintf("percentile %g", q.P), -math.Log(1-q.P/100)/(1-load), q.Delay)
		}
		longest := 0.0
		for k := 1.0; k < 200; k++ {
			longest += 1 - math.Pow(1-math.Pow(load, k), n)
		}
		p.equals("longest queue", longest, r.LongestQueue)
	}
	const buffer, overload = 4, 1.25
	return []task{
		simulated("random, N=4 ρ=0.6, fast loop", "M/M/1", sim.System{Servers: n, Load: load, Policy: sim.Random{}}, 5e6, mm1),
		simulated("random, N=4 ρ=0.6, event engine", "M/M/1", sim.System{Servers: n, Load: load, Policy: sim.Random{}, Service: sim.Erlang{Stages: 1}}, 1e6, mm1),
		simulated("redundancy-1 on completion, N=4 ρ=0.6", "M/M/1", sim.System{Servers: n, Load: load, Policy: sim.Redundancy{Choices: 1, OnCompletion: true}}, 5e5, mm1),
		simulated("random, buffer 4, N=3 ρ=1.25", "M/M/1/B", sim.System{Servers: 3, Load: overload, Policy: sim.Random{}, Buffer: buffer}, 5e5,
			func(p *probe, r *sim.Result) {
				p.equals("loss", math.Pow(overload, buffer)*(1-overload)/(1-math.Pow(overload, buffer+1)), r.Loss)
			}),
	}
}

func serviceLawTasks() []task {
	const load = 0.6
	var tasks []task
	for _, c := range []struct {
		name string
		law  sim.Law
		scv  float64
		jobs int64
	}{
		{"constant", sim.Constant{}, 0, 5e5},
		{"Erlang-3", sim.Erlang{Stages: 3}, 1.0 / 3, 5e5},
		{"Erlang-8", sim.Erlang{Stages: 8}, 1.0 / 8, 5e5},
		{"hyperexponential (SCV 3)", sim.Hyperexponential{SCV: 3}, 3, 1e6},
		{"Pareto (shape 5)", sim.Pareto{Shape: 5}, 1.0 / (5 * 3), 5e5},
		{"gamma (SCV 0.4)", sim.Gamma{SCV: 0.4}, 0.4, 3e5},
		{"gamma (SCV 2)", sim.Gamma{SCV: 2}, 2, 5e5},
		{"lognormal (SCV 1)", sim.Lognormal{SCV: 1}, 1, 5e5},
		{"Weibull (shape 2)", sim.Weibull{Shape: 2}, 4/math.Pi - 1, 3e5},
		{"measured (10, 20, 20, 70)", sim.Samples{Times: []float64{10, 20, 20, 70}}, 1450.0/900 - 1, 3e5},
		{"two-valued (90% 1, 10% 11)", sim.Samples{Times: []float64{1, 11}, Weights: []float64{9, 1}}, 13.0/4 - 1, 5e5},
		{"three-branch hyperexponential", sim.ExponentialMixture{Means: []float64{1, 2, 5}, Weights: []float64{3, 2, 1}}, 2*6.0/4 - 1, 5e5},
	} {
		sys := sim.System{Servers: 2, Load: load, Policy: sim.Random{}, Service: c.law}
		tasks = append(tasks, simulated("random, "+c.name+" service, ρ=0.6", "Pollaczek–Khinchine", sys, c.jobs, delayIs(pollaczekKhinchine(load, c.scv))))
	}
	return tasks
}

func arrivalLawTasks() []task {
	const load = 0.6
	gm1 := func(name, source string, sys sim.System, transform func(float64) float64) task {
		sys.Load, sys.Policy = load, sim.RoundRobin{}
		return simulated(name+", ρ=0.6", source, sys, 7e5, func(p *probe, r *sim.Result) {
			sigma := gm1Root(transform)
			p.equals("delay", 1/(1-sigma), r.Delay)
			p.equals("waiting probability", sigma, r.WaitProbability)
		})
	}
	one := func(a sim.Arrivals) sim.System { return sim.System{Servers: 1, Arrivals: a} }
	constant := func(s float64) float64 { return math.Exp(-s / load) }
	// An on-off source is a renewal process. On at rate 3, off and on again at
	// rate 1, it has the mean rate 3/2, which the load rescales.
	onOff := func(s float64) float64 { s *= 1.5 / load; return 3 / (s + 4 - 1/(s+1)) }
	return []task{
		gm1("round robin, N=5", "E_N/M/1", sim.System{Servers: 5}, erlangTransform(5, load)),
		gm1("Erlang-3 arrivals", "G/M/1", one(sim.Renewal{Gap: sim.Erlang{Stages: 3}}), erlangTransform(3, load)),
		gm1("hyperexponential (SCV 3) arrivals", "G/M/1", one(sim.Renewal{Gap: sim.Hyperexponential{SCV: 3}}), hyperexponentialTransform(3, load)),
		gm1("constant arrivals", "G/M/1", one(sim.Renewal{Gap: sim.Constant{}}), constant),
		gm1("Erlang-2 arrivals as a MAP", "G/M/1", one(sim.MAP{D0: [][]float64{{-7, 7}, {0, -7}}, D1: [][]float64{{0, 0}, {7, 0}}}), erlangTransform(2, load)),
		gm1("on-off Markov-modulated arrivals", "G/M/1", one(sim.MAP{D0: [][]float64{{-4, 1}, {1, -1}}, D1: [][]float64{{3, 0}, {0, 0}}}), onOff),
		// Each of three servers in turn sees the same point of every cycle.
		gm1("round robin on a trace of period 3, N=3", "G/M/1", sim.System{Servers: 3, Arrivals: sim.Trace{Gaps: []float64{0, 20, 70}}}, constant),
	}
}

func multiServerTasks() []task {
	mmn := func(p *probe, r *sim.Result) {
		p.equals("delay", mmnDelay(6, 0.7), r.Delay)
		p.equals("waiting probability", erlangC(6, 0.7), r.WaitProbability)
	}
	loss := func(n int, offered float64) func(*probe, *sim.Result) {
		return func(p *probe, r *sim.Result) { p.equals("loss", erlangB(n, offered), r.Loss) }
	}
	return []task{
		simulated("smallest workload, N=6 ρ=0.7", "Erlang C", sim.System{Servers: 6, Load: 0.7, Policy: sim.JSW{}}, 7e5, mmn),
		simulated("redundancy-6 on start, N=6 ρ=0.7", "Erlang C", sim.System{Servers: 6, Load: 0.7, Policy: sim.Redundancy{Choices: 6}}, 5e5, mmn),
		simulated("random over 2 pools of 6, ρ=0.7", "Erlang C", sim.System{Servers: 2, PoolSize: 6, Load: 0.7, Policy: sim.Random{}}, 7e5, mmn),
		simulated("random over 3 loss pools of 5, constant service, ρ=0.9", "Erlang B",
			sim.System{Servers: 3, PoolSize: 5, Buffer: 5, Load: 0.9, Policy: sim.Random{}, Service: sim.Constant{}}, 5e5, loss(5, 4.5)),
		simulated("JSQ over 3 loss pools of 4, ρ=1", "Erlang B", sim.System{Servers: 3, PoolSize: 4, Buffer: 4, Load: 1, Policy: sim.JSQ{}}, 5e5, loss(12, 12)),
		simulated("blocking JIQ, N=8 ρ=0.9", "Erlang B", sim.System{Servers: 8, Load: 0.9, Policy: sim.JIQ{Block: true}}, 5e5, loss(8, 7.2)),
	}
}

func redundancyTasks() []task {
	completion := func(n, d int) task {
		sys := sim.System{Servers: n, Load: 0.6, Policy: sim.Redundancy{Choices: d, OnCompletion: true}}
		name := fmt.Sprintf("redundancy-%d on completion, N=%d ρ=0.6", d, n)
		return simulated(name, "the product form of Gardner and others", sys, 5e5, delayIs(redundancyDelay(n, d, sys.Load)))
	}
	// As N → ∞ the share F(x) of servers with more than x of work solves
	// F′ = ρF² − F from F(0) = ρ, and a job waits for ∫F². The check allows 2/N
	// for the finite system.
	const n, load = 400, 0.6
	return []task{
		completion(4, 4), completion(6, 2),
		simulated("redundancy-2 on start with replacement, N=400 ρ=0.6", "the limit as N → ∞",
			sim.System{Servers: n, Load: load, Policy: sim.Redundancy{Choices: 2, Replace: true}}, 1e6, func(p *probe, r *sim.Result) {
				p.compare("delay", relative(-math.Log(1-load*load)/(load*load), 2.0/n), p.interval(r.Delay))
			}),
	}
}

func networkTasks() []task {
	// Bank 1 sends half its jobs to bank 2, which sends 40 % back. With 3 in 4
	// entering at bank 1, the visits solve v₁ = 0.75 + 0.4·v₂, v₂ = 0.25 + 0.5·v₁.
	const v1, v2, load = 0.85 / 0.8, 0.25 + 0.5*0.85/0.8, 0.6
	network := &sim.Network{Entry: []float64{3, 1}, Routing: [][]float64{{0, 0.5}, {0.4, 0}}}
	return []task{
		simulated("random in 2 banks with feedback, N=3 ρ=0.6", "Jackson's product form", sim.System{Servers: 3, Load: load, Policy: sim.Random{}, Network: network}, 7e5,
			delayIs(v1/(1-load)+v2/(1-load*v2/v1))),
		simulated("smallest workload in 2 banks with feedback, N=3 ρ=0.6", "Jackson's product form", sim.System{Servers: 3, Load: load, Policy: sim.JSW{}, Network: network}, 5e5,
			delayIs(v1*mmnDelay(3, load)+v2*mmnDelay(3, load*v2/v1))),
		// Every way to place M jobs is equally likely, so a server is busy with
		// probability M/(M+N−1), and Little's law gives the delay.
		simulated("random, closed, N=5 with 8 jobs", "Gordon and Newell's product form", sim.System{Servers: 5, Population: 8, Policy: sim.Random{}}, 5e5,
			func(p *probe, r *sim.Result) {
				p.equals("delay", 12.0/5, r.Delay)
				p.equals("busy share", 8.0/12, tailAt(r, 1))
			}),
	}
}
