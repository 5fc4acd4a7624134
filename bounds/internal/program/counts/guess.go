package counts

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A guess is roughly how many servers are in each state, and the mean and the variance of the
// total. Guesses centre the symbols and choose the levels; no bound rests on them.
type guess struct {
	servers        []float64
	jobs, variance float64
}

// centre returns that of each symbol.
func (g *guess) centre(states []moment.State) []int {
	centre := make([]int, 256)
	for i, a := range states {
		mean := 0.0
		for j, s := range states {
			mean += g.servers[j] * float64(a.Weight(s))
		}
		centre[moment.Count(i)] = int(min(max(math.Round(mean), 0), 1<<29))
	}
	centre[moment.Total] = int(math.Round(g.jobs))
	return centre
}

// simulate makes a guess from a seeded run of a few servers, with the total kept from
// low to high.
func simulate(p *moment.Counts, states []moment.State, low, high float64, events int) *guess {
	const most, every = 48, 16
	random, n := rand.New(rand.NewPCG(1, 2)), float64(p.Servers)
	var servers []int     // their states
	var weights []float64 // how many each stands for
	for class, c := range p.Classes {
		few := int(math.Ceil(float64(c.Count) * min(1, most/n)))
		for range few {
			servers, weights = append(servers, class), append(weights, float64(c.Count)/float64(few))
		}
	}
	scale, fastest, peak := n/float64(len(servers)), fastest(states), 0.0
	for j := range p.Arriving {
		peak = max(peak, p.Rate(j).Mid/scale)
	}
	g, total, phase, share := &guess{servers: make([]float64, len(states))}, 0.0, 0, float64(every)/float64(events)
	arrive := func() {
		best, choices := random.IntN(len(servers)), p.Choices
		if random.Float64() < p.Random.Mid {
			choices = 1
		}
		for range min(choices, 4*len(servers)) - 1 {
			if other := random.IntN(len(servers)); states[servers[other]].Jobs < states[servers[best]].Jobs {
				best = other
			}
		}
		if to := states[servers[best]].Joined; to != servers[best] {
			servers[best], total = to, total+weights[best]
		}
	}
	for i := 0; total < low && i < events; i++ {
		arrive()
	}
	for event := -events / 4; event < events; event++ {
		u := random.Float64()*(peak+fastest*float64(len(servers))) - peak
		if u < 0 {
			// A phase that is much faster than these events is slowed down.
			for k, v := 0, random.Float64()*peak*scale; k < len(p.Switching) && v >= 0; k++ {
				if v -= p.Switching[phase][k].Mid; v < 0 {
					phase = k
				}
			}
			if -u*scale < p.Rate(phase).Mid && total < high {
				arrive()
			}
		} else if i := min(int(u/fastest), len(servers)-1); total > low {
			u -= float64(i) * fastest
			for _, step := range states[servers[i]].Service {
				if u -= step.Rate.Mid; u < 0 {
					total += weights[i] * float64(states[step.To].Jobs-states[servers[i]].Jobs)
					servers[i] = step.To
					break
				}
			}
		}
		if event >= 0 && event%every == 0 {
			for i, s := range servers {
				g.servers[s] += share * weights[i]
			}
			g.jobs, g.variance = g.jobs+share*total, g.variance+share*total*total
		}
	}
	g.variance = max(0, g.variance-g.jobs*g.jobs) / scale
	return g
}

