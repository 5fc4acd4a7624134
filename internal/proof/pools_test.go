package proof_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// slack is the error of the brute-force chains.
const slack = 2e-9

// example is one small pool in three forms.
type example struct {
	truth
	sys  bounds.System
	pool model.Pool
}

func (e example) String() string { return fmt.Sprintf("%+v", e.small) }

// examples has every mix of workers, a buffer, speeds and phases, with random
// sampling and arrivals. The loads keep the brute-force chains small.
var examples = sync.OnceValue(func() (list []func(testing.TB) example) {
	for i := range 32 {
		var once sync.Once
		var e example
		list = append(list, func(t testing.TB) example {
			once.Do(func() { e = newExample(t, i) })
			return e
		})
	}
	return list
})

func newExample(t testing.TB, i int) (e example) {
	rng := rand.New(rand.NewPCG(uint64(i), 1))
	several, buffered, unequal, phased := i&1 > 0, i&2 > 0, i&4 > 0, i&8 > 0
	n := 2 + rng.IntN(2)
	if phased && !buffered {
		n = 2
	}
	p := small{speeds: slices.Repeat([]float64{1}, n), workers: 1, law: mixture([]float64{1}, []float64{1}), load: 0.15 + 0.15*rng.Float64(), longest: 28}
	var service model.Service
	if several {
		p.workers = 2 + rng.IntN(2)
	}
	if buffered {
		p.buffer, p.load = p.workers+rng.IntN(4), 0.4+rng.Float64()
	}
	if unequal {
		p.speeds[0], p.speeds[n-1] = 1.25, 0.75
	} else if i >= 16 {
		p.speeds = slices.Repeat([]float64{2}, n)
	}
	if phased {
		weights, means := []float64{0.5, 0.3, 0.2}, []float64{1, 2, 3}
		if several || !buffered {
			weights, means, p.longest = []float64{0.7, 0.3}, []float64{1, 3}, 36
		}
		var enclosed, rates []model.Interval
		for j := range weights {
			enclosed, rates = append(enclosed, outward.Around(weights[j])), append(rates, outward.Exact(1).Div(outward.Exact(means[j])))
		}
		p.law = mixture(weights, means)
		service, _ = model.Hyperexponential(enclosed, rates)
		e.sys.Service, _ = bounds.HyperexponentialService(weights, means)
	}
	p.choices, p.replace = 2+rng.IntN(n-1), rng.IntN(3) == 0
	if rng.IntN(4) == 0 {
		p.random = rng.Float64()
	} else if i%13 == 3 {
		p.choices = 1
	}
	var arrivals model.Arrivals
	if i >= 16 && i%3 > 0 {
		e.sys.Arrivals, _ = bounds.ModulatedArrivals(0.6, 1.4, 0.7, 1)
		if i%3 == 1 {
			e.sys.Arrivals, _ = bounds.ErlangArrivals(2)
		}
		d0, d1 := e.sys.Arrivals.Rates()
		arrivals = model.ScaledArrivals(d0, d1, 1e-15)
	}
	p.d0, p.d1 = e.sys.Arrivals.Rates()

	server, _ := model.NewServer(p.workers, p.buffer, service)
	e.pool = model.Pool{Server: server, Routing: model.PowerOfD(n, p.choices, p.replace, p.random), Arrivals: arrivals, Load: outward.Around(p.load)}
	for j, speed := range p.speeds {
		if j == 0 || speed != p.speeds[j-1] {
			e.sys.Speeds, e.pool.Classes = append(e.sys.Speeds, bounds.Class{Speed: speed}), append(e.pool.Classes, model.Class{Speed: outward.Exact(speed)})
		}
		e.sys.Speeds[len(e.sys.Speeds)-1].Count++
		e.pool.Classes[len(e.pool.Classes)-1].Count++
	}
	e.sys.Servers, e.sys.Choices, e.sys.Replace, e.sys.RandomShare = n, p.choices, p.replace, p.random
	e.sys.Load, e.sys.Concurrency, e.sys.Buffer = p.load, p.workers, p.buffer
	e.truth = p.solve(t)
	return e
}

func eachExample(t *testing.T, test func(*testing.T, example, *rand.Rand)) {
	t.Parallel()
	for i, get := range examples() {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			t.Parallel()
			test(t, get(t), rand.New(rand.NewPCG(uint64(i), 2)))
		})
	}
}

