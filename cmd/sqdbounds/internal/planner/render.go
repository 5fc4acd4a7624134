package planner

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// Write prints r in one of the formats of package output.
func (r *Report) Write(w io.Writer, format string) error {
	return output.Write(w, format, r, r.writeCSV, r.writeText)
}

// writeCSV gives the figures of the first target.
func (r *Report) writeCSV(w io.Writer) error {
	var header, row []string
	add := func(name, cell string) { header, row = append(header, name), append(row, cell) }
	number := func(name string, x float64, known bool) {
		if add(name, ""); known {
			row[len(row)-1] = output.Cell(x)
		}
	}
	proven := func(name string, x *float64, f *Proof) {
		number(name, orZero(x), x != nil)
		number(name+"_lower", float64(orZero(f).Lower), f != nil)
		number(name+"_upper", float64(orZero(f).Upper), f != nil)
	}
	simulated := func(name string, s *Simulation) {
		var e Estimate
		if s != nil {
			e = s.of(r.targets[0])
		}
		number(name, float64(e.Mean), s != nil)
		number(name+"_half_width", float64(e.HalfWidth), s != nil)
	}
	add("find", r.Find)
	number("max_delay", r.Target.MaxDelay, r.Target.MaxDelay > 0)
	number("percentile", r.Target.Percentile, r.Target.Percentile > 0)
	add("unit", r.Target.Unit)
	proven("answer", r.Answer, r.AnswerProof)
	proven("fails_at", r.FailsAt, r.FailsAtProof)
	proven("asymptotic", r.Asymptotic, r.AsymptoticProof)
	add("certified", strconv.FormatBool(r.Basis == Proven))
	add("status", string(r.Status))
	add("explanation", r.Explanation)
	add("warnings", strings.Join(r.Warnings, " "))
	add("basis", r.Basis)
	number("max_wait", r.Target.MaxWait, r.Target.MaxWait > 0)
	number("max_loss", r.Target.MaxLoss, r.Target.MaxLoss > 0)
	number("proven_answer", orZero(r.ProvenAnswer), r.ProvenAnswer != nil)
	simulated("answer_simulation", r.AnswerSimulation)
	simulated("fails_at_simulation", r.FailsAtSimulation)
	simulated("replay", r.Replay)
	simulated("fails_at_replay", r.FailsAtReplay)
	return output.WriteCSV(w, header, row)
}

func orZero[T any](x *T) (value T) {
	if x != nil {
		value = *x
	}
	return value
}

