// Package arrivals reads the value of --arrivals, and the files that it may name.
package arrivals

import (
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/input/trace"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

const forms = "poisson, erlang:K, h2:SCV, mmpp:RATE1,RATE2,LEAVE1,LEAVE2, map:FILE, trace:FILE, gaps:FILE or counts:FILE"

// Usage is the flag's line of help.
const Usage = "arrival `process`, scaled to the load: " + forms

// Completions are the words that a shell may offer for the flag.
var Completions = []string{"poisson", "erlang:", "h2:", "mmpp:", "map:", "trace:", "gaps:", "counts:"}

// Process is an arrival process as the user gave it. It is not changed once made.
type Process struct {
	// Spec is the flag's value in its standard spelling, such as "erlang:2".
	Spec string
	// Arrivals is the process itself, or for a trace a fit that suits no pool in
	// particular; see [Process.Fit].
	Arrivals bounds.Arrivals
	// Description is a phrase such as "Erlang arrivals with 2 stages".
	Description string
	// Notes are sentences on how a file was read, for every command to show.
	Notes []string

	// Trace is nil unless the process comes from a trace, gaps or counts.
	Trace *trace.Trace
	*recording
}

// Parse reads the value of the flag. Its error is a phrase that the caller puts
// after the flag and the text, and is always the user's to mend.
func Parse(text string, files Files) (*Process, error) {
	kind, argument, _ := strings.Cut(text, ":")
	kind, argument = strings.ToLower(strings.TrimSpace(kind)), strings.TrimSpace(argument)
	parsers := map[string]func(string) (*Process, error){
		"poisson": parsePoisson, "erlang": parseErlang, "h2": parseHyperexponential,
		"mmpp": parseModulated, "map": files.parseMAP,
		"trace":  files.recorded("trace", "access.log", trace.Read),
		"gaps":   files.recorded("gaps", "gaps.txt", trace.ReadGaps),
		"counts": files.recorded("counts", "requests.csv", trace.ReadCounts),
	}
	switch {
	case kind == "constant" || kind == "deterministic":
		return nil, fmt.Errorf("constant intervals have no finite set of phases; erlang:K comes nearer as K grows, up to %d", bounds.MaxPhases)
	case parsers[kind] == nil:
		if near := cli.Nearest(kind, []string{"poisson", "erlang", "mmpp", "trace", "gaps", "counts"}); near != "" {
			return nil, fmt.Errorf("must be %s; did you mean %s?", forms, near)
		}
		return nil, errors.New("must be " + forms)
	}
	p, err := parsers[kind](argument)
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read %s: %w", e.Path, e.Err)
	}
	return p, err
}

// phrase drops the package's name from an error of bounds.
func phrase(err error) error {
	if e, ok := errors.AsType[*bounds.InputError](err); ok {
		return fmt.Errorf("%s is %s; it must be %s", e.Field, e.Value, e.Allowed)
	}
	return err
}

func parsePoisson(argument string) (*Process, error) {
	if argument != "" {
		return nil, errors.New("poisson takes no number; the rate comes from --rho")
	}
	return &Process{Spec: "poisson", Description: "Poisson arrivals"}, nil
}

func parseErlang(argument string) (*Process, error) {
	stages, err := value.Int(argument, 1, bounds.MaxPhases)
	if err != nil {
		return nil, fmt.Errorf("the number of stages must be a whole number from 1 to %d, as in erlang:2", bounds.MaxPhases)
	}
	a, err := bounds.ErlangArrivals(stages)
	if err != nil {
		return nil, phrase(err)
	}
	return described(fmt.Sprintf("erlang:%d", stages), fmt.Sprintf("Erlang arrivals with %d stages", stages), a), nil
}

func parseHyperexponential(argument string) (*Process, error) {
	scv, err := value.Float(argument)
	if err != nil {
		return nil, errors.New("h2 needs the squared coefficient of variation, a number of at least 1, as in h2:4")
	}
	a, err := bounds.HyperexponentialArrivals(scv)
	if err != nil {
		if scv > 0 && scv < 1 {
			return nil, fmt.Errorf("%w; for smoother arrivals, erlang:K has 1/K", phrase(err))
		}
		return nil, phrase(err)
	}
	return described(fmt.Sprintf("h2:%v", scv), "hyperexponential arrivals", a), nil
}

func parseModulated(argument string) (*Process, error) {
	usage := errors.New("mmpp needs four numbers, the arrival rates in its two states and the rates of leaving them, as in mmpp:1,5,0.01,0.09")
	fields := strings.Split(strings.ReplaceAll(argument, ":", ","), ",")
	var rates [4]float64
	if len(fields) != len(rates) {
		return nil, usage
	}
	for i, field := range fields {
		var err error
		if rates[i], err = value.Float(strings.TrimSpace(field)); err != nil {
			return nil, usage
		}
	}
	a, err := bounds.ModulatedArrivals(rates[0], rates[1], rates[2], rates[3])
	if err != nil {
		return nil, phrase(err)
	}
	return described(fmt.Sprintf("mmpp:%v,%v,%v,%v", rates[0], rates[1], rates[2], rates[3]), "Markov-modulated Poisson arrivals", a), nil
}

// described adds to name how bursty a is.
func described(spec, name string, a bounds.Arrivals) *Process {
	p := &Process{Spec: spec, Arrivals: a, Description: "Poisson arrivals"}
	if !a.IsPoisson() {
		p.Description = name + " " + figures(a.SCV(), a.Correlation())
	}
	return p
}

func figures(scv, correlation float64) string {
	text := "(SCV " + output.Short(scv, 3)
	if correlation*correlation > 1e-12 {
		text += ", lag-1 correlation " + output.Short(correlation, 2)
	}
	return text + ")"
}
