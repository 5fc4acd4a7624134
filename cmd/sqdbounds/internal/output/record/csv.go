package record

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/param"
)

// Columns is a layout for CSV. The columns are the same for every record, but
// for a pair for each of Percentiles and for each share of the tail up to Tail.
// A cell that a record has no value for is empty.
type Columns struct {
	Percentiles []float64
	Tail        int
	// Echoed are the parameters of Input.Used that get a column.
	Echoed []*param.Param
}

// NewColumns returns the layout that holds the record of spec.
func NewColumns(spec param.Spec) Columns {
	c := Columns{Percentiles: slices.Clone(spec.Percentiles), Tail: spec.Tail}
	for _, p := range param.Table {
		if p.Echoed() && spec.Uses(p.Name) {
			c.Echoed = append(c.Echoed, p)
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

func (c Columns) list() []column {
	list := slices.Clone(inputColumns)
	for _, p := range c.Echoed {
		list = append(list, column{p.JSONKey(), func(r *Record) string { return r.Input.Text(p.Name) }})
	}
	list = append(list, delayColumns...)
	for _, p := range c.Percentiles {
		list = append(list, pair("p"+output.Cell(p), func(r *Record) *Interval { return r.percentile(p) })...)
	}
	if c.Tail > 0 {
		list = append(list, pair("wait_probability", func(r *Record) *Interval { return r.WaitProbability })...)
	}
	for k := 1; k <= c.Tail; k++ {
		list = append(list, pair("tail"+strconv.Itoa(k), func(r *Record) *Interval {
			if k >= len(r.Tail) {
				return nil
			}
			return &r.Tail[k]
		})...)
	}
	return slices.Concat(list, thresholdColumns, closingColumns)
}

func (r *Record) percentile(p float64) *Interval {
	for i := range r.Percentiles {
		if r.Percentiles[i].P == p {
			return &r.Percentiles[i].Interval
		}
	}
	return nil
}

var inputColumns = []column{
	{"n", func(r *Record) string { return strconv.Itoa(r.Input.N) }},
	{"d", func(r *Record) string { return strconv.Itoa(r.Input.D) }},
	{"rho", func(r *Record) string { return output.Cell(r.Input.Rho) }},
	{"replace", func(r *Record) string { return strconv.FormatBool(r.Input.Replace) }},
	{"fraction", func(r *Record) string { return output.Cell(r.Input.Fraction) }},
	{"arrivals", func(r *Record) string { return r.Input.Arrivals }},
	{"unit", func(r *Record) string { return r.Input.Unit }},
}

var delayColumns = slices.Concat(
	pair("delay", func(r *Record) *Interval { return &r.Delay.Interval }),
	[]column{
		{"gap", func(r *Record) string { return cell(r.Delay.Gap) }},
		{"certified", func(r *Record) string { return strconv.FormatBool(r.Delay.Certified) }},
	},
	pair("waiting_time", func(r *Record) *Interval { return &r.WaitingTime }),
	pair("jobs_per_server", func(r *Record) *Interval { return &r.JobsPerServer }),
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
	{"lower_method", func(r *Record) string { return r.Delay.LowerMethod }},
	{"upper_method", func(r *Record) string { return r.Delay.UpperMethod }},
	{"status", func(r *Record) string { return r.Status }},
	{"warnings", func(r *Record) string { return strings.Join(slices.Concat(r.Warnings, r.replaySentences()), " ") }},
}

func cell(n output.Number) string { return output.Cell(float64(n)) }

// pair returns the columns name_lower and name_upper.
func pair(name string, get func(*Record) *Interval) []column {
	end := func(suffix string, pick func(*Interval) output.Number) column {
		return column{name + suffix, func(r *Record) string {
			if i := get(r); i != nil {
				return cell(pick(i))
			}
			return ""
		}}
	}
	return []column{
		end("_lower", func(i *Interval) output.Number { return i.Lower }),
		end("_upper", func(i *Interval) output.Number { return i.Upper }),
	}
}

// ofThreshold is empty without -T, and for 0, which means "not computed".
func ofThreshold(name string, get func(*Threshold) output.Number) column {
	return column{name, func(r *Record) string {
		if r.Threshold == nil || get(r.Threshold) == 0 {
			return ""
		}
		return cell(get(r.Threshold))
	}}
}
