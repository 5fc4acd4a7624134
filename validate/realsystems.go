package validate

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// The tasks of this file check the simulator's real servers and balancers against closed forms.

func sharingTasks() []task {
	const source = "processor sharing is insensitive"
	return []task{
		simulated("processor sharing, lognormal (SCV 2) service, ρ=0.6", source,
			sim.System{Servers: 2, Load: 0.6, Policy: sim.Random{}, Service: sim.Lognormal{SCV: 2}, ProcessorSharing: true}, 5e5, func(p *probe, r *sim.Result) {
				p.equals("delay", 2.5, r.Delay)
				p.equals("share with 3 jobs or more", 0.6*0.6*0.6, tailAt(r, 3))
			}),
		simulated("processor sharing among 4 workers of speed 2, constant service, ρ=0.7", source,
			sim.System{Servers: 1, PoolSize: 4, Fleet: &sim.Fleet{Speeds: []sim.Class{{Count: 1, Speed: 2}}}, Load: 0.7, Policy: sim.Random{}, Service: sim.Constant{}, ProcessorSharing: true}, 3e5,
			func(p *probe, r *sim.Result) {
				p.equals("delay", mmnDelay(4, 0.7)/2, r.Delay)
				p.equals("waiting time", (mmnDelay(4, 0.7)-1)/2, r.Wait)
			}),
	}
}

func sharedQueueTasks() []task {
	const n, load, patience = 6, 0.7, 0.5
	sys := sim.System{Servers: n, Load: load, Policy: sim.JSQ{}, Buffer: 1, BalancerQueue: sim.Unlimited}
	waits, drain := erlangC(n, load), n*(1-load)
	mmn := func(name string, sys sim.System) task {
		return simulated(name+", ρ=0.7", "Erlang C", sys, 3e5, delayIs(mmnDelay(n, load)))
	}
	return []task{
		{"JSQ with a buffer of 1 and a balancer queue, N=6 ρ=0.7", "Erlang C", func(p *probe) error {
			r, err := p.measure(sys, sim.Settings{Jobs: 5e5, Percentiles: []float64{50, 95}, WaitOver: []float64{patience}, DelayOver: []float64{2}})
			if err != nil {
				return err
			}
			p.equals("delay", mmnDelay(n, load), r.Delay)
			p.equals("wait at the balancer", waits/drain, r.BalancerWait)
			p.equals("share that waits over 0.5", waits*math.Exp(-drain*patience), r.WaitOver[0])
			p.equals("share that stays over 2", math.Exp(-2)+waits*(math.Exp(-2)-math.Exp(-2*drain))/(drain-1), r.DelayOver[0])
			p.equals("median wait", 0, r.Percentiles[0].Wait)
			p.equals("percentile 95 of the wait", math.Log(waits/0.05)/drain, r.Percentiles[1].Wait)
			return nil
		}},
		mmn("smallest workload over 3 servers of 2 workers", sim.System{Servers: 3, PoolSize: 2, Load: load, Policy: sim.JSW{}}),
		mmn("copies at both of 2 servers of 3 workers", sim.System{Servers: 2, PoolSize: 3, Load: load, Policy: sim.ReplicateToShortest{Copies: 2}}),
	}
}

func thinkTimeTasks() []task {
	// With k of the clients at n servers that hold at most room, the weights of a birth-death chain.
	clients := func(name, source string, sys sim.System, room int) task {
		weight, mass, jobs, served := 1.0, 1.0, 0.0, 0.0
		for k := 1; k <= room; k++ {
			busy := float64(min(k, sys.Servers))
			weight *= float64(sys.Population-k+1) / sys.ThinkTime / busy
			mass, jobs, served = mass+weight, jobs+weight*float64(k), served+weight*busy
		}
		return simulated(name, source, sys, 3e5, func(p *probe, r *sim.Result) {
			p.equals("delay", jobs/served, r.Delay)
			p.equals("throughput", served/mass, r.Throughput)
			p.equals("loss", weight*float64(sys.Population-room)/(mass*float64(sys.Population)-jobs), r.Loss)
		})
	}
	return []task{
		clients("12 clients that think for 4, on 3 servers", "the machine-repair model", sim.System{Servers: 3, Population: 12, ThinkTime: 4, Policy: sim.JSW{}}, 12),
		clients("12 clients that think for 4, on 3 servers with no waiting room", "Engset's formula", sim.System{Servers: 3, Population: 12, ThinkTime: 4, Buffer: 1, Policy: sim.JSQ{}}, 3),
	}
}

