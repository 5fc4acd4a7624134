package param

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// parseChoices reads a number, or a function of n that is rounded down to at least 1.
// While n is 0, and so not known, a function gives 0.
func parseChoices(text string, n int) (int, error) {
	rounded := func(x float64) int { return min(n, int(max(1, value.Tidy(x)*(1+1e-12)))) }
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
		d, err := value.Int(text, 1, MaxChoices)
		if err != nil {
			err = fmt.Errorf("%w, or one of log, sqrt, N and N^POWER", err)
		}
		return d, err
	}
	parts, err := listOf("/", value.Positive)(exponent)
	if err == nil && len(parts) == 2 {
		parts = []float64{parts[0] / parts[1]}
	}
	if err != nil || len(parts) != 1 || parts[0] > 1 {
		return 0, errors.New("the power must be above 0 and at most 1, such as N^0.5 or N^2/3")
	}
	return rounded(math.Pow(float64(n), parts[0])), nil
}

func listOf[T any](separator string, parse func(string) (T, error)) func(string) ([]T, error) {
	return func(text string) (list []T, _ error) {
		for word := range strings.SplitSeq(text, separator) {
			x, err := parse(strings.TrimSpace(word))
			if err != nil {
				return nil, err
			}
			list = append(list, x)
		}
		return list, nil
	}
}

// parseNumbers reads numbers that may be written as percentages.
var parseNumbers = listOf(",", func(text string) (float64, error) {
	n, err := value.Ratio(text)
	return n.Float(), err
})

// Unlimited is the value of --balancer-queue unlimited.
const Unlimited = sim.Unlimited

func parseQueue(text string) (int, error) {
	if strings.EqualFold(strings.TrimSpace(text), "unlimited") {
		return Unlimited, nil
	}
	jobs, err := value.Int(text, 0, math.MaxInt32)
	if err != nil {
		err = fmt.Errorf("%w, or unlimited", err)
	}
	return jobs, err
}

// parseDispatchers reads a count or a list of shares, and returns shares.
func parseDispatchers(text string) ([]float64, error) {
	if strings.Contains(text, ",") {
		return parseNumbers(text)
	}
	count, err := value.Int(text, 1, sim.MaxServers)
	return slices.Repeat([]float64{1}, count), err
}

func (s Spec) dispatcherShares() []float64 {
	if s.Dispatchers == nil {
		return []float64{1}
	}
	return s.Dispatchers
}

// parseRouting reads "tandem:K", or rows of probabilities between slashes or semicolons.
func parseRouting(text string) ([][]float64, error) {
	count, isTandem := strings.CutPrefix(strings.ToLower(text), "tandem:")
	if !isTandem {
		rows, err := listOf("/", parseNumbers)(strings.ReplaceAll(text, ";", "/"))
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
