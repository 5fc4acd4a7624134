package relax

import (
	"encoding/binary"

	"gonum.org/v1/gonum/mat"

	"github.com/sqdbounds/sqdbounds/internal/relax/kernel"
)

// maxBlock is the largest block that repays its dense inverse.
const maxBlock = 16

// blocks lets a sweep solve for a run of phases at once. Without it, phases that
// change much faster than anything else would leave a sweep standing still. That
// is the case for the arrivals to a small group of a large pool.
type blocks struct {
	size     int
	kind     []int32     // by block: its place in inverses
	inverses [][]float64 // [level][row][column], up to the first high level
	residual []float64   // the kernel's table for a residual
	scratch  []float64
}

// newBlocks returns nil unless the moves within a block are the chain's fastest.
// It takes those of the first block to stand for all.
func newBlocks(g *grid) *blocks {
	n := g.chain.Block
	if n < 2 || n > maxBlock || g.middle < g.phases {
		return nil
	}
	inner, stiff, high := mat.NewDense(n, n, nil), false, len(g.outflow[0])-1
	for p := range n {
		sum := 0.0
		for _, m := range g.chain.From(p) {
			if rule := &g.chain.Rules[m.Rule]; int(m.To) < n && int(m.To) != p && rule.Shift == 0 {
				inner.Set(p, int(m.To), inner.At(p, int(m.To))-rule.High())
				sum += rule.High()
			}
		}
		stiff = sum > 0.75*g.outflow[int(g.diag[p])/(2*g.lanes)][high] && (p == 0 || stiff)
	}
	if !stiff {
		return nil
	}

	b := &blocks{size: n, residual: g.residualScales(), scratch: make([]float64, n*g.lanes)}
	known, key := map[string]int32{}, []byte{}
	for first := 0; first < g.phases; first += n {
		key, _ = binary.Append(key[:0], binary.LittleEndian, g.diag[first:first+n])
		kind, ok := known[string(key)]
		if !ok {
			kind = int32(len(b.inverses))
			inverses := make([]float64, (high+1)*n*n)
			for level := range high + 1 {
				for p, at := range g.diag[first : first+n] {
					inner.Set(p, p, g.outflow[int(at)/(2*g.lanes)][level])
				}
				if mat.NewDense(n, n, inverses[level*n*n:][:n*n]).Inverse(inner) != nil {
					return nil
				}
			}
			known[string(key)], b.inverses = kind, append(b.inverses, inverses)
		}
		b.kind = append(b.kind, kind)
	}
	return b
}

// sweep is block Gauss-Seidel: it corrects each block by its inverse times its residual.
func (b *blocks) sweep(g *grid, whole kernel.Pass, transposed bool, step int) {
	n, lanes := b.size, g.lanes
	across, down := 1, n
	if transposed {
		across, down = n, 1
	}
	pass := whole
	pass.Out, pass.Scales = b.scratch, b.residual
	for i := range b.kind {
		if step < 0 {
			i = len(b.kind) - 1 - i
		}
		first := i * n
		pass.Self, pass.Source, pass.Start, pass.Diag = whole.Self[first*lanes:], whole.Source[first*lanes:], whole.Start[first:], whole.Diag[first:]
		pass.Run(0, n, 1)
		for l := range lanes {
			inverse := b.inverses[b.kind[i]][min(l, len(g.outflow[0])-1)*n*n:]
			for row := range n {
				for column := range n {
					pass.Self[row*lanes+l] += inverse[row*down+column*across] * b.scratch[column*lanes+l]
				}
			}
		}
	}
	*g.work += float64(g.phases * (8*n*lanes + 40))
}
