package shapes

import (
	"github.com/sqdbounds/sqdbounds/internal/lattice"
	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// MaxLumps limits the servers times the classes of the solver's lumped chain,
// which costs the square of the one times the cube of the other.
const MaxLumps = 500

// Lattice returns c for the sparse solver. Its slow coordinates are the number of
// jobs, the arrival phase, and roughly how far the workers are through their phases.
func Lattice(p *model.Pool, c *chain.Chain) *lattice.Chain {
	phases := p.Arrivals.Phases()
	out := &lattice.Chain{Chain: c.Generator(), Step: p.Servers(), Block: phases}
	out.Height, out.Class = make([]int32, out.Phases()), make([]int32, out.Phases())
	progress, most := make([]int, p.States()), p.Servers()*p.Workers()*(p.Phases()-1)
	for state := range progress {
		for phase := range p.Phases() {
			progress[state] += phase * p.InPhase(state, phase)
		}
	}
	grades := max(1, min(most+1, 12, MaxLumps/(p.Servers()*phases)))
	var s chain.Shape
	for i := range c.Shapes() {
		s, _ = c.Shape(s[:0], i)
		sum := 0
		for _, r := range s {
			sum += int(r.Count) * progress[int(r.Kind)%len(progress)]
		}
		for q := range phases {
			out.Height[i*phases+q], out.Class[i*phases+q] = int32(jobs(s)), int32(sum*grades/(most+1)*phases+q)
		}
	}
	return out
}
