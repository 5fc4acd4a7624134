package program

import (
	"context"
	"math"
	"sync"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/tagged"
	"github.com/sqdbounds/sqdbounds/bounds/internal/schedule"
	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// followed is about the longest queue that the other programs can follow by default. Beyond it they
	// have Markov's inequality, which adds about markov times the mean's width over t to P(delay > t).
	followed, markov = 9, 2.5
	// The tagged program's bounds on a percentile are about so many service times below
	// and above it, and the upper one falls with time at a rate of at most steepest.
	below, above, steepest = 1.3, 2.8, 0.43
)

// tails is a method that leaves long delays to the tagged program. Its times are in
// units of the servers' own mean service.
type tails struct {
	schedule.Method
	ledger   *proof.Ledger
	memory   float64
	searches [2]tagged.Search
	speed    float64
	// rate is that at which P(delay > t) falls in the end. Most jobs with a
	// long delay t have found about (1 − rate)·t others.
	rate float64
	work float64 // the most that one goal has had
}

// withTails returns m itself unless the tagged program takes the pool.
func withTails(l *proof.Ledger, memory float64, m schedule.Method) schedule.Method {
	if l.Tagged("", nil) == nil {
		return m
	}
	p := l.Pool()
	return &tails{Method: m, ledger: l, memory: memory, speed: p.Speeds().Mid(), rate: 1 - p.Load.Pow(p.Servers()).Mid()}
}

// onset guesses the time from which P(delay > t) falls from 1 at the rate. It takes a long
// delay to be an exponential time, plus one whose variance is about twice its mean.
func (m *tails) onset(side outward.Side, rate float64) float64 {
	rest := max(0, m.speed*m.ledger.Delay().End(side)-1/rate)
	return rest + rate*(rest+1)
}

// long reports whether the tagged program should bound that side of P(delay > t).
func (m *tails) long(side outward.Side, t float64) bool {
	delay, share := m.ledger.Delay(), math.Exp(m.rate*(m.onset(outward.Lower, m.rate)+above-t))
	found := (1 - m.rate) * t
	if side == outward.Lower {
		return found > followed
	}
	// More work buys the other programs more levels, and this one nothing.
	levels := followed * math.Pow(max(1, 2*m.work/schedule.DefaultWork), 0.2)
	return found > levels || 2*found > followed && markov*m.speed*(delay.Upper-delay.Lower)/t > share
}

// Percentile says where the tagged program's bounds will be, if it is to be asked.
func (m *tails) Percentile(p, work float64) (time, hazard, gap float64) {
	m.work = max(m.work, work)
	fall, rate := -math.Log1p(-p/100), min(m.rate, steepest)
	guess := m.onset(outward.Lower, m.rate) + fall/m.rate
	if !m.long(outward.Upper, guess+above) {
		return 0, 0, 0
	}
	low, high := guess-below, m.onset(outward.Upper, rate)+fall/rate+above
	return math.Sqrt(low*high) / m.speed, rate * m.speed, math.Log(high/low) / 4
}

// Step leaves the memory to the other program.
func (m *tails) Step(ctx context.Context, aim, left float64) float64 {
	clear(m.searches[:])
	return m.Method.Step(ctx, aim, left)
}

// Release drops the tables of both programs.
func (m *tails) Release() {
	clear(m.searches[:])
	m.Method.Release()
}

// Prove gives each side to one program, and to the other if no tagged one fits.
func (m *tails) Prove(ctx context.Context, goal schedule.Goal, work float64) float64 {
	m.work = max(m.work, work)
	set := tagged.Settings{Work: work / unit, Memory: m.memory / 2, Tolerance: goal.Tolerance * m.speed}
	var took [2]float64
	unmet := schedule.Goal{Tolerance: goal.Tolerance}
	var wg sync.WaitGroup
	for side, q := range goal.Sides {
		// A side has the memory for one program.
		if q.Convex || !m.long(outward.Side(side), q.Time*m.speed) {
			if q.Kind != 0 {
				m.searches[side] = tagged.Search{}
			}
			continue
		}
		if other, ok := m.Method.(*moments); ok {
			other.searches[side].Release()
		}
		goal.Sides[side] = proof.Quantity{}
		wg.Go(func() {
			m.ledger.Prove(q, outward.Side(side), m.ledger.Tagged("tagged program", func(p *moment.Tagged, offer func(*moment.TaggedCertificate) float64) {
				took[side] = unit * m.searches[side].Run(ctx, p, set, offer)
			}), nil)
			if took[side] == 0 {
				unmet.Sides[side] = q
			}
		})
	}
	used := m.Method.Prove(ctx, goal, work)
	wg.Wait()
	return max(used+m.Method.Prove(ctx, unmet, work), took[0], took[1])
}
