package qbd

import (
	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// stationary returns the stationary distribution of the chain with the off-diagonal
// entries of rates, on one of its closed classes. Unless poisson is nil, it overwrites
// an f of mean 0 with an h for which the generator gives −f.
func (a *algebra) stationary(rates matrix, class []int) (p []float64, poisson func(f []float64)) {
	// Within this range, nothing that matters can have underflowed.
	const safe = 0x1p400
	n, q := len(class), a.gather(rates, class, class)
	factors, ok := dense.All.Eliminate(q, make([]float64, n), n-1)
	if ok {
		factors.Visits(dense.One, q.View(n-1, n, 0, n-1))
		p = append(append([]float64(nil), q.Row(n - 1)[:n-1]...), 1)
		total := dense.Sum(p)
		for i := range n {
			ok = ok && (i == n-1 || q.At(i, i) > 1/safe)
			p[i] /= total
		}
		if ok && total < safe {
			return p, func(f []float64) {
				factors.Column(f[:n-1])
				f[n-1] = 0
			}
		}
	}
	return a.pivotedStationary(a.gather(rates, class, class)), nil
}

// pivotedStationary is slower, and copes with probabilities beyond the range of a
// float64. It destroys rates. The state with the highest rate of leaving goes first,
// which keeps a likely state for last: rates into unlikely ones may then underflow
// without harm.
func (a *algebra) pivotedStationary(rates matrix) []float64 {
	n := rates.Rows
	state := upTo(n)
	for i := range n {
		rates.Set(i, i, 0)
	}
	leaving := sums(rates)
	for k := n - 1; k > 0; k-- {
		p := floats.MaxIdx(leaving[:k+1])
		if !(leaving[p] > 0) {
			a.broken = true
		}
		if a.failed() {
			return make([]float64, n)
		}
		state[p], state[k] = state[k], state[p]
		leaving[p], leaving[k] = leaving[k], leaving[p]
		rowP, rowK := rates.Row(p), rates.Row(k)
		for j := range n {
			rowP[j], rowK[j] = rowK[j], rowP[j]
		}
		for i := range k + 1 {
			row := rates.Row(i)
			row[p], row[k] = row[k], row[p]
		}
		for i := range k {
			if row := rates.Row(i); row[k] > 0 {
				row[k] /= leaving[k]
				floats.AddScaled(row[:k], row[k], rowK[:k])
				row[i] = 0
				leaving[i] = dense.Sum(row[:k])
			}
		}
	}
	weight := make([]float64, n)
	weight[0] = 1
	for k := range n {
		// Each weight is at most the sum of those before, so they can only double.
		if weight[k] > 0x1p500 {
			floats.Scale(0x1p-500, weight)
		}
		floats.AddScaled(weight[k+1:], weight[k], rates.Row(k)[k+1:])
	}
	total := dense.Sum(weight)
	p := make([]float64, n)
	for k, w := range weight {
		p[state[k]] = w / total
	}
	return p
}
