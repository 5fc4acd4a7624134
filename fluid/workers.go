package fluid

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// workers describes the phases of the busy workers of a server of speed 1.
//
// Write a distribution of the phases of n workers as a polynomial of degree n,
// with a variable for each phase. Starting a job multiplies it by a linear form,
// and the other events are derivatives. That stays so in the basis of
// newPhaseType, where independent workers are the one monomial z₀ⁿ. Real workers
// are close to independent, so only the monomials of low degree in the other
// variables are kept. Degree 0 is exponential service, and degree n is exact.
type workers struct {
	count int
	law   phaseType
	// terms lists the monomials by degree, each as its variables other than z₀, sorted.
	terms []string
	index map[string]int
	// ends[j] is the number of terms of degree up to j.
	ends  []int
	cache map[int]*events
}

// events has the rates between the terms when some number of workers is busy.
type events struct {
	// move changes a phase, with the rates of leaving on its diagonal. start adds
	// a worker, and finish takes one away. restart is finish and then start.
	move, start, finish, restart *mat.Dense
}

// termCount is the number of monomials up to a degree, for a law of that many stages.
func termCount(stages, degree int) float64 {
	n := 1.0
	for j := 1; j <= degree; j++ {
		n = n * float64(stages-1+j) / float64(j)
	}
	return n
}

func newWorkers(count int, law []Branch, degree int) *workers {
	w := &workers{count: count, law: newPhaseType(law), terms: []string{""}, index: map[string]int{"": 0}, ends: []int{1}, cache: map[int]*events{}}
	for range degree {
		for _, term := range w.terms {
			for j := 1; j < len(w.law.start); j++ {
				if next := times(term, j); w.index[next] == 0 {
					w.index[next], w.terms = len(w.terms), append(w.terms, next)
				}
			}
		}
		w.ends = append(w.ends, len(w.terms))
	}
	return w
}

// times multiplies a term by the variable j.
func times(term string, j int) string {
	if j == 0 {
		return term
	}
	product := append([]byte(term), byte(j))
	slices.Sort(product)
	return string(product)
}

func (w *workers) degree() int { return len(w.ends) - 1 }

// size is the number of terms of a server that holds some jobs.
func (w *workers) size(jobs int) int { return w.ends[min(jobs, w.degree())] }

// at returns the events of a server that holds some jobs.
func (w *workers) at(jobs int) *events {
	busy := min(jobs, w.count)
	if e := w.cache[busy]; e != nil {
		return e
	}
	n := w.size(busy)
	e := &events{mat.NewDense(n, n, nil), mat.NewDense(n, w.size(busy+1), nil), mat.NewDense(n, w.size(max(busy-1, 0)), nil), mat.NewDense(n, n, nil)}
	for row, term := range w.terms[:n] {
		add := func(m *mat.Dense, to string, rate float64) {
			if column, kept := w.index[to]; kept {
				m.RawRowView(row)[column] += rate
			}
		}
		// derive adds the events of some workers in the phase i; rest is the others.
		derive := func(some float64, i int, rest string) {
			add(e.finish, rest, some*w.law.exit[i])
			for j, start := range w.law.start {
				to := times(rest, j)
				add(e.move, to, some*w.law.moves.At(i, j))
				add(e.restart, to, some*w.law.exit[i]*start)
			}
		}
		if busy > len(term) {
			derive(float64(busy-len(term)), 0, term)
		}
		for k := range len(term) {
			derive(1, int(term[k]), term[:k]+term[k+1:])
		}
		for j, start := range w.law.start {
			add(e.start, times(term, j), start)
		}
	}
	w.cache[busy] = e
	return e
}

// down returns the rates at which a server with some jobs loses one.
func (w *workers) down(jobs int) *mat.Dense {
	if jobs > w.count {
		return w.at(jobs).restart
	}
	return w.at(jobs).finish
}

// steady solves for a server that gains a job at the rate arrivals(k) when it has
// k, and is kept to the levels from low to high. It returns for each the phases,
// scaled to mass 1, and the mass of the next level over its own and over arrivals(k).
func (w *workers) steady(low, high int, arrivals func(k int) float64) (phases [][]float64, gain []float64) {
	// next[k−low] takes the phases at level k to those at k+1, but for the factor arrivals(k).
	next, pivots := make([]*mat.Dense, high-low), make([]int, len(w.terms))
	var x []float64
	for k := high; k >= low; k-- {
		// u is minus the generator at level k, with the visits to higher levels left out.
		u := mat.DenseCopyOf(w.at(k).move)
		n, raw := w.size(k), u.RawMatrix()
		rate := 0.0
		if k < high {
			rate = arrivals(k)
			blas64.Gemm(blas.NoTrans, blas.NoTrans, rate, next[k-low].RawMatrix(), w.down(k+1).RawMatrix(), 1, raw)
		}
		if k == low {
			u.Add(u, w.at(k).restart)
		}
		u.Scale(-1, u)
		for i := range n {
			u.RawRowView(i)[i] += rate
			u.Set(i, 0, w.down(k).At(i, 0)) // mass is conserved; this saves the digits that rate cancels
		}
		if k == low {
			x = make([]float64, n)
			x[0] = 1
			u.SetCol(0, x)
			divide(mat.NewDense(1, n, x), u, pivots)
			break
		}
		next[k-1-low] = identity(n)
		if k <= w.count {
			next[k-1-low] = mat.DenseCopyOf(w.at(k - 1).start)
		}
		divide(next[k-1-low], u, pivots)
	}
	phases = [][]float64{x}
	for _, step := range next {
		y := make([]float64, step.RawMatrix().Cols)
		blas64.Gemv(blas.Trans, 1, step.RawMatrix(), vector(x), 0, vector(y))
		mass := y[0]
		if !(mass > 0 && mass < math.Inf(1)) {
			// The terms do not resolve this level, which is rare or will not settle. Start afresh.
			mass = 1 / float64(min(low+len(phases), w.count))
			y = resized([]float64{mass}, len(y))
		}
		blas64.Scal(1/mass, vector(y))
		x, phases, gain = y, append(phases, y), append(gain, mass)
	}
	return phases, gain
}

// divide overwrites b with b·a⁻¹, and a with its factors.
func divide(b, a *mat.Dense, pivots []int) {
	lu, x := a.RawMatrix(), b.RawMatrix()
	lapack64.Getrf(lu, pivots[:lu.Rows])
	triangle := blas64.Triangular{N: lu.Rows, Stride: lu.Stride, Data: lu.Data, Uplo: blas.Upper, Diag: blas.NonUnit}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, triangle, x)
	triangle.Uplo, triangle.Diag = blas.Lower, blas.Unit
	blas64.Trsm(blas.Right, blas.NoTrans, 1, triangle, x)
	for i := range x.Rows {
		row := b.RawRowView(i)
		for j, p := range slices.Backward(pivots[:lu.Rows]) {
			row[j], row[p] = row[p], row[j]
		}
	}
}

func identity(n int) *mat.Dense {
	m := mat.NewDense(n, n, nil)
	for i := range n {
		m.Set(i, i, 1)
	}
	return m
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }
