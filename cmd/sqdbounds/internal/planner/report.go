package planner

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/arrivals"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

// Report is the answer, and its JSON object. docs/planning.md lists the keys.
type Report struct {
	Find   string `json:"find"`
	Target Limits `json:"target"`
	// Answer meets the targets and FailsAt misses one. Asymptotic is what the
	// formula for infinite N advises. Each is nil if there is none.
	Answer     *float64 `json:"answer"`
	FailsAt    *float64 `json:"fails_at"`
	Asymptotic *float64 `json:"asymptotic"`
	// Basis is Simulated if a simulation decided the answer, or ruled out a bolder one.
	Basis string `json:"basis"`
	// ProvenAnswer is a more cautious answer that needs no simulation, if one was found.
	ProvenAnswer *float64 `json:"proven_answer,omitempty"`

	AnswerProof       *Proof        `json:"answer_proof"`
	FailsAtProof      *Proof        `json:"fails_at_proof"`
	AsymptoticProof   *Proof        `json:"asymptotic_proof"`
	AnswerSimulation  *Simulation   `json:"answer_simulation,omitempty"`
	FailsAtSimulation *Simulation   `json:"fails_at_simulation,omitempty"`
	Replay            *Simulation   `json:"replay,omitempty"`
	FailsAtReplay     *Simulation   `json:"fails_at_replay,omitempty"`
	Fit               *arrivals.Fit `json:"fit,omitempty"`

	Status plan.Status `json:"status"`
	// Explanation says why there is no answer, or why it is not tight.
	Explanation string   `json:"explanation"`
	Warnings    []string `json:"warnings"`

	*planner     `json:"-"`
	answer, miss *candidate
	// alert is a warning that goes first, and advice a sentence on the asymptotic formula.
	alert, advice string
}

// Limits are the targets, in Unit.
type Limits struct {
	MaxDelay   float64 `json:"max_delay,omitempty"`
	MaxWait    float64 `json:"max_wait,omitempty"`
	MaxLoss    float64 `json:"max_loss,omitempty"`
	Percentile float64 `json:"percentile,omitempty"`
	Unit       string  `json:"unit"`
}

func (p *planner) newReport() *Report {
	var limits [len(quantityNames)]float64
	for _, t := range p.targets {
		limits[t.Quantity] = t.limit.Float()
	}
	return &Report{
		Find: p.Find, Target: Limits{limits[plan.Delay], limits[plan.Wait], limits[plan.Loss], p.Percentile, p.Spec.Unit()},
		Basis: Proven, Warnings: append([]string{}, p.axis.safest.Warnings...), planner: p,
	}
}

func (p *planner) report(found plan.Result, advice *plan.Result) *Report {
	r, a := p.newReport(), p.axis
	r.Status = found.Status
	for point, c := range p.candidates {
		v, basis := c.verdict()
		if (basis == Simulated || c.unprovable) && (point <= found.Miss && v == plan.Misses || point == found.Answer || found.Answer > a.last) {
			r.Basis = Simulated
		}
	}
	if found.Miss >= a.first || a.overloaded {
		c := cmp.Or(p.candidates[found.Miss], &candidate{unstable: Proven})
		r.FailsAt, r.miss = new(a.value(found.Miss)), c
		r.FailsAtProof, r.FailsAtSimulation, r.FailsAtReplay = c.proof, c.simulation.finished(), c.replay.finished()
		r.alert = r.disagreement(*r.FailsAt, c)
	}
	if found.Answer <= a.last {
		c := p.candidates[found.Answer]
		r.Answer, r.answer = new(a.value(found.Answer)), c
		r.AnswerProof, r.AnswerSimulation, r.Replay = c.proof, c.simulation.finished(), c.replay.finished()
		r.alert = cmp.Or(r.disagreement(*r.Answer, c), r.alert)
		r.Warnings = append(r.Warnings[:0], c.scenario.Warnings...)
		if !c.unprovable {
			r.Warnings = append(r.Warnings, c.scenario.FitWarnings()...)
		}
		if s := cmp.Or(r.Replay, r.AnswerSimulation); s != nil {
			r.Warnings = append(r.Warnings, s.warnings...)
		}
		if p.Spec.IsTrace() && !c.unprovable {
			r.Fit, _ = c.scenario.Fit()
		}
		if found.Answer < p.provenAnswer && p.provenAnswer <= a.last && r.Replay == nil {
			r.ProvenAnswer = new(a.value(p.provenAnswer))
		}
		if p.Spec.Lossy() && p.MaxLoss == "" {
			r.Warnings = append(r.Warnings, "Jobs that are turned away count for nothing here, however many they are: add --max-loss.")
		}
	}
	if r.alert != "" {
		r.Warnings = slices.Insert(r.Warnings, 0, r.alert)
	}
	if advice != nil {
		r.noteAdvice(advice.Answer, found)
	}
	r.Explanation = r.explain(found)
	return r
}

