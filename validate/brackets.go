package validate

import (
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// missing stands for a value that a result should have held. It fails any check.
var missing = exactly(math.NaN())

func percentileAt(res *bounds.Result, i int) Range {
	if i >= len(res.Percentiles) {
		return missing
	}
	return bracket(res.Percentiles[i].Delay)
}

func tailBracket(res *bounds.Result, k int) Range {
	if k >= len(res.Tail) {
		return missing
	}
	return bracket(res.Tail[k])
}

// singleQueueTasks check brackets where each server is a G/M/1 queue, whose delay
// is exponential at the rate 1−σ and whose length is geometric.
func singleQueueTasks() []task {
	check := func(sys bounds.System, arrivals string, sigma float64) task {
		name, source := systemName(sys), "M/M/1"
		if arrivals != "" {
			name, source = name+", arrivals "+arrivals, "G/M/1"
		}
		return task{name, source, func(p *probe) (err error) {
			if sys.Arrivals, err = renewalArrivals(arrivals); err != nil {
				return err
			}
			settings := p.refinement(1e-6, 0.02)
			settings.Percentiles, settings.TailLength = []float64{99}, 4
			res, err := p.solve(sys, settings)
			if err != nil {
				return err
			}
			const rounding = 1e-12
			p.compare("delay", relative(1/(1-sigma), rounding), bracket(res.Delay))
			p.compare("percentile 99", relative(math.Log(100)/(1-sigma), rounding), percentileAt(res, 0))
			p.compare("waiting probability", relative(sigma, rounding), bracket(res.WaitProbability))
			p.compare("share with 3 jobs or more", relative(sys.Load*sigma*sigma, rounding), tailBracket(res, 3))
			return nil
		}}
	}
	one := bounds.System{Servers: 1, Choices: 1, Load: 0.8}
	return []task{
		check(bounds.System{Servers: 3, Choices: 1, Load: 0.7}, "", 0.7),
		check(bounds.System{Servers: 1000, Choices: 1, Load: 0.99}, "", 0.99),
		check(bounds.System{Servers: 4, Choices: 3, Load: 0.5, RandomShare: 1}, "", 0.5),
		check(one, "erlang:3", gm1Root(erlangTransform(3, one.Load))),
		check(one, "h2:4", gm1Root(hyperexponentialTransform(4, one.Load))),
	}
}

// againstSimulation checks that a system's simulated measures fall in its brackets.
func againstSimulation(name string, sys bounds.System, arrivals sim.Arrivals, jobs int64) task {
	return task{name, "simulation", func(p *probe) error {
		settings := p.refinement(1e-3, 0.015)
		settings.Percentiles, settings.TailLength = []float64{99}, 3
		proven, err := p.solve(sys, settings)
		if err != nil {
			return err
		}
		twin := sim.System{Servers: sys.Servers, Load: sys.Load, Arrivals: arrivals,
			Policy: sim.SQ{Choices: sys.Choices, Replace: sys.Replace, RandomShare: sys.RandomShare}}
		// The length must not depend on the bracket under test. Few servers queue as
		// M/M/N does, and many hold about log₂(1/(1−ρ)) jobs each.
		delay := mmnDelay(sys.Servers, sys.Load) - math.Log2(1-sys.Load)
		res, err := p.simulate(twin, runLength(twin, delay, jobs, p.options.Full), 99)
		if err != nil {
			return err
		}
		p.compare("delay", p.interval(res.Delay), bracket(proven.Delay))
		p.compare("percentile 99", p.interval(res.Percentiles[0].Delay), percentileAt(proven, 0))
		p.compare("waiting probability", p.interval(res.WaitProbability), bracket(proven.WaitProbability))
		p.compare("share with 2 jobs or more", p.interval(tailAt(res, 2)), tailBracket(proven, 2))
		return nil
	}}
}

// gridTasks check lower ≤ simulation ≤ upper over N, d, ρ and both sampling modes.
func gridTasks(full bool) []task {
	servers, choices, loads := []int{2, 5, 100}, []int{2, 4}, []float64{0.5, 0.9}
	systems := []bounds.System{
		{Servers: 4, Choices: 2, Load: 0.8, RandomShare: 0.5},
		{Servers: 30, Choices: 3, Load: 0.7, RandomShare: 0.25, Replace: true},
		{Servers: 13, Choices: 2, Load: 0.9},
		{Servers: 20, Choices: 20, Load: 0.9},
	}
	if full {
		servers, loads = []int{2, 3, 5, 12, 30, 100}, []float64{0.5, 0.9, 0.95}
		systems = append(systems,
			bounds.System{Servers: 4, Choices: 2, Load: 0.99},
			bounds.System{Servers: 1000, Choices: 2, Load: 0.9},
			bounds.System{Servers: 1000, Choices: 3, Load: 0.7, Replace: true},
			bounds.System{Servers: 10_000, Choices: 2, Load: 0.5})
	}
	for _, n := range servers {
		for _, d := range choices {
			for _, load := range loads {
				if d <= n {
					systems = append(systems, bounds.System{Servers: n, Choices: d, Load: load})
				}
				systems = append(systems, bounds.System{Servers: n, Choices: d, Load: load, Replace: true})
			}
		}
	}
	var tasks []task
	for _, sys := range systems {
		tasks = append(tasks, againstSimulation(systemName(sys), sys, nil, 2e6))
	}
	return tasks
}

// burstyTasks do the same for other arrivals. The simulator is given each process
// in its own terms, so a slip in the engine's matrices or their scaling would show.
func burstyTasks(bool) []task {
	// Bursts at ten times the quiet rate take up a fifth of the time.
	const burst, quiet, burstEnds, quietEnds = 10, 1, 0.4, 0.1
	modulated := func() (bounds.Arrivals, error) { return bounds.ModulatedArrivals(burst, quiet, burstEnds, quietEnds) }
	mmpp := sim.MAP{
		D0: [][]float64{{-burst - burstEnds, burstEnds}, {quietEnds, -quiet - quietEnds}},
		D1: [][]float64{{burst, 0}, {0, quiet}},
	}
	dense := sim.MAP{
		D0: [][]float64{{-9, 1, 0}, {0.5, -3, 0.5}, {0, 0.25, -1}},
		D1: [][]float64{{6, 0, 2}, {1, 1, 0}, {0.25, 0, 0.5}},
	}
	var tasks []task
	for _, c := range []struct {
		name      string
		sys       bounds.System
		proven    func() (bounds.Arrivals, error)
		simulated sim.Arrivals
	}{
		{"Markov-modulated", bounds.System{Servers: 3, Choices: 2, Load: 0.6}, modulated, mmpp},
		{"Markov-modulated", bounds.System{Servers: 30, Choices: 2, Load: 0.7, Replace: true}, modulated, mmpp},
		{"three-phase MAP", bounds.System{Servers: 4, Choices: 3, Load: 0.7}, func() (bounds.Arrivals, error) { return bounds.MarkovianArrivals(dense.D0, dense.D1) }, dense},
		{"Erlang-3", bounds.System{Servers: 4, Choices: 2, Load: 0.8}, func() (bounds.Arrivals, error) { return bounds.ErlangArrivals(3) }, sim.Renewal{Gap: sim.Erlang{Stages: 3}}},
		{"hyperexponential (SCV 4)", bounds.System{Servers: 3, Choices: 2, Load: 0.7}, func() (bounds.Arrivals, error) { return bounds.HyperexponentialArrivals(4) }, sim.Renewal{Gap: sim.Hyperexponential{SCV: 4}}},
	} {
		var err error
		c.sys.Arrivals, err = c.proven()
		t := againstSimulation(fmt.Sprintf("%s, %s arrivals", systemName(c.sys), c.name), c.sys, c.simulated, 1e6)
		if err != nil {
			t.run = func(*probe) error { return err }
		}
		tasks = append(tasks, t)
	}
	return tasks
}
