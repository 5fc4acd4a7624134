package model

import (
	"math"
	"math/big"

	"github.com/sqdbounds/sqdbounds/internal/proof/outward"
)

// An arrival process is scaled in 256-bit arithmetic and without subtraction.
// For 100 phases that leaves a relative error below 2⁻²⁰⁰ (O'Cinneide's
// bound for such elimination grows as n³), so only the last rounding counts.
const widePrecision = 256

func wideFloat(v float64) *big.Float { return new(big.Float).SetPrec(widePrecision).SetFloat64(v) }

type wideVector []*big.Float

func newWideVector(n int) wideVector {
	v := make(wideVector, n)
	for i := range v {
		v[i] = wideFloat(0)
	}
	return v
}

func (v wideVector) sum() *big.Float {
	sum := wideFloat(0)
	for _, x := range v {
		sum.Add(sum, x)
	}
	return sum
}

// addScaled adds factor·w to v.
func (v wideVector) addScaled(factor *big.Float, w wideVector) {
	if factor.Sign() == 0 {
		return
	}
	var term big.Float
	for i := range v {
		v[i].Add(v[i], term.Mul(factor, w[i]))
	}
}

// times returns the row vector v times a.
func (v wideVector) times(a []wideVector) wideVector {
	out := newWideVector(len(a[0]))
	for i, x := range v {
		out.addScaled(x, a[i])
	}
	return out
}

// wideSojourn factors a chain from whose states every path leads out. Row i of
// rates holds the rates to the states, and then the rate of leaving; the
// diagonal is ignored, and rates is overwritten. The function returned gives the
// mean time spent in each state from the weights of the first state.
func wideSojourn(rates []wideVector) func(start wideVector) wideVector {
	n := len(rates)
	leaving := make(wideVector, n)
	for k, row := range rates {
		leaving[k] = row[k+1:].sum()
		for _, later := range rates[k+1:] {
			later[k+1:].addScaled(later[k].Quo(later[k], leaving[k]), row[k+1:])
		}
	}
	return func(start wideVector) wideVector {
		x := newWideVector(n)
		x.addScaled(wideFloat(1), start)
		for k, row := range rates {
			x[k+1:].addScaled(x[k].Quo(x[k], leaving[k]), row[k+1:])
		}
		for k := n - 1; k > 0; k-- {
			x[:k].addScaled(x[k], rates[k])
		}
		return x
	}
}

// Process is an irreducible Markovian arrival process with at least one arrival
// rate, before scaling.
type Process struct {
	d0, d1 []wideVector // the diagonal of d0 is zero
	// roundings bounds how far the exactly scaled rates are from what was meant.
	roundings float64
}

func newProcess(n int) Process {
	var p Process
	for range n {
		p.d0, p.d1 = append(p.d0, newWideVector(n)), append(p.d1, newWideVector(n))
	}
	return p
}

// shares returns the stationary distribution of the phase, from the times spent
// in the others between two visits to the last.
func (p Process) shares() wideVector {
	n, one := len(p.d0), wideFloat(1)
	rates := make([]wideVector, n)
	for i := range rates {
		rates[i] = newWideVector(n)
		rates[i].addScaled(one, p.d0[i])
		rates[i].addScaled(one, p.d1[i])
	}
	share := append(wideSojourn(rates[:n-1])(rates[n-1]), one)
	total := share.sum()
	for _, x := range share {
		x.Quo(x, total)
	}
	return share
}

// Variability returns the SCV and the lag-1 correlation of the times between
// arrivals. No bound depends on them. With N = (−D0)⁻¹, their second moment is
// 2·π·N·1/λ, and the mean product of two in a row is π·N·D1·N·1/λ.
func (p Process) Variability() (scv, correlation float64) {
	share := p.shares()
	meanRate, rates := share.times(p.d1).sum(), make([]wideVector, len(p.d0))
	for i := range rates {
		rates[i] = append(newWideVector(len(rates)), p.d1[i].sum())
		rates[i][:len(rates)].addScaled(wideFloat(1), p.d0[i])
	}
	sojourn := wideSojourn(rates)
	wait := sojourn(share)
	lessOne := func(factor float64, times wideVector) float64 {
		x := times.sum()
		v, _ := x.Mul(x, meanRate).Mul(x, wideFloat(factor)).Sub(x, wideFloat(1)).Float64()
		return v
	}
	scv = lessOne(2, wait)
	correlation = lessOne(1, sojourn(wait.times(p.d1))) / scv
	if correlation*correlation < 0x1p-300 { // the rounding of an exact 0
		correlation = 0
	}
	return scv, correlation
}

// Scaled returns p with one arrival per unit of time. A rate that is not 0 must
// come out as a normal float64.
func (p Process) Scaled() Arrivals {
	meanRate := p.shares().times(p.d1).sum()
	scaled := func(row wideVector) (out []float64) {
		for _, x := range row {
			v, _ := wideFloat(0).Quo(x, meanRate).Float64()
			if x.Sign() > 0 { // so that the caller sees it
				v = max(v, math.SmallestNonzeroFloat64)
			}
			out = append(out, v)
		}
		return out
	}
	// One more rounding makes a float64, and another covers all higher orders.
	a := Arrivals{err: (p.roundings + 2) * outward.Unit}
	for i := range p.d0 {
		a.d0, a.d1 = append(a.d0, scaled(p.d0[i])), append(a.d1, scaled(p.d1[i]))
		a.d0[i][i] = -scaled(wideVector{wideVector{p.d0[i].sum(), p.d1[i].sum()}.sum()})[0]
	}
	return a
}

// ErlangProcess has times between arrivals that are sums of equal exponential stages.
func ErlangProcess(stages int) Process {
	p := newProcess(stages)
	for i := range stages - 1 {
		p.d0[i][i+1].SetInt64(1)
	}
	p.d1[stages-1][0].SetInt64(1)
	return p
}

// BalancedProcess has times between arrivals that mix two exponentials, each of
// which adds half of the mean. scv > 1 stands for any number that rounds to it.
func BalancedProcess(scv float64) Process {
	// Branch i has the probability (1 ± root)/2 and twice that as its rate.
	one, root := wideFloat(1), wideFloat(scv)
	root.Sub(root, one).Quo(root, wideFloat(0).Add(wideFloat(scv), one)).Sqrt(root)
	rate := []*big.Float{wideFloat(0).Add(one, root), wideFloat(0).Sub(one, root)}
	p := newProcess(2)
	for i := range 2 {
		for j := range 2 {
			p.d1[i][j].Mul(rate[i], rate[j])
		}
	}
	// One rounding of scv moves 1 ± root by under 2/root roundings, an entry by twice
	// that, and a scaled entry by four times as much again.
	p.roundings = 16 / math.Sqrt((scv-1)/(scv+1))
	return p
}

// TypedProcess takes rates that are 0 or normal, and may each have been rounded
// once. By the Markov chain tree theorem that moves each of the n phases' shares
// by at most 2(n−1) roundings, so the mean rate by 2n−1 and a scaled rate by 2n.
func TypedProcess(d0, d1 [][]float64) Process {
	p := newProcess(len(d0))
	for i := range d0 {
		for j := range d0 {
			if p.d1[i][j].SetFloat64(d1[i][j]); i != j {
				p.d0[i][j].SetFloat64(d0[i][j])
			}
		}
	}
	p.roundings = float64(2 * len(d0))
	return p
}
