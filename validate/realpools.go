package validate

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const otherSimulator = "both chains, or 2e8 simulated jobs, by separate programs"

// poolOf reads a row of real_pools.csv.
func poolOf(r row) pool {
	p := pool{
		workers: int8(r.Int("concurrency")), buffer: int8(r.Int("buffer")), scv: r.Float("scv"), load: r.Float("rho"),
		policy: sim.SQ{Choices: r.Int("d"), Replace: r["replace"] == "1"}, arrivals: poisson,
	}
	for class := range strings.SplitSeq(r["speeds"], ",") {
		count, speed, _ := strings.Cut(class, "x")
		fields := row{"count": count, "speed": speed}
		p.classes = append(p.classes, sim.Class{Count: fields.Int("count"), Speed: fields.Float("speed")})
	}
	return p
}

// recorded returns a row's figures, with three half-widths and the rounding of the last digit.
func recorded(r row) map[string]Range {
	ranges := map[string]Range{}
	for name, column := range map[string]string{"delay": "delay", percentileName(99): "p99", "loss": "loss", className(0, "share"): "first_share"} {
		if halfWidth := r.Float(column + "_hw"); halfWidth > 0 {
			ranges[name] = within(r.Float(column), 3*halfWidth+5e-7)
		}
	}
	if r["lower"] != "" {
		ranges["delay"] = Range{r.Float("lower") - 5e-7, r.Float("upper") + 5e-7}
	}
	return ranges
}

func (p pool) String() string {
	var speeds []string
	for _, c := range p.classes {
		speeds = append(speeds, fmt.Sprintf("%dx%g", c.Count, c.Speed))
	}
	name := fmt.Sprintf("%s d=%d ρ=%g", strings.Join(speeds, ","), p.policy.Choices, p.load)
	add := func(applies bool, detail string) {
		if applies {
			name += detail
		}
	}
	add(p.policy.Replace, " with replacement")
	add(p.policy.RandomShare > 0, fmt.Sprintf(", one choice for %g%% of jobs", 100*p.policy.RandomShare))
	add(p.workers > 1, fmt.Sprintf(", %d workers", p.workers))
	add(p.buffer > 0, fmt.Sprintf(", buffer %d", p.buffer))
	add(p.scv > 1, fmt.Sprintf(", service h2:%g", p.scv))
	add(p.scv < 1, ", service erlang:2")
	add(len(p.arrivals.D0) > 1, fmt.Sprintf(", arrivals %v %v", p.arrivals.D0, p.arrivals.D1))
	return name
}

func (p pool) simulation() sim.System {
	sys := sim.System{Servers: len(p.class()), Fleet: &sim.Fleet{Speeds: p.classes}, PoolSize: int(p.workers), Buffer: int(p.buffer), Load: p.load, Policy: p.policy}
	switch {
	case p.scv > 1:
		sys.Service = sim.Hyperexponential{SCV: p.scv}
	case p.scv < 1:
		sys.Service = sim.Erlang{Stages: 2}
	}
	if len(p.arrivals.D0) > 1 {
		sys.Arrivals = p.arrivals
	}
	return sys
}

// estimates simulates sys, and returns its figures by their names.
func (p *probe) estimates(sys sim.System, jobs int64) (map[string]sim.Estimate, error) {
	r, err := p.measure(sys, sim.Settings{Jobs: jobs, Percentiles: poolPercentiles, DelayOver: []float64{poolDeadline}, WaitOver: []float64{poolWaitDeadline}})
	if err != nil {
		return nil, err
	}
	got := map[string]sim.Estimate{
		"delay": r.Delay, "wait": r.Wait, "waiting probability": r.WaitProbability, "loss": r.Loss, "throughput": r.Throughput,
		"jobs at a server": r.QueueLength, lateName: r.DelayOver[0], waitLateName: r.WaitOver[0],
	}
	for _, q := range r.Percentiles {
		got[percentileName(q.P)] = q.Delay
	}
	for length := 1; length <= poolTail; length++ {
		got[tailName(length)] = tailAt(r, length)
	}
	for k, c := range r.Classes {
		got[className(k, "share")], got[className(k, "utilization")], got[className(k, "delay")] = c.Share, c.Utilization, c.Delay
	}
	return got, nil
}

// simulatePool checks a simulation against each of the expected figures.
func (p *probe) simulatePool(sys sim.System, jobs int64, expected map[string]Range) error {
	got, err := p.estimates(sys, jobs)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(expected)) {
		p.compare(name, expected[name], p.interval(got[name]))
	}
	return nil
}

// simulatedPoolTasks check the simulator on the reference pools. Those with
// many workers need long runs, and are left to the full suite.
func simulatedPoolTasks(full bool) (tasks []task) {
	for _, r := range readTable("real_pools.csv") {
		pool := poolOf(r)
		name, sys := pool.String(), pool.simulation()
		if !full && sys.Servers*sys.PoolSize > 50 {
			continue
		}
		if proxies := r.Int("proxies"); proxies > 1 {
			name, sys.Fleet.Dispatchers = fmt.Sprintf("%s, %d proxies", name, proxies), slices.Repeat([]float64{1}, proxies)
		}
		jobs := max(2e5, int64(2e3*float64(sys.Servers*sys.PoolSize)*r.Float("delay")*pool.scv))
		tasks = append(tasks, task{name, otherSimulator, func(p *probe) error { return p.simulatePool(sys, jobs, recorded(r)) }})
	}
	return tasks
}
