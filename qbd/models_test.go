package qbd

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/james-bowman/sparse"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

type table = [][]float64

// model is a chain as plain tables.
type model struct{ r00, r01, r10, a0, a1, a2 table }

func (m model) chain() Chain {
	return Chain{Block(m.r00), Block(m.r01), Block(m.r10), Block(m.a0), Block(m.a1), Block(m.a2)}
}

// balanced sets the diagonals so that the rows sum to zero.
func (m model) balanced() model {
	set := func(local table, others ...table) {
		for i, row := range local {
			row[i] = 0
			sum := floats.Sum(row)
			for _, b := range others {
				sum += floats.Sum(b[i])
			}
			row[i] = -sum
		}
	}
	set(m.r00, m.r01)
	set(m.a1, m.a0, m.a2)
	return m
}

func fillTable(rows, cols int, entry func(i, j int) float64) table {
	t := make(table, rows)
	for i := range t {
		for j := range cols {
			t[i] = append(t[i], entry(i, j))
		}
	}
	return t
}

func scaledTable(t table, by float64) table {
	return fillTable(len(t), len(t[0]), func(i, j int) float64 { return by * t[i][j] })
}

func mm1Model(arrival, service float64) model {
	return model{table{{0}}, table{{arrival}}, table{{service}}, table{{arrival}}, table{{0}}, table{{service}}}.balanced()
}

// erlangServiceModel is the M/E_k/1 queue, whose boundary has one state.
func erlangServiceModel(load float64, k int) model {
	only := func(is bool, v float64) float64 {
		if is {
			return v
		}
		return 0
	}
	rate := float64(k)
	return model{
		r00: table{{0}},
		r01: fillTable(1, k, func(_, j int) float64 { return only(j == 0, load) }),
		r10: fillTable(k, 1, func(i, _ int) float64 { return only(i == k-1, rate) }),
		a0:  fillTable(k, k, func(i, j int) float64 { return only(i == j, load) }),
		a1:  fillTable(k, k, func(i, j int) float64 { return only(j == i+1, rate) }),
		a2:  fillTable(k, k, func(i, j int) float64 { return only(i == k-1 && j == 0, rate) }),
	}.balanced()
}

// randomModel has full blocks, whose entries and rows each span half of the
// given orders of magnitude, and the given ratio of the rates up and down.
func randomModel(rng *rand.Rand, m0, m int, orders, ratio float64) model {
	spread := func() float64 { return math.Pow(10, -orders/2*rng.Float64()) }
	speed := make([]float64, max(m0, m))
	for i := range speed {
		speed[i] = spread()
	}
	speed[0], speed[m-1] = 1, math.Pow(10, -orders/2)
	entry := func(i, _ int) float64 { return speed[i] * spread() * (0.1 + rng.Float64()) }
	out := model{fillTable(m0, m0, entry), fillTable(m0, m, entry), fillTable(m, m0, entry),
		fillTable(m, m, entry), fillTable(m, m, entry), fillTable(m, m, entry)}
	for i, row := range out.r10 {
		floats.Scale(floats.Sum(out.a2[i])/floats.Sum(row), row)
	}
	up, low, high := out.a0, 1e-30, 1e30
	for range 64 {
		mid := math.Sqrt(low * high)
		if out.a0 = scaledTable(up, mid); out.upOverDown() < ratio {
			low = mid
		} else {
			high = mid
		}
	}
	return out.balanced()
}

func (m model) upOverDown() float64 {
	n := len(m.a1)
	all := matrix(denseOf(fillTable(n, n, func(i, j int) float64 { return m.a0[i][j] + m.a1[i][j] + m.a2[i][j] })).RawMatrix())
	a := algebra{ctx: background}
	var up, down float64
	for i, p := range a.pivotedStationary(all) {
		up += p * floats.Sum(m.a0[i])
		down += p * floats.Sum(m.a2[i])
	}
	return up / down
}

// uniformised returns the discrete chain I + Q/rate.
func (m model) uniformised(rate float64) model {
	out := model{scaledTable(m.r00, 1/rate), scaledTable(m.r01, 1/rate), scaledTable(m.r10, 1/rate),
		scaledTable(m.a0, 1/rate), scaledTable(m.a1, 1/rate), scaledTable(m.a2, 1/rate)}
	for _, local := range []table{out.r00, out.a1} {
		for i := range local {
			local[i][i]++
		}
	}
	return out
}

func denseOf(t table) *mat.Dense { return Block(t).ToDense() }

// scrambled has the entries of t backwards, each split in two.
func scrambled(t table) *sparse.CSR {
	start, index, data := []int{0}, []int{}, []float64{}
	for _, row := range t {
		for _, part := range []float64{2, -1} {
			for j := len(row) - 1; j >= 0; j-- {
				index, data = append(index, j), append(data, part*row[j])
			}
		}
		start = append(start, len(index))
	}
	return sparse.NewCSR(len(t), len(t[0]), start, index, data)
}

var (
	reductions   = []Settings{{Method: LogReduction}, {Method: CyclicReduction}}
	withAndShift = append(reductions, Settings{Method: LogReduction, Shift: true}, Settings{Method: CyclicReduction, Shift: true})
)

func solveModel(t testing.TB, m model, s Settings) *Result {
	t.Helper()
	res, err := Solve(background, m.chain(), &s)
	if err != nil {
		t.Fatalf("%+v: %v", s, err)
	}
	return res
}

func wantRelative(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.17g, want %.17g within %.1g (off by %.1g)", what, got, want, tolerance, got/want-1)
	}
}

// thinModel has few entries, so it may be transient in part, periodic, reducible or unstable.
func thinModel(rng *rand.Rand) model {
	m0, n := 1+rng.IntN(3), 1+rng.IntN(4)
	entry := func(_, _ int) float64 { return float64(max(0, rng.IntN(9)-5)) }
	m := model{fillTable(m0, m0, entry), fillTable(m0, n, entry), fillTable(n, m0, func(_, _ int) float64 { return 0 }),
		fillTable(n, n, entry), fillTable(n, n, entry), scaledTable(fillTable(n, n, entry), 3)}
	for i := range n {
		m.r10[i][rng.IntN(m0)] = floats.Sum(m.a2[i])
	}
	return m.balanced()
}

// environmentModel is a queue whose load moves between 0.1 and peak at the rate slow.
func environmentModel(slow, peak float64) model {
	change, arrive, serve := table{{0, 1}, {1, 0}}, table{{0.1, 0}, {0, peak}}, table{{1, 0}, {0, 1}}
	return model{scaledTable(change, slow), arrive, serve, arrive, scaledTable(change, slow), serve}.balanced()
}