// quantileTasks check the shape of a law, where no job waits and the delay is the service time.
func quantileTasks() (tasks []task) {
	for _, c := range []struct {
		name     string
		law      sim.Law
		quantile func(float64) float64
	}{
		{"gamma (SCV 4)", sim.Gamma{SCV: 4}, distuv.Gamma{Alpha: 0.25, Beta: 0.25}.Quantile},
		{"lognormal (SCV 3)", sim.Lognormal{SCV: 3}, distuv.LogNormal{Mu: -math.Ln2, Sigma: math.Sqrt(2 * math.Ln2)}.Quantile},
		{"Weibull (shape 0.5)", sim.Weibull{Shape: 0.5}, distuv.Weibull{K: 0.5, Lambda: 0.5}.Quantile},
	} {
		sys := sim.System{Servers: 1, PoolSize: 100, Load: 0.01, Policy: sim.Random{}, Service: c.law}
		tasks = append(tasks, simulated(c.name+" service without waiting", "the law's quantiles", sys, 2e5, func(p *probe, r *sim.Result) {
			for _, q := range r.Percentiles {
				p.equals(percentileName(q.P), c.quantile(q.P/100), q.Delay)
			}
		}))
	}
	return tasks
}

func speedTasks() []task {
	// Jobs arrive at the rate 2.
	sys := sim.System{Servers: 3, Load: 0.5, Fleet: &sim.Fleet{Speeds: []sim.Class{{Count: 1, Speed: 2.5}, {Count: 2, Speed: 0.75}}, Weights: []float64{2, 1, 1}}, Policy: sim.Random{}}
	inTurn, copies := sys, sys
	inTurn.Policy = sim.RoundRobin{}
	copies.Policy, copies.Fleet = sim.Redundancy{Choices: 3, OnCompletion: true}, &sim.Fleet{Speeds: sys.Fleet.Speeds}
	return []task{
		simulated("weighted random, speeds 2.5 and 2×0.75", "M/M/1", sys, 5e5, func(p *probe, r *sim.Result) {
			for k, want := range [][2]float64{{1 / 2.5, 1 / (2.5 - 1)}, {0.5 / 0.75, 1 / (0.75 - 0.5)}} {
				p.equals(className(k, "share"), 0.5, r.Classes[k].Share)
				p.equals(className(k, "utilization"), want[0], r.Classes[k].Utilization)
				p.equals(className(k, "delay"), want[1], r.Classes[k].Delay)
			}
		}),
		simulated("weighted round robin, speeds 2.5 and 2×0.75", "E_N/M/1", inTurn, 5e5, func(p *probe, r *sim.Result) {
			p.equals(className(1, "delay"), 1/(0.75*(1-gm1Root(erlangTransform(4, 0.5/0.75)))), r.Classes[1].Delay)
		}),
		simulated("redundancy-3 on completion, speeds 2.5 and 2×0.75", "M/M/1", copies, 3e5, func(p *probe, r *sim.Result) {
			p.equals("delay", 1/(4-2.0), r.Delay)
			p.equals(className(0, "share"), 2.5/4, r.Classes[0].Share)
			p.equals(className(1, "utilization"), 0.5, r.Classes[1].Utilization)
		}),
	}
}

// latencyTasks give peak EWMA constant service and no waiting, so that it runs in a cycle.
func latencyTasks() []task {
	cycle := func(name string, clients int, decay, throughput float64) task {
		sys := sim.System{
			Servers: 2, PoolSize: clients, Population: clients, Fleet: &sim.Fleet{Speeds: []sim.Class{{Count: 1, Speed: 1}, {Count: 1, Speed: 0.4}}},
			Service: sim.Constant{}, Policy: sim.PeakEWMA{Choices: 2, Decay: decay},
		}
		return simulated(fmt.Sprintf("peak EWMA with decay %g, speeds 1 and 0.4, %s", decay, name), "its cycle, worked out", sys, 2e5, func(p *probe, r *sim.Result) {
			p.compare("throughput", relative(throughput, 1e-4), p.interval(r.Throughput))
		})
	}
	// The slow server gets one job whenever its estimate has decayed from 2.5 to below 1.
	fast := math.Ceil(10 * math.Log(2.5))
	// The costs of the places are 1, 2, 3, 4 and 2.5, 5: four clients take the cheapest.
	return []task{cycle("1 client", 1, 10, (fast+1)/(fast+2.5)), cycle("4 clients", 4, 100, 3+0.4)}
}

func realSystemTasks() []task {
	return slices.Concat(sharingTasks(), sharedQueueTasks(), thinkTimeTasks(), quantileTasks(), speedTasks(), latencyTasks())
}
