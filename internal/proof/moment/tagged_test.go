package moment

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTagged has numbers of many sizes, so that each term is sometimes the largest.
func randomTagged(random *rand.Rand) (*Tagged, *TaggedCertificate) {
	numbers := func(count int, scale float64) (x []float64) {
		for range count {
			x = append(x, scale*random.NormFloat64()*math.Exp(random.NormFloat64()))
		}
		return x
	}
	size := func() float64 { return math.Pow(10, float64(-random.IntN(4))) }
	n, top, end := 2+random.IntN(3), 1+random.IntN(4), random.IntN(12)
	p := &Tagged{N: n, Choices: 2 + random.IntN(n-1), Replace: random.IntN(2) == 0, Load: Exact(random.Float64()), Jobs: 3, Cost: numbers(1+random.IntN(7), size())}
	c := &TaggedCertificate{Slope: -size() / 10, Price: size(), Fine: 10 * size(), Leeway: random.IntN(top)}
	test, tie := size(), size()/10
	for range end + 1 {
		c.Tests, c.Ties = append(c.Tests, numbers(top+1, test)), append(c.Ties, numbers(top+1, tie))
	}
	if c.Tests = c.Tests[:end]; random.IntN(2) == 0 {
		c.Slope = max(0, random.Float64()*steepest(p, c))
	}
	return p, c
}

func steepest(p *Tagged, c *TaggedCertificate) float64 {
	return c.Fine * float64(len(c.Tests)-(p.N-1)*c.Leeway) / float64(p.N*(p.N-1))
}

func phi(c *TaggedCertificate, s, m int) float64 {
	if s < 0 || s >= len(c.Tests) {
		return c.Slope * float64(s-len(c.Tests))
	}
	row := c.Tests[s]
	for m >= len(row) {
		row = append(slices.Clone(row), 2*row[len(row)-1]-row[len(row)-2])
	}
	return row[m]
}

// pairDrift is the formula of the docs, with the multiplier's term.
func pairDrift(p *Tagged, c *TaggedCertificate, s, m, other int) float64 {
	n, load, alone := float64(p.N), p.Load.Mid, 0.0
	if p.Replace {
		alone = 1 / n
	}
	step := func(k int) float64 { return phi(c, s+1, k+1) - phi(c, s+1, k) }
	joined := step(m)
	for k := 1; k <= m && p.Choices > 2; k++ {
		joined += max(0, step(k-1)-step(k))
	}
	sum := n*load*(phi(c, s+1, m)-phi(c, s, m)) + load*(alone+(1-alone)*float64(count(m <= other)+count(m < other)))*joined
	if m > 0 {
		sum += phi(c, s-1, m-1) - phi(c, s, m)
	}
	if other > 0 {
		sum += (n - 1) * (phi(c, s-1, m) - phi(c, s, m))
	}
	if s < len(c.Ties) {
		sum += c.Ties[s][min(m, len(c.Ties[s])-1)] * float64(m+(p.N-1)*other-s)
	}
	return sum
}

// generator returns Gh/N, from every move and every sample.
func generator(p *Tagged, c *TaggedCertificate, jobs []int) (drift float64) {
	h := func(server, by int) (sum float64) {
		moved, total := slices.Clone(jobs), 0
		moved[server] += by
		for _, m := range moved {
			total += m
		}
		for _, m := range moved {
			sum += phi(c, total, m)
		}
		return sum
	}
	var joins []int
	var draw func(sample []int)
	draw = func(sample []int) {
		if len(sample) == p.Choices {
			joins = append(joins, slices.MinFunc(sample, func(a, b int) int { return jobs[a] - jobs[b] }))
			return
		}
		for i := range jobs {
			if p.Replace || !slices.Contains(sample, i) {
				draw(append(sample, i))
			}
		}
	}
	draw(nil)
	for _, i := range joins {
		drift += p.Load.Mid * (h(i, 1) - h(i, 0)) / float64(len(joins))
	}
	for i, m := range jobs {
		if m > 0 {
			drift += (h(i, -1) - h(i, 0)) / float64(p.N)
		}
	}
	return drift
}

// paid is the part of a bound for the means of the price's and the fine's terms.
func paid(p *Tagged, c *TaggedCertificate) float64 {
	load := p.Load.Mid
	return c.Price*p.Jobs + c.Fine*math.Pow((1+load)/(1+2*load), float64(c.Leeway))*float64(p.N)/float64(p.N-1)
}

