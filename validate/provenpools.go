package validate

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

func (p pool) system() (sys bounds.System, err error) {
	sys = bounds.System{
		Servers: len(p.class()), Load: p.load, Concurrency: int(p.workers), Buffer: int(p.buffer),
		Choices: p.policy.Choices, Replace: p.policy.Replace, RandomShare: p.policy.RandomShare,
	}
	for _, c := range p.classes {
		sys.Speeds = append(sys.Speeds, bounds.Class(c))
	}
	switch {
	case p.scv > 1:
		sys.Service, err = bounds.H2Service(p.scv)
	case p.scv < 1:
		sys.Service, err = bounds.ErlangService(2)
	}
	if err == nil && len(p.arrivals.D0) > 1 {
		sys.Arrivals, err = bounds.MarkovianArrivals(p.arrivals.D0, p.arrivals.D1)
	}
	return sys, err
}

// provePool checks the brackets against each of the expected figures.
func (p *probe) provePool(pool pool, settings bounds.Settings, expected map[string]Range) error {
	sys, err := pool.system()
	if err != nil {
		return err
	}
	r, err := p.solve(sys, settings)
	if err != nil {
		return err
	}
	got := map[string]bounds.Interval{
		"delay": r.Delay, "wait": r.Wait, "waiting probability": r.WaitProbability, "loss": r.Loss, "throughput": r.Throughput, "jobs at a server": r.Jobs,
	}
	for _, q := range r.Percentiles {
		got[percentileName(q.P)] = q.Delay
	}
	for length, share := range r.Tail {
		got[tailName(length)] = share
	}
	for k, c := range r.Classes {
		got[className(k, "share")], got[className(k, "utilization")], got[className(k, "delay")] = c.Share, c.Utilization, c.Delay
	}
	if len(r.Late) == 1 && len(r.WaitLate) == 1 {
		got[lateName], got[waitLateName] = r.Late[0], r.WaitLate[0]
	}
	for _, name := range slices.Sorted(maps.Keys(expected)) {
		if interval, ok := got[name]; ok {
			p.compare(name, expected[name], bracket(interval))
		} else {
			p.compare(name, expected[name], missing)
		}
	}
	return nil
}

// provenPoolTasks check brackets on the reference pools that have one proxy.
func provenPoolTasks(bool) (tasks []task) {
	for _, r := range readTable("real_pools.csv") {
		if r.Int("proxies") == 1 {
			tasks = append(tasks, task{poolOf(r).String(), otherSimulator, func(p *probe) error {
				settings := p.refinement(1e-4, 0.005)
				settings.Percentiles = []float64{99}
				return p.provePool(poolOf(r), settings, recorded(r))
			}})
		}
	}
	return tasks
}

// heavyTrafficTasks check brackets where hardly any server idles, and the
// simulator's own runs would be too long.
func heavyTrafficTasks(bool) (tasks []task) {
	for _, r := range readTable("heavy_traffic.csv") {
		sys := systemOf(r)
		tasks = append(tasks, task{systemName(sys), "3e9 simulated jobs, by a separate program", func(p *probe) error {
			res, err := p.solve(sys, p.refinement(1e-3, 0.02))
			if err == nil {
				p.compare("delay", within(r.Float("delay"), 3*r.Float("delay_hw")), bracket(res.Delay))
			}
			return err
		}})
	}
	return tasks
}

// smallPoolTasks check every bracket of pools that the seed draws. Each task takes
// its pool's name when it runs.
func smallPoolTasks(full bool) (tasks []task) {
	count, mostStates := 24, 6000
	if full {
		count, mostStates = 120, 30_000
	}
	for i := range count {
		tasks = append(tasks, task{fmt.Sprint("pool ", i+1), "the pool's Markov chain, solved by brute force", func(p *probe) error {
			pool, expected, err := drawPool(rand.New(rand.NewPCG(p.options.Seed, uint64(i))), mostStates)
			if err != nil {
				return err
			}
			p.task.name = pool.String()
			settings := p.refinement(1e-6, 0.004)
			settings.Percentiles, settings.TailLength = poolPercentiles, poolTail+1
			settings.Deadlines, settings.WaitDeadlines = []float64{poolDeadline}, []float64{poolWaitDeadline}
			return p.provePool(pool, settings, expected)
		}})
	}
	return tasks
}

