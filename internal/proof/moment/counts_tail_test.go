package moment

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// goodPotential is near the best for every test pool.
func goodPotential(c *Counts) Potential {
	v := Potential{make([]float64, len(c.Finish)), make([]float64, len(c.Arriving))}
	for phase, later := len(v.Work)-1, 0.0; phase >= 0; phase-- {
		v.Work[phase] = (1 + c.Advance[phase].Mid*later) / (c.Finish[phase].Mid + c.Advance[phase].Mid)
		later = v.Work[phase]
	}
	if len(v.Surplus) > 1 {
		v.Surplus[1] = 3 * c.Crowding
	}
	return v
}

// constants are those of the docs' inequalities (1) and (2), exactly, at the midpoints of the rates.
type constants struct{ surplus, net, step, gross exact.Number }

func constantsOf(c *Counts, v Potential) constants {
	x, one, workers := exact.Binary, exact.Int(1), exact.Int(c.Workers)
	var falls, rises, speeds []exact.Number
	for p, u := range v.Work {
		next := v.Work[min(p+1, len(v.Work)-1)]
		falls = append(falls, x(c.Finish[p].Mid).Mul(one.Add(x(u)).Sub(x(v.Work[0]))).Add(x(c.Advance[p].Mid).Mul(x(u).Sub(x(next)))))
	}
	for j, w := range v.Surplus {
		rise := exact.Int(0)
		for k, next := range v.Surplus {
			rise = rise.Add(x(c.Crowding).Mul(x(c.Arriving[j][k].Mid))).Add(x(c.Switching[j][k].Mid).Mul(x(next).Sub(x(w))))
		}
		rises = append(rises, rise)
	}
	for _, class := range c.Classes {
		speeds = append(speeds, x(class.Speed.Mid))
	}
	width := func(a []float64) exact.Number { return x(slices.Max(a)).Sub(x(slices.Min(a))) }
	served, slowest := workers.Mul(slices.MinFunc(falls, exact.Number.Cmp)), slices.MinFunc(speeds, exact.Number.Cmp)
	return constants{
		surplus: slices.MaxFunc(speeds, exact.Number.Cmp).Mul(width(v.Surplus)),
		net:     served.Sub(slices.MaxFunc(rises, exact.Number.Cmp)).Mul(slowest),
		step:    one.Add(workers.Mul(width(v.Work))),
		gross:   served.Mul(slowest),
	}
}

// At tiny speeds the allowance for underflow is a wide radius, which shows a reversed rounding.
func TestDrainIsOnTheSafeSide(t *testing.T) {
	for _, scale := range []float64{1, 0x1p-500} {
		for _, p := range testPools {
			c := p.free()
			for i := range c.Classes {
				c.Classes[i].Speed.Mid *= scale
			}
			v := goodPotential(c)
			got, _ := c.drain(v)
			if want := constantsOf(c, v); want.surplus.CmpFloat(got.surplus) > 0 || want.step.CmpFloat(got.step) > 0 ||
				want.net.CmpFloat(got.net) < 0 || want.gross.CmpFloat(got.gross) < 0 {
				t.Errorf("%v at the scale %g: got %v, want %v", p, scale, got, want)
			}
		}
	}
}

// A potential that rises with service and a speed that may be negative have a positive product.
func TestTwoWrongSignsDoNotDrain(t *testing.T) {
	c := testPools[5].free()
	if c.Classes[0].Speed.Rad = 2; c.Drains(Potential{[]float64{0, 1, 2}, []float64{0}}) {
		t.Error("the pool drains")
	}
}

// Each tail must be at least the drift of its Lyapunov function.
func TestTailsAgainstTheirDrifts(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
		v, phase := goodPotential(c.Counts), random.IntN(len(c.Arriving))
		v.Work[0] += 0.01 * random.NormFloat64()
		if c.Drains(v) != (p.load < 1) {
			t.Fatalf("%v: drains is %v", p, c.Drains(v))
		}
		for i, tail := range c.Tails(v, phase) {
			if i == 4 || !c.Open() || tail == nil && (len(c.Finish) == 1 || p.choices == 1) && i > 1 {
				break
			}
			lyapunov := func(phase int) func([]testServer) float64 {
				return func(servers []testServer) (sum float64) {
					for k, s := range servers {
						n, u := float64(max(0, s.jobs-c.Top+1)), 1+p.speeds[k]*v.Surplus[phase]*float64(1-i%2)
						for _, phase := range s.phases {
							u += v.Work[phase] - slices.Min(v.Work)
						}
						sum += n*(n-1)/2 + n*u
					}
					return sum
				}
			}
			_, drift := p.changes(c.Counts, servers, lyapunov(phase))
			for k := range c.Arriving {
				arrival, _ := p.changes(c.Counts, servers, lyapunov(k))
				drift += c.Arriving[phase][k].Mid*arrival + c.Switching[phase][k].Mid*(lyapunov(k)(servers)-lyapunov(phase)(servers))
			}
			if got := tail.at(p.symbols(c, servers)); got < drift-1e-9 {
				t.Fatalf("%v in %v: tail %d is %g, below the drift of %g", p, servers, i, got, drift)
			}
		}
	})
}

