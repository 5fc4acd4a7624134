package sweepcmd

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/cli"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param/value"
)

// Limits on a plot: its rows are held in memory, and its lines must be told apart.
const (
	maxPlotted  = 20_000
	maxOverlaid = 7
)

// none is no variable.
const none = -1

type plotOptions struct {
	against, overlay int
	logX, logY       bool
	yMax             float64
	// autoLogX reports whether --log-x was left to the data.
	autoLogX func() bool
}

func (o *plotOptions) addFlags(cmd *cobra.Command) {
	pick := func(flag value.Flag, chosen *int) {
		*chosen = none
		flag.Func(cmd, "", func(text string) error {
			p := param.Lookup(text)
			if *chosen = slices.IndexFunc(variables[:], func(v variable) bool { return p != nil && v.flag.Name == p.Name }); *chosen == none {
				return errors.New("must be rho, N, d or T")
			}
			return nil
		})
		flag.Complete(cmd, "rho", "N", "d", "T")
	}
	pick(value.Flag{Name: "against", Usage: "`variable` on the x axis: rho, N, d or T (default: the one with the most values)"}, &o.against)
	pick(value.Flag{Name: "overlay", Usage: "`variable` whose values share a panel"}, &o.overlay)
	cmd.Flags().BoolVar(&o.logX, "log-x", false, "logarithmic x axis (default: for N, d or T over a wide range)")
	cmd.Flags().BoolVar(&o.logY, "log-y", false, "logarithmic y axis")
	value.Flag{Name: "y-max", Usage: "`delay` at the top of the y axis, in the unit of the results"}.Func(cmd, "", func(text string) (err error) {
		o.yMax, err = value.Positive(text)
		return err
	})
	cli.Group(cmd, "Plot", "against", "overlay", "log-x", "log-y", "y-max")
	o.autoLogX = func() bool { return !cmd.Flags().Changed("log-x") }
}

// chart sorts the points of a grid into panels, and those into series.
type chart struct {
	plotOptions
	grid *grid
	// values holds each variable's different values, in the order given.
	values [variableCount][]float64
	// panels holds what the points of each panel have in common.
	panels []point
}

func newChart(g *grid, o plotOptions) (*chart, error) {
	if g.size() > maxPlotted {
		return nil, fmt.Errorf("--plot draws at most %s points, and the sweep has %s", output.Count(maxPlotted), output.Count(int64(g.size())))
	}
	c := &chart{plotOptions: o, grid: g}
	for number := 1; number <= g.size(); number++ {
		for v, x := range g.at(number) {
			if !slices.Contains(c.values[v], x) {
				c.values[v] = append(c.values[v], x)
			}
		}
	}
	if err := c.chooseAxis(); err != nil {
		return nil, err
	}
	for number := 1; number <= g.size(); number++ {
		if common := c.panelOf(g.at(number)); !slices.Contains(c.panels, common) {
			if c.panels = append(c.panels, common); len(c.panels) > figure.MaxPanels {
				return nil, fmt.Errorf("--plot draws at most %d panels; shorten the lists, or use --against or --overlay", figure.MaxPanels)
			}
		}
	}
	return c, nil
}

func (c *chart) chooseAxis() error {
	if c.against == none {
		for _, v := range []int{load, servers, choices, threshold} {
			if v != c.overlay && (c.against == none || len(c.values[v]) > len(c.values[c.against])) {
				c.against = v
			}
		}
	}
	xs := c.values[c.against]
	switch {
	case c.against == c.overlay:
		return errors.New("--against and --overlay must name different variables")
	case len(xs) < 2:
		return fmt.Errorf("--plot needs at least two values of %s to plot against", variables[c.against].symbol)
	case c.overlay != none && len(c.values[c.overlay]) > maxOverlaid:
		return fmt.Errorf("--overlay draws at most %d values, and %s has %d", maxOverlaid, variables[c.overlay].symbol, len(c.values[c.overlay]))
	case c.yMax > 0 && c.yMax <= c.grid.spec.Scale() && c.grid.spec.Speeds == nil:
		return fmt.Errorf("--y-max %v: must be above %v, the service time", c.yMax, c.grid.spec.Scale())
	}
	if c.autoLogX() && c.against != load {
		c.logX = slices.Min(xs) > 0 && slices.Max(xs) >= 16*slices.Min(xs) && float64(2*len(xs)) < slices.Max(xs)
	}
	return nil
}

func (c *chart) panelOf(p point) point {
	p[c.against] = 0
	if c.overlay != none {
		p[c.overlay] = 0
	}
	return p
}

// describe names the values of p that were given, among the variables that
// take several values or else among those that take one.
func (c *chart) describe(p point, several bool) string {
	var parts []string
	for v, x := range p {
		if x != 0 && several == (len(c.values[v]) > 1) {
			parts = append(parts, equation(v, x))
		}
	}
	return strings.Join(parts, ", ")
}

func equation(v int, x float64) string {
	if x == allServers {
		return "d = N"
	}
	return variables[v].symbol + " = " + output.Cell(x)
}
