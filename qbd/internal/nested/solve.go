package nested

import (
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/dense"
)

// A Solution describes the chain that is cut off.
type Solution struct {
	// Levels holds the stationary distribution.
	Levels [][]float64
	// TimeHome is the mean over all states of the time to reach home. It is huge if the
	// chain can be trapped, even where it seldom goes.
	TimeHome float64
}

// Solve reports false if some state does not lead home within the range of a float64,
// or if the context has ended. A plan can be solved once.
func (p *Plan) Solve() (s Solution, ok bool) {
	e := &elimination{Plan: p, idle: make(chan struct{}, runtime.GOMAXPROCS(0)-1)}
	if e.eliminate(p.root); e.failed.Load() {
		return s, false
	}
	m0, m := p.chain.boundary, len(p.chain.arcs)-p.chain.boundary
	timesFrom := func(start state) []float64 {
		x := make([]float64, 2+m0+int(p.top)*m)
		x[p.index(start)] = 1
		p.goBack(p.root, 0, x, new([]float64))
		return x[2:]
	}
	var other sync.WaitGroup
	var timeHome float64
	other.Go(func() {
		x := timesFrom(source)
		timeHome = dense.Sum(x) / float64(len(x))
	})
	x := timesFrom(p.home)
	other.Wait()
	total := dense.Sum(x)
	// A home that is far less likely than the rest may have lost digits to underflow.
	if !(total < 0x1p400 || p.home.vertex == Restart && total < 0x1p1000) {
		return s, false
	}
	floats.Scale(1/total, x)
	s = Solution{[][]float64{x[:m0:m0]}, timeHome}
	if m > 0 {
		s.Levels = slices.AppendSeq(s.Levels, slices.Chunk(x[m0:], m))
	}
	return s, true
}

// goBack fills in x inside b, from its rim.
func (p *Plan) goBack(b *box, low int32, x []float64, buffer *[]float64) {
	*buffer = append((*buffer)[:0], make([]float64, b.cut)...)
	for i, s := range b.front[b.cut:] {
		if mass := x[p.index(state{s.vertex, s.level + low})]; mass != 0 {
			floats.AddScaled(*buffer, mass, b.visits.Row(i))
		}
	}
	for i, s := range b.front[:b.cut] {
		x[p.index(state{s.vertex, s.level + low})] = (*buffer)[i]
	}
	for _, h := range b.halves {
		p.goBack(h.box, low+h.raised, x, buffer)
	}
}

type elimination struct {
	*Plan
	failed atomic.Bool
	// idle has room for each core that is free.
	idle chan struct{}
	// spare holds storage by the bit length of its size.
	spare [bits.UintSize]sync.Pool
}

// forkFront is the size of front from which a half is worth a goroutine.
const forkFront = 64

// eliminate sets watched and visits for b and all within it. The digits do not depend
// on which goroutine does what.
func (e *elimination) eliminate(b *box) {
	b.once.Do(func() {
		var forked sync.WaitGroup
		for k, h := range b.halves {
			if k < len(b.halves)-1 && e.mayFork(b) {
				forked.Go(func() {
					e.eliminate(h.box)
					<-e.idle
				})
			} else {
				e.eliminate(h.box)
			}
		}
		forked.Wait()
		if e.failed.Load() || e.ctx.Err() != nil || !e.eliminateCut(b) {
			e.failed.Store(true)
		}
	})
}

// mayFork takes a free core, if there is one and b's halves have different phases.
func (e *elimination) mayFork(b *box) bool {
	if b.halves[1].raised > 0 || len(b.front) < forkFront && b.halves[0].cut < b.cut {
		return false
	}
	select {
	case e.idle <- struct{}{}:
		return true
	default:
		return false
	}
}

func (e *elimination) eliminateCut(b *box) bool {
	n := len(b.front)
	q := e.square(n)
	clear(q.Data)
	for _, h := range b.halves {
		for i, place := range h.places {
			row := q.Row(int(place))
			for j, rate := range h.watched.Row(i) {
				row[h.places[j]] += rate
			}
		}
		if h.users.Add(-1) == 0 {
			e.release(&h.watched)
		}
	}
	for _, m := range b.moves {
		q.Row(int(m.from))[m.to] += m.rate
	}
	b.moves = nil
	factors, ok := dense.All.Eliminate(q, make([]float64, n), b.cut)
	if !ok {
		return false
	}
	b.visits = q.View(b.cut, n, 0, b.cut).Clone()
	factors.Visits(dense.All, b.visits)
	b.watched = e.square(n - b.cut)
	b.watched.CopyFrom(q.View(b.cut, n, b.cut, n))
	e.release(&q)
	return true
}

// square returns an n×n matrix with any entries.
func (e *elimination) square(n int) dense.Matrix {
	data, _ := e.spare[bits.Len(uint(n*n))].Get().(*[]float64)
	if data == nil || cap(*data) < n*n {
		return dense.New(n, n)
	}
	return dense.Matrix{Rows: n, Cols: n, Data: (*data)[:n*n], Stride: n}
}

func (e *elimination) release(m *dense.Matrix) {
	data := m.Data
	e.spare[bits.Len(uint(len(data)))].Put(&data)
	*m = dense.Matrix{}
}
