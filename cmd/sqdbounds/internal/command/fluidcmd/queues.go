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
	r := &queues{Input: in, Jobs: e.Jobs, Tail: o.Cut(e.Tail), Warnings: []string{}, options: o, title: in.describe(m.title)}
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
	}
	if o.until > 0 {
		times := o.Times(o.until)
		path, err := fluid.Trajectory(ctx, limit, start, in.serviceTimes(times))
		if err != nil {
			return nil, err
		}
		r.Trajectory = o.Trajectory(path, times)
	}
	return r, nil
}

// addParticulars adds the figures that only some models have.
func (r *queues) addParticulars(limit fluid.Model, e *fluid.Equilibrium) {
	if in := r.Input; in.Buffer > 0 || in.PoolSize > 0 || in.Block {
		r.Loss = &e.Loss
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
	r.Warnings = append(r.Warnings, spec.Balancer.Warnings(r.Input.D, spec.Servers)...)
	series, err := fluid.Refine(limit, spec.Servers, replace)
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
		r.Warnings = append(r.Warnings, fmt.Sprintf("The terms in 1/N are not small at N = %s, so the refined estimate is doubtful.", output.Count(int64(spec.Servers))))
	}
	return nil
}
