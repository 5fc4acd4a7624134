package pairs

import (
	"math"

	"github.com/sqdbounds/sqdbounds/bounds/internal/program/skyline"
)

// Work is counted in operations, each weighted by about the nanoseconds it takes.
const defaultWork = 1.5e9

// MaxServers returns the largest N that suits the work. The check of a
// certificate, whose work grows as N², then takes a small part of it.
func MaxServers(work float64) int {
	return int(min(max(2000*math.Sqrt(work/defaultWork), 100), 20000))
}

// layoutWork estimates the work of newProgram.
func (pr *program) layoutWork() float64 {
	return 4000*float64(len(pr.matrices)) + 100*float64(pr.N*len(pr.levels))
}

// usualSteps is about the number of steps after which more gain little.
func (p *problem) usualSteps() float64 {
	steps := 15 + 5*math.Log10(float64(max(p.N, 20))) - 4*math.Log10(1-p.load)
	if p.WeightBeyond(0) <= 0 { // a lower bound
		steps += 3
	}
	return steps
}

// searchWork estimates the work of a whole search.
func (pr *program) searchWork() float64 { return pr.usualSteps()*pr.stepWork() + 2*pr.checkWork() }

// stepWork estimates the work of one step of the search.
func (pr *program) stepWork() float64 {
	var rows, scanned, entries float64
	for k := range pr.levels[1:] {
		m := float64(len(pr.levels[k+1].nodes))
		rows += m * m / 2
		width := float64(pr.N) / m
		scanned += m * m / 2 * (min(width+1, 7)*min(width+1, 7) + 50*math.Log2(max(1, width/4)))
	}
	for _, matrix := range pr.matrices {
		entries += float64(len(matrix))
	}
	basis, matrices := float64(len(pr.basis)), float64(len(pr.matrices))
	return 0.05*skyline.Work(pr.First) + 1400*rows + 10*scanned + 60*float64(pr.N*len(pr.levels)) +
		matrices*(0.5*entries+2*basis*basis)
}

// checkWork estimates the work of one check.
func (pr *program) checkWork() float64 {
	n := float64(pr.N)
	basis := float64(len(pr.basis))
	return float64(len(pr.levels))*n*(1.6*n+2000) + 8000*float64(len(pr.matrices)) + basis*basis*(300+4*basis)
}
