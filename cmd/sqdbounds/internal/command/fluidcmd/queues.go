package fluidcmd

import (
	"context"
	"errors"
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// queues is the report on a model that has a tail. A nil figure does not apply.
type queues struct {
	Input           *input               `json:"input"`
	Delay           *float64             `json:"delay,omitempty"`
	Waiting         *float64             `json:"waiting_time,omitempty"`
	WaitProbability *float64             `json:"wait_probability,omitempty"`
	Jobs            float64              `json:"jobs_per_server"`
	Loss            *float64             `json:"loss,omitempty"`
	Throughput      *float64             `json:"throughput,omitempty"` // of a server, for each unit of time
	Probes          *float64             `json:"choices_per_job,omitempty"`
	Phi             *float64             `json:"phi,omitempty"`
	ExchangeNeeded  *float64             `json:"exchange_rate_needed,omitempty"`
	Percentiles     []percentile         `json:"percentiles,omitempty"`
	Classes         []class              `json:"classes,omitempty"`
	Banks           []bank               `json:"banks,omitempty"`
	Uncertainty     float64              `json:"uncertainty,omitempty"`
	Longest         *longest             `json:"longest_queue,omitempty"`
	LongestUntil    *longest             `json:"longest_queue_until,omitempty"`
	Tail            []float64            `json:"tail"`
	Groups          [][]float64          `json:"groups,omitempty"`
	Refined         *refined             `json:"refined,omitempty"`
	Trajectory      limitview.Trajectory `json:"trajectory,omitempty"`
	Warnings        []string             `json:"warnings"`

	options *options
	title   string
}

type percentile struct {
	P     float64 `json:"p"`
	Delay float64 `json:"delay"`
}

type class struct {
	Count       int     `json:"count,omitempty"`
	Speed       float64 `json:"speed"`
	Share       float64 `json:"share"`
	Utilization float64 `json:"utilization"`
	Delay       float64 `json:"delay"`
}

type bank struct {
	Visits float64   `json:"visits"`
	Load   float64   `json:"load"`
	Delay  float64   `json:"delay"`
	Tail   []float64 `json:"tail"`
}

// longest is the most probable length of the longest queue.
type longest struct {
	Length      float64 `json:"length"`
	Probability float64 `json:"probability"`
}

func longestOf(tail []float64, servers int) *longest {
	length, probability := fluid.MaxLoad(tail, servers)
	return &longest{float64(length), probability}
}

type refined struct {
	FirstOrder  *float64  `json:"first_order"`
	SecondOrder *float64  `json:"second_order"`
	Loss        *float64  `json:"loss,omitempty"`
	Tail        []float64 `json:"tail"`
	Doubtful    bool      `json:"doubtful"`
}

// scaled returns a delay in the unit of the results, or nil for 0, which is none.
func (r *queues) scaled(delay float64) *float64 {
	if delay == 0 {
		return nil
	}
	return new(delay * r.Input.ServiceTime)
}

func solveQueues(ctx context.Context, o *options, in *input, m model) (limitview.Report, error) {
	if m.build == nil {
		m.build = m.limit
	}
	limit, err := m.build(o, in)
	if err != nil {
		return nil, err
	}
	start, err := o.startingTail()
	if err != nil {
		return nil, err
	}
	e, err := limit.FixedPoint()
	if err != nil {
		return nil, err
	}
	r := &queues{Input: in, Jobs: e.Jobs, Tail: o.Cut(e.Tail), Warnings: append([]string{}, o.warnings...), options: o, title: in.describe(m.title)}
	if r.Delay = r.scaled(e.Delay); r.Delay != nil {
		r.Waiting, r.WaitProbability = new(e.Waiting*in.ServiceTime), &e.WaitProbability
	}
	r.addParticulars(limit, e)
	for _, p := range o.spec.Percentiles {
		t, err := e.Percentile(p)
		if err != nil {
			return nil, err
		}
		r.Percentiles = append(r.Percentiles, percentile{p, t * in.ServiceTime})
	}
	if in.N > 0 {
		if err := r.refine(limit, m.takes("replace")); err != nil {
			return nil, err
		}
		// A tail that was cut short does not tell.
		if r.Delay != nil && (len(e.Tail) <= fluid.MaxCapacity || e.Tail[len(e.Tail)-1]*float64(in.N) < 1e-6) {
			r.Longest = longestOf(e.Tail, in.N*max(1, len(e.Banks)))
		}
	}
	if o.until > 0 {
		times := o.Times(o.until)
		path, err := fluid.Trajectory(ctx, limit, start, in.serviceTimes(times))
		if err != nil {
			return nil, err
		}
		r.Trajectory = o.Trajectory(path, times)
		if m, ok := limit.(fluid.Cluster); ok && in.N > 0 && in.D > 1 && start == nil && plain(m) {
			reached, err := fluid.Supermarket{Choices: m.Choices, Load: m.Load}.Reached(ctx, o.until/in.ServiceTime)
			if err != nil {
				return nil, err
			}
			r.LongestUntil = longestOf(reached, in.N)
		}
	}
	return r, nil
}

// plain reports whether m is the supermarket model with d choices for every job.
func plain(m fluid.Cluster) bool {
	return m.RandomShare == 0 && m.Concurrency <= 1 && m.Buffer == 0 && m.Speeds == nil && m.Service == nil
}

// addParticulars adds the figures that only some models have.
func (r *queues) addParticulars(limit fluid.Model, e *fluid.Equilibrium) {
	if in := r.Input; in.Buffer > 0 || in.PoolSize > 0 || in.Block {
		r.Loss = &e.Loss
	}
	unit := r.Input.ServiceTime
	for i, c := range e.Classes {
		given := r.Input.classes[i]
		r.Classes = append(r.Classes, class{given.Count, given.Value.Float(), c.Share, c.Utilization, c.Delay * unit})
	}
	for _, b := range e.Banks {
		r.Banks = append(r.Banks, bank{b.Visits, b.Load, b.Delay * unit, r.options.Cut(b.Tail)})
	}
	// Text shows six digits.
	if r.Uncertainty = e.Uncertainty; e.Uncertainty > 1e-5 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The workers' phases are too many to follow exactly; the delay may be off by up to about %.1g%%.", 100*e.Uncertainty))
	}
	switch m := limit.(type) {
	case fluid.Closed:
		r.Throughput = new(e.Tail[1] / r.Input.ServiceTime)
	case fluid.Threshold:
		if r.Probes = new(1.0); m.Threshold+1 < len(e.Tail) {
			*r.Probes += e.Tail[m.Threshold+1]
		}
	case fluid.DLeft:
		r.Phi = new(fluid.FibonacciRate(m.Choices))
		for _, tail := range e.Groups {
			r.Groups = append(r.Groups, r.options.Cut(tail))
		}
	case fluid.Dispatchers:
		// No rate suffices at a load of 1 or more.
		if rate, err := m.ExchangeRateNeeded(); err == nil {
			r.ExchangeNeeded = &rate
		}
	}
}

// refine adds the estimates for -N servers, or a warning that there are none.
func (r *queues) refine(limit fluid.Model, sampled bool) error {
	spec := r.options.spec
	replace, err := spec.WithReplacement()
	if err != nil {
		return err
	}
	if sampled {
		r.Input.Replace = &replace
	}
	if r.options.warnings == nil {
		r.Warnings = append(r.Warnings, spec.Balancer.Warnings(r.Input.D, r.Input.N)...)
	}
	series, err := fluid.Refine(limit, r.Input.N, replace || r.Input.Model == "jsq")
	if errors.Is(err, fluid.ErrNoExpansion) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("There is %v.", limitview.Explain(err, nil)))
		return nil
	}
	if err != nil {
		return err
	}
	r.Refined = &refined{FirstOrder: r.scaled(series.FirstOrder), SecondOrder: r.scaled(series.SecondOrder), Tail: r.options.Cut(series.Tail), Doubtful: series.Doubtful}
	if r.Loss != nil {
		r.Refined.Loss = &series.Loss
	}
	if series.Doubtful {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The terms in 1/N are not small at N = %s, so the refined estimate is doubtful.", output.Count(int64(r.Input.N))))
	}
	return nil
}
