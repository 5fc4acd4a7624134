package chain

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// servers lists a shape's servers one by one, on the given level.
func servers(s Shape, level int) (list []Run) {
	for _, r := range s {
		list = append(list, slices.Repeat([]Run{{r.Length + int32(level), r.Kind, 1}}, int(r.Count))...)
	}
	return list
}

// shapeOf is the reverse of servers.
func shapeOf(list []Run) (s Shape, level int) {
	list = slices.SortedFunc(slices.Values(list), func(a, b Run) int { return cmp.Or(cmp.Compare(b.Length, a.Length), cmp.Compare(a.Kind, b.Kind)) })
	least := list[len(list)-1].Length
	for i, r := range list {
		if i == 0 || r != list[i-1] {
			s = append(s, Run{r.Length - least, r.Kind, 0})
		}
		s[len(s)-1].Count++
	}
	return s, int(least)
}

// newPool has classes of the given sizes and the speeds 1, 2, ….
func newPool(workers, buffer, phases int, counts ...int) model.Pool {
	var weights, rates []model.Interval
	for i := range phases {
		weights, rates = append(weights, outward.Exact(1)), append(rates, outward.Count(phases-i))
	}
	service, _ := model.Hyperexponential(weights, rates)
	p, n := model.Pool{Load: outward.Exact(0.5)}, 0
	p.Server, _ = model.NewServer(workers, buffer, service)
	for i, count := range counts {
		p.Classes, n = append(p.Classes, model.Class{Count: count, Speed: outward.Count(i + 1)}), n+count
	}
	p.Routing = model.PowerOfD(n, 2, true, 0)
	return p
}

// setOf has equal queues, and the given lengths, in the order of the classes.
func setOf(p model.Pool, vectors ...[]int32) *Set {
	set := new(Set)
	for _, lengths := range append([][]int32{nil}, vectors...) {
		if s, _ := shapeOf(idle(p, lengths)); set.Find(s) < 0 {
			set.Add(s)
		}
	}
	return set
}

// idle lists servers that have the given lengths, or 0, and their workers in state 0.
func idle(p model.Pool, lengths []int32) (list []Run) {
	for i, class := range p.Classes {
		list = append(list, servers(Shape{{0, int32(i * p.States()), int32(class.Count)}}, 0)...)
	}
	for i, length := range lengths {
		list[i].Length = length
	}
	return list
}

// ragged returns a set with holes.
func ragged(rng *rand.Rand, p model.Pool, size int) *Set {
	vectors := make([][]int32, size)
	for i := range vectors {
		top := 2 + rng.Int32N(3)
		for range p.Servers() {
			vectors[i] = append(vectors[i], rng.Int32N(top))
		}
	}
	return setOf(p, vectors...)
}

