package moment

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/model"
	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// Counts is a problem for any pool: to bound from above the mean of a sum over the
// servers of a cost of each one's own state.
type Counts struct {
	Servers, Workers int
	Buffer           int // the most jobs at a server, or 0 for no limit
	Classes          []Class
	// A job starts in service phase 0. At speed 1 it leaves phase p for good at the rate
	// Finish[p], and for the next phase at the rate Advance[p].
	Finish, Advance []Ball
	// Arriving[j][k] is the rate at which a job comes and the arrival phase goes from j to
	// k. Switching[j][k] is that of going from j to another phase k, with a job or without.
	Arriving, Switching [][]Ball
	Mean                Ball // the rate of arrivals
	// A job samples Choices servers, or with the probability Random only one. Choices
	// is 0 for other policies.
	Choices int
	Replace bool
	Random  Ball
	// Crowding is at least F(x) over the summed speed of any x servers, where F(x) is
	// the probability that a job joins one of the x longest queues.
	Crowding float64
	// From Affine jobs on, each further one adds at most Slope to a server's cost.
	Affine int
	Slope  float64

	cost model.Cost
	sign float64
	rows map[string]int // the model's state of the workers, by those in the later phases
}

// A Class is servers of one speed.
type Class struct {
	Count int
	Speed Ball
}

// Enclose returns a ball that holds the interval.
func Enclose(i outward.Interval) Ball { return Ball{i.Upper, outward.Upper.Add(i.Upper, -i.Lower)} }

// NewCounts states the problem of bounding the cost, or for the lower side minus the cost.
func NewCounts(pool *model.Pool, cost model.Cost, side outward.Side) *Counts {
	replace, random := pool.Routing.Sampling()
	p := &Counts{
		Servers: pool.Servers(), Workers: pool.Workers(), Buffer: pool.Buffer(),
		Choices: pool.Routing.Choices(), Replace: replace, Random: Enclose(random), Mean: Enclose(pool.Rate()),
		Affine: cost.Last(), Slope: math.Inf(-1), cost: cost, sign: side.Sign(), rows: map[string]int{},
	}
	for i, class := range pool.Classes {
		p.Classes, p.Slope = append(p.Classes, Class{class.Count, Enclose(class.Speed)}), max(p.Slope, p.sign*cost.Slope[i])
	}
	for phase := range pool.Phases() {
		finish, advance := pool.Service().Rates(phase)
		p.Finish, p.Advance = append(p.Finish, Enclose(finish)), append(p.Advance, Enclose(advance))
	}
	for state := range pool.States() {
		busy := make([]int, pool.Phases())
		for phase := range busy {
			busy[phase] = pool.InPhase(state, phase)
		}
		p.rows[fmt.Sprint(busy[1:])] = state
	}
	for j := range pool.Arrivals.Phases() {
		arriving, switching := make([]Ball, pool.Arrivals.Phases()), make([]Ball, pool.Arrivals.Phases())
		for k := range arriving {
			silent, arrival := pool.Arrivals.Rates(j, k)
			if arriving[k] = Enclose(arrival.Mul(pool.Rate())); k != j {
				switching[k] = Enclose(silent.Add(arrival).Mul(pool.Rate()))
			}
		}
		p.Arriving, p.Switching = append(p.Arriving, arriving), append(p.Switching, switching)
	}
	x, speed := 0, 0.0
	for _, class := range slices.SortedFunc(slices.Values(pool.Classes), func(a, b model.Class) int { return cmp.Compare(a.Speed.Lower, b.Speed.Lower) }) {
		for range class.Count {
			x, speed = x+1, outward.Lower.Add(speed, class.Speed.Lower)
			p.Crowding = max(p.Crowding, outward.Upper.Div(pool.Routing.At(x).Upper, speed))
		}
	}
	return p
}

// Costs returns those of a server with its class and its workers as in s, by its jobs.
func (p *Counts) Costs(s State) func(jobs int) Ball {
	return p.costs(s.Class*len(p.rows) + p.rows[fmt.Sprint(s.Busy[1:])])
}

func (p *Counts) costs(row int) func(jobs int) Ball {
	values, slope := p.cost.Values[row], p.cost.Slope[row/len(p.rows)]
	return func(jobs int) Ball {
		return Exact(slope).Scale(float64(max(0, jobs-p.Affine))).Add(Exact(values[min(jobs, p.Affine)])).Scale(p.sign)
	}
}

// ceiling returns at least cost(m) − slope·(m − jobs), for all m from jobs on. The
// slope is at least Slope.
func (p *Counts) ceiling(cost func(int) Ball, jobs int, slope float64) float64 {
	most := cost(jobs).Upper()
	for m := jobs + 1; m <= p.Affine; m++ {
		most = max(most, cost(m).Sub(Exact(slope).Scale(float64(m-jobs))).Upper())
	}
	return most
}

// Rate is that of the arrivals in a phase.
func (p *Counts) Rate(phase int) (sum Ball) {
	for _, rate := range p.Arriving[phase] {
		sum = sum.Add(rate)
	}
	return sum
}
