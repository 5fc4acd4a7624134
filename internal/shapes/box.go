// Package shapes chooses the sets of shapes for the bounding chains, and puts a
// chain into the forms that solvers read. No bound depends on it.
package shapes

import (
	"cmp"
	"math"
	"slices"

	"github.com/sqdbounds/sqdbounds/internal/proof/chain"
	"github.com/sqdbounds/sqdbounds/internal/proof/model"
)

// Max is the most shapes in a set. It keeps every index within 32 bits.
const Max = 1 << 25

// BoxSize returns C(N+T−1, T), the number of shapes in the box of one class,
// without making them. It is exact up to 2⁴⁰, and +Inf if it overflows.
func BoxSize(servers, threshold int) float64 {
	small, large := float64(min(servers-1, threshold)), float64(max(servers-1, threshold))
	size := 1.0
	for i := 1.0; i <= small && !math.IsInf(size, 1); i++ {
		size = math.Round(size * (large + i) / i)
	}
	return size
}

// Box returns the shapes of identical servers in which no two queues differ by
// more than threshold jobs.
func Box(servers, threshold int) *chain.Set {
	set := new(chain.Set)
	var extend func(prefix chain.Shape, longest, left int32)
	extend = func(prefix chain.Shape, longest, left int32) {
		set.Add(append(prefix, chain.Run{Count: left}))
		for length := int32(1); length <= longest && left > 1; length++ {
			for count := int32(1); count < left; count++ {
				extend(append(prefix, chain.Run{Length: length, Count: count}), length-1, left-count)
			}
		}
	}
	extend(make(chain.Shape, 0, 64), int32(min(threshold, Max)), int32(servers))
	set, _ = sorted(set)
	return set
}

// Smallest returns the shapes of a pool whose queues differ by at most one job,
// or nil if their Size is above limit.
func Smallest(p *model.Pool, limit float64) *chain.Set {
	var flat, next chain.Shape
	for i, class := range p.Classes {
		flat = append(flat, chain.Run{Kind: int32(i * p.States()), Count: int32(class.Count)})
	}
	set, size := new(chain.Set), 0.0
	set.Add(flat)
	for i := 0; i < set.Len(); i++ {
		s := set.At(i)
		if size += Size(p, s); size > limit {
			return nil
		}
		for j, r := range s {
			if next = s.Change(next, j, +1, r.Kind); r.Length == 0 && next.Normalize() == 0 && set.Find(next) < 0 {
				set.Add(next)
			}
		}
	}
	set, _ = sorted(set)
	return set
}

// Size returns the number of shapes that have the lengths of s, with the workers in any state.
func Size(p *model.Pool, s chain.Shape) float64 {
	size := 1.0
	for i := 0; i < len(s) && p.States() > 1; i++ {
		size *= BoxSize(p.States(), int(s[i].Count))
	}
	return size
}

// Lengths returns the queue lengths of a shape, longest first.
func Lengths(s chain.Shape) (lengths []int) {
	for _, r := range s {
		lengths = append(lengths, slices.Repeat([]int{int(r.Length)}, int(r.Count))...)
	}
	return lengths
}

func jobs(s chain.Shape) (total int) {
	for _, r := range s {
		total += int(r.Length) * int(r.Count)
	}
	return total
}

// sorted returns the set in order of jobs and then lexicographically, and each
// shape's old index. The neighbours of successive shapes then lie side by side,
// which keeps the solver's reads in cache.
func sorted(s *chain.Set) (*chain.Set, []int32) {
	order, total := make([]int32, s.Len()), make([]int, s.Len())
	for i := range order {
		order[i], total[i] = int32(i), jobs(s.At(i))
	}
	slices.SortFunc(order, func(a, b int32) int {
		if total[a] != total[b] {
			return cmp.Compare(total[a], total[b])
		}
		return slices.CompareFunc(s.At(int(a)), s.At(int(b)), func(a, b chain.Run) int {
			return int(cmp.Or(a.Length-b.Length, a.Kind-b.Kind, a.Count-b.Count))
		})
	})
	out := new(chain.Set)
	for _, i := range order {
		out.Add(s.At(int(i)))
	}
	return out, order
}
