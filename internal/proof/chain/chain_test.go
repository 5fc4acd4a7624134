package chain

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/certificate"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

type number = exact.Number

var (
	sides     = []outward.Side{outward.Lower, outward.Upper}
	bin       = exact.Binary
	modulated = model.ScaledArrivals([][]float64{{0, 0.5}, {0.25, 0}}, [][]float64{{1.5, 0.5}, {0, 0.5}}, 1e-16)
)

func TestChangedShapesStaySortedAndCanBeFound(t *testing.T) {
	s, set := Shape{{2, 0, 1}, {1, 0, 2}, {1, 1, 1}, {0, 1, 3}}, new(Set)
	for i := range 24 {
		run, jobs, kind, list := i/6, int32(i%3-1), int32(i/3%2), servers(s, 0)
		first := []int{0, 1, 3, 4}[run]
		list[first] = Run{list[first].Length + jobs, kind, 1}
		got := s.Change(Shape{{}}, run, jobs, kind)
		if want, level := shapeOf(list); got.Normalize() != level || !slices.Equal(got, want) {
			t.Fatalf("change %d gives %v, want %v", i, got, want)
		}
		if set.Find(got) < 0 {
			set.Add(got)
		}
		if !slices.Equal(set.At(int(set.Find(got))), got) {
			t.Fatalf("%v is not found", got)
		}
	}
}

// within reports whether want is within the relative error err of got.
func within(got, want number, err float64) bool {
	return math.Abs(got.Sub(want).Float()) <= err*got.Float()
}

// trueRates adds up the rates out of a state by target, with every interval at the given end.
func trueRates(c *Chain, phase, level int, end outward.Side) map[target]number {
	p, rates := &c.pool, map[target]number{}
	phases, lambda := p.Arrivals.Phases(), bin(p.Rate().End(end))
	from, now := phase/phases, phase%phases
	s, stay := c.shapes.At(from), target{int32(from), 0}
	add := func(to target, arrivalPhase int, rate number) {
		if to.shape = to.shape*int32(phases) + int32(arrivalPhase); rate.Sign() > 0 && to != (target{int32(phase), 0}) {
			rates[to] = rates[to].Add(rate)
		}
	}
	events(c, from, level, func(i int, step model.Step, jobs int32, to target, _ []Run) {
		length, count := level+int(s[i].Length), exact.Int(int(s[i].Count))
		if jobs <= 0 {
			add(to, now, bin(step.Rate.End(end)).Mul(bin(p.Classes[int(s[i].Kind)/p.States()].Speed.End(end))).Mul(count).Mul(exact.Int(step.Active(length))))
			return
		}
		longer, tied := 0, 0
		for _, r := range servers(s, level) {
			if int(r.Length) > length {
				longer++
			} else if int(r.Length) == length {
				tied++
			}
		}
		share := bin(p.Routing.At(longer + tied).End(end)).Sub(bin(p.Routing.At(longer).End(end.Other()))).Mul(count).Quo(exact.Int(tied))
		full := length >= p.Buffer()
		if level >= c.horizon && c.horizon < p.Buffer() {
			full = c.redirect != Add
		}
		if full && p.Buffer() > 0 {
			to = stay
		}
		for next := range phases {
			silent, arrival := p.Arrivals.Rates(now, next)
			if add(to, next, bin(arrival.End(end)).Mul(lambda).Mul(share)); i == 0 {
				add(stay, next, bin(silent.End(end)).Mul(lambda))
			}
		}
	})
	return rates
}

