package planner

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/bounds/plan"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// axis numbers the candidates first, …, last, from the boldest to the safest.
type axis struct {
	first, last int
	// overloaded means that the candidates before first get more jobs than they
	// can serve, beyond any loss that is allowed.
	overloaded bool
	// open means that there are bolder candidates, which are not judged.
	open bool
	// guess is where to start without advice, and stride the first step from a start.
	guess  int
	stride func(start int) int
	value  func(point int) float64
	name   func(value float64) string
	at     func(point int) (*param.Scenario, error)
	safest *param.Scenario
}

func (p *planner) newAxis() (a *axis, err error) {
	kept := exact.Int(1) // the least share of jobs that must be served
	if t := p.targets[len(p.targets)-1]; t.Quantity == plan.Loss {
		kept = kept.Sub(t.limit)
	} else if p.Spec.Lossy() {
		kept = exact.Number{}
	}
	switch s := p.Spec; {
	case p.Find == FindLoad && (s.Given("rho") || s.HasRate()):
		err = errors.New("--find rho: looks for the load, so leave out --rho and --arrival-rate")
	case p.Find == FindLoad:
		a, err = loadAxis(s, exact.Decimal(cmp.Or(p.Step, DefaultStep)), kept)
	case p.Find == FindServers && s.Size() > 0:
		err = errors.New("--find servers: looks for the number of servers, so leave out -N, and give any --speeds or --weights as shares, such as 75%x1,25%x0.5")
	case p.Find == FindServers:
		a, err = serversAxis(s, kept)
	case s.Given("choices") || strings.HasPrefix(s.Text("policy"), "sq:"):
		err = errors.New("--find choices: looks for the number of choices, so leave out -d and sq:D")
	default:
		a, err = choicesAxis(s)
	}
	if err == nil && a.overloaded && p.Spec.Uses("cancel") {
		// The first of several copies to finish can take less work than one job, but no load of 1 is simulated.
		a.overloaded, a.open = false, true
	}
	if err == nil {
		a.safest, err = a.at(a.last)
	}
	if err == nil {
		err = a.safest.CheckThreshold()
	}
	return a, cli.BadInput(err)
}

// loadAxis counts down through the multiples of step, from a load of 1 or, if
// jobs may be lost, from the load at which a pool that never idles loses too many.
func loadAxis(spec param.Spec, step, kept exact.Number) (*axis, error) {
	one := exact.Int(1)
	top, steps := one, ceiling(one.Quo(step))
	if spec.Lossy() && kept.Sign() > 0 {
		most := one.Quo(kept).Quo(step).Floor()
		if most.CmpFloat(1<<30) > 0 {
			return nil, errors.New("--step: gives over a billion loads with this --max-loss; make it larger")
		}
		steps = int(most.Float()) + 1
		top = step.Mul(exact.Int(steps))
	}
	load := func(point int) exact.Number { return step.Mul(exact.Int(steps - point)) }
	return &axis{
		first: 1, last: steps - 1, overloaded: kept.Sign() > 0, open: kept.Sign() == 0, guess: steps / 4,
		stride: func(start int) int { return start / 4 },
		value:  func(point int) float64 { return min(top.Float(), load(point).Float()) },
		name:   func(load float64) string { return "load " + output.Cell(load) },
		at: func(point int) (*param.Scenario, error) {
			s := spec
			s.Load = load(point)
			return s.Resolve()
		},
	}, nil
}

func ceiling(n exact.Number) int { return -int(exact.Number{}.Sub(n).Floor().Float()) }

func serversAxis(spec param.Spec, kept exact.Number) (*axis, error) {
	a := &axis{
		first: 1, last: bounds.MaxServers,
		value: func(n int) float64 { return float64(n) },
		name:  func(n float64) string { return record.Servers(int(n)) },
		at: func(n int) (*param.Scenario, error) {
			s := spec
			s.Servers = n
			sc, err := s.Resolve()
			if !errors.Is(err, param.ErrTooManyChoices) {
				return sc, err
			}
			if s.Choices = n; s.Policy() == "sqd" { // a pool smaller than d is sampled whole
				s.Clear("policy")
			}
			return s.Resolve()
		},
	}
	a.stride = func(start int) int { return (start - a.first) / 8 }
	largest, err := a.at(a.last)
	tooMuch := fmt.Errorf("--arrival-rate: is too much for the largest pool, of %s", record.Servers(a.last))
	if errors.Is(err, param.ErrOverloaded) {
		return nil, tooMuch
	} else if err != nil {
		return nil, err
	}
	if !spec.Given("rho") {
		busy := largest.Load.Mul(exact.Int(a.last)) // the servers that the traffic keeps busy
		needed := busy.Mul(kept)
		for _, c := range largest.Speeds { // rounding a share may favour its class by a server
			needed = needed.Sub(exact.Int(2).Mul(c.Value).Quo(largest.Speeds.Mean()))
		}
		if needed.CmpFloat(bounds.MaxServers) >= 0 {
			return nil, tooMuch
		}
		if a.first = int(needed.Floor().Float()) + 1; spec.Lossy() {
			a.first = ceiling(needed)
		}
		a.first, a.overloaded, a.guess = max(1, a.first), a.first > 1, int(min(1.25*busy.Float(), bounds.MaxServers))+1
	}
	for _, err := a.at(a.first); errors.Is(err, param.ErrEmptyClass); _, err = a.at(a.first) {
		a.first, a.overloaded = a.first+1, false
	}
	return a, nil
}

func choicesAxis(spec param.Spec) (*axis, error) {
	replace, err := spec.WithReplacement()
	first, last := 1, max(1, spec.Size())
	if replace {
		// 20 N draws miss the shortest queue with a probability below e⁻²⁰.
		last = min(20*last, param.MaxChoices)
	}
	if b := spec.Balancer; b != nil {
		first, last = min(b.MinChoices, last), min(b.MaxChoices, last)
	}
	return &axis{
		first: first, last: last, guess: 2,
		stride: func(int) int { return 1 },
		value:  func(d int) float64 { return float64(d) },
		name:   func(d float64) string { return fmt.Sprintf("d = %.0f", d) },
		at: func(d int) (*param.Scenario, error) {
			s := spec
			s.Choices = d
			return s.Resolve()
		},
	}, err
}
