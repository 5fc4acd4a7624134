package limitview

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/fluid"
)

// Moment is one entry of a trajectory in JSON.
type Moment struct {
	Time     float64   `json:"time"`
	Jobs     float64   `json:"jobs_per_server"`
	Distance float64   `json:"distance"`
	Tail     []float64 `json:"tail"`
}

// Trajectory is the path of a tail.
type Trajectory []Moment

// Trajectory converts a path, with the times in the unit of the results.
func (o *Options) Trajectory(path []fluid.Snapshot, times []float64) Trajectory {
	moments := make(Trajectory, len(path))
	for i, s := range path {
		moments[i] = Moment{times[i], s.Jobs, s.Distance, o.Cut(s.Tail)}
	}
	return moments
}

func (t Trajectory) column(name, heading string, of func(Moment) float64) Column {
	c := Column{name, heading, make([]float64, len(t))}
	for i, m := range t {
		c.Values[i] = of(m)
	}
	return c
}

// Table has the columns time, jobs_per_server and distance, and then one for
// each level from 1 on.
func (t Trajectory) Table() Table {
	table := Table{
		t.column("time", "Time", func(m Moment) float64 { return m.Time }),
		t.column("jobs_per_server", "Mean", func(m Moment) float64 { return m.Jobs }),
		t.column("distance", "Distance", func(m Moment) float64 { return m.Distance }),
	}
	longest := slices.MaxFunc(t, func(a, b Moment) int { return len(a.Tail) - len(b.Tail) })
	for k := 1; k < max(len(longest.Tail), 2); k++ {
		table = append(table, t.column(fmt.Sprint("tail_", k), fmt.Sprint("k = ", k), func(m Moment) float64 {
			if k < len(m.Tail) {
				return m.Tail[k]
			}
			return 0
		}))
	}
	return table
}

// Levels returns the time and at most n levels, spread over those that reach
// half a per cent.
func (t Trajectory) Levels(n int) Table {
	table := t.Table()
	levels := table[3:]
	for len(levels) > 1 && slices.Max(levels[len(levels)-1].Values) < 0.005 {
		levels = levels[:len(levels)-1]
	}
	chosen := Table{table[0]}
	for i := 0; i < len(levels); i += (len(levels) + n - 1) / n {
		chosen = append(chosen, levels[i])
	}
	return chosen
}

// Text returns an excerpt with a few levels.
func (t Trajectory) Text() string {
	return slices.Concat(t.Table()[:3], t.Levels(4)[1:]).Excerpt()
}

// Panel plots a few levels against time.
func (t Trajectory) Panel(xLabel, yLabel string) figure.Panel {
	return figure.Panel{X: figure.Axis{Label: xLabel}, Y: figure.Axis{Label: yLabel, FromZero: true}, Curves: t.Levels(6).Curves()}
}

// DistancePanel plots the distance to the fixed point on a log scale, down to
// where the integrator's error would show.
func DistancePanel(xLabel string, times, distances []float64) figure.Panel {
	n := len(distances)
	for n > 2 && distances[n-1] < 1e-9 {
		n--
	}
	return figure.Panel{
		X: figure.Axis{Label: xLabel}, Y: figure.Axis{Label: "Distance to the fixed point", Log: slices.Max(distances) > 0},
		Curves: []figure.Curve{{X: times[:n], Y: distances[:n]}},
	}
}