func TestTaggedBoundHoldsInEveryState(t *testing.T) {
	random := rand.New(rand.NewPCG(21, 22))
	for range 300 {
		p, c := randomTagged(random)
		bound, n := p.Check(c), float64(p.N)
		for range 10 {
			jobs, total := make([]int, p.N), 0
			for i := range jobs {
				jobs[i] = random.IntN(1 + random.IntN(14))
				total += jobs[i]
			}
			drift, pairs := generator(p, c, jobs), 0.0
			sum := drift + paid(p, c) - c.Price*float64(total)/n
			for i, m := range jobs {
				sum += p.Cost[min(m, len(p.Cost)-1)] / n
				for _, other := range slices.Delete(slices.Clone(jobs), i, i+1) {
					pairs += pairDrift(p, c, total, m, other) / n / (n - 1)
					sum -= c.Fine * float64(max(0, m-other-c.Leeway)) / n / (n - 1)
				}
			}
			if pairs < drift-1e-9 || p.Choices == 2 && pairs > drift+1e-9 || !(sum <= bound) || math.IsInf(bound, 1) {
				t.Fatalf("%+v in %v: drift %g, by pairs %g; the sum is %g, and the bound %g", p, jobs, drift, pairs, sum, bound)
			}
		}
	}
}

// largestSum takes every pair of jobs, where the checker takes only the ends of a line.
func largestSum(p *Tagged, c *TaggedCertificate) float64 {
	n, top := float64(p.N), len(c.Ties[0])-1
	cost := func(m int) float64 {
		if m < top {
			return p.Cost[min(m, len(p.Cost)-1)]
		}
		return slices.Max(p.Cost[min(top, len(p.Cost)-1):])
	}
	most := slices.Max(p.Cost) + c.Slope*n*(p.Load.Mid-1) - c.Price*float64(len(c.Ties))/n
	for s := range c.Ties {
		for m := range s + 1 {
			for other := range m + 1 {
				sum := cost(m) + cost(other) + pairDrift(p, c, s, m, other) + pairDrift(p, c, s, other, m)
				if other <= top-c.Leeway {
					sum -= c.Fine * float64(max(0, m-other-c.Leeway))
				}
				most = max(most, sum/2-c.Price*float64(s)/n)
			}
		}
	}
	return most + paid(p, c)
}

func TestTaggedBoundIsTheLargestSum(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 24))
	for range 1000 {
		p, c := randomTagged(random)
		if got, want := p.Check(c), largestSum(p, c); math.Abs(got-want) > 1e-9 {
			t.Fatalf("%+v, %+v: got %g, want %g", p, c, got, want)
		}
	}
}

func TestTaggedBoundCoversAVagueLoad(t *testing.T) {
	random := rand.New(rand.NewPCG(25, 26))
	for range 300 {
		p, c := randomTagged(random)
		load := 0.1 + 0.8*p.Load.Mid
		p.Load = Ball{load, 0.1}
		got := p.Check(c)
		for _, p.Load = range []Ball{Exact(load - 0.1), Exact(load + 0.1)} {
			if want := largestSum(p, c); !(got >= want-1e-12) {
				t.Fatalf("%+v: got %g, below %g", p, got, want)
			}
		}
	}
}

func TestSharesCoverTheirRounding(t *testing.T) {
	random := rand.New(rand.NewPCG(27, 28))
	p := &Tagged{N: 4, Choices: 3, Load: Exact(0.5), Cost: []float64{0}}
	for range 300 {
		// The first step of row is huge, and falls; the second is small.
		step, below, tie := math.Ldexp(random.Float64(), 40), random.NormFloat64(), random.NormFloat64()
		row := []float64{step, random.NormFloat64(), random.NormFloat64(), 0}
		c := &TaggedCertificate{Tests: [][]float64{nil, {0, below, 0, 0}, row, row}, Ties: slices.Repeat([][]float64{{0, tie, 0, 0}}, 5)}
		got := p.shares(c, 2)[1]
		minus := func(a, b float64) *big.Rat { return new(big.Rat).Sub(rational(a), rational(b)) }
		for i, want := range []struct {
			got   float64
			exact *big.Rat
			times float64
		}{{got.busy, minus(below, row[1]), 3}, {got.tie, rational(tie), 3}, {got.shorter, minus(row[1], row[0]), 1}, {got.shorter, minus(row[2], row[1]), 1}} {
			if rational(want.got).Cmp(want.exact.Mul(want.exact, rational(want.times))) < 0 {
				t.Fatalf("part %d of %+v is below %s", i, got, want.exact.FloatString(20))
			}
		}
	}
}

