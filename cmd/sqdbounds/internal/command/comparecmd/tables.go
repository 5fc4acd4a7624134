package comparecmd

import (
	"errors"
	"fmt"
	"math"
	"slices"

	rational "github.com/sqdbounds/sqdbounds/internal/proof/exact"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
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
func newTables(spec param.Spec, sizes []float64, beta float64, policies []policy) ([]table, error) {
	if len(sizes) == 0 {
		sizes = []float64{0} // the rest of spec may imply it
	}
	var tables []table
	add := func(s param.Spec, n float64, regime, title string) (err error) {
		s.Servers = int(n)
		t := table{regime: regime, title: title}
		if t.scenario, err = policy("sqd").on(s); err == nil {
			t.rows, err = newRows(s, t, policies)
		}
		tables = append(tables, t)
		return err
	}
	if spec.Load.Sign() > 0 || spec.HasRate() || spec.Given("population") || beta == 0 {
		regime, title := "fixed-load", "Load "+spec.Load.String()
		if spec.HasRate() {
			regime, title = "fixed-rate", output.Cell(spec.ArrivalRate.Rounded)+" jobs/s"
		} else if spec.Given("population") {
			regime, title = "closed", spec.Text("population")+" clients"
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

// newRows returns a row without figures for each policy. A policy leaves out
// the parameters of other policies, but some row must honour each.
func newRows(spec param.Spec, t table, policies []policy) (rows []*row, err error) {
	for _, p := range policies {
		sc, err := p.on(spec)
		if err != nil {
			return nil, err
		}
		// Each row echoes the flags of sampling, whether or not its policy samples.
		in := record.NewInput(t.scenario)
		if in.Used = record.NewInput(sc).Used; sc.Choices > 0 {
			in.D, in.Replace = sc.Choices, in.Replace && sc.Policy != "jsq"
		}
		rows = append(rows, &row{
			Policy: p, Name: p.name(sc), Regime: t.regime, Input: in,
			Messages: messages(sc), Warnings: append([]string{}, sc.Warnings...), scenario: sc,
		})
	}
	for _, p := range param.Table {
		given := (p.Echoed() || p.Name == "threshold") && spec.Uses(p.Name)
		ignores := func(r *row) bool { return given && !r.scenario.Spec.Uses(p.Name) }
		if !slices.ContainsFunc(rows, func(r *row) bool { return !ignores(r) }) {
			return nil, spec.Bad(p.Name, errors.New("applies to none of the policies compared; --policy lists them"))
		}
		for _, r := range rows {
			if ignores(r) && p.Group != param.Detail && p.OfSystem() {
				r.Warnings = append(r.Warnings, fmt.Sprintf("%s does not apply to %s, whose figures are without it.", p.Flag(), r.Policy))
			}
		}
	}
	return rows, nil
}
