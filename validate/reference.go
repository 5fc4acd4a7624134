package validate

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/bounds"
)

// chainTolerance is the relative error allowed in the solution of a fixed chain.
const chainTolerance = 1e-8

func systemName(sys bounds.System) string {
	name := fmt.Sprintf("N=%d d=%d ρ=%g", sys.Servers, sys.Choices, sys.Load)
	if sys.Replace {
		name += " with replacement"
	}
	if sys.RandomShare > 0 {
		name += fmt.Sprintf(", one choice for %g%% of jobs", 100*sys.RandomShare)
	}
	return name
}

func systemOf(r row) bounds.System {
	return bounds.System{Servers: r.Int("n"), Choices: r.Int("d"), Load: r.Float("rho"), Replace: r["replace"] == "1"}
}

// refinement asks for a narrow bracket, since only that can expose an error, but
// limits the work: to the given budget, or fullFactor times it in the full suite.
func (p *probe) refinement(tolerance, budget float64) bounds.Settings {
	if p.options.Full {
		budget *= fullFactor
	}
	return bounds.Settings{Tolerance: tolerance, Budget: budget}
}

// thresholdTasks check the two chains at a fixed threshold.
func thresholdTasks(bool) []task {
	var tasks []task
	for _, r := range append(readTable("threshold_chains.csv"), readTable("renewal_arrivals.csv")...) {
		name := systemName(systemOf(r)) + ", T=" + r["t"]
		if r["arrivals"] != "" {
			name += ", arrivals " + r["arrivals"]
		}
		tasks = append(tasks, task{name, "dense cyclic reduction in NumPy", func(p *probe) error { return checkChains(p, r) }})
	}
	return tasks
}

func checkChains(p *probe, r row) error {
	sys := systemOf(r)
	var err error
	if sys.Arrivals, err = renewalArrivals(r["arrivals"]); err != nil {
		return err
	}
	res, err := p.solve(sys, bounds.Settings{Threshold: r.Int("t"), NoRefine: true})
	if err != nil {
		return err
	}
	chains := res.Threshold
	if chains == nil {
		return errors.New("the chains at the threshold were not solved")
	}
	value := func(what, column string, obtained float64) {
		if r[column] != "" {
			p.compare(what, relative(r.Float(column), chainTolerance), exactly(obtained))
		}
	}
	if r["block_size"] != "" {
		p.compare("block size", exactly(r.Float("block_size")), exactly(float64(chains.BlockSize)))
	}
	value("σ", "sigma", chains.Sigma)
	value("lower chain", "lower", chains.Lower)
	value("upper chain", "upper", chains.Upper)
	// The limit is searched for only when the upper chain is unstable.
	if r["upper"] == "inf" || chains.UpperLoadLimit != 0 {
		value("upper chain's load limit", "upper_load_limit", chains.UpperLoadLimit)
	}
	return nil
}

// renewalArrivals reads "erlang:K" or "h2:SCV". Empty text is Poisson.
func renewalArrivals(text string) (bounds.Arrivals, error) {
	if text == "" {
		return bounds.Arrivals{}, nil
	}
	kind, number, _ := strings.Cut(text, ":")
	x, err := strconv.ParseFloat(number, 64)
	if err != nil {
		return bounds.Arrivals{}, err
	}
	if kind == "erlang" {
		return bounds.ErlangArrivals(int(x))
	}
	return bounds.HyperexponentialArrivals(x)
}

// referenceTasks check that brackets hold values that are known more precisely.
func referenceTasks(bool) []task {
	var tasks []task
	for _, r := range readTable("true_delay.csv") {
		sys := systemOf(r)
		tasks = append(tasks, task{systemName(sys), "both chains on large sets of shapes, by a separate program", func(p *probe) error {
			const tolerance = 1e-6
			res, err := p.solve(sys, p.refinement(tolerance, 0.02))
			if err != nil {
				return err
			}
			p.compare("delay", Range{r.Float("at_least"), r.Float("at_most")}, bracket(res.Delay))
			// A bracket that is merely wide would pass everything else.
			if sys.Servers <= 3 {
				p.compare("gap", Range{0, tolerance}, exactly(res.Delay.Gap()))
			}
			return nil
		}})
	}
	for _, r := range readTable("percentiles.csv") {
		name := systemName(systemOf(r)) + ", percentile " + r["percentile"]
		tasks = append(tasks, task{name, "the lower chain at a very large threshold, by a separate program", func(p *probe) error {
			settings := p.refinement(1e-6, 0.02)
			settings.Percentiles = []float64{r.Float("percentile")}
			res, err := p.solve(systemOf(r), settings)
			if err == nil {
				p.compare("", within(r.Float("delay"), 1e-4), percentileAt(res, 0))
			}
			return err
		}})
	}
	return append(tasks, singleQueueTasks()...)
}
