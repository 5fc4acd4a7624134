package fluidcmd

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/fluid"
)

const (
	defaultDeficits = 5
	deficitLabel    = "Servers with fewer than k jobs, in units of √N"
	deficitAxis     = "Servers below k jobs / √N"
)

// heavyTraffic is the report on the heavy-traffic equations.
type heavyTraffic struct {
	Input      *input          `json:"input"`
	Deficits   []float64       `json:"deficits"`
	Trajectory []deficitMoment `json:"trajectory,omitempty"`

	options *options
}

type deficitMoment struct {
	Time     float64   `json:"time"`
	Deficits []float64 `json:"deficits"`
	Distance float64   `json:"distance"`
}

func solveHeavyTraffic(ctx context.Context, o *options, in *input) (_ limitview.Report, err error) {
	choices, err := o.choices()
	if err != nil {
		return nil, err
	}
	in.D, in.Beta = choices, o.beta
	m := fluid.HeavyTraffic{Choices: in.D, Beta: o.beta}
	if o.start != nil && o.Levels > 0 && o.Levels != len(o.start) {
		return nil, cli.BadInput(fmt.Errorf("--start: must list a deficit for each of --levels %d", o.Levels))
	}
	o.Levels = cmp.Or(len(o.start), o.Levels, defaultDeficits)
	r := &heavyTraffic{Input: in, options: o}
	if r.Deficits, err = m.FixedPoint(o.Levels); err != nil || o.until == 0 {
		return r, err
	}
	start := make([]float64, o.Levels+1)
	copy(start[1:], o.start)
	path, err := m.Trajectory(ctx, start, o.Times(o.until))
	for _, s := range path {
		r.Trajectory = append(r.Trajectory, deficitMoment{s.Time, s.Levels, s.Distance})
	}
	return r, err
}

func (r *heavyTraffic) title() string { return r.Input.describe("Heavy traffic") }

func (r *heavyTraffic) rest() limitview.Table {
	return limitview.Tails(limitview.Column{Name: "deficit", Heading: "Fixed point", Values: r.Deficits})
}

// Table has the time, the distance and then the levels, if there is a trajectory.
func (r *heavyTraffic) Table() limitview.Table {
	if r.Trajectory == nil {
		return r.rest()
	}
	t := limitview.Table{{Name: "time", Heading: "Time"}, {Name: "distance", Heading: "Distance"}}
	for k := 1; k < len(r.Deficits); k++ {
		t = append(t, limitview.Column{Name: fmt.Sprint("deficit_", k), Heading: fmt.Sprint("k = ", k)})
	}
	for _, m := range r.Trajectory {
		for i, x := range append([]float64{m.Time, m.Distance}, m.Deficits[1:]...) {
			t[i].Values = append(t[i].Values, x)
		}
	}
	return t
}

func (r *heavyTraffic) Text() string {
	text := r.title() + "\n\n" + deficitLabel + "\n" + r.options.TailText(r.rest())
	if r.Trajectory != nil {
		t := r.Table()
		text += "\nTrajectory, with the distance to the fixed point\n" + t[:min(len(t), 2+defaultDeficits)].Excerpt()
	}
	return text
}

func (r *heavyTraffic) Figure() figure.Figure {
	if r.Trajectory == nil {
		return figure.Figure{Title: r.title(), Panels: []figure.Panel{r.options.TailPanel(r.rest(), "Jobs k", deficitAxis)}}
	}
	t, axis := r.Table(), r.Input.timeAxis()
	curves := t.Curves()[1:]
	return figure.Figure{Title: r.title(), Panels: []figure.Panel{
		{X: figure.Axis{Label: axis}, Y: figure.Axis{Label: deficitAxis, FromZero: true}, Curves: curves[:min(len(curves), 6)]},
		limitview.DistancePanel(axis, t[0].Values, t[1].Values),
	}}
}
