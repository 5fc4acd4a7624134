package page

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/figure"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/planner"
	"github.com/sqdbounds/sqdbounds/internal/proof/exact"
)

// The points around the answer need only be as good as the eye.
const (
	chartBudget    = 0.125
	chartTolerance = 0.01
	chartJobs      = 1_000_000
	// headroom is the top of the chart over the answer, so that a nearly overloaded pool does not flatten it.
	headroom = 2
)

// chart is the delay of the answer's pool and of its neighbours.
type chart struct {
	XLabel    string `json:"xLabel"`
	YLabel    string `json:"yLabel"`
	ByServers bool   `json:"byServers"`
	// Labels name the band, the simulated points, the asymptotic formula and the target.
	Labels [4]string `json:"labels"`
	Points []point   `json:"points"`
	// Answer is the X of the pool itself, and Target is 0 if there is none.
	Answer float64 `json:"answer"`
	Target float64 `json:"target"`
	Top    float64 `json:"top"`
}

// point is one pool. Its numbers are for drawing, and NaN where there is none.
type point struct {
	X          float64       `json:"x"`
	Lower      output.Number `json:"lower"`
	Upper      output.Number `json:"upper"`
	Simulated  output.Number `json:"simulated"`
	HalfWidth  output.Number `json:"halfWidth"`
	Asymptotic output.Number `json:"asymptotic"`
	// Texts are for reading: the pool, and then its values in the order of chart.Labels.
	Texts [4]string `json:"texts"`

	record *record.Record
}

func (q *question) newChart(sc *param.Scenario, r *record.Record, limit exact.Number) *chart {
	spec := sc.Spec
	counted := spec.Speeds.Servers() > 0 || spec.Weights.Servers() > 0
	c := &chart{
		ByServers: spec.Population > 0 || !counted && cmp.Or(q.against, q.Find) != planner.FindLoad,
		YLabel:    capital(readings(r, spec)[0].name) + " (" + spec.Unit() + ")",
		Labels:    [4]string{"Bounds, " + provenBasis(spec), "Simulated", "Asymptotic formula (estimate)", "Target"},
		Target:    limit.Float(),
	}
	switch {
	case !c.ByServers:
		c.XLabel = "Load of " + record.Servers(sc.Servers)
	case spec.HasRate():
		c.XLabel = "Servers, for " + output.Short(sc.ArrivalRate(), 6) + " jobs/s"
	case spec.Population > 0:
		c.XLabel = "Servers"
	default:
		c.XLabel = "Servers, each at load " + record.ShortLoad(sc.Load.Float())
	}
	if spec.Recorded() {
		c.Labels[1] = capital(replayBasis)
	}
	if !spec.IsPoisson() {
		c.Labels[2] = "Asymptotic formula (estimate, Poisson arrivals)"
	}
	c.add(sc, r)
	c.Answer = c.Points[0].X
	return c
}

// neighbours returns the pools to draw beside sc, the nearest first.
func (c *chart) neighbours(sc *param.Scenario) (list []*param.Scenario) {
	spec, name := sc.Spec, "servers"
	spec.Budget, spec.Tolerance, spec.Jobs = chartBudget*cmp.Or(spec.Budget, 1), chartTolerance, chartJobs
	if !c.ByServers {
		name = "rho"
		spec.Clear("arrival-rate")
	}
	seen := map[float64]bool{c.Answer: true}
	for _, x := range c.grid(sc) {
		if s := spec; !seen[x] && s.Set(name, output.Cell(x)) == nil {
			if neighbour, err := s.Resolve(); err == nil {
				list = append(list, neighbour)
			}
		}
		seen[x] = true
	}
	return list
}

// grid spans the values over which the delay changes visibly. Some may be out of range.
func (c *chart) grid(sc *param.Scenario) (xs []float64) {
	n, load := float64(sc.Servers), sc.Load.Float()
	switch {
	case !c.ByServers:
		room := 1 - load
		if sc.Spec.Lossy() {
			room = max(room, load/2)
		}
		digits := max(2, int(2-math.Log10(room)))
		for _, x := range []float64{0.93 * load, load + room/4, 0.83 * load, load + room/2, 0.7 * load, load + 0.7*room, 0.55 * load, 0.4 * load} {
			x, _ = strconv.ParseFloat(output.Near(x, digits), 64)
			xs = append(xs, x)
		}
	case sc.Spec.HasRate():
		step := max(1, math.Round(n*max(1-load, 0.02)/4))
		for _, k := range []float64{-1, 1, -2, 2, -3, 3, 4, 6} {
			xs = append(xs, n+k*step)
		}
	default:
		for _, factor := range []float64{0.75, 1.25, 0.5, 1.5, 0.25, 2, 3} {
			xs = append(xs, math.Ceil(n*factor))
		}
	}
	return xs
}

