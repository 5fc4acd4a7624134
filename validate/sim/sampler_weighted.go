package sim

import "slices"

// drawer gives a job's choices, which it must ask for as k = 0, 1, … in turn.
type drawer interface{ draw(k int) int }

// newDrawer samples as the system's weights say.
func newDrawer(b *bank, replace bool) drawer {
	switch {
	case b.weights == nil:
		s := newSampler(b, replace)
		return &s
	case b.sys.Fleet.SplitByWeight:
		s := &splitSampler{bank: b}
		for _, group := range b.weights.groups {
			within := sampler{rng: b.rng, n: len(group)}
			if !replace {
				within.order = identity(len(group))
			}
			s.within = append(s.within, within)
		}
		return s
	}
	return &weightedSampler{bank: b, replace: replace}
}

// weightedSampler draws servers in proportion to their weights.
type weightedSampler struct {
	*bank
	replace bool
	taken   []int
	rest    []float64
}

func (s *weightedSampler) draw(k int) int {
	if s.replace {
		return s.weights.servers.draw(s.rng)
	}
	s.taken = s.taken[:k]
	s.taken = append(s.taken, s.another())
	return s.taken[k]
}

// another draws again while it hits a server that is taken. If those hold nearly
// all the weight, it draws from the rest, which has the same law but costs O(N).
func (s *weightedSampler) another() int {
	const tries = 20
	for range tries {
		if i := s.weights.servers.draw(s.rng); !slices.Contains(s.taken, i) {
			return i
		}
	}
	s.rest = append(s.rest[:0], s.sys.Fleet.Weights...)
	for _, i := range s.taken {
		s.rest[i] = 0
	}
	return newLottery(s.rest).draw(s.rng)
}

// splitSampler draws a group by its total weight, and samples within it.
type splitSampler struct {
	*bank
	within []sampler
	group  int
}

func (s *splitSampler) draw(k int) int {
	if k == 0 {
		s.group = s.weights.byGroup.draw(s.rng)
	}
	within := &s.within[s.group]
	// A group with fewer servers than choices repeats its last.
	return int(s.weights.groups[s.group][within.draw(min(k, within.n-1))])
}