// settle moves the means to the fluid limit, which is nearer than a run of a few
// servers can come to a large pool.
func (g *guess) settle(p *moment.Counts, states []moment.State) {
	n, rate := float64(p.Servers), p.Mean.Mid
	joins := func(count float64) float64 {
		return (1-p.Random.Mid)*math.Pow(count/n, float64(p.Choices)) + p.Random.Mid*count/n
	}
	x, flow, level := g.servers, make([]float64, len(states)), make([]float64, len(states)+1)
	step := 0.9 / (fastest(states) + float64(p.Choices)*rate/n)
	for range 3000 {
		clear(level)
		for i, s := range states {
			level[s.Jobs] += x[i]
		}
		for k, above := len(level)-1, 0.0; k >= 0; k-- { // the rate at which each of them is joined
			level[k], above = rate*(joins(above+level[k])-joins(above))/max(level[k], 1e-9), above+level[k]
		}
		clear(flow)
		for i, s := range states {
			flow[i] -= x[i] * level[s.Jobs]
			flow[s.Joined] += x[i] * level[s.Jobs]
			for _, move := range s.Service {
				flow[i] -= x[i] * move.Rate.Mid
				flow[move.To] += x[i] * move.Rate.Mid
			}
		}
		floats.AddScaled(x, step, flow)
	}
}

// fastest is the largest rate at which service changes a state.
func fastest(states []moment.State) (most float64) {
	for _, s := range states {
		rate := 0.0
		for _, step := range s.Service {
			rate += step.Rate.Mid
		}
		most = max(most, rate)
	}
	return most
}

// potential solves the two small Poisson equations of the tail's argument.
func potential(p *moment.Counts) moment.Potential {
	v := moment.Potential{Work: make([]float64, len(p.Finish)), Surplus: make([]float64, len(p.Arriving))}
	for phase, later := len(v.Work)-1, 0.0; phase >= 0; phase-- {
		v.Work[phase] = (1 + p.Advance[phase].Mid*later) / (p.Finish[phase].Mid + p.Advance[phase].Mid)
		later = v.Work[phase]
	}
	// The first surplus is 0, and its place is taken by the mean rate.
	n := len(v.Surplus)
	a, rates := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for j, row := range p.Switching {
		for k, rate := range row {
			if k != j {
				a.Set(j, k, -rate.Mid)
				a.Set(j, j, a.At(j, j)+rate.Mid)
			}
		}
		a.Set(j, 0, 1)
		rates.SetVec(j, p.Rate(j).Mid)
	}
	_ = mat.NewVecDense(n, v.Surplus).SolveVec(a, rates) // the checker judges the result
	v.Surplus[0] = 0
	floats.Scale(p.Crowding, v.Surplus)
	return v
}

// newProfile has no widths if the checker cannot take the pool.
func newProfile(p *moment.Counts, v moment.Potential) (f profile) {
	var states []moment.State
	for top := p.Workers + 1; p.Choices >= 1 && p.Choices <= moment.MaxChoices; top += 1 + (top-p.Workers)/2 {
		if p.Buffer > 0 {
			top = min(top, p.Buffer)
		}
		more := p.States(top)
		if more == nil {
			break
		}
		if states = more; top == p.Buffer || top > p.Workers+60 {
			break
		}
	}
	if states == nil {
		return f
	}
	var capacity float64
	for _, c := range p.Classes {
		capacity += float64(c.Count*p.Workers) * c.Speed.Mid
	}
	f.load, f.open = p.Mean.Mid/capacity, p.Drains(v)
	g := simulate(p, states, 0, math.Inf(1), 1<<17)
	reached := make([]float64, len(states))
	for i, s := range states {
		for len(f.width) <= s.Jobs {
			f.width = append(f.width, make([]int, p.Workers+1))
		}
		for order := min(s.Jobs, p.Workers) - s.Busy[0]; order <= p.Workers; order++ {
			f.width[s.Jobs][order]++
		}
		floats.AddConst(g.servers[i]/float64(p.Servers), reached[:s.Jobs+1])
	}
	for k, share := range reached[1:] {
		if share > 0.9 && (p.Workers > 1 || p.Buffer > 0) {
			f.full = k + 1
		}
		if share > 0.004 {
			f.bulk = k + 1
		}
	}
	f.jobs, f.spread = g.jobs, math.Sqrt(g.variance)
	return f
}
