// Package mtx reads and writes Matrix Market files, one at a time or as the blocks of
// a chain for package qbd.
//
// The reader takes the coordinate and the array format; a real, integer or pattern
// field; and general, symmetric or skew-symmetric storage. Comments, blank lines, any
// line ends, byte-order marks, UTF-16 and gzip are fine. An error names the file and
// the line. What the writer writes reads back bit for bit.
package mtx

import (
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/qbd"
)

type entry struct {
	row, col int
	value    float64
}

// ReadFile is Read for the file at path.
func ReadFile(path string, maxMemory int64) (*sparse.CSR, error) {
	r, err := textin.Open(path, textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return read(r, maxMemory)
}

// Read returns the matrix that in holds, with sorted rows; errors call it name.
// Repeated entries add up, and zeros are dropped. A size that a chain could not have
// within maxMemory bytes is refused at the header, with ErrTooLarge. A maxMemory of 0
// stands for qbd.DefaultMaxMemory.
func Read(in io.Reader, name string, maxMemory int64) (*sparse.CSR, error) {
	r, err := textin.NewReader(in, name, textin.Options{Lossy: true})
	if err != nil {
		return nil, err
	}
	return read(r, maxMemory)
}

func read(r *textin.Reader, maxMemory int64) (*sparse.CSR, error) {
	h, err := readBanner(r)
	if err != nil {
		return nil, err
	}
	t, err := textin.NewTable(r, textin.Layout{Comments: "%#", Spaces: true, SeveralColumns: true})
	if err != nil {
		return nil, err
	}
	if err := h.readSize(r, t, cmp.Or(maxMemory, qbd.DefaultMaxMemory)); err != nil {
		return nil, err
	}
	// The entries grow as they are read, since the header may promise too many.
	var entries []entry
	var above, below bool
	next := entry{row: h.firstRow(0)}
	for count := 0; ; count++ {
		fields, err := t.Next()
		switch {
		case errors.Is(err, io.EOF) && count == h.entries:
			return assemble(h.rows, h.cols, entries), nil
		case errors.Is(err, io.EOF):
			return nil, r.Errorf("the file ends after %d of its %d entries", count, h.entries)
		case err != nil:
			return nil, err
		case count == h.entries:
			return nil, t.Errorf("there are more entries than the %d that the size line gives", h.entries)
		}
		e := next
		if h.array {
			if len(fields) != 1 {
				return nil, t.Errorf("the line has %d values; an array has one on each line, column after column", len(fields))
			}
			e.value, err = t.Float(fields[0])
			if next.row++; next.row == h.rows {
				next = entry{row: h.firstRow(next.col + 1), col: next.col + 1}
			}
		} else {
			e, err = h.readCoordinate(t, fields)
		}
		if err != nil {
			return nil, err
		}
		if e.value == 0 {
			continue
		}
		entries = append(entries, e)
		if h.mirror == 0 {
			continue
		}
		above, below = above || e.row < e.col, below || e.row > e.col
		switch {
		case above && below:
			return nil, t.Errorf("there are entries on both sides of the diagonal, but the banner says %s; write \"general\" there, or keep one side", h.symmetry)
		case e.row != e.col:
			entries = append(entries, entry{e.col, e.row, h.mirror * e.value})
		case h.mirror < 0:
			return nil, t.Errorf("a skew-symmetric matrix has no entry on its diagonal")
		}
	}
}

func (h header) readCoordinate(t *textin.Table, fields []string) (e entry, err error) {
	switch {
	case h.pattern && len(fields) != 2:
		return e, t.Errorf("the line has %d values; a pattern's entry is a row and a column", len(fields))
	case !h.pattern && len(fields) != 3:
		return e, t.Errorf("the line has %d values; an entry is a row, a column and a number", len(fields))
	}
	index := func(field, name string, size int) (int, error) {
		i, err := t.Int(field)
		if err == nil && (i < 1 || i > size) {
			err = t.Errorf("%s %d is outside the matrix, whose %ss count from 1 to %d", name, i, name, size)
		}
		return i - 1, err
	}
	if e.row, err = index(fields[0], "row", h.rows); err != nil {
		return e, err
	}
	if e.col, err = index(fields[1], "column", h.cols); err != nil {
		return e, err
	}
	if e.value = 1; !h.pattern {
		e.value, err = t.Float(fields[2])
	}
	return e, err
}

func assemble(rows, cols int, entries []entry) *sparse.CSR {
	byPosition := func(a, b entry) int { return cmp.Or(a.row-b.row, a.col-b.col) }
	slices.SortStableFunc(entries, byPosition)
	start := make([]int, rows+1)
	index, data := make([]int, 0, len(entries)), make([]float64, 0, len(entries))
	for k := 0; k < len(entries); {
		e := entries[k]
		for k++; k < len(entries) && byPosition(e, entries[k]) == 0; k++ {
			e.value += entries[k].value
		}
		if e.value != 0 {
			index, data = append(index, e.col), append(data, e.value)
			start[e.row+1]++
		}
	}
	for i := range rows {
		start[i+1] += start[i]
	}
	return sparse.NewCSR(rows, cols, start, index, data)
}