// figure is a bracket with the value that it must hold.
type figure struct {
	name    string
	bracket bounds.Interval
	want    float64
}

var (
	percentiles = []float64{30, 99}
	deadlines   = []float64{0, 0.7, 4}
)

// figures pairs every bracket of a result with the truth.
func (q truth) figures(sys bounds.System, r *bounds.Result) []figure {
	served := q.throughput()
	list := []figure{
		{"delay", r.Delay, sum(q.jobs, 0, 9) / served}, {"wait", r.Wait, sum(q.queued, 0, 9) / served},
		{"jobs", r.Jobs, sum(q.jobs, 0, 9) / float64(len(q.speeds))}, {"loss", r.Loss, q.lost / q.rate},
		{"throughput", r.Throughput, served}, {"waiting probability", r.WaitProbability, q.late(0, true)},
	}
	from := 0
	for i, c := range r.Classes {
		class := sys.Speeds[i]
		rate := sum(q.served, from, from+class.Count)
		list = append(list, figure{"share", c.Share, rate / served}, figure{"class delay", c.Delay, sum(q.jobs, from, from+class.Count) / rate},
			figure{"utilization", c.Utilization, rate / class.Speed / float64(class.Count*q.workers)})
		from += class.Count
	}
	for k, share := range r.Tail {
		list = append(list, figure{fmt.Sprint("tail ", k), share, q.atLeast[k]})
	}
	for i, t := range deadlines {
		list = append(list, figure{fmt.Sprint("late ", t), r.Late[i], q.late(t, false)}, figure{fmt.Sprint("wait over ", t), r.WaitLate[i], q.late(t, true)})
	}
	for _, p := range r.Percentiles {
		beyond := bounds.Interval{Upper: q.late(min(p.Delay.Lower, 60), false)}
		if p.Delay.Upper < 60 {
			beyond.Lower = q.late(p.Delay.Upper, false)
		}
		list = append(list, figure{fmt.Sprint("share beyond percentile ", p.P), beyond, 1 - p.P/100})
	}
	return list
}

// check fails a bracket that misses the truth, or is wider than width times 1 + the truth.
func check(t *testing.T, what fmt.Stringer, list []figure, width float64) {
	t.Helper()
	for _, f := range list {
		if b := f.bracket; !(b.Lower <= f.want+slack && f.want-slack <= b.Upper) {
			t.Errorf("%v: %s is %v, outside %v", what, f.name, f.want, b)
		} else if !math.IsInf(width, 1) && !(b.Upper-b.Lower <= width*(1+f.want)) {
			t.Errorf("%v: %s is only within %v", what, f.name, b)
		}
	}
}

func solve(t *testing.T, sys bounds.System, settings bounds.Settings) *bounds.Result {
	t.Helper()
	settings.Percentiles, settings.TailLength, settings.Deadlines, settings.WaitDeadlines = percentiles, 6, deadlines, deadlines
	r, err := bounds.Solve(context.Background(), sys, &settings)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestBracketsCloseOnRealPools(t *testing.T) {
	eachExample(t, func(t *testing.T, e example, _ *rand.Rand) {
		check(t, e, e.figures(e.sys, solve(t, e.sys, bounds.Settings{NoRefine: true})), math.Inf(1))
		check(t, e, e.figures(e.sys, solve(t, e.sys, bounds.Settings{Tolerance: 1e-6})), 1e-4)
	})
}

// One server has no other to be ordered with, so its chain takes Erlang service too.
func TestErlangServiceAtOneServer(t *testing.T) {
	t.Parallel()
	p := small{speeds: []float64{1}, workers: 2, law: law{[]float64{1, 0, 0}, []float64{3, 3, 3}, []int{1, 2, -1}}, choices: 1, load: 0.6, longest: 50}
	sys := bounds.System{Servers: 1, Choices: 1, Load: p.load, Concurrency: p.workers}
	sys.Service, _ = bounds.ErlangService(3)
	p.d0, p.d1 = sys.Arrivals.Rates()
	e := example{truth: p.solve(t)}
	check(t, e, e.figures(sys, solve(t, sys, bounds.Settings{Tolerance: 1e-6, Budget: 0.1})), 1e-5)
}
