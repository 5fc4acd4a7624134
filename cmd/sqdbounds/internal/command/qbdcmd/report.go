package qbdcmd

import (
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/qbd"
)

// report is the command's JSON object.
type report struct {
	MeanLevel output.Number `json:"mean_level"`
	DecayRate output.Number `json:"decay_rate"`
	Residual  output.Number `json:"residual"`
	Estimate  bool          `json:"estimate"`

	Time         string `json:"time"`
	BoundarySize int    `json:"boundary_size"`
	BlockSize    int    `json:"block_size"`
	Solver       string `json:"solver"`
	Shift        bool   `json:"shift"`
	Iterations   int    `json:"iterations"`

	UpRate   output.Number `json:"up_rate"`
	DownRate output.Number `json:"down_rate"`
	Drift    output.Number `json:"drift"`

	// Moments starts with the first; Levels with level 0. Beyond is the rest.
	Moments []output.Number `json:"moments"`
	Levels  []float64       `json:"level_probabilities"`
	Beyond  output.Number   `json:"probability_beyond"`

	Residuals struct {
		Balance float64  `json:"balance"`
		G       *float64 `json:"g,omitempty"`
		R       *float64 `json:"r,omitempty"`
	} `json:"residuals"`
	Sojourn  *sojourn `json:"sojourn,omitempty"`
	Warnings []string `json:"warnings"`

	P0            []float64   `json:"p0,omitempty"`
	P1            []float64   `json:"p1,omitempty"`
	PhaseSum      []float64   `json:"phase_sum,omitempty"`
	PhaseLevelSum []float64   `json:"phase_level_sum,omitempty"`
	G             [][]float64 `json:"g,omitempty"`
	R             [][]float64 `json:"r,omitempty"`
	U             [][]float64 `json:"u,omitempty"`

	parts []part
}

// sojourn describes a job's time in the queue. Tail has the probability that it is
// longer than each of Times.
type sojourn struct {
	Moments []output.Number `json:"moments"`
	Times   []float64       `json:"times,omitempty"`
	Tail    []float64       `json:"tail,omitempty"`
}

func newReport(res *qbd.Result, o *options) *report {
	r := &report{
		MeanLevel: output.Number(res.MeanLevel), DecayRate: output.Number(res.DecayRate), Residual: output.Number(res.Residual), Estimate: res.Estimate,
		Time: res.Time.String(), BoundarySize: len(res.Boundary), BlockSize: len(res.PhaseSum),
		Solver: res.Method.String(), Shift: o.settings.Shift, Iterations: res.Iterations,
		UpRate: output.Number(res.Up), DownRate: output.Number(res.Down), Drift: output.Number(res.Drift()),
		Moments: []output.Number{output.Number(res.MeanLevel)},
		Levels:  append([]float64{}, res.LevelProbabilities(o.levels)...), Beyond: output.Number(res.TailProbability(o.levels)),
		Warnings: []string{},
	}
	for k := 2; k <= o.moments; k++ {
		r.Moments = append(r.Moments, output.Number(res.Moment(k)))
	}
	if r.Residuals.Balance = res.Residuals.Balance; res.R != nil {
		r.Residuals.G, r.Residuals.R = &res.Residuals.G, &res.Residuals.R
	}
	if o.matrices {
		r.P0, r.P1, r.PhaseSum, r.PhaseLevelSum = res.Boundary, res.Level(1), res.PhaseSum, res.PhaseLevelSum
		r.G, r.R, r.U, r.parts = rowsOf(res.G), rowsOf(res.R), rowsOf(res.U), partsOf(res)
	}

	if res.Estimate {
		r.Warnings = append(r.Warnings, "These figures are estimates: the shortcut is exact only if R has rank one and --decay is its eigenvalue.")
	} else if res.Residual > 1e-8 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The residual is %.1e, so the later digits may be wrong.", res.Residual))
	}
	if n := len(res.Unentered); n > 0 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The chain does not enter %d of its phases in the steady state, the first being row %d of A1. They are left out; started there, it may never come back.", n, res.Unentered[0]+1))
	}
	if slack := 1 - res.Up/res.Down; slack < 1e-7 {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The chain is within %.1e of instability. A change in the last bit of a rate moves the probabilities and moments after about %.0f digits.",
			slack, math.Floor(math.Log10(slack/1e-15)+1)))
	}
	return r
}

func (r *report) write(w io.Writer, format string) error {
	return output.Write(w, format, r, r.writeCSV, r.writeText)
}

