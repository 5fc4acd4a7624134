package fluid

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

var (
	oneClass  = []Class{{1, 1}} // keeps a plain Cluster from passing to a special model
	halfSlow  = []Class{{1, 1}, {1, 0.5}}
	twoGammas = []Branch{{3, 2, 1}, {1, 3, 4}}
)

func percentile(t *testing.T, e *Equilibrium, p float64) float64 {
	t.Helper()
	x, err := e.Percentile(p)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func TestClusterMatchesTheSpecialModels(t *testing.T) {
	for _, m := range []Cluster{
		{Choices: 2, Load: 0.9}, {Choices: 3, Load: 1 - 1e-7}, {Choices: 1_000_000, Load: 0.99}, {Choices: 2, Load: 1e-9},
		{Choices: 2, Load: 0.95, RandomShare: 0.7}, {Choices: 1, Load: 0.9},
		{Choices: 2, Load: 0.99, Service: []Branch{{1, 10, 1}}}, {Choices: 5, Load: 0.8, Service: []Branch{{2, 3, 7}}},
	} {
		want := rest(t, m)
		m.Speeds = oneClass
		got := rest(t, m)
		near(t, describe(m)+" delay", got.Delay, want.Delay, 1e-8)
		near(t, describe(m)+" waiting", 1+got.WaitProbability, 1+want.WaitProbability, 1e-8)
		near(t, describe(m)+" p99", percentile(t, got, 99), percentile(t, want, 99), 1e-7)
		for k, s := range trim(want.Tail, 1e-12) {
			near(t, describe(m)+" tail", got.Tail[k], s, 1e-4)
		}
	}
}

func TestClusterWithOneChoice(t *testing.T) {
	// Pollaczek and Khinchine, for each class. twoGammas has the mean 7/4 and the second moment 155/24.
	for scv, law := range map[float64][]Branch{4: Hyperexponential(4), 155.0/24*16/49 - 1: twoGammas} {
		e := rest(t, Cluster{Choices: 1, Load: 0.6, Speeds: halfSlow, Service: law})
		for c, class := range halfSlow {
			load := 0.6 * 0.75 / class.Speed
			near(t, "M/G/1 delay", e.Classes[c].Delay, (1+load*(1+scv)/2/(1-load))/class.Speed, 1e-9)
			near(t, "M/G/1 utilization", e.Classes[c].Utilization, load, 1e-9)
			near(t, "M/G/1 share", e.Classes[c].Share, 0.5, 1e-9)
		}
	}
	const workers, offered = 1000, 980.0
	blocked := 1.0
	for k := 1.0; k <= workers; k++ {
		blocked = offered * blocked / (k + offered*blocked)
	}
	m := Cluster{Choices: 1, Load: offered / workers, Concurrency: workers}
	e, waits := rest(t, m), blocked/(1-m.Load*(1-blocked))
	near(t, "Erlang C", e.WaitProbability, waits, 1e-9)
	near(t, "M/M/C wait", e.Waiting, waits/(workers-offered), 1e-9)
	x, gap := percentile(t, e, 90), workers-offered
	near(t, "M/M/C beyond p90", (1-waits)*math.Exp(-x)+waits*(gap*math.Exp(-x)-math.Exp(-gap*x))/(gap-1), 0.1, 1e-8)
	m.Buffer, m.Service = workers, twoGammas
	near(t, "Erlang B holds for any law", rest(t, m).Loss, blocked, 1e-8)
}

// integrateTwoPhases runs Euler steps on the shares of servers by class, jobs, and
// workers in the second of two branches. It returns the jobs, the output and the busy
// workers of each class.
func integrateTwoPhases(m Cluster) (jobs, output, busy []float64) {
	type state struct{ class, jobs, slow int }
	var states []state
	var x []float64
	rate, n := 0.0, len(m.Speeds)
	for c, class := range m.Speeds {
		rate += m.Load * float64(m.Concurrency) * class.Share * class.Speed
		for k := range m.Buffer + 1 {
			for slow := range m.Concurrency + 1 {
				states, x = append(states, state{c, k, slow}), append(x, 0)
			}
		}
		x[len(x)-(m.Buffer+1)*(m.Concurrency+1)] = class.Share
	}
	within := func(s float64) float64 { return m.RandomShare*s + (1-m.RandomShare)*math.Pow(s, float64(m.Choices)) }
	for range 12_000 {
		tail, next := make([]float64, m.Buffer+2), slices.Clone(x)
		for i, s := range states {
			for k := range s.jobs + 1 {
				tail[k] += x[i]
			}
		}
		jobs, output, busy = make([]float64, n), make([]float64, n), make([]float64, n)
		for i, s := range states {
			if x[i] == 0 {
				continue
			}
			move := func(rate float64, jobs, slow int, starts bool) {
				const step = 0.02
				flow, to := step*rate*x[i], i+jobs*(m.Concurrency+1)+slow
				next[i] -= flow
				if starts {
					next[to+1] += flow * m.Service[1].Weight
					flow *= m.Service[0].Weight
				}
				next[to] += flow
			}
			if above, all := tail[s.jobs+1], tail[s.jobs]; s.jobs < m.Buffer && all > above {
				move(rate*(within(all)-within(above))/(all-above), 1, 0, s.jobs < m.Concurrency)
			}
			working := min(s.jobs, m.Concurrency)
			for branch, count := range []int{working - s.slow, s.slow} {
				if done := float64(count) * m.Speeds[s.class].Speed / m.Service[branch].Mean; count > 0 {
					move(done, -1, -branch, s.jobs > m.Concurrency)
					output[s.class] += done * x[i]
				}
			}
			jobs[s.class] += float64(s.jobs) * x[i]
			busy[s.class] += float64(working) * x[i]
		}
		x = next
	}
	return jobs, output, busy
}

func TestClusterAgainstItsDifferentialEquations(t *testing.T) {
	for _, m := range []Cluster{
		{2, 0.9, 0.2, 3, 8, []Class{{0.25, 0.6}, {0.5, 1.5}, {0.25, 1}}, Hyperexponential(3)},
		{3, 1.2, 0, 9, 12, []Class{{0.5, 1}, {0.5, 0.7}}, Hyperexponential(2)},
	} {
		e, served, capacity := rest(t, m), 0.0, 0.0
		jobs, output, busy := integrateTwoPhases(m)
		for c, class := range m.Speeds {
			served, capacity = served+output[c], capacity+class.Share*class.Speed*float64(m.Concurrency)
		}
		near(t, "loss", e.Loss, 1-served/capacity/m.Load, 1e-6)
		for c, class := range m.Speeds {
			near(t, "share", e.Classes[c].Share, output[c]/served, 1e-6)
			near(t, "utilization", e.Classes[c].Utilization, busy[c]/class.Share/float64(m.Concurrency), 1e-6)
			near(t, "delay", e.Classes[c].Delay, jobs[c]/output[c], 1e-6)
		}
	}
}

// The law of the delay comes from following a job, and its mean from Little's law.
func TestClusterDelayLawHasItsMean(t *testing.T) {
	for _, m := range []Cluster{{2, 0.9, 0, 4, 0, halfSlow, Hyperexponential(4)}, {2, 1.1, 0.3, 2, 6, halfSlow, twoGammas}, {2, 0.98, 0, 60, 0, nil, Hyperexponential(2)}} {
		e := rest(t, m)
		law, err := e.findPhases()
		if err != nil {
			t.Fatal(err)
		}
		mean := 0.0
		for _, p := range law.phases {
			mean += p / law.phaseRate
		}
		near(t, describe(m), mean, e.Delay, 1e-8)
	}
}

func TestUncertaintyCoversTheExactDegree(t *testing.T) {
	for _, m := range []Cluster{{2, 0.95, 0, 30, 0, nil, Hyperexponential(8)}, {2, 0.9, 0, 6, 0, nil, []Branch{{1, 4, 1}}}} {
		c, _ := m.resolve()
		e := rest(t, m)
		o, err := solveLengths(c, clusterFloor)
		if err != nil {
			t.Fatal(err)
		}
		p, w := o.phased(), newWorkers(c.workers, c.service, c.workers)
		exact := p.settle(w, newWorkers(c.workers, c.service, 2)).equilibrium(w)
		if e.Uncertainty == 0 || e.Uncertainty > 1e-4 {
			t.Errorf("%s: uncertainty %v", describe(m), e.Uncertainty)
		}
		near(t, describe(m), e.Delay, exact.Delay, e.Uncertainty+1e-10)
	}
}

// The figures are from event simulations of 2·10⁸ jobs, with d = 2 and no replacement.
// Each tolerance is three of their 95% half-widths.
func TestClusterAgainstSimulations(t *testing.T) {
	for _, c := range []struct {
		m                 Cluster
		delay, half, loss float64
	}{
		{Cluster{Choices: 2, Load: 0.9, Concurrency: 4}, 1.208002, 0.000640, 0},
		{Cluster{Choices: 2, Load: 1.1, Concurrency: 4, Buffer: 8}, 1.673480, 0.000513, 0.101153},
		{Cluster{Choices: 2, Load: 0.8, Speeds: halfSlow}, 3.241625, 0.002037, 0},
	} {
		r := refine(t, c.m, 100, false)
		near(t, describe(c.m)+" on 100 servers", r.Delay(), c.delay, 3*c.half/c.delay)
		near(t, describe(c.m)+" loss", r.Loss, c.loss, 3*0.0002/0.1)
	}
	// A term in 1/N is ten times smaller on 100 servers than on 10, and five times than on 20.
	e := rest(t, Cluster{Choices: 2, Load: 0.7, Service: Hyperexponential(4)})
	near(t, "h2 delay", e.Delay, 2.261733-(2.412253-2.261733)/9, 3*0.002577/2.26)
	near(t, "h2 p99", percentile(t, e, 99), 17.791338-(18.609552-17.791338)/9, 3*0.021595/17.8)
	e = rest(t, Cluster{Choices: 2, Load: 0.8, Speeds: halfSlow})
	near(t, "fast share", e.Classes[0].Share, 0.612854-(0.614719-0.612854)/4, 3*0.000056/0.61)
	near(t, "p99", percentile(t, e, 99), 14.838677-(15.200215-14.838677)/4, 3*0.010792/14.8)
}

func TestClusterStability(t *testing.T) {
	// A quarter of the jobs sample only slow servers, which have a sixth of the capacity.
	m := Cluster{Choices: 2, Load: 0.67, Concurrency: 3, Speeds: []Class{{4, 1}, {4, 0.2}}}
	var unstable *UnstableError
	if _, err := m.FixedPoint(); !errors.As(err, &unstable) {
		t.Fatalf("got %v", err)
	}
	near(t, "limit", unstable.Limit, 2.0/3, 1e-14)
	near(t, "share", unstable.Share, 0.5, 1e-14)
	m.Load = 0.66666
	near(t, "slow servers just below the limit", rest(t, m).Classes[1].Utilization, 1, 1e-4)
	m.Load, m.Buffer = 0.9, 500
	near(t, "their overflow", rest(t, m).Loss, 0.25-1/(6*0.9), 0.1)
}

func TestClusterRefusals(t *testing.T) {
	for i, c := range []struct {
		field string
		m     Cluster
	}{
		{"Load", Cluster{Load: 1, Concurrency: 2}}, {"Buffer", Cluster{Load: 1, Concurrency: 3, Buffer: 2}},
		{"Concurrency", Cluster{Load: 0.5, Concurrency: -1}}, {"RandomShare", Cluster{Load: 0.5, RandomShare: 2, Buffer: 1}},
		{"Speeds", Cluster{Load: 0.5, Speeds: []Class{{1, 0}}}}, {"Speeds", Cluster{Load: 0.5, Speeds: []Class{{1, 1}, {0, 2}}}},
		{"Speeds", Cluster{Load: 0.5, Speeds: []Class{{1, 1}, {1, math.NaN()}}}}, {"Speeds", Cluster{Load: 0.5, Speeds: slices.Repeat(oneClass, 5)}},
		{"Service", Cluster{Load: 0.5, Service: Hyperexponential(0.5)}}, {"Service", Cluster{Load: 0.5, Service: []Branch{{1, 0, 1}}}},
		{"Service", Cluster{Load: 0.5, Buffer: 2, Service: []Branch{{1, 101, 1}}}},
	} {
		c.m.Choices = 2
		var input *InputError
		if _, err := c.m.FixedPoint(); !errors.As(err, &input) || input.Field != c.field {
			t.Errorf("case %d: got %v, want an error in %s", i, err, c.field)
		}
	}
}

func TestRandomClustersServeWhatArrives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(list ...float64) float64 { return list[random.IntN(len(list))] }
	for range 100 {
		m := Cluster{Choices: int(pick(1, 2, 2, 3, 1000)), Load: pick(0.01, 0.7, 0.9, 0.95), RandomShare: pick(0, 0, 0.3), Concurrency: int(pick(1, 2, 8, 64))}
		if random.IntN(3) == 0 {
			m.Buffer, m.Load = m.Concurrency+int(pick(0, 1, 20)), pick(m.Load, 1, 1.5)
		}
		for range random.IntN(maxClasses + 1) {
			m.Speeds = append(m.Speeds, Class{pick(1, 2, 10), pick(0.5, 0.8, 1, 2)})
		}
		m.Service = [][]Branch{nil, nil, Hyperexponential(4), {{1, 2, 1}}}[random.IntN(4)]
		c, err := m.resolve()
		if unstable := new(UnstableError); errors.As(err, &unstable) {
			continue
		}
		e := rest(t, m)
		near(t, describe(m), e.Jobs/e.Delay, c.rate()*(1-e.Loss), 1e-8+e.Uncertainty*1.01)
	}
}
