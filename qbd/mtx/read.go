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

	"github.com/james-bowman/sparse"

	"github.com/sqdbounds/sqdbounds/internal/textin"
	"github.com/sqdbounds/sqdbounds/qbd"
)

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
	body := body{header: h, table: t, next: entry{row: h.firstRow(0)}}
	list := newEntryList(h)
	var above, below bool
	for count := 0; ; count++ {
		e, err := body.read(count)
		switch {
		case errors.Is(err, io.EOF) && count == h.entries:
			return list.matrix(h.rows, h.cols), nil
		case errors.Is(err, io.EOF):
			return nil, r.Errorf("the file ends after %d of its %d entries", count, h.entries)
		case err != nil:
			return nil, err
		case e.value == 0:
			continue
		}
		if list.add(e); h.mirror == 0 {
			continue
		}
		above, below = above || e.row < e.col, below || e.row > e.col
		switch {
		case above && below:
			return nil, t.Errorf("there are entries on both sides of the diagonal, but the banner says %s; write \"general\" there, or keep one side", h.symmetry)
		case e.row != e.col:
			list.add(entry{e.col, e.row, h.mirror * e.value})
		case h.mirror < 0:
			return nil, t.Errorf("a skew-symmetric matrix has no entry on its diagonal")
		}
	}
}

// body reads the lines after the size line.
type body struct {
	header
	table *textin.Table
	// next is the place of an array's next entry.
	next entry
}

// read returns the entry that follows count others.
func (b *body) read(count int) (e entry, err error) {
	t, numbers := b.table, [3]float64{2: 1}
	values, layout := numbers[:], "an entry is a row, a column and a number"
	if b.array {
		values, layout = numbers[2:], "an array has one on each line, column after column"
	} else if b.pattern {
		values, layout = numbers[:2], "a pattern's entry is a row and a column"
	}
	if count == b.entries || !t.NextPlain(values) {
		fields, err := t.Next()
		switch {
		case err != nil:
			return e, err
		case count == b.entries:
			return e, t.Errorf("there are more entries than the %d that the size line gives", b.entries)
		case len(fields) != len(values):
			return e, t.Errorf("the line has %d values; %s", len(fields), layout)
		}
		for i, field := range fields {
			if values[i], err = t.Float(field); err != nil {
				return e, err
			}
		}
	}
	if b.array {
		e = entry{b.next.row, b.next.col, numbers[2]}
		if b.next.row++; b.next.row == b.rows {
			b.next = entry{row: b.firstRow(e.col + 1), col: e.col + 1}
		}
		return e, nil
	}
	for i, size := range [2]int{b.rows, b.cols} {
		if x, name := numbers[i], [2]string{"row", "column"}[i]; x < 1 || x > float64(size) {
			return e, t.Errorf("%s %v is outside the matrix, whose %ss count from 1 to %d", name, x, name, size)
		} else if x != float64(int(x)) {
			return e, t.Errorf("%s %v is not a whole number", name, x)
		}
	}
	return entry{int(numbers[0]) - 1, int(numbers[1]) - 1, numbers[2]}, nil
}
