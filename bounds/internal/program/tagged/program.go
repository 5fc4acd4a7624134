package tagged

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/interior"
	"github.com/sqdbounds/sqdbounds/internal/proof/moment"
)

// A program minimises the bound. Its rows say that the level is at least half the sum of any two
// servers' shares. On a range that is quadratic in the total, so three rows cover it.
type program struct {
	basis
	interior.Problem
	places []place   // of the first rows
	mass   []float64 // a guess at each row's multiplier
}

// A place is the jobs of two servers, in a range with that span.
type place struct {
	jobs [2]int
	span window
}

func newProgram(p *moment.Tagged, sh shape) *program {
	pr := &program{basis: newBasis(p, sh)}
	pr.Cost = make([]float64, pr.fine+1)
	pr.Cost[pr.level], pr.Cost[pr.price], pr.Cost[pr.fine] = 1, p.Jobs, p.Apart(sh.leeway).Mid
	for at := range pr.Cost {
		pr.First = append(pr.First, at)
	}
	last := len(sh.knots) - 1
	for b := range last {
		pr.addRange(b)
	}
	// Beyond the tables, the cost is at its highest; then come the checker's conditions.
	n, end := float64(p.N), float64(sh.knots[last])
	row := func(mass float64, columns []int, values ...float64) {
		var r interior.Row
		for i, at := range columns {
			r.Add(at, values[i])
		}
		pr.addRow(r, mass)
	}
	row(1, []int{pr.steps[last], pr.level, pr.price}, 1-p.Load.Mid, 1, end/n)
	row(0.01, []int{pr.steps[last], pr.fine}, -1, end/(n-1)-float64(sh.leeway))
	row(p.Jobs, []int{pr.price}, 1)
	row(pr.Cost[pr.fine], []int{pr.fine}, 1)
	for k := 0; k < last && p.Choices > 2; k++ { // the tests must be convex
		w := sh.test(p, k)
		for jobs := w.low + 1; jobs < w.high; jobs++ {
			var r interior.Row
			for i, by := range [3]float64{1, -2, 1} {
				pr.addTest(k, jobs+i-1, by, r.Add)
			}
			pr.addRow(r, 1)
		}
	}
	floats.Scale(1/floats.Sum(pr.mass), pr.mass)
	return pr
}

func (pr *program) addRow(r interior.Row, mass float64) {
	for _, at := range r.Columns {
		pr.First[at] = min(pr.First[at], int(r.Columns[0]))
	}
	pr.Rows, pr.mass = append(pr.Rows, r), append(pr.mass, mass)
}

// pairs lists the jobs at which a sum of two shares can be largest. Outside the span it is
// linear in each, but for an idle server and for the start of the fine.
func (pr *program) pairs(span window, total int) (pairs [][2]int) {
	levels := []int{0, 1}
	for jobs := max(span.low, 2); jobs <= span.high; jobs++ {
		levels = append(levels, jobs)
	}
	levels = append(levels, max(total, span.high+1))
	for k, jobs := range levels {
		for _, other := range levels[k:] {
			pairs = append(pairs, [2]int{jobs, other})
		}
		for _, other := range [2]int{jobs - pr.leeway, jobs + pr.leeway} {
			if other > 0 && other < total && !slices.Contains(levels, other) {
				pairs = append(pairs, [2]int{min(jobs, other), max(jobs, other)})
			}
		}
	}
	return pairs
}

// A sample is one Bernstein coefficient, on a range, of each function of the total s.
type sample struct {
	total   float64
	splines [3][3]float64 // each at s − 1, s and s + 1
	steps   [3][2]float64 // each weight at s and s − 1
	hats    [2]float64    // each times s
}

// sample takes that combination of the values at three totals.
func (sh shape) sample(b int, totals [3]int, weights [3]float64) (at sample) {
	for k, total := range totals {
		at.total += weights[k] * float64(total)
		for i := range 3 {
			for d := 0; d < 3 && b+i+1 < len(sh.knots); d++ {
				at.splines[i][d] += weights[k] * sh.spline(b+i, total+d-1)
			}
			for d := range 2 {
				at.steps[i][d] += weights[k] * sh.step(b, total-d)[i]
			}
		}
		for i := range 2 {
			at.hats[i] += weights[k] * sh.hat(b+i, total) * float64(total)
		}
	}
	return at
}

