package fluidcmd

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// plottedTime is the length of the sample path that --plot draws without --until.
const plottedTime = 20

// diffusion is the report on a Halfin–Whitt limit.
type diffusion struct {
	Input      *input       `json:"input"`
	Idle       estimate     `json:"idle"`
	Excess     estimate     `json:"excess"`
	Delay      *float64     `json:"delay,omitempty"`
	Trajectory []pathMoment `json:"trajectory,omitempty"`

	// plotted is the trajectory, or one made for the plot alone.
	plotted []pathMoment
}

type estimate struct {
	Mean      float64 `json:"mean"`
	HalfWidth float64 `json:"half_width"`
	Deviation float64 `json:"deviation"`
}

type pathMoment struct {
	Time   float64 `json:"time"`
	Idle   float64 `json:"idle"`
	Excess float64 `json:"excess"`
}

func solveDiffusion(ctx context.Context, o *options, in *input) (limitview.Report, error) {
	in.Beta, in.PoolLoad, in.Seed = o.beta, o.poolLoad, &o.Seed
	m := fluid.Diffusion{Beta: o.beta, PoolRate: o.poolLoad}
	if err := o.checkDiffusion(); err != nil {
		return nil, cli.BadInput(err)
	}
	r := &diffusion{Input: in}
	if o.until > 0 || o.Plot != "" {
		var start fluid.DiffusionState
		if o.start != nil {
			start.Idle, start.Excess = o.start[0], o.start[1]
		}
		view, end := o.Options, o.until
		if end == 0 {
			end = plottedTime * in.ServiceTime
		}
		if !o.given("points") {
			view.Points = 1000 // the path is rough at every scale
		}
		times := view.Times(end)
		path, err := m.Path(ctx, start, in.serviceTimes(times), uint64(o.Seed))
		if err != nil {
			return nil, err
		}
		for i, s := range path {
			r.plotted = append(r.plotted, pathMoment{times[i], s.Idle, s.Excess})
		}
	}
	if o.until > 0 {
		r.Trajectory = r.plotted
	}
	idle, excess, err := m.Stationary(ctx, o.duration, uint64(o.Seed))
	r.Idle, r.Excess = estimate(idle), estimate(excess)
	if in.N > 0 {
		// Excess·√N jobs wait, and jobs arrive at the rate N − β√N.
		r.Delay = new((1 + excess.Mean/(math.Sqrt(float64(in.N))-o.beta)) * in.ServiceTime)
	}
	return r, err
}

func (o *options) checkDiffusion() error {
	switch {
	case !o.given("beta") && o.poolLoad == 0:
		return errors.New("--beta is missing: give the spare capacity β, for an arrival rate of N − β√N")
	case o.start != nil && len(o.start) != 2:
		return errors.New("--start: must be two numbers for this model, idle and excess, such as 1,0")
	case o.given("servers") && o.poolLoad > 0:
		return errors.New("--servers: gives the delay of single servers, and jobs in pools never wait")
	case o.given("servers") && o.beta > 0 && o.beta*o.beta >= float64(o.spec.Servers):
		return fmt.Errorf("-N %d: must be above β², or the arrival rate N − β√N is not positive", o.spec.Servers)
	}
	return nil
}

// labels names the two coordinates. The first is empty if it is always 0.
func (r *diffusion) labels() (idle, excess string) {
	k := r.Input.PoolLoad
	switch {
	case k == 0:
		return "Idle servers", "Servers with 2 jobs"
	case k == math.Trunc(k):
		return fmt.Sprint("Pools at level ", k-1), fmt.Sprint("Pools at level ", k+1)
	}
	return "", fmt.Sprint("Pools at level ", math.Ceil(k), ", centred")
}

func (r *diffusion) title() string { return r.Input.describe("Halfin–Whitt diffusion") }

func (r *diffusion) path(moments []pathMoment) limitview.Table {
	idle, excess := r.labels()
	t := limitview.Table{{Name: "time", Heading: "Time"}, {Name: "idle", Heading: idle}, {Name: "excess", Heading: excess}}
	for _, m := range moments {
		for i, x := range []float64{m.Time, m.Idle, m.Excess} {
			t[i].Values = append(t[i].Values, x)
		}
	}
	if idle == "" {
		return limitview.Table{t[0], t[2]}
	}
	return t
}

func (r *diffusion) Text() string {
	idle, excess := r.labels()
	rows := [][]string{{"", "Mean (95%)", "Standard deviation"}}
	for i, e := range []estimate{r.Idle, r.Excess} {
		if label := []string{idle, excess}[i]; label != "" {
			rows = append(rows, []string{label, fmt.Sprintf("%.3f ± %.3f", e.Mean, e.HalfWidth), fmt.Sprintf("%.3f", e.Deviation)})
		}
	}
	text := r.title() + "\n\nSimulated steady state, in units of √N (not a bound)\n" + limitview.Rows(rows...)
	if r.Delay != nil {
		text += fmt.Sprintf("\nEstimated mean delay for N = %d: %s %s\n", r.Input.N, output.Near(*r.Delay, 4), r.Input.Unit)
	}
	if r.Trajectory != nil {
		text += "\nOne sample path\n" + r.path(r.Trajectory).Excerpt()
	}
	return text
}

func (r *diffusion) Table() limitview.Table {
	if r.Trajectory != nil {
		return r.path(r.Trajectory)
	}
	return withQuantities(limitview.Table{{Name: "idle", Values: []float64{r.Idle.Mean}}}, []quantity{
		{name: "idle_half_width", value: &r.Idle.HalfWidth}, {name: "idle_deviation", value: &r.Idle.Deviation},
		{name: "excess", value: &r.Excess.Mean}, {name: "excess_half_width", value: &r.Excess.HalfWidth},
		{name: "excess_deviation", value: &r.Excess.Deviation}, {name: "delay", value: r.Delay},
	})
}

func (r *diffusion) Figure() figure.Figure {
	return figure.Figure{Title: r.title(), Note: fmt.Sprintf("One sample path, from seed %d.", *r.Input.Seed), Panels: []figure.Panel{{
		X: figure.Axis{Label: r.Input.timeAxis()}, Y: figure.Axis{Label: "Number, in units of √N"}, Curves: r.path(r.plotted).Curves(),
	}}}
}
