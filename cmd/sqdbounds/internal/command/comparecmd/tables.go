package comparecmd

import (
	"errors"
	"fmt"
	"math"

	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// table is the rows of one system.
type table struct {
	scenario *param.Scenario
	// regime is how the load follows from N, and title says so in words.
	regime, title string
	rows          []*row
}

// newTables checks every system before any work starts: each size at the load
// of spec, and then, if beta is set, each at the load 1 − β/√N.
func newTables(spec param.Spec, sizes []float64, beta float64) ([]table, error) {
	if len(sizes) == 0 {
		return nil, cli.BadInput(errors.New("-N is missing: give the number of servers, such as -N 20, or a range such as -N 10:200:10"))
	}
	var tables []table
	add := func(s param.Spec, n float64, regime, title string) error {
		s.Servers = int(n)
		sc, err := s.Resolve()
		tables = append(tables, table{scenario: sc, regime: regime, title: title})
		return err
	}
	if spec.Load.Sign() > 0 || spec.HasRate() || beta == 0 {
		regime, title := "fixed-load", "Load "+spec.Load.String()
		if spec.HasRate() {
			regime, title = "fixed-rate", output.Cell(spec.ArrivalRate.Rounded)+" jobs/s"
		}
		for _, n := range sizes {
			if err := add(spec, n, regime, title); err != nil {
				return nil, err
			}
		}
	}
	if beta == 0 {
		return tables, nil
	}
	for _, n := range sizes {
		load := value.Tidy(1 - beta/math.Sqrt(n))
		if !(load > 0 && load < 1) {
			return nil, cli.BadValue("--beta", output.Cell(beta), fmt.Errorf("the load 1 - beta/sqrt(N) must be above 0 and below 1, and with -N %.0f it is %.4g", n, load))
		}
		spec.Load, spec.ArrivalRate = rational.Decimal(load), value.Rate{}
		if err := add(spec, n, "halfin-whitt", fmt.Sprintf("Load 1 − %v/√N", beta)); err != nil {
			return nil, err
		}
	}
	return tables, nil
}