func TestRatesAreThePoolsWithinTheStatedError(t *testing.T) {
	vagueLoad, vagueSpeed, vagueShares := newPool(4, 0, 1, 2), newPool(2, 0, 2, 1), newPool(1, 0, 1, 500)
	bursts, plain := newPool(1, 3, 1, 1, 2), newPool(1, 0, 1, 4)
	vagueLoad.Load, vagueSpeed.Classes[0].Speed, bursts.Arrivals = outward.Within(0.7, 1e-11), outward.Within(0.7, 1e-11), modulated
	vagueShares.Routing = model.PowerOfD(500, 2, false, 0.3)
	plain.Server, plain.Load = model.Textbook(), outward.Exact(0.7)
	for i, c := range []*Chain{
		build(t, vagueLoad, setOf(vagueLoad, []int32{1}), Jockey, 0),
		build(t, vagueSpeed, setOf(vagueSpeed), Add, 7),
		build(t, vagueShares, setOf(vagueShares, slices.Repeat([]int32{1}, 499)), Add, 0),
		build(t, plain, setOf(plain, []int32{2, 1}), Add, 0),
		build(t, bursts, setOf(bursts, []int32{2, 0, 2}), Add, 9),
		build(t, bursts, setOf(bursts, []int32{1, 2}), Add, 2),
		build(t, bursts, setOf(bursts, []int32{4, 1}, []int32{1}), Drop, -1),
		build(t, bursts, setOf(bursts, []int32{0, 0, 1}), Drop, 3),
	} {
		g := c.Generator()
		if g.Phases() != c.Shapes()*c.pool.Arrivals.Phases() || !(g.RateError < 1e-10) || g.Omitted > 1e-290 || g.Omitted <= 0 || c.horizon != []int{0, 0, 0, 0, 3, 2, 1, 3}[i] {
			t.Fatalf("case %d has %d phases, the errors %v and %v, and the horizon %d", i, g.Phases(), g.RateError, g.Omitted, c.horizon)
		}
		for state := range 5 * g.Phases() {
			phase, level, got := state/5, state%5, map[target]number{}
			for _, m := range g.From(phase) {
				if rule := g.Rules[m.Rule]; rule.At(level) != 0 {
					got[target{m.To, rule.Shift}] = got[target{m.To, rule.Shift}].Add(bin(rule.At(level)))
				}
			}
			want := trueRates(c, phase, level, sides[state%2])
			for to, rate := range want {
				if !within(got[to], rate, g.RateError) || len(got) != len(want) {
					t.Fatalf("case %d: phase %d on level %d has the rates %v, want %v", i, phase, level, got, want)
				}
			}
		}
	}
}

func TestRareArrivalsAreCounted(t *testing.T) {
	p := newPool(1, 0, 1, 4)
	p.Routing, p.Load, p.Arrivals = model.ByRank([]float64{0, 1e-81, 3e-80, 0.5, 1}), model.Interval{Lower: 0.6999, Upper: 0.7}, modulated
	g := build(t, p, setOf(p, []int32{2, 1}, []int32{1}), Drop, 0).Generator()
	if want := bin(3e-80).Mul(bin(4 * 0.7)).Mul(bin(p.Arrivals.Peak())); want.CmpFloat(g.Omitted) > 0 || g.Omitted > 1.001*want.Float() {
		t.Errorf("the omitted rate is %v, want %v", g.Omitted, want)
	}
	// The table knows these shares only to be from 0 to 10⁻¹⁰⁰. The two longest queues get 2⁻⁹⁰⁰.
	p.Routing = model.PowerOfD(4, 900, true, 0)
	if g = build(t, p, setOf(p, []int32{2, 1}), Drop, 0).Generator(); g.Omitted < 0x1p-900 {
		t.Errorf("the omitted rate is %v", g.Omitted)
	}
}

