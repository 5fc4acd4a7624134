package statespace

import (
	"context"

	"github.com/sqdbounds/sqdbounds/internal/shapes"
)

// Mass is the probability of a shape on level 0, and on all higher levels.
type Mass struct{ Boundary, Above float64 }

// Rim is the shapes just outside a set, ranked by how often the real system
// would enter them.
type Rim struct {
	// Leak is the rate at which the real system would leave the set.
	Leak float64

	servers, size int
	rim           *shapes.Rim
}

// Growth is a set that has been grown from a smaller one.
type Growth struct {
	Set *Set
	// Origin[i] is the old index of shape i. For a new shape it is the old index
	// of the shape that it was first reached from, and Shift[i] is the change of
	// level on the way.
	Origin []int32
	Shift  []int8
	// Scale[i] is 1 for an old shape; for a new one, its estimated probability as
	// a multiple of its origin's.
	Scale []float64
}

// Rim ranks the shapes outside set, going by mass, which has one entry for each
// shape inside. The model must be one that Blocks accepts for the set.
func (m Model) Rim(set *Set, mass []Mass) *Rim {
	pool, weights := m.pool(), make([]shapes.Mass, len(mass))
	for i, w := range mass {
		weights[i] = shapes.Mass{Boundary: w.Boundary, Above: w.Above}
	}
	rim := shapes.NewRim(&pool, &set.shapes, weights)
	return &Rim{rim.Leak, set.servers, set.Len(), rim}
}

// Grow adds the most visited shapes until the set has size of them, or until no
// other can be reached. It uses up the rim. If ctx ends first, the result is empty.
func (r *Rim) Grow(ctx context.Context, size int) Growth {
	g := r.rim.Grow(ctx, float64(size)-float64(r.size))
	if g.Set == nil {
		return Growth{}
	}
	return Growth{&Set{r.servers, *g.Set}, g.Origin, g.Shift, g.Scale}
}
