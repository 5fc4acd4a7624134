package record

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Columns is a layout for CSV, which is the same for every record. A cell that a
// record has no value for is empty.
type Columns struct {
	Percentiles   []float64
	Tail, Classes int
	// Echoed are the parameters of Input.Used that get a column.
	Echoed []*param.Param
	// Extended adds the basis, the loss, the throughput and the limit on the load.
	Extended bool
	// Simulated adds an estimate of each figure.
	Simulated bool
}

// NewColumns returns the layout that holds the bounds of spec.
func NewColumns(spec param.Spec) Columns {
	c := Columns{Percentiles: slices.Clone(spec.Percentiles), Tail: spec.Tail, Classes: len(spec.Speeds)}
	for _, p := range param.Table {
		if p.Echoed() && spec.Uses(p.Name) {
			c.Echoed, c.Extended = append(c.Echoed, p), true
		}
	}
	return c
}

type column struct {
	name string
	cell func(*Record) string
}

// Header returns the names of the columns.
func (c Columns) Header() []string {
	var names []string
	for _, col := range c.list() {
		names = append(names, col.name)
	}
	return names
}

// Row returns the cells of r.
func (c Columns) Row(r *Record) []string {
	var cells []string
	for _, col := range c.list() {
		cells = append(cells, col.cell(r))
	}
	return cells
}

// figure is a quantity that has a bracket, an estimate, both or neither.
type figure struct {
	name     string
	bracket  func(*Bounds) *Interval
	estimate func(*Simulated) *Estimate
}

func (c Columns) list() []column {
	list := slices.Clone(inputColumns)
	for _, p := range c.Echoed {
		list = append(list, column{p.JSONKey(), func(r *Record) string { return r.Input.Text(p.Name) }})
	}
	asked, extended := c.askedFigures(), c.extendedFigures()
	list = slices.Concat(list, delayColumns, brackets(asked...), thresholdColumns, closingColumns)
	if c.Extended {
		list = append(list, column{"basis", func(r *Record) string { return r.Basis }},
			proven("load_limit", func(b *Bounds) string { return nonzero(b.LoadLimit) }))
	}
	list = append(list, brackets(extended...)...)
	if c.Simulated {
		list = append(list, estimates("simulated_mean", "simulated_half_width", func(s *Simulated) *Estimate { return &s.Estimate })...)
		for _, f := range slices.Concat([]figure{waitingFigure}, asked, extended) {
			list = append(list, estimates("simulated_"+f.name, "simulated_"+f.name+"_half_width", f.estimate)...)
		}
	}
	return list
}

// at returns the address of an element, or nil if the list is shorter.
func at[T Interval | Estimate](list []T, i int) *T {
	if i >= len(list) {
		return nil
	}
	return &list[i]
}

// askedFigures are those of --percentile and --tail.
func (c Columns) askedFigures() (list []figure) {
	for _, p := range c.Percentiles {
		list = append(list, figure{"p" + output.Cell(p), func(b *Bounds) *Interval { return b.Percentile(p) }, func(s *Simulated) *Estimate { return s.Percentile(p) }})
	}
	if c.Tail > 0 {
		list = append(list, figure{"wait_probability", func(b *Bounds) *Interval { return b.WaitProbability }, func(s *Simulated) *Estimate { return &s.WaitProbability }})
	}
	for k := 1; k <= c.Tail; k++ {
		list = append(list, figure{"tail" + strconv.Itoa(k), func(b *Bounds) *Interval { return at(b.Tail, k) }, func(s *Simulated) *Estimate { return at(s.Tail, k) }})
	}
	return list
}

func (c Columns) extendedFigures() (list []figure) {
	if c.Extended {
		list = []figure{
			{"loss", func(b *Bounds) *Interval { return &b.Loss }, func(s *Simulated) *Estimate { return &s.Loss }},
			{"throughput", func(b *Bounds) *Interval { return &b.Throughput }, func(s *Simulated) *Estimate { return &s.Throughput }},
		}
	}
	for i := range c.Classes {
		for j, name := range []string{"share", "utilization", "delay"} {
			list = append(list, figure{fmt.Sprintf("class%d_%s", i+1, name),
				func(b *Bounds) *Interval { return at(classFigures(b.Classes, i), j) },
				func(s *Simulated) *Estimate { return at(classFigures(s.Classes, i), j) }})
		}
	}
	return list
}