// differsMuch is the ratio between a fit and its replay that earns an alert.
const differsMuch = 1.25

// disagreement says so if the fit's figure for c is far from the replay's.
func (r *Report) disagreement(x float64, c *candidate) string {
	for _, t := range r.targets {
		var fit record.Interval
		switch s := c.simulation.finished(); {
		case c.replay.finished() == nil || s == nil && c.proof == nil:
			return ""
		case s != nil:
			fit = record.Interval{Lower: s.of(t).Mean - s.of(t).HalfWidth, Upper: s.of(t).Mean + s.of(t).HalfWidth}
		default:
			fit = c.proof.Targets[quantityNames[t.Quantity]]
		}
		if e := c.replay.of(t); e.Mean-e.HalfWidth > differsMuch*fit.Upper || differsMuch*(e.Mean+e.HalfWidth) < fit.Lower {
			return fmt.Sprintf("The fit and the replay differ much: with %s, the %s is %s by the fit and %s in the replay. The answer must meet the target on both.",
				r.axis.name(x), t.metric(), t.modelText(c), t.estimateText(e))
		}
	}
	return ""
}

func (r *Report) noteAdvice(point int, found plan.Result) {
	r.advice = "The asymptotic formula (infinite N)"
	if !r.Spec.IsPoisson() {
		r.advice = "The asymptotic formula (infinite N, Poisson arrivals)"
	}
	if point > r.axis.last {
		r.advice += " finds nothing that meets the target."
		return
	}
	c := cmp.Or(r.candidates[point], &candidate{})
	r.Asymptotic, r.AsymptoticProof = new(r.axis.value(point)), c.proof
	r.advice += " would advise " + r.axis.name(*r.Asymptotic)
	if v, basis := c.verdict(); point == found.Answer {
		r.advice += " too"
	} else if v == plan.Misses {
		r.advice += ", which is " + basis + " to miss the target"
	}
	r.advice += "."
}

func (r *Report) explain(found plan.Result) string {
	unordered := "It is not proven that each step helps, and not every bolder value was judged"
	switch adjacent := found.Answer-found.Miss == 1; {
	case found.Status == plan.Tight:
		return ""
	case found.Status == plan.Impossible:
		return fmt.Sprintf("The target is missed even at %s. %s", r.axis.name(*r.FailsAt), r.wayOut())
	case found.Status == plan.Stopped:
		return "Stopped early. What is shown holds, but a better answer may exist."
	case found.Status == plan.Gap && r.axis.open && found.Answer == r.axis.first:
		return "Loads of 1 or more were not tried, so the answer may be cautious."
	case found.Status == plan.Gap && adjacent:
		return unordered + ", so the answer may be cautious."
	case found.Status == plan.Gap:
		return "The values just beyond the answer are undecided, so it may be cautious. A larger --budget decides more of them."
	case adjacent:
		return "Nothing that was tried meets the target. " + unordered + ". " + r.wayOut()
	case r.Basis == Simulated:
		return "Nothing that was simulated clearly meets the target. A larger --budget allows longer runs and larger pools."
	}
	return "The bounds are too wide to prove that anything meets the target. A larger --budget narrows them; --basis simulated gives an estimate."
}

// wayOut says what might meet a target that this search cannot.
func (r *Report) wayOut() string {
	switch b := r.Spec.Balancer; {
	case r.Find == FindLoad:
		return "A smaller --step tries lighter loads."
	case r.Find == FindChoices && b != nil && r.axis.last == b.MaxChoices:
		return b.Policy + " allows no more. It needs more servers, a lower load or another policy."
	case r.Find == FindChoices:
		return "It needs more servers or a lower load."
	case r.Spec.Given("rho"):
		return "At a fixed --rho, more servers bring more traffic: lower the load, raise -d, or give --arrival-rate."
	}
	return "It needs faster servers."
}

// Sentence gives the outcome in words, with its basis.
func (r *Report) Sentence() string {
	if r.Answer == nil {
		return r.Explanation
	}
	text := fmt.Sprintf("With %s, the target (%s) is %s to be met", r.axis.name(*r.Answer), r.targetText(), r.answerBasis())
	if r.FailsAt != nil {
		_, basis := r.miss.verdict()
		text += fmt.Sprintf("; with %s it is %s to be missed", r.axis.name(*r.FailsAt), basis)
	}
	return strings.TrimSpace(text + ". " + r.Explanation)
}

// answerBasis is that of the answer alone, unless a replay held it back.
func (r *Report) answerBasis() string {
	if _, basis := r.answer.verdict(); r.Replay == nil {
		return basis
	}
	return r.Basis
}
