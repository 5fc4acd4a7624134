package sim

import "math/rand/v2"

// ladder keeps queues sorted by a count that starts at 0. A step up or down is
// one swap, and a random queue with the lowest count is one draw.
type ladder struct {
	count, order, place []int32
	// The queues with count k are order[start[k]:start[k+1]].
	start []int32
}

func newLadder(n int) *ladder {
	return &ladder{make([]int32, n), identity(n), identity(n), []int32{0, int32(n)}}
}

func (l *ladder) move(queue int, to int32) {
	from, other := l.place[queue], l.order[to]
	l.order[from], l.place[other] = other, from
	l.order[to], l.place[queue] = int32(queue), to
}

func (l *ladder) up(queue int) {
	l.count[queue]++
	k := l.count[queue]
	if int(k)+1 == len(l.start) {
		l.start = append(l.start, int32(len(l.order)))
	}
	l.start[k]--
	l.move(queue, l.start[k])
}

func (l *ladder) down(queue int) {
	k := l.count[queue]
	l.move(queue, l.start[k])
	l.start[k]++
	l.count[queue]--
}

func (l *ladder) set(queue int, count int32) {
	for l.count[queue] < count {
		l.up(queue)
	}
	for l.count[queue] > count {
		l.down(queue)
	}
}

func (l *ladder) lowestCount() int32 { return l.count[l.order[0]] }

func (l *ladder) lowest(rng *rand.Rand) int {
	return int(l.order[rng.Int32N(l.start[l.lowestCount()+1])])
}

// ranked returns a random one of the queues that tie for that rank, from 0.
func (l *ladder) ranked(rank int, rng *rand.Rand) int {
	k := l.count[l.order[rank]]
	return int(l.order[l.start[k]+rng.Int32N(l.start[k+1]-l.start[k])])
}

// shortest fills chosen with the lowest queues, rising, and with ties in random order.
func (l *ladder) shortest(chosen []int, rng *rand.Rand) {
	for i := range chosen {
		rank := int32(i)
		end := l.start[l.count[l.order[rank]]+1]
		chosen[i] = int(l.order[rank+rng.Int32N(end-rank)])
		l.move(chosen[i], rank)
	}
}
