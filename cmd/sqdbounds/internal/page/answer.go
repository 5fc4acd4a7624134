package page

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// view is all that is known of an answer. Each one replaces the last, and holds
// even if no other follows. types.d.ts has the same fields.
type view struct {
	Problems []problem `json:"problems,omitempty"`
	// Working says what is under way. It is empty in the last view.
	Working  string `json:"working,omitempty"`
	Headline string `json:"headline,omitempty"`
	Sentence string `json:"sentence,omitempty"`
	Basis    string `json:"basis,omitempty"`
	Alert    string `json:"alert,omitempty"`
	// Figures are those of Pool, each a name, a value and a basis.
	Pool    string      `json:"pool,omitempty"`
	Figures [][3]string `json:"figures,omitempty"`
	Notes   []string    `json:"notes,omitempty"`
	Command string      `json:"command,omitempty"`
	Chart   *chart      `json:"chart,omitempty"`
	Traffic *traffic    `json:"traffic,omitempty"`
	CSV     string      `json:"csv,omitempty"`
	SVG     string      `json:"svg,omitempty"`
}

// answer sends views of the answer to q: the search if there is one, then the
// figures of the pool as they narrow, then the chart point by point.
func (q *question) answer(ctx context.Context, send func(*view)) error {
	limit, err := q.DelayLimit()
	if err != nil {
		return err
	}
	v := &view{Command: q.command(), Traffic: newTraffic(q.Spec)}
	working := func(text string) {
		v.Working = text
		send(v)
	}
	working("Working")
	var sc *param.Scenario
	if q.Find == findDelay {
		sc, err = q.Spec.Resolve()
	} else {
		sc, err = q.search(ctx, v, working)
	}
	if err != nil {
		return err
	}
	if sc == nil {
		working("")
		return nil
	}

	v.Pool = describe(record.NewInput(sc))
	working("Solving")
	r, err := record.Answer(ctx, sc, func(s *bounds.Settings) {
		s.Progress = func(result *bounds.Result) bool {
			delay := record.Scale(result.Delay, sc.Spec.ExactScale())
			q.show(v, sc, reading{name: meanDelay, unit: " " + sc.Spec.Unit(), bracket: &delay})
			working("Narrowing the bracket")
			return true
		}
	}, false)
	if err != nil && q.Find == findDelay {
		return err
	} else if err != nil { // the search's answer stands without its figures
		v.note(fmt.Sprintf("This pool's figures could not be had (%v).", err))
		working("")
		return nil
	}
	q.conclude(v, sc, r, limit)

	v.Chart = q.newChart(sc, r, limit)
	for _, neighbour := range v.Chart.neighbours(sc) {
		if ctx.Err() != nil {
			break
		}
		working("Drawing the chart")
		// A pool that is overloaded, or that the time limit cuts short, leaves no point.
		if r, err := record.Answer(ctx, neighbour, func(*bounds.Settings) {}, false); err == nil {
			v.Chart.add(neighbour, r)
		}
	}
	if ctx.Err() != nil {
		v.note("The page's time limit ended the work early. What is shown holds.")
	}
	if v.CSV, v.SVG, err = v.Chart.files(sc.Spec, v.Pool); err != nil {
		return err
	}
	working("")
	return nil
}

// search puts the planner's answer into v, and returns its pool, if there is one.
func (q *question) search(ctx context.Context, v *view, working func(string)) (*param.Scenario, error) {
	report, err := planner.Run(ctx, q.Request, func(text string) { working("Searching: " + text) })
	if err != nil {
		return nil, err
	}
	v.Sentence, v.Alert = report.Sentence(), report.Alert()
	v.note(report.Advice())
	v.note(report.Warnings...)
	sc := report.Scenario()
	switch {
	case sc == nil:
		v.Headline = "No answer"
		return nil, nil
	case q.Find == planner.FindServers:
		v.Headline = record.Servers(sc.Servers)
	case sc.ArrivalRate() > 0:
		v.Headline = output.Short(sc.ArrivalRate(), 9) + " jobs/s"
	default:
		v.Headline = "Load " + output.Cell(*report.Answer)
	}
	if v.Basis = report.Basis; v.Basis == planner.Proven {
		v.Basis = provenBasis(sc.Spec)
	}
	return sc, nil
}

// provenBasis does not let a proof for a fit pass for one about the file.
func provenBasis(spec param.Spec) string {
	if spec.Recorded() {
		return record.BasisProven + " for the fit"
	}
	return record.BasisProven
}

const meanDelay = "mean delay"

// reading is a quantity with its proven bracket, its simulated estimate, or both.
type reading struct {
	name, unit string
	bracket    *record.Interval
	estimate   *record.Estimate
}