func (pr *program) addRange(b int) {
	n, span, from, to := float64(pr.N), pr.span(pr.Tagged, b), pr.knots[b]+1, pr.knots[b+1]
	totals, pairs := [3]int{from, (from + to) / 2, to}, pr.pairs(span, to)
	u := float64(totals[1]-from) / float64(to-from)
	var r interior.Row
	for _, weights := range [][3]float64{{1, 0, 0}, {(u - 1) / u / 2, 0.5 / u / (1 - u), u / (u - 1) / 2}, {0, 0, 1}} {
		at := pr.sample(b, totals, weights)
		for _, jobs := range pairs {
			r.Columns, r.Values = r.Columns[:0], r.Values[:0]
			pr.subtractShare(&r, b, &at, jobs[0], jobs[1], 2)
			pr.subtractShare(&r, b, &at, jobs[1], jobs[0], 0)
			r.Add(pr.level, 2)
			r.Add(pr.price, 2*at.total/n)
			if beyond := jobs[1] - jobs[0] - pr.leeway; beyond > 0 {
				r.Add(pr.fine, float64(beyond))
			}
			// The search is quickest from masses that are far more even than the true ones.
			mass := 1.0
			for _, m := range jobs {
				mass *= math.Pow(1.25, -math.Abs(float64(min(max(m, span.low), span.high))-at.total/n)) / float64(max(1, m-span.high))
			}
			pr.addRow(interior.Row{Columns: slices.Clone(r.Columns), Values: slices.Clone(r.Values)}, mass)
			pr.places = append(pr.places, place{jobs, span})
		}
	}
}

// subtractShare does so for a server with some jobs, but for its cost. Of two different
// samples that are it and the other, so many lead to it.
func (pr *program) subtractShare(r *interior.Row, b int, at *sample, jobs, other int, leads float64) {
	n, load, alone := float64(pr.N), pr.Load.Mid, pr.Alone().Mid
	joins, own, others := load*(alone+(1-alone)*leads), float64(min(jobs, 1)), (n-1)*float64(min(other, 1))
	for i := 0; i < 3 && b+i < len(pr.tests); i++ {
		v := at.splines[i]
		pr.addTest(b+i, jobs, n*load*(v[1]-v[2])+others*(v[1]-v[0])+own*v[1]+joins*v[2], r.Add)
		if joins > 0 {
			pr.addTest(b+i, jobs+1, -joins*v[2], r.Add)
		}
		if jobs > 0 {
			pr.addTest(b+i, jobs-1, -v[0], r.Add)
		}
	}
	for i, step := range at.steps {
		r.Add(pr.stepAt(b)[i], (own+others)/n*step[1]-load*step[0])
	}
	for i, hat := range at.hats {
		r.Add(pr.tieAt(b+i, jobs), (hat-at.steps[2*i][0]*(float64(jobs)+(n-1)*float64(other)))/n)
	}
}

// setCost takes the cost of p, which must have the same pool. It returns how much that
// changes the rows, on average under the masses.
func (pr *program) setCost(p *moment.Tagged, mass []float64) (change float64) {
	pr.Tagged, pr.Cost[pr.price] = p, p.Jobs
	highest := make([]float64, len(p.Cost)) // from each number of jobs on
	for jobs := range highest {
		highest[jobs] = slices.Max(p.Costs(jobs))
	}
	for i, at := range pr.places {
		constant := 0.0
		for _, jobs := range at.jobs {
			switch {
			case jobs >= at.span.high:
				constant -= highest[min(at.span.high, len(highest)-1)]
			case jobs > 0 && jobs <= at.span.low: // a cost only rises, or only falls
				constant -= max(p.Costs(1)[0], p.Costs(at.span.low)[0])
			default:
				constant -= p.Costs(jobs)[0]
			}
		}
		change, pr.Rows[i].Constant = change+mass[i]*math.Abs(constant-pr.Rows[i].Constant), constant
	}
	pr.Rows[len(pr.places)].Constant = -highest[0]
	return change
}