func classFigures[T Interval | Estimate](classes []Class[T], i int) []T {
	if i >= len(classes) {
		return nil
	}
	return []T{classes[i].Share, classes[i].Utilization, classes[i].Delay}
}

var inputColumns = []column{
	{"n", func(r *Record) string { return strconv.Itoa(r.Input.N) }},
	{"d", func(r *Record) string { return nonzero(output.Number(r.Input.D)) }},
	{"rho", func(r *Record) string { return nonzero(output.Number(r.Input.Rho)) }},
	{"replace", func(r *Record) string { return strconv.FormatBool(r.Input.Replace) }},
	{"fraction", func(r *Record) string { return output.Cell(r.Input.Fraction) }},
	{"arrivals", func(r *Record) string { return r.Input.Arrivals }},
	{"unit", func(r *Record) string { return r.Input.Unit }},
}

var waitingFigure = figure{"waiting_time", func(b *Bounds) *Interval { return &b.WaitingTime }, func(s *Simulated) *Estimate { return &s.WaitingTime }}

var delayColumns = slices.Concat(
	brackets(figure{name: "delay", bracket: func(b *Bounds) *Interval { return &b.Delay.Interval }}),
	[]column{
		proven("gap", func(b *Bounds) string { return cell(b.Delay.Gap) }),
		proven("certified", func(b *Bounds) string { return strconv.FormatBool(b.Delay.Certified) }),
	},
	brackets(waitingFigure, figure{name: "jobs_per_server", bracket: func(b *Bounds) *Interval { return &b.JobsPerServer }}),
	[]column{
		{"asymptotic", func(r *Record) string { return cell(r.Asymptotic) }},
		{"refined", func(r *Record) string {
			if r.Refined == nil {
				return ""
			}
			return cell(r.Refined.Estimate)
		}},
	},
)

var thresholdColumns = []column{
	ofThreshold("t", func(t *Threshold) output.Number { return output.Number(t.T) }),
	ofThreshold("block_size", func(t *Threshold) output.Number { return output.Number(t.BlockSize) }),
	ofThreshold("threshold_lower", func(t *Threshold) output.Number { return t.Lower }),
	ofThreshold("threshold_upper", func(t *Threshold) output.Number { return t.Upper }),
	ofThreshold("upper_load_limit", func(t *Threshold) output.Number { return t.UpperLoadLimit }),
	ofThreshold("sigma", func(t *Threshold) output.Number { return t.Sigma }),
}

var closingColumns = []column{
	proven("lower_method", func(b *Bounds) string { return b.Delay.LowerMethod }),
	proven("upper_method", func(b *Bounds) string { return b.Delay.UpperMethod }),
	{"status", func(r *Record) string { return r.Status }},
	{"warnings", func(r *Record) string { return strings.Join(slices.Concat(r.Warnings, r.replaySentences()), " ") }},
}

func cell(n output.Number) string { return output.Cell(float64(n)) }

// nonzero is empty for 0, which means "none" or "not computed".
func nonzero(n output.Number) string {
	if n == 0 {
		return ""
	}
	return cell(n)
}

// proven is a column that is empty for a record without bounds.
func proven(name string, get func(*Bounds) string) column {
	return column{name, func(r *Record) string {
		if r.Bounds == nil {
			return ""
		}
		return get(r.Bounds)
	}}
}

// brackets returns the columns name_lower and name_upper of each figure.
func brackets(figures ...figure) (list []column) {
	for _, f := range figures {
		for end, suffix := range []string{"_lower", "_upper"} {
			list = append(list, proven(f.name+suffix, func(b *Bounds) string {
				if i := f.bracket(b); i != nil {
					return cell([]output.Number{i.Lower, i.Upper}[end])
				}
				return ""
			}))
		}
	}
	return list
}

func estimates(mean, halfWidth string, get func(*Simulated) *Estimate) (list []column) {
	for part, name := range []string{mean, halfWidth} {
		list = append(list, column{name, func(r *Record) string {
			if r.Simulated == nil || get(r.Simulated) == nil {
				return ""
			}
			e := get(r.Simulated)
			return cell([]output.Number{e.Mean, e.HalfWidth}[part])
		}})
	}
	return list
}

func ofThreshold(name string, get func(*Threshold) output.Number) column {
	return proven(name, func(b *Bounds) string {
		if b.Threshold == nil {
			return ""
		}
		return nonzero(get(b.Threshold))
	})
}
