package pairs

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A guess is a rough mean and standard deviation of one count. Guesses place the
// grid and scale the unknowns; no bound rests on them.
type guess struct {
	mean, spread float64
	fluid        float64 // the mean if no level were ever lifted
}

// lifted guesses the levels 1…count for one worker: the fluid profile, lifted by a
// geometric number of whole levels, as happens in heavy traffic.
func (p *problem) lifted(count int) []guess {
	n := float64(p.N)
	lift := math.Pow(p.load, n)
	out := make([]guess, count)
	fluid, mean, square := p.load*n, n, n*n
	for k := range out {
		mean = lift*mean + (1-lift)*fluid
		square = lift*square + (1-lift)*fluid*fluid
		q := fluid / n
		binomial := fluid * (1 - q)
		noise := binomial * (1 + 1.2*q*(1-q)*p.load/(1-p.load))
		variance := min(noise, max(binomial, n*binomial/3)) + max(0, square-mean*mean)
		out[k] = guess{mean, math.Sqrt(variance + 0.25), fluid}

		// The fluid equation, with a share of the noise's effect on the mean of F.
		d := min(math.Sqrt(binomial), fluid, n-fluid)
		fluid = min(fluid, p.load*n*(p.routingAt(fluid-d)+p.routingAt(fluid+d))/2)
	}
	return out
}

// simulated guesses the levels 1…count from a short seeded run of at most 64 servers.
func (p *problem) simulated(count int) []guess {
	const events, every = 1 << 17, 32
	n, random := min(p.N, 64), rand.New(rand.NewPCG(1, 1))
	scale := float64(p.N) / float64(n)
	joins := make([]float64, n) // joins[i] is the arrival rate of the i+1 longest queues
	for i := range joins {
		joins[i] = p.Arrivals.Mid / scale * p.routingAt(float64(i+1)*scale)
	}
	first := int(p.Arrivals.Mid / float64(p.N))
	if p.Buffer > 0 && first >= p.Workers {
		first = p.Buffer
	}
	queues, out := slices.Repeat([]int{first}, n), make([]guess, count) // the longest first
	for event := -events / 4; event < events; event++ {
		u := random.Float64()*(joins[n-1]+float64(n*p.Workers)) - joins[n-1]
		if u < 0 {
			i, _ := slices.BinarySearch(joins, -u)
			for i > 0 && queues[i-1] == queues[i] {
				i--
			}
			queues[i] = min(queues[i]+1, count-1)
		} else if i := min(int(u)/p.Workers, n-1); int(u)%p.Workers < queues[i] {
			for i+1 < n && queues[i+1] == queues[i] {
				i++
			}
			queues[i]--
		}
		for k, q := 0, n; event >= 0 && event%every == 0 && k < queues[0]; k++ {
			for queues[q-1] <= k {
				q--
			}
			out[k].mean += float64(q) * every / events
			out[k].spread += float64(q*q) * every / events
		}
	}
	for k, g := range out {
		out[k] = guess{g.mean * scale, math.Sqrt(max(g.spread-g.mean*g.mean, 0)*scale + 0.25), g.mean * scale}
	}
	return out
}

// routingAt interpolates F.
func (p *problem) routingAt(x float64) float64 {
	i := min(max(int(x), 0), p.N-1)
	return p.Routing[i].Mid + (x-float64(i))*(p.Routing[i+1].Mid-p.Routing[i].Mid)
}

// density is a law with the guessed centre and width, and heavy tails.
func (g guess) density(x int) float64 {
	z := (float64(x) - g.mean) / g.spread
	t := 1 + z*z/4
	return 1 / (t * t * t)
}

// frame fits F by least squares under the guessed law, with a polynomial of the
// given degree. If one of degree 2 is exact, it takes that and reports so.
func (p *problem) frame(g guess, degree int) (fr moment.Frame, exactFit bool) {
	fr = moment.Frame{Centre: g.mean, Unit: g.spread, Rest: 1}
	f0, f1, f2 := p.routingAt(0), p.Routing[p.N/2].Mid, p.Routing[p.N].Mid
	n, half := float64(p.N), float64(max(p.N/2, 1))
	curve := ((f2-f0)/n - (f1-f0)/half) / max(n-half, 1)
	slope := (f2-f0)/n - curve*n
	exactFit = true
	for x, f := range p.Routing {
		exactFit = exactFit && math.Abs(f0+(slope+curve*float64(x))*float64(x)-f.Mid) < 1e-11
	}
	if exactFit {
		fr.Fit = [3]float64{f0 + (slope+curve*g.mean)*g.mean, (slope + 2*curve*g.mean) * g.spread, curve * g.spread * g.spread}
		return fr, true
	}

	z := func(x int) float64 { return (float64(x) - g.mean) / g.spread }
	weight := func(x int) float64 { return g.density(x) * g.density(x) }
	normal, rhs := skyline.New(make([]int, degree+1)), fr.Fit[:degree+1]
	for x, f := range p.Routing {
		powers := [3]float64{1, z(x), z(x) * z(x)}
		for i := range rhs {
			rhs[i] += weight(x) * powers[i] * f.Mid
			row, _ := normal.Row(i)
			for j := range i + 1 {
				row[j] += weight(x) * powers[i] * powers[j]
			}
		}
	}
	normal.Factor()
	normal.Solve(rhs)
	var sum, total float64
	for x, f := range p.Routing {
		_, r := fr.Symbols(x, f)
		sum += g.density(x) * r.Mid * r.Mid
		total += g.density(x)
	}
	fr.Rest = max(math.Sqrt(sum/total), 1e-12)
	return fr, false
}