func (r *Report) writeText(w io.Writer) error {
	var text strings.Builder
	paragraph := func(prefix, words string) {
		if words != "" {
			text.WriteString(output.Paragraph(prefix, words))
		}
	}
	paragraph("Warning: ", r.alert)
	fmt.Fprintf(&text, "%s\nTarget: %s\n\n", r.heading(), r.targetText())
	var rows [][]string
	if r.Answer != nil {
		rows = r.rows(r.answerBasis()+" to meet it", *r.Answer, r.answer)
	}
	if r.FailsAt != nil {
		_, basis := r.miss.verdict()
		rows = append(rows, r.rows(basis+" to miss it", *r.FailsAt, r.miss)...)
	}
	if r.ProvenAnswer != nil {
		rows = append(rows, r.rows("proven to meet it", *r.ProvenAnswer, r.candidates[r.provenAnswer])...)
	}
	if rows != nil {
		_ = output.WriteTable(&text, append(rows, nil)...) // into memory
		paragraph("", r.advice)
	}
	paragraph("", r.Explanation)
	if r.Basis == Simulated {
		paragraph("Note: ", fmt.Sprintf("This answer is simulated, not proven. Each ± is a confidence interval, so wide that a verdict is wrong at most one time in %.0f.", 1/risk))
	}
	for _, warning := range r.Warnings {
		if warning != r.alert {
			paragraph("Note: ", warning)
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }

// heading describes what all the candidates share. It claims no more than the status.
func (r *Report) heading() string {
	sc := r.axis.safest
	in := record.NewInput(sc)
	var text string
	switch {
	case r.Find == FindChoices:
		text = "Fewest choices for " + in.Pool() + ", sampled " + param.Sampling(in.Replace)
	case r.Find == FindLoad:
		text = "Highest load for " + record.Servers(in.N)
	case r.Spec.Given("population"):
		text = "Fewest servers for " + r.Spec.Text("population") + " clients"
	case r.Spec.Given("rho"):
		text = fmt.Sprintf("Fewest servers at load %v", in.Rho)
	default:
		text = fmt.Sprintf("Fewest servers for %s jobs/s (%v %s each)", output.Short(in.ArrivalRate, 6), in.ServiceTime, in.Unit)
	}
	if sc.Policy == "sqd" && r.Find != FindChoices && (r.Find == FindLoad || sc.Choices == r.Spec.Choices || !r.Spec.Given("choices")) {
		text += ", " + in.Policy()
	} else if sc.Policy == "sqd" && r.Find != FindChoices {
		text += fmt.Sprintf(", d = %s %s", r.Spec.Text("choices"), param.Sampling(in.Replace))
	}
	if r.Status != plan.Tight {
		_, text, _ = strings.Cut(text, " ")
	}
	for i, s := range in.Used { // shares stay shares
		in.Used[i].Text = cmp.Or(r.Spec.Text(s.Name), s.Text)
	}
	if details := in.Details(); details != "" {
		text += "\nwith " + details
	}
	if !in.IsPoisson() {
		text += "\nwith " + in.Process
	}
	return capital(text)
}

func (r *Report) targetText() string {
	var parts []string
	for _, t := range r.targets {
		parts = append(parts, t.metric()+" at most "+t.typed)
	}
	return strings.Join(parts, ", and ")
}

// rows gives a candidate's figures, one target on each line.
func (r *Report) rows(label string, x float64, c *candidate) (rows [][]string) {
	name := r.axis.name(x)
	switch sc := c.scenario; {
	case sc == nil:
	case r.Find == FindLoad && sc.ArrivalRate() > 0:
		name += fmt.Sprintf(" (%s jobs/s)", output.Short(sc.ArrivalRate(), 9))
	case r.Find == FindServers && sc.Load.Cmp(r.axis.safest.Load) != 0:
		name += fmt.Sprintf(" (load %s)", output.Short(sc.Load.Float(), 4))
	}
	head := []string{capital(label), name}
	switch {
	case c.unstable != "" && r.Spec.Lossy():
		return [][]string{append(head, "overloaded: it loses too many even if it never idles")}
	case c.unstable != "":
		return [][]string{append(head, "overloaded: the queues grow without end")}
	}
	for _, t := range r.targets {
		figure := t.modelText(c)
		if s := c.replay.finished(); s != nil && figure != "" {
			figure = "fit " + figure + ", replay " + t.estimateText(s.of(t))
		} else if s != nil {
			figure = "replay " + t.estimateText(s.of(t))
		}
		if len(r.targets) > 1 {
			figure = quantityNames[t.Quantity] + " " + figure
		}
		rows, head = append(rows, slices.Concat(head, []string{figure})), []string{"", ""}
	}
	return rows
}

// modelText gives the figure that decided for c's model, or "" if there is none.
func (t target) modelText(c *candidate) string {
	if s := c.simulation.finished(); s != nil && (c.proof == nil || c.proof.verdict == plan.Undecided) {
		return t.estimateText(s.of(t))
	} else if c.proof == nil {
		return ""
	}
	b := c.proof.Targets[quantityNames[t.Quantity]]
	if t.Quantity == plan.Loss {
		b = record.Scale(bounds.Interval{Lower: float64(b.Lower), Upper: float64(b.Upper)}, exact.Int(100))
	}
	// Round outwards, with enough digits to stay clear of the limit.
	lower, upper, limit := float64(b.Lower), float64(b.Upper), t.shown(output.Number(t.limit.Float()))
	digits := max(output.Digits(lower, upper), output.Digits(upper, limit)-1, output.Digits(limit, lower)-1)
	if upper-lower < 1e-9*lower {
		digits = max(4, output.Digits(upper, limit)-1, output.Digits(limit, lower)-1)
	}
	if lower == upper {
		return output.Cell(lower) + t.suffix()
	} else if lower == 0 && upper > 0 && t.Percentile > 0 && b.Upper.Finite() {
		return "at most " + output.Up(upper, min(digits, 6)) + t.suffix()
	} else if lower == 0 && !b.Upper.Finite() {
		return "not bounded"
	} else if !b.Upper.Finite() {
		return "at least " + output.Down(lower, digits) + t.suffix()
	}
	return output.Down(lower, digits) + " to " + output.Up(upper, digits) + t.suffix()
}

func (t target) estimateText(e Estimate) string {
	mean, half := t.shown(e.Mean), t.shown(e.HalfWidth)
	return output.Near(mean, output.Digits(mean-half, mean+half)) + " ± " + output.Near(half, 2) + t.suffix()
}

// shown converts a figure for the text, in which a loss is in percent.
func (t target) shown(x output.Number) float64 {
	if t.Quantity == plan.Loss {
		return 100 * float64(x)
	}
	return float64(x)
}

func (t target) suffix() string {
	if t.Quantity == plan.Loss {
		return "%"
	}
	return " " + t.unit
}