func (c *chart) add(sc *param.Scenario, r *record.Record) {
	none := output.Number(math.NaN())
	p := point{float64(sc.Servers), none, none, none, none, asymptotic(*sc, r), [4]string{record.Servers(sc.Servers)}, r}
	if !c.ByServers {
		p.X, p.Texts[0] = sc.Load.Float(), "Load "+record.ShortLoad(sc.Load.Float())
		if rate := sc.ArrivalRate(); rate > 0 {
			p.Texts[0] += " (" + output.Short(rate, 6) + " jobs/s)"
		}
	}
	f := readings(r, sc.Spec)[0]
	if f.bracket != nil {
		p.Lower, p.Upper, p.Texts[1] = f.bracket.Lower, f.bracket.Upper, f.bounds()
	}
	if r.Replay != nil {
		e := r.Replay.Delay
		if len(r.Replay.Percentiles) > 0 {
			e = r.Replay.Percentiles[0]
		}
		p.Simulated, p.HalfWidth, p.Texts[2] = e.Mean, e.HalfWidth, e.String()+f.unit
	} else if e := f.estimate; e != nil {
		p.Simulated, p.HalfWidth, p.Texts[2] = e.Mean, e.HalfWidth, e.String()+f.unit
	}
	if p.Asymptotic.Finite() {
		p.Texts[3] = output.Near(float64(p.Asymptotic), 4) + f.unit
	}
	if c.Points == nil {
		c.Top = headroom * c.Target
		for _, y := range []output.Number{p.Lower, p.Simulated} {
			if y.Finite() {
				c.Top = max(c.Top, headroom*float64(y))
			}
		}
	}
	c.Points = append(c.Points, p)
	slices.SortFunc(c.Points, func(a, b point) int { return cmp.Compare(a.X, b.X) })
}

// asymptotic returns the charted delay for infinite N and Poisson arrivals, or NaN.
func asymptotic(sc param.Scenario, r *record.Record) output.Number {
	if len(sc.Spec.Percentiles) == 0 || !r.Asymptotic.Finite() {
		return r.Asymptotic
	}
	sc.Spec.Clear("arrivals", "busiest")
	if model, err := sc.Limit(); err == nil {
		if limit, err := model.FixedPoint(); err == nil {
			if x, err := limit.Percentile(sc.Spec.Percentiles[0]); err == nil {
				return output.Number(x * sc.Spec.Scale())
			}
		}
	}
	return output.Number(math.NaN())
}

// files returns the points in the columns of "bounds", and as a figure.
func (c *chart) files(spec param.Spec, pool string) (csv, svg string, err error) {
	columns := record.NewColumns(spec)
	columns.Extended = true
	columns.Simulated = slices.ContainsFunc(c.Points, func(p point) bool { return p.record.Simulated != nil })
	rows := [][]string{columns.Header()}
	band, simulated := figure.Band{Label: c.Labels[0]}, figure.Points{Label: c.Labels[1]}
	formula, target := figure.Curve{Label: c.Labels[2]}, figure.Curve{Label: c.Labels[3]}
	for _, p := range c.Points {
		rows = append(rows, columns.Row(p.record))
		if p.Lower.Finite() {
			band.X, band.Lower, band.Upper = append(band.X, p.X), append(band.Lower, float64(p.Lower)), append(band.Upper, float64(p.Upper))
		}
		if p.Simulated.Finite() {
			simulated.X, simulated.Y, simulated.Error = append(simulated.X, p.X), append(simulated.Y, float64(p.Simulated)), append(simulated.Error, float64(p.HalfWidth))
		}
		if p.Asymptotic.Finite() {
			formula.X, formula.Y = append(formula.X, p.X), append(formula.Y, float64(p.Asymptotic))
		}
		if c.Target > 0 {
			target.X, target.Y = append(target.X, p.X), append(target.Y, c.Target)
		}
	}
	panel := figure.Panel{
		X: figure.Axis{Label: c.XLabel, Integer: c.ByServers}, Y: figure.Axis{Label: c.YLabel, FromZero: true, Max: c.Top},
		Curves: slices.DeleteFunc([]figure.Curve{formula, target}, func(c figure.Curve) bool { return c.X == nil }),
		Marks:  []figure.Mark{{Label: "This pool", X: c.Answer}},
	}
	if band.X != nil {
		panel.Bands = []figure.Band{band}
	}
	if simulated.X != nil {
		panel.Points = []figure.Points{simulated}
	}
	var table strings.Builder
	_ = output.WriteCSV(&table, rows...) // into memory
	picture, err := figure.Figure{Panels: []figure.Panel{panel}, Note: "This pool: " + pool}.SVG()
	return table.String(), string(picture), err
}

// traffic is a log's rate over time.
type traffic struct {
	XLabel string    `json:"xLabel"`
	YLabel string    `json:"yLabel"`
	Times  []float64 `json:"times"`
	Rates  []float64 `json:"rates"`
}

// newTraffic returns nil if spec has no trace.
func newTraffic(spec param.Spec) *traffic {
	if !spec.IsTrace() {
		return nil
	}
	// With fewer requests in a part, the line shows mostly chance.
	const mostParts, leastRequests = 200, 50
	log := spec.Arrivals.Trace
	parts := max(2, min(mostParts, len(log.Times)/leastRequests))
	t, unit := &traffic{XLabel: "Seconds", YLabel: "Requests/s", Rates: log.Rates(parts)}, 1.0
	switch {
	case !log.Seconds:
		t.XLabel, t.YLabel = "Time", "Requests in a unit of time"
	case log.Span() > 5*3600:
		t.XLabel, unit = "Hours", 3600
	case log.Span() > 5*60:
		t.XLabel, unit = "Minutes", 60
	}
	if log.Start.IsZero() {
		t.XLabel += " from the first request"
	} else {
		t.XLabel += " from " + log.Start.Format("2006-01-02 15:04:05")
	}
	for i := range parts {
		t.Times = append(t.Times, (float64(i)+0.5)*log.Span()/float64(parts)/unit)
	}
	return t
}
