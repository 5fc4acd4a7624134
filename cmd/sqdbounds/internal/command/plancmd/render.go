package plancmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

func (p *report) write(w io.Writer, format string) error {
	switch format {
	case output.JSON:
		return output.Document(w).Encode(p)
	case output.CSV:
		return p.writeCSV(w)
	}
	return p.writeText(w)
}

func (p *report) writeCSV(w io.Writer) error {
	header := []string{"find", "max_delay", "percentile", "unit"}
	row := []string{p.Find, output.Cell(p.Target.MaxDelay), "", p.Target.Unit}
	if p.Target.Percentile > 0 {
		row[2] = output.Cell(p.Target.Percentile)
	}
	add := func(name string, x *float64, f *proof) {
		cells := make([]string, 3)
		if x != nil {
			cells[0] = output.Cell(*x)
		}
		if f != nil {
			cells[1], cells[2] = output.Cell(float64(f.Lower)), output.Cell(float64(f.Upper))
		}
		header, row = append(header, name, name+"_lower", name+"_upper"), append(row, cells...)
	}
	add("answer", p.Answer, p.AnswerProof)
	add("fails_at", p.FailsAt, p.FailsAtProof)
	add("asymptotic", p.Asymptotic, p.AsymptoticProof)
	return output.WriteCSV(w,
		append(header, "certified", "status", "explanation", "warnings"),
		append(row, "true", string(p.Status), p.Explanation, strings.Join(p.Warnings, " ")))
}

func (p *report) writeText(w io.Writer) error {
	rows := [][]string{
		{p.given()},
		{fmt.Sprintf("Target: %s at most %s %s", p.Target.metric(), output.Cell(p.Target.MaxDelay), p.Target.Unit)},
	}
	if p.Answer != nil || p.FailsAt != nil {
		rows = append(rows, nil)
	}
	if p.Answer != nil {
		rows = append(rows, []string{"Proven to meet it", p.candidate(*p.Answer, p.AnswerProof), p.bracket(p.AnswerProof)})
	}
	if p.FailsAt != nil {
		rows = append(rows, []string{"Proven to miss it", p.candidate(*p.FailsAt, p.FailsAtProof), p.bracket(p.FailsAtProof)})
	}
	if err := output.WriteTable(w, rows...); err != nil {
		return err
	}
	text := "\n"
	if p.Answer != nil || p.FailsAt != nil {
		text += output.Paragraph("", p.adviceText())
	}
	if p.Explanation != "" {
		text += output.Paragraph("", p.Explanation)
	}
	for _, warning := range p.Warnings {
		text += output.Paragraph("Note: ", warning)
	}
	_, err := io.WriteString(w, text)
	return err
}

// given describes what all the candidates share.
func (p *report) given() string {
	in := p.system
	each := fmt.Sprintf("%v %s each", in.ServiceTime, in.Unit)
	var text string
	switch {
	case p.Find == findChoices:
		text = "Fewest choices for " + in.Pool() + ", sampled " + param.Sampling(in.Replace)
	case p.Find == findLoad:
		text = "Highest load for " + record.Servers(in.N) + ", " + in.Policy()
	case p.axis.spec(p.axis.most).HasRate():
		text = fmt.Sprintf("Fewest servers for %s jobs/s (%s), %s", output.Short(in.ArrivalRate, 6), each, in.Policy())
	default:
		text = fmt.Sprintf("Fewest servers at load %v, %s", in.Rho, in.Policy())
	}
	if p.Status != plan.Tight { // the heading must claim no more than is proven
		_, text, _ = strings.Cut(text, " ")
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	if !in.IsPoisson() {
		text += "\nwith " + in.Process
	}
	return text
}

// candidate names x, with the rate or the load that follows from it.
func (p *report) candidate(x float64, f *proof) string {
	name := p.axis.name(x)
	switch {
	case f == nil:
	case p.Find == findLoad && f.Input.ArrivalRate > 0:
		name += fmt.Sprintf(" (%s jobs/s)", output.Short(f.Input.ArrivalRate, 9))
	case p.Find == findServers && f.Input.Rho != p.system.Rho:
		name += fmt.Sprintf(" (load %s)", output.Short(f.Input.Rho, 4))
	}
	return name
}

// bracket rounds outwards, with enough digits to stay clear of the target.
func (p *report) bracket(f *proof) string {
	if f == nil {
		return "overloaded: the queues grow without end"
	}
	lower, upper, limit := float64(f.Lower), float64(f.Upper), p.Target.MaxDelay
	digits := max(output.Digits(lower, upper), output.Digits(upper, limit)-1, output.Digits(limit, lower)-1)
	return fmt.Sprintf("%s to %s %s", output.Down(lower, digits), output.Up(upper, digits), p.Target.Unit)
}

func (p *report) adviceText() string {
	text := "The asymptotic formula (infinite N)"
	if !p.system.IsPoisson() {
		text = "The asymptotic formula (infinite N, Poisson arrivals)"
	}
	if p.Asymptotic == nil {
		return text + " finds nothing that meets the target."
	}
	text += " would advise " + p.axis.name(*p.Asymptotic)
	switch f := p.AsymptoticProof; {
	case p.Answer != nil && *p.Answer == *p.Asymptotic:
		return text + " too."
	case f != nil && f.verdict == plan.Misses:
		return text + ", which is proven to miss the target."
	}
	return text + "."
}