// Eight roundings change a sum by little more than 8·2⁻⁵³ of its terms' absolute values.
func TestWorstPairAllowsForEachTerm(t *testing.T) {
	const total = 50
	for i, c := range []struct {
		share
		fine, terms float64
	}{
		{share{own: -1}, 0, 2}, {share{shorter: -1}, 0, 1}, {share{busy: -1}, 0, 2}, {share{tie: -1}, 0, 2 * total}, {share{}, 1, total},
		{share{own: 1, shorter: 1, busy: 1, tie: 0.02}, 0.02, 7},
	} {
		c.jobs = total
		cert := &TaggedCertificate{Ties: [][]float64{make([]float64, total+1)}, Fine: c.fine}
		if got := cert.worstPair([]share{{}, c.share, {jobs: total}}, total); !(got.Rad > 8*0x1p-53*c.terms && got.Rad < 1e-12) {
			t.Errorf("case %d allows %g", i, got.Rad)
		}
	}
	cert := &TaggedCertificate{Ties: [][]float64{{0, 0}}}
	if got := cert.worstPair([]share{{}}, 0); !(got.Rad > 0) {
		t.Error("nothing is allowed for underflow")
	}
	// The first two terms overflow downwards, though the sum of the pair is the largest.
	const huge = 0.6 * math.MaxFloat64
	if got := cert.worstPair([]share{{jobs: 1, own: -huge, shorter: -huge / 2, busy: huge, tie: huge}}, 1); !math.IsInf(finite(got.Upper()), 1) {
		t.Errorf("an overflow gives %v", got)
	}
}

func TestMalformedTaggedCertificatesProveNothing(t *testing.T) {
	p := &Tagged{N: 3, Choices: 2, Load: Exact(0.5), Cost: []float64{0, 1}, Jobs: 2}
	valid := func() *TaggedCertificate {
		zeros := func(rows int) [][]float64 { return slices.Repeat([][]float64{{0, 0, 0}}, rows) }
		return &TaggedCertificate{Tests: zeros(8), Ties: zeros(9), Fine: 1, Leeway: 1, Slope: 0.999}
	}
	if c := valid(); steepest(p, c) != 1 || math.IsInf(p.Check(c), 1) || !math.IsInf(p.Check(nil), 1) {
		t.Fatalf("got %g, and %g for none", p.Check(c), p.Check(nil))
	}
	for name, spoil := range map[string]func(*TaggedCertificate){
		"empty":             func(c *TaggedCertificate) { *c = TaggedCertificate{} },
		"too few ties":      func(c *TaggedCertificate) { c.Ties = c.Ties[1:] },
		"short test":        func(c *TaggedCertificate) { c.Tests[3] = []float64{0, 0} },
		"long tie":          func(c *TaggedCertificate) { c.Ties[3] = []float64{0, 0, 0, 0} },
		"negative price":    func(c *TaggedCertificate) { c.Price = -1e-9 },
		"negative fine":     func(c *TaggedCertificate) { c.Fine, c.Slope = -1e-9, 0 },
		"negative leeway":   func(c *TaggedCertificate) { c.Leeway = -1 },
		"leeway of the top": func(c *TaggedCertificate) { c.Leeway, c.Slope = 2, 0 },
		"steep":             func(c *TaggedCertificate) { c.Slope = 1 + 1e-15 },
		"NaN slope":         func(c *TaggedCertificate) { c.Slope = math.NaN() },
		"NaN test":          func(c *TaggedCertificate) { c.Tests[3] = []float64{0, math.NaN(), 0} },
		"infinite fine":     func(c *TaggedCertificate) { c.Fine = math.Inf(1) },
		"infinite tie":      func(c *TaggedCertificate) { c.Ties[3] = []float64{0, math.Inf(-1), 0} },
	} {
		c := valid()
		if spoil(c); !math.IsInf(p.Check(c), 1) {
			t.Errorf("%s: got %g", name, p.Check(c))
		}
	}
}
