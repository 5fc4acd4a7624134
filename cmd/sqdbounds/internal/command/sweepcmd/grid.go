package sweepcmd

import (
	"errors"
	"fmt"
	"io"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// warmChain is how many consecutive loads share a warm start. A warm start
// changes the last digits, so the chains are fixed by the grid alone, and not by
// the cores or the shards. Short chains keep all cores busy.
const warmChain = 4

// point has a value for each variable. Zero is a variable that was not given.
type point [variableCount]float64

// grid is every load for each combination of the other variables.
type grid struct {
	spec         param.Spec
	combinations []point
	loads        []float64
	// Combinations that are left out, for more choices than servers or for more
	// work than they can do.
	tooFew, overloaded int
}

func newGrid(spec param.Spec, lists [variableCount][]float64, paired bool) (*grid, error) {
	count := 1.0
	for v := range lists {
		if lists[v] == nil {
			lists[v] = []float64{0}
		}
		if n := float64(len(lists[v])); v == load || !paired {
			count *= n
		} else if count > 1 && n > 1 && n != count {
			return nil, errors.New("--paired: the lists of -N, -d and -T must have one value, or the same number of values")
		} else {
			count = max(count, n)
		}
	}
	if count > maxPoints {
		return nil, fmt.Errorf("the lists make %s points, and a sweep has at most %s", output.Short(count, 7), output.Count(maxPoints))
	}

	g := &grid{spec: spec, loads: lists[load]}
	var refusal error
	for i := range int(count) / len(g.loads) {
		var p point
		for v, rest := threshold, i; v >= servers; v-- {
			if p[v] = lists[v][rest%len(lists[v])]; !paired {
				rest /= len(lists[v])
			}
		}
		// Any load will do: each was checked as it was read.
		p[load] = g.loads[0]
		switch _, err := g.resolve(p); {
		case err == nil:
			g.combinations = append(g.combinations, p)
		case paired:
			return nil, err
		case errors.Is(err, param.ErrTooManyChoices):
			g.tooFew, refusal = g.tooFew+1, err
		case errors.Is(err, param.ErrOverloaded):
			g.overloaded, refusal = g.overloaded+1, err
		default:
			return nil, err
		}
	}
	if len(g.combinations) == 0 {
		return nil, refusal
	}
	return g, nil
}

func (g *grid) size() int { return len(g.combinations) * len(g.loads) }

// at returns the point of the row with the given number, from 1.
func (g *grid) at(number int) point {
	p := g.combinations[(number-1)/len(g.loads)]
	p[load] = g.loads[(number-1)%len(g.loads)]
	return p
}

func (g *grid) resolve(p point) (*param.Scenario, error) {
	spec := g.spec
	spec.Servers, spec.Choices, spec.Threshold, spec.Load = int(p[servers]), int(p[choices]), int(p[threshold]), exact.Decimal(p[load])
	if p[choices] == allServers {
		spec.Choices = spec.Servers
	}
	sc, err := spec.Resolve()
	if err == nil {
		_, _, err = sc.Engine()
	}
	return sc, err
}

// chains returns a function that yields the jobs, up to length loads at a time.
func (g *grid) chains(length int, variant string) func() ([]runner.Job, error) {
	done := 0
	return func() ([]runner.Job, error) {
		if done == g.size() {
			return nil, io.EOF
		}
		chain := make([]runner.Job, min(length, len(g.loads)-done%len(g.loads)))
		for i := range chain {
			done++
			sc, err := g.resolve(g.at(done))
			chain[i] = runner.Job{Number: done, Scenario: sc, Err: err, Variant: variant}
		}
		return chain, nil
	}
}