func TestNewRefusesWhatIsNoBoundingChain(t *testing.T) {
	p := newPool(1, 0, 2, 2, 1) // the kinds of idle servers are 0 and 2
	equal := Shape{{0, 0, 2}, {0, 2, 1}}
	for i, shapes := range [][]Shape{
		{},
		{{{1, 0, 2}, {0, 2, 1}}},
		{equal, equal},
		{equal, {}},
		{equal, {{1, 1, 2}, {0, 2, 1}}},
		{equal, {{1, -2, 2}, {0, 2, 1}}},
		{equal, {{1, 4, 2}, {0, 2, 1}}},
		{equal, {{1, 0, 1}, {0, 2, 1}}},
		{equal, {{1, 0, 3}, {0, 2, 1}}},
		{equal, {{2, 0, 0}, {1, 0, 2}, {0, 2, 1}}},
		{equal, {{2, 0, 2}, {1, 2, 1}}},
		{equal, {{1 << 30, 0, 2}, {0, 2, 1}}},
		{equal, {{0, 2, 1}, {0, 0, 2}}},
		{equal, {{1, 0, 1}, {1, 0, 1}, {0, 2, 1}}},
		{equal, {{1, 0, 1}, {2, 0, 1}, {0, 2, 1}}},
	} {
		set := new(Set)
		for _, s := range shapes {
			set.Add(s)
		}
		if _, err := New(p, set, Drop, 0); err == nil {
			t.Errorf("case %d is accepted: %v", i, shapes)
		}
	}
	erlang, plain := newPool(1, 0, 1, 2), newPool(1, 0, 1, 2)
	erlang.Server, _ = model.NewServer(1, 0, model.Erlang(2))
	for redirect, pool := range map[Redirect]model.Pool{Jockey - 1: plain, Add + 1: plain, Add: erlang} {
		if _, err := New(pool, setOf(pool), redirect, 0); err == nil {
			t.Errorf("the redirect %d is accepted", redirect)
		}
	}
}

func TestShapesHaveTheWorkersInEveryState(t *testing.T) {
	p := newPool(2, 0, 2, 2, 1)
	set := setOf(p, []int32{1}, []int32{0, 0, 2})
	copied, c := set.Clone(), build(t, p, set, Drop, 0)
	if clear(set.At(1)); c.Shapes() != 18+27+18 {
		t.Errorf("there are %d shapes", c.Shapes())
	}
	for i := range c.Shapes() {
		if s, origin := c.Shape(nil, i); c.Find(s) != i || !slices.Equal(s.Lengths(Shape{{}}, 3), copied.At(origin)) {
			t.Errorf("shape %d is %v, from %v", i, s, copied.At(origin))
		}
	}
	if c.Find(Shape{{0, 0, 3}}) != -1 {
		t.Error("a shape of another pool is found")
	}
}

// These two shapes have one hash.
func TestSetComparesShapesAndNotHashes(t *testing.T) {
	set, first, second := new(Set), Shape{{0, 1, 0}}, Shape{{0, 0, 1 << 24}}
	if set.Add(first); first.Hash() != second.Hash() || set.Find(second) != -1 {
		t.Errorf("%v is found at %d", second, set.Find(second))
	}
	if set.Add(second); set.Find(second) != 1 {
		t.Errorf("%v is found at %d", second, set.Find(second))
	}
}

