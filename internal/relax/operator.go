package relax

import (
	"sync"

	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/relax/kernel"
)

// pad entries surround the rows of a vector, so that a read one lane off either
// end stays inside it. Such a read always meets a coefficient of 0.
const pad = 8

// vector holds one value for each stored state, as [phase][level], and then
// the copies that an operator's two halves read from each other.
type vector struct{ all, rows []float64 }

// operator is the off-diagonal part of the generator on the stored levels, or
// of its transpose.
//
// A large one is swept in two halves at once. Each half reads the other through
// copies made before the sweep, so the digits do not depend on the scheduler.
type operator struct {
	start  []int32
	edges  []kernel.Edge
	coefs  []float64
	copied []int32 // the phases whose rows are copied
}

// forEachMove visits the moves that the grid's operators hold.
func (g *grid) forEachMove(visit func(from int32, m lattice.Move)) {
	for p := range int32(g.phases) {
		for _, m := range g.chain.From(int(p)) {
			if !g.flat || m.To != p {
				visit(p, m)
			}
		}
	}
}

func (g *grid) shift(m lattice.Move) int {
	if g.flat {
		return 0
	}
	return g.chain.Rules[m.Rule].Shift
}

// coefficients returns each rule's rate on each lane: by the level that it
// leaves, or if transposed by the level that it enters.
func (g *grid) coefficients(transposed bool) []float64 {
	coefs := make([]float64, len(g.chain.Rules)*g.lanes)
	for i, rule := range g.chain.Rules {
		if g.flat {
			coefs[i] = rule.High()
			continue
		}
		for from := max(0, -rule.Shift); from < min(g.lanes, g.lanes-rule.Shift); from++ {
			lane := from
			if transposed {
				lane += rule.Shift
			}
			coefs[i*g.lanes+lane] = rule.At(from)
		}
	}
	return coefs
}

func (g *grid) newOperator(transposed bool) *operator {
	op := &operator{start: make([]int32, g.phases+2), coefs: g.coefficients(transposed)}
	ends := func(from int32, m lattice.Move) (row, column int32, shift int) {
		if transposed {
			return m.To, from, -g.shift(m)
		}
		return from, m.To, g.shift(m)
	}
	g.forEachMove(func(from int32, m lattice.Move) {
		row, _, _ := ends(from, m)
		op.start[row+2]++
	})
	for i := 1; i < len(op.start); i++ {
		op.start[i] += op.start[i-1]
	}
	op.edges = make([]kernel.Edge, op.start[g.phases+1])
	copyOf, middle := make([]int32, g.phases), int32(g.middle)
	g.forEachMove(func(from int32, m lattice.Move) {
		row, column, shift := ends(from, m)
		offset := pad + int(column)*g.lanes
		straddles := column == middle && shift < 0 || column == middle-1 && shift > 0
		if g.middle < g.phases && (row < middle != (column < middle) || straddles) {
			if copyOf[column] == 0 {
				op.copied = append(op.copied, column)
				copyOf[column] = int32(len(op.copied))
			}
			offset = 2*pad + (g.phases+int(copyOf[column])-1)*g.lanes
		}
		op.edges[op.start[row+1]] = kernel.Edge{Offset: int32(offset + shift), Coef: m.Rule * int32(g.lanes)}
		op.start[row+1]++
	})
	op.start = op.start[:g.phases+1]
	return op
}

// newVector returns a vector that op can be applied to.
func (g *grid) newVector(op *operator) vector {
	all := make([]float64, 3*pad+(g.phases+len(op.copied))*g.lanes)
	return vector{all, all[pad : pad+g.phases*g.lanes]}
}

// pass prepares one pass of op over x, and brings x's copies up to date.
func (g *grid) pass(op *operator, x vector, out, source, scales []float64, shift float64) kernel.Pass {
	copies, n := x.all[2*pad+g.phases*g.lanes:], g.lanes
	g.split(len(op.copied), func(_, from, to int) {
		for i := from; i < to; i++ {
			at := int(op.copied[i]) * n
			copy(copies[i*n:(i+1)*n], x.rows[at:at+n])
		}
	})
	*g.work += float64(len(op.edges)+2*g.phases) * float64(n+4)
	return kernel.Pass{
		Out: out, Self: x.rows, Source: source, X: x.all, Coefs: op.coefs, Start: op.start, Edges: op.edges,
		Diag: g.diag, Scales: scales, Shift: shift, Lanes: n,
	}
}

// run makes the pass, upwards or downwards.
func (g *grid) run(pass kernel.Pass, step int) {
	g.split(g.phases, func(_, from, to int) {
		if step > 0 {
			pass.Run(from, to-from, step)
		} else {
			pass.Run(to-1, to-from, step)
		}
	})
}

// sweep is one symmetric Gauss-Seidel sweep.
func (g *grid) sweep(op *operator, x vector, source, scales []float64, shift float64) {
	for _, step := range []int{+1, -1} {
		if pass := g.pass(op, x, x.rows, source, scales, shift); g.blocks != nil {
			g.blocks.sweep(g, pass, op == g.inflow, step)
		} else {
			g.run(pass, step)
		}
	}
}

// split runs job on the range from 0 to n: on a large grid, on its two halves at once.
func (g *grid) split(n int, job func(half, from, to int)) {
	if g.middle == g.phases {
		job(0, 0, n)
		return
	}
	var wg sync.WaitGroup
	wg.Go(func() { job(1, n/2, n) })
	job(0, 0, n/2)
	wg.Wait()
}
