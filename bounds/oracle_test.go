package bounds

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/ordered"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const lower, upper = outward.Lower, outward.Upper

func (i Interval) intersect(j Interval) Interval {
	return Interval{max(i.Lower, j.Lower), min(i.Upper, j.Upper)}
}

// queues is a state of the brute-force chain: lengths, longest first, and the
// arrival phase. The chain shares no code with package statespace.
type queues struct {
	length [5]int
	phase  int
}

// bruteForce is a chain written out state by state.
type bruteForce struct {
	sys System
	// threshold, if positive, applies the paper's rules for that side.
	threshold int
	side      outward.Side
	longest   int // arrivals beyond this length are lost; it must be too large to matter
}

// rankShares returns the probability that a job joins each rank, by listing
// every sample of servers.
func (b bruteForce) rankShares() []float64 {
	n, shares, samples := b.sys.Servers, make([]float64, b.sys.Servers), 0.0
	if f := b.sys.Routing; f != nil {
		for i := range shares {
			shares[i] = f[i+1] - f[i]
		}
		return shares
	}
	var draw func(sample []int)
	draw = func(sample []int) {
		if len(sample) == b.sys.Choices {
			shares[slices.Max(sample)]++
			samples++
			return
		}
		for i := range n {
			if b.sys.Replace || !slices.Contains(sample, i) {
				draw(append(sample, i))
			}
		}
	}
	draw(nil)
	for i := range shares {
		shares[i] = (1-b.sys.RandomShare)*shares[i]/samples + b.sys.RandomShare/float64(n)
	}
	return shares
}

// change adds delta to the queue of the given rank.
func (b bruteForce) change(from queues, rank, delta int) queues {
	n := b.sys.Servers
	plain := func(q queues, rank, delta int) queues {
		q.length[rank] += delta
		slices.SortFunc(q.length[:n], func(a, b int) int { return b - a })
		return q
	}
	to := plain(from, rank, delta)
	switch {
	case to.length[0] > b.longest:
		return from
	case b.threshold == 0 || to.length[0]-to.length[n-1] <= b.threshold:
		return to
	case b.side == lower && delta < 0:
		return plain(from, 0, -1)
	case b.side == lower:
		return plain(from, n-1, +1)
	case delta < 0:
		return from
	}
	for i := range n {
		if to.length[i] == from.length[n-1] {
			to.length[i]++
		}
	}
	return to
}

// truth is the mean number of servers with at least k jobs, over ρN.
type truth []float64

func (b bruteForce) solve(t *testing.T) truth {
	t.Helper()
	type edge struct {
		from int
		rate float64
	}
	n, shares := b.sys.Servers, b.rankShares()
	rate := b.sys.Load * float64(n)
	d0, d1 := b.sys.Arrivals.Rates()
	states, index, into, out := []queues{{}}, map[queues]int{{}: 0}, [][]edge{nil}, []float64{0}
	for i := 0; i < len(states); i++ {
		link := func(to queues, phase int, rate float64) {
			if to.phase = phase; to == states[i] || rate <= 0 {
				return
			}
			if _, known := index[to]; !known {
				index[to], states, into, out = len(states), append(states, to), append(into, nil), append(out, 0)
			}
			into[index[to]], out[i] = append(into[index[to]], edge{i, rate}), out[i]+rate
		}
		q := states[i]
		for phase := range d0 {
			link(q, phase, rate*d0[q.phase][phase])
			for rank := range n {
				link(b.change(q, rank, +1), phase, rate*d1[q.phase][phase]*shares[rank])
			}
		}
		for rank := 0; rank < n && q.length[rank] > 0; rank++ {
			link(b.change(q, rank, -1), q.phase, 1)
		}
	}

	p := make([]float64, len(states))
	for i := range p {
		p[i] = math.Pow(0.5, float64(states[i].length[0]))
	}
	for moved, sweep := 1.0, 0; moved > 1e-14; sweep++ {
		if sweep > 1e5 {
			t.Fatal("the brute-force chain did not converge")
		}
		sum := 0.0
		moved = 0
		for i := range p {
			flow := 0.0
			for _, e := range into[i] {
				flow += p[e.from] * e.rate
			}
			step := 0.95 * (flow/out[i] - p[i])
			p[i], moved, sum = p[i]+step, moved+math.Abs(step), sum+p[i]+step
		}
		for i := range p {
			p[i] /= sum
		}
	}
	atLeast := make(truth, b.longest+2)
	for i, q := range states {
		for _, length := range q.length[:n] {
			for k := 1; k <= length; k++ {
				atLeast[k] += p[i] / rate
			}
		}
	}
	if atLeast[b.longest] > 1e-11 {
		t.Fatalf("the brute-force chain is cut too low for %+v", b)
	}
	return atLeast
}

func (q truth) delay() float64 { return 1 + ordered.Sum(q[2:]) }

// survival is P(delay > t): a job that finds k others waits for k+1 services.
func (q truth) survival(t float64) float64 {
	sum, term := 0.0, math.Exp(-t)
	for k, found := range q[1:] {
		sum, term = sum+found*term, term*t/float64(k+1)
	}
	return sum
}

func mustSolve(t testing.TB, sys System, settings *Settings) *Result {
	t.Helper()
	res, err := Solve(context.Background(), sys, settings)
	if err != nil {
		t.Fatalf("%+v: %v", sys, err)
	}
	if d := res.Delay; !(1 <= d.Lower && d.Lower <= d.Upper) || math.IsInf(d.Upper, 1) || !res.Certified || res.LowerMethod == "" || res.UpperMethod == "" {
		t.Fatalf("%+v: malformed result %+v", sys, res)
	}
	return res
}

// holds checks a bracket against a value that is known to within slack.
func holds(t *testing.T, what string, got Interval, want, slack float64) {
	t.Helper()
	if !(got.Lower <= want+slack && want-slack <= got.Upper) {
		t.Errorf("%s: %v does not hold %v", what, got, want)
	}
}

func agrees(t *testing.T, what string, got, want, relative float64) {
	t.Helper()
	if got != want && !(math.Abs(got/want-1) <= relative) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

// holdsAll checks every bracket of a result against a brute-force solution.
func holdsAll(t *testing.T, name string, res *Result, q truth, load float64) {
	t.Helper()
	const slack = 1e-9
	holds(t, name+": delay", res.Delay, q.delay(), slack)
	for _, p := range res.Percentiles {
		holds(t, name+": share beyond a percentile", Interval{q.survival(p.Delay.Upper), q.survival(p.Delay.Lower)}, 1-p.P/100, slack)
	}
	for k := 1; k < len(res.Tail); k++ {
		holds(t, name+": tail", res.Tail[k], q[k]*load, slack)
		holds(t, name+": waiting probability", res.WaitProbability, q[2], slack)
	}
}
