package chain

// Run is a number of servers that are alike. Kind is their class times the
// server's States, plus the state of their workers.
type Run struct{ Length, Kind, Count int32 }

// Shape is the state of all servers, as runs: the longest queues first, and equal
// ones by kind. It is normal if its shortest queues have length 0.
type Shape []Run

// before reports whether r comes ahead of q in a shape.
func (r Run) before(q Run) bool {
	return r.Length > q.Length || r.Length == q.Length && r.Kind < q.Kind
}

// Change writes to dst the shape s in which one server of run i has that many
// more jobs, and the given kind.
func (s Shape) Change(dst Shape, i int, jobs, kind int32) Shape {
	dst = dst[:0]
	moved := Run{s[i].Length + jobs, kind, 1}
	for j, r := range s {
		if j == i {
			r.Count--
		}
		if moved.Count > 0 && !r.before(moved) {
			dst, moved.Count = dst.push(moved), 0
		}
		dst = dst.push(r)
	}
	return dst.push(moved)
}

// push appends r, and keeps the runs distinct and not empty.
func (s Shape) push(r Run) Shape {
	if r.Count == 0 {
		return s
	}
	if n := len(s); n > 0 && s[n-1].Length == r.Length && s[n-1].Kind == r.Kind {
		s[n-1].Count += r.Count
		return s
	}
	return append(s, r)
}

// Normalize lowers the shortest queues to length 0, and returns their old length.
func (s Shape) Normalize() int {
	least := s[len(s)-1].Length
	for i := 0; i < len(s) && least != 0; i++ {
		s[i].Length -= least
	}
	return int(least)
}

// Tied returns the end of the runs that have the length of run i, and their servers.
func (s Shape) Tied(i int) (end, servers int) {
	for end = i; end < len(s) && s[end].Length == s[i].Length; end++ {
		servers += int(s[end].Count)
	}
	return end, servers
}

// Lengths writes to dst the shape s with every server's workers in state 0.
func (s Shape) Lengths(dst Shape, states int32) Shape {
	dst = dst[:0]
	for _, r := range s {
		dst = dst.push(Run{r.Length, r.Kind - r.Kind%states, r.Count})
	}
	return dst
}

// Hash returns a number that equal shapes share.
func (s Shape) Hash() uint64 {
	h := uint64(len(s))
	for _, r := range s {
		h = (h ^ (uint64(r.Length)<<44 ^ uint64(r.Kind)<<24 ^ uint64(r.Count))) * 0x9e3779b97f4a7c15
		h ^= h >> 29
	}
	return h
}
