package fit

import "slices"

// matrix is a square matrix of a few rows. A search evaluates thousands of
// them, and at this size a general library spends most of its time on checks.
type matrix struct {
	n int
	v []float64 // row after row
}

func newMatrix(n int) matrix { return matrix{n, make([]float64, n*n)} }

func identity(n int) matrix {
	a := newMatrix(n)
	for i := range n {
		a.row(i)[i] = 1
	}
	return a
}

func matrixOf(rows [][]float64) matrix { return matrix{len(rows), slices.Concat(rows...)} }

func (a matrix) rows() [][]float64 { return slices.Collect(slices.Chunk(a.v, a.n)) }

func (a matrix) row(i int) []float64 { return a.v[i*a.n:][:a.n] }

// plus returns a + factor·b.
func (a matrix) plus(factor float64, b matrix) matrix {
	out := newMatrix(a.n)
	for i := range out.v {
		out.v[i] = a.v[i] + factor*b.v[i]
	}
	return out
}

func (a matrix) scaled(factor float64) matrix { return newMatrix(a.n).plus(factor, a) }

func (a matrix) times(b matrix) matrix {
	out := newMatrix(a.n)
	for i := range a.n {
		b.addProduct(out.row(i), a.row(i))
	}
	return out
}

// after returns the row vector x times a.
func (a matrix) after(x []float64) []float64 {
	out := make([]float64, a.n)
	a.addProduct(out, x)
	return out
}

func (a matrix) addProduct(out, x []float64) {
	for i, weight := range x {
		for j, v := range a.row(i) {
			out[j] += weight * v
		}
	}
}

func (a matrix) rowSums() []float64 {
	sums := make([]float64, a.n)
	for i := range sums {
		for _, v := range a.row(i) {
			sums[i] += v
		}
	}
	return sums
}

// sojourn takes a's entries off the diagonal as the rates of a chain that leaves
// state i for good at the rate exit[i]. It returns the mean time spent in each
// state from each state. The elimination has no subtraction, so it keeps its
// digits when the time scales are far apart.
func (a matrix) sojourn(exit []float64) matrix {
	n := a.n
	rates, out, exit := matrix{n, slices.Clone(a.v)}, identity(n), slices.Clone(exit)
	for k := range n {
		row, times, leaving := rates.row(k)[k+1:], out.row(k), exit[k]
		for _, v := range row {
			leaving += v
		}
		exit[k] /= leaving
		for j := range row {
			row[j] /= leaving
		}
		for j := range times {
			times[j] /= leaving
		}
		for i := range n {
			if rate := rates.row(i)[k]; i != k && rate != 0 {
				exit[i] += rate * exit[k]
				for j, v := range row {
					rates.row(i)[k+1+j] += rate * v
				}
				for j, v := range times {
					out.row(i)[j] += rate * v
				}
			}
		}
	}
	return out
}

// stationary returns the shares of time in the states of an irreducible chain,
// whose rates are a's entries off the diagonal.
func (a matrix) stationary() []float64 {
	// They are in proportion to the times spent from state 0 until it is left for good.
	exit := make([]float64, a.n)
	exit[0] = 1
	share, total := a.sojourn(exit).row(0), 0.0
	for _, v := range share {
		total += v
	}
	for i := range share {
		share[i] /= total
	}
	return share
}