func build(t *testing.T, p model.Pool, set *Set, r Redirect, horizon int) *Chain {
	t.Helper()
	c, err := New(p, set, r, horizon)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// below reports whether x ≼ y, straight from the definition of the order.
func below(p *model.Pool, o model.Order, x, y []Run) bool {
	if o == model.Majorization {
		for k := range int32(9) {
			room := int32(0)
			for i := range x {
				room += max(0, y[i].Length-k) - max(0, x[i].Length-k)
			}
			if room < 0 {
				return false
			}
		}
		return true
	}
	for i, b := range y { // try each partner for the first server
		a, later := x[0], 0
		fits := a.Length <= b.Length && int(a.Kind)/p.States() == int(b.Kind)/p.States()
		for phase := p.Phases() - 1; phase > 0; phase-- {
			later += p.InPhase(int(b.Kind)%p.States(), phase) - p.InPhase(int(a.Kind)%p.States(), phase)
			fits = fits && later >= 0
		}
		if fits && below(p, o, x[1:], slices.Delete(slices.Clone(y), i, i+1)) {
			return true
		}
	}
	return len(x) == 0
}

// possible reports whether every idle worker is in phase 0.
func possible(p *model.Pool, list []Run) bool {
	return !slices.ContainsFunc(list, func(r Run) bool { return r.Length < 0 || !p.Real(int(r.Length), int(r.Kind)%p.States()) })
}

// events visits each arrival and each step of a server of each run, with what the pool would do.
func events(c *Chain, from, level int, visit func(run int, step model.Step, jobs int32, to target, real []Run)) {
	w, rank, states := walker{Chain: c}, 0, int32(c.pool.States())
	for i, r := range c.shapes.At(from) {
		for j, step := range append([]model.Step{{To: int(r.Kind % states)}}, c.pool.Steps(int(r.Kind%states))...) {
			jobs, real := int32(0), servers(c.shapes.At(from), level)
			if j == 0 {
				jobs = 1
			} else if step.Active(level+int(r.Length)) == 0 {
				continue
			} else if step.Done {
				jobs = -1
			}
			real[rank] = Run{real[rank].Length + jobs, r.Kind - r.Kind%states + int32(step.To), 1}
			visit(i, step, jobs, w.outcome(from, i, jobs, real[rank].Kind), real)
		}
		rank += int(r.Count)
	}
}

func TestEveryRedirectGoesTheRightWay(t *testing.T) {
	rng, redirects := rand.New(rand.NewPCG(1, 1)), 0
	pools := []model.Pool{newPool(1, 0, 1, 3), newPool(2, 0, 1, 5), newPool(1, 0, 1, 2, 1, 1), newPool(1, 3, 2, 2, 1), newPool(2, 0, 3, 2)}
	for trial := range 6 * len(pools) {
		p, redirect := pools[trial/6], Redirect(trial%3)
		c, err := New(p, ragged(rng, p, 1+rng.IntN(50/p.States()/p.States()+4)), redirect, 9)
		if (err != nil) != (redirect == Jockey && trial >= 12) {
			t.Fatalf("trial %d: %v", trial, err)
		}
		for i := 0; err == nil && i < 2*c.Shapes(); i++ {
			from, level := i/2, i%2
			events(c, from, level, func(_ int, _ model.Step, jobs int32, to target, real []Run) {
				got := servers(c.shapes.At(int(to.shape)), level+to.shift)
				s, realLevel := shapeOf(real)
				inside, pair := c.Find(s) >= 0, [2][]Run{real, real}
				right := to.shift <= 1 && level+to.shift >= min(level, realLevel) && (possible(&p, got) || !possible(&p, servers(c.shapes.At(from), level)))
				pair[redirect.Side()] = got
				for _, o := range []model.Order{model.Equality, model.ByServer, model.Majorization} {
					right = right && (!c.Ordered(o) || o != model.Equality && below(&p, o, pair[0], pair[1]))
				}
				if !right || inside != slices.Equal(got, servers(s, realLevel)) || jobs == 0 && !inside {
					t.Fatalf("trial %d: %v is redirected to %v", trial, real, got)
				} else if !inside {
					redirects++
				}
			})
		}
	}
	if redirects < 1000 {
		t.Errorf("only %d redirects were tried", redirects)
	}
}

func TestRedirectsTakeFewSteps(t *testing.T) {
	type lengths = []int32
	three, many := newPool(1, 0, 1, 3), newPool(1, 0, 1, 2*singleAdditions)
	nearlyFull := append(lengths{2}, slices.Repeat(lengths{1}, 2*singleAdditions-2)...)
	for i, c := range []struct {
		pool     model.Pool
		redirect Redirect
		set      []lengths // the event starts from the first, on level 1
		run      int
		jobs     int32
		want     lengths
	}{
		{three, Jockey, []lengths{{1}, {1, 1}}, 0, +1, lengths{2, 2, 1}},
		{three, Jockey, []lengths{{1}}, 1, +1, lengths{2, 1, 1}},
		{three, Jockey, []lengths{{5}}, 0, +1, lengths{2, 2, 2}},
		{three, Drop, []lengths{{1, 1}, {2}}, 0, +1, lengths{2, 2, 1}},
		{three, Drop, []lengths{{1}, {1, 1}, {2}}, 1, -1, lengths{2, 0, 0}},
		{three, Drop, []lengths{{1}, {1, 1}}, 1, -1, lengths{1, 1, 0}},
		{three, Add, []lengths{{1}}, 0, +1, lengths{3, 2, 2}},
		{three, Add, []lengths{{1}, {2, 1}}, 0, +1, lengths{3, 2, 1}},
		{three, Add, []lengths{{2, 2}, {2, 1}, {1}}, 0, +1, lengths{4, 3, 2}},
		{three, Add, []lengths{{3, 1}, {1}}, 0, -1, lengths{3, 2, 2}},
		{three, Add, []lengths{{1}}, 1, -1, lengths{2, 1, 1}},
		{three, Add, []lengths{{2}}, 0, -1, lengths{3, 1, 1}},
		{newPool(1, 0, 1, 1, 1, 1), Add, []lengths{{1}, {2, 0, 1}}, 0, +1, lengths{3, 2, 1}},
		{many, Add, []lengths{{1}, nearlyFull}, 0, +1, append(lengths{3}, slices.Repeat(lengths{2}, 2*singleAdditions-1)...)},
	} {
		w := walker{Chain: build(t, c.pool, setOf(c.pool, c.set...), c.redirect, 0)}
		to := w.outcome(1, c.run, c.jobs, 0)
		if got := servers(w.shapes.At(int(to.shape)), 1+to.shift); !slices.EqualFunc(got, c.want, func(r Run, want int32) bool { return r.Length == want }) {
			t.Errorf("case %d leads to %v, want %v", i, got, c.want)
		}
	}
}

func TestAddingManyJobsKeepsThePhases(t *testing.T) {
	const n = singleAdditions + 4
	p := newPool(1, 0, 2, n)
	w, late := walker{Chain: build(t, p, setOf(p, []int32{1}), Add, 0)}, Shape{{1, 0, 1}, {0, 0, singleAdditions}, {0, 1, 3}}
	if to := w.outcome(w.Find(late), 0, +1, 0); to != (target{int32(w.Find(late)), 1}) {
		t.Errorf("%v leads to %v", late, w.shapes.At(int(to.shape)))
	}
}
