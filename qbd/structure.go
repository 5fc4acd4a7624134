package qbd

import "slices"

// Real blocks often have few rows or columns that are not zero, and the reductions
// keep those of A0 and A2. These helpers find them; on a full matrix they stop at once.

func isZero(row []float64) bool {
	for _, v := range row {
		if v != 0 {
			return false
		}
	}
	return true
}

// isFull is a quick test that a square matrix has no row or column of zeros.
func isFull(x matrix) bool {
	for i := range x.Rows {
		if x.Rows != x.Cols || x.At(i, i) == 0 {
			return false
		}
	}
	return true
}

// upTo returns 0, 1, …, n−1.
func upTo(n int) []int {
	out := make([]int, n)
	for i := range out {
		out[i] = i
	}
	return out
}

func usedRows(x matrix) []int {
	return slices.DeleteFunc(upTo(x.Rows), func(i int) bool { return isZero(x.Row(i)) })
}

func usedCols(x matrix) []int {
	used, unused := make([]int, 0, x.Cols), upTo(x.Cols)
	for i := 0; i < x.Rows && len(unused) > 0; i++ {
		row, still := x.Row(i), unused[:0]
		for _, j := range unused {
			if row[j] == 0 {
				still = append(still, j)
			} else {
				used = append(used, j)
			}
		}
		unused = still
	}
	slices.Sort(used)
	return used
}

func share(index []int, of int) float64 { return float64(len(index)) / float64(of) }

// worthGathering says whether to copy the used part, given its share of the work.
func worthGathering(share float64) bool { return share < 0.75 }

// gather returns a copy of the given rows and columns of x.
func (a *algebra) gather(x matrix, rows, cols []int) matrix {
	out := a.scratch(len(rows), len(cols))
	for k, i := range rows {
		from, to := x.Row(i), out.Row(k)
		if len(cols) == x.Cols {
			copy(to, from)
			continue
		}
		for l, j := range cols {
			to[l] = from[j]
		}
	}
	return out
}

// addAt adds part to the given rows and columns of dst.
func addAt(dst matrix, rows, cols []int, part matrix) {
	for k, i := range rows {
		to := dst.Row(i)
		for l, v := range part.Row(k) {
			to[cols[l]] += v
		}
	}
}
