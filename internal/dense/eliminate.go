package dense

import "math"

// The shapes of the two factors that Eliminate leaves.
const (
	ratesFactor = Lower | Negated
	jumpsFactor = Upper | Unit | Negated
)

// Factors is −Q = L·U, for a matrix Q of a Markov chain's rates among some of its
// states. (−Q)⁻¹ holds the mean times spent in each state before the chain leaves
// them. Solves with a non-negative right-hand side never subtract.
type Factors struct{ lu Matrix }

// Eliminate removes the first k states from a Markov chain. q holds the rates between
// the states, and exit each one's rate of leaving them all. The diagonal is not read.
// Afterwards the last rows and columns of q, and the last entries of exit, describe
// the chain watched on the other states alone. The returned factors are those of the
// first k states, and share q's storage.
//
// Each pivot is found as a sum of rates, as by Grassmann, Taksar and Heyman
// ("Regenerative Analysis and Steady State Distributions for Markov Chains"). Nothing
// is subtracted, so every entry has a small relative error, however ill-conditioned
// Q is. A negative exit rate is allowed, and forfeits that.
//
// ok is false, and the results are meaningless, if a pivot or its inverse is not
// positive and finite.
func (c Cores) Eliminate(q Matrix, exit []float64, k int) (f Factors, ok bool) {
	n := len(exit)
	mustMatch(q.Rows == n && q.Cols == n)
	first, out, in := q.View(0, k, 0, k), q.View(0, k, k, n), q.View(k, n, 0, k)
	if k == n {
		return Factors{first}, c.factor(first, exit)
	}
	var small [128]float64
	leaving := small[:0]
	for i := range k {
		leaving = append(leaving, exit[i]+Sum(out.Row(i)))
	}
	if !c.factor(first, leaving) {
		return Factors{}, false
	}
	c.SolveLeft(first, ratesFactor, out)
	SolveVector(first, ratesFactor, exit[:k])
	c.SolveRight(first, jumpsFactor, in)
	c.Mul(q.View(k, n, k, n), 1, in, out, AB, 1)
	for i := range in.Rows {
		exit[k+i] += Dot(in.Row(i), exit[:k])
	}
	return Factors{first}, true
}

// factor eliminates all states, and destroys exit.
func (c Cores) factor(q Matrix, exit []float64) bool {
	n := len(exit)
	if n > 2*leafRows {
		h := half(n)
		_, ok := c.Eliminate(q, exit, h)
		return ok && c.factor(q.View(h, n, h, n), exit[h:])
	}
	for k := range n {
		jumps := q.Row(k)[k+1:]
		pivot := exit[k] + Sum(jumps)
		if !(pivot > 0) || math.IsInf(pivot+1/pivot, 0) {
			return false
		}
		q.Set(k, k, pivot)
		for j := range jumps {
			jumps[j] /= pivot
		}
		leaves := exit[k] / pivot
		for i := k + 1; i < n; i++ {
			if rate := q.At(i, k); rate != 0 {
				row := q.Row(i)[k+1:][:len(jumps)]
				for j, p := range jumps {
					row[j] += rate * p
				}
				exit[i] += rate * leaves
			}
		}
	}
	return true
}

// Left overwrites b with (−Q)⁻¹·b.
func (f Factors) Left(c Cores, b Matrix) {
	c.SolveLeft(f.lu, ratesFactor, b)
	c.SolveLeft(f.lu, jumpsFactor, b)
}

// Right overwrites b with b·(−Q)⁻¹.
func (f Factors) Right(c Cores, b Matrix) {
	c.SolveRight(f.lu, jumpsFactor, b)
	f.Visits(c, b)
}

// Visits completes the block below the factors, as Eliminate left it, to the rates
// into the eliminated states times (−Q)⁻¹. Entry (i, j) is then the time spent in
// the eliminated state j for each unit of time in the remaining state i.
func (f Factors) Visits(c Cores, in Matrix) { c.SolveRight(f.lu, ratesFactor, in) }

// Column overwrites x with (−Q)⁻¹·x.
func (f Factors) Column(x []float64) {
	SolveVector(f.lu, ratesFactor, x)
	SolveVector(f.lu, jumpsFactor, x)
}

// Row overwrites x with x·(−Q)⁻¹.
func (f Factors) Row(x []float64) {
	SolveVector(f.lu, jumpsFactor|Transposed, x)
	SolveVector(f.lu, ratesFactor|Transposed, x)
}
