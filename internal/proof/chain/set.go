package chain

import "slices"

// Set is a list of distinct shapes that can be searched. The zero value is empty.
type Set struct {
	runs  []Run
	ends  []int32 // shape i ends at runs[ends[i]]
	slots []slot  // an open-addressing table, at most half full
}

// slot holds a shape's index plus one, and enough of its hash to skip most comparisons.
type slot struct {
	tag   uint32
	index int32
}

// Len returns the number of shapes.
func (s *Set) Len() int { return len(s.ends) }

// At returns shape i, which the caller must not change.
func (s *Set) At(i int) Shape {
	if i == 0 {
		return s.runs[:s.ends[0]]
	}
	return s.runs[s.ends[i-1]:s.ends[i]]
}

// Find returns the index of t, or −1.
func (s *Set) Find(t Shape) int32 {
	mask, tag := uint32(len(s.slots)-1), uint32(t.Hash()>>32)
	for i := tag & mask; len(s.slots) > 0; i = (i + 1) & mask {
		if at := s.slots[i]; at.index == 0 || at.tag == tag && slices.Equal(s.At(int(at.index-1)), t) {
			return at.index - 1
		}
	}
	return -1
}

// Add appends a copy of t, which must not be in the set.
func (s *Set) Add(t Shape) {
	if 2*s.Len() >= len(s.slots) {
		old := s.slots
		s.slots = make([]slot, max(16, 2*len(old)))
		for _, at := range old {
			if at.index != 0 {
				s.place(at)
			}
		}
	}
	s.runs = append(s.runs, t...)
	s.ends = append(s.ends, int32(len(s.runs)))
	s.place(slot{uint32(t.Hash() >> 32), int32(s.Len())})
}

func (s *Set) place(at slot) {
	mask := uint32(len(s.slots) - 1)
	i := at.tag & mask
	for s.slots[i].index != 0 {
		i = (i + 1) & mask
	}
	s.slots[i] = at
}

// Clone returns a set that shares no memory with s.
func (s *Set) Clone() *Set {
	return &Set{slices.Clone(s.runs), slices.Clone(s.ends), slices.Clone(s.slots)}
}
