package model

import (
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

const (
	// maxRow limits the length of a delay law, and maxUpdates the work of one for
	// service in phases.
	maxRow, maxUpdates = 1 << 18, 1 << 26
	// leftOut bounds the Poisson terms that poisson omits, and all underflow.
	leftOut = 1e-30
)

// Late returns a constant and a cost such that jobs with a delay above t are
// served at a rate on the given side of constant·throughput + the mean cost. With
// queued, only the time in the queue counts. ok is false if t is too long, or
// the rates are too vague.
//
// Take any g of the state in which a job finds its server, and let Γ(m) be the
// sum of g below m jobs. Arrivals raise Γ by g, and its mean drift is 0. So the
// rate of g over the arrivals equals the rate at which service lowers Γ. Here g
// is the probability of being late, less the constant.
func (p *Pool) Late(t Interval, queued bool, side outward.Side) (constant float64, cost Cost, ok bool) {
	// Any last is right. Behind this many jobs, a job is late all but surely.
	events := p.eventRate() * p.Speeds().Upper * t.Upper
	if !(events < maxRow) {
		return 0, Cost{}, false
	}
	last := p.workers + int(events+7*math.Sqrt(events)+12*min(1, events))
	if p.Phases() > 1 && float64(p.States())*float64(last)*events > maxUpdates {
		return 0, Cost{}, false
	}
	constant = 1
	var laws [][][]float64
	for _, class := range p.Classes {
		// The law falls with time, and rises with the jobs ahead.
		law, err := p.survival(class.Speed.Mul(t).Mul(outward.Exact(p.eventRate())).End(side.Other()), last, queued)
		if !(err < 0.01) { // it is a bound only while it is small
			return 0, Cost{}, false
		}
		beyond := 1.0
		for _, row := range law {
			for jobs, v := range row {
				if jobs >= p.workers || !queued {
					row[jobs] = max(0, min(1, side.Add(side.Mul(v, side.Add(1, side.Sign()*err)), side.Sign()*leftOut)))
				}
			}
			if side == outward.Lower {
				beyond = min(beyond, row[last])
			}
		}
		for _, row := range law {
			row[last] = beyond
		}
		laws, constant = append(laws, law), min(constant, law[0][0])
	}
	cost.Slope = make([]float64, len(p.Classes))
	for i, law := range laws {
		for state := range law {
			cost.Values = append(cost.Values, p.outflow(law, state, constant, p.Classes[i].Speed, side))
		}
	}
	return constant, cost, true
}

// outflow returns the rate at which service lowers Γ, for each number of jobs.
// From the end of the law on, g is the same in every state, and so is constant.
func (s *Server) outflow(law [][]float64, state int, constant float64, speed Interval, side outward.Side) []float64 {
	row := make([]float64, len(law[state])+1)
	for _, step := range s.steps[state] {
		rate, apart := step.Rate.Mul(speed), Interval{} // Γ here less Γ in the next state
		for found, g := range law[state] {
			fall := apart.Add(outward.Exact(g).Sub(outward.Exact(constant)))
			if apart = apart.Add(outward.Exact(g).Sub(outward.Exact(law[step.To][found]))); !step.Done {
				fall = apart
			}
			row[found+1] = side.Add(row[found+1], fall.Mul(rate.Mul(outward.Count(step.Active(found+1)))).End(side))
		}
	}
	return row
}

// Hazard bounds the rate at which a job that is in the pool leaves it.
func (p *Pool) Hazard() (most float64) {
	for _, finish := range p.service.finish {
		most = max(most, finish.Mul(p.Speeds()).Upper)
	}
	return most
}

// eventRate is the rate of a Poisson clock that can drive a server of speed 1.
// With phases, a tick does nothing with a probability of about 1/5 or more.
func (s *Server) eventRate() float64 {
	most := 0.0
	for phase, finish := range s.service.finish {
		most = max(most, finish.Add(s.service.advance[phase]).Upper)
	}
	if s.Phases() > 1 {
		most *= 1.25
	}
	return most * float64(s.workers)
}

// survival returns law[state][jobs], the probability that a job which finds that
// is still there, or still queued, after a Poisson number of ticks with the given
// mean. err bounds the relative error; every step adds numbers of one sign.
func (s *Server) survival(mean float64, last int, queued bool) (law [][]float64, err float64) {
	ticks, err := poisson(mean)
	for range s.steps {
		law = append(law, make([]float64, last+1))
	}
	if s.Phases() > 1 {
		return law, 2 * (err + s.survivalByTicks(law, ticks, queued))
	}
	// The job waits for n ticks, and then each one ends it with probability 1/C.
	row, stays := law[0], float64(s.workers-1)/float64(s.workers)
	ticks = append(ticks, make([]float64, last+1)...)
	for n := 1; n+s.workers-1 <= last; n++ {
		row[n+s.workers-1] = row[n+s.workers-2] + ticks[n-1]
	}
	for n, served := len(ticks)-1, 0.0; n >= 0 && !queued; n-- {
		if served = ticks[n] + stays*served; n+s.workers-1 <= last {
			row[n+s.workers-1] += served
		}
	}
	for jobs := range s.workers {
		row[jobs] = row[s.workers-1]
	}
	return law, 2 * (err + float64(4*len(ticks))*outward.Unit)
}

// survivalByTicks adds up the law after each number of ticks, with the given
// weights, and returns the relative error that this adds.
func (s *Server) survivalByTicks(law [][]float64, ticks []float64, queued bool) float64 {
	clock, rateError := s.eventRate(), 0.0
	// own is by the job's own phase, once a worker has it.
	own := make([]float64, s.Phases()+1)
	for phase, finish := range s.service.finish {
		if rateError = max(rateError, finish.Error(), s.service.advance[phase].Error()); !queued {
			own[phase] = 1
		}
	}
	var now, next [][]float64
	for _, row := range law {
		now, next = append(now, slices.Repeat([]float64{1}, len(row))), append(next, make([]float64, len(row)))
	}
	for _, weight := range ticks {
		for state, row := range now {
			for jobs := range row {
				if jobs < s.workers {
					row[jobs] = own[0]
				}
				law[state][jobs] += weight * row[jobs]
			}
		}
		for state, row := range next {
			clear(row)
			stays := 1.0
			for _, step := range s.steps[state] {
				p, from := float64(step.Count)*step.Rate.Mid()/clock, now[step.To][s.workers:]
				if stays -= p; step.Done {
					from = now[step.To][s.workers-1:]
				}
				for i := range row[s.workers:] {
					row[s.workers+i] += p * from[i]
				}
			}
			for jobs := range row {
				row[jobs] += stays * now[state][jobs]
			}
		}
		for phase, finish := range s.service.finish {
			on := s.service.advance[phase].Mid() / clock
			own[phase] = (1-finish.Mid()/clock-on)*own[phase] + on*own[phase+1]
		}
		now, next = next, now
	}
	// The subtraction in stays magnifies an error at most five times.
	return float64(len(ticks)) * (6*rateError + float64(12*s.Phases()+30)*outward.Unit)
}

// poisson returns e⁻ˣ·xᵏ/k! from k = 0 on, and the terms' relative error. They come
// from their ratios and their sum of 1, so no library function has to be trusted.
func poisson(x float64) (terms []float64, err float64) {
	const least = 1e-40 // of the largest term; all smaller ones sum to far below leftOut
	mode, count, sum := int(x), 1, 1.0
	terms = append(make([]float64, mode), 1)
	for k := mode; k > 0 && terms[k] > least; k-- {
		terms[k-1] = terms[k] * float64(k) / x
		count, sum = count+1, sum+terms[k-1]
	}
	for k := mode; terms[k] > least; k++ {
		terms = append(terms, terms[k]*x/float64(k+1))
		count, sum = count+1, sum+terms[k+1]
	}
	for k := range terms {
		terms[k] /= sum
	}
	return terms, float64(4*count+4) * outward.Unit
}
