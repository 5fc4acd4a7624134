package param

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// law is one value of --service, and of --arrivals for a renewal process.
type law struct {
	name, alias string
	argument    string // as the help shows it, or "" for none
	parse       func(argument string) (sim.Law, error)
}

func withNumber(build func(float64) sim.Law) func(string) (sim.Law, error) {
	return func(text string) (sim.Law, error) {
		x, err := value.Float(text)
		return build(x), err
	}
}

// withValues reads values and their frequencies, written as --speeds is.
func withValues(build func(values, weights []float64) sim.Law) func(string) (sim.Law, error) {
	return func(text string) (sim.Law, error) {
		classes, err := parseClasses(text)
		if err != nil {
			return nil, errors.New("the list must be of positive numbers without units, as 1,1,10 or 90%x1,10%x20, with shares that add up to 100%")
		}
		var values, weights []float64
		for _, c := range classes {
			values, weights = append(values, c.Value.Float()), append(weights, float64(c.Count)+c.Share.Float())
		}
		return build(values, weights), nil
	}
}

var laws = []law{
	{"exponential", "exp", "", func(string) (sim.Law, error) { return sim.Exponential{}, nil }},
	{"constant", "deterministic", "", func(string) (sim.Law, error) { return sim.Constant{}, nil }},
	{"erlang", "", "K", func(text string) (sim.Law, error) {
		stages, err := value.Int(text, 1, 10_000)
		return sim.Erlang{Stages: stages}, err
	}},
	{"h2", "hyperexponential", "SCV", withNumber(func(x float64) sim.Law { return sim.Hyperexponential{SCV: x} })},
	{"gamma", "", "SCV", withNumber(func(x float64) sim.Law { return sim.Gamma{SCV: x} })},
	{"lognormal", "", "SCV", withNumber(func(x float64) sim.Law { return sim.Lognormal{SCV: x} })},
	{"weibull", "", "SHAPE", withNumber(func(x float64) sim.Law { return sim.Weibull{Shape: x} })},
	{"pareto", "", "SHAPE", withNumber(func(x float64) sim.Law { return sim.Pareto{Shape: x} })},
	{"values", "", "LIST", withValues(func(v, w []float64) sim.Law { return sim.Samples{Times: v, Weights: w} })},
	{"mixture", "", "LIST", withValues(func(v, w []float64) sim.Law { return sim.ExponentialMixture{Means: v, Weights: w} })},
}

// lawNames lists the laws for the help, and lawWords for a shell.
var lawNames, lawWords = func() (string, []string) {
	var forms, words []string
	for _, l := range laws {
		word := l.name + unless(l.argument == "", ":")
		forms, words = append(forms, word+l.argument), append(words, word)
	}
	return strings.Join(forms, ", "), words
}()

func splitLaw(text string) (name, argument string) {
	name, argument, _ = strings.Cut(strings.ToLower(text), ":")
	return strings.TrimSpace(name), strings.TrimSpace(argument)
}

func findLaw(name string) (law, bool) {
	i := slices.IndexFunc(laws, func(l law) bool { return name == l.name || name != "" && name == l.alias })
	return laws[max(i, 0)], i >= 0
}

func parseLaw(text string) (sim.Law, error) {
	name, argument := splitLaw(text)
	l, ok := findLaw(name)
	if !ok || (argument == "") != (l.argument == "") {
		return nil, errors.New("must be one of " + lawNames + ", or for --service samples:FILE")
	}
	parsed, err := l.parse(argument)
	if err != nil {
		return nil, err
	}
	// The simulator knows each law's range.
	if e, ok := errors.AsType[*sim.InputError](sim.System{Servers: 2, Load: 0.5, Service: parsed}.Validate()); ok {
		what := map[string]string{"SCV": "the squared coefficient of variation", "SHAPE": "the shape", "LIST": "the list"}[l.argument]
		return nil, errors.New(what + " must be " + e.Allowed)
	}
	return parsed, nil
}

// LooksLikeLaw reports whether text is meant as a law, rightly spelt or not, and
// not as the name of a service.
func LooksLikeLaw(text string) bool {
	name, argument := splitLaw(text)
	names := []string{"samples"}
	for _, l := range laws {
		names = append(names, l.name, cmp.Or(l.alias, l.name))
	}
	// After a name, such as api:8080, a whole number of two digits or more is a port.
	return slices.Contains(names, name) || argument != "" && (cli.Nearest(name, names) != "" || !port.MatchString(argument) && strings.ContainsAny(argument[:1], "0123456789."))
}

var port = regexp.MustCompile(`^\d{2,5}$`)