// largerPoolTasks set seeded pools beside their simulation. They are beyond the
// brute-force chain, and at a size where the programs give the brackets.
func largerPoolTasks(full bool) (tasks []task) {
	for i := range 2 + 22*bit(full) {
		tasks = append(tasks, task{fmt.Sprint("pool ", i+1), "simulation", func(p *probe) error {
			rng := rand.New(rand.NewPCG(p.options.Seed, uint64(i)))
			pool := randomPool(rng, 3+rng.IntN(6))
			p.task.name = pool.String()
			got, err := p.estimates(pool.simulation(), 0)
			if err != nil {
				return err
			}
			expected := map[string]Range{}
			for _, name := range []string{"delay", percentileName(99), "loss", className(0, "share"), className(0, "delay")} {
				// A rare event has no interval to speak of.
				if e := got[name]; e.Mean > 4*e.HalfWidth && e.Mean > 0.01 {
					expected[name] = p.interval(e)
				}
			}
			settings := p.refinement(1e-3, 0.03)
			settings.Percentiles = []float64{99}
			return p.provePool(pool, settings, expected)
		}})
	}
	return tasks
}

// drawPool returns a random pool whose figures a chain of about that many states pins down.
func drawPool(rng *rand.Rand, mostStates int) (pool, map[string]Range, error) {
	for {
		p := randomPool(rng, 1)
		if p.states(max(p.buffer, p.workers+12)) > float64(mostStates) {
			continue
		}
		ranges, err := p.truth(mostStates)
		if delay := ranges["delay"]; err != nil || delay.High < delay.Low*(1+1e-4) {
			return p, ranges, err
		}
	}
}

// randomPool has from one to five times that many servers.
func randomPool(rng *rand.Rand, servers int) pool {
	pick := func(values ...float64) float64 { return values[rng.IntN(len(values))] }
	p := pool{workers: int8(pick(1, 1, 2, 3, 5)), scv: pick(1, 1, 1, 1.5, 4, 0.5), arrivals: poisson}
	counts := [][]int{{1}, {2}, {3}, {4}, {5}, {1, 1}, {2, 1}, {1, 2}, {2, 2}, {1, 1, 1}, {1, 1, 1, 1}}
	for _, count := range counts[rng.IntN(len(counts))] {
		p.classes = append(p.classes, sim.Class{Count: count * servers, Speed: pick(1, 1, 1, 0.3, 0.5, 0.8, 2)})
	}
	n := len(p.class())
	p.policy = sim.SQ{Choices: min(n, int(pick(1, 2, 2, 2, 2, 3, 5))), RandomShare: pick(0, 0, 0, 0.3)}
	if p.policy.Replace = rng.IntN(2) == 0; p.policy.Replace {
		p.policy.Choices = int(pick(2, 2, 3, 4))
	}
	switch a, b := pick(0.5, 1, 2), pick(0, 0.5, 1); rng.IntN(6) {
	case 0: // modulated
		p.arrivals = sim.MAP{D0: [][]float64{{-4 - a, a}, {1, -1 - b}}, D1: [][]float64{{4, 0}, {0, b}}}
	case 1: // with arrivals that change the phase
		p.arrivals = sim.MAP{D0: [][]float64{{-3 - b, 3}, {0, -2 - a}}, D1: [][]float64{{0, b}, {2, a}}}
	}
	if rng.IntN(2) == 0 {
		p.buffer, p.load = p.workers+int8(pick(0, 1, 2, 4, 7)), pick(0.3, 0.6, 0.9, 1, 1.2, 2.5)
		return p
	}
	limit := 1.0
	p.load = 0.999
	if e, ok := errors.AsType[*sim.UnstableError](p.simulation().Validate()); ok {
		limit = e.Limit
	}
	p.load = float64(int(limit*pick(20, 40, 55, 70, 80))) / 100
	return p
}
