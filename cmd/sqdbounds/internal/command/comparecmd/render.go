package comparecmd

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

func write(w io.Writer, format string, tables []table) error {
	switch format {
	case output.JSON:
		return writeJSON(w, tables)
	case output.CSV:
		return writeCSV(w, tables)
	}
	return writeText(w, tables)
}

func writeJSON(w io.Writer, tables []table) error {
	for _, t := range tables {
		for _, r := range t.rows {
			if err := output.Lines(w).Encode(r); err != nil {
				return err
			}
		}
	}
	return nil
}

// writeCSV writes a line for each policy and each basis that it has figures on.
func writeCSV(w io.Writer, tables []table) error {
	header := []string{"n", "rho", "regime", "policy", "unit", "basis"}
	for _, name := range []string{"delay", "waiting_time", "p" + output.Cell(tables[0].rows[0].Percentile.P), "wait_probability"} {
		header = append(header, name, name+"_lower", name+"_upper")
	}
	lines := [][]string{append(header, "messages", "messages_basis", "warnings", "loss", "loss_lower", "loss_upper")}
	for _, t := range tables {
		for _, r := range t.rows {
			for i, f := range []*figures{&r.figures, r.Simulated, r.Asymptotic} {
				if f == nil || i > 0 && f.Delay.Basis == r.Delay.Basis {
					continue
				}
				lines = append(lines, slices.Concat(
					[]string{strconv.Itoa(r.Input.N), output.Cell(r.Input.Rho), r.Regime, string(r.Policy), r.Input.Unit, f.Delay.Basis},
					f.Delay.cells(), f.WaitingTime.cells(), f.Percentile.cells(), f.WaitProbability.cells(),
					[]string{r.Messages.cells()[0], r.Messages.Basis, strings.Join(r.Warnings, " ")}, cmp.Or(f.Loss, &quantity{}).cells()))
			}
		}
	}
	return output.WriteCSV(w, lines...)
}

func (q quantity) cells() []string {
	cells := make([]string, 3)
	if q.Value != nil {
		cells[0] = output.Cell(*q.Value)
	}
	if q.Interval != nil {
		cells[1], cells[2] = output.Cell(float64(q.Lower)), output.Cell(float64(q.Upper))
	}
	return cells
}

func writeText(w io.Writer, tables []table) error {
	var warnings []string
	for _, t := range tables {
		if err := output.WriteTable(w, t.lines()...); err != nil {
			return err
		}
		for _, r := range t.rows {
			for _, warning := range r.Warnings {
				if !slices.Contains(warnings, warning) {
					warnings = append(warnings, warning)
				}
			}
		}
	}
	text := output.Paragraph("", footnote(tables[0].scenario))
	for _, warning := range warnings {
		text += output.Paragraph("Note: ", warning)
	}
	_, err := io.WriteString(w, text)
	return err
}

func footnote(sc *param.Scenario) string {
	in := record.NewInput(sc)
	text := fmt.Sprintf("Times are in %s. A range is a pair of bounds; ± is a 95%% confidence interval. SQ(d) samples d servers %s",
		in.Unit, param.Sampling(in.Replace))
	if in.Fraction < 1 {
		text += fmt.Sprintf(" for %s%% of jobs", output.Short(100*in.Fraction, 6))
	}
	text += ". Messages are for each job. Limit is the asymptotic mean delay as N grows at this load"
	if !in.IsPoisson() {
		text += ", assuming Poisson arrivals"
	}
	if sc.Spec.Recorded() {
		text += ". Bounds are for the fit to the file; simulations replay the file itself"
	}
	return text + "."
}

func (t table) lines() [][]string {
	in := record.NewInput(t.scenario)
	lines := [][]string{{in.Pool()}}
	if details := in.Details(); details != "" {
		lines = append(lines, []string{"with " + details})
	}
	if !in.IsPoisson() {
		lines = append(lines, []string{"with " + in.Process})
	}
	header := []string{"Policy", "Basis", "Mean delay", "p" + output.Cell(t.rows[0].Percentile.P), "P(wait)"}
	lossy := slices.ContainsFunc(t.rows, func(r *row) bool { return r.Loss != nil })
	if lossy {
		header = append(header, "Loss")
	}
	lines = append(lines, nil, append(header, "Messages", "Limit"))
	for _, r := range t.rows {
		limit := ""
		if r.Asymptotic != nil {
			limit = r.Asymptotic.Delay.String()
		}
		lines = append(lines, append(r.line(r.Name, lossy), r.messagesText(), limit))
		if r.Simulated != nil {
			lines = append(lines, append(r.Simulated.line("", lossy), ""))
		}
	}
	return append(lines, nil)
}

// messagesText gives a count in full, and a simulated one to two digits.
func (r *row) messagesText() string {
	switch r.Messages.Basis {
	case unknown:
		return "-"
	case simulated:
		return output.Near(*r.Messages.Value, 2)
	}
	return output.Short(*r.Messages.Value, 7)
}

func (f *figures) line(name string, lossy bool) []string {
	cells := []string{name, f.Delay.Basis, f.Delay.String(), f.Percentile.String(), f.WaitProbability.String()}
	if lossy {
		cells = append(cells, cmp.Or(f.Loss, &quantity{Basis: unknown}).String())
	}
	return cells
}

// String rounds a bracket outwards, and a simulated value to its first doubtful digit.
func (q quantity) String() string {
	x, half := q.middle()
	digits := 4
	if x < 1 {
		digits = 3
	}
	switch {
	case math.IsNaN(x):
		return "-"
	case q.Interval == nil:
		return output.Near(x, digits)
	case q.Value == nil:
		return output.Down(float64(q.Lower), digits) + "–" + output.Up(float64(q.Upper), digits)
	case x > 0 && half > 0 && output.Number(half).Finite():
		// Above 0.009 the half-width is shown as 0.01, so it has that digit's place.
		digits = max(1, min(6, int(math.Floor(math.Log10(x))-math.Floor(math.Log10(half/0.9)))+1))
	}
	return output.Near(x, digits) + "±" + output.Up(half, 1)
}
