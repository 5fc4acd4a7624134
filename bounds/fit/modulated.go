package fit

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The effort of a search.
const (
	drawsPerLevel = 30 // random starting points
	descents      = 3  // from the best of them
	descentSteps  = 25
)

// What counts beside the backlog, to settle what that leaves open: the SCV of
// the gaps, and moderate rates. A proof is slow on a level that hardly ever
// changes, or that is very fast.
const scvWeight, rateWeight = 0.02, 0.01

// modulated is a Poisson process whose rate moves up and down a ladder of
// levels: bursts within bursts. Each level after the first has three
// logarithms: of its rate and its share of time, over those of the level before,
// and of the rate at which it falls back, for each mean gap.
type modulated []float64

// process returns m with one arrival per unit of time.
func (m modulated) process() process {
	n := len(m)/3 + 1
	p := process{newMatrix(n), newMatrix(n)}
	p.d1.v[0] = 1
	rate, share, shares, arrivals := 1.0, 1.0, 1.0, 1.0
	for i := 1; i < n; i++ {
		odds, fall := math.Exp(m[3*i-2]), math.Exp(m[3*i-1])
		rate, share = rate*math.Exp(m[3*i-3]), share*odds
		shares, arrivals = shares+share, arrivals+share*rate
		p.d1.row(i)[i], p.d0.row(i)[i-1], p.d0.row(i - 1)[i] = rate, fall, fall*odds
	}
	p.d1 = p.d1.scaled(shares / arrivals)
	return p
}

// search looks for a process with the backlog of a trace.
type search struct {
	queue
	target backlog
	scv    float64
	gaps   int
}

// misfit is the typical relative error in the backlog of p.
func (s search) misfit(p process) float64 {
	b, ok := s.solve(p)
	if !ok {
		return math.Inf(1)
	}
	return floats.Norm(b.errors(s.target), 2)
}

// point is a candidate with its errors, which are nil if it has no backlog.
type point struct {
	at     modulated
	errors []float64
	norm   float64
}

func (s search) try(m modulated) point {
	p := m.process()
	b, ok := s.solve(p)
	if !ok {
		return point{m, nil, math.Inf(1)}
	}
	errors := append(b.errors(s.target), scvWeight*math.Log(p.scv()/max(s.scv, 1)))
	for i := 1; i < p.d0.n; i++ {
		changes := p.d0.row(i)[i-1] + p.d0.row(i - 1)[i]
		errors = append(errors, rateWeight*math.Log1p(s.rate/changes), rateWeight*math.Log1p(p.d1.row(i)[i]))
	}
	return point{m, errors, floats.Norm(errors, 2)}
}

// best returns the best process that it finds with that many levels. Half of its
// starting points add a level to shorter, which has one less.
func (s search) best(levels int, shorter modulated) modulated {
	rng := rand.New(rand.NewPCG(uint64(levels), 0))
	starts := make([]point, drawsPerLevel*levels)
	for i := range starts {
		var m modulated
		if i%2 == 0 {
			m = slices.Clone(shorter)
		}
		for len(m) < 3*(levels-1) {
			// A faster level, for about a tenth of the time, that lasts from one gap to a tenth of the trace.
			m = append(m, 3*rng.Float64()*rng.Float64(), 1-6*rng.Float64(), -rng.Float64()*math.Log(1+float64(s.gaps)/10))
		}
		starts[i] = s.try(m)
	}
	byNorm := func(a, b point) int { return cmp.Compare(a.norm, b.norm) }
	slices.SortStableFunc(starts, byNorm)
	for i := range descents {
		starts[i] = s.descend(starts[i])
	}
	return slices.MinFunc(starts, byNorm).at
}

// descend lowers the errors by the method of Levenberg and Marquardt.
func (s search) descend(p point) point {
	const nudge = 1e-4
	damping := 0.01
	for step := 0; step < descentSteps && p.errors != nil && p.norm > closeEnough/4; step++ {
		slopes := mat.NewDense(len(p.at), len(p.errors), nil)
		for i := range p.at {
			near := slices.Clone(p.at)
			near[i] += nudge
			if errors := s.try(near).errors; errors != nil {
				floats.Scale(1/nudge, floats.SubTo(slopes.RawRowView(i), errors, p.errors))
			}
		}
		next := p
		for ; next.norm >= p.norm && damping < 100; damping *= 4 {
			next = s.try(s.moved(p, slopes, damping))
		}
		if next.norm >= p.norm {
			break
		}
		p, damping = next, damping/16
	}
	return p
}

// moved takes one damped Gauss-Newton step from p, within the limits.
func (s search) moved(p point, slopes *mat.Dense, damping float64) modulated {
	var normal mat.Dense
	var gradient, step mat.VecDense
	normal.Mul(slopes, slopes.T())
	for i := range p.at {
		normal.Set(i, i, normal.At(i, i)+damping)
	}
	gradient.MulVec(slopes, mat.NewVecDense(len(p.errors), p.errors))
	m := slices.Clone(p.at)
	// The limits keep extreme rates from the proof. No level outlasts the trace.
	lowest, highest := [3]float64{-7, -14, -math.Log(float64(s.gaps))}, [3]float64{7, 7, 2}
	if step.SolveVec(&normal, &gradient) == nil {
		for i := range m {
			m[i] = min(max(m[i]-step.AtVec(i), lowest[i%3]), highest[i%3])
		}
	}
	return m
}
