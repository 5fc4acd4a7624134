package mtx

import (
	"cmp"
	"slices"

	"github.com/james-bowman/sparse"
)

type entry struct {
	row, col int
	value    float64
}

// entryList holds entries in the order of the file.
type entryList struct {
	rows   []int32
	cols   []int
	values []float64
}

func newEntryList(h header) *entryList {
	// Beyond this the list grows as it is read, since the header may promise too much.
	n := min(h.entries, 1<<20)
	return &entryList{make([]int32, 0, n), make([]int, 0, n), make([]float64, 0, n)}
}

func (l *entryList) add(e entry) {
	l.rows, l.cols, l.values = append(l.rows, int32(e.row)), append(l.cols, e.col), append(l.values, e.value)
}

// matrix adds up repeated entries, in the order of the file. It uses the list up.
func (l *entryList) matrix(rows, cols int) *sparse.CSR {
	start := make([]int, rows+1)
	for _, i := range l.rows {
		start[i+1]++
	}
	for i := range rows {
		start[i+1] += start[i]
	}
	index, data := l.cols, l.values
	if !slices.IsSorted(l.rows) {
		next := slices.Clone(start)
		index, data = make([]int, len(index)), make([]float64, len(data))
		for k, i := range l.rows {
			index[next[i]], data[next[i]] = l.cols[k], l.values[k]
			next[i]++
		}
	}
	kept := 0
	for i := range rows {
		k, end := start[i], start[i+1]
		sortRow(index[k:end], data[k:end])
		for start[i] = kept; k < end; {
			j, sum := index[k], data[k]
			for k++; k < end && index[k] == j; k++ {
				sum += data[k]
			}
			if sum != 0 {
				index[kept], data[kept] = j, sum
				kept++
			}
		}
	}
	if start[rows] = kept; kept < cap(data)/2 {
		index, data = slices.Clone(index[:kept]), slices.Clone(data[:kept])
	}
	return sparse.NewCSR(rows, cols, start, index[:kept], data[:kept])
}

func sortRow(cols []int, values []float64) {
	if slices.IsSorted(cols) {
		return
	}
	row := make([]entry, len(cols))
	for k, j := range cols {
		row[k] = entry{col: j, value: values[k]}
	}
	slices.SortStableFunc(row, func(a, b entry) int { return cmp.Compare(a.col, b.col) })
	for k, e := range row {
		cols[k], values[k] = e.col, e.value
	}
}
