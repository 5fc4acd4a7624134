package moment

import (
	"math"
	"slices"
)

// Tagged is a problem for two or more identical exponential servers, each with one worker
// of rate 1 and no buffer, where Poisson arrivals join the shortest of two or more
// samples: to bound from above the mean of a bounded cost of one server's jobs.
type Tagged struct {
	N, Choices int
	Replace    bool
	Load       Ball
	Cost       []float64 // by jobs; the last stands for all later ones
	Jobs       float64   // at least the mean at one server
}

// A TaggedCertificate is a test function Σ φ(S, m) over the servers, where m is a
// server's jobs and S the total.
type TaggedCertificate struct {
	// Tests[s] is φ(s, m) up to a top level of at least 1, and it goes on in a line. From
	// the total K = len(Tests) on, φ is Slope·(s − K).
	Tests [][]float64
	Slope float64
	// Ties[s], for s up to K, is the multiplier μ(s, m), which is constant from the top level on.
	Ties [][]float64
	// Price is that of the mean jobs, and Fine that of each job by which two queues are
	// more than Leeway apart. None is negative.
	Price, Fine float64
	Leeway      int
}

// Apart is at least the mean of (|m − m′| − leeway)⁺/2, for two different servers.
func (p *Tagged) Apart(leeway int) Ball {
	one := Exact(1)
	mean, fall := Exact(float64(p.N)).Over(float64(p.N-1)), one.Add(p.Load).Div(one.Add(p.Load.Scale(2)))
	for range leeway {
		mean = mean.Mul(fall)
	}
	return mean
}

// Costs returns those from so many jobs on.
func (p *Tagged) Costs(jobs int) []float64 { return p.Cost[min(jobs, len(p.Cost)-1):] }

// Alone is the probability that two samples are the same server.
func (p *Tagged) Alone() Ball { return Exact(float64(count(p.Replace))).Over(float64(p.N)) }

func (c *TaggedCertificate) wellFormed() bool {
	return c != nil && len(c.Ties) == len(c.Tests)+1 && c.Price >= 0 && c.Fine >= 0 && 0 <= c.Leeway && c.Leeway < len(c.Ties[0])-1 &&
		!slices.ContainsFunc(slices.Concat(c.Tests, c.Ties), func(row []float64) bool { return len(row) != len(c.Ties[0]) })
}

// Check returns a number that is at least the cost's mean, or +Inf.
func (p *Tagged) Check(c *TaggedCertificate) float64 {
	if !c.wellFormed() {
		return math.Inf(1)
	}
	// Beyond the tables, the fines must outweigh what each idle server adds to the drift.
	n, end := float64(p.N), float64(len(c.Tests))
	if fined := Exact(end).Over(n - 1).Sub(Exact(float64(c.Leeway))).Scale(c.Fine).Over(n); !(c.Slope <= max(0, fined.Lower())) {
		return math.Inf(1)
	}
	priced := func(sum Ball, total int) float64 {
		return sum.Sub(Exact(c.Price).Scale(float64(total)).Over(n)).Upper()
	}
	highest := priced(p.Load.Sub(Exact(1)).Scale(n).Scale(c.Slope).Add(Exact(slices.Max(p.Cost))), len(c.Ties))
	for total := range c.Ties {
		highest = max(highest, priced(c.worstPair(p.shares(c, total), total).Over(2), total))
	}
	return finite(Exact(highest).Add(Exact(c.Price).Scale(p.Jobs)).Add(p.Apart(c.Leeway).Scale(c.Fine)).Upper())
}

// test is φ. No move leads to a total below 0, so any value will do there.
func (c *TaggedCertificate) test(total, jobs int) Ball {
	if total >= len(c.Tests) || total < 0 {
		return Exact(c.Slope).Scale(float64(total - len(c.Tests)))
	}
	row := c.Tests[total]
	if top := len(row) - 1; jobs > top {
		return Exact(row[top]).Sub(Exact(row[top-1])).Scale(float64(jobs - top)).Add(Exact(row[top]))
	}
	return Exact(row[jobs])
}

// A share is at least what a server adds to the sum for a pair: own in any case, shorter if
// two different samples lead to it, busy if the other has a job, and tie for each job that
// the other has.
type share struct{ jobs, own, shorter, busy, tie float64 }

// shares lists them by jobs up to the top level, and then for a server with all the jobs.
func (p *Tagged) shares(c *TaggedCertificate, total int) (all []share) {
	n, top := float64(p.N), len(c.Ties[0])-1
	var joined, before Ball
	for level := range min(total, top+1) + 1 {
		jobs, cost := level, p.Costs(level)[0]
		if level >= top {
			cost = slices.Max(p.Costs(top))
		}
		if level > top {
			jobs = total
		}
		here, above, tie := c.test(total, jobs), c.test(total+1, jobs), Exact(c.Ties[total][min(level, top)])
		// Two samples stand for more only if the steps of φ never fall.
		if step := c.test(total+1, jobs+1).Sub(above); p.Choices == 2 || level == 0 {
			joined, before = step, step
		} else if level < top {
			joined, before = joined.Add(Exact(max(0, step.Sub(before).Upper()))), step
		}
		own := above.Sub(here).Scale(n).Add(joined.Mul(p.Alone())).Mul(p.Load).Add(Exact(cost)).Add(tie.Scale(float64(jobs - total)))
		if jobs > 0 {
			own = own.Add(c.test(total-1, jobs-1).Sub(here))
		}
		shorter := joined.Mul(p.Load).Mul(Exact(1).Sub(p.Alone())).Scale(2)
		busy := c.test(total-1, jobs).Sub(here).Scale(n - 1)
		all = append(all, share{float64(jobs), own.Upper(), shorter.Upper(), busy.Upper(), tie.Scale(n - 1).Upper()})
	}
	return all
}

// worstPair holds a number that is at least the shares of any two servers, less their fine.
// Each term of a sum is rounded eight times at most. Their absolute values add up to
// about 2·size at most, so 4·size is no finite number if any sum is none.
func (c *TaggedCertificate) worstPair(shares []share, total int) Ball {
	leeway := float64(c.Leeway)
	lastFined, worst, size := float64(len(c.Ties[0])-1)-leeway, math.Inf(-1), 0.0
	for i, a := range shares {
		size = max(size, math.Abs(a.own)+math.Abs(a.shorter)+math.Abs(a.busy)+(math.Abs(a.tie)+c.Fine)*float64(total))
		for _, b := range shares[i:] {
			sum := a.own + a.shorter + b.own + a.tie*b.jobs + b.tie*a.jobs
			if a.jobs > 0 {
				sum += b.busy
			}
			if b.jobs > 0 {
				sum += a.busy
			}
			if beyond := b.jobs - a.jobs - leeway; beyond > 0 && a.jobs <= lastFined {
				sum -= c.Fine * beyond
			}
			if sum > worst {
				worst = sum
			}
		}
	}
	return Ball{worst, float64(4*size)*(4*roundoff) + underflow}
}
