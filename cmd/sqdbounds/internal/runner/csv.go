package runner

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output"
	"github.com/sqdbounds/sqdbounds/cmd/sqdbounds/internal/output/record"
)

// csvRows is CSV: the row's number, the cells that pass through, the record,
// the error and the key.
type csvRows struct {
	layout Layout
	header []string
	// order, if not nil, has for each column of a resumed file its index in
	// header, or -1.
	order []int
}

func newCSVRows(layout Layout) *csvRows {
	own := append(layout.Header(), "error", "key")
	header := []string{"row"}
	for _, name := range layout.Extra {
		same := func(other string) bool { return strings.EqualFold(name, other) }
		for slices.ContainsFunc(own, same) || slices.ContainsFunc(header, same) {
			name = "input_" + name
		}
		header = append(header, output.Inert(name))
	}
	return &csvRows{layout: layout, header: append(header, own...)}
}

func (c *csvRows) begin(w io.Writer) error {
	if c.order != nil {
		return nil
	}
	return output.WriteCSV(w, c.header)
}

func (c *csvRows) write(w io.Writer, row Row) error {
	cells := make([]string, 0, len(c.header))
	cells = append(cells, strconv.Itoa(row.Number))
	for _, name := range c.layout.Extra {
		cells = append(cells, row.Extra.Text(name))
	}
	if row.Record != nil {
		cells = append(cells, c.layout.Row(row.Record)...)
	}
	cells = append(cells[:len(c.header)-2], row.failure(), row.Key)
	if c.order != nil {
		arranged := make([]string, len(c.order))
		for i, from := range c.order {
			if from >= 0 {
				arranged[i] = cells[from]
			}
		}
		cells = arranged
	}
	return output.WriteCSV(w, cells)
}

// failure returns the row's error with its line.
func (row Row) failure() string {
	if row.Line == 0 {
		return row.Error
	}
	return fmt.Sprintf("line %d: %s", row.Line, row.Error)
}

func (*csvRows) end(io.Writer) error { return nil }

func (c *csvRows) opening(number int) string {
	if c.order == nil {
		var header strings.Builder
		_ = c.begin(&header) // a builder cannot fail
		return header.String()
	}
	return strconv.Itoa(number) + ","
}

func (c *csvRows) readBack(file *io.SectionReader, accept func(Row) error) (size int64, err error) {
	reader := csv.NewReader(file)
	var names []string
	for {
		cells, err := reader.Read()
		end := reader.InputOffset()
		_, malformed := errors.AsType[*csv.ParseError](err)
		switch {
		// A cut row lacks its line end, or ends inside a quoted cell.
		case err == io.EOF, end == file.Size() && (!endsLine(file) || errors.Is(err, csv.ErrQuote)):
			return size, nil
		case malformed:
			return 0, errForeign
		case err != nil:
			return 0, err
		case names == nil:
			names = cells
			err = c.adopt(names)
		default:
			cell := func(name string) string { return cells[slices.Index(names, name)] }
			row := Row{Key: cell("key"), Error: cell("error")}
			row.Number, _ = strconv.Atoi(cell("row")) // 0 matches no job
			if row.Error == "" {
				row.Record = &record.Record{Status: cell("status")}
			}
			err = accept(row)
		}
		if err != nil {
			return 0, err
		}
		size = end
	}
}

func endsLine(file *io.SectionReader) bool {
	var last [1]byte
	_, err := file.ReadAt(last[:], file.Size()-1)
	return err == nil && last[0] == '\n'
}

// adopt makes new rows follow a resumed file's columns. Another release may
// have written more or fewer of the standard ones.
func (c *csvRows) adopt(names []string) error {
	if names[0] != "row" || !slices.Contains(names, "key") || !slices.Contains(names, "error") || !slices.Contains(names, "status") {
		return errForeign
	}
	optional := record.Columns{Percentiles: c.layout.Percentiles, Tail: c.layout.Tail, Extended: true, Simulated: true}.Header()
	asked := record.Columns{Percentiles: c.layout.Percentiles, Tail: c.layout.Tail}.Header()
	standard := append(record.Columns{}.Header(), optional[len(asked):]...)
	for _, name := range c.header {
		if !slices.Contains(names, name) && !slices.Contains(standard, name) {
			return fmt.Errorf("it has no column %q, so it was written for other input or other flags", name)
		}
	}
	for _, name := range names {
		c.order = append(c.order, slices.Index(c.header, name))
	}
	return nil
}