// A term that is lost on the safe side passes the test above, and can hide one that is not.
func TestTailsAgainstTheirFormulas(t *testing.T) {
	eachState(outward.Upper, func(p testPool, _ *model.Pool, c *Chart, servers []testServer, random *rand.Rand) {
		if !c.Open() {
			return
		}
		v, phase, here := goodPotential(c.Counts), random.IntN(len(c.Arriving)), p.symbols(c, servers)
		work := func(phase int) float64 { return v.Work[phase] - slices.Min(v.Work) }
		n, deep, rate := float64(len(servers)), reaching(servers, c.Top), c.Rate(phase).Mid
		likeliest := float64(p.choices)*deep/(n*(n-1)) + p.random/n
		var z, joined, meanChance, crossing float64 // Z, F(Q_K), F(Q_T)/Q_T, and the work
		for i, chance := range p.joins(servers) {
			s, held := servers[i], 0.0
			for _, phase := range s.phases {
				held += work(phase)
			}
			if s.jobs == c.Top-1 {
				joined, crossing = joined+chance, crossing+rate*chance*held
			} else if s.jobs >= c.Top {
				z, joined, meanChance = z+float64(s.jobs-c.Top+1), joined+chance, meanChance+chance/deep
				crossing += rate * likeliest * held
				for _, phase := range s.phases {
					crossing -= p.speeds[i] * c.Finish[phase].Mid * (held - work(phase) + work(0))
				}
				if p.choices > 1 && chance > likeliest {
					t.Fatalf("%v in %v: server %d is joined with the chance %g, above %g", p, servers, i, chance, likeliest)
				}
			}
		}
		d := constantsOf(c.Counts, v)
		first, second := d.surplus.Float()*rate*joined-d.net.Float()*z, (rate*meanChance-d.gross.Float())*z
		plain, sharp := d.step.Float()*rate*joined, rate*joined+crossing
		want := [Tails]float64{first + plain, second + plain}
		if len(c.Finish) > 1 && p.choices > 1 {
			want[2], want[3] = first+sharp, second+sharp
		}
		if c.Cohesive() {
			want[4] = 3 - here[Spread]
		}
		for i, tail := range c.Tails(v, phase) {
			if got := tail.at(here); !near(got, want[i]) {
				t.Fatalf("%v in %v: tail %d is %g, want %g", p, servers, i, got, want[i])
			}
		}
	})
}

// Each of three servers of two workers has a cost at one number of jobs only, and no slope.
// Beside the tiny cost, the allowance for underflow is a wide radius.
func TestCrudeBoundTakesTheLargestCost(t *testing.T) {
	for _, cost := range []float64{1, 1000 * underflow} {
		for at := 1; at < 8; at++ {
			c, _ := testPools[5].counts(func(_, jobs int) float64 { return cost * float64(count(jobs == at)) }, 0, outward.Upper)
			if got := c.Check(&CountCertificate{Potential: goodPotential(c)}); got < 3*cost || !near(got, 3*cost) {
				t.Errorf("a cost of %g at %d jobs: got %.17g", cost, at, got)
			}
		}
	}
}

// A cost that is nowhere positive leaves a ball round 0, whose lower end is no bound.
func TestCrudeBoundRoundsUp(t *testing.T) {
	c, _ := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 0.5}.counts(func(int, int) float64 { return -1 }, 0, outward.Upper)
	c.cost.Values[0][0] = -1
	if got := c.Check(&CountCertificate{Potential: goodPotential(c)}); got < 0 || !near(got, 0) {
		t.Errorf("got %g", got)
	}
}

func TestCrudeBoundNeedsStability(t *testing.T) {
	c := testPool{speeds: []float64{1}, workers: 1, choices: 1, load: 2}.free()
	if got := c.Check(&CountCertificate{Slope: 1, Potential: goodPotential(c)}); !math.IsInf(got, 1) {
		t.Errorf("got %g", got)
	}
}
