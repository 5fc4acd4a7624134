package model

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// near reports whether got is within the relative error err of want, but for leftOut.
func near(got float64, want *big.Float, err float64) bool {
	off, _ := wideFloat(0).Sub(wideFloat(got), want).Float64()
	return math.Abs(off) <= err*got+leftOut && err < 1e-9
}

func TestPoissonTermsAreWithinTheirError(t *testing.T) {
	for _, x := range []float64{0, 1e-9, 0.3, 7.7, 150.1} {
		want := wideVector{wideFloat(1)}
		for k := range int(2*x) + 80 {
			next := wideFloat(x)
			want = append(want, next.Mul(next, want[k]).Quo(next, wideFloat(float64(k+1))))
		}
		terms, err := poisson(x)
		terms, sum := append(terms, make([]float64, len(want))...), want.sum()
		for k, w := range want {
			if !near(terms[k], w.Quo(w, sum), err) {
				t.Fatalf("x=%v: term %d is %v, want %v", x, k, terms[k], w)
			}
		}
	}
}

// trueLaw sums the Taylor series of the backward equation, with the rates at one end of their intervals.
func trueLaw(s *Server, end outward.Side, t float64, last int, queued bool) []wideVector {
	own := s.States() // the row of the job's own phases
	term, sum := make([]wideVector, own+1), make([]wideVector, own+1)
	for i := range term {
		term[i], sum[i] = newWideVector(max(last, s.Phases())+1), newWideVector(max(last, s.Phases())+1)
		for j := range term[i] {
			if i < own || j < s.Phases() && !queued {
				term[i][j].SetInt64(1)
			}
		}
	}
	for n := 1; n < 36; n++ {
		next := make([]wideVector, own+1)
		for i := range term {
			for jobs := 0; jobs < s.workers && i < own; jobs++ {
				term[i][jobs] = term[own][0]
			}
			next[i] = newWideVector(len(term[i]))
			sum[i].addScaled(wideFloat(1), term[i])
		}
		flow := func(into wideVector, rate Interval, workers int, from, to wideVector) {
			factor := wideFloat(rate.End(end))
			factor.Mul(factor, wideFloat(t)).Mul(factor, wideFloat(float64(workers))).Quo(factor, wideFloat(float64(n)))
			into.addScaled(factor, to)
			into.addScaled(factor.Neg(factor), from)
		}
		for state, steps := range s.steps {
			for _, step := range steps {
				to := term[step.To][s.workers:]
				if step.Done {
					to = term[step.To][s.workers-1:]
				}
				flow(next[state][s.workers:], step.Rate, step.Count, term[state][s.workers:], to)
			}
		}
		for phase := range s.Phases() {
			flow(next[own][phase:phase+1], s.service.finish[phase], 1, term[own][phase:], newWideVector(1))
			flow(next[own][phase:phase+1], s.service.advance[phase], 1, term[own][phase:], term[own][phase+1:])
		}
		term = next
	}
	return sum[:own]
}

func TestSurvivalIsWithinItsError(t *testing.T) {
	vague := Service{[]Interval{outward.Within(1.5, 1e-13), outward.Exact(0.5)}, []Interval{outward.Exact(0.25), {}}, true}
	slow := Service{[]Interval{{}, outward.Exact(2)}, []Interval{outward.Within(2, 1e-13), {}}, false}
	for i, s := range []Server{server(1, 0, Service{}), server(3, 0, Service{}), server(2, 0, vague), server(1, 0, slow), server(1, 0, Erlang(3))} {
		for end, queued := range []bool{false, true} {
			law, err := s.survival(0.25*s.eventRate(), 4, queued)
			for state, row := range trueLaw(&s, outward.Side(end), 0.25, 4, queued) {
				for jobs, want := range row {
					if !near(law[state][jobs], want, err) {
						t.Fatalf("server %d, queued %v: state %d with %d jobs has %v, want %v within %v", i, queued, state, jobs, law[state][jobs], want, err)
					}
				}
			}
		}
	}
}

func TestOutflowIsTheRateAtWhichServiceLowersTheSum(t *testing.T) {
	rng, s, speed := rand.New(rand.NewPCG(1, 1)), server(2, 0, Erlang(3)), outward.Exact(0.7)
	law, constant := randomCost(rng, 1, s.States()).Values, 0.1
	sum := func(state, jobs int) (total number) {
		for _, g := range law[state][:jobs] {
			total = total.Add(bin(g)).Sub(bin(constant))
		}
		return total
	}
	for i := range 2 * s.States() {
		state, side := i/2, sides[i%2]
		for jobs, got := range s.outflow(law, state, constant, speed, side) {
			var want number
			for _, step := range s.Steps(state) {
				left := jobs
				if step.Done {
					left = max(0, jobs-1)
				}
				want = want.Add(sum(state, jobs).Sub(sum(step.To, left)).Mul(bin(0.7)).Mul(exact.Int(3 * step.Active(jobs))))
			}
			if !beside(side, got, want, 1e-13) {
				t.Fatalf("state %d with %d jobs has %v on side %v, want %v", state, jobs, got, side, want)
			}
		}
	}
}