func (r *report) writeCSV(w io.Writer) error {
	var header, row []string
	add := func(name, cell string) { header, row = append(header, name), append(row, cell) }
	number := func(name string, x output.Number) { add(name, output.Cell(float64(x))) }
	number("mean_level", r.MeanLevel)
	number("decay_rate", r.DecayRate)
	number("residual", r.Residual)
	add("estimate", strconv.FormatBool(r.Estimate))
	add("time", r.Time)
	add("solver", r.Solver)
	number("drift", r.Drift)
	for k, m := range r.Moments {
		number(fmt.Sprintf("moment_%d", k+1), m)
	}
	for l, p := range r.Levels {
		number(fmt.Sprintf("level_%d", l), output.Number(p))
	}
	number("probability_beyond", r.Beyond)
	if s := r.Sojourn; s != nil {
		for k, m := range s.Moments {
			number(fmt.Sprintf("sojourn_moment_%d", k+1), m)
		}
		for i, t := range s.Times {
			number("sojourn_over_"+output.Cell(t), output.Number(s.Tail[i]))
		}
	}
	return output.WriteCSV(w, header, row)
}

func short(x output.Number) string { return strconv.FormatFloat(float64(x), 'g', 8, 64) }

func (r *report) writeText(w io.Writer) error {
	states := "states"
	if r.BoundarySize == 1 {
		states = "state"
	}
	fmt.Fprintf(w, "A chain in %s time, with %s %s on level 0 and %s on each level above\n\n",
		r.Time, output.Count(int64(r.BoundarySize)), states, output.Count(int64(r.BlockSize)))

	mean, decay := short(r.MeanLevel), short(r.DecayRate)
	if r.DecayRate > 1-1e-5 {
		decay = "1 - " + short(1-r.DecayRate)
	}
	solver := r.Solver
	if r.Shift {
		solver += " with the shift"
	}
	if r.Estimate {
		mean += " (an estimate)"
	} else {
		solver += steps(r.Iterations)
	}
	rows := [][]string{{"Mean level", mean}}
	for k, m := range r.Moments[1:] {
		rows = append(rows, []string{fmt.Sprintf("Moment %d", k+2), short(m)})
	}
	tables := [][][]string{append(rows,
		[]string{"Decay rate", decay},
		driftRow(r.UpRate, r.DownRate),
		[]string{"Solver", solver},
		[]string{"Residual", fmt.Sprintf("%.1e", float64(r.Residual))})}
	if len(r.Levels) > 0 {
		rows = [][]string{{"Level", "Probability"}}
		for l, p := range r.Levels {
			rows = append(rows, []string{strconv.Itoa(l), short(output.Number(p))})
		}
		tables = append(tables, append(rows, []string{fmt.Sprintf("%d+", len(r.Levels)), short(r.Beyond)}))
	}
	if s := r.Sojourn; s != nil {
		rows = [][]string{{"Mean sojourn time", short(s.Moments[0])}}
		for k, m := range s.Moments[1:] {
			rows = append(rows, []string{fmt.Sprintf("Moment %d", k+2), short(m)})
		}
		for i, t := range s.Times {
			rows = append(rows, []string{fmt.Sprintf("P(over %s)", short(output.Number(t))), short(output.Number(s.Tail[i]))})
		}
		tables = append(tables, rows)
	}
	return writeTables(w, tables, r.parts, r.Warnings)
}

func steps(n int) string {
	if n == 1 {
		return ", 1 step"
	}
	return fmt.Sprintf(", %d steps", n)
}

func driftRow(up, down output.Number) []string {
	return []string{"Drift", fmt.Sprintf("%s (up %s, down %s)", short(up-down), short(up), short(down))}
}

func writeTables(w io.Writer, tables [][][]string, parts []part, warnings []string) error {
	for _, p := range parts {
		rows := [][]string{{p.name + ": " + p.meaning}}
		for _, values := range rowsOf(p.matrix) {
			cells := []string{""}
			for _, v := range values {
				cells = append(cells, short(output.Number(v)))
			}
			rows = append(rows, cells)
		}
		tables = append(tables, rows)
	}
	for i, table := range tables {
		if i > 0 {
			fmt.Fprintln(w)
		}
		if err := output.WriteTable(w, table...); err != nil {
			return err
		}
	}
	for _, warning := range warnings {
		fmt.Fprint(w, "\n", output.Paragraph("Note: ", warning))
	}
	return nil
}