func TestCostAndItsSlopes(t *testing.T) {
	rng, p := rand.New(rand.NewPCG(3, 3)), newPool(1, 0, 2, 3, 1)
	p.Arrivals = modulated
	c := build(t, p, setOf(p, []int32{2, 1}), Add, 0)
	for trial := range 8 {
		f := model.Cost{Slope: []float64{rng.Float64(), rng.Float64()}, Error: 1e-9 * float64(trial%2)}
		for range 4 {
			f.Values = append(f.Values, []float64{0, rng.Float64() / 100, 1 + rng.Float64(), 2 + rng.Float64()})
		}
		// The cost that is meant is too high and too low in turn.
		meant := func(kind, jobs int, sign float64) number {
			v := bin(f.Values[kind][min(jobs, 3)]).Add(bin(f.Slope[kind/2]).Mul(exact.Int(max(0, jobs-3))))
			return v.Add(v.Mul(bin(sign * 0.999 * f.Error)))
		}
		cost, row, phase := c.Cost(f), slices.Repeat([]float64{9}, 5), rng.IntN(2*c.Shapes())
		cost.Fill(phase, row)
		for level, got := range row {
			var want number
			for _, r := range servers(c.shapes.At(phase/2), level) {
				want = want.Add(meant(int(r.Kind), int(r.Length), 1))
			}
			if !within(bin(got), want, cost.Error) || cost.Error > f.Error+1e-14 || cost.Error < f.Error+7*outward.Unit { // four runs, and three roundings in each
				t.Fatalf("trial %d: level %d costs %v, want %v", trial, level, got, want)
			}
		}
		for _, side := range sides {
			var want number
			for class, count := range []int{3, 1} {
				steps := []number{meant(2*class, 9, side.Sign()).Sub(meant(2*class, 8, side.Sign()))}
				for i := trial; i < 6; i++ { // both states, from the level trial/2 on
					kind, jobs := 2*class+i%2, i/2
					steps = append(steps, meant(kind, jobs+1, side.Sign()).Sub(meant(kind, jobs, -side.Sign())))
					steps = append(steps, meant(kind^1, jobs+1, side.Sign()).Sub(meant(kind^1, jobs, -side.Sign())))
				}
				slices.SortFunc(steps, number.Cmp)
				want = want.Add(steps[int(side)*(len(steps)-1)].Mul(exact.Int(count)))
			}
			if off := side.Sign() * bin(cost.Slope(trial/2, side)).Sub(want).Float(); off < 0 || off > 1e-14+100*f.Error {
				t.Errorf("trial %d: the slope on side %v is off by %v", trial, side, off)
			}
		}
	}
}

func TestLostIsTheRateOfArrivalsAtFullServers(t *testing.T) {
	p := newPool(1, 3, 1, 7)
	p.Arrivals = modulated
	for _, redirect := range []Redirect{Drop, Add} {
		lost, row, side := build(t, p, setOf(p, []int32{2, 2, 1}), redirect, 3).Lost(), make([]float64, 5), redirect.Side()
		for phase := range 2 {
			lost.Fill(2+phase, row)
			for level, full := range []int{0, 2, 3, 7, 7} {
				want := bin(p.Routing.At(full).End(side)).Mul(bin(p.Arrivals.Intensity(phase).End(side)))
				if off := side.Sign() * bin(row[level]).Sub(want).Float(); off < 0 || off > 1e-15 {
					t.Errorf("side %v: level %d is off by %v", side, level, off)
				}
			}
		}
		if lost.Slope(0, outward.Lower) != 0 || lost.Slope(0, outward.Upper) < 2 {
			t.Errorf("the slopes are %v and %v", lost.Slope(0, outward.Lower), lost.Slope(0, outward.Upper))
		}
	}
}

// One server at load 1/2 holds one job on average, and l·(l+1) solves its Poisson equation.
func TestBoundNeedsAccurateRatesAndAWayUp(t *testing.T) {
	for _, redirect := range []Redirect{Drop, Add} {
		side, p := redirect.Side(), newPool(1, 0, 1, 1)
		k := 1 + side.Sign()*0.1
		h := &certificate.Function{Levels: 3, Values: []float64{0, 2 * k, 6 * k}, A: k, B: 7 * k, Tilt: []float64{0}, Base: []float64{12 * k}}
		for load, want := range map[model.Interval]float64{outward.Exact(0.5): k, outward.Within(0.5, 2e-3): side.Nothing(), {}: side.Nothing()} {
			p.Load = load
			c := build(t, p, setOf(p), redirect, 0)
			if got := c.Bound(c.Cost(model.Cost{Values: [][]float64{{0, 1}}, Slope: []float64{1}}), h); got != want && !(math.Abs(got-want) < 1e-12) {
				t.Errorf("side %v at load %v: got %v, want %v", side, load, got, want)
			}
		}
	}
}

func TestErlangServiceTakesNoExtraSteps(t *testing.T) {
	p := newPool(1, 0, 1, 1)
	p.Server, _ = model.NewServer(1, 9, model.Erlang(2))
	if c := build(t, p, setOf(p), Drop, 2); c.horizon != 9 {
		t.Errorf("the horizon is %d", c.horizon)
	}
}