// With exponential service the cost is v·min(m, C)·(g(m − 1) − b), for every time in the interval.
func TestLateIsOnItsSideOfTheLaw(t *testing.T) {
	p := Pool{Server: server(2, 0, Service{}), Classes: []Class{{1, outward.Exact(2)}, {1, outward.Exact(0.5)}}}
	for i := range 4 {
		side, queued, time := sides[i%2], i > 1, Interval{Lower: 0.125, Upper: 0.15625}
		constant, cost, ok := p.Late(time, queued, side)
		if !ok || cost.Values[0][2] != 0 || !(Cost{Slope: cost.Slope}).IsZero() || len(cost.Slope) != 2 {
			t.Fatalf("case %d has the cost %v", i, cost)
		}
		for class, row := range cost.Values {
			speed := p.Classes[class].Speed.Lower
			for found, g := range trueLaw(&p.Server, side, speed*time.End(side.Other()), cost.Last(), queued)[0] {
				want, _ := g.Sub(g, wideFloat(constant)).Mul(g, wideFloat(speed*float64(min(found+1, 2)))).Float64()
				if off := side.Sign() * (row[min(found+1, cost.Last())] - want); off < 0 || off > 1e-11 || found < 2 && (off < 1e-15) != queued {
					t.Fatalf("case %d, class %d: a job that finds %d is off by %v", i, class, found, off)
				}
			}
		}
	}
}

// Beyond the rows, the law must be the same in all states, or Γ would drift without a cost.
func TestLateWithPhases(t *testing.T) {
	p := Pool{Server: server(1, 0, twoBranches), Classes: []Class{{1, outward.Exact(1)}}}
	for _, side := range sides {
		constant, cost, _ := p.Late(outward.Exact(0.01), false, side)
		var law [][]float64
		last := cost.Last() - 1
		for _, row := range trueLaw(&p.Server, side, 0.01, last+1, false) {
			law = append(law, make([]float64, len(row)))
			for jobs, g := range row {
				law[len(law)-1][jobs], _ = g.Float64()
			}
		}
		beyond := max(min(law[0][last], law[1][last]), side.Sign())
		law[0], law[1] = append(law[0][:last], beyond, beyond), append(law[1][:last], beyond, beyond)
		for state, row := range cost.Values {
			for jobs, want := range p.outflow(law, state, constant, outward.Exact(1), side) {
				if got := row[min(jobs, cost.Last())]; !(math.Abs(got-want) < 1e-9) {
					t.Fatalf("state %d with %d jobs has %v, want %v", state, jobs, got, want)
				}
			}
		}
	}
}

func TestLateRefusesLongTimes(t *testing.T) {
	for time, law := range map[float64]Service{math.MaxFloat64: {}, 3e5: {}, 1e4: twoBranches} {
		p := Pool{Server: server(1, 0, law), Classes: []Class{{1, outward.Exact(1)}}}
		if _, _, ok := p.Late(outward.Exact(time), false, outward.Upper); ok {
			t.Errorf("the time %v is accepted", time)
		}
	}
}

func TestLateRefusesVagueRates(t *testing.T) {
	law, _ := Hyperexponential([]Interval{outward.Exact(1), outward.Exact(1)}, []Interval{outward.Around(1 + 2e-15), outward.Around(1)})
	p := Pool{Server: server(1, 0, law), Classes: []Class{{1, outward.Exact(1)}}}
	if _, _, ok := p.Late(outward.Exact(1), false, outward.Upper); ok {
		t.Errorf("the rates %v are accepted", law)
	}
}

func TestLateRoundsOutwards(t *testing.T) {
	p := Pool{Server: Textbook(), Classes: []Class{{1, Interval{Lower: 1, Upper: 2}}}}
	// A job that finds one other waits beyond 150 with a probability that no listed term holds.
	if _, cost, _ := p.Late(outward.Exact(150), true, outward.Upper); cost.Values[0][2] < 2*math.Exp(-150) || cost.Values[0][cost.Last()] != 2 {
		t.Errorf("the cost is %v", cost)
	}
	// The two terms of this sum are exact.
	s := server(1, 0, Service{[]Interval{outward.Exact(1), outward.Exact(1)}, []Interval{outward.Exact(0x1p-60), {}}, true})
	if got := s.outflow([][]float64{{1}, {0}}, 0, 0, outward.Exact(1), outward.Upper)[1]; got <= 1 {
		t.Errorf("1 + 2⁻⁶⁰ is at most %v", got)
	}
}

// The bound on the rounding needs ticks that do nothing.
func TestClockOutrunsEveryPhase(t *testing.T) {
	if s := server(2, 0, Service{[]Interval{{Lower: 1, Upper: 2}, {}}, []Interval{{Lower: 1, Upper: 2}, {}}, true}); s.eventRate() != 10 {
		t.Errorf("the clock has the rate %v", s.eventRate())
	}
}

// Worst cases are never met, so the stated errors are compared with a count of the roundings.
func TestStatedErrorsCoverEveryRounding(t *testing.T) {
	terms, termError := poisson(150)
	listed := len(terms) - slices.IndexFunc(terms, func(v float64) bool { return v > 0 })
	if termError < float64(4*listed)*outward.Unit {
		t.Errorf("%d terms have the error %v", listed, termError)
	}
	for roundings, s := range map[int]Server{4: Textbook(), 54: server(1, 0, Erlang(2))} { // for each tick
		if _, err := s.survival(150, 2, false); err < 1.99*(termError+float64(roundings*len(terms))*outward.Unit) {
			t.Errorf("%d phases have the error %v", s.Phases(), err)
		}
	}
}
