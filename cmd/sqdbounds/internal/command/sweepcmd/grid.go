package sweepcmd

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/runner"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
	"github.com/sqdbounds/sqdbounds/validate/sim"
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
	omitted      [len(omissions)]int
}

// omission is a reason to leave a combination out, and not refuse the sweep.
type omission struct {
	cause error
	note  string
}

var omissions = [...]omission{
	{param.ErrOverloaded, "pools too small for --arrival-rate are left out (%d)"},
	{param.ErrTooManyChoices, "combinations with d above N are left out (%d); --replace allows them"},
	{param.ErrEmptyClass, "pools too small for each share to get a server are left out (%d)"},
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
	highest := slices.Max(g.loads)
	for i := range int(count) / len(g.loads) {
		var p point
		for v, rest := threshold, i; v >= servers; v-- {
			if p[v] = lists[v][rest%len(lists[v])]; !paired {
				rest /= len(lists[v])
			}
		}
		p[load] = highest // if that will do, so will the others
		err := g.check(p)
		if err == nil {
			g.combinations = append(g.combinations, p)
			continue
		}
		reason := slices.IndexFunc(omissions[:], func(o omission) bool { return errors.Is(err, o.cause) })
		if paired || reason < 0 {
			return nil, err
		}
		g.omitted[reason], refusal = g.omitted[reason]+1, err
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
		spec.Choices = spec.Size()
	}
	return spec.Resolve()
}

// check refuses a point that no method takes. An unstable one fails only its own row.
func (g *grid) check(p point) error {
	sc, err := g.resolve(p)
	if err != nil {
		return err
	}
	if _, _, err = sc.Engine(); errors.Is(err, param.ErrUnprovable) {
		_, err = sc.Simulation()
		err = cmp.Or(sc.CheckThreshold(), err)
	}
	if errors.Is(err, param.ErrUnstable) || errors.Is(err, sim.ErrBacklog) {
		return nil
	}
	return err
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
