package record

import (
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// WriteText writes r for a reader who does not know the method: what is proven
// comes first, and estimates stand apart.
func (r *Record) WriteText(w io.Writer) error {
	rows := [][]string{{r.Input.Pool() + ", " + r.Input.Policy()}}
	if r.Input.Used != nil {
		rows = append(rows, []string{"with " + r.Input.Details()})
	}
	if !r.Input.IsPoisson() {
		rows = append(rows, []string{"with " + r.Input.Process})
	}
	for _, section := range [][][]string{r.provenRows(), r.replayRows(), r.estimateRows(), r.thresholdRows()} {
		if len(section) > 0 {
			rows = append(append(rows, nil), section...)
		}
	}
	if r.alert != "" {
		if _, err := fmt.Fprintln(w, output.Paragraph("Warning: ", r.alert)); err != nil {
			return err
		}
	}
	if err := output.WriteTable(w, rows...); err != nil {
		return err
	}
	_, err := io.WriteString(w, r.notes())
	return err
}

func (r *Record) provenRows() [][]string {
	title := "Proven bounds"
	if !r.Delay.Certified {
		title = "Bounds (not certified: solver error and rounding are not included)"
	}
	unit := " " + r.Input.Unit
	gap := " (no upper bound)"
	if r.Bounded() {
		gap = " (gap " + output.Gap(float64(r.Delay.Gap)) + ")"
	}
	rows := [][]string{{title}, {"  Mean delay (wait + service)", r.Delay.Interval.String() + unit + gap}}
	for _, p := range r.Percentiles {
		rows = append(rows, []string{"  " + Ordinal(p.P) + " percentile of delay", p.Interval.String() + unit})
	}
	rows = append(rows,
		[]string{"  Mean wait", r.WaitingTime.String() + unit},
		[]string{"  Jobs per server", r.JobsPerServer.String()})
	if r.Input.Text("buffer") != "" {
		rows = append(rows, []string{"  Share of jobs lost", r.Loss.String()}, []string{"  Throughput", r.throughput()})
	}
	if r.WaitProbability != nil {
		busy := ShortLoad(r.Input.Rho) + ", the load"
		if r.Input.Used != nil && len(r.Tail) > 1 {
			busy = r.Tail[1].String()
		}
		rows = append(rows, []string{"  Probability of waiting", r.WaitProbability.String()}, []string{"  Share of servers busy", busy})
	}
	for k := 2; k < len(r.Tail); k++ {
		rows = append(rows, []string{fmt.Sprintf("  Share with %d or more jobs", k), r.Tail[k].String()})
	}
	for _, c := range r.Classes {
		rows = append(rows, []string{fmt.Sprintf("  %s of speed %v", Servers(c.Count), c.Speed)},
			[]string{"    Share of jobs served", c.Share.String()},
			[]string{"    Utilization", c.Utilization.String()},
			[]string{"    Mean delay", c.Delay.String() + unit})
	}
	if rows = append(rows, []string{"  Lower bound from", r.Delay.LowerMethod}); r.Bounded() {
		rows = append(rows, []string{"  Upper bound from", r.Delay.UpperMethod})
	}
	return rows
}

// throughput is for each second, if times have a unit.
func (r *Record) throughput() string {
	unit, err := value.ParseTime("1" + r.Input.Unit)
	if err != nil {
		return r.Throughput.String() + " jobs in a service time"
	}
	perUnit := bounds.Interval{Lower: float64(r.Throughput.Lower), Upper: float64(r.Throughput.Upper)}
	return Scale(perUnit, exact.Int(1).Quo(unit.In("s"))).String() + " jobs/s"
}

// Ordinal returns "1st", "50th" or "99.9th".
func Ordinal(p float64) string {
	suffix := "th"
	if n := int(p); float64(n) == p && n/10 != 1 && n%10 >= 1 && n%10 <= 3 {
		suffix = []string{"st", "nd", "rd"}[n%10-1]
	}
	return output.Cell(p) + suffix
}

func (r *Record) estimateRows() [][]string {
	title := "Estimates of the mean delay (not bounds)"
	if !r.Input.IsPoisson() {
		title = "Estimates of the mean delay, assuming Poisson arrivals (not bounds)"
	}
	rows := [][]string{{title}}
	if r.Asymptotic.Finite() {
		rows = append(rows, []string{"  Asymptotic (infinite N)", r.estimate(r.Asymptotic)})
	}
	if r.AsymptoticLoss != nil {
		rows = append(rows, []string{"  Its share of jobs lost", output.Near(*r.AsymptoticLoss, 4)})
	}
	if r.Refined != nil {
		label := "  Refined for this N"
		if r.Refined.Doubtful {
			label = "  Refined (unreliable here)"
		}
		rows = append(rows, []string{label, r.estimate(r.Refined.Estimate)})
	}
	if len(rows) == 1 {
		return nil
	}
	return rows
}

// estimate shows x, and by how much it is proven to be wrong.
func (r *Record) estimate(x output.Number) string {
	digits := min(6, output.Digits(float64(r.Delay.Lower), float64(r.Delay.Upper)))
	text := output.Near(float64(x), digits) + " " + r.Input.Unit
	switch {
	case r.Delay.holds(x):
		return text + ", within the bounds"
	case x < r.Delay.Lower:
		return fmt.Sprintf("%s, at least %s%% too low", text, output.Down(100*float64(1-x/r.Delay.Lower), 2))
	}
	return fmt.Sprintf("%s, at least %s%% too high", text, output.Down(100*float64(x/r.Delay.Upper-1), 2))
}

// holds reports whether the estimate x is in i, but for its own rounding.
func (i Interval) holds(x output.Number) bool {
	const slack = 1e-12
	return x >= i.Lower*(1-slack) && x <= i.Upper*(1+slack)
}

func (r *Record) thresholdRows() [][]string {
	t := r.Threshold
	if t == nil {
		return nil
	}
	unit := " " + r.Input.Unit
	upper := output.Up(float64(t.Upper), 7) + unit
	if !t.Upper.Finite() {
		upper = "unstable, so it gives no bound"
	}
	rows := [][]string{
		{fmt.Sprintf("Chains whose queues differ by at most T = %d (block size %s)", t.T, output.Count(int64(t.BlockSize)))},
		{"  Lower chain's mean delay", output.Down(float64(t.Lower), 7) + unit},
		{"  Upper chain's mean delay", upper},
	}
	if limit := float64(t.UpperLoadLimit); limit > 0 && limit < 1 {
		// Enough digits to tell the limit from the load and from 1.
		nearest := max(1e-9, min(math.Abs(limit-r.Input.Rho), math.Abs(1-limit)))
		text := "a load below " + output.Short(limit, max(4, 1-int(math.Floor(math.Log10(nearest)))))
		if !t.Upper.Finite() {
			text += ", or a larger T"
		}
		rows = append(rows, []string{"  Upper chain needs", text})
	}
	return append(rows, []string{"  Decay rate per job (sigma)", output.Short(float64(t.Sigma), 7)})
}

func (r *Record) notes() string {
	var b strings.Builder
	if advice := r.Advice(); advice != "" {
		b.WriteString(output.Paragraph("Note: ", advice))
	}
	for _, warning := range r.Warnings {
		if warning != r.alert {
			b.WriteString(output.Paragraph("Note: ", warning))
		}
	}
	if b.Len() == 0 {
		return ""
	}
	return "\n" + b.String()
}

// Advice says why the bracket is no narrower, and what would narrow it. It is
// empty if there is nothing to add to the warnings.
func (r *Record) Advice() string {
	switch r.Status {
	case bounds.NotRefined.String():
		return "Without --no-refine the bounds may be narrower."
	case bounds.BudgetSpent.String():
		return "The work budget ended here. For narrower bounds, give a larger --budget."
	case bounds.MemoryLimit.String():
		return "Narrower bounds need a larger --max-memory."
	case bounds.OutOfReach.String():
		if len(r.Warnings) == 0 { // or the engine has said why
			return "No method here gives narrower bounds for this system, whatever the budget."
		}
	case bounds.Stopped.String():
		return "Stopped early. These are the best bounds so far, and they hold."
	}
	return ""
}
