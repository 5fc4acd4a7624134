package validatecmd

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/validate"
)

type span struct {
	Low  output.Number `json:"low"`
	High output.Number `json:"high"`
}

type check struct {
	Group    string `json:"group"`
	Name     string `json:"name"`
	Source   string `json:"source"`
	Expected *span  `json:"expected"`
	Obtained *span  `json:"obtained"`
	Passed   bool   `json:"passed"`
	Error    string `json:"error,omitempty"`
}

type document struct {
	Passed   int     `json:"passed"`
	Failed   int     `json:"failed"`
	Complete bool    `json:"complete"`
	Full     bool    `json:"full"`
	Seed     int64   `json:"seed"`
	Checks   []check `json:"checks"`
}

func (o *options) write(w io.Writer, report *validate.Report, complete bool) error {
	shown := slices.DeleteFunc(slices.Clone(report.Checks), func(c validate.Check) bool { return o.quiet && c.Passed })
	switch o.format {
	case output.JSON:
		doc := document{report.Passed, report.Failed, complete, o.Full, o.seed, []check{}}
		for _, c := range shown {
			doc.Checks = append(doc.Checks, newCheck(c))
		}
		return output.Document(w).Encode(doc)
	case output.CSV:
		return writeCSV(w, shown)
	}
	if err := writeText(w, shown); err != nil {
		return err
	}
	_, err := fmt.Fprintf(w, "%d passed, %d failed\n", report.Passed, report.Failed)
	return err
}

func newCheck(c validate.Check) check {
	out := check{Group: c.Group, Name: c.Name, Source: c.Source, Passed: c.Passed}
	if c.Err != nil {
		out.Error = c.Err.Error()
		return out
	}
	out.Expected = &span{output.Number(c.Expected.Low), output.Number(c.Expected.High)}
	out.Obtained = &span{output.Number(c.Obtained.Low), output.Number(c.Obtained.High)}
	return out
}

func writeCSV(w io.Writer, checks []validate.Check) error {
	rows := [][]string{{"group", "name", "source", "expected_low", "expected_high", "obtained_low", "obtained_high", "passed", "error"}}
	for _, c := range checks {
		values, failure := make([]string, 4), ""
		if c.Err == nil {
			values = []string{output.Cell(c.Expected.Low), output.Cell(c.Expected.High), output.Cell(c.Obtained.Low), output.Cell(c.Obtained.High)}
		} else {
			failure = c.Err.Error()
		}
		rows = append(rows, slices.Concat([]string{c.Group, c.Name, c.Source}, values, []string{strconv.FormatBool(c.Passed), failure}))
	}
	return output.WriteCSV(w, rows...)
}

// writeText gives a table for each group and source, in the order of their first checks.
func writeText(w io.Writer, checks []validate.Check) error {
	var headings []string
	tables := map[string][][]string{}
	for _, c := range checks {
		heading := fmt.Sprintf("[%s] %s", c.Group, c.Source)
		if tables[heading] == nil {
			headings = append(headings, heading)
			tables[heading] = [][]string{{"", "", "expected", "obtained", "check"}}
		}
		row := []string{"", "ok", show(c.Expected), show(c.Obtained), c.Name}
		if !c.Passed {
			row[1] = "FAIL"
		}
		if c.Err != nil {
			row = []string{"", "FAIL", "-", "-", c.Name + ": " + c.Err.Error()}
		}
		tables[heading] = append(tables[heading], row)
	}
	for _, heading := range headings {
		fmt.Fprintln(w, heading)
		if err := output.WriteTable(w, tables[heading]...); err != nil {
			return err
		}
		fmt.Fprintln(w)
	}
	return nil
}

// show writes a range as one number if its ends agree to ten digits.
func show(r validate.Range) string {
	switch {
	case math.IsNaN(r.Low) || math.IsNaN(r.High):
		return "none"
	case r.Low == r.High || math.Abs(r.High-r.Low) <= 2.1e-9*math.Abs(r.Low):
		return output.Short(r.Low/2+r.High/2, 10)
	}
	return output.Range(r.Low, r.High)
}
