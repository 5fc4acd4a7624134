package simulatecmd

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

const lawNames = "exponential, constant, erlang:K, h2:SCV or pareto:SHAPE"

func parseLaw(text string) (sim.Law, error) {
	name, argument, hasArgument := strings.Cut(strings.ToLower(text), ":")
	switch {
	case !hasArgument && (name == "exponential" || name == "exp"):
		return sim.Exponential{}, nil
	case !hasArgument && (name == "constant" || name == "deterministic"):
		return sim.Constant{}, nil
	case hasArgument && name == "erlang":
		stages, err := value.Int(argument, 1, 10_000)
		return sim.Erlang{Stages: stages}, err
	case hasArgument && (name == "h2" || name == "hyperexponential"):
		scv, err := value.Positive(argument)
		if err == nil && (scv < 1 || scv > 1e6) {
			err = errors.New("the squared coefficient of variation must be from 1 to 1e6")
		}
		return sim.Hyperexponential{SCV: scv}, err
	case hasArgument && name == "pareto":
		shape, err := value.Positive(argument)
		if err == nil && (shape <= 1 || shape > 1e6) {
			err = errors.New("the shape must be above 1, for a finite mean, and at most 1e6")
		}
		return sim.Pareto{Shape: shape}, err
	}
	return nil, errors.New("must be " + lawNames)
}

// parseChoices reads a number, or a function of n that is rounded down to at least 1.
func parseChoices(text string, n int) (int, error) {
	rounded := func(x float64) int { return max(1, int(value.Tidy(x)*(1+1e-12))) }
	rule := strings.NewReplacer("(", "", ")", "", " ", "").Replace(strings.ToLower(text))
	switch rule {
	case "log", "logn", "ln", "lnn":
		return rounded(math.Log(float64(n))), nil
	case "sqrt", "sqrtn":
		return rounded(math.Sqrt(float64(n))), nil
	case "n":
		return n, nil
	}
	exponent, isPower := strings.CutPrefix(rule, "n^")
	if !isPower {
		d, err := value.Int(text, 1, sim.MaxServers)
		if err != nil {
			err = fmt.Errorf("%w, or one of log, sqrt, N and N^POWER", err)
		}
		return d, err
	}
	parts, err := parseList(exponent, "/", value.Positive)
	if err == nil && len(parts) == 2 {
		parts = []float64{parts[0] / parts[1]}
	}
	if err != nil || len(parts) != 1 || parts[0] > 1 {
		return 0, errors.New("the power must be above 0 and at most 1, such as N^0.5 or N^2/3")
	}
	return rounded(math.Pow(float64(n), parts[0])), nil
}

func parseList[T int | float64 | []float64](text, separator string, parse func(string) (T, error)) ([]T, error) {
	var list []T
	for word := range strings.SplitSeq(text, separator) {
		x, err := parse(strings.TrimSpace(word))
		if err != nil {
			return nil, err
		}
		list = append(list, x)
	}
	return list, nil
}

// parseNumber reads a number that may be written as a percentage.
func parseNumber(text string) (float64, error) {
	digits, percent := strings.CutSuffix(text, "%")
	x, err := value.Float(strings.TrimSpace(digits))
	if percent {
		x = value.Tidy(x / 100)
	}
	return x, err
}

func parseNumbers(text string) ([]float64, error) { return parseList(text, ",", parseNumber) }

// parseRouting reads "tandem:K", or rows of probabilities between slashes or semicolons.
func parseRouting(text string) ([][]float64, error) {
	count, isTandem := strings.CutPrefix(strings.ToLower(text), "tandem:")
	if !isTandem {
		rows, err := parseList(strings.ReplaceAll(text, ";", "/"), "/", parseNumbers)
		if err != nil {
			err = errors.New("must be tandem:K, or rows of probabilities such as 0,0.5/0.4,0")
		}
		return rows, err
	}
	banks, err := value.Int(count, 1, 100)
	if err != nil {
		return nil, err
	}
	rows := make([][]float64, banks)
	for i := range rows {
		if rows[i] = make([]float64, banks); i+1 < banks {
			rows[i][i+1] = 1
		}
	}
	return rows, nil
}

var errNeedsServiceTime = errors.New("has a unit, so it needs --service-time; a bare number is in service times")

// time reads a flag as a number of service times, or as a time with its unit.
func (o *options) time(name string) (float64, error) {
	if _, err := value.Float(o.text(name)); err == nil {
		x, err := value.Positive(o.text(name))
		return x, o.bad(name, err)
	}
	t, err := value.ParseTime(o.text(name))
	if err == nil && !o.given("service-time") {
		err = errNeedsServiceTime
	}
	return value.Tidy(t.Seconds() / o.spec.ServiceTime.Seconds()), o.bad(name, err)
}

// rate reads a flag as a number for each service time, or as a rate with its unit.
func (o *options) rate(name string) (float64, error) {
	if x, err := value.Float(o.text(name)); err == nil {
		return x, nil
	}
	rate, err := value.ParseRate(o.text(name))
	if err == nil && !o.given("service-time") {
		err = errNeedsServiceTime
	}
	return rate.PerSecond.Mul(o.spec.ServiceTime.In("s")).Float(), o.bad(name, err)
}
