package plancmd

import (
	"errors"
	"fmt"
	"math"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// The values of --find.
const (
	findLoad    = "rho"
	findServers = "servers"
	findChoices = "choices"
)

// axis numbers the candidates least, …, most, from the boldest to the safest.
type axis struct {
	least, most int
	// overloaded means that candidate least−1 has a load of 1 or more, which
	// misses every target.
	overloaded bool
	// stride is the search's first step away from the asymptotic advice.
	stride func(start int) int
	value  func(point int) float64
	spec   func(point int) param.Spec
	name   func(value float64) string
}

func newAxis(find string, spec param.Spec, loadStep float64) (*axis, error) {
	switch {
	case find == findLoad && spec.Load.Sign() == 0 && !spec.HasRate():
		return loadAxis(spec, loadStep), nil
	case find == findLoad:
		return nil, cli.BadInput(errors.New("--find rho: looks for the load, so leave out --rho and --arrival-rate"))
	case find == findServers && spec.Servers == 0:
		return serversAxis(spec)
	case find == findServers:
		return nil, cli.BadInput(errors.New("--find servers: looks for the number of servers, so leave out -N"))
	case spec.Choices == 0:
		return choicesAxis(spec)
	}
	return nil, cli.BadInput(errors.New("--find choices: looks for the number of choices, so leave out -d"))
}

// loadAxis counts down from a load of 1 through the multiples of step.
func loadAxis(spec param.Spec, step float64) *axis {
	steps := int(math.Ceil(value.Tidy(1 / step)))
	load := func(point int) float64 { return min(1, value.Tidy(float64(steps-point)*step)) }
	return &axis{
		least: 1, most: steps - 1, overloaded: true,
		stride: func(start int) int { return max(1, start/4) },
		value:  load,
		spec: func(point int) param.Spec {
			s := spec
			s.Load = exact.Decimal(load(point))
			return s
		},
		name: func(load float64) string { return "load " + output.Cell(load) },
	}
}

func serversAxis(spec param.Spec) (*axis, error) {
	replace, err := spec.WithReplacement()
	if err != nil {
		return nil, err
	}
	if spec.Offered().Float() >= bounds.MaxServers {
		return nil, cli.BadInput(fmt.Errorf("--arrival-rate: keeps %s servers busy, and the largest pool is %s",
			output.Short(spec.Offered().Float(), 4), record.Servers(bounds.MaxServers)))
	}
	least := int(spec.Offered().Floor().Float()) + 1
	return &axis{
		least: least, most: bounds.MaxServers, overloaded: least > 1,
		stride: func(start int) int { return max(1, (start-least)/8) },
		value:  func(n int) float64 { return float64(n) },
		spec: func(n int) param.Spec {
			s := spec
			s.Servers = n
			if !replace {
				s.Choices = min(s.Choices, n) // a pool smaller than d is sampled whole
			}
			return s
		},
		name: func(n float64) string { return record.Servers(int(n)) },
	}, nil
}

func choicesAxis(spec param.Spec) (*axis, error) {
	replace, err := spec.WithReplacement()
	if err != nil {
		return nil, err
	}
	least, most := 1, max(1, spec.Servers)
	if replace {
		// 20 N draws miss the shortest queue with a probability below e⁻²⁰.
		most = min(20*most, param.MaxChoices)
	}
	if b := spec.Balancer; b != nil {
		least, most = min(b.MinChoices, most), min(b.MaxChoices, most)
	}
	return &axis{
		least: least, most: most,
		stride: func(int) int { return 1 },
		value:  func(d int) float64 { return float64(d) },
		spec: func(d int) param.Spec {
			s := spec
			s.Choices = d
			return s
		},
		name: func(d float64) string { return fmt.Sprintf("d = %.0f", d) },
	}, nil
}
