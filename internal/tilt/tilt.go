// Package tilt proposes the numbers of "The exponential moment" in docs/proofs.md.
// A fault here can only make a bound wider.
package tilt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sqdbounds/sqdbounds/internal/proof"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// shares are the rates to offer, over the largest that works. The low ones suit the
// mean, and those near 1 the far tail.
var shares = []float64{1. / 512, 1. / 64, 1. / 12, 1. / 4, 1. / 2, 0.7, 0.82, 0.89, 0.94, 0.975}

// Propose returns a few tilts for a pool.
func Propose(p *model.Pool) (tilts []proof.Tilt) {
	s, a := newService(p), newArrivals(p)
	propose := func(rate float64) (proof.Tilt, bool) {
		t, ok := s.tilt(rate)
		if ok {
			t.Arrivals = a.weights(t.Z, rate, math.Pow(slices.Min(t.Queue), -s.workers))
		}
		return t, t.Arrivals != nil
	}
	if a.strained < 1 {
		works := func(rate float64) bool { _, ok := propose(rate); return ok }
		most := s.slowest * (1 - a.strained)
		for most > 1e-17*s.slowest && !works(most) {
			most /= 8
		}
		most = largest(most, min(8*most, s.slowest), 8, works)
		for _, share := range shares {
			if t, ok := propose(share * most); ok {
				tilts = append(tilts, t)
			}
		}
	}
	// A buffer limits the wait at any load. The longer it is, the lower the best rate.
	for rate := 0.9; p.Buffer() > 0 && rate*rate*float64(p.Buffer()) > 0.05; rate /= 1.5 {
		if u, z := s.moments(rate*s.slowest, nil); u != nil {
			tilts = append(tilts, proof.Tilt{Z: z, Queue: u, Wait: u, Own: s.own(rate * s.slowest)})
		}
	}
	return tilts
}

// largest bisects, on a logarithmic scale, for the last number that works.
func largest(low, high float64, steps int, works func(float64) bool) float64 {
	for range steps {
		if middle := math.Sqrt(low * high); works(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// scaled divides x by its largest entry.
func scaled(x []float64) []float64 {
	most := floats.Max(x)
	for i := range x {
		x[i] /= most
	}
	return x
}