// readings returns the figures of r. The first is the delay that was asked about.
func readings(r *record.Record, spec param.Spec) []reading {
	unit := " " + r.Input.Unit
	tail, mean, wait, loss := reading{unit: unit}, reading{name: meanDelay, unit: unit}, reading{name: "mean wait", unit: unit}, reading{name: "share of jobs lost"}
	b, s := r.Bounds, r.Simulated
	if b != nil {
		mean.bracket, wait.bracket, loss.bracket = &b.Delay.Interval, &b.WaitingTime, &b.Loss
	}
	if s != nil {
		mean.estimate, wait.estimate, loss.estimate = &s.Estimate, &s.WaitingTime, &s.Loss
	}
	var list []reading
	for _, p := range spec.Percentiles {
		if tail.name = record.Ordinal(p) + " percentile of delay"; b != nil {
			tail.bracket = b.Percentile(p)
		}
		if s != nil {
			tail.estimate = s.Percentile(p)
		}
		list = append(list, tail)
	}
	if list = append(list, mean, wait); spec.Lossy() {
		list = append(list, loss)
	}
	return list
}

// bounds gives the bracket, rounded outwards to what a reader takes in.
func (f reading) bounds() string {
	const mostDigits = 6
	lower, upper := float64(f.bracket.Lower), float64(f.bracket.Upper)
	if output.Digits(lower, upper) <= mostDigits {
		return f.bracket.String() + f.unit
	}
	return output.Down(lower, mostDigits) + " to " + output.Up(upper, mostDigits) + f.unit
}

// simulated reports whether the estimate says more than the bracket.
func (f reading) simulated() bool {
	return f.estimate != nil && (f.bracket == nil || !f.bracket.Upper.Finite())
}

// show lists the figures. Without a search, the first that is known is the answer.
func (q *question) show(v *view, sc *param.Scenario, figures ...reading) {
	v.Figures = nil
	answered := q.Find != findDelay
	for _, f := range figures {
		if f.bracket != nil {
			v.list(f.name, f.bounds(), provenBasis(sc.Spec))
		}
		if f.estimate != nil {
			v.list(f.name, f.estimate.String()+f.unit, record.BasisSimulated)
		}
		switch {
		case answered:
		case f.simulated():
			v.Headline, v.Basis, answered = f.estimate.String()+f.unit, record.BasisSimulated, true
			v.Sentence = fmt.Sprintf("With %s, the %s is simulated to be %s, at 95%% confidence. This is an estimate, not a bound.", record.Servers(sc.Servers), f.name, v.Headline)
		case f.bracket != nil:
			v.Headline, v.Basis, answered = f.bounds(), provenBasis(sc.Spec), true
			v.Sentence = fmt.Sprintf("With %s, the %s is proven to be %s.", record.Servers(sc.Servers), f.name, v.Headline)
			if sc.Spec.Recorded() {
				v.Sentence += " The proof is for a model that is fitted to the file."
			}
		}
	}
}

// conclude puts the pool's finished record into v.
func (q *question) conclude(v *view, sc *param.Scenario, r *record.Record, limit exact.Number) {
	figures := readings(r, sc.Spec)
	q.show(v, sc, figures...)
	if unit := " " + r.Input.Unit; r.Replay != nil {
		for _, p := range r.Replay.Percentiles {
			v.list(figures[0].name, p.String()+unit, replayBasis)
		}
		if v.list(meanDelay, r.Replay.Delay.String()+unit, replayBasis); r.Replay.Loss != nil {
			v.list(figures[len(figures)-1].name, r.Replay.Loss.String(), replayBasis)
		}
	}
	v.Alert = cmp.Or(v.Alert, r.Alert())
	v.note(r.Warnings...)
	if r.Bounds != nil {
		v.note(r.Advice())
	}
	if q.Find != findDelay {
		return
	}
	if !r.Bounded() {
		v.Command = sc.SimulateCommand()
	}
	// A fit's bracket alone does not settle a target: a search also replays the file.
	switch b := figures[0].bracket; {
	case b == nil || limit.Sign() == 0 || sc.Spec.Recorded():
	case b.Upper.Finite() && limit.CmpFloat(float64(b.Upper)) >= 0:
		v.Sentence += " That meets the target of " + q.MaxDelay + "."
	case b.Lower.Finite() && limit.CmpFloat(float64(b.Lower)) < 0:
		v.Sentence += " That misses the target of " + q.MaxDelay + "."
	}
}

const replayBasis = "simulated replay of the file"

func (v *view) list(name, value, basis string) {
	v.Figures = append(v.Figures, [3]string{capital(name), value, basis})
}

// note adds the sentences that v does not have yet.
func (v *view) note(sentences ...string) {
	for _, s := range sentences {
		if s != "" && s != v.Alert && !slices.Contains(v.Notes, s) {
			v.Notes = append(v.Notes, s)
		}
	}
}

// describe names the whole system in a line.
func describe(in record.Input) string {
	parts := []string{in.Pool(), "", in.Details(), in.Process}
	if in.Rho == 0 {
		parts[0] = record.Servers(in.N)
	}
	if in.D > 0 && in.Text("policy") == "" {
		parts[1] = in.Policy()
	}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

func capital(s string) string { return strings.ToUpper(s[:1]) + s[1:] }
