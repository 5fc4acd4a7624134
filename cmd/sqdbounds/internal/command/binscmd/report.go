package binscmd

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/command/limitview"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/fluid"
)

const shareLabel = "Share of bins with at least k balls"

type report struct {
	Input      input                `json:"input"`
	Empty      float64              `json:"empty"`
	Phi        float64              `json:"phi,omitempty"`
	Tail       []float64            `json:"tail"`
	MaxLoad    *maxLoad             `json:"max_load,omitempty"`
	Thrown     *outcome             `json:"thrown,omitempty"`
	Trajectory limitview.Trajectory `json:"trajectory,omitempty"`

	options *options
}

type input struct {
	N           int       `json:"n,omitempty"`
	D           int       `json:"d"`
	BallsPerBin float64   `json:"balls_per_bin"`
	Left        bool      `json:"left"`
	Alpha       []float64 `json:"alpha,omitempty"`
	BestLevel   int       `json:"best_level,omitempty"` // the load that alpha was chosen to make rarest
}

type maxLoad struct {
	Load        int     `json:"load"`
	Probability float64 `json:"probability"`
}

type outcome struct {
	Seed    int64     `json:"seed"`
	Empty   float64   `json:"empty"`
	MaxLoad int       `json:"max_load"`
	Tail    []float64 `json:"tail"`
	Counts  []int     `json:"counts"`
}

func newReport(o *options, b fluid.Bins, tail []float64, bestLevel int) *report {
	r := &report{
		Input: input{o.bins, b.Choices, b.BallsPerBin, b.Left, limitview.Proportions(b.Shares), bestLevel},
		Tail:  o.Cut(tail), options: o,
	}
	if b.Left {
		r.Phi = fluid.FibonacciRate(b.Choices)
	}
	if o.bins > 0 {
		r.MaxLoad = &maxLoad{}
		r.MaxLoad.Load, r.MaxLoad.Probability = fluid.MaxLoad(tail, o.bins)
	}
	return r
}

func (r *report) addOutcome(counts []int) {
	n := r.Input.N
	r.Thrown = &outcome{Seed: r.options.Seed, Empty: 1, MaxLoad: len(counts) - 1}
	if len(counts) > 1 {
		r.Thrown.Empty = float64(n-counts[1]) / float64(n)
	}
	for _, count := range counts {
		r.Thrown.Tail = append(r.Thrown.Tail, float64(count)/float64(n))
	}
	r.Thrown.Tail = r.options.Cut(r.Thrown.Tail)
	r.Thrown.Counts = counts[:len(r.Thrown.Tail)]
}

func (r *report) title() string {
	in := r.Input
	if !in.Left {
		return fmt.Sprintf("GREEDY(%d), balls per bin %v", in.D, in.BallsPerBin)
	}
	title := fmt.Sprintf("%d-left, balls per bin %v", in.D, in.BallsPerBin)
	if in.D <= 8 {
		title += fmt.Sprintf(", groups (%s)", limitview.Numbers(in.Alpha))
	}
	if in.BestLevel > 0 {
		title += fmt.Sprint(", best for load ", in.BestLevel)
	}
	return title
}

func (r *report) tails() limitview.Table {
	columns := []limitview.Column{{Name: "tail", Heading: "Predicted", Values: r.Tail}}
	if r.Thrown != nil {
		// The levels that no bin reached are zeros, not unknown.
		thrown := make([]float64, max(len(r.Tail), len(r.Thrown.Tail)))
		copy(thrown, r.Thrown.Tail)
		columns = append(columns, limitview.Column{Name: "thrown", Heading: "Thrown", Values: thrown})
	}
	return limitview.Tails(columns...)
}

func (r *report) Text() string {
	rows := [][]string{{"", "Predicted"}, {"Share of empty bins", limitview.Number(r.Empty)}}
	if r.MaxLoad != nil {
		rows = append(rows, []string{"Fullest of " + output.Count(int64(r.Input.N)), fmt.Sprintf("%d (probability %.3f)", r.MaxLoad.Load, r.MaxLoad.Probability)})
	}
	if r.Thrown != nil {
		for i, cell := range []string{fmt.Sprintf("Thrown (seed %d)", r.Thrown.Seed), limitview.Number(r.Thrown.Empty), fmt.Sprint(r.Thrown.MaxLoad)} {
			rows[i] = append(rows[i], cell)
		}
	}
	if r.Phi > 0 {
		rows = append(rows, []string{"Fibonacci rate φ", limitview.Number(r.Phi)})
	}
	text := r.title() + "\n\n" + limitview.Rows(rows...) + "\n" + shareLabel + "\n" + r.options.TailText(r.tails())
	if r.Trajectory != nil {
		text += "\nAs the bins fill, with time in balls per bin\n" + r.Trajectory.Text()
	}
	return text
}

func (r *report) Table() limitview.Table {
	if r.Trajectory != nil {
		return r.Trajectory.Table()
	}
	return r.tails()
}

func (r *report) Figure() figure.Figure {
	panel := r.options.TailPanel(r.tails(), "Balls k", shareLabel)
	if r.Thrown != nil {
		thrown := panel.Curves[1]
		panel.Curves, panel.Curves[0].Markers = panel.Curves[:1], false
		panel.Points = []figure.Points{{Label: "Thrown into " + output.Count(int64(r.Input.N)) + " bins", X: thrown.X, Y: thrown.Y}}
	}
	f := figure.Figure{Title: r.title(), Panels: []figure.Panel{panel}}
	if r.Trajectory != nil {
		f.Panels = append(f.Panels, r.Trajectory.Panel("Balls per bin", shareLabel))
	}
	return f
}
