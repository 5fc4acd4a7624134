package fluidcmd

import (
	"fmt"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// maxShownGroups is the most groups that get a column in text or a curve.
const maxShownGroups = 4

// quantity is one number of a report; it is left out if value is nil.
type quantity struct {
	name, label string
	value       *float64
	unit        string
}

func quantityRows(list []quantity) string {
	var rows [][]string
	for _, q := range list {
		if q.value != nil {
			rows = append(rows, []string{q.label, limitview.Number(*q.value) + " " + q.unit})
		}
	}
	return limitview.Rows(rows...)
}

// words names the mean of the tail, its levels and its entries.
func (r *queues) words() (mean, level, share string) {
	switch {
	case r.Delay == nil:
		return "Mean absolute weight", "Weight k", "Share of vertices with absolute weight at least k"
	case r.Input.PoolLoad > 0:
		return "Jobs per pool", "Jobs k", "Share of pools with at least k jobs"
	}
	return "Jobs per server", "Jobs k", "Share of servers with at least k jobs"
}

func (r *queues) limits() []quantity {
	unit := r.Input.Unit
	mean, _, _ := r.words()
	rate := "jobs per " + unit
	if r.options.spec.ServiceTime.Amount == 0 {
		rate = "jobs per service time"
	}
	list := []quantity{
		{"delay", "Mean delay (wait + service)", r.Delay, unit},
		{"waiting_time", "Mean wait", r.Waiting, unit},
		{"wait_probability", "Probability of waiting", r.WaitProbability, ""},
		{"jobs_per_server", mean, &r.Jobs, ""},
		{"loss", "Probability of loss", r.Loss, ""},
		{"throughput", "Throughput per server", r.Throughput, rate},
		{"choices_per_job", "Choices per job", r.Probes, ""},
		{"phi", "Fibonacci rate φ", r.Phi, ""},
		{"exchange_rate_needed", "Exchange rate needed", r.ExchangeNeeded, "per service time"},
	}
	for _, p := range r.Percentiles {
		list = append(list, quantity{fmt.Sprint("p", p.P), fmt.Sprint("Delay, percentile ", p.P), &p.Delay, unit})
	}
	return list
}

func (r *queues) estimates() []quantity {
	if r.Refined == nil {
		return nil
	}
	return []quantity{
		{"first_order", "Mean delay to order 1/N", r.Refined.FirstOrder, r.Input.Unit},
		{"second_order", "Mean delay to order 1/N²", r.Refined.SecondOrder, r.Input.Unit},
		{"refined_loss", "Loss to order 1/N", r.Refined.Loss, ""},
	}
}

// parts returns a row for each class or bank, numbered from 1, or nil.
func (r *queues) parts() (t limitview.Table) {
	add := func(cells ...float64) {
		t[0].Values = append(t[0].Values, float64(len(t[0].Values)+1))
		for i, cell := range cells {
			t[i+1].Values = append(t[i+1].Values, cell)
		}
	}
	delay := limitview.Column{Name: "delay", Heading: "Delay (" + r.Input.Unit + ")"}
	if r.Banks != nil {
		t = limitview.Table{{Name: "bank", Heading: "Bank"}, {Name: "visits", Heading: "Visits per job"}, {Name: "load", Heading: "Load"}, delay}
		for _, b := range r.Banks {
			add(b.Visits, b.Load, b.Delay)
		}
	} else if r.Classes != nil {
		t = limitview.Table{{Name: "class", Heading: "Class"}, {Name: "speed", Heading: "Speed"}, {Name: "share", Heading: "Share of jobs"}, {Name: "utilization", Heading: "Utilisation"}, delay}
		for _, c := range r.Classes {
			add(c.Speed, c.Share, c.Utilization, c.Delay)
		}
	}
	return t
}

// extras are the columns of CSV that text shows in a form of their own.
func (r *queues) extras() (list []quantity) {
	if r.Longest != nil {
		list = append(list, quantity{name: "longest_queue", value: &r.Longest.Length})
	}
	if t := r.parts(); t != nil {
		for i := range t[0].Values {
			for _, c := range t[1:] {
				list = append(list, quantity{name: fmt.Sprint(t[0].Name, i+1, "_", c.Name), value: &c.Values[i]})
			}
		}
	}
	return list
}

func (l *longest) row(label string) []quantity {
	if l == nil {
		return nil
	}
	return []quantity{{label: label, value: &l.Length, unit: fmt.Sprintf("jobs (probability %.3f)", l.Probability)}}
}

// tails has the groups' columns only if there are at most that many.
func (r *queues) tails(groups int) limitview.Table {
	columns := []limitview.Column{{Name: "tail", Heading: "Limit", Values: r.Tail}}
	if r.Refined != nil {
		columns = append(columns, limitview.Column{Name: "refined_tail", Heading: fmt.Sprint("Refined, N = ", r.Input.N), Values: r.Refined.Tail})
	}
	for g, tail := range r.Groups {
		if len(r.Groups) <= groups {
			columns = append(columns, limitview.Column{Name: fmt.Sprint("group_", g+1), Heading: fmt.Sprint("Group ", g+1), Values: tail})
		}
	}
	return limitview.Tails(columns...)
}

func (r *queues) Text() string {
	text := r.title + "\n\nLimit of infinitely many servers (not a bound)\n" + quantityRows(r.limits())
	if t := r.parts(); t != nil {
		text += "\n" + t.Text()
	}
	if rows := quantityRows(r.estimates()); rows != "" {
		sampling := ""
		if r.Input.Replace != nil {
			sampling = ", " + param.Sampling(*r.Input.Replace)
		}
		text += fmt.Sprintf("\nRefined estimates for N = %d%s (not bounds)\n%s", r.Input.N, sampling, rows)
	}
	if r.Longest != nil {
		rows := slices.Concat(r.Longest.row("At one moment"), r.LongestUntil.row(fmt.Sprint("From empty until time ", r.options.until)))
		text += fmt.Sprintf("\nMost probable longest queue for N = %d, by the limit's tail\n%s", r.Input.N, quantityRows(rows))
	}
	_, _, share := r.words()
	text += "\n" + share + "\n" + r.options.TailText(r.tails(maxShownGroups))
	if r.Trajectory != nil {
		text += "\nTrajectory, with the distance to the fixed point\n" + r.Trajectory.Text()
	}
	for _, w := range r.Warnings {
		text += "\n" + output.Paragraph("Note: ", w)
	}
	return text
}

// Table is the trajectory if there is one. Otherwise it has a row for each level,
// on which the single figures are repeated.
func (r *queues) Table() limitview.Table {
	if r.Trajectory != nil {
		return r.Trajectory.Table()
	}
	t := r.tails(len(r.Groups))
	return withQuantities(t, slices.Concat(r.limits(), r.estimates(), r.extras()))
}

func withQuantities(t limitview.Table, list []quantity) limitview.Table {
	for _, q := range list {
		if q.value != nil {
			t = append(t, limitview.Column{Name: q.name, Values: slices.Repeat([]float64{*q.value}, len(t[0].Values))})
		}
	}
	return t
}

func (r *queues) Figure() figure.Figure {
	_, level, share := r.words()
	f := figure.Figure{Title: r.title, Note: "Estimates from the limit of infinitely many servers; not bounds."}
	if r.Trajectory == nil {
		f.Panels = []figure.Panel{r.options.TailPanel(r.tails(maxShownGroups), level, share)}
		return f
	}
	t, axis := r.Trajectory.Table(), r.Input.timeAxis()
	if r.Delay == nil {
		axis = "Edges per vertex"
	}
	f.Panels = []figure.Panel{r.Trajectory.Panel(axis, share), limitview.DistancePanel(axis, t[0].Values, t[2].Values)}
	return f
}
