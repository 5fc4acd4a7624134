package validate

import (
	"fmt"

	"github.com/sqdbounds/sqdbounds/bounds"
	"github.com/sqdbounds/sqdbounds/validate/sim"
)

// widthTasks fail a bracket that has grown wide, which every other check would
// pass. A budget counts operations, so a gap does not depend on the machine.
func widthTasks(full bool) (tasks []task) {
	for _, r := range readTable("widths.csv") {
		budget := r.Float("budget")
		if budget >= 1 && !full {
			continue
		}
		pool := poolOf(r)
		if r["bursty"] == "1" {
			pool.arrivals = sim.MAP{D0: [][]float64{{-101, 1}, {9, -509}}, D1: [][]float64{{100, 0}, {0, 500}}}
		}
		tasks = append(tasks, task{fmt.Sprintf("%v, budget %g", pool, budget), "the widest gap that is allowed", func(p *probe) error {
			sys, err := pool.system()
			if err != nil {
				return err
			}
			settings := bounds.Settings{Budget: budget}
			if r["p99_gap"] != "" {
				settings.Percentiles = []float64{99}
			}
			res, err := p.solve(sys, settings)
			if err != nil {
				return err
			}
			check := func(what, column string, bracket Range) {
				if r[column] != "" {
					p.compare("gap of the "+what, Range{0, r.Float(column)}, exactly(bracket.High/bracket.Low-1))
				}
			}
			check("delay", "delay_gap", bracket(res.Delay))
			check("99th percentile", "p99_gap", percentileAt(res, 0))
			check("loss", "loss_gap", bracket(res.Loss))
			return nil
		}})
	}
	return tasks
}
