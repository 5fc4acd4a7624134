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

// outcome sums up the throws: Counts is their sum, and MaxLoad their largest.
type outcome struct {
	Seed    int64     `json:"seed"`
	Throws  int       `json:"throws"`
	Empty   float64   `json:"empty"`
	MaxLoad int       `json:"max_load"`
	Maxima  []maximum `json:"maxima"`
	Tail    []float64 `json:"tail"`
	Counts  []int64   `json:"counts"`
}

// maximum is how often the fullest bin had a load, and its predicted probability.
type maximum struct {
	Load        int     `json:"load"`
	Throws      int     `json:"throws"`
	Probability float64 `json:"probability"`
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

func (r *report) addOutcome(throws [][]int, tail []float64) {
	r.Thrown = &outcome{Seed: r.options.Seed, Throws: len(throws), Empty: 1}
	var counts []int64
	seen := map[int]int{}
	for _, throw := range throws {
		counts = append(counts, make([]int64, max(len(throw)-len(counts), 0))...)
		for k, count := range throw {
			counts[k] += int64(count)
		}
		seen[len(throw)-1]++
	}
	if r.Thrown.MaxLoad = len(counts) - 1; len(counts) > 1 {
		r.Thrown.Empty = float64(counts[0]-counts[1]) / float64(counts[0])
	}
	for _, count := range counts {
		r.Thrown.Tail = append(r.Thrown.Tail, float64(count)/float64(counts[0]))
	}
	r.Thrown.Tail = r.options.Cut(r.Thrown.Tail)
	r.Thrown.Counts = counts[:len(r.Thrown.Tail)]
	// List each maximum that was seen, or was expected a tenth of a time or more.
	for load, p := range append(fluid.MaxLoadLaw(tail, r.Input.N), make([]float64, len(counts))...) {
		if seen[load] > 0 || p*float64(len(throws)) >= 0.1 {
			r.Thrown.Maxima = append(r.Thrown.Maxima, maximum{load, seen[load], p})
		}
	}
}

func (r *report) repeated() bool { return r.Thrown != nil && r.Thrown.Throws > 1 }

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
		heading, fullest := "Thrown", fmt.Sprint(r.Thrown.MaxLoad)
		if r.repeated() {
			heading, fullest = output.Count(int64(r.Thrown.Throws))+" throws", "at most "+fullest
		}
		for i, cell := range []string{fmt.Sprintf("%s (seed %d)", heading, r.Thrown.Seed), limitview.Number(r.Thrown.Empty), fullest} {
			rows[i] = append(rows[i], cell)
		}
	}
	if r.Phi > 0 {
		rows = append(rows, []string{"Fibonacci rate φ", limitview.Number(r.Phi)})
	}
	text := r.title() + "\n\n" + limitview.Rows(rows...)
	if r.repeated() {
		rows = [][]string{{"k", "Expected", "Thrown"}}
		for _, m := range r.Thrown.Maxima {
			rows = append(rows, []string{fmt.Sprint(m.Load), fmt.Sprintf("%.1f", m.Probability*float64(r.Thrown.Throws)), fmt.Sprint(m.Throws)})
		}
		text += "\nThrows in which the fullest bin has k balls\n" + limitview.Rows(rows...)
	}
	text += "\n" + shareLabel + "\n" + r.options.TailText(r.tails())
	if r.Trajectory != nil {
		text += "\nAs the bins fill, with time in balls per bin\n" + r.Trajectory.Text()
	}
	return text
}

func (r *report) Table() limitview.Table {
	if r.Trajectory != nil {
		return r.Trajectory.Table()
	}
	t := r.tails()
	if r.repeated() {
		maxima := make([]float64, max(len(t[0].Values), r.Thrown.Maxima[len(r.Thrown.Maxima)-1].Load+1))
		for _, m := range r.Thrown.Maxima {
			maxima[m.Load] = float64(m.Throws)
		}
		t = append(t, limitview.Column{Name: "throws_with_maximum", Values: maxima})
	}
	return t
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
